"""Spares, repair and replacement where the answer is known in closed form."""

import math

import pytest
from scipy import stats

import pmscore
from tests.support import CASES, close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


def one_phase(types, works, duration, **more):
    phase = {"name": "run", "duration": duration, "works": works} | more
    return pmscore.from_dict({"types": types, "phases": [phase]})


@pytest.mark.parametrize(("k", "n", "hazard"), [(900, 1000, 0.1), (12, 16, 0.2), (1, 3, 1e-5)])
def test_cold_spares_are_used_up_by_a_poisson_process(k, n, hazard):
    mission = one_phase({"u": {"count": n, "lifetime": {"rate": hazard}}}, f"standby({k}, u)", 1)
    assert mission.unreliability() == close(stats.poisson.sf(n - k, k * hazard))


@pytest.mark.parametrize(
    ("works", "power"), [("standby(1, a | b)", 2), ("standby(1, a | b) | c", 3)]
)
def test_a_standby_whose_one_member_is_a_parallel_pair_is_that_pair(works, power):
    kind = {"components": [*"abc"][:power], "lifetime": {"rate": 0.1}}
    assert one_phase({"u": kind}, works, 1).unreliability() == close((-math.expm1(-0.1)) ** power)


def test_warm_spares_follow_a_negative_binomial():
    """Counted down from the last, the rates k + j * dormant are those of a Yule process."""
    kind = {"count": 1000, "lifetime": {"rate": 0.1}, "dormant": 0.25}
    mission = one_phase({"u": kind}, "standby(900, u)", 1)
    assert mission.unreliability() == close(stats.nbinom.sf(100, 900 / 0.25, math.exp(-0.025)))


def test_twelve_of_sixteen_strings_are_counted():
    types = {name: {"count": 16, "lifetime": {"rate": 0.01 * i}} for i, name in enumerate("abc", 1)}
    strings = ", ".join(f"a{i} & b{i} & c{i}" for i in range(1, 17))
    mission = one_phase(types, f"standby(12, {strings})", 5)
    assert mission.unreliability() == close(stats.poisson.sf(4, 12 * 0.06 * 5))
    assert mission.plan().steps < 1e4


def test_a_spare_that_may_not_start():
    kind = {"count": 2, "lifetime": {"rate": 0.002}, "start_failure": 0.1}
    mission = one_phase({"u": kind}, "standby(1, u)", 400)
    assert mission.reliability() == close(math.exp(-0.8) * (1 + 0.9 * 0.8))


@pytest.mark.parametrize(("failure", "repair", "t"), [(1e-6, 1, 4e5), (1e-9, 1e3, 1e6), (1, 2, 3)])
def test_a_repaired_pair_keeps_its_digits(failure, repair, t):
    total, product = 3 * failure + repair, 2 * failure**2
    fast = (total + math.sqrt(total**2 - 4 * product)) / 2
    slow = product / fast
    expected = (slow * math.expm1(-fast * t) - fast * math.expm1(-slow * t)) / (fast - slow)
    kind = {"count": 2, "lifetime": {"rate": failure}, "repair": {"rate": repair}}
    assert one_phase({"u": kind}, "any(u)", t).unreliability() == close(expected)


def test_repair_makes_the_generators_several_times_safer():
    content = pmscore.load(CASES / "dynamic" / "generators.toml").to_dict()
    assert round(pmscore.from_dict(content).unreliability(), 3) == 0.061
    del content["types"]["g"]["repair"]
    both_last = math.exp(-2 * 0.002 * 78)
    expected = 1 - both_last * (1 - math.expm1(-0.002 * 72) ** 2)
    assert pmscore.from_dict(content).unreliability() == close(expected)
    assert round(expected, 3) == 0.281


def test_renewed_passes_are_independent():
    kind = {
        "count": 3,
        "lifetime": {"dist": "weibull", "shape": 2, "scale": 100},
        "idle": "running",
    }
    mission = one_phase({"u": kind}, "atleast(2, u)", 10, repeat=200, replace=["u"])
    each = stats.binom.sf(1, 3, -math.expm1(-0.01))
    assert mission.unreliability() == close(-math.expm1(200 * math.log1p(-each)))
