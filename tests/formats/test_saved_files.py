"""However a mission, a parts list or test data is saved, it means what the clean file means."""

# ruff: noqa: RUF001 - names in other scripts are the point

import codecs
import json
import shutil
import subprocess
import tomllib
import unicodedata
import warnings
from math import exp

import pandas as pd
import pytest

import pmscore
from pmscore.formats.life_data import read_lives
from tests.formats.files import one_phase, refusal, warned, workbook, written
from tests.support import close

MISSION = """\
time_unit = "h"

[types.Kühler]
components = ["Süd", 1]
lifetime = { dist = "weibull", shape = 1.5, scale = 1250.5 }

[types.2]
components = ["v"]
lifetime = { dist = "exponential", rate = 0.0002 }

[[phases]]
name = "run"
duration = 100
works = "(Süd | 1) & v"
"""
RELIABILITY = (1 - (1 - exp(-((100 / 1250.5) ** 1.5))) ** 2) * exp(-0.02)


def mission():
    return pmscore.load(written("clean.toml", MISSION))


def check_parts(source):
    loaded = one_phase(source, "(Süd | 1) & v")
    assert loaded.reliability() == close(RELIABILITY)
    assert [(t.name, t.components) for t in loaded.types] == [
        ("Kühler", ("Süd", "1")),
        ("2", ("v",)),
    ]


def check_log(source):
    found = pmscore.infer(mission(), source, draws=200).evidence()
    assert found[["type", "tested", "survived"]].to_numpy().tolist() == [
        ["Kühler", 1560, 1549],
        ["2", 40, 39],
    ]


def check_lives(source):
    found = {name: (v.times, v.censored) for name, v in read_lives(source, "h").items()}
    assert found == {"Kühler": ([95.5, 1210.25], [False, True]), "2": ([1400], [False])}


def check_study(source):
    found = pmscore.study(mission(), source)
    assert found["variant"].tolist() == ["Süd", "1"]
    assert found["reliability"].tolist() == close([RELIABILITY, RELIABILITY * exp(-0.03)])


TABLES = {
    "parts": (
        check_parts,
        [
            ["component", "type", "dist", "shape", "scale", "rate"],
            ["Süd", "Kühler", "weibull", 1.5, 1250.5, None],
            [1, "Kühler", "weibull", 1.5, 1250.5, None],
            ["v", 2, "exponential", None, None, 0.0002],
        ],
    ),
    "log": (
        check_log,
        [
            ["type", "phase", "tested", "survived"],
            ["Kühler", "run", 60, 59],
            [2, "run", 40, 39],
            ["Kühler", "run", 1500, 1490],
        ],
    ),
    "lives": (
        check_lives,
        [
            ["type", "time", "censored"],
            ["Kühler", 95.5, "no"],
            [2, 1400, "no"],
            ["Kühler", 1210.25, "yes"],
        ],
    ),
    "study": (check_study, [["variant", "2.rate"], ["Süd", 0.0002], [1, 0.0005]]),
}
KEYWORDS = ("weibull", "exponential", "yes", "no")


def text(rows, separator=",", show=str, empty=""):
    lines = (separator.join(empty if c is None else show(c) for c in row) for row in rows)
    return "\n".join(lines) + "\n"


def with_comma(cell):
    return str(cell).replace(".", ",") if isinstance(cell, float) else str(cell)


def shouted(rows):
    body = [[c.upper() if c in KEYWORDS else c for c in row] for row in rows[1:]]
    return [[c.upper() for c in rows[0]], *body]


def from_r(rows, separator=",", show=str, corner=("",)):
    named = [[*corner, *rows[0]], *([str(n), *row] for n, row in enumerate(rows[1:], 1))]
    return text(named, separator, lambda c: f'"{c}"' if isinstance(c, str) else show(c), "NA")


def titled(rows):
    return [["Pump station, rev. 3"], ["Issued", 2024], [], *rows]


def gapped(rows):
    return [rows[0], [], rows[1], [None] * len(rows[0]), *rows[2:], [], []]


