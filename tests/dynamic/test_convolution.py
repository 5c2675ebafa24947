"""Spares that wear: against closed forms, SciPy's quadrature and, for the rules, the oracle."""

import copy
import math
import random

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import pmscore
from tests.dynamic import chain
from tests.dynamic.test_closed_forms import one_phase
from tests.dynamic.test_exact import DYNAMIC, EXPECTED, SEEDS
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


def test_the_worn_spare():
    mission = pmscore.load(DYNAMIC / "worn-spare.toml")
    assert mission.unreliability() == close(EXPECTED["worn-spare"]["unreliability"], 1e-9)
    assert mission.plan().to_frame()["route"].tolist() == ["convolution"]


@pytest.mark.parametrize("shapes", [(0.3, 0.3), (0.4, 2, 0.7), (3, 1, 1.5, 8), (2,) * 6], ids=str)
def test_cold_gamma_lives_add_up(shapes):
    types = {
        f"u{i}": {"count": 1, "lifetime": pmscore.gamma(shape, scale=10)}
        for i, shape in enumerate(shapes)
    }
    mission = one_phase(types, f"standby(1, {', '.join(types)})", 600)
    total, times = stats.gamma(sum(shapes), scale=10), [0.01, 3, 40, 230]
    assert mission.unreliability(times) == close(total.cdf(times), 1e-8)
    assert mission.reliability(total.isf(1e-7)) == close(1e-7, 1e-8)


@pytest.mark.parametrize(
    ("first", "spare", "dormant", "age"),
    [
        (stats.weibull_min(0.5, scale=300), stats.weibull_min(0.6, scale=200), 0.3, 0),
        (stats.weibull_min(12, scale=60), stats.lognorm(0.1, scale=50), 0, 0),
        (stats.weibull_min(2, scale=90), stats.expon(scale=100), 0.5, 25),
        (stats.expon(scale=90), stats.fisk(2.5, scale=100), 0.1, 25),
        (stats.uniform(20, 70), stats.weibull_min(1.5, 30, 50), 0, 0),
        (stats.weibull_min(3, scale=1e5), stats.weibull_min(2, scale=1e6), 0.2, 0),
    ],
    ids=["infant", "narrow", "exponential spare", "foreign", "bounded and shifted", "rare"],
)
def test_a_pair_agrees_with_quadrature(first, spare, dormant, age):
    def lost(call):
        hazard = spare.logsf(age) - spare.logsf(age + dormant * call + 100 - call)
        return first.pdf(age + call) / first.sf(age) * -math.expm1(-hazard)

    expected, _ = integrate.quad(
        lambda u: 2 * u * lost(u**2), 0, 10, points=np.sqrt([20, 70, 90]), epsabs=0, epsrel=1e-11
    )
    types = {
        name: {"count": 1, "lifetime": law, "dormant": dormant, "initial_age": age}
        for name, law in (("a", first), ("b", spare))
    }
    assert one_phase(types, "standby(1, a, b)", 100).unreliability() == close(expected, 1e-8)


def test_warm_spares_carry_their_age_through_stress_and_rest():
    """A gamma life of shape 2 is two exponential stages, so three of them are a chain."""
    kind = {"count": 3, "lifetime": pmscore.gamma(2, rate=0.03), "dormant": 0.3, "idle": 0.1}
    phases = [
        {"name": "calm", "duration": 40, "works": "standby(1, u)"},
        {"name": "rest", "duration": 90, "works": True},
        {"name": "storm", "duration": 15, "works": "standby(1, u)"},
    ]
    mission = pmscore.from_dict({"types": {"u": kind | {"stress": {"storm": 4}}}, "phases": phases})
    states, x = list(np.ndindex(3, 3, 3)), np.eye(27)[0]
    for duration, on_line, waiting in ((40, 1, 0.3), (90, 0.1, 0.1), (15, 4, 1.2)):
        rates = np.zeros((27, 27))
        for row, state in enumerate(states):
            for place, i in enumerate(i for i in range(3) if state[i] < 2):
                rate = 0.03 * (waiting if place else on_line)
                rates[row, [row, row + 3 ** (2 - i)]] += -rate, rate
        x = x @ linalg.expm(rates * duration)
    assert mission.unreliability() == close(x[-1], 1e-9)


