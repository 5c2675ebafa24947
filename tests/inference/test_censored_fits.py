"""Fits to intervals, to one failure and with a known shape. Figures are from R's survreg."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError
from tests.inference.missions import bank
from tests.support import close

INF = math.inf


def between(*rows):
    return pd.DataFrame(rows, columns=["lower", "upper", "count"]).assign(type="T")


MIXED = between((0, 5, 2), (7, 7, 1), (8, 12, 3), (15, 15, 2), (20, INF, 4))
ONCE = between((0, 10, 1), (10, INF, 9), (0, 20, 4), (20, INF, 6), (0, 30, 8), (30, INF, 3))
FANS = between((95, 95, 1), (160, 160, 2), (210, 210, 1), (400, INF, 20))
ONE = between((150, 150, 1), (400, INF, 20))


@pytest.mark.parametrize(
    ("table", "dist", "shape", "estimates", "aic"),
    [
        (MIXED, "weibull", None, [1.315568844, 18.030653873], 4 + 2 * 23.910047566),
        (MIXED, "lognormal", None, [math.log(13.1386376), 1 / 1.0673446], 4 + 2 * 23.856989677),
        (MIXED, "exponential", None, [1 / 18.94617072], 2 + 2 * 24.16641505),
        (MIXED, "weibull", 2, [2, 17.42984727], 2 + 2 * 24.71487906),
        (ONCE, "weibull", None, [2.290296895, 26.774369032], 4 + 2 * 16.426470378),
        (FANS, "weibull", {"T": 2}, [2, 908.89011987], 2 + 2 * 35.67387288),
    ],
)
def test_the_fit_is_survregs(table, dist, shape, estimates, aic):
    summary = pmscore.fit(table, dist, shape=shape).summary()
    assert summary["estimate"].tolist() == close(estimates, 1e-6)
    assert summary["aic"][0] == close(aic, 1e-8)


@pytest.mark.filterwarnings("ignore:divide by zero")  # in SciPy's search
@pytest.mark.parametrize(("shape", "fixed"), [(None, {}), (2, {"f0": 2})])
def test_a_gamma_fit_to_intervals_is_scipys(shape, fixed):
    data = stats.CensoredData([7, 15, 15], left=[5, 5], right=[20] * 4, interval=[[8, 12]] * 3)
    k, _, scale = stats.gamma.fit(data, floc=0, **fixed)
    found = pmscore.fit(MIXED, "gamma", shape=shape)["T"].parameters
    assert found == close({"shape": k, "scale": scale}, 1e-4)


@pytest.mark.parametrize("width", [0, 1e-6])
def test_a_known_shape_gives_the_chi_squared_limits(width):
    table = FANS.assign(upper=FANS["upper"] + width)
    shape, scale = pmscore.fit(table, shape=2).summary().itertuples()
    exposure = (FANS["lower"] ** 2 * FANS["count"]).sum()
    assert (shape.low, shape.high) == (2, 2)
    limits = np.sqrt(2 * exposure / stats.chi2(8).ppf([0.95, 0.05]))
    assert [scale.low, scale.high] == close(limits.tolist(), 0.002)


def test_one_early_failure_gives_the_exact_limits_on_the_shape():
    # Among very many units, shape * log(end of test / time of the failure) is exponential.
    shape = pmscore.fit(between((150, 150, 1), (400, INF, 5000))).summary().iloc[0]
    limits = stats.expon.ppf([0.05, 0.95]) / math.log(400 / 150)
    assert [shape["low"], shape["high"]] == close(limits.tolist(), 0.03)


def test_a_band_from_one_failure_holds_the_exact_limits_at_the_end_of_the_test():
    fits = pmscore.fit(between((0.4, 0.4, 1), (1, INF, 5000)))
    end = fits.band(bank(1, 1), 0.6, points=2, draws=5000).iloc[-1]
    limits = stats.chi2(2).ppf([0.2, 0.8]) / (2 * 5000)
    assert [end["unreliability_low"], end["unreliability_high"]] == close(limits.tolist(), 0.1)


def test_a_band_from_inspections_covers_as_stated():
    rng, life, trials, inside = np.random.default_rng(4), stats.weibull_min(1.7, scale=3), 50, 0
    edges = np.array([0, 1.5, 2.5, 3.5, INF])
    for seed in range(trials):
        counts = rng.multinomial(25, np.diff(life.cdf(edges)))
        fits = pmscore.fit(between(*zip(edges[:-1], edges[1:], counts, strict=True)))
        end = fits.band(bank(1, 1), 0.7, points=2, draws=200, seed=seed).iloc[-1]
        inside += end["low"] <= life.sf(1) <= end["high"]
    assert stats.binomtest(int(inside), trials, 0.7).pvalue > 0.01


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (between((400, 400, 1), (150, INF, 20)), {}, "same time, 400.*known shape"),
        (between((0, 100, 1), (100, 200, 4)), {}, "same time, 100"),
        (between((0, 10, 5), (10, INF, 5), (0, 20, 2), (20, INF, 8)), {}, "no older"),
        (between((0, 10, 5)), {"shape": 2}, "no unit is known to have worked"),
        (between((10, INF, 5)), {"shape": 2}, "no failures"),
        (ONE, {"shape": 0}, 'type "T": shape must be from'),
        (ONE, {"shape": {"U": 2}}, 'shape: unknown type "U"'),
        (ONE, {"shape": 2, "dist": "lognormal"}, "has no shape"),
        (ONE, {"type": "U"}, 'this names "T"'),
    ],
)
def test_data_with_no_best_fit_is_refused(table, options, words):
    with pytest.raises(ModelError, match=words):
        pmscore.fit(table, **options)


def test_a_prediction_takes_intervals_that_hold_none_of_its_times():
    assert pmscore.predict(bank(1, 1), [5, 8, 12], MIXED) == close([11 / 14, 10 / 14, 7 / 14])
    with pytest.raises(ModelError, match=r"row 3.*failed between 8 and 12.*at time 9"):
        pmscore.predict(bank(1, 1), [20, 9], MIXED)


def test_data_of_no_type_is_for_a_missions_only_type():
    untyped, named = FANS.drop(columns="type"), pmscore.fit(FANS).band(bank(2, 1), points=2)
    assert pmscore.fit(untyped).band(bank(2, 1), points=2).equals(named)
    assert pmscore.predict(bank(1, 1), 2, [1, 3, 4]) == close([3 / 5])
    types = [pmscore.ComponentType(name, [name.lower()]) for name in "AB"]
    with pytest.raises(ModelError, match='names no type, and there are "A", "B"'):
        pmscore.fit(untyped).band(pmscore.Mission(types, [pmscore.Phase("p", 1, works="a & b")]))


def test_the_unit_of_a_heading_goes_with_the_fit():
    fits, plain = (
        pmscore.fit(pd.DataFrame({"Hours": [10, 30]}), "exponential", type="T"),
        bank(1, 1),
    )
    assert fits.summary()["time_unit"][0].lower() == "hours"
    with pytest.raises(ModelError, match="does not say what its own unit is"):
        fits.band(plain)
    with pytest.raises(ModelError, match='"days"'):
        pmscore.Mission(plain.types, plain.phases, time_unit="days").with_lifetimes(fits)
