"""Life data in the layouts of the field's books and programs."""

import json
import math

import pytest

from pmscore import ModelError, PmscoreWarning
from pmscore.cli.main import main
from pmscore.formats.life_data import read_lives
from pmscore.formats.tables.reader import reading
from tests.support import CASES, close

INF = math.inf
FOLDER = CASES / "life-data"
PLAIN = [(5, 5), (9, INF), (9, INF)]
INSPECTED = [(0, 5), (7, 7), (8, 12), (20, INF)]


def pairs(lives):
    return list(zip(lives.times, lives.ends, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(text, unit=None, **options):
        (tmp_path / "lives.csv").write_text(text.replace(" / ", "\n"))
        with reading(**options):
            [lives] = read_lives(tmp_path / "lives.csv", unit).values()
        return pairs(lives)

    return read


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hours-heading", [1.089067, 1869.083]),
        ("no-type", [1.089067, 1869.083]),
        ("status-1-2", [1.089067, 1869.083]),
        ("unknown-censor-column", [1.089067, 1869.083]),
        ("interval", [2.638829, 236.709]),
        ("one-failure", [1.037963, 7294.51]),
    ],
)
def test_the_command_gives_survregs_fit(name, expected, capsys):
    assert main(["fit", str(FOLDER / f"lives-{name}.csv"), "--format", "json"]) == 0
    assert [row["estimate"] for row in json.loads(capsys.readouterr().out)] == close(expected, 1e-5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hours,status / 5,2 / 9,1 / 9,1", PLAIN),
        ("kilocycles,event,count / 5,Failure,1 / 9,Right,2", PLAIN),
        ("T,E / 5,1 / 9,0 / 9,0", PLAIN),
        ("x,c,n / 5,0,1 / 9,1,2", PLAIN),
        ("event time,censoring code,number of events / 5,F,1 / 9,C,2", PLAIN),
        ("Time to F or S (hr),State F or S,Number in State / 5,F,1 / 9,S,2", PLAIN),
        ("time,fail,status,entry / 5,NA,1,0 / 9,NA,0,0 / 9,NA,0,0", PLAIN),
        ("time,failed,category / 5,1,A / 9,0,B / 9,0,C", PLAIN),
        ("years,event / 5,Left / 20,Right", [(0, 5), (20, INF)]),
        ("left,right,qty / 0,5,1 / 7,7,1 / 8,12,1 / 20,-1,1", INSPECTED),
        ("Start,End,Frequency / *,5,1 / 7,7,1 / 8,12,1 / 20,*,1", INSPECTED),
        ("lower_bound_days,upper_bound_days / NA,5 / 7,7 / 8,12 / 20,Inf", INSPECTED),
        ("lower,upper,event / 5,5,Left / 7,7,exact / 8,12,Interval / 20,20,Right", INSPECTED),
        ("time1,time2,status / 5,5,2 / 7,7,1 / 8,12,3 / 20,20,0", INSPECTED),
        ("xl,xr,c / 5,5,-1 / 7,7,0 / 8,12,2 / 20,20,1", INSPECTED),
        ("Last Inspected,State,State End Time / 0,F,5 / 7,F,7 / 8,F,12 / 15,S,20", INSPECTED),
    ],
)
def test_a_layout_is_read_as_its_program_means_it(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,cens / 5,1 / 9,0", '"cens", "1" may mean failed or censored'),
        ("time,c / 5,1 / 9,0", '"c", "1" may mean'),
        ("time,event / 5,1 / 9,2", 'line 3: event must be.*"status"'),
        ("time,status / 5,1 / 9,1", '"status" is 1 in every row'),
        ("time,status / 5,2 / 9,2", "line 2: status must be"),
        ("time,status / 5,0 / 7,1 / 9,2", "line 4: status must be"),
        ("time,arrest / 5,1 / 9,0", '"arrest" is not understood'),
        ("time,remarks / 5,cracked / 9,still running", '"remarks" is not understood'),
        ("time,type / 5,F / 9,S", '"type" holds "F", "S"'),
        ("name,time / pump,5 / fan,7 / fan,9", '"name" is not understood.*"type"'),
        ("id,time / 1,5 / 2,7 / 2,9", '"id" is not understood.*repeated failures'),
        ("days,fail / 5,1 / 9,16", "line 3: fail must be.*count"),
        ("hours,inspected,failed / 4,39,0 / 9,53,1", '"inspected" is not understood'),
        ("time,no. of units / 5,3", '"no. of units" is not understood'),
        ("n,time / 1,5 / 2,6 / 3,9", '"n" may be a quantity or the number of the row'),
        ("start,stop,event / 0,5,1 / 3,9,0", '"start" may be the age.*left-truncated'),
        ("time,entry / 5,0 / 9,3", 'line 3: "entry".*left-truncated'),
        ("time,truntime / 5,9", '"truntime" is not understood'),
        ("time,event / 5,interval", "needs both its ends"),
        ("upper / 5", '"upper" may not be the time of failure'),
        ("X,strength / 1,5", '"X" may not be the time of failure'),
        ("lower,upper / 9,5", 'line 2: "lower" is 9 and "upper" is 5'),
        ("start,time / ,5", '"start" is empty'),
        ("lower,upper,event / 5,9,Right", "line 2.*censored"),
    ],
)
@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_a_column_in_doubt_is_refused_by_name(read, text, words):
    with pytest.raises(ModelError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time,cens / 5,1 / 9,0 / 9,0", {"columns": {"failed": "cens"}}, PLAIN),
        ("time,cens / 5,0 / 9,1 / 9,1", {"columns": {"censored": "cens"}}, PLAIN),
        ("time,event / 5,2 / 9,1 / 9,1", {"columns": {"status": "event"}}, PLAIN),
        ("X,failed,weight / 5,1,1 / 9,0,2", {"columns": {"time": "X", "count": "weight"}}, PLAIN),
        ("start,time,failed / 8,12,1", {"columns": {"lower": "start"}}, [(8, 12)]),
        ("a,b / ,5 / 7,7 / 8,12 / 20,", {"columns": {"lower": "a", "upper": "b"}}, INSPECTED),
        ("time,weight / 5,2.5", {"ignore": ["weight"]}, [(5, 5)]),
    ],
)
def test_the_user_settles_a_doubt(read, text, options, expected):
    assert read(text, **options) == expected


