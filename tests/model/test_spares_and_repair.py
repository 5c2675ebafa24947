"""How spares, repair and replacement are stated: what is read, refused and pointed out."""

import json
import tomllib

import networkx as nx
import numpy as np
import pytest

import pmscore
from pmscore import CommonCause, Cycle, Mission, Phase, weibull
from tests.model.missions import DYNAMIC, RATE, model, pumps, quietly, refusal

BUS = {"bus": {"count": 2, "lifetime": RATE}}
INVALID = json.loads((DYNAMIC / "invalid.json").read_text())


def standbys(formula):
    gates = [formula.gates[index] for index in sorted(formula.standbys)]
    return [(k, [sorted(formula.under([item])) for item in inputs]) for k, inputs in gates]


def test_a_standby_keeps_its_members_in_the_order_written():
    formula = model("standby(2, pump3, pump1 & bus1, pump2)", more=BUS).phases[0].structure
    assert standbys(formula) == [(2, [["pump3"], ["bus1", "pump1"], ["pump2"]])]
    assert formula.spares == {"pump2"}


def test_the_same_standby_named_twice_is_one():
    works = "standby(1, pump1 & bus1, pump2) & pump3 | standby(1, bus1 & pump1, pump2) & bus2"
    assert len(model(works, more=BUS).phases[0].structure.standbys) == 1


@pytest.mark.parametrize("gates", [{}, {"feed": "standby(1, pump)"}])
def test_a_fault_tree_that_names_a_standby_is_the_formula_of_what_works(gates):
    keys = {"needed": 1, "redundancy": "standby", "gates": gates, "more": BUS}
    name = "feed" if gates else "pump"
    tree = model(phases=[Phase("run", 10, fails=f"{name} | all(bus)")], **keys)
    assert tree.phases == model("standby(1, pump) & any(bus)", more=BUS).phases
    assert tree.phases != model("atleast(1, pump) & any(bus)", more=BUS).phases


@pytest.mark.parametrize(
    ("works", "waiting"),
    [
        ("standby(2, pump)", {"pump1", "pump2", "pump3"}),
        ("standby(3, pump)", set()),
        ("standby(1, pump) & any(pump)", set()),
        ("standby(1, pump1, pump2) | pump1", {"pump2"}),
        ("standby(1, pump1 & pump2) | pump3", {"pump1", "pump2"}),
    ],
)
def test_only_what_is_named_inside_standbys_alone_may_wait(works, waiting):
    assert model(works).waiting == waiting
    assert ("standby" in model(works).features) == bool(waiting)


@pytest.mark.parametrize(
    ("keys", "speed"),
    [({}, 0), ({"idle": "running"}, 1), ({"idle": 0.2}, 0.2), ({"idle": 0.2, "dormant": 0}, 0)],
)
def test_dormant_defaults_to_what_idle_says(keys, speed):
    assert model("standby(1, pump)", **keys).types[0].dormant_speed == speed


def test_replacement_comes_at_the_end_of_each_pass_of_a_phase_or_a_cycle():
    fly = Phase("fly", 1, "any(pump)", repeat=2, replace_failed=["pump2"])
    own = model(phases=[Cycle("month", [fly], 2, replace=["pump"]), Phase("end", 1, True)])
    assert [len(names) for names in own.replaced] == [0, 3, 0, 3, 0]
    assert own.replaced_if_failed == (*[{"pump2"}] * 4, set())
    assert own.features == {"replace": 'cycle "month"', "replace_failed": 'phase "fly"'}


def test_repair_goes_on_in_the_phases_and_cycles_that_are_named():
    phases = [Cycle("c", [Phase("a", 1, "any(pump)"), Phase("b", 1, True)], 2), Phase("z", 1, True)]
    for names, going in ((None, "11111"), (["c"], "11110"), (["b", "z"], "01011")):
        own = model(phases=phases, repair={"MTTR": 8}, repair_in=names)
        assert own.repairs_in(own.types[0]).tolist() == [digit == "1" for digit in going]
    assert own.types[0].repair == pmscore.exponential(mean=8)


SPARED = {"works": "standby(1, pump)"}
RENEWED = {"phases": [Phase("run", 1, "any(pump)", replace_failed=["pump2"])]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"works": "standby(0, pump)"}, "asks for 0 of 3"),
        ({"works": "standby(1, pump1, pump1)"}, "twice"),
        ({"works": "standby(1, pump) | standby(2, pump)"}, "two standbys"),
        ({"works": "standby(1, pump1, standby(1, pump1, pump2))"}, "two standbys"),
        (SPARED | {"lifetime": {"failure": 0.1}}, "fixed"),
        (SPARED | {"lifetime": None, "per_phase": {"run": {"failure": 0.1}}}, "fixed"),
        (SPARED | {"lifetime": None, "modes": {"a": RATE, "b": {"failure": 0.1}}}, "fixed"),
        ({"works": "standby(1, pump1 & pump2, pump3 & pump2)", "idle": "shielded"}, "shielded"),
        (SPARED | {"dormant": 1.5}, "dormant"),
        (SPARED | {"start_failure": -0.1}, "start_failure"),
        ({"repair": {"failure": 0.1}}, "the time that a repair takes"),
        (SPARED | {"lifetime": weibull(2, 9), "beta_factor": 0.1}, "while some wait"),
        ({"repair": 8}, "repair"),
        ({"repair_in": ["run"]}, "goes with repair"),
        ({"repair": RATE, "repair_in": []}, "repair_in is empty"),
        ({"repair": RATE, "lifetime": weibull(2, 9), "beta_factor": 0.1}, "not exponential"),
        (RENEWED | {"causes": [CommonCause("fire", ["pump"], weibull(2, 9))]}, 'strikes "pump2"'),
        (RENEWED | {"causes": [CommonCause("fire", ["pump"], {"failure": 0.1})]}, "exponential"),
    ],
)
def test_what_has_no_meaning_is_refused(keys, words):
    assert words in refusal(pumps, **keys)


