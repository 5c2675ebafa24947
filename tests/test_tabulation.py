"""Many small subsystems solved by one kernel, against enumeration and the planner's routes."""

import itertools
import math
import random

import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.engine import kernel
from pmscore.engine.routes import tabulation
from pmscore.engine.routes.planner import Planner
from tests.enumeration import Enumeration
from tests.random_missions import mission_of_subsystems
from tests.seeded import SEEDS
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


@pytest.fixture(autouse=True)
def at_any_size(monkeypatch):
    monkeypatch.setattr(tabulation, "FEWEST_UNITS", 0)


def tabulated(mission):
    return mission._compiled.planner.tabulation(len(mission.phases) - 1)


def small(seed):
    rng = random.Random(seed)
    phases = rng.choice([1, 2, 2, 3])
    units = int(math.log(20_000, phases + 1))
    return mission_of_subsystems(rng, units, phases, 1e7 if seed % 5 == 0 else 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_enumeration_inside_and_after_each_phase(seed, monkeypatch):
    monkeypatch.setattr(kernel._Tier, "compiled", seed % 4 > 0)
    content = small(seed)
    mission, oracle, start = pmscore.from_dict(content), Enumeration(content), 0
    for index, phase in enumerate(content["phases"]):
        for elapsed in (phase["duration"] / 4, phase["duration"]):
            expected = oracle.unreliability(index, elapsed)
            assert mission.unreliability(start + elapsed) == close(expected)
            assert mission.reliability(start + elapsed) == close(1 - expected)
        start += phase["duration"]


def test_the_seeded_missions_are_tabulated_and_some_share_units():
    found = [tabulated(pmscore.from_dict(small(seed))) for seed in range(30)]
    assert sum(one is not None for one in found) >= 15
    assert sum(one is not None and len(one.shared) > 0 for one in found) >= 5


@pytest.mark.parametrize("which", ["spacecraft-64x6", "spacecraft-124x3", *SEEDS[:12]])
def test_a_larger_mission_gets_what_the_planned_routes_give(which, monkeypatch):
    if isinstance(which, str):
        content = generate(which, 7)
        assert len(tabulated(pmscore.from_dict(content)).shared) > 1
    else:
        rng = random.Random(which)
        content = mission_of_subsystems(rng, rng.randint(25, 60), rng.randint(1, 5), 100)
    times = [0.4 * (end := sum(phase["duration"] for phase in content["phases"])), end]
    ours = [pmscore.from_dict(content).unreliability(t) for t in times]
    monkeypatch.setattr(Planner, "tabulation", lambda planner, last: None)
    assert ours == close(pmscore.from_dict(content).unreliability(times), 1e-12)


def test_pairs_on_one_bus_keep_the_digits_of_a_rare_success():
    names = [f"{side}{i}" for i in range(20) for side in "ab"]
    works = " & ".join(f"(a{i} | b{i} & bus)" for i in range(20))
    kind = pmscore.ComponentType("T", [*names, "bus"], pmscore.fixed(reliability=(p := 1e-3)))
    mission = pmscore.Mission([kind], [pmscore.Phase("only", 1, works)])
    assert len(tabulated(mission).shared) == 1
    assert mission.reliability() == close(p * (2 * p - p * p) ** 20 + (1 - p) * p**20)


def test_a_subsystem_of_too_many_gates_for_its_truth_tables_is_left_to_the_planner():
    names = [f"a{i}" for i in range(12)]
    kind = pmscore.ComponentType("T", [*names, "b", "c"], pmscore.fixed(failure=0.5))
    paths = [" & ".join(path) for path in itertools.combinations(names, 6)]
    for some, is_small in ((paths[::40], True), (paths, False)):
        works = f"b & c & ({' | '.join(some)})"
        mission = pmscore.Mission([kind], [pmscore.Phase("only", 1, works)])
        assert (tabulated(mission) is not None) == is_small
    assert mission.reliability() == close(sum(math.comb(12, k) for k in range(6, 13)) / 2**14)


@pytest.mark.parametrize(
    ("works", "keys"),
    [
        ("standby(1, a, b) & c & d & e", {}),
        ("(a | b) & c & d & e", {"repair": {"dist": "exponential", "rate": 1}}),
    ],
)
def test_spares_and_repair_are_left_to_the_planner(works, keys):
    kind = {"components": [*"abcde"], "lifetime": {"dist": "exponential", "rate": 0.1}} | keys
    phase = {"name": "only", "duration": 1, "works": works}
    assert tabulated(pmscore.from_dict({"types": {"T": kind}, "phases": [phase]})) is None
