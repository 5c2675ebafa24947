"""Laws, ageing and time, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import pmscore
from pmscore import ComponentType, Mission, Phase, exponential, fixed, gamma, lognormal, weibull
from pmscore.engine.routes.planner import Planner
from tests.support import MISSIONS, close

LAWS = [
    (exponential(rate=0.02), stats.expon(scale=50)),
    (exponential(mean=50), stats.expon(scale=50)),
    (weibull(0.7, 80), stats.weibull_min(0.7, scale=80)),
    (lognormal(4, 0.5), stats.lognorm(0.5, scale=math.exp(4))),
    (gamma(2.5, rate=0.05), stats.gamma(2.5, scale=20)),
    (gamma(2.5, scale=20), stats.gamma(2.5, scale=20)),
    (stats.fisk(3, scale=60), stats.fisk(3, scale=60)),
]
SPARE = ComponentType("spare", ["z"], exponential(rate=0))


def alone(law, **more):
    return Mission([ComponentType("T", ["a"], law, **more)], [Phase("p", 100, "a")])


def with_a_rest(kind):
    """The component is used from 0 to 10 and from 30 to 35."""
    return Mission([kind, SPARE], [Phase("p", 10, "a"), Phase("q", 20, "z"), Phase("r", 5, "a")])


@pytest.mark.parametrize(("law", "reference"), LAWS)
def test_one_component_has_its_laws_distribution(law, reference):
    times = np.array([1e-6, 0.5, 30, 100])
    assert alone(law).unreliability(times) == close(reference.cdf(times))
    assert alone(law).reliability(times) == close(reference.sf(times))


@pytest.mark.parametrize(
    ("idle", "hazard"),
    [
        ("paused", 15**2),
        ("running", 35**2),
        ("shielded", 10**2 + 35**2 - 30**2),
        (0.25, (10 + 5 + 5) ** 2),
    ],
)
def test_idle_sets_how_a_component_ages_and_fails(idle, hazard):
    mission = with_a_rest(ComponentType("T", ["a"], weibull(2, 50), idle=idle))
    assert mission.reliability() == close(math.exp(-hazard / 50**2))


def test_stress_speeds_age_up():
    mission = with_a_rest(ComponentType("T", ["a"], weibull(2, 50), stress={"p": 3}))
    assert mission.reliability() == close(math.exp(-((35 / 50) ** 2)))


@pytest.mark.parametrize(("clock", "second"), [("phase", 5**3), ("age", 15**3 - 10**3)])
def test_clock_says_where_a_phases_law_is_read(clock, second):
    laws = {"p": weibull(2, 50), "r": weibull(3, 40)}
    mission = with_a_rest(ComponentType("T", ["a"], per_phase=laws, clock=clock))
    assert mission.reliability() == close(math.exp(-((10 / 50) ** 2) - second / 40**3))


def test_a_fixed_chance_is_lost_as_each_phase_that_uses_it_starts():
    mission = with_a_rest(ComponentType("T", ["a"], fixed(failure=0.1), idle="running"))
    assert mission.reliability([0, 30]) == close([1, 0.9])
    assert mission.reliability([0, 10, 30], "right") == close([0.9, 0.9, 0.81])


def test_competing_modes_are_the_integral_of_the_first_to_occur():
    first, second = stats.weibull_min(0.8, scale=300), stats.lognorm(0.4, scale=math.exp(4))
    valve = ComponentType("V", ["v"], modes={"open": weibull(0.8, 300), "shut": lognormal(4, 0.4)})
    expected, _ = integrate.quad(
        lambda t: second.pdf(t) * first.sf(t), 0, 100, epsabs=0, epsrel=1e-13
    )
    assert Mission([valve], [Phase("p", 100, fails="v[shut]")]).unreliability() == close(expected)


def test_a_beta_factor_is_a_share_of_the_hazard():
    kind = ComponentType("T", ["a", "b"], exponential(rate=0.01), beta_factor=0.1)
    expected = math.exp(-0.1) * (1 - math.expm1(-0.9) ** 2)
    assert Mission([kind], [Phase("p", 100, "a | b")]).reliability() == close(expected)


def test_tiny_chances_of_either_outcome_keep_their_digits():
    names = [f"c{i}" for i in range(8)]
    rare = ComponentType("T", names, exponential(rate=1e-12))
    assert Mission([rare], [Phase("p", 100, " | ".join(names))]).unreliability() == close(
        (-math.expm1(-1e-10)) ** 8
    )
    assert alone(exponential(rate=2)).reliability() == close(math.exp(-200))


def test_a_time_within_rounding_of_a_phase_change_is_that_change():
    kind = ComponentType("T", ["a", "b"], exponential(rate=1))
    phases = [Phase("p", 0.1, "a | b"), Phase("q", 0.2, "a | b"), Phase("r", 1, "a & b")]
    mission = Mission([kind], phases)
    for t in (0.3, 0.1 + 0.2):
        assert mission.reliability(t) == close(1 - math.expm1(-0.3) ** 2)
        assert mission.reliability(t, "right") == close(math.exp(-0.6))


def test_the_whole_mission_includes_a_last_demand():
    kind = ComponentType("T", ["a", "b"], exponential(rate=1))
    mission = Mission([kind], [Phase("p", 1, "a | b"), Phase("demand", 0, "a & b")])
    assert mission.reliability() == mission.reliability(1, "right") == close(math.exp(-2))
    assert mission.reliability(1) == close(1 - math.expm1(-1) ** 2)


def test_times_keep_their_shape():
    mission = alone(exponential(rate=0.01))
    assert isinstance(mission.reliability(5), float)
    assert mission.reliability([[1, 2], [3, 4]]) == close(np.exp([[-0.01, -0.02], [-0.03, -0.04]]))
    assert mission.reliability([]).shape == (0,)


def test_the_curve_has_both_sides_of_each_jump():
    mission = pmscore.load(MISSIONS / "paper-2.toml")
    curve = mission.curve(50)
    assert curve["t"].is_monotonic_increasing
    for t in (10, 100):
        sides = [mission.reliability(t, side) for side in ("left", "right")]
        assert curve.loc[curve["t"] == t, "reliability"].tolist() == close(sides)


def test_other_lifetimes_need_no_second_compilation(monkeypatch):
    kind = ComponentType("T", ["a", "b"], exponential(rate=0.01))
    mission = Mission([kind], [Phase("p", 10, "a & b"), Phase("q", 100, "a | b")])
    before = mission.reliability()
    monkeypatch.delattr(Planner, "plan")
    changed = mission.with_lifetimes({"T": exponential(rate=0.02)})
    assert changed.reliability() == close(math.exp(-0.4) * (1 - math.expm1(-2) ** 2))
    assert mission.reliability() == before


def test_a_law_that_no_file_can_state_is_refused_on_saving(tmp_path):
    with pytest.raises(pmscore.ModelError, match='type "T"'):
        alone(stats.fisk(3, scale=60)).save(tmp_path / "mission.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("law", "reference"), LAWS[:-1])
@pytest.mark.parametrize("burn", [1e-3, 1e-9])
def test_a_brief_use_after_long_storage_keeps_its_digits(law, reference, burn):
    kinds = [ComponentType("T", ["a"], law, idle="shielded"), SPARE]
    mission = Mission(kinds, [Phase("store", 100, "z"), Phase("burn", burn, "a")])
    lost, _ = integrate.quad(lambda x: reference.pdf(100 + x), 0, burn)
    assert mission.unreliability() == close(lost / reference.sf(100), 1e-12)


def test_modes_too_fast_to_resolve_share_the_failure_by_their_rates():
    modes = {"open": exponential(rate=3e25), "shut": exponential(rate=1e25)}
    kinds = [ComponentType("T", ["a"], modes=modes, idle="shielded"), SPARE]
    mission = Mission(kinds, [Phase("store", 1, "z"), Phase("use", 1, fails="a[open]")])
    assert mission.unreliability() == close(0.75)


def test_a_time_in_32_bits_within_its_rounding_of_a_change_is_that_change():
    kind = ComponentType("T", ["a", "b"], exponential(rate=1))
    mission = Mission([kind], [Phase("p", 0.1, "a | b"), Phase("q", 0.2, "a & b")])
    expected = [1 - math.expm1(-0.1) ** 2, math.exp(-0.6)]
    assert mission.reliability(np.array([0.1, 0.3], np.float32)) == close(expected)


@pytest.mark.parametrize(
    "t",
    [[10**400], np.array(["1"], object), np.array([True], object), np.ma.masked_equal([1, 2], 2)],
)
def test_what_is_no_time_is_refused(t):
    with pytest.raises(pmscore.ModelError, match="a time must be a number"):
        alone(exponential(rate=1)).reliability(t)


def test_like_types_aged_a_few_at_a_time_each_keep_their_own_lifetime(monkeypatch):
    monkeypatch.setattr("pmscore.analysis.lifetimes._AT_ONCE", 4)
    scales, times = [10.0, 20, 30, 40, 50, 60, 70], [1.0, 5.0]
    types = [ComponentType(f"T{s:g}", [f"c{s:g}"], weibull(2, s)) for s in scales]
    mission = Mission(types, [Phase("run", 5, "c10 & (c20 | c30 | c40 | c50 | c60 | c70)")])
    first, *rest = (stats.weibull_min(2, scale=s).cdf(times) for s in scales)
    assert mission.unreliability(times) == close(first + (1 - first) * np.prod(rest, axis=0))
