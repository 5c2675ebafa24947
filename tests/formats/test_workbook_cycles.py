"""Workbooks with counts, cycles and upkeep: as engineers type them, and as they are saved."""

import json
from math import exp

import openpyxl
import pytest

import pmscore
from pmscore import ComponentType, Cycle, Phase
from tests.formats.files import refusal, workbook
from tests.support import MISSIONS, close

DYNAMIC = MISSIONS.parent / "dynamic"
PARTS = [["Unit", "Qty", "Needed", "MTBF (h)"], ["P", 2, 1, 1000]]
HEADER = ["Phase", "Duration", "Success criterion", "Cycle", "Repeats"]
SUN, NIGHT = ["sun", "2 h", "P"], ["night", "1 h", "all(P)"]


def loaded(*rows, header=HEADER, **sheets):
    return pmscore.load(workbook("m.xlsx", Equipment=PARTS, Profile=[header, *rows], **sheets))


def saved(mission):
    mission.save("saved.xlsx")
    return pmscore.load("saved.xlsx")


def test_an_equipment_list_means_what_its_engineer_meant():
    keys = {"lifetime": {"FIT": 1500}, "idle": 0.1, "redundancy": "standby", "mass": 6}
    types = [
        ComponentType("OBC", count=2, needed=1, **keys),
        ComponentType("RW", count=4, needed=3, lifetime={"FIT": 600}, idle=0.1, mass=8),
        ComponentType("SA", count=40, needed=38, lifetime={"FIT": 60}, idle=1, mass=1.2),
    ]
    phases = [Phase("Launch", "1 h", "OBC"), Phase("Operations", "1 y", "OBC & RW & SA", repeat=15)]
    assert pmscore.load(DYNAMIC / "equipment.xlsx") == pmscore.Mission(types, phases)


@pytest.mark.parametrize(
    "rows",
    [
        [["orbit", None, None, None, 30], [*SUN, "orbit"], [*NIGHT, "orbit", 1]],
        [[*SUN, "orbit", 30], [*NIGHT, "orbit", 30]],
        [[*SUN, "orbit", 30], [*NIGHT, "orbit"]],
    ],
)
def test_a_cycle_has_a_row_or_is_a_label(rows):
    mission = loaded(*rows)
    orbit = Cycle("orbit", [Phase(*SUN), Phase(*NIGHT)], 30)
    assert mission == pmscore.Mission(mission.types, [orbit])


def test_a_label_may_have_a_column_for_its_own_repeats():
    rows = [[*SUN, "orbit", 2, 30], [*NIGHT, "orbit", 1, 30]]
    assert loaded(*rows, header=[*HEADER, "Cycle repeats"]).duration == 150


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[*SUN, "orbit", 30], [*NIGHT, "orbit", 2]], 'how often cycle "orbit"'),
        ([[*SUN, "orbit"], [*NIGHT, "orbit"]], 'how often cycle "orbit"'),
        ([[*SUN, "orbit", 30], NIGHT], "has one phase"),
        ([[*SUN, "orbit", 3], NIGHT, ["x", "1 h", "P", "orbit"]], "row 4: the rows of cycle"),
        ([["orbit", None, None, None, 3], SUN], "row 2: duration is empty"),
        ([SUN, [*NIGHT, "sun"]], "both phases and duration"),
        ([[*SUN, None, 2.5]], "row 2: repeat must be a whole number"),
        ([[*SUN, None, 0]], "repeat"),
        ([["sun", 2, "P"]], "time_unit"),
    ],
)
def test_a_schedule_in_doubt_is_refused(rows, words):
    assert words in refusal(loaded, *rows)


@pytest.mark.parametrize("heading", ["Number of passes", "Stress factor", "Duty cycle", "Abort"])
def test_an_unknown_column_of_the_phases_that_would_count_is_refused(heading):
    assert f'"{heading}" is not understood' in refusal(
        loaded, [*SUN, 3], header=[*HEADER[:3], heading]
    )


@pytest.mark.parametrize("cell", [True, "true", "Nothing"])
def test_a_phase_may_need_nothing(cell):
    assert loaded(NIGHT, ["rest", "9 h", cell]).reliability() == close(exp(-0.002))


