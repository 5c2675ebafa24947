"""A whole mission in one workbook, and the commands that write one."""

import datetime
from math import exp
from pathlib import Path

import openpyxl
import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.files import refusal, warned, workbook, written
from tests.support import MISSIONS, close, expected_for

COMPONENTS = [["component", "type", "MTBF"], ["a", "T", 100], ["b", "T", 100], [1, "U", 50]]
HOURS = [["setting", "value"], ["Time unit", "h"]]


def loaded(phases, **sheets):
    return pmscore.load(workbook("m.xlsx", Components=COMPONENTS, Phases=phases, **sheets))


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("name", sorted(path.stem for path in MISSIONS.glob("*.toml")))
def test_each_recorded_mission_survives_a_workbook(name):
    mission = pmscore.load(MISSIONS / f"{name}.toml")
    mission.save("m.xlsx")
    saved = pmscore.load("m.xlsx")
    assert saved == mission
    assert saved.unreliability() == close(expected_for(name)["unreliability"])


@pytest.mark.parametrize("suffix", ["xlsx", "toml", "json"])
def test_odd_names_and_every_digit_survive_saving(suffix):
    names = ["=1+1", "<b>", "007", "1.0", "1", "NA", "#N/A", "a, b; c", "泵", "TRUE", "'x", "(s)"]
    kind = pmscore.ComponentType("@T", names, pmscore.weibull(0.1 + 0.2, 1 / 3))
    phases = [
        pmscore.Phase("-1", 2 / 3, paths=[names[:6], names[6:]]),
        pmscore.Phase("1.0", 0, fails="g & `=1+1`", gates={"g": "`007` | NA"}),
    ]
    cause = pmscore.CommonCause("fire", names[3:9], pmscore.exponential(1e-300))
    mission = pmscore.Mission([kind], phases, common_causes=[cause], name="=A1", time_unit="h")
    mission.save(f"m.{suffix}")
    assert pmscore.load(f"m.{suffix}").to_dict() == mission.to_dict()


def test_a_saved_workbook_holds_no_formula():
    kind = pmscore.ComponentType("=T", ["=1+1"])
    pmscore.Mission([kind], [pmscore.Phase("=P", 1, "`=1+1`")], name="=N").save("m.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook("m.xlsx") for row in sheet for cell in row]
    found = {cell.value: cell.data_type for cell in cells if str(cell.value).startswith("=")}
    assert found == dict.fromkeys(["=T", "=1+1", "=P", "=N"], "s")


@pytest.mark.parametrize("key", ["works", "cuts", "diagram"])
def test_a_structure_too_long_for_a_cell_goes_on_below(key):
    names = [f"{'long_' * 20}{i}" for i in range(400)]
    given = {"works": " & ".join(names), "cuts": [names], "diagram": f"s -- {':'.join(names)} -- t"}
    phase = pmscore.Phase("p", 1, **{key: given[key]})
    mission = pmscore.Mission([pmscore.ComponentType("T", names)], [phase])
    mission.save("m.xlsx")
    assert pmscore.load("m.xlsx") == mission


def test_a_mission_that_would_change_is_not_saved_and_the_old_file_stays():
    written("m.xlsx", "old")
    mission = pmscore.Mission([pmscore.ComponentType("-", ["a"])], [pmscore.Phase("p", 1, "a")])
    assert 'cannot hold type "-"' in refusal(mission.save, "m.xlsx")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("key", "cell"),
    [
        ("Works", "(a | b) & 1"),
        ("fails", "a & b | 1"),
        ("diagram", "s -- a:b -- 1 -- t"),
        ("paths", "a, 1; b, 1"),
        ("cuts", "a, b\n1"),
        ("cuts", '[["a", "b"], [1]]'),
        ("file", "links.csv"),
    ],
)
def test_two_typed_sheets_are_a_mission(key, cell):
    written("links.csv", "source,target\ns,a\ns,b\na,1\nb,1\n1,t\n")
    mission = loaded([["Flight plan"], [], ["Phase", "Duration", key], ["run", 10, cell]])
    assert mission.reliability() == close((1 - (1 - exp(-0.1)) ** 2) * exp(-0.2))


