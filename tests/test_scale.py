"""Large missions: closed forms, recorded answers, the planner's choices and the budget."""

import json
import math

import pytest
from scipy import stats

import pmscore
from benchmarks.generators import generate, shuffled
from pmscore import ComponentType, Mission, Phase, exponential
from pmscore.engine.routes.planner import Planner
from tests.routes import across_components
from tests.support import close, outside_data

NAMES = [f"c{i}" for i in range(5000)]


@pytest.fixture
def small_budget():
    before = pmscore.set_memory_budget(0.02)
    yield
    pmscore.set_memory_budget(before)


@pytest.mark.parametrize(
    "structure",
    [
        {"works": " & ".join(NAMES)},
        {"fails": " | (".join(NAMES) + ")" * (len(NAMES) - 1)},
        {"diagram": " -- ".join(["s", *NAMES, "t"])},
        {"cuts": [[name] for name in NAMES]},
    ],
    ids=lambda structure: next(iter(structure)),
)
def test_five_thousand_in_series_meet_no_recursion_limit(structure):
    mission = Mission(
        [ComponentType("T", NAMES, exponential(rate=1e-5))], [Phase("p", 1, **structure)]
    )
    assert mission.reliability() == close(math.exp(-0.05))


def test_a_deep_alternating_formula_is_its_recurrence():
    names, alive = NAMES[:2000], math.exp(-0.5)
    works, expected = names[0], alive
    for i, name in enumerate(names[1:]):
        works = f"{name} {'&|'[i % 2]} ({works})"
        expected = alive + (1 - alive) * expected if i % 2 else alive * expected
    mission = Mission([ComponentType("T", names, exponential(rate=0.5))], [Phase("p", 1, works)])
    assert mission.reliability() == close(expected)


def test_a_large_vote_is_a_binomial_tail():
    names = NAMES[:1000]
    phase = Phase("p", 1, f"atleast(850, {', '.join(names)})")
    mission = Mission([ComponentType("T", names, exponential(rate=0.05))], [phase])
    assert mission.unreliability() == close(stats.binom.cdf(849, 1000, math.exp(-0.05)), 1e-9)


def test_counts_past_64_bits_stay_exact():
    """Of the sets of k among 50 pairs, C(50, k - 50) * 2^(100 - k) hold one from each pair."""
    names = NAMES[:100]
    works = " & ".join(f"({a} | {b})" for a, b in zip(names[::2], names[1::2], strict=True))
    table = Mission([ComponentType("T", names)], [Phase("p", 1, works)]).signature()
    for k, share in table.to_frame(exact=True).itertuples(index=False):
        sets = math.comb(50, k - 50) * 2 ** (100 - k) if k >= 50 else 0
        assert share * math.comb(100, k) == sets


@pytest.mark.parametrize(
    "name",
    ["bank-40x5", "sorties-12x20", "spacecraft-304x8", "stages-140x4", "mesh-36x3", "mesh-100x1"],
)
def test_large_missions_have_their_recorded_answers(name):
    folder = outside_data("bench")
    expected = json.loads((folder / "unreliability.json").read_text())[name]
    assert pmscore.load(folder / f"{name}.toml").unreliability() == close(expected, 1e-9)


@pytest.mark.parametrize(
    ("name", "route"),
    [
        ("bank-60x10", "across phases"),
        ("sorties-12x30", "across phases"),
        ("spacecraft-100x6", "subsystems"),
        ("stages-75x3", "across components"),
        ("mesh-36x2", "across components"),
    ],
)
def test_the_route_and_the_answer_depend_on_no_name_or_order(name, route):
    plain = pmscore.from_dict(generate(name, seed=5))
    mixed = pmscore.from_dict(shuffled(generate(name, seed=5), seed=6))
    assert mixed.unreliability() == close(plain.unreliability())
    for plan in (mixed.plan().to_frame(), plain.plan().to_frame()):
        assert plan["route"][plan["steps"].idxmax()] == route
    assert mixed.plan().steps < 4 * plain.plan().steps


@pytest.mark.parametrize("name", ["bank-20x4", "sorties-12x6", "spacecraft-46x4"])
def test_routes_agree_beyond_the_reach_of_enumeration(name, monkeypatch):
    planned = pmscore.from_dict(generate(name)).curve(20)["unreliability"].tolist()
    monkeypatch.setattr(Planner, "choose", across_components)
    assert pmscore.from_dict(generate(name)).curve(20)["unreliability"].tolist() == close(planned)


@pytest.mark.parametrize("name", ["mesh-144x3", "sorties-30x30", "stages-192x4"])
def test_past_the_budget_the_refusal_names_the_place_and_the_remedy(name, small_budget):
    with pytest.raises(pmscore.LimitError, match=r'phase "p\d.*subsystem of.*budget.*simulate'):
        pmscore.from_dict(generate(name)).reliability()


def test_a_refused_mission_is_solved_once_the_budget_is_raised(small_budget):
    mission = pmscore.from_dict(generate("mesh-49x3"))
    pmscore.set_memory_budget(0.002)
    with pytest.raises(pmscore.LimitError):
        mission.reliability()
    pmscore.set_memory_budget(1)
    assert mission.reliability() == pmscore.from_dict(generate("mesh-49x3")).reliability()


def test_a_table_too_large_to_hold_is_refused_with_its_size():
    with pytest.raises(pmscore.LimitError, match="rows"):
        pmscore.from_dict(generate("spacecraft-304x8")).signature()


@pytest.mark.parametrize(
    ("rate", "needed"), [(1e-4, 2800), (1e-4, 2400), (4e-3, 560), (1e-40, 2997)]
)
def test_a_wide_bank_is_the_binomial(rate, needed):
    """The one more unit puts the bank on an axis beside another."""
    types = {"u": {"count": 3000, "lifetime": {"rate": rate}}}
    types["a"] = {"count": 1, "lifetime": {"rate": 1e-3}}
    phases = [{"name": "p", "duration": 100, "repeat": 4, "works": f"atleast({needed}, u) | a"}]
    expected = stats.binom.sf(3000 - needed, 3000, -math.expm1(-400 * rate)) * -math.expm1(-0.4)
    found = pmscore.from_dict({"types": types, "phases": phases}).unreliability()
    assert found == close(expected, 1e-9)
