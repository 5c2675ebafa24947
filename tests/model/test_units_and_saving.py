"""Times and rates with units, and the form in which a mission is saved."""

import json
import math
import pickle

import numpy as np
import pytest

import pmscore
from pmscore import CommonCause, ComponentType, Cycle, Mission, Phase, exponential, weibull
from tests.model.missions import DYNAMIC, RATE, pumps, quietly, refusal
from tests.support import close

RANDOM = [json.loads(line)["mission"] for line in (DYNAMIC / "random.jsonl").open()]


def single(law, duration="1 year", time_unit=None, **keys):
    kind = ComponentType("T", ["a"], law, **keys)
    return Mission([kind], [Phase("run", duration, "a")], time_unit=time_unit)


@pytest.mark.parametrize("time_unit", [None, "h", "days", "years"])
@pytest.mark.parametrize(
    "law",
    [
        *(exponential(fit=1e5), exponential(fpmh=100), exponential("0.876 /year")),
        *(exponential(mean="1e4 h"), weibull(1, "600000 min"), {"FIT": 1e5}, {"MTBF": "1e4 h"}),
    ],
    ids=repr,
)
def test_units_give_one_answer_whatever_the_missions_own(law, time_unit):
    mission = single(law, time_unit=time_unit)
    assert mission.time_unit == (time_unit or "h")
    assert mission.reliability() == close(math.exp(-0.876))
    assert mission.reliability("2 days") == close(math.exp(-0.0048))
    times = [[0, "1 h"], ["1 week", "0.5 year"]]
    assert mission.reliability(times) == close(np.exp(np.multiply(-1e-4, [[0, 1], [168, 4380]])))


def test_other_lifetimes_an_initial_age_and_a_cause_take_units_too():
    mission = single(weibull(2, "2 years"), time_unit="days", initial_age="12 months")
    assert mission.reliability() == close(math.exp(0.25 - 1))
    assert mission.with_lifetimes({"T": {"FIT": 1e5}}).reliability() == close(math.exp(-0.876))
    cause = CommonCause("fire", ["a"], exponential("1 /year"))
    struck = Mission(mission.types, mission.schedule, common_causes=[cause], time_unit="s")
    assert struck.reliability() == close(math.exp(-1.75))


def test_a_unit_that_is_no_time_serves_where_it_is_the_missions():
    mission = single(exponential("0.1 /cycle"), "3 cycles", "cycles")
    assert mission.reliability("2 cycles") == close(math.exp(-0.2))
    assert "not a unit of time" in refusal(single, exponential("0.1 /cycle"), "3 cycles")


@pytest.mark.parametrize(
    "keys",
    [
        {"law": RATE},
        {"law": {"FIT": 5}, "duration": 10},
        {"law": {"FIT": 5}, "initial_age": 3},
        {"law": {"FIT": 5}, "repair": {"mean": 8}},
        {"law": pmscore.lognormal(3, 1)},
        {"law": weibull(2, "9 h", shift=1)},
    ],
)
def test_a_bare_number_among_units_needs_the_missions_unit(keys):
    assert "set time_unit" in refusal(single, **keys)


def test_a_time_with_a_unit_needs_the_missions_unit():
    assert "set time_unit" in refusal(pumps().reliability, "2 h")
    assert "set time_unit" in refusal(pumps().with_lifetimes, {"pump": exponential(fit=5)})
    assert "not a unit" in refusal(single({"FIT": 5}).reliability, ["2 dogs"])
    assert "must be a number" in refusal(single({"FIT": 5}).reliability, "soon")


def test_parameters_that_fit_two_distributions_need_a_dist():
    assert "weibull, gamma" in refusal(single, {"shape": 2, "scale": "9 h"})
    assert single({"beta": 2, "eta": "9 h"}).types[0].lifetime == weibull(2, 9)