def test_a_typed_status_of_all_ones_stays_failures_with_a_warning(read):
    with pytest.warns(PmscoreWarning, match="every unit is taken to have failed"):
        assert read("type,time,status / a,5,1") == [(5, 5)]


def test_a_headings_unit_is_converted_or_refused(read):
    assert read("days / 2", "h") == [(48, 48)]
    assert read("start,end (days) / 1,2", "h") == [(24, 48)]
    assert read("cycles / 2", "cycles") == [(2, 2)]
    for heading in ("cycles", "time (cycles)", "cycles to failure"):
        with pytest.raises(ModelError, match='"cycles" is not a unit of time'):
            read(f"{heading} / 2", "h")


def test_saved_surv_objects():
    fans = [(95, 95), (160, 160), (160, 160), (210, 210), *[(400, INF)] * 20]
    for name, expected in {
        "right": {"T1": fans},
        "column": {"fan": fans},
        "by-type": {"a": INSPECTED, "b": [(0, 5), (7, 7), (9, 9)], "c": [(3, 3), (4, 4)]},
    }.items():
        found = read_lives(FOLDER / f"surv-{name}.rds", None)
        assert {kind: pairs(lives) for kind, lives in found.items()} == expected
    with pytest.raises(ModelError, match=r'surv-counting\.rds: .*"counting".*left-truncated'):
        read_lives(FOLDER / "surv-counting.rds", None)
