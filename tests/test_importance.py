"""Importance measures, against recorded values, closed forms and enumeration."""

import functools
import math

import numpy as np
import pytest

import pmscore
from pmscore import ComponentType, Mission, Phase, exponential, fixed
from tests.cut_enumeration import mission_cuts, occurred
from tests.seeded import SEEDS, case
from tests.support import MISSIONS, close, expected_for

RECORDED = [p.stem for p in sorted(MISSIONS.glob("*.toml")) if "importance" in expected_for(p.stem)]
MEASURES = ["birnbaum", "criticality", "raw", "rrw"]

pytestmark = pytest.mark.filterwarnings("ignore:(no phase uses|type .*(stress|paused|waits))")


@pytest.mark.parametrize("name", RECORDED)
def test_importance_matches_the_recorded_values(route, name):
    frame = pmscore.load(MISSIONS / f"{name}.toml").importance().set_index("component")
    for component, values in expected_for(name)["importance"].items():
        assert frame.loc[component, list(values)].tolist() == close([*map(float, values.values())])


def moment(seed):
    """The whole mission for even seeds, and else a time within a phase, if one has a length."""
    phases = case(seed)[0]["phases"]
    timed = [index for index, phase in enumerate(phases) if phase["duration"]]
    if seed % 2 == 0 or not timed:
        return None, len(phases) - 1, phases[-1]["duration"]
    last = timed[seed % len(timed)]
    elapsed = 0.5 * phases[last]["duration"]
    return sum(phase["duration"] for phase in phases[:last]) + elapsed, last, elapsed


def measures(oracle, last, elapsed, failed, spared):
    """The four measures, given some units' fates when set failed and when spared."""
    q, q0, q1 = (oracle.unreliability(last, elapsed, given) for given in ({}, failed, spared))
    with np.errstate(all="ignore"):
        raw, rrw = (1 if a == b else a / b for a, b in ((q0, q), (q, q1)))
    return q, q0, [q0 - q1, 1 - q1 / q if q else 0, raw, rrw]


def mix(oracle, unit, last, elapsed):
    by_mode = oracle.fates(unit, last, elapsed)[:-1].reshape(-1, len(oracle.modes[unit])).sum(0)
    return by_mode / by_mode.sum() if by_mode.any() else np.ones(len(by_mode)) / len(by_mode)


@functools.cache
def expected_rows(seed, by):
    content, oracle = case(seed)
    _, last, elapsed = moment(seed)
    sets = {unit: [unit] for unit in oracle.units}
    if by == "type":
        sets = {cause: [cause] for cause in oracle.strikes}
        for name, kind in content["types"].items():
            if used := [unit for unit in kind["components"] if unit in oracle.units]:
                sets[name] = used
    chances, cuts = oracle.chances(last, elapsed), mission_cuts(oracle, last)
    rows = {}
    for name, units in sets.items():
        size = len(oracle.fates(units[0], last, elapsed))
        spared = {unit: np.eye(size)[-1] for unit in units}
        shares = {unit: mix(oracle, unit, last, elapsed) for unit in units}
        failed = {unit: np.pad(share, (0, size - len(share))) for unit, share in shares.items()}
        q, q0, values = measures(oracle, last, elapsed, failed, spared)
        naming = [occurred(oracle, *c) for c in cuts if any(u in units for u, _ in c[0])]
        some = chances[np.any(naming, axis=0)].sum() if naming else 0
        rows[name] = q0, values, some / q if q else 0
    return rows


def assert_measures(row, q0, values):
    """The oracle subtracts, so its Birnbaum and criticality are only as good as their terms."""
    assert row["birnbaum"] == pytest.approx(values[0], rel=1e-10, abs=1e-13 * q0)
    assert row["criticality"] == pytest.approx(values[1], rel=1e-10, abs=1e-13)
    assert [row["raw"], row["rrw"]] == close(values[2:])


@pytest.mark.parametrize("by", ["component", "type"])
@pytest.mark.parametrize("seed", SEEDS)
def test_importance_agrees_with_enumeration_on_every_route(route, seed, by):
    frame = pmscore.from_dict(case(seed)[0]).importance(by, t=moment(seed)[0]).set_index(by)
    expected = expected_rows(seed, by)
    assert sorted(frame.index) == sorted(expected)
    for name, (q0, values, fussell_vesely) in expected.items():
        assert_measures(frame.loc[name], q0, values)
        assert frame.loc[name, "fussell_vesely"] == close(fussell_vesely)


