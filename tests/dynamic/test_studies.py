"""Studies, bands, mean lives and risks, with spares and maintenance."""

import copy
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pmscore
from tests.dynamic import chain

PUMPS = {
    "types": {
        "p": {"count": 3, "needed": 1, "redundancy": "standby", "lifetime": {"rate": 0.01}},
        "v": {"count": 2, "lifetime": {"dist": "weibull", "shape": 1.5, "scale": 300}},
        "m": {"count": 2, "lifetime": {"rate": 0.004}, "repair": {"mean": 8}},
    },
    "phases": [
        {
            "name": "year",
            "repeat": 2,
            "replace_failed": ["v"],
            "phases": [{"name": "run", "duration": 30, "works": "p & any(v) & any(m)"}],
        }
    ],
}
SETTERS = {
    "p.dormant": lambda c, v: c["types"]["p"].update(dormant=v),
    "p.start_failure": lambda c, v: c["types"]["p"].update(start_failure=v),
    "p.rate": lambda c, v: c["types"]["p"].update(lifetime={"rate": v}),
    "p.count": lambda c, v: c["types"]["p"].update(count=v),
    "v.shape": lambda c, v: c["types"]["v"]["lifetime"].update(shape=v),
    "m.mttr": lambda c, v: c["types"]["m"].update(repair={"mean": v}),
    "year.repeat": lambda c, v: c["phases"][0].update(repeat=v),
    "run.duration": lambda c, v: c["phases"][0]["phases"][0].update(duration=v),
}


def one(types, works, duration=10):
    phases = [{"name": "run", "duration": duration, "works": works}]
    return pmscore.from_dict({"types": types, "phases": phases})


@pytest.mark.parametrize(
    "variants",
    [
        {"p.dormant": [0, 0.3, 0.6, 1], "p.start_failure": [0.05, 0, 0.1, 0.02]},
        {"p.rate": [0.01, 0.03, 0.002], "m.mttr": [1, 8, 40], "v.shape": [1, 2, 1.5]},
        {"year.repeat": [1, 3, 3], "run.duration": [60, 20, 25], "p.count": [2, 1, 2]},
    ],
)
def test_each_row_of_a_study_is_the_mission_edited_so(variants):
    mission = pmscore.from_dict(PUMPS)
    found = pmscore.study(mission, variants)["unreliability"]
    for row, unreliability in enumerate(found):
        content = copy.deepcopy(PUMPS)
        for column, values in variants.items():
            SETTERS[column](content, values[row])
        assert unreliability == pytest.approx(chain.unreliability(content), rel=1e-8)
    with ThreadPoolExecutor(2) as pool:
        assert pmscore.study(mission, variants, executor=pool)["unreliability"].equals(found)


def test_a_study_varies_a_count_in_an_active_vote():
    mission = one({"p": {"count": 2, "lifetime": {"rate": 0.01}}}, "any(p)")
    found = pmscore.study(mission, {"p.count": [1, 2, 5]})["unreliability"]
    assert found.tolist() == pytest.approx((-math.expm1(-0.1)) ** np.array([1, 2, 5]), rel=1e-12)


def test_a_count_below_what_a_vote_needs_is_refused_with_its_row():
    mission = one({"p": {"count": 3, "needed": 2, "lifetime": {"rate": 0.01}}}, "p")
    with pytest.raises(pmscore.ModelError, match=r"row 2.*needed"):
        pmscore.study(mission, {"p.count": [3, 1]})


def test_a_shifted_weibull_of_shape_one_is_not_taken_for_exponential():
    types = {
        "p": {"count": 2, "lifetime": {"dist": "weibull", "shape": 1, "scale": 50, "shift": 6}}
    }
    phase = {"name": "run", "duration": 10, "repeat": 2, "works": "any(p)", "replace_failed": ["p"]}
    mission = pmscore.from_dict({"types": types, "phases": [phase]})
    young, old = -math.expm1(-4 / 50), -math.expm1(-10 / 50)
    second = (1 - young) ** 2 * old**2 + 2 * young * (1 - young) * young * old
    assert mission.unreliability() == pytest.approx(young**2 + second, rel=1e-12)


def test_the_band_of_a_cold_pair_is_its_formula_at_the_limits_of_the_rate():
    from scipy import stats

    mission = one({"p": {"count": 2}}, "standby(1, p)")
    lives = [30, 80, 12, 55, 140, 66]
    fits = pmscore.fit({"p": lives}, "exponential")
    end = fits.band(mission, points=5, draws=4000).iloc[-1]
    limits = fits.summary(0.9).iloc[0]
    for column, rate in (("low", "high"), ("reliability", "estimate"), ("high", "low")):
        expected = stats.gamma(2).cdf(10 * limits[rate])
        assert 1 - end[column] == pytest.approx(expected, rel=1e-9 if rate == "estimate" else 0.1)


@pytest.mark.parametrize(
    ("kind", "works", "expected"),
    [
        ({"count": 5}, "standby(1, p)", 500),
        ({"count": 16}, "standby(12, p)", 5 * 100 / 12),
        ({"count": 2, "dormant": 0.25}, "standby(1, p)", 100 / 1.25 + 100),
        ({"count": 2, "start_failure": 0.1}, "standby(1, p)", 190),
        ({"count": 2, "repair": {"rate": 0.5}}, "any(p)", (0.03 + 0.5) / 2e-4),
        ({"count": 2, "repair": {"rate": 1e4}}, "standby(1, p)", (0.02 + 1e4) / 1e-4),
    ],
)
def test_the_mean_life_of_spares_and_of_repair_has_its_closed_form(kind, works, expected):
    mission = one({"p": {"lifetime": {"rate": 0.01}} | kind}, works)
    assert pmscore.mean_time_to_failure(mission) == pytest.approx(expected, rel=1e-9)


def test_the_risk_of_a_sortie_falls_back_at_each_inspection():
    sortie = [
        {"name": "out", "duration": 2, "works": "any(p)"},
        {"name": "leg", "duration": 1, "repeat": 3, "works": "any(p)"},
    ]
    cycle = {"name": "sortie", "repeat": 2, "phases": sortie}
    check = {"name": "check", "repeat": 2, "replace_failed": ["p"], "phases": [cycle]}
    types = {"p": {"count": 2, "lifetime": {"rate": 0.01}}}
    mission = pmscore.from_dict({"types": types, "phases": [check]})
    first, both = math.expm1(-0.05) ** 2, math.expm1(-0.1) ** 2
    risks = mission.risks("sortie")
    assert risks["name"].tolist() == ["sortie[1,1]", "sortie[1,2]", "sortie[2,1]", "sortie[2,2]"]
    assert risks[["start", "end"]].to_numpy().tolist() == [[0, 5], [5, 10], [10, 15], [15, 20]]
    assert risks["risk"].tolist() == pytest.approx([first, (both - first) / (1 - first)] * 2)
    assert mission.risks("check")["risk"].tolist() == pytest.approx([both] * 2)
    assert mission.risks("leg")["name"][:2].tolist() == ["leg[1,1,1]", "leg[1,1,2]"]
    assert np.prod(1 - mission.risks()["risk"]) == pytest.approx((1 - both) ** 2)
    with pytest.raises(pmscore.ModelError, match='did you mean "sortie"'):
        mission.risks("sorty")
