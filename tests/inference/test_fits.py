import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError
from tests.enumeration import distribution
from tests.inference.missions import bank
from tests.support import close

LAWS = {
    "exponential": stats.expon(scale=3),
    "weibull": stats.weibull_min(1.7, scale=3),
    "lognormal": stats.lognorm(0.8, scale=3),
    "gamma": stats.gamma(2.5, scale=1.5),
}


def lives(times, end=math.inf):
    times = np.asarray(times, float)
    return pd.DataFrame({"type": "T", "time": np.minimum(times, end), "censored": times > end})


@pytest.mark.parametrize("dist", LAWS)
@pytest.mark.parametrize("unit", [1, 1e7])
def test_the_fit_is_scipys_maximum_likelihood(dist, unit):
    table = lives(LAWS[dist].rvs(40, random_state=1), np.linspace(1, 8, 40))
    data = stats.CensoredData.right_censored(table["time"], table["censored"])
    expected = LAWS[dist].dist(*LAWS[dist].dist.fit(data, floc=0))
    fits = pmscore.fit(table.assign(time=table["time"] * unit), dist)
    found, at = distribution(fits["T"].to_dict()), np.array([1, 3, 6])
    assert found.sf(at * unit) == close(expected.sf(at), 1e-3)
    ends, failures = (table["time"][table["censored"] == flag] * unit for flag in (True, False))
    best = found.logpdf(failures).sum() + found.logsf(ends).sum()
    summary = fits.summary()
    assert summary["aic"][0] == close(2 * len(summary) - 2 * best)


@pytest.mark.parametrize("n", [3, 8, 5000])
def test_a_complete_lognormal_sample_gives_students_and_chi_squared_limits(n):
    logs = np.random.default_rng(n).normal(5, 0.5, n)
    mean, spread = pmscore.fit({"T": np.exp(logs)}, "lognormal").summary().itertuples()
    assert (mean.estimate, spread.estimate) == close((logs.mean(), logs.std()), 1e-6)
    half = stats.t(n - 1).ppf(0.95) * stats.sem(logs)
    assert (logs.mean() - mean.low, mean.high - logs.mean()) == close((half, half), 0.01)
    limits = logs.std() * np.sqrt(n / stats.chi2(n - 1).ppf([0.95, 0.05]))
    assert (spread.low, spread.high) == close(tuple(limits), 0.005)


def test_an_exponential_band_is_the_chi_squared_one():
    fits, mission = pmscore.fit(lives([1, 2, 4, 9, 9], 5), "exponential"), bank(2, 2, 2)
    band = fits.band(mission, 0.8, points=10, draws=20_000)
    pd.testing.assert_frame_equal(band.iloc[:, :4], mission.with_lifetimes(fits).curve(10))
    low, high = stats.chi2(6).ppf([0.1, 0.9]) / (2 * 17)
    assert band["reliability"].tolist() == close(np.exp(-2 * 3 / 17 * band["t"]).tolist())
    assert (-np.log(band["low"])).tolist() == close((2 * high * band["t"]).tolist(), 0.03)
    assert (-np.log(band["high"])).tolist() == close((2 * low * band["t"]).tolist(), 0.03)


def test_a_band_keeps_its_digits_when_reliability_rounds_to_one():
    band = pmscore.fit({"T": [2e9, 3e9, 5e9]}, "exponential").band(bank(2, 1), points=2, draws=1e5)
    end, rates = band.iloc[-1], stats.chi2(6).ppf([0.05, 0.95]) / (2 * 1e10)
    assert end["low"] == 1
    limits = [end["unreliability_low"], end["unreliability_high"]]
    assert limits == close(((rates * end["t"]) ** 2).tolist(), 0.03)


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gamma"])
def test_a_censored_band_is_that_of_the_posterior_on_a_grid(dist):
    failures, end = np.array([1.2, 2.0, 2.9, 3.4, 4.1, 5.5]), 6
    shapes, scales = np.geomspace(0.05, 40, 400)[:, None], np.geomspace(0.05, 1e3, 600)
    law = LAWS[dist].dist(shapes, scale=scales)
    weights = np.prod([law.pdf(t) for t in failures], axis=0) * law.sf(end) ** 3
    lost = law.cdf(1).ravel()
    below = weights.ravel()[lost.argsort()].cumsum() / weights.sum()
    expected = np.interp([0.25, 0.75], below, np.sort(lost))
    band = pmscore.fit(lives([*failures, 9, 9, 9], end), dist).band(
        bank(1, 1), 0.5, points=2, draws=100_000
    )
    found = band[["unreliability_low", "unreliability_high"]].iloc[-1].tolist()
    assert found == close(expected.tolist(), 0.03)


