"""Users say which column is which, which to ignore, and how a file is encoded."""

import math
from pathlib import Path

import pandas as pd
import pytest

import pmscore
from pmscore.cli.main import main
from pmscore.formats.io.text import read_text
from pmscore.formats.tables import doubts
from pmscore.formats.tables.reader import read_table, reading
from tests.formats.files import refusal, workbook, written

LINKS = "Von,Nach,Teil,Lebensdauer,Farbe\ns,t,a,100,rot\n"
NAMED = {"source": "Von", "target": "Nach", "component": "Teil", "MTBF": "Lebensdauer"}
MISSION = """time_unit = "h"
components = {}
[[phases]]
name = "run"
duration = 100
works = '`{}`'
"""


def times(source, **options):
    with reading(**options):
        return [row.time("time", "h") for row in read_table(source, ["time", "count"], ["time"])]


@pytest.mark.parametrize(
    ("heading", "columns", "hours"),
    [
        ("Dauer", {"time": "Dauer"}, 2),
        ("Dauer", {"Time": "dauer"}, 2),
        ("Dauer", ["time=Dauer"], 2),
        ("Dauer", {"time (days)": "Dauer"}, 48),
        ("Dauer (days)", {"time": "Dauer"}, 48),
        ("Days", {"time": "Days"}, 48),
    ],
)
def test_a_named_column_is_read_in_its_unit(heading, columns, hours):
    sources = [
        written("log.csv", f"A title\n{heading};note\n2;x\n"),
        workbook("log.xlsx", cover=[["Report"]], data=[[heading], [2]]),
        pd.DataFrame({heading: [2]}),
    ]
    assert [times(source, columns=columns) for source in sources] == [[hours]] * 3


def test_a_named_column_comes_before_one_with_the_usual_heading():
    assert times(written("log.csv", "time,Age\n12:30,7\n"), columns={"time": "Age"}) == [7]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"count": "Mnege"}}, 'unknown heading "Mnege" (did you mean "Menge"?)'),
        ({"columns": {"cuont": "Menge"}}, 'unknown column "cuont" (did you mean "count"?)'),
        ({"ignore": ["Mnege"]}, 'ignore: unknown heading "Mnege"'),
        ({"columns": ["Menge"]}, "does not say which column is which"),
        ({"columns": ["count=Menge", "count=time"]}, "more than once"),
        ({"columns": {"count": "Menge"}, "ignore": "Menge"}, "more than once"),
        ({"ignore": 3}, "must be a list"),
        ({"encoding": "klingon"}, '"klingon" is not known'),
        ({"encoding": "base64"}, '"base64" is not known'),
    ],
)
@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_a_choice_that_does_not_apply_is_refused(options, words):
    assert words in refusal(times, written("log.csv", "time,Menge\n1,2\n"), **options)


def test_load_a_phase_and_the_command_line_take_the_same_options(capsys):
    path = written("links.csv", LINKS)
    options = {"columns": NAMED, "ignore": ["Farbe"]}
    phase = {"name": "run", "duration": 1, "file": path, **options}
    for mission in (pmscore.load(path, **options), pmscore.from_dict({"phases": [phase]})):
        assert mission.reliability() == pytest.approx(math.exp(-0.01))
    flags = [f"--column={column}={heading}" for column, heading in NAMED.items()]
    assert main(["reliability", path, *flags, "--ignore", "Farbe"]) == 0
    assert "0.9900" in capsys.readouterr().out


@pytest.mark.parametrize(("name", "encoding"), [("vožtuvas ėš", "cp1257"), ("משאבה", "cp1255")])
def test_a_stated_encoding_serves_the_parts_list_of_a_mission_in_utf_8(name, encoding):
    written("parts.csv", f"component,rate\n{name},0.001\n".encode(encoding))
    mission = pmscore.load(
        written("m.toml", MISSION.format('"parts.csv"', name)), encoding=encoding
    )
    assert mission.types[0].components == (name,)


def test_a_wrong_encoding_names_the_line():
    path = written("log.csv", "time,note\n1,é\n".encode("cp1252"))
    assert "line 2 is not utf-8" in refusal(times, path, encoding="UTF8")


def test_options_for_tables_are_refused_where_there_is_no_table():
    content = 'types.a.components = ["a"]\n[[phases]]\nname = "x"\nduration = 1\nworks = "a"'
    assert "no table is read" in refusal(pmscore.load, written("m.toml", content), ignore=["x"])


@pytest.mark.parametrize(
    ("doubt", "heading", "cell"),
    [
        (doubts.QUANTITY, "QtyPerBoard", 3),
        (doubts.QUANTITY, "No. off", 3),
        (doubts.CENSORING, "is_censored", 1),
        (doubts.CENSORING, "category", "F"),
        (doubts.INTERVAL, "Start (h)", 3),
        (doubts.REDUNDANCY, "Configuration", "2oo3"),
        (doubts.DUTY, "Duty cycle %", 30),
        (doubts.REPAIR, "Mean down time", 8),
    ],
)
def test_a_column_that_would_change_the_answer_is_refused_until_it_is_ignored(doubt, heading, cell):
    frame = pd.DataFrame({"time": [1], heading: [cell], "Repair notes": ["none yet"]})
    message = refusal(read_table, frame, ["time"], doubts=[doubt])
    assert f'"{heading}"' in message and doubt.what in message and "--ignore" in message
    with reading(ignore=[heading]):
        assert read_table(frame, ["time"], doubts=[doubt]).columns == ("time",)


def test_a_study_takes_the_options_for_its_variants(capsys):
    written("parts.csv", "component,rate\na,0.001\n")
    written("m.toml", MISSION.format('"parts.csv"', "a"))
    written("v.csv", "Length,Who\n1000,me\n")
    flags = ["--column", "run.duration=Length", "--ignore", "Who"]
    assert main(["study", "m.toml", "v.csv", *flags]) == 0
    assert "0.3678" in capsys.readouterr().out


@pytest.mark.parametrize("declared", ["UTF-8", "ISO-8859-1"])
def test_xml_keeps_its_own_encoding(declared):
    text = f'<?xml version="1.0" encoding="{declared}"?><a name="é"/>'
    with reading(encoding="cp1251"):
        assert read_text(Path(written("a.xml", text.encode(declared)))) == text