def test_a_cause_of_any_distribution_may_strike_what_is_never_restored():
    causes = [CommonCause("fire", ["pump1", "pump3"], weibull(2, 9))]
    assert pumps(causes=causes, **RENEWED).common_causes == tuple(causes)


def test_a_start_failure_is_refused_where_the_spares_mode_matters():
    def mission(named):
        phases = [Phase("run", 1, "standby(1, pump)"), Phase("hold", 1, fails=f"{named}[leak]")]
        return pumps(phases=phases, lifetime=None, modes={"leak": RATE}, start_failure=0.1)

    assert 'mode of the spare "pump2"' in refusal(mission, "pump2")
    assert mission("pump1").warnings == ()


def test_other_lifetimes_meet_the_same_refusals():
    mission = pumps(**SPARED)
    assert "fixed" in refusal(mission.with_lifetimes, {"pump": {"failure": 0.1}})


@pytest.mark.parametrize("case", INVALID, ids=lambda case: case["fault"])
def test_a_faulty_file_is_refused_in_its_own_words(case):
    message = refusal(pmscore.from_dict, tomllib.loads(case["toml"]))
    assert [word for word in case["message_has"] if word not in message] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"works": "standby(3, pump)"}, "has no spare"),
        (SPARED | {"idle": "running"}, "changes nothing"),
        ({"works": "standby(1, pump) & any(pump)"}, "changes nothing"),
        ({"idle": 0.1}, r"idle = 0.1 has no effect.*standby"),
        ({"gates": {"spare": "pump1"}}, 'no phase uses gate "spare"'),
        ({"dormant": 0.1}, "dormant has no effect"),
        ({"start_failure": 0.1}, "start_failure has no effect"),
        ({"needed": 1, "redundancy": "standby"}, "bare name"),
    ],
)
def test_what_changes_nothing_is_pointed_out_and_kept_for_the_report(keys, words):
    with pytest.warns(pmscore.PmscoreWarning, match=words) as caught:
        mission = pumps(**keys)
    assert mission.warnings == tuple(str(item.message) for item in caught)


def test_a_hot_spare_that_may_not_start_does_change_something():
    assert pumps(**SPARED, idle="running", start_failure=0.1).warnings == ()


def test_a_readers_warning_is_kept_too(tmp_path):
    (tmp_path / "parts.csv").write_text("component,rate,colour\na,0.1,red\n")
    with pytest.warns(pmscore.PmscoreWarning, match="colour") as caught:
        mission = Mission(tmp_path / "parts.csv", [Phase("run", 1, "a")])
    assert mission.warnings == (str(caught[0].message),)


def test_each_type_says_whether_its_redundancy_is_active_or_standby():
    found = pmscore.load(DYNAMIC / "satellite.toml").redundancy()
    assert {name for name, words in found.items() if words == "active"} == {
        *("TTC", "BAT", "SA", "pyro")
    }
    assert found["RW"] == "warm standby (dormant factor 0.1)"
    assert found["OBC"].endswith('start failure 0.002); active in "launch", "deployment"')
    assert pumps(**SPARED).redundancy() == {"pump": "cold standby"}
    assert pumps("all(pump)").redundancy() == {}
    assert pumps(phases=[Phase("run", 1, fails="all(pump)")]).redundancy() == {"pump": "active"}


@pytest.mark.parametrize("seed", range(20))
def test_a_diagrams_component_is_redundant_unless_it_is_on_every_path(seed):
    rng = np.random.default_rng(seed)
    names = ["s", *"abcdef", "t"]
    graph = nx.path_graph(names, nx.DiGraph)
    graph.add_edges_from(rng.choice(names, 2, replace=False).tolist() for _ in range(4))
    types = {name: {"count": 1} for name in "abcdef"}
    diagram = ", ".join(f"{tail} -+ {head}" for tail, head in graph.edges)
    spared = {n for n in types if nx.has_path(nx.restricted_view(graph, [n], []), "s", "t")}
    assert Mission(types, [Phase("run", 1, diagram=diagram)]).redundancy().keys() == spared


@pytest.mark.parametrize(
    "keys",
    [
        {"idle": 0},
        {"idle": "running", "lifetime": None, "modes": {"stuck": {"failure": 0.1}}},
        {"idle": "running", "lifetime": None, "per_phase": {"run": RATE}},
    ],
)
def test_what_cannot_fail_while_idle_is_not_said_to(keys):
    phases = [Phase("wait", 50, True), Phase("run", 10, "any(pump)")]
    mission = quietly(pumps, phases=phases, **keys)
    assert mission.reliability() == pytest.approx(quietly(pumps, **keys).reliability())
    assert "can fail" not in mission.idle_assumptions()["pump"]