def test_durations_as_a_spreadsheet_holds_them():
    cells = ["2 days", 5, datetime.timedelta(hours=36), datetime.time(1, 30)]
    rows = [["name", "duration", "works"], *([i, c, "a & b & 1"] for i, c in enumerate(cells))]
    assert [phase.duration for phase in loaded(rows, mission=HOURS).phases] == [48, 5, 36, 1.5]


def test_only_hours_are_taken_as_the_missions_unit_from_a_heading():
    row = ["run", 2, "a & b & 1"]
    assert loaded([["name", "duration (h)", "works"], row]).time_unit == "h"
    in_days = [["name", "duration (days)", "works"], row]
    assert 'on the sheet "mission"' in refusal(loaded, in_days)
    assert loaded(in_days, mission=HOURS).duration == 48


@pytest.mark.parametrize(
    ("row", "sheets", "words"),
    [
        (["run", None, "a"], {}, 'sheet "Phases": row 2: duration is empty'),
        (["run", 1, "a & c"], {}, 'phase "run": unknown component "c"'),
        (["run", 1], {}, 'phase "run": it has no structure'),
        (["run", 1, "a"], {"mission": [*HOURS, ["time_unit", "s"]]}, "set twice"),
        (["run", 1, "a"], {"mission": [*HOURS, ["format", 3]]}, "upgrade pmscore"),
        (["run", 1, "a"], {"laws": [["type", "rate"], ["V", 1]]}, 'row 2: unknown type "V"'),
        (["run", 1, "a"], {"gates": [["phase", "gate", "formula"], ["x", "g", "a"]]}, "no phase"),
        (["run", 1, "a"], {"phase": []}, "mean the same"),
    ],
)
def test_a_fault_in_a_workbook_is_placed(row, sheets, words):
    message = refusal(loaded, [["name", "duration", "works"], row], **sheets)
    assert message.startswith("m.xlsx: ")
    assert words in message


def test_a_misspelt_sheet_is_questioned():
    with warned('did you mean "common_causes"'):
        loaded([["name", "duration", "works"], ["run", 1, "a & b & 1"]], comon_causes=[])


def test_a_parts_list_alone_is_no_mission():
    name = workbook("parts.xlsx", components=COMPONENTS)
    assert 'components = "parts.xlsx"' in refusal(pmscore.load, name)


@pytest.mark.parametrize("name", ["mission.xlsx", "mission.toml", "mission.json"])
def test_the_example_gives_the_papers_value(name):
    assert main(["example", name]) == 0
    assert round(pmscore.load(name).reliability(), 5) == 0.98943


def test_the_example_can_be_filled_in():
    main(["example", "mission.xlsx"])
    before = pmscore.load("mission.xlsx").reliability()
    book = openpyxl.load_workbook("mission.xlsx")
    book["components"].append(["radio", "R", "exponential", 0.001])
    book["phases"].append(["report", "2 days", "radio"])
    book.save("mission.xlsx")
    assert pmscore.load("mission.xlsx").reliability() == close(before * exp(-0.048))


@pytest.mark.parametrize("command", [["example"], ["convert", str(MISSIONS / "paper-1.toml")]])
def test_a_file_is_replaced_only_by_force(command, capsys):
    written("mine.xlsx", "work")
    assert main([*command, "mine.xlsx"]) == 2
    assert "--force" in capsys.readouterr().err
    assert Path("mine.xlsx").read_text() == "work"
    assert main([*command, "mine.xlsx", "--force"]) == 0
    assert pmscore.load("mine.xlsx").phases


RUN = [["name", "duration", "works"], ["run", 10, "(a | b) & 1"]]


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ([["Causes"], ["Name", "Components", "Rate (/h)"], ["fire", "a, b", 0.1]], "common_causes"),
        ([["type", "phase", "stress"], ["T", "run", 5]], "laws"),
        (HOURS, "mission"),
    ],
)
def test_a_table_on_a_sheet_of_another_name_is_not_dropped_silently(rows, meant):
    with warned(f'the sheet "Extra" is not read; did you mean "{meant}"'):
        loaded(RUN, Extra=rows)


def test_sheets_of_source_data_and_tests_give_no_warning():
    tests = [["type", "phase", "tested", "survived"], ["T", "run", 5, 5]]
    assert loaded(RUN, Handbook=COMPONENTS, Log=tests, Blank=[]) == loaded(RUN)
