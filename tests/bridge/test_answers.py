"""Recorded tables, read as the tables of copies and of modules. None of this needs R."""

from pmsbridge.answers import shares_of
from pmsbridge.comparison import compared
from pmsbridge.routes import Question
from pmsbridge.systems import Layout

from tests.bridge.recorded import BRIDGE, PLAIN_BRIDGE, frame_of
from tests.bridge.systems import enumerated
from tests.support import close

# The recorded bridge is "pump" 1 and 2, then "filter" 4 and 5, with "Valve" 3 between.
WORKS = "{0} & {2} | {1} & {3} | ({0} | {1}) & {4} & ({2} | {3})"


def keyed(shares, types):
    return {frozenset(zip(types, counts, strict=True)): share for counts, share in shares.items()}


def expected(types, works):
    return close({row: float(x) for row, x in enumerated(types, {"works": works}).items()}, 1e-14)


def test_copies_count_as_one_component_of_its_real_type():
    types = {"filter": ["p", "f", "g"], "Valve": ["v"]}
    layout = Layout("ppfgv", (), {"p": "filter", "f": "filter", "g": "filter", "v": "Valve"})
    table = frame_of(BRIDGE).rename(columns={"pump": layout.own_types["p"]})
    shares = shares_of(Question(layout), list(types), lambda _: table)
    assert keyed(shares, types) == expected(types, WORKS.format(*"ppfgv"))


def test_a_module_takes_the_place_of_its_vertex_and_may_share_a_type():
    kinds = dict.fromkeys("abvwxyz", "pump") | dict.fromkeys("cd", "filter")
    inner = Question(Layout("vwxyz", (), kinds))
    outer = Question(Layout("abcdM", (), kinds), modules={"M": inner})
    tables = {
        "vwxyz": frame_of(PLAIN_BRIDGE).rename(columns={"T1": "pump"}),
        "abcdM": frame_of(BRIDGE).rename(columns={"Valve": outer.layout.own_types["M"]}),
    }
    types = {"pump": list("abvwxyz"), "filter": list("cd")}
    shares = shares_of(outer, list(types), lambda question: tables[question.layout.shows])
    works = WORKS.format(*"abcd", f"({WORKS.format(*'vwxyz')})")
    assert keyed(shares, types) == expected(types, works)


def test_a_wrong_a_missing_or_an_extra_row_differs():
    theirs = {(count,): share for count, share in PLAIN_BRIDGE["rows"]}
    assert compared(dict(theirs), theirs, ["T1"], "direct").status == "agrees"
    short = {row: share for row, share in theirs.items() if row != (0,)}
    for ours, shown in [
        (theirs | {(2,): 0.2 + 1e-12}, "T1=2: pmscore 0.200000000001, ReliabilityTheory 0.2"),
        (theirs | {(1,): 1e-300}, "T1=1: pmscore 1e-300, ReliabilityTheory 0"),
        (short, "T1=0: pmscore has no such row, ReliabilityTheory 0"),
        (theirs | {(6,): 1}, "T1=6: pmscore 1, ReliabilityTheory has no such row"),
    ]:
        verdict = compared(ours, theirs, ["T1"], "direct")
        assert (verdict.status, verdict.differences) == ("differs", [shown])
