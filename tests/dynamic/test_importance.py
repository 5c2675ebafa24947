"""Importance, cut sets and jumps with spares and maintenance, against the plain chain."""

import itertools
import math
import warnings
from collections import defaultdict

import pytest

import pmscore
from tests.dynamic import chain, missions

pytestmark = pytest.mark.filterwarnings("ignore:the Birnbaum")


def built(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pmscore.from_dict(content)


def pair(**more):
    types = {"p": {"count": 2, "lifetime": {"rate": 0.01}} | more}
    phases = [{"name": "run", "duration": 50, "works": "standby(1, p)"}]
    return built({"types": types, "phases": phases})


@pytest.mark.parametrize(
    ("kind", "seed"),
    [(missions.spares, 1), (missions.repaired, 0), (missions.replaced, 2), (missions.mixed, 5)],
)
@pytest.mark.parametrize("by", ["component", "type"])
def test_importance_is_that_of_the_chain_with_the_component_perfect_or_failed(kind, seed, by):
    content = kind(seed)
    mission = built(content)
    t = None if seed % 2 else 0.6 * mission.duration
    q = chain.unreliability(mission, t)
    frame = mission.importance(by, t=t, fussell_vesely=False)
    for name, kind, row in zip(frame[by], frame["type"], frame.itertuples(), strict=True):
        whole = by == "type" and name in content["types"]
        names = mission.type(name).components if whole else [name]
        q1 = chain.unreliability(mission, t, perfect=names)
        assert row.criticality == pytest.approx(1 - q1 / q, abs=1e-9), name
        if "modes" not in content["types"].get(kind, {}):
            q0 = chain.unreliability(mission, t, failed=names)
            assert row.birnbaum == pytest.approx(q0 - q1, abs=1e-9), name


def test_a_cold_spare_that_has_failed_leaves_its_partner_alone():
    frame = pair().importance(fussell_vesely=False)
    assert frame["birnbaum"].tolist() == pytest.approx([1 - math.exp(-0.5)] * 2, rel=1e-12)
    assert frame["criticality"].tolist() == [1, 1]


def test_a_repairable_part_that_is_failed_from_the_start_is_in_each_mode_by_its_rate():
    modes = {"open": {"rate": 0.003}, "shut": {"rate": 0.001}}
    types = {
        "v": {"count": 1, "modes": modes, "repair": {"mean": 5}},
        "w": {"count": 1, "lifetime": {"rate": 0.01}},
    }
    phase = {"name": "a", "duration": 20, "fails": "v[open] & w | v[shut]"}
    row = built({"types": types, "phases": [phase]}).importance(fussell_vesely=False).iloc[0]
    assert row["birnbaum"] == pytest.approx(0.25 + 0.75 * -math.expm1(-0.2), rel=1e-12)


def test_subsystems_that_share_a_bus_are_pinned_one_at_a_time():
    names = "abcdefghijkl"
    types = {n: {"count": 2, "lifetime": {"rate": 4e-3}, "dormant": 0.2} for n in names}
    types["bus"] = {"count": 1, "lifetime": {"rate": 2e-3}}
    works = [" & ".join(f"standby(1, {n})" for n in names)]
    works.append(" & ".join(f"({n}1 | {n}2 & bus)" for n in names))
    phases = [{"name": "run", "duration": 50, "works": works[0]}]
    phases.append({"name": "end", "duration": 0, "works": works[1]})
    types["bus"]["idle"] = "running"
    mission = built({"types": types, "phases": phases})
    assert "subsystems" in mission.plan().to_frame()["route"].tolist()
    bus, one = math.exp(-0.1), math.exp(-0.2)
    two = one * (1 + -math.expm1(-0.04) / 0.2)

    def q(with_bus=two, without=one, bus=bus):
        """Given the first pair's reliability with the bus, and without it."""
        return 1 - bus * with_bus * two**11 - (1 - bus) * without * one**11

    frame = mission.importance(fussell_vesely=False).set_index("component")
    assert frame.loc["a2", "birnbaum"] == pytest.approx(q(one) - q(1), rel=1e-10)
    assert frame.loc["a2", "criticality"] == pytest.approx(1 - q(1) / q(), rel=1e-10)
    assert frame.loc["bus", "birnbaum"] == pytest.approx(q(bus=0) - q(bus=1), rel=1e-10)
    by_type = mission.importance("type", fussell_vesely=False).set_index("type")
    assert by_type.loc["a", "rrw"] == pytest.approx(q() / q(1, 1), rel=1e-10)


def test_what_has_no_meaning_with_spares_is_refused_by_name():
    mission = pair()
    with pytest.raises(pmscore.LimitError, match="standby, which importance by phase"):
        mission.importance("phase")
    with pytest.raises(pmscore.LimitError, match="standby, which Fussell-Vesely"):
        mission.importance(fussell_vesely=True)
    with pytest.warns(pmscore.PmscoreWarning, match="left out.*standby"):
        assert mission.importance()["fussell_vesely"].isna().all()
    with pytest.raises(pmscore.LimitError, match="repair, which cut_sets"):
        pair(repair={"mean": 3}).cut_sets()


def plain(kind, seed):
    """With no common cause, and no bus in every member, which the oracle treats otherwise."""
    content = kind(seed)
    content.pop("common_causes", None)
    for own in content["types"].values():
        own.pop("beta_factor", None)
    return built(content)


@pytest.mark.parametrize("seed", [1, 3, 4, 6])
def test_cut_sets_have_the_probability_that_all_in_them_have_failed(seed):
    mission = plain(missions.spares, seed)
    every, names = mission.cut_sets(None), [phase.name for phase in mission.phases]
    for cut, probability in zip(every["cut_set"][:6], every["probability"], strict=False):
        if not any("[" in name for name, _ in cut):
            failed, phase = [name for name, _ in cut], names.index(cut[0][1])
            assert probability == pytest.approx(chain.all_failed(mission, failed, phase), rel=1e-9)
    top = mission.cut_sets(2)["probability"]
    assert top.tolist() == pytest.approx(every["probability"][:2].tolist(), rel=1e-12)


def test_the_cut_sets_of_a_standby_fold_to_one_row_with_its_unreliability():
    types = {"rw": {"count": 4, "lifetime": {"rate": 0.01}, "dormant": 0.1, "start_failure": 0.02}}
    phase = {"name": "a", "duration": 30, "works": "standby(3, rw)"}
    mission = built({"types": types, "phases": [phase]})
    [row] = mission.folded_cut_sets().itertuples()
    assert (row.failed, row.sets) == ([(2, ["rw1", "rw2", "rw3", "rw4"])], 6)
    assert row.probability == pytest.approx(chain.unreliability(mission), rel=1e-10)


def test_a_cause_that_strikes_part_of_a_standby_counts_only_in_the_sets_that_name_it():
    from scipy.integrate import quad

    a, fire, t = 0.01, 0.004, 40
    mission = built(
        {
            "types": {"p": {"count": 2, "lifetime": {"rate": a}}},
            "common_causes": [{"name": "fire", "components": ["p1"], "lifetime": {"rate": fire}}],
            "phases": [{"name": "a", "duration": t, "works": "standby(1, p)"}],
        }
    )
    frame = mission.cut_sets()
    found = {tuple(sorted(name for name, _ in cut)): p for cut, p in frame.to_numpy()[:, [0, 2]]}
    assert found["p1", "p2"] == pytest.approx(1 - math.exp(-a * t) * (1 + a * t), rel=1e-10)

    def takes_over(s):
        """p2 starts at s, as the fire strikes, or as p1 fails and with the fire still to come."""
        first = fire + a * -math.expm1(-fire * (t - s))
        return first * math.exp(-(a + fire) * s) * -math.expm1(-a * (t - s))

    assert found["fire", "p2"] == pytest.approx(quad(takes_over, 0, t)[0], rel=1e-9)


def at_jump(mission, index):
    """The probability of each set of conditions as a phase starts, where the mission has lasted."""
    oracle = chain.Chain(mission)
    first = oracle.run(index - 1).states if index else None
    lenient, found = chain.Chain(mission, can_be_lost=False), defaultdict(float)
    if first is None:
        return {s.conditions: p for s, p in lenient.run(0, 0.0).states.items()}, oracle.names
    for state, p in first.items():
        ran, _ = oracle.running(index - 1, state.conditions)
        new = oracle.replace(index - 1, state, p, defaultdict(float))
        for demanded, q in oracle.demands(index, new.conditions).items():
            for end, r in lenient.settle(index, demanded, ran).items():
                found[end] += p * q * r
    return found, oracle.names


def check_jumps(mission):
    frame, checked = mission.jumps(top=50), 0
    summary = mission.summary()
    for index, (phase, size) in enumerate(summary[["phase", "lost_at_start"]].to_numpy()):
        own = frame[frame["phase"] == phase]
        assert own["probability"].sum() >= size * (1 - 1e-9), phase
        if len(own):
            found, names = at_jump(mission, index)
        for failed, probability in zip(own["failed"], own["probability"], strict=True):
            if set(failed) <= set(names):
                places = [names.index(name) for name in failed]
                down = (p for c, p in found.items() if all(c[i] != chain.WORKS for i in places))
                assert probability == pytest.approx(sum(down), rel=1e-8), (phase, failed)
                checked += 1
        if len(own) > 1:
            assert mission.jumps(phase, top=1)["probability"][0] == pytest.approx(
                own["probability"].max(), rel=1e-9
            )
    return checked


@pytest.mark.parametrize("kind", missions.KINDS)
def test_jumps_have_the_probability_of_lasting_with_the_set_down(kind):
    seeds = (seed for seed in itertools.count() if check_jumps(plain(kind, seed)))
    assert next(seeds) < 10
