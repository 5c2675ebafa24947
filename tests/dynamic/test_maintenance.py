"""The expected replacements and repairs, against the oracle and closed forms."""

import math

import pytest
from scipy import integrate, stats

import pmscore
from pmscore.engine.routes import census
from tests.dynamic import chain, missions
from tests.dynamic.test_closed_forms import one_phase
from tests.dynamic.test_exact import SEEDS
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


def check(content):
    mission = pmscore.from_dict(content)
    frame = mission.maintenance().set_index("type")
    for column, expected in zip(("repairs", "replacements"), chain.upkeep(mission), strict=True):
        assert dict.fromkeys(expected, 0) | dict(frame[column]) == close(expected, 1e-8)


@pytest.mark.parametrize("seed", SEEDS[::2])
@pytest.mark.parametrize("kind", missions.KINDS[1:])
def test_it_agrees_with_the_oracle(kind, seed):
    check(kind(seed + 1, 1e4 if seed % 3 == 2 else 1))


@pytest.mark.parametrize("planning", [1e30, -1e30], ids=["by states", "by clauses"])
def test_what_a_common_cause_has_failed_is_replaced(planning, monkeypatch):
    monkeypatch.setattr(census, "_PLANNING", planning)
    types = {
        "a": {"count": 3, "lifetime": {"rate": 0.02}, "beta_factor": 0.3},
        "b": {"count": 2, "lifetime": {"dist": "weibull", "shape": 2, "scale": 40}},
    }
    phase = {"name": "run", "duration": 8, "works": "atleast(2, a) | all(b)", "repeat": 3}
    check({"types": types, "phases": [phase | {"replace_failed": ["a", "b1"]}]})


def test_a_mission_without_maintenance_has_no_rows():
    frame = one_phase({"u": {"count": 2, "lifetime": {"rate": 1}}}, "any(u)", 1).maintenance()
    assert list(frame) == ["type", "replacements", "repairs"]
    assert frame.empty


def test_nothing_is_replaced_once_the_mission_is_lost():
    types = {name: {"count": 4, "lifetime": {"rate": 0.01}} for name in "ab"}
    upkeep = {"replace": ["a"], "replace_failed": ["b"], "repeat": 5}
    frame = one_phase(types, "all(a) & any(b)", 10, **upkeep).maintenance()
    q = -math.expm1(-0.1)
    starts = sum(((1 - q) ** 4 * (1 - q**4)) ** n for n in range(5))
    each = [4 * (1 - q) ** 4 * (1 - q**4), (1 - q) ** 4 * 4 * (q - q**4)]
    assert frame["replacements"].tolist() == close([starts * n for n in each])


@pytest.mark.parametrize("repair", [0.05, 1e4])
def test_repairs_are_weighted_by_the_survival_of_the_rest(repair):
    types = {
        "pump": {"count": 3, "lifetime": {"rate": 0.01}, "repair": {"rate": repair}},
        "hull": {"count": 1, "lifetime": {"dist": "weibull", "shape": 0.5, "scale": 300}},
    }
    types["pump"]["idle"] = "running"

    def rate(t):
        down = 0.01 / (0.01 + repair) * -math.expm1(-(0.01 + repair) * t)
        return 3 * repair * down * math.exp(-math.sqrt(t / 300))

    points = [10.0**n for n in range(-5, 2)]
    expected = integrate.quad(rate, 0, 100, points=points, epsabs=0, epsrel=1e-11, limit=200)[0]
    assert one_phase(types, "hull", 100).maintenance()["repairs"].tolist() == close(
        [expected], 1e-8
    )


def test_many_unlike_components_need_no_joint_states():
    types = {f"u{i}": {"count": 1, "lifetime": {"rate": 0.001 * i}} for i in range(1, 31)}
    frame = one_phase(types, " | ".join(types), 1, replace_failed=list(types)).maintenance()
    assert frame["replacements"].tolist() == close(
        stats.expon.cdf([i / 1000 for i in range(1, 31)])
    )


def test_a_repair_that_is_not_exponential_is_refused():
    kind = {"count": 2, "lifetime": {"rate": 0.01}, "repair": {"meanlog": 1, "sdlog": 1}}
    with pytest.raises(pmscore.LimitError, match=r"u1.*time to repair is not exponential"):
        one_phase({"u": kind}, "any(u)", 10).maintenance()
