"""Parts lists, against closed forms and the types that they stand for."""

import datetime
import zipfile
from math import exp
from pathlib import Path

import openpyxl
import pytest

import pmscore
from tests.formats.files import one_phase, refusal, warned, workbook, written
from tests.support import close

PHASES = [
    {"name": "first", "duration": 10, "works": "a & b"},
    {"name": "all", "duration": 20, "works": "a"},
    {"name": "last", "duration": 30, "works": "a | b"},
]


def rate(value):
    return {"dist": "exponential", "rate": value}


@pytest.mark.parametrize(
    ("parts", "keys"),
    [
        ("dist,rate,idle\na,T,exp,0.1,Running\nb,T,exp,0.1,running", {"idle": "running"}),
        ("rate,idle\na,T,0.1,25%\nb,T,0.1,0.25", {"idle": 0.25}),
        ("rate,MTBF\na,T,0.1,10\nb,T,,10", {}),
        ("rate,idle\na,T,0.1,shielded\nb,T,,", {"idle": "shielded"}),
        (
            "rate,beta factor,idle\na,T,0.1,0.2,running\nb,T,,,",
            {"beta_factor": 0.2, "idle": "running"},
        ),
        ("rate,phase,stress\na,T,0.1,,\nb,T,,first,5", {"stress": {"first": 5}}),
        (
            "rate,failure mode\na,T,0.1,open\na,T,0.2,shut\nb,T,,",
            {"lifetime": None, "modes": {"open": rate(0.1), "shut": rate(0.2)}},
        ),
        (
            "rate,phase\na,T,0.1,first\na,T,0.2,all\nb,T,0.3,last",
            {
                "lifetime": None,
                "per_phase": {"first": rate(0.1), "all": rate(0.2), "last": rate(0.3)},
            },
        ),
        ("rate\na,T,\nb,T,", {"lifetime": None}),
    ],
)
def test_a_parts_list_stands_for_types(parts, keys):
    name = written("parts.csv", f"component,type,{parts}\n")
    types = {"T": {"components": ["a", "b"], "lifetime": rate(0.1)} | keys}
    loaded = pmscore.from_dict({"components": name, "phases": PHASES})
    assert loaded == pmscore.from_dict({"types": types, "phases": PHASES})


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("MTBF", "500", exp(-0.2)),
        ("MTTF (years)", "2", exp(-100 / 17520)),
        ("mtbf_days", "5", exp(-100 / 120)),
        ("MTBF (years)", "500 h", exp(-0.2)),
        ("lambda", "0.002", exp(-0.2)),
        ("FIT", "2000", exp(-2e-4)),
        ("Failure rate [FIT]", "2000", exp(-2e-4)),
        ("Failure rate per year", "8.76", exp(-0.1)),
        ("λ (1e-6/h)", "30", exp(-0.003)),
        ("λ (10⁻⁶ h⁻¹)", "30", exp(-0.003)),
        ("beta,eta", "2,400", exp(-1 / 16)),
        ("Distribution,shape (beta),scale (h)", "Weibull,2,400", exp(-1 / 16)),
        ("Reliability (%)", "99.5", 0.995),
        ("rate,Description,Supplier,Location", "0.002,Feed pump,Acme,Deck 2", exp(-0.2)),
    ],
)
def test_the_trades_headings(columns, cells, expected):
    assert one_phase(f"component,{columns}\na,{cells}\n").reliability() == close(expected)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ("type,rate\na,T,0.1\nb,T,0.2", 'line 3: the rows of type "T" disagree'),
        ("type,rate,MTBF\na,T,0.1,\nb,T,,11", "in line 2"),
        ("type,rate,idle\na,T,0.1,running\nb,T,0.1,", "disagree: idle"),
        ("type,rate,beta_factor\na,T,0.1,\nb,T,0.1,0.1", "disagree: beta_factor"),
        ("rate,MTBF\na,0.1,11", "line 2: rate and mtbf disagree"),
        ("rate\na,0.1\na,0.1", 'line 3: component "a" is in line 2 too'),
        ("shape,scale\na,2,400", "one of weibull, gamma"),
        (
            "dist,shape\na,weibull,2",
            "line 2: its distribution: the weibull distribution needs scale",
        ),
        ("dist,rate,shape\na,exponential,1,2", '"shape"'),
        ("dist,rate\na,exponentiel,1", 'did you mean "exponential"'),
        ("rate\na,-1", "0 or more"),
        ("rate,idle\na,1,asleep", 'line 2: unknown idle "asleep"'),
        ("rate,idel\na,1,running", 'did you mean "idle"'),
        ("rate (thousands)\na,1", "not a unit of rate"),
        ("beta,eta,location\na,2,400,50", '"location" is not understood'),
        ("rate,stress\na,1,5", "stress needs the phase"),
        ("rate,phase,mode\na,1,run,open", "both a phase and a mode"),
    ],
)
def test_a_faulty_list_is_refused_by_its_line(parts, words):
    message = refusal(one_phase, f"component,{parts}\n")
    assert message.startswith("parts.csv: ")
    assert words in message


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ("rate,Colour\na,0.1,red\nb,0.1,blue", '"Colour" is not known'),
        ("type,rate\na,pump,0.1\nb,Pump,0.1", '"pump" and "Pump" are taken as two'),
    ],
)
def test_what_may_have_been_meant_to_count_is_questioned(parts, words):
    with warned(words):
        one_phase(f"component,{parts}\n", "a & b")