def test_units_are_shown_and_saved_as_they_were_given():
    mission = single(exponential(fit=100), "90 min", initial_age="2 years")
    assert "exponential(fit=100), initial_age='2 years'" in repr(mission.types[0])
    assert repr(mission.phases[0]) == "Phase('run', '90 min', works='a')"
    assert mission.to_dict() == {
        "format": 2,
        "types": {
            "T": {
                "components": ["a"],
                "lifetime": {"dist": "exponential", "FIT": 100},
                "initial_age": "2 years",
            }
        },
        "phases": [{"name": "run", "duration": "90 min", "works": "a"}],
    }


def test_an_implied_unit_is_saved_once_a_number_leans_on_it():
    mission = single({"FIT": 5}).with_lifetimes({"T": RATE})
    assert pmscore.from_dict(mission.to_dict()) == mission


def test_a_mission_that_uses_nothing_of_format_2_is_saved_as_format_1():
    content = single({"dist": "exponential", "FIT": 100}, "2 days", "h").to_dict()
    assert content["format"] == 1
    assert content["phases"][0]["duration"] == 48
    assert content["types"]["T"]["lifetime"] == {"dist": "exponential", "rate": 1e-7}


@pytest.mark.parametrize(
    ("kind", "phase", "top"),
    [
        *(({key: 1}, {}, {}) for key in ("needed", "initial_age", "dormant", "mass", "cost")),
        ({"start_failure": 0.1}, {}, {}),
        ({"repair": RATE}, {}, {}),
        ({"lifetime": weibull(2, 9, shift=1)}, {}, {}),
        *(({}, {"works": text}, {}) for text in ("any(a, b)", "atleast(1, T)", "standby(1, a, b)")),
        ({}, {"works": "g", "gates": {"g": "all (a, b)"}}, {}),
        *(({}, keys, {}) for keys in ({"repeat": 2}, {"replace": "a"}, {"replace_failed": ["T"]})),
        ({}, {}, {"requirement": 0.9}),
        ({}, {}, {"gates": {"g": "a"}}),
        ({}, {}, {"common_causes": [CommonCause("fire", ["T"], RATE)]}),
    ],
)
def test_each_key_of_format_2_is_saved_under_that_number(kind, phase, top):
    types = {"T": {"components": ["a", "b"], "lifetime": RATE} | kind}
    mission = quietly(Mission, types, [Phase("run", 1, **{"works": "a | b"} | phase)], **top)
    assert mission.to_dict()["format"] == 2
    assert quietly(pmscore.from_dict, mission.to_dict()) == mission


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("name", ["satellite", "fleet"])
def test_a_real_mission_is_saved_in_its_short_form(name, suffix, tmp_path):
    mission = pmscore.load(DYNAMIC / f"{name}.toml")
    mission.save(path := tmp_path / f"saved{suffix}")
    for copy in (pmscore.load(path), pickle.loads(pickle.dumps(mission))):
        assert copy == mission
        assert copy.to_dict() == mission.to_dict()
    assert path.stat().st_size < 3500


def test_random_missions_are_saved_whole():
    for content in RANDOM:
        mission = quietly(pmscore.from_dict, content)
        assert quietly(pmscore.from_dict, mission.to_dict()).phases == mission.phases


def test_objects_and_tables_state_the_same_mission():
    inner = {"name": "fly", "duration": 2, "works": "any(pump)", "replace_failed": ["pump"]}
    tables = pumps(phases=[{"name": "year", "repeat": 3, "phases": [inner]}])
    assert tables == pumps(phases=[Cycle("year", [Phase(**inner)], 3)])
    assert tables != pumps(phases=[Cycle("year", [Phase(**inner)], 4)])
    assert tables != pumps(phases=[Cycle("year", [Phase("fly", 2, "any(pump)")], 3)])


def test_a_requirement_is_a_reliability():
    kinds, phases = pumps().types, pumps().schedule
    assert Mission(kinds, phases, requirement="99.5%").requirement == 0.995
    for value in (0, -1, 1.5, 1000, True, "high", math.nan):
        assert "requirement" in refusal(Mission, kinds, phases, requirement=value)
