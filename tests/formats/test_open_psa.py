"""Each construct of Open-PSA against a closed form, a truth table or SCRAM, and each refusal."""

import random
from itertools import product
from math import exp, expm1, prod

import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.files import refusal, warned, written
from tests.formats.trees import (
    SIX_DIGITS,
    TIME,
    event,
    gate,
    group,
    house,
    saves_whole,
    scram,
    tag,
    tree,
)
from tests.support import close

ABC = (event("a", 0.1), event("b", 0.2), event("c", 0.3))
HOUSES = (house("on", "true"), house("off", "false"))
TOP = gate("top", tag("or", "a", "b"))


def chance(*definitions, **options):
    return pmscore.load(tree(*definitions), **options).unreliability()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a", 0.1),
        (tag("and", "a", "b"), 0.02),
        (tag("or", "a", "b"), 0.28),
        (tag("atleast", "a", "b", "c", min=2), 0.02 + 0.03 + 0.06 - 2 * 0.006),
        (tag("atleast", "a", "a", "b", min=2), 0.1),
        (tag("or", tag("and", "a", "b"), tag("and", "a", "c")), 0.1 * 0.44),
        (tag("or", "a", tag("and", "b", "off")), 0.1),
        (tag("atleast", "a", "b", "on", min=2), 0.28),
        (tag("and", "a", tag("constant", value="true")), 0.1),
        (tag("and", "a", tag("not", "off")), 0.1),
        (tag("or", "a", tag("and", "off", tag("xor", "b", "c"))), 0.1),
        (tag("not", tag("nor", "a", "b")), 0.28),
        (tag("imply", "on", "b"), 0.2),
    ],
)
def test_formulas(formula, expected):
    assert chance(gate("top", formula), *ABC, *HOUSES) == close(expected)


CONNECTIVES = {
    "and": (3, all),
    "or": (3, any),
    "atleast": (3, lambda v: sum(v) >= 2),
    "not": (1, lambda v: not v[0]),
    "nand": (2, lambda v: not all(v)),
    "nor": (2, lambda v: not any(v)),
    "xor": (2, lambda v: v[0] != v[1]),
    "iff": (2, lambda v: v[0] == v[1]),
    "imply": (2, lambda v: v[1] or not v[0]),
}


def random_formula(rng, depth):
    if not depth or rng.random() < 0.2:
        name = rng.choice(["a", "b", "c", "on", "off"])
        return name, lambda state: state[name]
    kind = rng.choice(list(CONNECTIVES))
    size, rule = CONNECTIVES[kind]
    texts, parts = zip(*(random_formula(rng, depth - 1) for _ in range(size)), strict=True)
    text = tag(kind, *texts, **({"min": 2} if kind == "atleast" else {}))
    return text, lambda state: rule([part(state) for part in parts])


def test_any_formula_with_negations_matches_its_truth_table_or_is_refused():
    rng, read = random.Random(1), 0
    for _ in range(400):
        text, fails = random_formula(rng, 3)
        try:
            found = chance(gate("top", text), *ABC, *HOUSES)
        except pmscore.ModelError as error:
            assert "non-coherent" in str(error) or "is always" in str(error)
            continue
        expected = sum(
            prod(p if down else 1 - p for p, down in zip((0.1, 0.2, 0.3), state, strict=True))
            for state in product([False, True], repeat=3)
            if fails(dict(zip("abc", state, strict=True), on=True, off=False))
        )
        assert found == close(expected)
        read += 1
    assert read > 80


RATE = tag("parameter", name="rate")
LAWS = [
    (tag("exponential", 1e-4, TIME), -expm1(-0.05)),
    (tag("exponential", RATE, TIME), -expm1(-0.1)),
    (tag("exponential", tag("div", tag("mul", RATE, 6), tag("add", 1, 2)), TIME), -expm1(-0.2)),
    (tag("exponential", RATE, tag("mul", 0.25, TIME)), -expm1(-0.025)),
    (tag("exponential", 1e-20, TIME), 5e-18),
    (tag("Weibull", 1000, 2, 0, TIME), -expm1(-0.25)),
    (tag("Weibull", 1000, 2, 200, TIME), -expm1(-0.09)),
    (tag("Weibull", 1000, 2, 200, tag("mul", 2, TIME)), -expm1(-0.64)),
    (tag("Weibull", 1000, 2, 600, TIME), 0),
]