def test_a_dash_is_no_type_that_could_lend_its_law():
    loaded = one_phase("component,type,rate\na,-,0.1\nb,-,\n", "a & b")
    assert [(kind.name, kind.has_law) for kind in loaded.types] == [("a", True), ("b", False)]


@pytest.mark.parametrize("path", ["data/parts.csv", "data\\parts.csv"])
def test_the_list_is_found_beside_the_mission(path):
    Path("job/data").mkdir(parents=True)
    written("job/data/parts.csv", "component,rate\na,0.1\n")
    content = f"components = '{path}'\nphases = [{{ name = 'p', duration = 2, works = 'a' }}]"
    assert pmscore.load(written("job/m.toml", content)).reliability() == close(exp(-0.2))


def test_a_missing_list_and_a_list_beside_types_are_refused():
    written("parts.csv", "component,rate\na,0.1\n")
    assert 'no such file (did you mean "parts.csv"?)' in refusal(one_phase, "part.csv")
    both = {"components": "parts.csv", "types": {}, "phases": PHASES}
    assert "keep one" in refusal(pmscore.from_dict, both)


@pytest.mark.parametrize(
    ("heading", "value", "code"),
    [
        ("failure", 0.05, "0%"),
        ("failure (%)", 0.05, "0.0%"),
        ("failure (%)", 5, "General"),
        ("failure (%)", 5, '0"%"'),
    ],
)
def test_a_cell_that_shows_five_percent_is_divided_once(heading, value, code):
    name = workbook("parts.xlsx", {"B2": code}, Parts=[["component", heading], ["a", value]])
    assert one_phase(name).unreliability() == close(0.05)
    study = workbook("s.xlsx", {"A2": code}, Study=[[f"a.{heading}"], [value]])
    assert pmscore.study(one_phase(name), study)["unreliability"][0] == close(0.05)


def test_a_cell_merged_down_several_rows_belongs_to_each():
    rows = [["component", "type", "rate"], ["a", "T", 0.001], ["b"]]
    book = openpyxl.load_workbook(workbook("parts.xlsx", Parts=rows))
    book.active.merge_cells("B2:B3")
    book.save("parts.xlsx")
    assert one_phase("parts.xlsx", "a & b").reliability() == close(exp(-0.2))


def edited(name, old, new):
    with zipfile.ZipFile(name) as source, zipfile.ZipFile("edited.xlsx", "w") as copy:
        assert any(old in source.read(part) for part in source.namelist())
        for part in source.namelist():
            copy.writestr(part, source.read(part).replace(old, new))
    return "edited.xlsx"


def test_a_formula_gives_its_saved_result_or_is_refused():
    name = workbook("parts.xlsx", Parts=[["component", "rate"], ["a", "=1/500"]])
    assert "row 2: rate holds a formula with no result" in refusal(one_phase, name)
    assert "no result" in refusal(one_phase, edited(name, b"<v />", b"<v>0</v>"))
    assert one_phase(edited(name, b"<v />", b"<v>0.002</v>")).reliability() == close(exp(-0.2))


