"""Equipment lists and bills of materials, against the types that they stand for."""

from math import exp

import pytest

import pmscore
from tests.formats.files import one_phase, refusal, warned, workbook, written
from tests.support import close


def only_type(columns, cells, works="any(RW)"):
    (kind,) = one_phase(f"Unit,FIT,{columns}\nRW,600,{cells}\n", works).types
    return kind


@pytest.mark.parametrize(
    ("columns", "cells", "keys"),
    [
        ("Qty", "4", {}),
        ("Quantity (pcs)", "4.0", {}),
        ("No. off,No. required", "4,3", {"needed": 3}),
        ("Qty installed,Qty needed,Redundancy", "4,3,Hot", {"needed": 3}),
        ("Qty,Needed", "4,all", {"needed": 4}),
        ("Qty,Voting", "4,3oo4", {"needed": 3}),
        ("Qty,Redundancy", "4,3 out of 4", {"needed": 3}),
        ("Qty,Redundancy", "4,N+1", {"needed": 3}),
        ("Qty,Redundancy", "4,none", {"needed": 4}),
        ("Qty,Needed,Redundancy", "4,3,-", {"needed": 3}),
        ("Qty,Dormant factor", "4,10%", {"idle": 0.1}),
        ("Qty,Mass (g),Unit price", '4,500,"$1,200.50"', {"mass": 0.5, "cost": 1200.5}),
        ("Qty,Weight,Cost (EUR),Price", "4,8 kg,12,15", {"mass": 8, "cost": 12}),
        ("Qty,MTTR (days)", "4,2", {"repair": {"mean": 48}}),
        ("Qty,Repair rate,Repair in", "4,0.1,run", {"repair": {"rate": 0.1}, "repair_in": ["run"]}),
        ("Qty,Failure to start,Age", "4,1%,1 year", {"start_failure": 0.01, "initial_age": 8760}),
        ("Qty,Package,Country,Part number", "4,0603,PT,12", {}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(start_failure|idle)")
def test_a_row_with_a_quantity_is_a_type_with_a_count(columns, cells, keys):
    expected = pmscore.ComponentType("RW", count=4, lifetime={"rate": 6e-7}, **keys)
    assert only_type(columns, cells) == expected


@pytest.mark.parametrize(
    ("word", "factor", "speed"),
    [
        ("cold", "", 0),
        ("Cold standby", "running", 0),
        ("cold", "0.1", 0.1),
        ("warm", "0.3", 0.3),
        ("standby", "", 0),
        ("Stand-by", "running", 1),
        ("hot standby", "0.1", 1),
        ("cold redundant (3+1)", "", 0),
    ],
)
@pytest.mark.filterwarnings("ignore:.*changes nothing")
def test_how_fast_a_waiting_spare_ages(word, factor, speed):
    kind = only_type("Qty,Needed,Redundancy,Dormant factor", f"4,3,{word},{factor}", "RW")
    assert (kind.redundancy, kind.needed, kind.dormant_speed) == ("standby", 3, speed)


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("Qty,Needed,Redundancy", "2,1,warm", "line 2: a warm spare"),
        ("Qty,Needed,Redundancy", "2,1,cross-strapped", "redundancy must be"),
        ("Qty,Needed,Redundancy", "2,1,none", "contradicts"),
        ("Qty,Redundancy", "2,cold", "needed"),
        ("Qty,Needed", "2,3", "needed is 3"),
        ("Qty,Needed", "2,0", "needed"),
        ("Qty,Needed", "4,2oo3", "does not fit a quantity of 4"),
        ("Qty", "0", "quantity"),
        ("Qty", "2.5", "whole number"),
        ("Qty", "1000000000", "quantity"),
        ("Qty (needed)", "2", '"needed" does not apply'),
        ("Qauntity", "2", 'did you mean "quantity"'),
        ("Qty per panel", "2", '"Qty per panel" is not understood'),
        ("Spares", "2", '"Spares" is not understood'),
        ("Configuration", "cold", '"Configuration" is not understood'),
        ("Duty cycle", "0.3", '"Duty cycle" is not understood'),
        ("Proof test interval", "8760", '"Proof test interval" is not understood'),
        ("Storage rate", "60", '"Storage rate" is not understood'),
        ("Dormant FIT", "60", 'dormant is a plain number, so "FIT"'),
        ("#", "4", '"#" is not understood'),
        ("Qty,Min", "3,2", '"Min" is not understood'),
        ("Mode ratio", "0.3", '"Mode ratio" is not understood'),
        ("Switch reliability", "0.99", '"Switch reliability" is not understood'),
        ("In", "years", '"In" is not understood'),
    ],
)
def test_what_would_change_the_answer_is_read_or_refused(columns, cells, words):
    assert words in refusal(only_type, columns, cells)


def test_forty_capacitors_never_count_as_one():
    parts = "component,quantity,FIT\ncaps,40,50\nmcu,1,200\n"
    assert "caps" in refusal(one_phase, parts, "caps & mcu")
    assert one_phase(parts, "all(caps) & mcu", 87600).reliability() == close(exp(-2200e-9 * 87600))


@pytest.mark.parametrize(
    "parts",
    [
        "Designator,FIT\nC1,50\nU1,200",
        "Item,Ref Des,Part Number,FIT\n1,C1,X7R,50\n2,U1,M4,200",
        "Name,Description,Designator,Quantity,FIT\n100n,cap,C1,1,50\nM4,MCU,U1,1,200",
        "Name,Reference,Item,FIT\nC1,MIL-217,1,50\nU1,MIL-217,2,200",
        "Item,Unit,Description,FIT\n1,pcs,C1,50\n2,pcs,U1,200",
        "Equipment\nType,FIT\nC1,50\nU1,200",
    ],
)
def test_the_column_that_names_the_components_is_found(parts):
    assert one_phase(parts, "C1 & U1", 1e6).reliability() == close(exp(-0.25))


@pytest.mark.parametrize("cell", ["C1, C2, C3", "C1 C2 C3", "C1-C3", "C1 - 3", "C1..C2; C3"])
@pytest.mark.parametrize("count", ["3", ""])
def test_a_cell_may_list_designators(cell, count):
    mission = one_phase(f'Reference,Qty,FIT\n"{cell}",{count},50\n', "C1 & C2 & C3", 1e6)
    assert mission.reliability() == close(exp(-0.15))


def test_designators_must_agree_with_their_quantity():
    assert "lists 2" in refusal(one_phase, 'Reference,Qty,FIT\n"C1, C2",3,50\n', "C1 & C2")


CLASSES = "part,type,qty,FIT\nX7R,cap,40,2\nbulk,cap,1,{}\n"


@pytest.mark.parametrize(
    ("fit", "works", "total"),
    [(20, "all(X7R) & bulk", 100), ("", "all(X7R) & bulk", 82), (2, "all(cap)", 82)],
)
def test_rows_with_quantities_may_name_one_type(fit, works, total):
    assert one_phase(CLASSES.format(fit), works, 1e6).reliability() == close(exp(-total / 1000))


def test_a_type_never_stands_for_only_some_of_its_rows():
    assert '"cap"' in refusal(one_phase, CLASSES.format(2), "all(X7R) & all(cap)")
    assert "cannot share" in refusal(one_phase, "part,type,qty\np,,2\nq,p,1\n", "all(p)")
    struck = "part,type,qty,rate,beta factor\np,T,2,1,0.1\nq,T,1,1,0.1\n"
    assert "beta_factor" in refusal(one_phase, struck, "all(p) & q")


def test_needed_beside_listed_components_is_the_types():
    mission = one_phase("part,type,rate,needed\na,T,0.01,1\nb,T,0.01,1\n", "T")
    assert mission.unreliability() == close((1 - exp(-1)) ** 2)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [("TBD", "", "that cost is not read"), (1, 2, "differ in cost"), ("$1", "€1", "currencies")],
)
def test_a_faulty_cost_does_not_stop_the_analysis(first, second, words):
    with warned(words):
        mission = one_phase(f"part,type,rate,cost\na,T,1,{first}\nb,T,1,{second}\n", "a & b")
    assert mission.types[0].cost is None