@functools.cache
def expected_in_phase(seed, unit, index):
    oracle = case(seed)[1]
    _, last, elapsed = moment(seed)
    n = len(oracle.modes[unit])
    failed = oracle.fates(unit, last, elapsed)
    alive = failed[index * n :].sum()
    failed[index * n :] = 0
    failed[index * n : (index + 1) * n] = alive * mix(oracle, unit, last, elapsed)
    spared = oracle.fates(unit, last, elapsed, spared=index)
    return measures(oracle, last, elapsed, {unit: failed}, {unit: spared})[1:]


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_importance_by_phase_agrees_with_enumeration_on_every_route(route, seed):
    frame = pmscore.from_dict(case(seed)[0]).importance("phase", t=moment(seed)[0])
    assert not frame.empty
    for _, row in frame.iterrows():
        assert_measures(row, *expected_in_phase(seed, row["component"], int(row["phase"][1:])))


def demand(works, **failures):
    types = [ComponentType(name, [name], fixed(failure=q)) for name, q in failures.items()]
    return Mission(types, [Phase("only", 0, works)])


def test_one_component_is_the_whole_cause_and_its_rrw_is_infinite():
    row = demand("a", a=0.25).importance().iloc[0]
    assert row[[*MEASURES, "fussell_vesely"]].tolist() == [1, 1, 4, math.inf, 1]


def test_a_mission_that_cannot_fail_has_the_documented_values():
    frame = demand("a & (b | c)", a=0, b=0, c=0.5).importance().set_index("component")
    assert frame.loc["a"].tolist() == ["a", 1, 0, math.inf, 1, 0]
    assert frame.loc["c"].tolist() == ["c", 0, 0, 1, 1, 0]


def test_before_the_mission_starts_nothing_matters():
    mission = pmscore.load(MISSIONS / "demand.toml")
    for by in ("component", "type"):
        assert (mission.importance(by, t=0)[MEASURES] == [0, 0, 1, 1]).all(axis=None)
    assert mission.importance("phase", t=0).empty


@pytest.mark.parametrize(
    "works", ["a & (b | c)", "a & b | a & c", "atleast(2, a, a, a & d, b | c) & (b | c | a & b)"]
)
def test_a_tiny_importance_keeps_its_digits_beside_a_large_unreliability(route, works):
    failures = {"a": 0.25, "b": 1e-20, "c": 1e-30} | ({"d": 0} if "d" in works else {})
    frame = demand(works, **failures).importance().set_index("component")
    assert frame.loc["b", "birnbaum"] == close(0.75e-30)
    assert frame.loc["b", "criticality"] == close(0.75e-50 / 0.25)


def test_a_tiny_importance_keeps_its_digits_within_one_tangle(route):
    frame = demand("a & b | a & c | d & e", a=0.5, b=1e-20, c=1e-30, d=0.5, e=0).importance()
    assert frame.set_index("component").loc["b", "birnbaum"] == close(0.25e-30)


def test_a_tiny_importance_of_a_type_keeps_its_digits(route):
    types = {
        "weak": {"components": ["a"], "lifetime": fixed(failure=0.25)},
        "twin": {"components": ["b", "c"], "lifetime": fixed(failure=1e-10)},
        "spare": {"components": ["d"], "lifetime": fixed(failure=1e-30)},
    }
    mission = Mission(types, [Phase("only", 0, "a & (b | c | d)")])
    row = mission.importance("type").set_index("type").loc["twin"]
    assert [row["birnbaum"], row["criticality"]] == close([0.75e-30, 0.75e-50 / 0.25])


def test_past_its_limit_fussell_vesely_is_left_out_with_a_warning():
    names = [f"c{i}" for i in range(101)]
    mission = Mission(
        [ComponentType("T", names, exponential(1e-3))], [Phase("p", 1, " & ".join(names))]
    )
    with pytest.warns(pmscore.PmscoreWarning, match="fussell_vesely is left out.*100 components"):
        assert mission.importance()["fussell_vesely"].isna().all()
    assert "fussell_vesely" not in mission.importance(fussell_vesely=False)
    insisted = mission.importance(fussell_vesely=True)["fussell_vesely"]
    assert insisted.tolist() == close([math.expm1(-1e-3) / math.expm1(-0.101)] * 101)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"by": "types"}, 'did you mean "type"'),
        ({"t": [1, 2]}, "one time"),
        ({"t": 99}, "outside the mission"),
        ({"fussell_vesely": "no"}, "True, False or None"),
        ({"by": "phase", "fussell_vesely": True}, "not by phase"),
    ],
)
def test_a_wrong_argument_is_explained(arguments, words):
    with pytest.raises(pmscore.ModelError, match=words):
        pmscore.load(MISSIONS / "flight.toml").importance(**arguments)


@pytest.mark.parametrize("by", ["component", "type", "phase"])
def test_a_mission_that_uses_no_component_has_no_rows(by):
    mission = Mission([ComponentType("T", ["a"])], [Phase("p", 1, diagram="s -- t")])
    frame = mission.importance(by)
    assert frame.empty
    assert set(MEASURES) < set(frame)