def one_event(law):
    rate = tag("define-parameter", 2e-4, name="rate", unit="hours-1")
    return tree(gate("top", "a"), event("a", law), rate)


@pytest.mark.parametrize(("law", "expected"), LAWS)
def test_laws_over_a_set_mission_time(law, expected):
    mission = pmscore.load(one_event(law), mission_time=500)
    assert mission.unreliability() == close(expected)
    saves_whole(mission)


@pytest.mark.parametrize(("law", "expected"), [row for row in LAWS if row[1] > 1e-10])
def test_scram_reads_those_laws_alike(law, expected):
    assert scram(one_event(law), "--mission-time", 500) == close(expected, SIX_DIGITS)


def test_the_mission_time_is_a_year_unless_it_is_set():
    name = one_event(tag("exponential", RATE, TIME))
    assert pmscore.load(name).reliability() == close(exp(-2e-4 * 8760))
    assert pmscore.load(name, mission_time="2 days").reliability() == close(exp(-2e-4 * 48))


def test_a_law_at_a_time_of_its_own_is_a_constant():
    name = one_event(tag("exponential", RATE, 24))
    with warned("no event depends on the mission time"):
        assert pmscore.load(name, mission_time=5).reliability() == close(exp(-2e-4 * 24))


@pytest.mark.parametrize(
    "deviate",
    [
        tag("uniform-deviate", 0.1, 0.3),
        tag("normal-deviate", 0.2, 0.01),
        tag("lognormal-deviate", 0.002, 3, 0.95),
        tag("lognormal-deviate", -7, 0.5),
        tag("gamma-deviate", 2, 0.01),
        tag("beta-deviate", 2, 30),
    ],
)
def test_a_deviate_is_an_uncertain_parameter_with_scrams_mean(deviate):
    name = one_event(deviate)
    mission, known = pmscore.load(name), pmscore.load(name, deviates="mean")
    assert (len(mission.uncertain), known.uncertain) == (1, ())
    assert [mission.unreliability(), known.unreliability()] == close([scram(name)] * 2, SIX_DIGITS)


VOTE = gate("top", tag("atleast", "a", "b", "c", min=2))


def vote_with_cause(total, beta):
    alone = (1 - beta) * total
    return beta * total + (1 - beta * total) * (3 * alone**2 - 2 * alone**3)


@pytest.mark.parametrize(
    ("law", "total", "beta"),
    [
        *((0.1, 0.1, beta) for beta in (0.2, 0, 1)),
        (tag("exponential", 1e-7, TIME), -expm1(-8.76e-4), 0.2),
        (tag("Weibull", 876_000, 2, 0, TIME), -expm1(-1e-4), 0.2),
    ],
)
def test_a_beta_factor_group(law, total, beta):
    found = chance(VOTE, group("G", "abc", law, beta))
    assert found == close(vote_with_cause(total, beta))
    assert found == close(scram("tree.xml"), SIX_DIGITS)


def test_a_group_that_often_fails_matches_at_the_end_and_says_so():
    with warned("matched at the mission's end"):
        found = chance(VOTE, group("G", "abc", tag("exponential", 1e-4, TIME), 0.2))
    assert found == close(vote_with_cause(-expm1(-0.876), 0.2))


def test_private_names_are_kept_apart():
    def train(name, value):
        inside = (gate("lost", tag("and", "a", "b", "c")), event("c", value))
        pumps = group("pumps", "ab", 0.5, 0.2)
        return tag("define-component", *inside, pumps, name=name, role="private")

    top = gate("top", tag("and", "A.lost", "FT.B.lost"))
    pair = 0.1 + 0.9 * 0.4**2
    assert chance(top, train("A", 0.1), train("B", 0.3)) == close(pair * 0.1 * pair * 0.3)


def test_a_private_name_hides_a_public_one_as_in_scram():
    inner = tag("define-component", gate("g", "a"), event("a", 0.5), name="C", role="private")
    assert chance(gate("top", tag("and", "a", "C.g")), inner, *ABC) == close(0.05)
    assert scram("tree.xml") == close(0.05, SIX_DIGITS)


