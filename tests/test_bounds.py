"""`bounds`, and the bounds that come with a refusal."""

import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.analysis import answers
from pmscore.engine.diagrams import compiler, race
from pmscore.engine.routes.planner import Planner
from tests.routes import across_components
from tests.seeded import ROUNDING, SEEDS, case
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_bounds_enclose_enumeration_within_the_gap_that_is_asked_for(seed):
    content, oracle = case(seed)
    bounds, expected = pmscore.from_dict(content).bounds(rel=1e-6), oracle.unreliability()
    assert bounds.low * (1 - ROUNDING) <= expected <= bounds.high * (1 + ROUNDING)
    assert bounds.reached
    assert bounds.relative_gap <= 1e-6


@pytest.fixture
def impatient(monkeypatch):
    """Every diagram is raced, with little work allowed, and pruning stops after its first round."""
    monkeypatch.setattr(compiler, "_QUICK_NODES", 1)
    monkeypatch.setattr(compiler, "_WORK_PER_ROW", 0)
    monkeypatch.setattr(race, "_ALL_WORK", 100)
    monkeypatch.setattr(answers, "EXACT", 0)
    monkeypatch.setattr(answers, "_WORTH", ())
    for effort in ("_AT_FIRST", "_FOR_A_REFUSAL"):
        monkeypatch.setattr(answers, effort, 0.02)
    monkeypatch.setattr(answers, "_LARGE_NET", 8)


@pytest.mark.parametrize("name", ["trees-60x4", "mesh-36x2", "mesh-36x3"])
def test_too_much_work_is_refused_with_bounds_and_a_larger_budget_allows_it(name, request):
    expected = pmscore.from_dict(generate(name)).unreliability()
    request.getfixturevalue("impatient")
    with pytest.raises(pmscore.LimitError, match=r"the work of as many.*above 4 GiB") as raised:
        pmscore.from_dict(generate(name)).unreliability()
    assert 0 < raised.value.bounds.low <= expected <= raised.value.bounds.high < 1
    before = pmscore.set_memory_budget(5)
    try:
        assert pmscore.from_dict(generate(name)).unreliability() == close(expected)
    finally:
        pmscore.set_memory_budget(before)


def test_a_diagram_that_is_nearly_done_gets_more_work(request, monkeypatch):
    expected = pmscore.from_dict(generate("trees-60x4")).unreliability()
    request.getfixturevalue("impatient")
    monkeypatch.setattr(race, "_OVERTIME", 10**6)
    monkeypatch.setattr(race, "_NEARLY", 1)
    with pytest.raises(pmscore.LimitError):
        pmscore.from_dict(generate("trees-60x4")).unreliability()
    monkeypatch.setattr(race, "_NEARLY", 0.01)
    assert pmscore.from_dict(generate("trees-60x4")).unreliability() == close(expected)


def test_one_network_has_no_limit_on_its_work_as_its_frontier_foretells_its_size(
    request, monkeypatch
):
    expected = pmscore.from_dict(generate("mesh-36x1")).unreliability()
    request.getfixturevalue("impatient")
    monkeypatch.setattr(Planner, "choose", across_components)
    assert pmscore.from_dict(generate("mesh-36x1")).unreliability() == close(expected)
