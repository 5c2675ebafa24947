"""Distributions from other libraries. A test skips without its library, but not in CI."""

import importlib
import os
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError, PmscoreWarning
from tests.inference.missions import bank
from tests.support import close

TIMES, CENSORED = [3, 5, 8, 9, 12, 20, 20], [0, 0, 0, 0, 0, 1, 1]


def library(name):
    return importlib.import_module(name) if os.environ.get("CI") else pytest.importorskip(name)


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
    surpyval = library("surpyval")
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
    lifelines = library("lifelines")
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
    fitters = library("reliability.Fitters")
    fitted = fitters.Fit_Weibull_2P(TIMES, show_probability_plot=False, print_results=False)
    behaves_as(fitted, pmscore.weibull(fitted.beta, fitted.alpha))
    shifted = type(fitted.distribution)(2, 2, 0.1)
    behaves_as(shifted, stats.weibull_min(2, 0.1, 2))


AGES = np.array([1e-3, 0.5, 1.5, 2.9])
LOST = -np.expm1(-((AGES / 2) ** 2))  # by a Weibull of shape 2 and scale 2
LOST_LATER = stats.weibull_min(2, 1, 2).cdf(AGES)


def lost(distribution):
    part = pmscore.ComponentType("T", ["a"], distribution)
    return pmscore.Mission([part], [pmscore.Phase("p", 3, works="a")]).unreliability(AGES)


def test_offsets_limited_populations_and_mixtures_from_reliability():
    theirs = library("reliability.Distributions")
    plain, later = theirs.Weibull_Distribution(2, 2), theirs.Weibull_Distribution(2, 2, 1)
    assert lost(theirs.DSZI_Model(plain, DS=0.4)) == close(0.4 * LOST)
    mixture = theirs.Mixture_Model([plain, later], [0.25, 0.75])
    assert lost(mixture) == close(0.25 * LOST + 0.75 * LOST_LATER)
    assert lost(theirs.Beta_Distribution(2, 3)) == close(stats.beta(2, 3).cdf(AGES))
    with pytest.raises(ModelError, match=r"0\.1 is dead on arrival"):
        lost(theirs.DSZI_Model(plain, DS=0.9, ZI=0.1))


def test_offsets_and_limited_populations_from_surpyval():
    weibull = library("surpyval").Weibull
    assert lost(weibull.from_params([2, 2], gamma=1, lfp_p=0.4)) == close(0.4 * LOST_LATER)
    with pytest.raises(ModelError, match="dead on arrival"):
        lost(weibull.from_params([2, 2], gamma=-1))


def test_a_cured_share_from_lifelines():
    lifelines = library("lifelines")
    times = np.append(stats.expon.ppf(np.linspace(0.02, 0.98, 30)), [30] * 20)
    fitted = lifelines.MixtureCureFitter(lifelines.ExponentialFitter()).fit(times, times < 30)
    assert lost(fitted) == close(0.6 * -np.expm1(-AGES / times[:30].mean()), 1e-3)


def test_only_a_normals_kind_of_tail_is_cut_off_at_zero():
    with pytest.raises(ModelError, match=r"0\.393 is dead on arrival"):
        lost(stats.expon(-1, 2))
    with pytest.warns(PmscoreWarning, match="conditional on working at age 0"):
        found = lost(stats.norm(2, 1))
    assert found == close(stats.truncnorm(-2, np.inf, 2, 1).cdf(AGES), 1e-8)