def test_a_mission_file_says_how_to_read_its_list():
    name = written("bom.csv", "Pos;Stk;Ausfall;Duty\nvožtuvas;2;50;1\n".encode("cp1257"))
    columns = {"component": "Pos", "quantity": "Stk", "FIT": "Ausfall"}
    source = {"file": name, "columns": columns, "ignore": ["Duty"], "encoding": "cp1257"}
    assert one_phase(source, "all(vožtuvas)", 1e6).reliability() == close(exp(-0.1))


def test_no_time_unit_is_needed_where_all_have_their_own():
    parts = [["Part", "MTBF (years)"], ["a", 2]]
    mission = one_phase(workbook("p.xlsx", BOM=parts), duration="1 year", time_unit=None)
    assert mission.reliability() == close(exp(-0.5))
    assert "time_unit" in refusal(one_phase, "p.xlsx", duration=1, time_unit=None)


@pytest.mark.parametrize("header", ["Mass,MTTR\n,,-,kg,days", "Mass\uff08kg\uff09,MTTR [days]"])
def test_units_may_stand_in_a_row_or_in_any_brackets(header):
    (kind,) = one_phase(f"Unit,FIT,Qty,{header}\nRW,600,2,8,2\n", "any(RW)").types
    assert (kind.mass, kind.repair) == (8, pmscore.exponential(mean=48))