ENCODINGS = {
    "plain": str.encode,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.encode("utf-16"),
    "UTF-16, big end first": lambda t: codecs.BOM_UTF16_BE + t.encode("utf-16-be"),
    "UTF-16 with no mark": lambda t: t.encode("utf-16-le"),
    "Western code page": lambda t: t.encode("cp1252"),
    "CRLF": lambda t: t.replace("\n", "\r\n").encode(),
    "CR": lambda t: t.replace("\n", "\r").encode(),
    "no last line end": lambda t: t.rstrip().encode(),
}
LAYOUTS = {
    "semicolons and decimal commas": lambda rows: text(rows, ";", with_comma),
    "semicolons and decimal points": lambda rows: text(rows, ";"),
    "tabs": lambda rows: text(rows, "\t"),
    "tabs and decimal commas": lambda rows: text(rows, "\t", with_comma),
    "quoted decimal commas": lambda rows: text(rows, ",", lambda c: f'"{with_comma(c)}"'),
    "a line that names the separator": lambda rows: "sep=;\n" + text(rows, ";", with_comma),
    "a title": lambda rows: text(titled(rows)),
    "a title and semicolons": lambda rows: text(titled(rows), ";", with_comma),
    "empty rows": lambda rows: text(gapped(rows)),
    "stray spaces": lambda rows: text(rows, ",", lambda c: f" {c}\xa0 "),
    "capitals": lambda rows: text(shouted(rows)),
    "a separator after each row": lambda rows: text([[*row, None] for row in rows]),
    "remarks": lambda rows: text([[*rows[0], "Remarks"], *([*r, "1.5 m"] for r in rows[1:])]),
    "the header again": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "write.csv": from_r,
    "write.csv2": lambda rows: from_r(rows, ";", with_comma),
    "write.table": lambda rows: from_r(rows, " ", corner=()),
    "write.table with commas": lambda rows: from_r(rows, corner=()),
    "1.0 for 1": lambda rows: text(rows, ",", lambda c: f"{c}.0" if type(c) is int else str(c)),
    "pandas": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]).to_csv(),
}
SHEETS = {
    "plain": list,
    "a title": titled,
    "empty rows": gapped,
    "capitals": shouted,
    "a margin": lambda rows: [[], *([None, *row] for row in rows)],
    "numbers as text": lambda rows: [[c and f" {c}" for c in row] for row in rows],
    "1.0 for 1": lambda rows: [[float(c) if type(c) is int else c for c in r] for r in rows],
}


def save(name, content, encoding):
    if encoding == "Western code page":
        warnings.filterwarnings("ignore", ".*does not say its encoding")
    return written(name, ENCODINGS[encoding](content))


@pytest.mark.parametrize("table", TABLES)
class TestEveryTable:
    @pytest.mark.parametrize("encoding", ENCODINGS)
    def test_in_any_encoding(self, table, encoding):
        check, rows = TABLES[table]
        check(save("table.csv", text(rows), encoding))

    @pytest.mark.parametrize("layout", LAYOUTS)
    def test_in_any_layout(self, table, layout):
        check, rows = TABLES[table]
        check(written("table.csv", LAYOUTS[layout](rows)))

    @pytest.mark.parametrize("layout", SHEETS)
    def test_on_a_sheet_after_a_cover(self, table, layout):
        check, rows = TABLES[table]
        check(workbook("table.XLSX", Cover=[["Pump station"]], Data=SHEETS[layout](rows)))

    def test_as_a_frame(self, table):
        check, rows = TABLES[table]
        frame = pd.DataFrame(rows[1:], columns=rows[0])
        check(frame.astype({"variant": str}) if table == "study" else frame)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_parts_lists_that_r_itself_writes():
    script = (
        'd <- data.frame(component = c("a", "NA"), rate = c(1e-5, NA), mean = c(NA, 250.5));'
        'write.csv(d, "1.csv"); write.csv2(d, "2.csv"); write.table(d, "3.txt");'
        'write.table(d, "4.txt", sep = "\\t", quote = FALSE); write.table(d, "5.csv", sep = ",")'
    )
    subprocess.run(["Rscript", "-e", script], check=True)
    for name in ("1.csv", "2.csv", "3.txt", "4.txt", "5.csv"):
        assert one_phase(name, "a & NA").reliability() == close(exp(-1e-3 - 100 / 250.5))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_mission_in_any_encoding(suffix, encoding):
    content = tomllib.loads(MISSION.replace("Kühler", '"Kühler"'))
    as_json = json.dumps(content, indent=1, ensure_ascii=False)
    name = save(f"mission.{suffix}", MISSION if suffix == "toml" else as_json, encoding)
    assert pmscore.load(name).reliability() == close(RELIABILITY)
    assert pmscore.load(name).types[0].components == ("Süd", "1")