_LINES = (
    ("standby(1, a)", "standby(1, a1, a2)", "any(a)", "atleast(2, a)", "a2", "all(a)", "a1 | x"),
    ("standby(1, a1 & b1, a2 & b2, a3)", "a1 & b1 | a3", "a2 & b2"),
    ("standby(1, a1 | b1, atleast(2, a2, a3, b2))", "(a1 | b1) & x"),
    ("standby(1, b1, a2, b2, a1)", "b1 | a1"),
)


def _drawn(seed):
    """A mission with exponential lives, and one whose shapes are only nearly 1."""
    rng = random.Random(seed)
    forms, renewed = _LINES[seed % len(_LINES)], seed % 3 == 2
    works = [forms[0], *rng.choices([*forms, forms[0], True], k=3)]
    if renewed:
        works = [form and (forms[0] if form is not True else form) for form in works]
    beside = rng.choice(["{}", "({}) & x", "({}) & x | y", "({}) | y"])
    rng.shuffle(works)
    phases = [
        {"name": f"p{i}", "duration": rng.choice([0, 8, 20, 20])}
        | {"works": form if form is True else beside.format(form)}
        for i, form in enumerate(works)
    ]
    phases[works.index(forms[0])]["duration"] = 15
    types = {
        name: {"count": count, "idle": rng.choice(["paused", "running", 0.3])}
        | {"lifetime": {"dist": "weibull", "shape": 1, "scale": rng.uniform(30, 150)}}
        | {"stress": {f"p{rng.randrange(4)}": rng.choice([0, 2.5])}}
        for name, count in (("a", 3), ("b", 2), ("x", 1), ("y", 1))
    }
    for name in "ab":
        types[name] |= {"dormant": rng.choice([0, 0.2]), "start_failure": rng.choice([0, 0.1, 0.2])}
    if seed % 5 == 4:
        laws = {f"p{i}": {"rate": rng.uniform(0.005, 0.03)} for i in range(4)}
        types["b"] = {"count": 2, "per_phase": laws, "dormant": 0.4}
    cycle = {"name": "cycle", "repeat": 2, "phases": phases[1:3]}
    content = {"types": types, "phases": [phases[0], cycle, phases[3]]}
    phases[1] |= {"replace": ["a", "b"]} if renewed else {}
    worn = copy.deepcopy(content)
    for kind in (content["types"][name] for name in types):
        if "lifetime" in kind:
            kind["lifetime"] = {"mean": kind["lifetime"]["scale"]}
    worn["types"]["a"]["lifetime"]["shape"] = 1 + 1e-12
    return pmscore.from_dict(content), pmscore.from_dict(worn)


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_starts_duties_and_renewals_follow_the_oracle(seed):
    plain, worn = _drawn(seed)
    change = plain.phase_changes[1 + seed % 5]
    for t, side in ((None, "left"), (0.4 * plain.duration, "left"), (change, "right")):
        assert worn.unreliability(t, side) == close(chain.unreliability(plain, t, side), 1e-8)


def test_a_curve_is_the_same_as_its_points():
    mission = pmscore.load(DYNAMIC / "worn-spare.toml")
    curve = mission.curve(40).iloc[[3, 20, -2]]
    assert curve["unreliability"].tolist() == close(
        list(map(mission.unreliability, curve["t"])), 1e-9
    )


@pytest.mark.parametrize(
    ("works", "later", "more", "reason"),
    [
        ("standby(2, u)", True, {}, "more than one member is on line"),
        ("standby(1, u)", "standby(1, u3, u2, u1)", {}, "another order"),
        ("standby(1, u)", "u1", {"replace": ["u1"]}, "not all replaced together"),
        ("standby(1, u)", "u1", {"replace_failed": ["u"]}, "failed components come back"),
        ("standby(1, u1 & u2, u3)", "u1", {}, "part of a member"),
        ("standby(1, u1 & u2, u1 & u3) | u2", True, {}, "more than once"),
    ],
)
def test_what_is_no_convolution_is_refused_with_the_reason(works, later, more, reason):
    phases = [
        {"name": "first", "duration": 5, "works": works} | more,
        {"name": "second", "duration": 5, "works": later},
    ]
    types = {"u": {"count": 3, "lifetime": pmscore.weibull(2, 50)}}
    with pytest.raises(pmscore.LimitError, match=f"u1.*not exponential.*{reason}.*simulate"):
        pmscore.from_dict({"types": types, "phases": phases}).unreliability()
