"""Repeats and cycles, and the age that components start with."""

import math

import pytest
from scipy import stats

import pmscore
from pmscore import Cycle, Mission, Phase, weibull
from tests.model.missions import RATE, model, pumps, refusal
from tests.support import close

WORN = weibull(2, 100)
SORTIE = Cycle("sortie", [Phase("up", 1, "all(pump)"), Phase("on", 3, "any(pump)")], 2)
LIFE = [Cycle("year", [SORTIE, Phase("rest", 5, True)], 2), Phase("end", 2, "pump1", repeat=2)]


def test_passes_are_named_for_their_place_in_each_repeat():
    phases = pumps(phases=LIFE).phases
    assert [phase.name for phase in phases] == [
        *("up[1,1]", "on[1,1]", "up[1,2]", "on[1,2]", "rest[1]"),
        *("up[2,1]", "on[2,1]", "up[2,2]", "on[2,2]", "rest[2]", "end[1]", "end[2]"),
    ]
    assert (phases[6].stated, phases[6].passes) == ("on", (2, 1))
    assert phases[0].structure is phases[7].structure


def test_a_name_finds_its_passes():
    own = model(phases=LIFE)
    assert own.passes("up") == (0, 2, 5, 7)
    assert own.passes("sortie") == (0, 1, 2, 3, 5, 6, 7, 8)
    names = ("up", "sortie", "year", "on[2, 1]", None)
    assert [own.phase_index(name) for name in names] == [7, 8, 9, 6, 11]
    assert 'from "up[1,1]" to "up[2,2]"' in refusal(own.phase_index, "up[3,1]")


def written_out():
    sortie = [("up", 1, "pump1 & pump2 & pump3"), ("on", 3, "pump1 | pump2 | pump3")]
    rows = [*sortie * 2, ("rest", 5, True)] * 2 + [("end", 2, "pump1")] * 2
    return [(name, Phase(f"{name}{n}", *rest)) for n, (name, *rest) in enumerate(rows)]


def test_stress_holds_in_every_pass_and_the_innermost_name_wins():
    keys = {"lifetime": WORN, "idle": "running"}
    short = pumps(phases=LIFE, stress={"up": 5, "year": 2, "sortie": 3}, **keys)
    factors = {"up": 5, "on": 3, "rest": 2, "end": 1}
    stress = {phase.name: factors[name] for name, phase in written_out()}
    long = pumps(phases=[phase for _, phase in written_out()], stress=stress, **keys)
    times = [0.5, 6, 13, 20, 30]
    assert short.unreliability(times) == close(long.unreliability(times))


@pytest.mark.parametrize("clock", ["phase", "age"])
def test_per_phase_holds_in_every_pass(clock):
    laws = {"sortie": WORN, "end": weibull(3, 20)}
    short = pumps(phases=LIFE, lifetime=None, per_phase=laws, clock=clock)
    each = {p.name: laws.get(name, WORN) for name, p in written_out() if name != "rest"}
    long = pumps(phases=[p for _, p in written_out()], lifetime=None, per_phase=each, clock=clock)
    assert short.unreliability() == close(long.unreliability())


def test_a_fixed_probability_is_met_in_each_pass():
    phases = [Phase("fire", 0, "pump", repeat=7)]
    assert pumps(phases=phases, count=1, lifetime={"failure": 0.1}).reliability() == close(0.9**7)


def test_a_duration_in_a_study_holds_in_every_pass():
    mission = pumps(phases=[Phase("run", 1, "pump", repeat=4)], count=1)
    found = pmscore.study(mission, {"run.duration": [10]})
    assert found["reliability"][0] == close(math.exp(-0.4))


def test_one_phase_of_a_cycle_stands_alone_with_its_cycles_stress():
    mission = pumps(phases=LIFE, stress={"sortie": 2})
    assert pmscore.mean_time_to_failure(mission, "up") == close(1 / 0.06)


def test_decimal_durations_add_up_exactly():
    assert pumps(phases=[Phase("run", 0.1, "any(pump)", repeat=1000)]).duration == 100


def test_a_mission_is_checked_without_making_its_passes():
    own = model(phases=[Phase("run", 1, "any(pump)", repeat=200_000)])
    own.to_dict()
    assert "phases" not in vars(own)


def cycle(**keys):
    return {"name": "c", "phases": [{"name": "p", "duration": 1, "works": "any(pump)"}]} | keys


def endless():
    inner = cycle()
    inner["phases"].append(inner)
    return inner


@pytest.mark.parametrize(
    ("phases", "words"),
    [
        *(([cycle(repeat=n)], 'cycle "c": repeat') for n in (0, -2, 1.5, "2", True, 10**9)),
        ([cycle(phases=[])], "phases is empty"),
        ([cycle(phases="p")], "must be a list"),
        ([cycle(duration=1)], "both phases and duration"),
        ([cycle(works="pump1")], "both phases and works"),
        ([cycle(name="p")], '"p" is given more than once'),
        ([cycle(repeat=2), Phase("p[2]", 1, True)], '"p[2]" is given more than once'),
        ([cycle(repeat=150_000), Phase("q", 1, True, repeat=150_000)], "300,000 phases"),
        ([cycle(replace=["pmup"])], 'cycle "c": replace: unknown'),
        ([Phase("p", 1e308, "any(pump)", repeat=2)], "add up"),
        ([endless()], "nest"),
    ],
)
def test_a_faulty_cycle_is_refused(phases, words):
    assert words in refusal(pumps, phases=phases)


def test_stress_cannot_single_out_a_pass():
    assert "every pass" in refusal(pumps, phases=[cycle(repeat=2)], stress={"p[1]": 2})


def aged(**keys):
    return pumps("pump", count=1, initial_age=40, **{"lifetime": None} | keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"lifetime": WORN},
        {"lifetime": WORN, "beta_factor": 0.3},
        {"per_phase": {"run": WORN}, "clock": "age"},
        {"modes": {"a": weibull(2, 100 * math.sqrt(2)), "b": weibull(2, 100 * math.sqrt(2))}},
    ],
)
def test_survival_is_conditional_on_the_initial_age(keys):
    assert aged(**keys).reliability() == close(math.exp(0.4**2 - 0.5**2))


def test_the_initial_age_reaches_the_signature_and_the_mean_life():
    life = stats.lognorm(0.8, scale=60)
    mission = aged(lifetime=life)
    assert mission.signature().reliability(7) == close(life.sf(47) / life.sf(40))
    left = life.expect(lambda t: t - 40, lb=40, conditional=True)
    assert pmscore.mean_time_to_failure(mission) == close(left, 1e-8)


def test_stress_does_not_scale_the_initial_age():
    assert aged(lifetime=WORN, stress={"run": 3}).reliability() == close(math.exp(0.16 - 0.49))


@pytest.mark.parametrize("keys", [{"lifetime": {"failure": 0.1}}, {"per_phase": {"run": WORN}}])
def test_an_initial_age_that_cannot_matter_is_pointed_out(keys):
    with pytest.warns(pmscore.PmscoreWarning, match="initial_age"):
        aged(**keys)


def test_a_weibull_with_a_shift_is_scipys():
    life = stats.weibull_min(1.5, loc=4, scale=9)
    types = {"T": {"count": 1, "lifetime": weibull(1.5, 9, shift=4)}}
    mission = Mission(types, [Phase("run", 3, "T", repeat=3)])
    assert mission.reliability([2, 4, 5, 9]) == close(life.sf([2, 4, 5, 9]))
    assert pmscore.from_dict(mission.to_dict()) == mission != pumps(lifetime=RATE)
