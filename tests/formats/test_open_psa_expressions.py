"""Open-PSA's operations and distributions, against closed forms and SCRAM."""

import random
from math import e, exp, expm1

import pytest

import pmscore
from tests.formats.files import refusal, warned
from tests.formats.trees import SIX_DIGITS, TIME, event, gate, saves_whole, scram, tag, tree
from tests.support import close


def loaded(expression, **options):
    return pmscore.load(tree(gate("top", "a"), event("a", expression)), **options)


def flag(value):
    return tag("bool", value=str(value).lower())


CONSTANTS = [
    (tag("div", tag("pi"), 4), 0.7853981634),
    (tag("abs", -0.25), 0.25),
    (tag("acos", 0.9), 0.4510268118),
    (tag("asin", 0.5), 0.5235987756),
    (tag("atan", 1), 0.7853981634),
    (tag("cos", 1), 0.5403023059),
    (tag("sin", 1), 0.8414709848),
    (tag("tan", 0.5), 0.5463024898),
    (tag("sub", tag("cosh", 1), 1), 0.5430806348),
    (tag("sinh", 0.5), 0.5210953055),
    (tag("tanh", 1), 0.7615941560),
    (tag("log10", 2), 0.3010299957),
    (tag("log", 2), 0.6931471806),
    (tag("div", tag("mod", 17, 5), 10), 0.2),
    (tag("div", tag("mod", -17, 5), -10), 0.2),
    (tag("div", tag("ceil", 2.1), tag("floor", 8.9)), 0.375),
    (tag("mean", 0.1, 0.2, 0.6), 0.3),
    (tag("sub", 1, 0.5, 0.2), 0.3),
    (tag("min", tag("max", 0.1, 0.3), tag("sqrt", 0.25), tag("pow", 2, -1)), 0.3),
    (tag("mul", tag("gt", 2, 1), 0.3), 0.3),
    (
        tag("switch", tag("case", flag(False), 0.1), *[tag("case", 2, p) for p in (0.2, 0.3)], 1),
        0.2,
    ),
    (tag("switch", tag("case", flag(False), 0.1), 0.4), 0.4),
    (tag("GLM", 0.1, 0.002, 0.008, 100), 0.2 - 0.1 / e),
    (tag("GLM", 0.1, 0.01, 0, 100), 1 - 0.9 / e),
]


@pytest.mark.parametrize(("expression", "expected"), CONSTANTS)
def test_operations_on_constants(expression, expected):
    # SCRAM wants an operation's whole range to lie between 0 and 1.
    assert loaded(tag("min", 1, tag("max", 0, expression))).unreliability() == close(expected, 1e-9)
    assert scram("tree.xml") == close(expected, SIX_DIGITS)


def random_condition(rng, depth):
    if not depth:
        kind = rng.choice(["eq", "df", "lt", "gt", "leq", "geq"])
        return tag(kind, rng.randint(1, 2), rng.randint(1, 2))
    kind = rng.choice(["and", "or", "not"])
    return tag(kind, *(random_condition(rng, depth - 1) for _ in range(1 if kind == "not" else 2)))


def random_probability(rng, depth):
    if not depth:
        return round(rng.uniform(0.1, 0.9), 3)
    kind = rng.choice(["mul", "mean", "min", "max", "pow", "sqrt", "ite", "ite", "switch"])
    one, other = (random_probability(rng, depth - 1) for _ in range(2))
    condition = random_condition(rng, rng.randint(0, 2))
    special = {
        "sqrt": [one],
        "ite": [condition, one, other],
        "switch": [tag("case", condition, one), other],
    }
    return tag(kind, *special.get(kind, [one, other]))


@pytest.mark.parametrize("seed", range(20))
def test_generated_expressions_agree_with_scram(seed):
    found = loaded(random_probability(random.Random(seed), 4)).unreliability()
    assert found == close(scram("tree.xml"), SIX_DIGITS)


def test_only_the_chosen_branch_is_worked_out():
    assert loaded(tag("ite", tag("gt", 0, 0), tag("div", 1, 0), 0.3)).unreliability() == close(0.3)


def one_minus(survival):
    return tag("sub", 1, survival)


DECAY = tag("exp", tag("mul", -0.002, TIME))
HALF = tag("exp", tag("mul", -0.001, TIME))
SPELLINGS = [
    one_minus(DECAY),
    one_minus(tag("exp", tag("neg", tag("mul", 0.002, TIME)))),
    one_minus(tag("exp", tag("mul", TIME, -1, 0.002))),
    one_minus(tag("exp", tag("div", tag("neg", TIME), 500))),
    one_minus(tag("exp", tag("sub", 0, tag("mul", 0.0015, TIME), tag("mul", TIME, 0.0005)))),
    one_minus(tag("pow", tag("exp", 1), tag("mul", -0.002, TIME))),
    one_minus(tag("pow", tag("exp", -0.002), TIME)),
    one_minus(tag("div", 1, tag("exp", tag("mul", 0.002, TIME)))),
    one_minus(tag("mul", HALF, HALF)),
    one_minus(tag("pow", HALF, 2)),
    one_minus(tag("mul", HALF, one_minus(tag("exponential", 0.001, TIME)))),
    tag("add", tag("neg", DECAY), 1),
    tag("neg", tag("sub", DECAY, 1)),
    tag("ite", flag(True), one_minus(DECAY), 0.5),
    tag("GLM", 0, 0.002, 0, TIME),
]


