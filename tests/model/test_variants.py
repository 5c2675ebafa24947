"""What a study may vary, and the mission that each value gives."""

import math

import pytest

import pmscore
from pmscore import CommonCause, Cycle, Mission, Phase
from pmscore.model.variants import restructured, settings_for, varied
from tests.model.missions import RATE, model, refusal
from tests.support import close


def changed(own, **values):
    settings = settings_for(own, [name.replace("_", ".", 1) for name in values])
    chosen = dict(zip(settings, values.values(), strict=True))
    return varied(restructured(own, chosen), chosen)


def stated(count=3, needed=1, repeat=2, **keys):
    keys = {"redundancy": "standby", "repair": {"mean": 8}} | keys
    phases = [Cycle("year", [Phase("run", 10, "pump", replace=["pump"])], repeat)]
    return model(phases=phases, count=count, needed=needed, **keys)


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        ({"pump_count": 5.0, "pump_needed": 4.0}, {"count": 5, "needed": 4}),
        ({"year_repeat": 7.0}, {"repeat": 7}),
        ({"pump_dormant": 0.2, "pump_start_failure": 0.1}, {"dormant": 0.2, "start_failure": 0.1}),
        ({"pump_initial_age": 5.0}, {"initial_age": 5}),
        ({"pump_MTTR": 3.0}, {"repair": {"mean": 3}}),
        ({"pump_repair.rate": 3.0}, {"repair": {"rate": 3}}),
        ({"pump_MTBF": 3.0}, {"lifetime": {"mean": 3}}),
    ],
)
def test_a_variant_is_the_mission_stated_with_that_value(values, keys):
    found, wanted = changed(stated(), **values), stated(**keys)
    assert found == wanted != stated()
    assert (found.phases, found.replaced) == (wanted.phases, wanted.replaced)


@pytest.mark.parametrize("time_unit", [None, "years"])
def test_a_study_takes_rates_in_fit(time_unit):
    types = {"RW": {"count": 1, "lifetime": {"FIT": 600}}}
    mission = Mission(types, [Phase("run", "1 year", "RW")], time_unit=time_unit)
    found = pmscore.study(mission, {"RW.FIT": [100, 2000]})
    assert found["RW.FIT"].tolist() == [100, 2000]
    assert found["unreliability"].tolist() == close(
        [-math.expm1(-8760e-9 * n) for n in (100, 2000)]
    )
    assert "set one value" in refusal(pmscore.study, mission, {"RW.FIT": [1], "RW.mean": [1]})


def test_a_count_that_a_list_of_names_would_not_follow_is_refused():
    causes = [CommonCause("fire", ["pump1", "pump2", "pump3"], RATE)]
    assert 'leave out "pump4"' in refusal(changed, model(causes=causes), pump_count=4)
    assert 'leave out "pump4"' in refusal(changed, model("pump1 | pump2 | pump3"), pump_count=4)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"pump_count": 2.5}, "whole number"),
        ({"pump_count": 1}, "asks for 2 of 1"),
        ({"run_repeat": 1e9}, "limit"),
        ({"pump_dormant": 0.1}, "waits in a standby"),
        ({"pump_FIT": 5}, "set time_unit"),
    ],
)
def test_a_variant_that_is_no_mission_is_refused(values, words):
    assert words in refusal(changed, model("atleast(2, pump)"), **values)
