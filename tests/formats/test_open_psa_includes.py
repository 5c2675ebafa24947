"""An Open-PSA model in several files: what is followed, and what never is."""

import os
from pathlib import Path

import pytest

import pmscore
from pmscore.formats.open_psa import includes
from tests.formats.files import refusal, warned, written
from tests.formats.trees import SIX_DIGITS, event, gate, scram, tag, tree
from tests.support import close

TOP = gate("top", tag("or", "a", "b"))
A, B = event("a", 0.1), event("b", 0.2)
DATA = tag("model-data", A, B)
ALL = "xpointer(/opsa-mef/*)"


def xi(href, *content, **attributes):
    space = {"xmlns:xi": "http://www.w3.org/2001/XInclude"}
    return tag("xi:include", *content, href=href, **attributes, **space)


def model(*parts, name="model.xml"):
    return written(name, tag("opsa-mef", tag("define-fault-tree", TOP, name="FT"), *parts))


def chance(name, **options):
    return pmscore.load(name, **options).unreliability()


@pytest.mark.parametrize(
    ("content", "pointer"),
    [
        (DATA, None),
        (tag("opsa-mef", DATA), ALL),
        (tag("opsa-mef", DATA, tag("model-data", A)), "element(/1/1)"),
        (tag("opsa-mef", tag("model-data", A), DATA), "xpointer(/opsa-mef/model-data[2])"),
    ],
)
@pytest.mark.parametrize("given", [[], ["data.xml"]])
def test_xinclude_is_followed_as_in_scram(content, pointer, given):
    written("data.xml", content)
    name = model(xi("data.xml", **({"xpointer": pointer} if pointer else {})))
    if given and content.count('name="a"') > 1:  # the rest of the named file is read as well
        assert '"a" is defined before' in refusal(chance, name, include=given)
        return
    assert chance(name, include=given) == close(0.28)
    assert scram(name) == close(0.28, SIX_DIGITS)


@pytest.mark.parametrize("include", [xi("data.xml"), tag("include", file="data.xml")])
@pytest.mark.parametrize("given", [[], ["data.xml", "./data.xml", "tree.xml"]])
def test_a_whole_model_is_included_anywhere_and_counts_once(include, given):
    written("data.xml", tag("opsa-mef", tag("label", "<b/>"), DATA))
    assert chance(tree(TOP, include, include), include=given) == close(0.28)


def test_a_named_file_counts_once_with_all_that_it_includes():
    written("data.xml", DATA)
    written("middle.xml", tag("opsa-mef", xi("data.xml")))
    name = tree(TOP, xi("middle.xml"))
    assert chance(name, include=["data.xml", "middle.xml"]) == close(0.28)


def test_an_include_is_relative_to_its_own_file_and_may_be_part_of_an_expression():
    os.makedirs("plant/more data")
    written("plant/value.xml", tag("float", value=0.1))
    both = [event(name, xi("../value.xml")) for name in "ab"]
    written("plant/more data/events.xml", tag("model-data", *both))
    for href in ("more%20data/events.xml", "more data\\events.xml"):
        assert chance(model(xi(href), name="plant/model.xml")) == close(0.19)


def test_a_pointer_picks_by_name():
    written("data.xml", tag("model-data", A, event("b", 0.9)))
    pointer = "xpointer(/model-data/define-basic-event[@name='a'])"
    assert chance(tree(TOP, B, xi("data.xml", xpointer=pointer))) == close(0.28)


def test_one_file_in_two_private_components_defines_two_trains():
    written("train.xml", tag("opsa-mef", gate("lost", tag("or", "a", "b")), A, B))
    trains = [tag("define-component", xi("train.xml"), name=n, role="private") for n in "XY"]
    assert chance(tree(gate("top", tag("and", "X.lost", "Y.lost")), *trains)) == close(0.28**2)


def test_a_fallback_stands_in_for_a_missing_file_only():
    name = model(xi("data.xml", tag("xi:fallback", tag("model-data", A, event("b", 0.1)))))
    with warned("its <fallback> is read"):
        assert chance(name) == close(0.19)
    written("data.xml", DATA)
    assert chance(name) == close(0.28)


@pytest.mark.parametrize("href", ["../data.xml", "%2e%2e/data.xml", "../plant2/x.xml", "whole"])
def test_a_file_outside_the_folder_is_not_read(href):
    os.mkdir("plant")
    written("data.xml", DATA)
    href = Path("data.xml").resolve().as_posix() if href == "whole" else href
    assert "outside the model's folder" in refusal(chance, model(xi(href), name="plant/m.xml"))


def test_a_file_outside_the_folder_is_read_once_the_user_names_it():
    os.mkdir("plant")
    written("data.xml", DATA)
    name = model(xi("../data.xml"), name="plant/m.xml")
    assert chance(name, include="../data.xml") == close(0.28)


@pytest.mark.parametrize(("target", "href"), [("../data.xml", "link"), ("..", "link/data.xml")])
def test_a_symbolic_link_is_no_way_out(target, href):
    os.mkdir("plant")
    written("data.xml", DATA)
    try:
        os.symlink(target, "plant/link")
    except OSError:
        pytest.skip("this user cannot make symbolic links")
    assert "outside the model's folder" in refusal(chance, model(xi(href), name="plant/m.xml"))


@pytest.mark.parametrize(
    ("include", "words"),
    [
        (xi("https://example.invalid/data.xml"), "nothing is fetched"),
        (xi("file:data.xml"), "nothing is fetched"),
        (xi("\\\\example.invalid\\data.xml"), "nothing is fetched"),
        (xi("dta.xml"), 'no such file (did you mean "data.xml"'),
        (xi("."), "is not a plain file"),
        (xi(""), "has no href"),
        (xi("model.xml"), "includes itself"),
        (xi("back.xml"), "includes itself"),
        (xi("data.xml", parse="text"), "only XML"),
        (xi("data.xml", **{"xml:base": "old/"}), "xml:base"),
        (xi("data.xml", xpointer=ALL), "finds nothing"),
        (xi("data.xml", xpointer="xpointer(//model-data)"), "is not supported"),
        (xi("data.xml", A), "cannot hold <define-basic-event>"),
    ],
)
def test_other_includes_are_refused_by_line(include, words):
    written("data.xml", DATA)
    written("back.xml", tag("opsa-mef", xi("model.xml")))
    message = refusal(chance, model(include))
    assert message.startswith("model.xml: line 1: ")
    assert words in message


def test_a_fault_in_an_included_file_is_placed_there():
    written("data.xml", "<model-data>\n" + A + "\n" + event("b", 2) + "</model-data>")
    assert "data.xml: line 3: a probability" in refusal(chance, model(xi("data.xml")))


@pytest.mark.parametrize(("times", "files", "words"), [(2, 40, "elements"), (1, 60, "50 deep")])
def test_includes_cannot_grow_without_bound(times, files, words, monkeypatch):
    monkeypatch.setattr(includes, "MAX_ELEMENTS", 10_000)
    for i in range(files):
        written(f"{i}.xml", tag("model-data", *[xi(f"{i + 1}.xml")] * times))
    written(f"{files}.xml", DATA)
    with pytest.raises(pmscore.LimitError, match=words):
        chance(model(xi("0.xml")))
