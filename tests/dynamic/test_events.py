"""Simulation by events, against the oracle, the exact engine, recorded answers and closed forms."""

import json
import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, stats

import pmscore
from pmscore.analysis.simulation.process import follower_of
from pmscore.cli.main import main
from pmscore.engine import kernel
from pmscore.engine.sampling.event_proposal import EventProposal
from tests.dynamic import chain, missions
from tests.support import CASES, close

DYNAMIC = CASES / "dynamic"
EXPECTED = json.loads((DYNAMIC / "expected.json").read_text())
RANDOM = [json.loads(line) for line in (DYNAMIC / "random.jsonl").read_text().splitlines()]
METHODS = pytest.mark.parametrize("method", ["plain", "importance"])


def read(content):
    """A generated mission may state what has no effect. Only the reading's warnings are muted."""
    with warnings.catch_warnings(action="ignore", category=pmscore.PmscoreWarning):
        return pmscore.from_dict(content)


def holds(mission, exact, method="auto", samples=10_000, seed=1):
    """Asserts that a 99.99% interval holds the answer, and gives the run."""
    mission = read(mission) if isinstance(mission, dict) else mission
    run = mission.simulate(samples, seed, method=method, level=0.9999)
    assert run.low * (1 - 1e-9) <= exact <= run.high * (1 + 1e-9)
    return run


def one_phase(works, duration, **types):
    return {"types": types, "phases": [{"name": "run", "duration": duration, "works": works}]}


def weibull(shape, scale):
    return {"dist": "weibull", "shape": shape, "scale": scale}


@pytest.mark.parametrize("recorded", RANDOM, ids=lambda recorded: recorded["mission"]["name"])
def test_it_holds_the_recorded_answers(recorded):
    holds(recorded["mission"], recorded["unreliability"])


@METHODS
@pytest.mark.parametrize("name", ["warm-pair", "pumps", "worn-spare", "generators", "satellite"])
def test_it_holds_the_answers_of_the_files(name, method):
    holds(pmscore.load(DYNAMIC / f"{name}.toml"), EXPECTED[name]["unreliability"], method, 5000)


def test_it_holds_the_answer_of_the_fleet():
    holds(pmscore.load(DYNAMIC / "fleet.toml"), EXPECTED["fleet"]["unreliability"], "plain", 3000)


@pytest.mark.parametrize("seed", range(8, 12))
@pytest.mark.parametrize("kind", missions.KINDS)
def test_plain_draws_agree_with_the_oracle(kind, seed):
    mission = read(kind(seed))
    holds(mission, chain.unreliability(mission), "plain", 20_000, seed)


@pytest.mark.parametrize("seed", range(100, 105))
@pytest.mark.parametrize("kind", missions.KINDS)
def test_rare_failures_agree_with_the_exact_engine(kind, seed):
    mission = read(kind(seed, scale=1000))
    run = holds(mission, mission.unreliability(), "importance", seed=seed)
    assert run.relative_error < 0.05


@pytest.mark.parametrize(("method", "scale"), [("plain", 1), ("importance", 1e4)])
def test_the_interval_covers_as_stated(method, scale):
    kind = {"count": 2, "lifetime": {"mean": 100 * scale}, "repair": {"mean": 10}, "dormant": 0.2}
    content = one_phase("standby(1, a)", 100, a=kind | {"start_failure": 0.05 / scale})
    mission, exact = pmscore.from_dict(content), chain.unreliability(content)
    runs = [mission.simulate(1000, seed, method=method, level=0.8) for seed in range(40)]
    covered = sum(run.low <= exact <= run.high for run in runs)
    assert stats.binom.ppf(0.001, 40, 0.8) <= covered < 40


@pytest.mark.parametrize(("k", "n"), [(1, 2), (1, 6), (12, 16), (30, 45)])
def test_cold_spares_reach_one_in_ten_million(k, n):
    """They run out at a Poisson process's (n - k + 1)th event."""
    duration = stats.gamma.ppf(1e-7, n - k + 1) / k
    content = one_phase(f"standby({k}, a)", duration, a={"count": n, "lifetime": {"rate": 1}})
    assert holds(content, 1e-7).relative_error < 0.05


def test_cold_spares_of_gamma_lives_last_a_gamma_life():
    kind = {"count": 3, "lifetime": {"dist": "gamma", "shape": 2.5, "scale": 40}}
    exact = stats.gamma.cdf(15, 7.5, scale=40)
    assert holds(one_phase("standby(1, a)", 15, a=kind), exact).relative_error < 0.05


@pytest.mark.parametrize(("scale", "start"), [(150, 0.1), (20_000, 1e-5)])
def test_a_warm_spare_carries_its_age_over(scale, start):
    life = stats.weibull_min(1.8, scale=scale)

    def lost_if_switched_at(t):
        return start + (1 - start) * life.cdf(30 + 0.3 * t + 100 - t) - life.cdf(30) * (1 - start)

    def density(t):
        spare_fails = (lost_if_switched_at(t) - start * life.cdf(30)) / life.sf(30)
        return life.pdf(30 + t) / life.sf(30) * spare_fails

    kind = {"count": 2, "lifetime": weibull(1.8, scale), "initial_age": 30, "dormant": 0.3}
    content = one_phase("standby(1, a)", 100, a=kind | {"start_failure": start})
    assert holds(content, integrate.quad(density, 0, 100, epsabs=0)[0]).relative_error < 0.05