def test_one_of_several_tops_is_picked_by_name():
    both = (TOP, gate("other", "c"), *ABC)
    assert '2 top gates: "top", "other"' in refusal(chance, *both)
    assert chance(*both, top="other") == close(0.3)
    assert 'did you mean "other"' in refusal(chance, *both, top="othr")


def test_events_may_be_in_another_file():
    written("data.xml", tag("opsa-mef", tag("model-data", *ABC)))
    assert 'line 2: event "a" is not defined' in refusal(chance, TOP)
    assert chance(TOP, include="data.xml") == close(0.28)


def test_a_long_chain_of_gates_needs_no_recursion():
    chain = [gate(f"g{i}", tag("and", "a", f"g{i + 1}")) for i in range(3000)]
    assert chance(*chain, gate("g3000", "b"), *ABC) == close(0.02)


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (gate("top", tag("and", "a", tag("not", "b"))), "<not> makes the tree non-coherent"),
        *((gate("top", tag(k, "a", "b")), f"<{k}> makes") for k in list(CONNECTIVES)[4:]),
        (gate("top", tag("cardinality", "a", "b", min=1, max=1)), "<cardinality> is not supp"),
        (gate("top", tag("atleast", "a", "b", min=1, max=1)), '"max" is not supported'),
        (gate("top", tag("event", name="a", negated="true")), '"negated" is not supported'),
        (gate("top", tag("event", tag("not"), name="a")), "<not> is not supported"),
        (gate("top", tag("atleast", "a", "b", min=3)), "<atleast> asks for 3 of 2"),
        (gate("top", tag("atleast", "a", "b")), "<atleast> has no min"),
        (gate("top", tag("and")), "<and> cannot take 0"),
        (gate("top", tag("or", "a", "top")), 'gate "top" depends on itself'),
        (gate("top", tag("gate", name="a")), '"a" is used as a gate'),
        (gate("top", tag("house-event", name="x")), 'unknown house-event "x"'),
        (gate("top", tag("constant", value="false")), 'gate "top" is always false'),
        (tag("define-gate", "a", "b", name="top"), 'gate "top" has a second definition'),
        (tag("define-gate", name="top"), 'gate "top" has no formula'),
        (event("a", 0.5), '"a" is defined before, at tree.xml: line 2'),
        (tag("define-gates", name="E"), '<define-gates> "E" is not supported'),
        ("<define-gate name=top/>", "this is not valid XML"),
    ],
)
def test_other_logic_is_refused_by_name_and_line(definition, words):
    assert refusal(chance, *ABC, definition).startswith(f"tree.xml: line 5: {words}")


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (event("a", tag("GLM", 0.1, 1e-3, 0.1, TIME)), "<GLM> is not supported"),
        (event("a", tag("periodic-test", 1e-3, 720, 0, TIME)), "<periodic-test> is not supported"),
        (event("a", tag("histogram", 0)), "<histogram> is not supported"),
        (event("a", 1.5), "from 0 to 1, not 1.5"),
        (event("a", tag("float", value="0,1")), '"0,1" is not a finite number'),
        (event("a", tag("float", value="0.1", factor="2")), '"factor" is not supported'),
        (event("a", tag("mul", 1e-5, TIME)), "use <exponential>"),
        (event("a", tag("sin", TIME)), "<sin> is not supported"),
        (event("a", tag("div", 1, 0)), "<div> has no value"),
        (event("a", tag("exponential", 1e-3)), "takes a rate and a time"),
        (event("a", tag("exponential", -1, TIME)), "negative"),
        (event("a", RATE), 'unknown parameter "rate"'),
        (event("a", RATE) + tag("define-parameter", RATE, name="rate"), "depends on itself"),
        (event("a", RATE) + tag("define-parameter", 1, name="rate", unit="fit"), 'unit "fit"'),
        (group("G", "ac", 0.1, 0.1, "mgl"), 'did you mean "MGL"'),
        (group("G", "ac", 0.1, 1.1), "from 0 to 1"),
        (group("G", "ac", 0.1, 0.1) + group("G", "de", 0.1, 0.1), 'group "G" is defined before'),
    ],
)
def test_other_laws_are_refused_by_name_and_line(definition, words):
    message = refusal(chance, TOP, event("b", 0.2), definition)
    assert message.startswith("tree.xml: line 4: ")
    assert words in message


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16", "windows-1252", "UTF-8"])
def test_a_declared_encoding_labels_and_namespaces(encoding):
    top = tag("define-gate", "<label>Heiß &amp; trocken</label>", "Kühler", name="top")
    body = tag("define-fault-tree", top, event("Kühler", 0.1), name="FT")
    start = f'<?xml version="1.0" encoding="{encoding}"?>\r\n<!DOCTYPE opsa-mef>'
    content = start + tag("opsa-mef", body, xmlns="urn:example")
    mission = pmscore.load(written("tree.XML", content.encode(encoding)))
    assert (mission.phases[0].components, mission.unreliability()) == (("Kühler",), close(0.1))