@pytest.mark.parametrize(
    "changes",
    [
        {"types.": "Types.", "phases": "PHASES", "works": "Works", "dist": "DIST", "rate": "Rate"},
        {"weibull": " Weibull", '"h"': '"Hours"', '"Süd"': '" Süd "'},
        {", 1]": ", 1.0]", "= 100": '= "100"'},
        {" = ": "\xa0=\xa0"},
        {"time_unit": "```toml\ntime_unit", '& v"\n': '& v"\n```\n'},
    ],
)
def test_a_mission_as_people_type_it(changes):
    typed = MISSION
    for old, new in changes.items():
        typed = typed.replace(old, new)
    assert pmscore.load(written("typed.TOML", typed)).reliability() == close(RELIABILITY)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("= 100", "= 100,5", "decimal point"),
        ("= 100", "= 100 h", "in quotes"),
        ("= 100", '= "1,500"', "ambiguous"),
        ('"run"', "“run”", "straight quotes"),
        ('"run"', '"data\\pumps"', "with /"),
    ],
)
def test_a_slip_in_a_mission_is_named(old, new, words):
    assert words in refusal(pmscore.load, written("typed.toml", MISSION.replace(old, new)))


def test_a_key_given_twice_in_json_is_not_overwritten():
    twice = written("twice.json", '{"time_unit": "h", "time_unit": "s"}')
    assert '"time_unit" is given more than once' in refusal(pmscore.load, twice)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Échangeur", "Válvula", "Größe"]),
        ("cp1250", ["Čerpadlo", "Łożysko", "Převodovka"]),
        ("cp1251", ["Насос", "Клапан", "Двигатель"]),
        ("cp1253", ["Αντλία", "Βαλβίδα", "Κινητήρας"]),
        ("cp1254", ["Soğutucu", "Dişli", "Isıtıcı"]),
        ("cp932", ["ポンプ", "安全弁", "電源"]),
        ("cp949", ["펌프", "밸브", "전원"]),
        ("gbk", ["水泵", "阀门", "电源", "发动机"]),
        ("cp950", ["幫浦", "閥門", "電源", "發動機"]),
    ],
)
def test_names_survive_each_windows_code_page(page, names):
    rows = [["component", "rate"], *([name, 0.001] for name in names)]
    with warned(f"by a guess is read as {page}.*--encoding"):
        loaded = one_phase(written("parts.csv", text(rows).encode(page)), " & ".join(names))
    assert [kind.name for kind in loaded.types] == names


@pytest.mark.parametrize(("page", "name"), [("cp1257", "Vožtuvėlis"), ("cp1255", "משאבה")])
def test_a_code_page_that_is_not_tried_is_never_garbled_in_silence(page, name):
    with warned("by a guess"):
        read_lives(written("lives.csv", f"type,time\n{name},5\n".encode(page)), None)


def test_a_doubtful_code_page_is_said_with_the_word_that_it_gave():
    name = written("lives.csv", "type,time\nCrème,5\n".encode("cp1252"))
    with warned('read as cp1252, so line 2 has "Crème"'):
        assert list(read_lives(name, None)) == ["Crème"]


def test_names_stay_as_typed():
    names = ["007", "1.10", "1e3", "NA", "TRUE", "Pump", "x y", "泵", "مضخة", "a,b", "(spare)"]
    rows = [["component", "type", "rate"], *([f'"{name}"', "T", 0.001] for name in names)]
    loaded = one_phase(text(rows), " & ".join(f"`{name}`" for name in names))
    assert loaded.types[0].components == tuple(names)


def test_one_point_zero_stays_where_the_mission_has_that_name():
    loaded = one_phase("component,rate\n1.0,0.001\n1,0.002\n", "`1.0` & 1")
    assert loaded.reliability() == close(exp(-0.3))


def test_accents_that_are_stored_apart_match_the_missions():
    parts, log = (unicodedata.normalize("NFD", text(TABLES[key][1])) for key in ("parts", "log"))
    assert one_phase(parts, "(Süd | 1) & v").reliability() == close(RELIABILITY)
    check_log(written("log.csv", log))


