"""Laws from other libraries. Each test needs its library, and skips without it."""

import pickle

import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError
from tests.inference.missions import bank
from tests.support import close

TIMES, CENSORED = [3, 5, 8, 9, 12, 20, 20], [0, 0, 0, 0, 0, 1, 1]


def behaves_as(foreign, own):
    mission = bank(3, 2, "c0 | c1", 1, stress={"p1": 4}, idle="running")
    times = [3, 1e-5, 1.5, 0.2]
    theirs = pickle.loads(pickle.dumps(mission.with_lifetimes({"T": foreign})))
    expected = mission.with_lifetimes({"T": own}).unreliability(times)
    assert theirs.unreliability(times) == close(expected, 1e-9)


def ours():
    law = pmscore.fit(pd.DataFrame({"type": "T", "time": TIMES, "censored": CENSORED}))["T"]
    return law.parameters["shape"], law.parameters["scale"]


def test_surpyval():
    surpyval = pytest.importorskip("surpyval")
    fitted = surpyval.Weibull.fit(TIMES, CENSORED)
    behaves_as(fitted, pmscore.weibull(fitted.beta, fitted.alpha))
    assert ours() == close((fitted.beta, fitted.alpha), 1e-4)
    shifted = surpyval.Weibull.from_params([10, 2], gamma=0.1)
    behaves_as(shifted, stats.weibull_min(2, 0.1, 10))
    for law, words in [
        (surpyval.Weibull, "not a fitted"),
        (surpyval.KaplanMeier.fit(TIMES), "parametric"),
        (surpyval.Weibull.from_params([10, 2], f0=0.1), "dead on arrival"),
    ]:
        with pytest.raises(ModelError, match=words):
            bank(1, 1, lifetime=law)


def test_lifelines():
    lifelines = pytest.importorskip("lifelines")
    fitted = lifelines.WeibullFitter().fit(TIMES, [1 - flag for flag in CENSORED])
    behaves_as(fitted, pmscore.weibull(fitted.rho_, fitted.lambda_))
    assert ours() == close((fitted.rho_, fitted.lambda_), 1e-4)
    mission = bank(1, 1, lifetime=fitted)
    before = mission.reliability()
    fitted.fit([1, 2, 3])
    assert mission.reliability() == before
    for law in (lifelines.WeibullFitter(), lifelines.KaplanMeierFitter().fit(TIMES)):
        with pytest.raises(ModelError, match="not a fitted, continuous, parametric"):
            bank(1, 1, lifetime=law)


def test_reliability():
    fitters = pytest.importorskip("reliability.Fitters")
    fitted = fitters.Fit_Weibull_2P(TIMES, show_probability_plot=False, print_results=False)
    behaves_as(fitted, pmscore.weibull(fitted.beta, fitted.alpha))
    shifted = type(fitted.distribution)(2, 2, 0.1)
    behaves_as(shifted, stats.weibull_min(2, 0.1, 2))
