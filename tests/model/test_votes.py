"""Counts, the names of types in formulas, and shared gates."""

import math

import pytest

import pmscore
from pmscore import CommonCause, ComponentType, Mission, Phase
from tests.model.missions import RATE, model, pumps, refusal
from tests.support import close

R = math.exp(-0.1)
ONE, TWO, THREE = 1 - (1 - R) ** 3, 3 * R**2 - 2 * R**3, R**3


def test_a_count_names_the_components():
    assert ComponentType("RW", count=3).components == ("RW1", "RW2", "RW3")
    assert ComponentType("RW", count=1).components == ("RW",)
    assert ComponentType("RW", ["a", "b"], count=2.0).count == 2


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("works", "any(pump)", ONE),
        ("works", "atleast(2, pump)", TWO),
        ("works", "ALL(pump)", THREE),
        ("works", "all(pump1, any(pump2, pump3))", R * (1 - (1 - R) ** 2)),
        ("fails", "all(pump)", ONE),
        ("fails", "atleast(2, pump)", TWO),
        ("fails", "any(pump)", THREE),
    ],
)
def test_a_type_as_an_argument_stands_for_its_components(key, text, expected):
    assert pumps(phases=[Phase("run", 10, **{key: text})]).reliability() == close(expected)


@pytest.mark.parametrize("key", ["works", "fails"])
@pytest.mark.parametrize(("needed", "expected"), [(1, ONE), (2, TWO), (3, THREE)])
def test_a_bare_type_is_its_vote_and_in_a_fault_tree_its_failure(key, needed, expected):
    phases = [Phase("run", 10, **{key: "pump"})]
    assert pumps(phases=phases, needed=needed).reliability() == close(expected)


def test_only_a_whole_argument_is_spread_out():
    assert pumps("any(pump)", needed=3).reliability() == close(ONE)
    assert pumps("any((pump))", needed=3).reliability() == close(THREE)
    assert pumps("any(pump & pump1)", needed=3).reliability() == close(THREE)


@pytest.mark.parametrize("key", ["works", "fails"])
def test_a_shared_gate_says_what_works_in_either_sense(key):
    gates = {"line": "pair & pump3", "pair": "pump1 | pump2"}
    mission = pumps(phases=[Phase("run", 10, **{key: "line"})], gates=gates)
    assert mission.reliability() == close(R * (1 - (1 - R) ** 2))


def test_a_vote_within_a_shared_gate_keeps_its_sense_in_a_fault_tree():
    phases = [Phase("run", 10, fails="feed & pump")]
    assert pumps(phases=phases, gates={"feed": "pump"}, needed=3).reliability() == close(THREE)


def test_a_phase_uses_only_the_shared_gates_that_it_names():
    gates = {"first": "pump1", "rest": "pump2 & pump3"}
    mission = pumps(phases=[Phase("a", 10, "first"), Phase("b", 10, "rest")], gates=gates)
    assert mission.phases[0].components == ("pump1",)
    assert mission.reliability() == close(THREE)


def test_a_mode_of_a_type_stands_for_that_mode_of_each_component():
    modes = {"open": {"rate": 0.004}, "shut": {"rate": 0.006}}
    mission = pumps(phases=[Phase("run", 10, fails="all(pump[open])")], lifetime=None, modes=modes)
    assert mission.unreliability() == close((0.4 * (1 - R)) ** 3)


def test_a_component_or_a_gate_wins_over_a_type_of_its_name():
    kind = ComponentType("a", ["a", "b"], RATE)
    assert Mission([kind], [Phase("run", 10, "any(a) & b")]).reliability() == close(R**2)
    assert pumps("any(pump)", gates={"pump": "pump1 & pump2 & pump3"}).reliability() == close(THREE)


@pytest.mark.parametrize("name", ["all", "any", "standby", "true"])
def test_components_keep_the_names_that_became_words(name):
    mission = Mission([ComponentType("T", [name], RATE)], [Phase("run", 10, name)])
    assert mission.reliability() == close(R)
    assert mission.to_dict()["format"] == 1


@pytest.mark.parametrize("works", [True, "true", "TRUE"])
def test_a_phase_may_need_nothing(works):
    phases = [Phase("wait", 10, works), Phase("run", 10, "all(pump)")]
    assert pumps(phases=phases).reliability() == close(THREE)
    assert pumps(phases=phases, idle="running").reliability() == close(THREE**2)
    assert pumps(phases=phases).to_dict()["format"] == 2


def test_a_phase_is_resolved_anew_in_each_mission():
    three = pumps("all(pump)")
    assert pumps(phases=three.schedule, count=5).reliability() == close(R**5)


def test_passes_serve_without_the_gates_that_they_came_from():
    mission = pumps("feed", gates={"feed": "atleast(2, pump)"})
    copy = pmscore.from_dict(Mission(mission.types, mission.phases).to_dict())
    assert copy.reliability() == close(TWO)


def test_a_common_cause_may_name_a_type():
    mission = pumps(causes=[CommonCause("fire", ["pump"], RATE)])
    assert mission.reliability() == close(ONE * R)
    assert mission.to_dict()["common_causes"][0]["components"] == ["pump"]


def test_types_and_phases_are_looked_up_by_name():
    mission = pumps()
    assert (mission.type("pump").count, mission.phase("run").duration) == (3, 10)
    assert 'did you mean "pump"' in refusal(mission.type, "pmup")
    assert 'did you mean "run"' in refusal(mission.phase, "rnu")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"works": "atleast(2, pmup)"}, 'did you mean "pump"'),
        ({"works": "atleast(4, pump)"}, "asks for 4 of 3"),
        ({"phases": [{"name": "run", "duration": 1, "fails": False}]}, "write works = true"),
        ({"works": "any()"}, "expected a component"),
        ({"works": "pump & pump1"}, "atleast(k, pump)"),
        ({"needed": 4}, "needed is 4"),
        ({"needed": 0}, "needed must be"),
        ({"redundancy": "standby"}, "goes with needed"),
        *(({"count": n}, "count") for n in (-1, 2.5, True, "3", math.nan, math.inf, 10**400)),
        ({"mass": -1}, "mass"),
        ({"gates": {"unused": "pump9"}}, 'unknown component "pump9"'),
        ({"gates": {"unused": "pump1 &"}}, "gates.unused"),
        ({"gates": {"g": "g"}}, "loop"),
        ({"gates": {"pump1": "pump2"}}, "both a gate and a component"),
        ({"gates": {"g": "pump1[open]"}}, "only in fails"),
        ({"phases": [Phase("run", 1, diagram="s -- pump -- t")]}, "that is a type"),
        (
            {"gates": {"g": "pump1"}, "phases": [Phase("run", 1, "g", gates={"g": "pump2"})]},
            "under [gates] too",
        ),
    ],
)
def test_a_faulty_vote_is_refused(keys, words):
    assert words in refusal(pumps, **keys)


def test_an_unresolved_vote_cannot_be_passed_on_as_a_structure():
    structure = Phase("run", 1, "atleast(2, pump)").structure
    assert "give its text" in refusal(Phase, "other", 1, structure=structure)


def test_counts_that_add_up_past_the_limit_are_refused():
    more = {f"t{n}_": {"count": 100_000} for n in range(1000)}
    assert "limit of 1,000,000" in refusal(model, more=more)
