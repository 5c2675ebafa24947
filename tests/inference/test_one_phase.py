import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from pmscore import ModelError, PmscoreWarning, exponential, fixed, gamma, lognormal, weibull
from tests.enumeration import names_in, phase_works
from tests.inference.missions import bank, system
from tests.random_missions import small_mission
from tests.support import CASES, MISSIONS, close

(RECORDED,) = json.loads((CASES / "r" / "inference.json").read_text())
TIMES, DATA = RECORDED["times"], RECORDED["test_data"]


BRIDGE = system(RECORDED["diagram"], RECORDED["types"])
TABLE = BRIDGE.signature().to_frame()
FORMS = {
    "signature": BRIDGE.signature(),
    "own groups": BRIDGE.signature(groups={c: [c] for c in "54321"}),
    "mission": BRIDGE,
    "shuffled frame": TABLE.iloc[::-1, ::-1],
    "fractions as text": BRIDGE.signature().to_frame(exact=True, zeros=False).astype(str),
}


@pytest.mark.parametrize("form", FORMS)
def test_predictions_are_reliability_theorys(form):
    assert pmscore.predict(FORMS[form], TIMES, DATA) == close(RECORDED["uniform_prior"])
    assert pmscore.predict(FORMS[form], TIMES, DATA, 2, 0.5) == close(RECORDED["alpha_2_beta_half"])


def test_bounds_are_reliability_theorys():
    sets = RECORDED["prior_sets"]
    bounds = pmscore.predict_bounds(BRIDGE.signature(), TIMES, DATA, *sets["n"], *sets["y"])
    assert bounds.to_dict("list") == {
        "t": TIMES,
        "lower": close(sets["lower"]),
        "upper": close(sets["upper"]),
    }


def test_a_bound_is_found_inside_the_range_of_strengths():
    n = np.geomspace(0.1, 100, 20_001)
    values = stats.betabinom.sf(2, 6, 0.8 * n + 1, 0.2 * n)
    assert values.min() < values[[0, -1]].min() - 0.03
    bounds = pmscore.predict_bounds(bank(6, 3), 2, {"T": [3]}, 0.1, 100, 0.8, 0.8)
    assert bounds.iloc[0].tolist() == close([2, values.min(), values.max()], 1e-8)


def test_priors_go_by_type_and_by_time():
    mission, data = system("s -- a -- b -- t", {"A": ["a"], "B": ["b"]}), {"B": [5], "A": [1, 9]}
    expected = [
        (2 + 2) / (2 + 1 + 2) * (7 + 1) / (7 + 1 + 1),
        (3 + 1) / (3 + 4 + 2) * 7 / (7 + 4 + 1),
    ]
    for alpha in ({"B": 7, "A": [2, 3]}, pd.DataFrame({"B": [7, 7], "A": [2, 3]})):
        assert pmscore.predict(mission, [0, 5], data, alpha, [1, 4]) == close(expected)


def test_meta_types_of_a_first_phase_share_their_types_posterior():
    paper = pmscore.load(MISSIONS / "paper-2.toml")
    moments = stats.beta(3, 2).moment
    expected = close([2 * moments(2) - moments(3)])
    assert pmscore.predict(paper.signature("p1"), [2], {"unit": [1, 3, math.inf]}) == expected
    assert pmscore.predict(paper, [2], {"unit": [1, 3, 4]}, phase="p2") == expected
    for phased in (paper, paper.signature(), paper.signature().to_frame()):
        with pytest.raises(ModelError, match=r"one phase|is for one"):
            pmscore.predict(phased, [2], {"unit": [1]})


def test_a_censored_unit_counts_until_it_is_lost_from_view():
    lives = pd.DataFrame({"type": "T", "time": [2, 5], "censored": [0, 1], "count": [1, 3]})
    assert pmscore.predict(bank(1, 1), [1, 5], lives) == close([5 / 6, 4 / 6])
    with pytest.raises(ModelError, match=r"row 2.*censored at 5"):
        pmscore.predict(bank(1, 1), [6], lives)