def cold_pair_with_repair(life, repair, duration, steps=4000):
    """A cold pair in which each unit, once on line, stays there until it fails.

    Like units with a constant rate of failure fare the same in a standby. After the first failure,
    each life either outlasts the repair that began with it, or ends the mission.
    """
    t = np.linspace(0, duration, steps + 1)
    ends = np.diff(life.cdf(t))
    mended = repair.cdf((t[1:] + t[:-1]) / 2)
    lost, again = np.append(0, np.cumsum(ends * (1 - mended))), ends * mended
    for i in range(1, steps + 1):
        earlier = lost[i - 1 :: -1].copy()
        earlier[1:] += lost[i - 1 : 0 : -1]
        lost[i] = (lost[i] + again[:i] @ earlier / 2) / (1 - again[0] / 2)
    return ends @ (lost[:0:-1] + lost[-2::-1]) / 2


@pytest.mark.parametrize("mean", [60, 1e5])
@pytest.mark.parametrize(
    "repair", [stats.lognorm(0.8, scale=5), stats.uniform(4, 3), stats.fisk(3, scale=6)]
)
def test_repair_of_any_distribution_solves_the_renewal_equation(repair, mean):
    kind = {"count": 2, "lifetime": {"mean": mean}, "repair": repair}
    exact = cold_pair_with_repair(stats.expon(scale=mean), repair, 100)
    assert holds(one_phase("standby(1, a)", 100, a=kind), exact).relative_error < 0.05


@pytest.mark.parametrize("scale", [50, 1e5])
def test_lognormal_repair_of_a_weibull_part_alternates(scale):
    """Lost only if it is down as the last phase starts, which the renewal density gives."""
    life, repair, steps = stats.weibull_min(2, scale=scale), stats.lognorm(0.5, scale=10), 4000
    edges = (np.arange(steps + 2) - 0.5) * 100 / steps
    fails, mends = np.diff(life.cdf(edges)), np.diff(repair.cdf(edges))
    cycle, failures = np.convolve(fails, mends), fails.copy()
    for i in range(1, steps + 1):
        failures[i] += cycle[1 : i + 1] @ failures[i - 1 :: -1]
    failures[-1] /= 2
    exact = failures @ repair.sf(np.linspace(100, 0, steps + 1))
    kind = {"lifetime": weibull(2, scale), "idle": "running", "count": 1}
    kind["repair"] = {"dist": "lognormal", "meanlog": math.log(10), "sdlog": 0.5}
    content = one_phase(True, 100, a=kind)
    content["phases"].append({"name": "call", "duration": 0, "works": "a"})
    assert holds(content, exact, samples=40_000).relative_error < 0.05


@pytest.mark.parametrize("mean", [100, 1e5])
def test_a_ring_of_terminals_stays_joined_while_two_of_three_links_work(mean):
    kind = {"count": 3, "lifetime": {"mean": mean}, "repair": {"mean": 5}}
    content = one_phase("atleast(2, a)", 100, a=kind)
    exact = chain.unreliability(content)
    del content["phases"][0]["works"]
    ring = "x -- a1 -- y -- a2 -- z -- a3 -- x"
    content["phases"][0] |= {"diagram": ring, "terminals": ["x", "y", "z"]}
    assert holds(content, exact).relative_error < 0.05


def test_fast_repair_is_reached():
    run = holds(pmscore.load(DYNAMIC / "stiff.toml"), EXPECTED["stiff"]["unreliability"])
    assert run.relative_error < 0.05


def test_failure_too_rare_to_see_is_said_so_and_bounded():
    with pytest.warns(pmscore.PmscoreWarning, match="too rare to see"):
        run = pmscore.load(DYNAMIC / "stiff.toml").simulate(1000, 1, method="plain")
    assert (run.failures, run.unreliability, run.low) == (0, 0, 0)
    assert run.high == close(1 - 0.025 ** (1 / 1000))


@METHODS
def test_a_seed_gives_one_result_with_any_workers(method):
    mission = pmscore.load(DYNAMIC / "generators.toml")
    with ThreadPoolExecutor(3) as pool:
        shared = mission.simulate(80_000, 5, pool, method=method)
    assert shared == mission.simulate(80_000, 5, method=method)


def test_the_command_gives_the_same_result_in_other_processes(capsys):
    command = ["simulate", str(DYNAMIC / "pumps.toml"), "--seed", "2", "--method", "importance"]
    main(command)
    alone = capsys.readouterr().out
    main([*command, "--workers", "2"])
    assert "interval" in alone
    assert capsys.readouterr().out == alone


def test_the_kernel_gives_the_same_result_interpreted(monkeypatch):
    """A worker that is handed little work does not compile it."""
    follower, wiring = follower_of(read(missions.mixed(3, scale=30))._model)
    mixture = EventProposal(follower, wiring, np.random.default_rng(0), steps=20).mixture
    compiled = follower.follow(mixture, np.random.default_rng(1), 30).scores
    monkeypatch.setattr("pmscore.engine.kernel._Tier.compiled", False)
    monkeypatch.setattr(kernel, "use_compiled", lambda: None)
    assert compiled.any()
    assert follower.follow(mixture, np.random.default_rng(1), 30).scores.tolist() == list(compiled)