@pytest.mark.parametrize("expression", SPELLINGS)
def test_an_exponential_is_known_however_it_is_written(expression):
    mission = loaded(expression, mission_time=500)
    assert mission.types[0].lifetime.to_dict() == {"dist": "exponential", "rate": close(0.002)}
    assert mission.unreliability() == close(scram("tree.xml", "--mission-time", 500), SIX_DIGITS)


@pytest.mark.parametrize("time", [TIME, 8760])
def test_a_rare_failure_that_is_written_out_keeps_its_digits(time):
    found = loaded(one_minus(tag("exp", tag("mul", -1e-20, time)))).unreliability()
    assert found == close(8.76e-17)


GLM = tag("GLM", 0.1, 0.002, 0, TIME)


@pytest.mark.parametrize(
    "expression",
    [GLM, one_minus(tag("mul", 0.9, DECAY)), tag("add", 0.1, tag("mul", 0.9, one_minus(DECAY)))],
)
def test_a_glm_fails_on_demand_and_then_at_its_rate(expression):
    mission = loaded(expression, mission_time=500)
    assert mission.unreliability(100) == close(1 - 0.9 * exp(-0.2))
    assert mission.unreliability() == close(scram("tree.xml", "--mission-time", 500), SIX_DIGITS)
    saves_whole(mission)


def test_a_glms_demand_follows_the_rule_for_constants():
    name = tree(gate("top", "a"), event("a", GLM))
    phases = [{"name": phase, "duration": "1 day", "file": name} for phase in "xy"]

    def mission(**rule):
        return pmscore.from_dict({"time_unit": "days", "phases": phases, "fault_trees": rule})

    with warned('constant probability of "a" is met again'):
        mission()
    assert mission(constants="each").reliability() == close(0.81 * exp(-0.096))
    assert "split it into two events" in refusal(mission, constants="once")


def test_a_glm_with_no_rate_is_its_demand():
    assert loaded(tag("GLM", 0.1, 0, 0, TIME)).unreliability() == close(0.1)
    assert loaded(tag("GLM", 1e-18, 1e-20, 0, TIME)).unreliability() == close(-expm1(-8.86e-17))


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (DECAY, "not as 1 - exp(-rate * time)"),
        (tag("mul", 0.5, one_minus(DECAY)), "not as 1 - exp"),
        (one_minus(tag("mul", 2, DECAY)), "not as 1 - exp"),
        (one_minus(tag("exp", tag("mul", 0.002, TIME))), "not as 1 - exp"),
        (one_minus(tag("mul", TIME, DECAY)), "not as 1 - exp"),
        (tag("mul", one_minus(DECAY), one_minus(DECAY)), "not as 1 - exp"),
        (one_minus(tag("exp", tag("mul", -1, TIME, TIME))), "<exp> is not supported"),
        (tag("mul", 0.5, tag("Weibull", 9, 2, 0, TIME)), "<mul> is not supported"),
        (tag("min", 0.5, one_minus(DECAY)), "<min> is not supported"),
        (tag("ite", tag("lt", TIME, 10), 0.1, 0.2), "<lt> is not supported"),
        (tag("ite", TIME, 0.1, 0.2), "its condition depends on time"),
        (tag("ite", 1, 0.1), "<ite> takes a condition"),
        (tag("switch", tag("case", 1, 0.1)), "<case> is not supported"),
        (tag("switch", 0.1, 0.2), "<switch> takes <case> pairs"),
        (tag("exponential", 0.1, tag("sub", TIME, 5)), "a multiple of the mission time"),
        (tag("GLM", 2, 0.1, 0, TIME), "from 0 to 1, not 2"),
        (tag("GLM", 0.1, 0.1, TIME), "<GLM> takes a probability on demand"),
        (tag("mod", 0.5, 0.3), "whole numbers"),
        (tag("mod", 1, 0), "<mod> has no value"),
        (tag("acos", 2), "<acos> has no value"),
        (tag("and"), "<and> has no value"),
        (tag("ite", tag("test-initiating-event", name="I"), 0.1, 0.2), "through an event tree"),
        (tag("extern-function", name="f"), "no other code is run"),
    ],
)
def test_other_expressions_are_refused_by_line(expression, words):
    message = refusal(loaded, expression)
    assert message.startswith("tree.xml: line 3: ")
    assert words in message


def test_attributes_are_trimmed():
    rate = tag("define-parameter", tag("float", value=" 0.1 "), name=" p ", unit=" float ")
    use = tag("parameter", name="p ", unit="float ")
    top = gate("top", tag("event", name=" a", type=" basic-event "))
    mission = pmscore.load(tree(top, event("a ", use, role=" private "), rate))
    assert (mission.phases[0].components, mission.unreliability()) == (("FT.a",), close(0.1))
