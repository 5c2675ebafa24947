"""The trade's names and units, against closed forms."""

from math import erfc, exp, log, sqrt

import pytest

import pmscore
from pmscore.model.numerals import read_quantity
from tests.formats.files import refusal
from tests.support import close


def mission(law, duration=100, time_unit="h"):
    return pmscore.from_dict(
        {
            "time_unit": time_unit,
            "types": {"T": {"components": ["a"], "lifetime": law}},
            "phases": [{"name": "run", "duration": duration, "works": "a"}],
        }
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *((key, 5000) for key in ("MTBF", "MTTF", "mtbf", "mean")),
        *((key, 2e-4) for key in ("lambda", "λ", "Failure rate")),
        ("FIT", 200_000),
        ("FPMH", 200),
        ("MTBF", "300000 min"),
        *(("rate", f"200{unit}") for unit in (" fpmh", "/1e6 h", " per million hours", "/10⁶ h")),
        *(("rate", f"200{unit}") for unit in ("\xd710⁻⁶/h", " x 10^-6 per hour", "e-6 h⁻¹")),
        ("rate", "200000 FIT"),
        ("rate", "1.752 per year"),
        ("rate", "0,2 /1000h"),
    ],
)
@pytest.mark.parametrize("time_unit", ["h", "Hours"])
def test_each_way_to_state_one_failure_in_5000_hours(key, value, time_unit):
    loaded = mission({"dist": "exponential", key: value}, time_unit=time_unit)
    assert loaded.reliability() == close(exp(-100 / 5000))


@pytest.mark.parametrize("time_unit", ["s", "min", "days", "year"])
@pytest.mark.parametrize("law", [{"FIT": 200_000}, {"MTBF": "5000 h"}, {"rate": "0.0048/day"}])
def test_the_answer_does_not_depend_on_the_missions_unit(law, time_unit):
    loaded = mission({"dist": "exp", **law}, "100 h", time_unit)
    assert loaded.reliability() == close(exp(-100 / 5000))


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ({"dist": "Weibull", "beta": 2, "eta": 400}, exp(-1 / 16)),
        ({"dist": "weibull", "β": 2, "η": "1 week"}, exp(-((100 / 168) ** 2))),
        ({"dist": "log-normal", "mu": 5, "sigma": 2}, erfc((log(100) - 5) / 2 / sqrt(2)) / 2),
        ({"dist": "gamma", "shape": 2, "lambda": 0.01}, 2 * exp(-1)),
        ({"dist": "demand", "PFD": "2 %"}, 0.98),
    ],
)
def test_the_trades_names_in_other_laws(law, expected):
    assert mission(law).reliability() == close(expected)


@pytest.mark.parametrize(
    ("duration", "hours"),
    [
        *(("36 h", 36), ("36h", 36), ("2 years", 17520), ("1 Month", 730), ("0.1 days", 2.4)),
        *(("90 min", 1.5), ("1,5 hrs.", 1.5), ("1e3 s", 1000 / 3600), ("1 800 000 ms", 0.5)),
    ],
)
def test_durations_with_units(duration, hours):
    assert mission(None, duration).duration == hours


def test_a_unit_that_is_no_time_serves_where_it_is_the_missions_own():
    loaded = mission({"dist": "exponential", "rate": "0.01 per cycle"}, "30 cycles", "cycles")
    assert loaded.reliability() == close(exp(-0.3))


def test_units_reach_every_place_that_holds_a_law():
    law = {"dist": "exponential", "MTBF": "10 days"}
    loaded = pmscore.from_dict(
        {
            "time_unit": "h",
            "types": {
                "A": {"components": ["a"], "per_phase": {"run": law}},
                "B": {"components": ["b"], "modes": {"open": law}},
            },
            "common_causes": [{"name": "fire", "components": ["a"], "lifetime": law}],
            "phases": [{"name": "run", "duration": "1 day", "works": "a & b"}],
        }
    )
    assert loaded.reliability() == close(exp(-0.3))
    changed = loaded.with_lifetimes({"A": law | {"MTBF": "5 days"}})
    assert changed.reliability() == close(exp(-0.4))


@pytest.mark.parametrize(
    ("law", "duration", "time_unit", "words"),
    [
        ({"dist": "exponential", "rate": 1}, "36 h", None, "set time_unit"),
        (None, "36 h", "cycles", "cannot be converted"),
        (None, "36 ms", "m", "cannot be converted"),
        (None, "36 m", "h", '"m" is not a unit of time'),
        (None, "1 h 30 min", "h", "write one number"),
        (None, "10² h", "h", "not a unit of time"),
        (None, "-1 h", "h", "0 or more"),
        (None, "1e999 h", "h", "finite"),
        ({"dist": "exponential", "FIT": 50}, 1, None, "set time_unit"),
        ({"dist": "exponential", "rate": "5 h"}, 1, "h", "not a unit of rate"),
        ({"dist": "exponential", "MTBF": "5/h"}, 1, "h", "not a unit of time"),
        ({"dist": "exponential", "MTBF": 5, "MTTF": 6}, 1, "h", "both the mean"),
        ({"dist": "exponential", "rate": 1, "beta": 0.1}, 1, "h", "beta_factor"),
        ({"dist": "gamma", "shape": 2, "beta": 3}, 1, "h", "Weibull's shape"),
        ({"dist": "weibull", "shape": 2, "MTBF": 3}, 1, "h", "exponential"),
        ({"dist": "lognormal", "mu": "5 h", "sigma": 1}, 1, "h", "plain number"),
    ],
)
def test_a_name_or_a_unit_that_does_not_fit_is_refused(law, duration, time_unit, words):
    assert words in refusal(mission, law, duration, time_unit)


@pytest.mark.parametrize(
    ("numeral", "number"),
    [
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1'234.5", 1234.5), ("1\xa0234,5", 1234.5)),
        *(("1,234,567", 1234567), ("1.234.567", 1234567), ("0,125", 0.125), (".5", 0.5)),
        *(("1,250E-03", 0.00125), ("\N{MINUS SIGN}2", -2), ("\uff11\uff12", 12), ("+3.", 3)),
    ],
)
def test_numerals_in_each_countrys_style(numeral, number):
    assert read_quantity(numeral) == (number, "")


@pytest.mark.parametrize("text", ["1.2.3", "1,23,4", "12,34.5", "", "-", "h", "<5"])
def test_what_is_no_numeral(text):
    assert read_quantity(text) is None
