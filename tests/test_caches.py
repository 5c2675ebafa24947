"""What a compiled mission keeps never changes what it can answer, nor is built twice."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.engine.budget import Budget, memory_limit
from pmscore.engine.routes import across_components
from pmscore.engine.routes.planner import Planner
from tests.support import close


@pytest.fixture
def budget():
    before = pmscore.set_memory_budget(4)
    yield pmscore.set_memory_budget
    pmscore.set_memory_budget(before)


def ends(mission):
    return [
        sum(phase.duration for phase in mission.phases[:n])
        for n in range(1, len(mission.phases) + 1)
    ]


def least_budget(content, budget):
    """Within 2%, the least in which a fresh mission solves."""
    low, high = 1e-5, 0.1
    while high > 1.02 * low:
        budget(middle := (low * high) ** 0.5)
        try:
            pmscore.from_dict(content).unreliability()
            high = middle
        except pmscore.LimitError:
            low = middle
    return high


@pytest.mark.parametrize("name", ["mesh-36x3", "stages-48x4"])
def test_what_solves_when_fresh_solves_after_earlier_times(name, budget):
    content = generate(name)
    expected = pmscore.from_dict(content).unreliability()
    budget(least_budget(content, budget))
    mission = pmscore.from_dict(content)
    for t in ends(mission)[:-1]:
        mission.unreliability(t)
    assert mission.unreliability() == close(expected)


def test_an_early_time_is_answered_after_the_whole_was_refused(budget):
    content = generate("mesh-49x3")
    mission = pmscore.from_dict(content)
    first = ends(mission)[0]
    expected = pmscore.from_dict(content).unreliability(first)
    budget(0.002)
    with pytest.raises(pmscore.LimitError):
        mission.unreliability()
    assert mission.unreliability(first) == close(expected)


def test_asking_for_each_phase_in_turn_plans_twice(monkeypatch):
    planned, plan = [], Planner.plan
    monkeypatch.setattr(Planner, "plan", lambda s, *a: planned.append(a[0]) or plan(s, *a))
    content = generate("sorties-12x6")
    mission = pmscore.from_dict(content)
    upward = [mission.unreliability(t) for t in ends(mission)]
    assert planned == [0, len(mission.phases) - 1]
    assert upward == close(pmscore.from_dict(content).unreliability(ends(mission)).tolist())


def test_threads_build_one_graph_between_them(monkeypatch):
    built, build, together = [], across_components.build_layers, threading.Barrier(4)

    def slowly(*arguments):
        built.append(arguments[2])
        time.sleep(0.05)
        return build(*arguments)

    def ask(_):
        together.wait()
        return mission.unreliability()

    mission = pmscore.from_dict(generate("mesh-36x3"))
    monkeypatch.setattr(across_components, "build_layers", slowly)
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1
    assert built == [2]


def test_what_can_be_built_again_gives_way_and_is_no_longer_charged():
    budget, third = Budget(), memory_limit() / 3
    for name in "ab":
        budget.kept("owner", name, lambda: "first", lambda _: third)
    budget.kept("owner", "a", lambda: "again", lambda _: third)
    budget.require(1.5 * third)
    assert budget.charged == third
    assert [budget.kept("owner", name, lambda: "again", len) for name in "ab"] == ["first", "again"]
