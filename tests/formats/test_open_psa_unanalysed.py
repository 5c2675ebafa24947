"""What a model holds beside its fault trees is named, or refused if it bears on the gate."""

import pytest

import pmscore
from tests.formats.files import refusal, warned, written
from tests.formats.trees import event, gate, group, house, tag
from tests.support import close

TRUE, FALSE = tag("constant", value="true"), tag("constant", value="false")
TREES = tag(
    "define-fault-tree",
    gate("top", tag("or", "a", "inner", tag("and", "b", "peak"))),
    gate("inner", tag("and", "m", "c"), role="private"),
    gate("other", tag("and", "x", "y", "night")),
    event("a", tag("parameter", name="p")),
    *(event(name, 0.5) for name in "bcxy"),
    group("G", "mn", 0.2, 0),
    *(house(name, "false") for name in ("peak", "night")),
    *(tag("define-parameter", 0.1, name=name) for name in "pq"),
    name="FT",
)


def chance(part, **options):
    name = written("model.xml", tag("opsa-mef", TREES, "\n".join(["<label/>", part])))
    return pmscore.load(name, top="top", **options).unreliability()


def event_tree(instruction):
    end = tag("initial-state", tag("block", instruction), tag("sequence", name="S"))
    return tag("define-event-tree", tag("define-sequence", name="S"), end, name="E")


def rule(instruction):
    return tag("define-rule", instruction, name="R")


def alignment(instruction):
    phase = tag("define-phase", instruction, name="P", **{"time-fraction": 1})
    return tag("define-alignment", phase, name="A")


def substitution(hypothesis, target=FALSE, *source):
    sources = [tag("source", *source)] if source else []
    parts = (tag("hypothesis", hypothesis), *sources, tag("target", target))
    return tag("define-substitution", *parts, name="S")


def sets(kind, name, value=TRUE):
    return tag(f"set-{kind}", value, name=name)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (event_tree(tag("collect-formula", tag("not", "top"))), "1 event tree"),
        (event_tree(sets("house-event", "night")), "1 event tree"),
        (event_tree(sets("house-event", "peak", FALSE)), "1 event tree"),
        (event_tree(sets("basic-event", "b", 0.9)), "1 event tree"),
        (rule(sets("parameter", "q", 0.9)) + rule(sets("gate", "other")), "2 rules"),
        (alignment(sets("house-event", "night")), "1 alignment"),
        (substitution(tag("atleast", "x", "y", min=2)), "1 substitution"),
        (substitution("x", "y", "x"), "1 substitution"),
        (tag("define-initiating-event", name="I"), "1 initiating event"),
        (tag("define-consequence-group", name="C"), "1 consequence group"),
        (tag("define-extern-function", name="f"), "1 extern function"),
    ],
)
def test_a_part_that_leaves_the_gate_alone_is_named(part, words):
    with warned(f'gate "top" is read; the rest was not analysed: {words}$'):
        assert chance(part) == close(1 - 0.9 * 0.9)


@pytest.mark.parametrize("holder", [event_tree, rule, alignment])
@pytest.mark.parametrize(
    ("instruction", "name"),
    [
        (sets("house-event", "peak"), "peak"),
        (sets("house-event", " FT.peak "), "peak"),
        (sets("gate", "top"), "top"),
        (sets("gate", "FT.inner"), "FT.inner"),
        (sets("gate", "inner"), "FT.inner"),
        (sets("basic-event", "c", 0.9), "c"),
        (sets("parameter", "p", 0.9), "p"),
    ],
)
def test_an_instruction_that_changes_the_gate_is_refused(holder, instruction, name):
    message = refusal(chance, holder(instruction))
    assert message.startswith("model.xml: line 2: ")
    assert f'changes "{name}", on which gate "top" depends' in message


@pytest.mark.parametrize("holder", [event_tree, alignment])
@pytest.mark.parametrize(("peak", "expected"), [(False, 0.19), (True, 1 - 0.81 * 0.5)])
def test_the_user_may_settle_a_house_event_that_instructions_set(holder, peak, expected):
    with warned("not analysed"):
        found = chance(holder(sets("house-event", "peak")), house_events={"peak": peak})
    assert found == close(expected)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (substitution(tag("and", "m", "c")), 'it names "m"'),
        (substitution(tag("and", "n", "x")), 'it names "n"'),
        (substitution("x", "y", "a"), 'it names "a"'),
        (substitution("x", "a"), 'it names "a"'),
        (substitution(tag("not", "x")), "with this <not>"),
        (substitution(TRUE), "with this <constant>"),
        (substitution(tag("atleast", "x", min=0)), "with this <atleast>"),
        (substitution("top"), "with this <event>"),
        (tag("define-substitution", name="S"), "it must have a <hypothesis>"),
    ],
)
def test_a_substitution_that_could_apply_is_refused(part, words):
    assert f'line 2: <define-substitution> "S" is not supported; {words}' in refusal(chance, part)
