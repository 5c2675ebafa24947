import functools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError, PmscoreWarning
from pmscore.analysis.inference import beta, posterior
from pmscore.engine.routes.across_phases import AcrossPhases
from tests.inference.missions import PAPER, PAPER_TESTS, bank
from tests.inference.oracle import predictive_unreliability, random_tests, rising
from tests.random_missions import small_mission
from tests.seeded import SEEDS
from tests.support import MISSIONS, close, expected_for

quiet = pytest.mark.filterwarnings("ignore:no phase uses", "ignore:.*no path leads")


def log(*rows):
    return pd.DataFrame(rows, columns=["type", "phase", "tested", "survived"])


@pytest.fixture(params=["gauss", "sweep"])
def way(request, monkeypatch):
    work = 0 if request.param == "sweep" else math.inf
    monkeypatch.setattr(AcrossPhases, "cost_with", lambda *_: (work, 0))


@functools.cache
def case(seed):
    content = small_mission(seed, causes=seed % 3 == 0)
    content["types"] = {k: {"components": v["components"]} for k, v in content["types"].items()}
    tests = random_tests(content, seed, 10**12 if seed % 5 == 0 else 30)
    prior = [(1, 1), (0.5, 0.5), (3, 1e-6)][seed // 3 % 3]
    return content, tests, prior, predictive_unreliability(content, tests, *prior)


def test_the_papers_example_gives_the_recorded_value(way):
    result = pmscore.infer(PAPER, PAPER_TESTS)
    assert result.reliability == close(expected_for("paper-2")["predictive_reliability"])
    assert (result.exact, result.error) == (True, 0)


@quiet
@pytest.mark.parametrize("seed", SEEDS)
def test_each_phase_agrees_with_enumeration(seed, way):
    content, tests, prior, expected = case(seed)
    result = pmscore.infer(pmscore.from_dict(content), tests, *prior, draws=100)
    assert result.exact
    assert result.summary()["unreliability"].tolist() == close(expected)


@quiet
@pytest.mark.parametrize("seed", [1, 2, 3, 6, 12])
def test_every_route_gives_the_value_and_draws_that_average_to_it(seed, route, monkeypatch):
    content, tests, *_ = case(seed)
    prior = 3, 6  # common failures, so that a few hundred draws have a nearly normal mean
    mission, expected = pmscore.from_dict(content), predictive_unreliability(content, tests, *prior)
    assert pmscore.infer(mission, tests, *prior).unreliability == close(expected[-1])
    monkeypatch.setattr(posterior, "blocks_of", lambda *_: [type("Huge", (), {"work": math.inf})])
    with pytest.warns(PmscoreWarning, match="mean of 400 draws, with a standard error"):
        drawn = pmscore.infer(mission, tests, *prior, draws=400).summary()
    assert not drawn["exact"].any()
    assert (abs(drawn["unreliability"] - expected) <= 4 * drawn["error"] + 1e-15).all()


def test_a_mission_out_of_reach_gets_the_mean_of_its_draws_and_says_so():
    # Thirty pairs in series, in which the first of each is in every phase.
    phases = 6
    mission = bank(60, *[" & ".join(f"(c{i} | c{i + 30})" for i in range(30))] * phases)
    tests = log(*[("T", f"p{i}", 200, 198) for i in range(phases)])
    with pytest.warns(PmscoreWarning, match="out of reach"):
        result = pmscore.infer(mission, tests, draws=2000)
    life = stats.beta(199, 3).rvs((phases, 200_000), random_state=1).prod(axis=0)
    truth = (1 - (1 - life) ** 2) ** 30
    assert not result.exact
    assert result.error == close(truth.std() / math.sqrt(2000), 0.1)
    assert abs(result.reliability - truth.mean()) < 4 * result.error
    assert "mean of 2,000 draws" in repr(result)


def test_a_mean_that_rests_on_a_few_draws_says_so(monkeypatch):
    monkeypatch.setattr(posterior, "EXACT_WORK", 0)
    with pytest.warns(PmscoreWarning, match="a few draws dominate"):
        pmscore.infer(bank(40, 20, 20), log(("T", "p0", 99, 99), ("T", "p1", 99, 99)), draws=50)


def test_a_large_vote_keeps_the_digits_of_a_tiny_unreliability(way):
    n, a, b = 120, 10**5 + 1, 1
    tail = sum(math.comb(n, f) * rising(a, n - f) * rising(b, f) for f in range(61, n + 1))
    result = pmscore.infer(bank(n, 60), log(("T", "p0", 10**5, 10**5)))
    assert result.unreliability == close(float(tail / rising(a + b, n)))


@pytest.mark.parametrize(
    "law", [(1, 1), (0.5, 0.5), (1e15, 2), (3, 1e-9), (1e-9, 1e-9), (1e9, 1e9)]
)
def test_the_gauss_rule_gives_every_moment(law):
    a, b = map(Fraction, law)
    (failure, survival), weights = beta.gauss_rule(13, *law)
    for f in range(14):
        expected = rising(a, 13 - f) * rising(b, f) / rising(a + b, 13)
        assert weights @ (failure**f * survival ** (13 - f)) == close(float(expected))


def test_limits_are_those_of_a_closed_form():
    result = pmscore.infer(bank(3, 3), log(("T", "p0", 20, 18)), draws=40_000)
    assert result.interval(0.8) == close(tuple(stats.beta(19, 3).ppf([0.1, 0.9]) ** 3), 0.01)
    assert result.at_least(0.9) == close(stats.beta(19, 3).ppf(0.1) ** 3, 0.01)
    row = result.summary(0.8).iloc[0]
    assert (row["low"], row["high"]) == result.interval(0.8, "p0")
    assert 1 - row["unreliability_at_most"] == close(result.at_least(0.8))
    assert 1 - row["unreliability_high"] == close(row["low"])


def test_limits_keep_their_digits_when_reliability_rounds_to_one():
    row = pmscore.infer(bank(3, 1), log(("T", "p0", 10**9, 10**9))).summary().iloc[0]
    assert row["unreliability_at_most"] == close(stats.beta(1, 1e9).ppf(0.9) ** 3, 0.12)


def test_intervals_cover_as_stated():
    rng, trials = np.random.default_rng(6), 400
    mission = bank(3, "c0 & (c1 | c2)", "c0 | c1")
    inside = above = 0
    for seed in range(trials):
        x, y = rng.beta(4, 1, 2)
        truth = x * (x * (1 - (1 - y) ** 2) + (1 - x) * x * y)
        tests = log(("T", "p0", 12, rng.binomial(12, x)), ("T", "p1", 8, rng.binomial(8, y)))
        result = pmscore.infer(mission, tests, 4, 1, draws=500, seed=seed)
        low, high = result.interval(0.8)
        inside += low <= truth <= high
        above += truth >= result.at_least(0.9)
    assert stats.binomtest(int(inside), trials, 0.8).pvalue > 0.01
    assert stats.binomtest(int(above), trials, 0.9).pvalue > 0.01


def test_the_seed_alone_decides_the_draws():
    def interval(**options):
        return pmscore.infer(PAPER, PAPER_TESTS, draws=5000, **options).interval()

    with ThreadPoolExecutor(3) as pool:
        assert interval(seed=1, executor=pool) == interval(seed=1) != interval(seed=2)


def test_rows_for_one_pair_add_up_and_priors_go_by_type_and_phase():
    tests = log(("T", "p0", 5, 4), ("T", "p1", 3, 3), ("T", "p0", 2, 2))
    result = pmscore.infer(bank(1, 1, 1), tests, {"T": {"p0": 2, "p1": 5}}, {"T": 0.5})
    assert result.reliability == close(8 / 9.5 * 8 / 8.5)
    assert result.evidence().iloc[0].tolist() == ["T", "p0", 7, 6, 8, 1.5, 8 / 9.5]


def test_a_pair_without_data_uses_the_prior_with_a_warning():
    with pytest.warns(PmscoreWarning, match='no test data for type "T" in phase "p1"'):
        result = pmscore.infer(bank(1, 1, 1), log(("T", "p0", 8, 8)), 3, 1)
    assert result.reliability == close(11 / 12 * 3 / 4)


def test_what_has_no_effect_is_warned_of():
    idle = bank(2, "c0", "c1", lifetime=pmscore.exponential(1), idle="running")
    with pytest.warns(PmscoreWarning, match='"T" can fail while idle'):
        result = pmscore.infer(idle, log(("T", "p0", 8, 8), ("T", "p1", 8, 8)), draws=50)
    assert result.reliability == close(0.81)
    with pytest.warns(PmscoreWarning, match="50 draws are too few"):
        result.interval(0.99)
    space = pmscore.load(MISSIONS / "paper-3.toml")
    with pytest.warns(PmscoreWarning) as caught:
        pmscore.infer(space, log(("L", "comet", 3, 3)))
    assert 'does not use type "L" in phase "comet"' in str(caught[0].message)


def test_modes_serve_unless_a_phase_names_one_and_a_beta_factor_is_refused():
    law, tests = pmscore.exponential(1), log(("T", "p0", 8, 8))
    either = bank(2, 2, modes={"open": law, "shut": law})
    assert pmscore.infer(either, tests).reliability == close(9 / 10 * 10 / 11)
    named = pmscore.Mission(either.types, [pmscore.Phase("p0", 1, fails="c0[open] | c1")])
    with pytest.raises(ModelError, match=r"failure mode c0\[open\]"):
        pmscore.infer(named, tests)
    with pytest.raises(ModelError, match="beta_factor"):
        pmscore.infer(bank(2, 1, lifetime=law, beta_factor=0.1), tests)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("unit", "p2", 5, 6), "6 survived, which is more than the 5 tested"),
        (("unti", "p2", 5, 5), 'unknown type "unti" .did you mean "unit"'),
        (("unit", "p9", 5, 5), 'unknown phase "p9"'),
        (("unit", "p2", -5, 0), "tested must be 0 or more"),
        (("unit", "p2", 5, 2.5), "survived must be a whole number"),
        (("unit", "p2", 5, None), "survived is empty"),
        ((None, "p2", 5, 5), "type is empty"),
    ],
)
def test_a_bad_row_is_named(row, words, tmp_path):
    frame = log(("unit", "p1", 5, 5), row)
    with pytest.raises(ModelError, match=f"row 2.*{words}"):
        pmscore.infer(PAPER, frame)
    frame.to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(ModelError, match=f"log.csv: line 3.*{words}"):
        pmscore.infer(PAPER, tmp_path / "log.csv")


@pytest.mark.parametrize(
    ("options", "level", "words"),
    [
        ({"alpha": 0}, 0.9, "alpha must be above 0"),
        ({"beta": {"unti": 1}}, 0.9, "unknown type"),
        ({"beta": {"unit": {"p1": 1}}}, 0.9, 'no value for phase "p2", "p3"'),
        ({"draws": 0.5}, 0.9, "draws must be a whole number"),
        ({"seed": -1}, 0.9, "seed must be a whole number"),
        ({}, 90, "such as 0.9 for 90%"),
    ],
)
def test_a_bad_argument_is_named(options, level, words):
    with pytest.raises(ModelError, match=words):
        pmscore.infer(PAPER, PAPER_TESTS, **options).interval(level)
