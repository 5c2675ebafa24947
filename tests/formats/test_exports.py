"""Results as files, read back by other libraries."""

import csv
import datetime
import json
import math
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.files import refusal, written
from tests.support import MISSIONS

PAPER = MISSIONS / "paper-1.toml"
TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "<b>", "#N/A", "007", 'a,"b"\nc', "泵"]


def read_back(name):
    """The header and the rows, each cell as that format's usual reader gives it."""
    if name.endswith(".csv"):
        with open(name, encoding="utf-8", newline="") as file:
            return list(csv.reader(file))
    if name.endswith(".xlsx"):
        return [list(row) for row in openpyxl.load_workbook(name, data_only=True).active.values]
    if name.endswith(".json"):
        records = json.loads(Path(name).read_bytes(), parse_constant=pytest.fail)
    else:
        records = pytest.importorskip("pyarrow.parquet").read_table(name).to_pylist()
    return [list(records[0]), *(list(record.values()) for record in records)]


def exported(frame, suffix):
    if suffix == "parquet":
        pytest.importorskip("pyarrow")
    pmscore.write_frame(frame, f"out.{suffix}")
    return read_back(f"out.{suffix}")


each_format = pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "parquet"])


@each_format
def test_numbers_keep_every_digit(suffix):
    numbers = [0.1 + 0.2, 1 - 2**-53, 1e-300, 5e-324, -1 / 3, 1.2345678901234567e22]
    assert [float(x) for (x,) in exported(pd.DataFrame({"x": numbers}), suffix)[1:]] == numbers


@each_format
def test_text_stays_text_in_cells_and_headings(suffix):
    header, row = exported(pd.DataFrame([TEXTS], columns=TEXTS), suffix)
    guarded = [f"'{text}" for text in TEXTS[:4]] + TEXTS[4:]
    assert header == row == (guarded if suffix == "csv" else TEXTS)


def test_no_cell_of_a_sheet_is_a_formula_or_an_error():
    exported(pd.DataFrame([[*TEXTS, "bell\a"]], columns=[*TEXTS, "x"]), "xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s"}


def test_no_formula_slips_into_csv_by_a_list_or_a_line_end():
    frame = pd.DataFrame({"x": [["=1+1", "b"], "a\r=1+1", "\t=1+1"]})
    assert exported(frame, "csv")[1:] == [["'=1+1, b"], ["a\n=1+1"], ["'\t=1+1"]]


@pytest.mark.parametrize(
    ("suffix", "expected"),
    [
        ("csv", ["inf", "", "1/9", str(2**70), "-2"]),
        ("json", ["inf", None, "1/9", 2**70, -2]),
        ("xlsx", ["inf", None, "1/9", str(2**70), -2]),
        ("parquet", [math.inf, None, "1/9", str(2**70), -2]),
    ],
)
def test_values_that_a_format_has_no_type_for(suffix, expected):
    frame = pd.DataFrame([[math.inf, math.nan, Fraction(1, 9), 2**70, -2]], columns=list("abcde"))
    assert exported(frame, suffix)[1] == expected


def test_json_takes_whatever_a_studys_labels_hold():
    labels = [datetime.date(2024, 5, 1), np.int64(3), pd.NaT]
    assert exported(pd.DataFrame({"x": labels}), "json")[1:] == [["2024-05-01"], [3], [None]]


@each_format
@pytest.mark.parametrize(
    "result",
    [
        pmscore.Mission.summary,
        pmscore.Mission.meta_types,
        pmscore.Mission.importance,
        pmscore.Mission.cut_sets,
        pmscore.Mission.jumps,
        lambda mission: mission.signature().to_frame(exact=True),
    ],
)
def test_each_result_in_each_format(result, suffix):
    frame = result(pmscore.load(PAPER))
    header, *rows = exported(frame, suffix)
    assert (header, len(rows)) == (list(frame.columns), len(frame))
    back = pd.DataFrame(rows, columns=header)
    for name in frame.select_dtypes("number"):
        assert [float(cell) for cell in back[name]] == frame[name].tolist()


@each_format
def test_a_command_picks_the_format_by_the_extension(suffix):
    expected = exported(pmscore.load(PAPER).summary(), suffix)
    assert main(["reliability", str(PAPER), "-o", f"command.{suffix}"]) == 0
    assert read_back(f"command.{suffix}") == expected


def test_a_result_does_not_replace_the_missions_parts_list(capsys):
    written("p.csv", "component,rate\na,0.1\n")
    written("m.toml", 'components = "p.csv"\nphases = [{name = "p", duration = 1, works = "a"}]')
    assert main(["reliability", "m.toml", "-o", "p.csv"]) == 2
    assert "p.csv: the result would replace this input" in capsys.readouterr().err
    assert pmscore.load("m.toml").types[0].components == ("a",)


def test_a_named_index_is_kept():
    frame = pd.DataFrame({"phase": ["a"], "x": [1]}).set_index("phase")
    assert exported(frame, "csv") == [["phase", "x"], ["a", "1"]]


def test_a_missing_library_is_named_before_the_mission_is_read(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "pmscore.formats.export.parquet", raising=False)
    assert main(["reliability", "absent.toml", "-o", "out.parquet"]) == 2
    assert 'needs the library "pyarrow"' in capsys.readouterr().err


@pytest.mark.parametrize(("name", "words"), [("out.doc", ".parquet"), ("no/out.csv", "no folder")])
def test_a_wrong_destination_is_refused(name, words):
    assert words in refusal(pmscore.write_frame, pd.DataFrame({"x": [1]}), name)


@pytest.mark.parametrize("cells", [np.zeros(1_048_576), ["x" * 32_768]])
def test_what_a_sheet_cannot_hold_is_refused_and_the_old_file_stays(cells):
    written("out.xlsx", "old")
    with pytest.raises(pmscore.LimitError, match=r"1,048,575 rows|32,767 characters"):
        pmscore.write_frame(pd.DataFrame({"x": cells}), "out.xlsx")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]