def test_a_component_called_true_is_still_needed():
    kind = ComponentType("T", ["true"], {"rate": 1})
    mission = pmscore.Mission([kind], [Phase("a", 1, "true"), Phase("b", 1, True)])
    assert saved(mission).reliability() == close(exp(-1))


@pytest.mark.parametrize(("first", "second"), [("BOM", "Mission"), ("Sheet1", "Sheet2")])
def test_sheets_are_known_by_their_headers(first, second):
    name = workbook("m.xlsx", **{"Cover": [["Item", "Date"]], first: PARTS, second: [HEADER, SUN]})
    assert pmscore.load(name).unreliability() == close((1 - exp(-0.002)) ** 2)


def test_two_sheets_that_could_be_the_equipment_are_refused():
    assert "could each be" in refusal(loaded, SUN, Parts=PARTS)


def test_settings_gates_and_causes_under_usual_titles():
    mission = loaded(
        ["run", "1 h", "both"],
        Settings=[["Setting", "Value"], ["Required reliability", "95%"]],
        Logic=[["Gate", "Formula"], ["both", "all(P)"]],
        CCF=[["Name", "Members", "Rate (/h)"], ["fire", "P1, P2", 0.1]],
    )
    assert (mission.requirement, mission.reliability()) == (0.95, close(exp(-0.102)))


def test_options_reach_each_sheet():
    parts, phases = (
        [["Pos", "MTBF", "Spares"], ["a", 10, 3]],
        [["Step", "Zeit", "works"], [1, 1, "a"]],
    )
    columns = {"component": "Pos", "duration": "Zeit"}
    mission = pmscore.load(workbook("m.xlsx", A=parts, B=phases), columns=columns, ignore="Spares")
    assert mission.reliability() == close(exp(-0.1))


@pytest.mark.parametrize(("name", "rows"), [("satellite", (8, 6)), ("fleet", (2, 7))])
def test_a_workbook_keeps_the_short_form(name, rows):
    mission = pmscore.load(DYNAMIC / f"{name}.toml")
    assert saved(mission).to_dict() == mission.to_dict()
    book = openpyxl.load_workbook("saved.xlsx")
    assert (book["components"].max_row - 1, book["phases"].max_row - 1) == rows
    assert ("format", 2) in book["mission"].values


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_each_recorded_mission_with_spares_or_upkeep_survives_a_workbook():
    lines = (DYNAMIC / "random.jsonl").read_text().splitlines()
    assert lines
    for line in lines:
        mission = pmscore.from_dict(json.loads(line)["mission"])
        assert saved(mission).to_dict() == mission.to_dict()


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_every_key_survives_a_workbook():
    modes = {"open": {"FPMH": 3}, "shut": {"rate": "2 /year"}}
    modes["worn"] = {"dist": "weibull", "shape": 2, "scale": 9, "shift": "1 h"}
    repair = {"dist": "lognormal", "meanlog": -1, "sdlog": 0.5}
    types = [
        ComponentType("a1, a2", count=2, modes=modes, needed=1, stress={"c": 2}, repair={"FIT": 9}),
        ComponentType("T", ["x", "y"], {"mean": 9}, needed=1, redundancy="standby", dormant=0.5),
        ComponentType(
            "U", count=1, needed=1, repair=repair, repair_in=["c"], initial_age="1.234 d"
        ),
        ComponentType("V", ["C1-C3", "C1"], mass=0, cost=1 / 3),
    ]
    inner = Cycle("1.0", [Phase("p", "90 min", "g & T", repeat=2)], 3, replace=["a1, a2"])
    phases = [
        Cycle("c", [inner, Phase("q", 0, True, replace_failed=["x", "U"])]),
        Phase("r", 1, "U"),
    ]
    gates = {"g": "`a1, a2` & all(V)"}
    mission = pmscore.Mission(types, phases, time_unit="days", gates=gates, requirement=0.1 + 0.2)
    assert saved(mission).to_dict() == mission.to_dict()


def test_a_mission_that_uses_nothing_new_has_only_the_columns_of_format_1():
    pmscore.load(MISSIONS / "paper-1.toml").save("m.xlsx")
    book = openpyxl.load_workbook("m.xlsx")
    assert ("format", 1) in book["mission"].values
    assert not {"count", "FIT", "repeat", "cycle"} & {c.value for sheet in book for c in sheet[1]}