def test_a_band_from_five_failures_covers_as_stated():
    dist, rng, trials, mission = "weibull", np.random.default_rng(2), 100, bank(2, 1)
    truth, inside = 1 - LAWS[dist].cdf(1) ** 2, 0
    for seed in range(trials):
        times = np.sort(LAWS[dist].rvs(9, random_state=rng))
        fits = pmscore.fit(lives(times, times[4]), dist)
        end = fits.band(mission, 0.7, points=2, draws=200, seed=seed).iloc[-1]
        inside += end["low"] <= truth <= end["high"]
    assert stats.binomtest(int(inside), trials, 0.7).pvalue > 0.01


def test_the_seed_alone_decides_a_band():
    fits = pmscore.fit({"T": [1, 2, 4]})
    with ThreadPoolExecutor(2) as pool:
        spread = fits.band(bank(2, 1), points=4, seed=3, executor=pool)
    assert spread.equals(pickle.loads(pickle.dumps(fits)).band(bank(2, 1), points=4, seed=3))


def test_a_band_asks_for_a_mission_in_place_of_its_path():
    with pytest.raises(ModelError, match="give a Mission"):
        pmscore.fit({"T": [1, 2]}, "exponential").band("mission.toml")


def test_the_ways_to_mark_censoring_and_units_agree():
    expected = {"T": pmscore.exponential(2 / 120)}
    for column, cells in [
        ("censored", ["no", "no", "yes"]),
        ("status", [1, 1, 0]),
        ("event", "FFS"),
    ]:
        cells = [{"F": "failed", "S": "suspended"}.get(cell, cell) for cell in cells]
        table = pd.DataFrame({"type": "T", "time (days)": [1, 2, 2], column: cells})
        fits = pmscore.fit(table, {"T": "exponential"}, time_unit="h")
        assert dict(fits) == expected
    mission = pmscore.Mission(bank(1, 1).types, bank(1, 1).phases, time_unit="days")
    by_hand = [pmscore.ComponentType("T", mission.types[0].components, fits["T"])]
    for mix_up in (
        lambda: fits.band(mission),
        lambda: mission.with_lifetimes(fits),
        lambda: pmscore.Mission(by_hand, mission.phases, time_unit="days"),
    ):
        with pytest.raises(ModelError, match='are in "h" and the mission in "days"'):
            mix_up()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (lives([5, 6], 1), 'row 1.*type "T".*no failures.*too little data'),
        (lives([5, 5, 9], [6, 6, 4]), 'row 1.*type "T".*too little data'),
        (lives([5, -1]), "row 2.*time must be 0 or more"),
        (lives([5, 0, 3]), "row 2.*time 0"),
        (lives([5, math.nan]), "row 2.*time is empty"),
        (lives([5, 5 + 1e-12]), "too close together"),
        (lives([5, 6]).assign(failed=[1, 0]), "row 2.*contradict"),
        (lives([5, 6]).assign(type="U"), 'row 1.*unknown type "U"'),
        ({"T": [1, 2, math.inf]}, "row 3.*censored"),
    ],
)
def test_data_that_cannot_be_fitted_is_named(table, words):
    with pytest.raises(ModelError, match=words):
        pmscore.fit(table).band(bank(1, 1))