def test_a_type_with_no_data_uses_its_prior():
    mission = system("s -- a -- b -- t", {"A": ["a"], "B": ["b"]})
    assert pmscore.predict(mission, 1, {"A": [2], "B": []}) == close([1 / 3])
    with pytest.warns(PmscoreWarning, match='type "B"'):
        assert pmscore.predict(mission, 1, pd.DataFrame({"type": ["A"], "time": [2]})) == close(
            [1 / 3]
        )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"times": [1, -2]}, "times, row 2: time must be 0 or more"),
        ({"test_data": DATA | {"pump": [1, -2]}}, 'type "pump", row 2: time must be 0 or more'),
        ({"test_data": DATA | {"pump": [1, math.nan]}}, 'type "pump", row 2'),
        ({"test_data": DATA | {"pmup": [1]}}, 'did you mean "pump"'),
        ({"test_data": {"pump": [1]}}, 'no type "Valve", "filter"'),
        ({"alpha": [1, 2]}, "2 values for 7 times"),
        ({"beta": {"pump": 1}}, 'no value for type "Valve"'),
        ({"signature": TABLE.drop(index=3)}, "17 of 18 rows"),
        ({"signature": TABLE.iloc[[*range(18), 0]]}, "row 19"),
        ({"signature": TABLE.assign(Probability=2)}, "row 1: Probability"),
        ({"signature": bank(2, 1, beta_factor=0.1)}, "common cause"),
    ],
)
def test_bad_input_to_predict_is_named(change, words):
    with pytest.raises(ModelError, match=words):
        pmscore.predict(**{"signature": BRIDGE, "times": TIMES, "test_data": DATA} | change)


def test_a_range_of_priors_that_is_upside_down_is_refused():
    with pytest.raises(ModelError, match=r"n_lower \(3\) is above n_upper \(2\)"):
        pmscore.predict_bounds(BRIDGE, TIMES, DATA, n_lower=3)


def test_the_bridges_system_signature_is_the_known_one():
    assert pmscore.system_signature(BRIDGE, exact=True).tolist() == [
        Fraction(n, 5) for n in (0, 1, 3, 1, 0)
    ]


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("seed", range(20))
def test_the_system_signature_counts_the_orders_of_failure(seed):
    content = small_mission(seed)
    phase = content["phases"][-1]
    names = sorted(names_in(phase))
    rank = np.array(list(itertools.permutations(range(len(names))))).T
    alive = [
        phase_works(phase, dict(zip(names, rank >= i, strict=True)), {}).mean()
        for i in range(len(names) + 1)
    ]
    found = pmscore.system_signature(pmscore.from_dict(content), phase["name"])
    assert found == pytest.approx(-np.diff(alive), abs=1e-15)


def test_a_system_that_never_fails_has_no_system_signature():
    with pytest.raises(ModelError, match="never fails"):
        pmscore.system_signature(system("s -- a -- t, s -- t", {"A": ["a"]}))


@pytest.mark.parametrize(
    ("mission", "expected"),
    [
        (BRIDGE.with_lifetimes(dict.fromkeys(DATA, exponential(4))), 49 / 60 / 4),
        (bank(40, 20, lifetime=exponential(1e-30)), 1e30 * sum(1 / i for i in range(20, 41))),
        (bank(1, 1, lifetime=exponential(1e30), stress={"p0": 4}), 2.5e-31),
        (bank(3, 3, lifetime=weibull(0.2, 7)), 7 * 120 / 3**5),
        (bank(1, 1, lifetime=weibull(5000, 7)), 7 * math.gamma(1.0002)),
        (bank(1, 1, lifetime=lognormal(1, 4)), math.exp(9)),
        (bank(1, 1, lifetime=gamma(3, scale=2)), 6),
        (bank(2, 1, lifetime=stats.uniform(1, 3)), 3),
        (bank(1, 1, lifetime=stats.pareto(1.5)), 3),
        (bank(2, 1, lifetime=exponential(1), beta_factor=0.5), 2 - 1 / 1.5),
        (
            bank(1, 1, modes={"a": exponential(2), "b": exponential(3), "c": fixed(failure=0.5)}),
            0.1,
        ),
        (bank(1, 1, lifetime=stats.pareto(0.8)), math.inf),
        (bank(2, 1, lifetime=exponential(0)), math.inf),
        (bank(1, 1, lifetime=fixed(failure=0.5)), math.inf),
        (bank(1, 1, lifetime=fixed(failure=1)), 0),
    ],
)
def test_the_mean_time_to_failure_is_the_closed_form(mission, expected):
    assert pmscore.mean_time_to_failure(mission) == close(expected)


def test_a_phase_on_its_own_has_its_own_laws():
    space = pmscore.load(MISSIONS / "paper-3.toml")
    assert pmscore.mean_time_to_failure(space, "hibernation2") == close(1.5e6)
    with pytest.raises(ModelError, match="give phase"):
        pmscore.mean_time_to_failure(space)