FORMULA = b'<c r="C2"><f>1/10</f><v /></c>'
IDLING = [["component", "rate", "idle"], ["a", 0.002, "=1/10"]]


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="C2" t="str"><f>1/10</f></c>',  # as R's openxlsx saves it
        '<c r="C2" t="str"><f>IF(B2,0.1,"")</f></c>',
        '<c r="C2" t="str"><f>B2*50</f><v></v></c>',
        '<c r="C2" t="b"><f>1/10</f></c>',
        '<c r="C2" t="e"><f>1/0</f><v>#DIV/0!</v></c>',
        '<c r="C2" t="inlineStr"><f>1/10</f></c>',
        '<c r="C2"><f t="array" ref="C2">1/10</f></c>',
    ],
)
def test_a_formula_with_no_result_is_never_an_empty_cell(cell):
    name = calculated(edited(workbook("parts.xlsx", Parts=IDLING), FORMULA, cell.encode()))
    assert "row 2: idle holds" in refusal(one_phase, name)


def calculated(name):
    """As if saved by a program that works its formulas out."""
    return edited(Path(name).rename("draft.xlsx"), b'fullCalcOnLoad="1"', b"")


def test_a_formula_whose_result_is_empty_text_is_an_empty_cell():
    cell = b'<c r="C2" t="str"><f>IF(B2,"",1)</f><v></v></c>'
    name = edited(workbook("parts.xlsx", Parts=IDLING), FORMULA, cell)
    assert "no result" in refusal(one_phase, name)
    assert one_phase(calculated(name)).types[0].idle == "paused"


def test_an_array_formula_with_no_results_spoils_its_whole_range():
    cell = b'<c r="C2"><f t="array" ref="C2:C3">{0.1;0.2}</f><v>0.1</v></c>'
    name = edited(workbook("parts.xlsx", Parts=[*IDLING, ["b", 0.1]]), FORMULA, cell)
    assert "row 3: idle holds a formula" in refusal(one_phase, name, "a & b")


def test_a_row_of_totals_needs_no_results():
    rows = [["component", "rate"], ["a", 0.002], ["Total", "=SUM(B2:B2)"]]
    assert one_phase(workbook("parts.xlsx", Parts=rows)).reliability() == close(exp(-0.2))


def test_a_heading_with_no_result_does_not_hide_its_column():
    name = workbook("parts.xlsx", Parts=[["component", "rate", "=Z1"], ["a", 0.1, 0.5]])
    assert "the heading of column 3 holds a formula" in refusal(one_phase, name)


def test_a_sheet_that_understates_its_size_is_read_in_full():
    name = workbook("parts.xlsx", Parts=[["component", "rate"], ["a", 0.001], ["b", 0.002]])
    assert one_phase(edited(name, b"A1:B3", b"A1:A2"), "a & b").reliability() == close(exp(-0.3))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["a", "#DIV/0!"], "rate holds the spreadsheet error #DIV/0!"),
        (["a", datetime.date(2024, 5, 1)], "rate must be a number"),
        (["a", True], "rate must be a number"),
        ([datetime.date(2024, 3, 1), 0.1], "component must be a name"),
    ],
)
def test_a_cell_that_a_spreadsheet_has_spoilt_is_named(row, words):
    name = workbook("parts.xlsx", Parts=[["component", "rate"], row])
    assert f'parts.xlsx: sheet "Parts": row 2: {words}' in refusal(one_phase, name)


def test_a_second_sheet_of_parts_is_not_passed_over_in_silence():
    rows = [["component", "rate"], ["a", 0.1]]
    with warned('"New" has such a table too; only "Old" is read'):
        one_phase(workbook("parts.xlsx", Old=rows, New=rows))


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"\xd0\xcf\x11\xe0", "old .xls"), (b"component,rate", "not an .xlsx"), (b"", "empty")],
)
def test_what_is_no_workbook(content, words):
    assert words in refusal(one_phase, written("parts.xlsx", content))
