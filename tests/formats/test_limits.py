"""Huge, deep and expanding files are refused by their stated limit, before they are read."""

import zipfile

import pytest

import pmscore
from pmscore.formats.tables import sheets
from tests.formats.files import one_phase, refusal, workbook, written
from tests.formats.trees import event, gate, tag, tree
from tests.support import close

SHEET = "xl/worksheets/sheet1.xml"


def over(words):
    return pytest.raises(pmscore.LimitError, match=words)


def with_part(part, change):
    """A small parts list, with one part of its archive changed."""
    name = workbook("small.xlsx", Parts=[["component", "rate"], ["a", 0.1]])
    with (
        zipfile.ZipFile(name) as source,
        zipfile.ZipFile("parts.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for item in source.namelist():
            copy.writestr(item, change(source.read(item)) if item == part else source.read(item))
    return "parts.xlsx"


def with_rows(rows):
    return with_part(SHEET, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


@pytest.mark.parametrize("name", ["m.toml", "m.json", "m.xlsx", "m.xml", "m.csv", "m.gml"])
def test_a_huge_file(name):
    with open(name, "wb") as file:
        file.truncate(64 * 2**20 + 1)
    with over(f"{name}: the file is over the limit of 64 MiB"):
        pmscore.load(name)


@pytest.mark.parametrize(
    ("header", "row", "count", "words"),
    [
        (1, 1, 500_200, "500,000 rows"),
        (100, 100, 100_001, "10,000,000 cells"),
        (10_000, 0, 1001, "10,000,000 cells"),
        (20_000, 1, 1, "16,384 columns"),
    ],
)
def test_a_huge_table(header, row, count, words):
    with over(f"parts.csv: it has over {words}"):
        one_phase(f"component{',' * header}\n" + f"a{',' * row}\n" * count)


@pytest.mark.parametrize(
    ("piece", "count", "words"),
    [
        (b'<row ht="9"><c><v>1</v></c></row>', 500_200, "500,000 rows"),
        (b"<c/>", 10_000_001, "10,000,000 XML elements"),
        (b'<row><c r="XFD9"/></row>', 700, "10,000,000 cells"),
        (b" " * 2**20, 129, "128 MiB of content"),
    ],
    ids=["rows", "cells", "width", "unpacked"],
)
def test_a_huge_sheet_is_refused_before_it_is_opened(piece, count, words, monkeypatch):
    monkeypatch.delattr(sheets.Workbook, "_opened")
    with over(words):
        one_phase(with_rows(piece * count))


def test_a_few_cells_that_span_a_huge_sheet():
    with over("10,000,000 cells"):
        one_phase(with_rows(b'<row r="2000000000"><c><v>1</v></c></row>'))
    merged = b'</sheetData><mergeCells><mergeCell ref="Z1:Z1000000"/></mergeCells>'
    with over("10,000,000 cells"):
        one_phase(with_part(SHEET, lambda xml: xml.replace(b"</sheetData>", merged)))


def nested(kind, inner, depth):
    return f"<{kind}>" * depth + inner + f"</{kind}>" * depth


def test_formulas_may_nest_up_to_the_limit():
    def deep(depth):
        return tree(gate("top", nested("or", tag("event", name="a"), depth)), event("a", 0.1))

    assert pmscore.load(deep(996)).unreliability() == close(0.1)
    with over("tree.xml: line 2: elements nest over 1,000 deep"):
        pmscore.load(deep(997))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.graphml", nested("graphml", "", 100_000)),
        ("g.gml", "graph [ " + "a [ " * 100_000),
        ("m.json", "[" * 100_000),
        ("m.toml", "a = " + "[" * 100_000),
    ],
    ids=["graphml", "gml", "json", "toml"],
)
def test_deep_files(name, content):
    with over(f"{name}: .*nest"):
        pmscore.load(written(name, content))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("g.csv", 'u,v,rate\ns,t,"' + "1" * 100_000 + 'x\ny"', "not a unit of rate"),
        ("g.csv", "u,v,rate\n" + "\0" * 1_000_000 + "x", "not a text file"),
        ("m.toml", "é " + '\\"' * 100_000, "not valid TOML"),
    ],
    ids=["digits", "zeros", "quotes"],
)
def test_a_long_run_that_could_make_a_pattern_backtrack(name, content, words):
    assert words in refusal(pmscore.load, written(name, content))


def test_a_long_chain_of_parameters():
    chain = [tag("define-parameter", tag("parameter", name=i + 1), name=i) for i in range(2000)]
    with over('line 3: the expression of "a" nests'):
        pmscore.load(tree(gate("top", "a"), event("a", tag("parameter", name=0)), *chain))


def test_too_many_elements():
    with over("over 2,000,000 elements"):
        pmscore.load(tree("<label/>" * 2_000_000))


EXPANDING = '<!ENTITY e0 "ha">' + "".join(
    f'<!ENTITY e{i} "{f"&e{i - 1};" * 10}">' for i in range(1, 10)
)


@pytest.mark.parametrize("name", ["tree.xml", "g.graphml"])
@pytest.mark.parametrize(
    ("doctype", "words"),
    [
        (f"[{EXPANDING}]", 'line 1: the XML entity "e0" is refused'),
        ('[<!ENTITY e9 SYSTEM "other.txt">]', 'line 1: the XML entity "e9" is refused'),
        ('[<!ENTITY % p SYSTEM "other.txt"> %p;]', 'line 1: the XML entity "p" is refused'),
        ('SYSTEM "other.txt"', 'line 2: the XML entity "e9" is refused'),
        ('[<!ATTLIST a b CDATA "long">]', 'line 1: a default for "b"'),
    ],
    ids=["expanding", "a file", "a parameter", "an outside DTD", "a default"],
)
def test_entities_are_refused(name, doctype, words):
    written("other.txt", '<!ENTITY e9 "5">')
    written(name, f'<!DOCTYPE a {doctype}>\n<a value="0.&e9;"/>')
    assert refusal(pmscore.load, name).startswith(f"{name}: {words}")


@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml", "xl/styles.xml"])
def test_entities_in_a_workbook_are_refused(part):
    name = with_part(part, lambda xml: f"<!DOCTYPE a [{EXPANDING}]>".encode() + xml)
    assert "declares XML entities" in refusal(one_phase, name)
