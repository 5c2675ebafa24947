"""Go conditions, outcomes and given, against the oracle's chain."""

import itertools
import json
import math
import random

import pytest

import pmscore
from tests.dynamic import missions
from tests.dynamic.decisions import KINDS, Oracle, load, plain, with_branches
from tests.dynamic.test_exact import _on_buses, _renewed
from tests.support import CASES, close

SEEDS = (0, 2, 22, 59)
by_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def agrees(frame, expected):
    found = dict(frame.itertuples(index=False))
    assert list(found) == list(expected)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-13)


@by_kind
@pytest.mark.filterwarnings("ignore:failure is too rare")
@pytest.mark.parametrize("seed", SEEDS)
def test_outcomes_are_the_oracles(kind, seed):
    content = with_branches(kind(seed))
    mission, expected = load(content), Oracle(content).outcomes()
    agrees(mission.outcomes(), expected)
    assert mission.reliability() == pytest.approx(expected["success"], rel=1e-8)
    estimate = mission.simulate(20_000, seed=seed, method="plain", level=1 - 1e-6)
    assert estimate.low <= 1 - expected["success"] + 1e-12
    assert estimate.high >= 1 - expected["success"] - 1e-12


@by_kind
@pytest.mark.parametrize("branching", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_given_is_the_oracles(kind, seed, branching):
    content = with_branches(kind(seed)) if branching else kind(seed)
    mission, oracle, rng = load(content), Oracle(content), random.Random(seed)
    passes = [oracle.model.phases[index] for index in oracle.lines["success"]]
    index = rng.choice([i for i, phase in enumerate(passes) if phase.duration])
    time = passes[index].duration * rng.choice([0.4, 0.8, 1])
    used = sorted({name for phase in mission.phases for name in phase.components})
    works = {name: rng.random() < 0.5 for name in rng.sample(used, min(len(used), seed % 3 + 1))}
    states = [[name for name in works if works[name] == up] for up in (False, True)]
    t = oracle.model.timeline.changes[index] + time
    expected = oracle.outcomes((index, time, works))
    if expected is None:
        with pytest.raises(pmscore.ModelError, match="cannot have happened"):
            mission.given(t, *states)
        return
    rest = mission.given(t, *states)
    agrees(rest.outcomes(), expected)
    assert rest.reliability() == pytest.approx(expected["success"], rel=1e-8, abs=1e-13)


EXPECTED = json.loads((CASES / "dynamic" / "expected.json").read_text())
DRONE = CASES / "dynamic" / "diversion.toml"


def test_the_recorded_cases():
    agrees(pmscore.load(DRONE).outcomes(), EXPECTED["diversion"]["outcomes"])
    known = dict(EXPECTED["straight"]["given"])
    expected = known.pop("reliability")
    rest = pmscore.load(CASES / "dynamic" / "straight.toml").given(**known)
    assert rest.reliability() == close(expected)
    assert rest.curve()["reliability"].iloc[[0, -1]].tolist() == [1, close(expected)]


def flight(rate=0.01, otherwise="home", **more):
    types = {
        "engine": {"count": 1, "lifetime": {"rate": rate}},
        "camera": {"count": 1, "lifetime": {"rate": 0.1}, "idle": "running"},
    }
    phases = [
        {"name": "out", "duration": 5, "works": "engine"},
        {"name": "look", "duration": 2, "works": "engine", "go": "camera", "otherwise": otherwise},
    ]
    home = {"name": "home", "phases": [{"name": "back", "duration": 7, "works": "engine"} | more]}
    return {"types": types, "phases": phases, "branches": [home]}


def test_a_rare_loss_keeps_its_digits_beside_a_common_abort():
    abort = -math.expm1(-0.5)
    found = load(flight(1e-20)).outcomes()["probability"].tolist()
    assert found == close([1 - abort, abort, 1e-20 * (5 + 2 * (1 - abort) + 7 * abort)])


def test_a_loss_that_has_lost_its_digits_is_warned_of():
    content = flight(1e-30, works="engine & chute")
    content["types"]["camera"]["lifetime"]["rate"] = 1e-14
    content["types"]["chute"] = {"count": 1, "lifetime": {"rate": 0.1}}
    with pytest.warns(pmscore.PmscoreWarning, match="is so rare") as raised:
        load(content).outcomes()
    assert '"lost"' in str(raised[-1].message)


def test_a_remaining_loss_keeps_its_digits_after_a_risky_start():
    types = {"a": {"count": 1, "per_phase": {"one": {"rate": 1}, "two": {"rate": 1e-18}}}}
    phases = [{"name": name, "duration": 1, "works": "a"} for name in ("one", "two")]
    assert load({"types": types, "phases": phases}).given(1.5).unreliability() == close(5e-19)


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_branches_survive_a_file(suffix, tmp_path):
    for mission in (pmscore.load(DRONE), load(with_branches(plain(3)))):
        mission.save(path := tmp_path / f"saved{suffix}")
        assert pmscore.load(path) == mission
        assert mission.to_dict()["format"] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (flight(otherwise="hone"), 'phase "look": otherwise: unknown branch "hone".*"home"'),
        (flight(otherwise=None), 'phase "look": go needs otherwise'),
        (flight() | {"branches": [{"name": "lost"}]}, "another outcome"),
    ],
)
def test_bad_branches(content, message):
    with pytest.raises(pmscore.ModelError, match=message):
        load(content)