def times(content):
    return read_lives(written("lives.csv", content), "h")["a"].times


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("type;time\na;1,500\n", [1.5]),
        ("type;time\na;1.500\na;2,5\n", [1500, 2.5]),
        ("type;time\na;1.234,5\na;12 345\n", [1234.5, 12345]),
        ('type,time\na,"1,500"\na,2.5\n', [1500, 2.5]),
        ("type,time\na,1.500\n", [1.5]),
        ("type,time\n,days\na,2\n", [48]),
        ("type,time\n-,[min]\na,30\n", [0.5]),
        ("type,time\na,2\na,3\nTotal,5\n", [2, 3]),
    ],
)
def test_a_numbers_marks_are_told_from_the_rest_of_the_table(content, expected):
    assert times(content) == expected


def test_a_label_says_nothing_of_the_decimal_mark():
    table = written("study.csv", "variant;run.duration;note\n1.1;1,500;2.5 times as long\n")
    assert pmscore.study(mission(), table)["run.duration"].tolist() == [1.5]


def test_a_lone_comma_for_thousands_is_read_so_with_a_warning():
    with warned('"1,500" is read as 1500'):
        assert times('type,time\na,"1,500"\n') == [1500]


@pytest.mark.parametrize("row", ["Kühler;run;1.560;1.549", "Kühler;run;1,560;1,549"])
def test_a_count_is_whole_so_its_mark_is_for_thousands(row):
    check_log(written("log.csv", f"type;phase;tested;survived\n{row}\n2;run;40;39\n"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("type;time\na;1.500\n", 'line 2: time: "1.500" is ambiguous'),
        ("type\ttime\na\t1,500\n", 'line 2: time: "1,500" is ambiguous'),
        ("type;time\na;2,5\na;2.5\na;1,500\n", 'line 4: time: "1,500" is ambiguous'),
        ("type,time\na,1,5\n", "line 2 has 3 cells"),
        ("type,time\n1,1,5\n2,2,5\n", "line 2 has 3 cells"),
        ('type,time\n"a,1\nb,2\n', "line 2: a quote"),
        ("type,time\n\n\na,soon\n", 'line 4: time must be a number, not "soon"'),
        ("type,time\na,\n", "line 2: time is empty"),
        ("type,time,Time\na,1,2\n", '"time" is there twice'),
        ("type,time,censord\na,1,1\n", 'did you mean "censored"'),
        ("type,hours run\na,1\n", '"time" is missing'),
        ("type,time\n", "no rows"),
        (" \n", "empty"),
        (b"PK\x03\x04", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_what_cannot_be_read_is_named(content, words):
    message = refusal(times, content)
    assert message.startswith("lives.csv: ")
    assert words in message


def test_a_table_above_the_header_is_not_lost_in_silence():
    with warned("lines 1 and 4 both look like a header"):
        times("type,time\na,1\n\ntype,time,censored\na,2,yes\n")


@pytest.mark.parametrize(
    ("column", "failed", "censored"),
    [
        ("status", "F", "S"),
        ("State", "f", "c"),
        ("F/S", "F", "suspended"),
        ("failed", "T", "F"),
        ("event", "1", "0"),
        ("status", "Failed", "Running"),
        ("censored", "F", "T"),
        ("censored", "F", "S"),
        ("suspended", "FALSE", "TRUE"),
    ],
)
def test_each_way_to_mark_a_censored_life(column, failed, censored):
    name = written("lives.csv", f"type,time,{column}\na,1,{failed}\na,2,{censored}\n")
    assert read_lives(name, None)["a"].censored == [False, True]


def test_f_alone_may_mean_failed_or_false():
    assert 'line 2: "F" may mean' in refusal(times, "type,time,status\na,1,F\na,2,F\n")


def test_weights_of_lives_are_not_dropped_in_silence():
    assert '"Weight" is not understood' in refusal(times, "type,time,Weight\na,1,5\n")


def test_lives_of_types_that_are_spelt_nearly_alike():
    with warned('line 3: "pump" and "PUMP" are taken as two'):
        read_lives(written("lives.csv", "type,time\npump,1\nPUMP,2\n"), None)
    mixed = written("lives.csv", "type,time\nSüd,1\nSu\u0308d,2\n")
    assert read_lives(mixed, None)["Süd"].times == [1, 2]


@pytest.mark.parametrize("mark", ["-1", ".1", "*1", "2"])
def test_a_mark_that_only_looks_like_censored_is_refused(mark):
    """SurPyval writes -1 for a life that is censored on the left."""
    with pytest.raises(pmscore.ModelError, match="line 3: censored must be"):
        times(f"type,time,censored\na,1,0\na,2,{mark}\n")