def switched(b=None, **keys):
    """a matters throughout, and b only in the phases of 10 and 30 hours."""
    tree(
        gate("top", tag("or", "a", tag("and", "b", tag("not", "resting")))),
        house("resting", "false"),
        event("a", tag("exponential", 1e-3, TIME)),
        event("b", b or tag("exponential", 1e-2, TIME)),
    )
    phases = [
        {"name": "first", "duration": "10 h", "file": "tree.xml"},
        {"name": "rest", "duration": "20 h", "file": "tree.xml", "house_events": {"resting": True}},
        {"name": "last", "duration": "30 h", "file": "tree.xml", "top": "top"},
    ]
    return pmscore.from_dict({"time_unit": "h", "phases": phases} | keys)


PAUSED, RUNNING = {"fault_trees": {"idle": "paused"}}, {"fault_trees": {"idle": "running"}}


@pytest.mark.parametrize(
    ("keys", "survives"),
    [
        (PAUSED, exp(-0.4)),
        (RUNNING, exp(-0.6)),
        (RUNNING | {"time_unit": "days"}, exp(-0.6)),
        ({"types": {"b": {"idle": "running"}}}, exp(-0.6)),
        ({"types": {"b": {"idle": "paused"}}}, exp(-0.4)),
        (RUNNING | {"types": {"b": {"idle": "paused"}}}, exp(-0.4)),
        ({"types": {"B": {"components": ["b"], "lifetime": pmscore.exponential(0.1)}}}, exp(-4)),
        ({"b": 0.1, "fault_trees": {"constants": "each"}}, 0.81),
        ({"b": 0.1, "fault_trees": {"constants": "once"}}, 0.9),
    ],
)
def test_house_events_are_set_for_each_phase(keys, survives):
    assert switched(**keys).reliability() == close(exp(-0.06) * survives)


def test_what_a_tree_cannot_say_of_several_phases_is_pointed_out():
    with warned('"b" cannot fail while no tree uses it'):
        switched()
    with warned('constant probability of "b" is met again'):
        switched(b=0.1)


def test_two_trees_may_not_give_one_event_two_laws():
    files = [tree(TOP, *ABC), tree(gate("top", "a"), event("a", 0.5), name="other.xml")]
    phases = [{"name": name, "duration": 1, "file": name} for name in files]
    message = refusal(pmscore.from_dict, {"phases": phases})
    assert 'other.xml: line 3: "a" has another distribution at tree.xml: line 3' in message


@pytest.mark.parametrize(
    ("houses", "words"),
    [({"of": True}, 'did you mean "off"'), ({"on": "maybe"}, "true or false"), ({"a": 1}, '"a"')],
)
def test_a_wrong_house_event_is_refused(houses, words):
    assert words in refusal(chance, TOP, *ABC, *HOUSES, house_events=houses)


@pytest.mark.parametrize("name", ["m.toml", "m.xlsx"])
def test_the_command_converts_a_tree_with_its_options(name):
    formula = tag("or", "a", tag("and", "off", "x"))
    tree(gate("one", formula), TOP, event("x", tag("exponential", 0.01, TIME)), *ABC, *HOUSES)
    flags = ["--top-gate", "one", "--house-event", "off=true", "--mission-time", "1 day"]
    assert main(["convert", "tree.xml", name, *flags]) == 0
    assert pmscore.load(name).reliability() == close(0.9 * exp(-0.24))