def test_a_branch_that_leads_back_to_itself():
    content = flight()
    content["branches"][0]["phases"][0] |= {"go": "engine", "otherwise": "home"}
    with pytest.raises(pmscore.ModelError, match='branch "home" leads back to itself'):
        load(content)
    content["branches"][0]["phases"][0] |= {"go": "enjine", "otherwise": "stop"}
    content["branches"].append({"name": "stop"})
    with pytest.raises(pmscore.ModelError, match=r'(?s)phase "back".*go = "enjine"'):
        load(content)


def test_passes_with_go_conditions_make_no_new_mission():
    mission = pmscore.load(DRONE)
    with pytest.raises(pmscore.ModelError, match="is a go condition"):
        pmscore.Mission(mission.types, mission.phases, branches=mission.branches)
    again = pmscore.Mission(mission.types, mission.schedule, branches=mission.branches)
    assert again.reliability() == mission.reliability()


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ((0, ["gps1"]), "before the mission starts"),
        ((2, ["camera"]), '"camera" has had no way to fail'),
        ((2, ["gps"]), 'cannot have lasted until then with "gps1", "gps2" failed'),
        ((14.5, ["gps"]), "cannot have lasted"),
        ((2, ["gps1"], ["gps"]), '"gps1" is given as failed too'),
        ((2, ["gsp1"]), 'failed: unknown component "gsp1"'),
        ((99,), "outside the mission"),
    ],
)
def test_what_cannot_be_given(known, message):
    with pytest.raises(pmscore.ModelError, match=message):
        pmscore.load(DRONE).given(*known)


@pytest.mark.parametrize("seed", range(3))
def test_importance_given_is_that_of_failing_now_or_no_more(seed):
    content = with_branches(plain(seed))
    mission, oracle = load(content), Oracle(content)
    index = next(i for i in oracle.lines["success"] if oracle.model.phases[i].duration)
    seen = index, 0.4 * oracle.model.phases[index].duration, {}
    q = 1 - oracle.outcomes(seen)["success"]
    found = mission.given(oracle.model.timeline.changes[index] + seen[1]).importance()
    for name, criticality, raw in found[["component", "criticality", "raw"]].to_numpy():
        if name in oracle.names:
            spared = 1 - Oracle(content).outcomes(seen, spared=name)["success"]
            assert criticality == pytest.approx(1 - spared / q, abs=1e-9)
            if not mission.type(name[0]).modes:
                failed = 1 - Oracle(content).outcomes(seen, failing=name)["success"]
                assert raw == close(failed / q, 1e-8)


@pytest.mark.parametrize("make", [_on_buses, _renewed, lambda: missions.spares(85)])
def test_any_pair_can_be_given_where_subsystems_share_units(make):
    mission, oracle = load(make()), Oracle(make())
    last, rng = len(mission.phases) - 1, random.Random(1)
    for pair in rng.sample(list(itertools.permutations(oracle.names, 2)), 8):
        index = rng.randint(0, last)
        t, works = mission.phase_changes[index] + 3, dict(zip(pair, (False, True), strict=True))
        if expected := oracle.outcomes((index, 3, works)):
            agrees(mission.given(t, pair[:1], pair[1:]).outcomes(), expected)
        else:
            with pytest.raises(pmscore.ModelError, match="cannot have happened"):
                mission.given(t, pair[:1], pair[1:])


@pytest.mark.parametrize("seed", range(4))
def test_every_route_takes_go_conditions_and_evidence(route, seed):
    content = with_branches(plain(seed))
    mission, oracle = load(content), Oracle(content)
    index = max(i for i in oracle.lines["success"] if oracle.model.phases[i].duration)
    t = oracle.model.timeline.changes[index] + 0.5
    agrees(mission.outcomes(), oracle.outcomes())
    expected = oracle.outcomes((index, 0.5, {"a2": True}))
    agrees(mission.given(t, working=["a2"]).outcomes(), expected)


def test_a_go_condition_does_not_start_a_worn_spare_again():
    def content(**go):
        life = {"dist": "weibull", "shape": 2, "scale": 30}
        types = {"pump": {"count": 2, "lifetime": life, "start_failure": 0.3}}
        run = {"name": "run", "duration": 9, "works": "standby(1, pump)", "repeat": 3}
        return {"types": types, "phases": [run | go], "branches": [{"name": "stop"}]}

    checked = load(content(go="any(pump)", otherwise="stop"))
    assert checked.unreliability() == close(load(content()).unreliability(), 1e-8)
    with pytest.raises(pmscore.LimitError, match="the state of one of its members is given"):
        checked.given(5, ["pump1"])
