"""Monte Carlo estimates, against exact answers."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

import pmscore
from benchmarks.generators import generate, with_rarer_failures
from pmscore import ComponentType, Mission, Phase, exponential
from pmscore.cli.main import main
from pmscore.engine.diagrams.bdd import Diagrams
from tests.seeded import SEEDS, case
from tests.support import MISSIONS, close, expected_for

SPACE = MISSIONS / "paper-3.toml"


def rare(name):
    """A mission of this kind with an unreliability near 1e-9."""
    factor = 1
    while True:
        mission = pmscore.from_dict(with_rarer_failures(generate(name), factor))
        if mission.unreliability() <= 1e-9:
            return mission
        factor *= 2


@pytest.mark.parametrize(
    ("name", "method"),
    [("paper-2", "plain"), ("paper-3", "importance"), ("failure-modes", "importance")],
)
def test_the_interval_covers_as_stated(name, method):
    mission, exact = pmscore.load(MISSIONS / f"{name}.toml"), expected_for(name)["unreliability"]
    runs = [mission.simulate(2000, seed, method=method, level=0.8) for seed in range(100)]
    covered = sum(run.low <= exact <= run.high for run in runs)
    assert stats.binom.ppf(0.001, 100, 0.8) <= covered < 100


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("method", ["plain", "importance"])
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_interval_holds_the_enumerated_answer(seed, method):
    content, oracle = case(seed)
    exact = oracle.unreliability(len(content["phases"]) - 1, content["phases"][-1]["duration"])
    run = pmscore.from_dict(content).simulate(4000, seed, method=method, level=0.9999)
    assert run.low * (1 - 1e-12) <= exact <= run.high * (1 + 1e-12)


def test_no_failure_seen_gives_the_exact_binomial_bound():
    mission = Mission([ComponentType("T", ["a"], exponential(rate=1e-12))], [Phase("p", 1, "a")])
    run = mission.simulate(1000, seed=1, method="plain")
    assert (run.failures, run.unreliability, run.low) == (0, 0, 0)
    assert run.high == close(1 - 0.025 ** (1 / 1000))


@pytest.mark.parametrize("name", ["bank-24x8", "spacecraft-28x4", "stages-27x3", "mesh-25x3"])
def test_importance_sampling_reaches_five_percent_at_one_in_a_billion(name):
    mission = rare(name)
    run = mission.simulate(30_000, seed=1)
    assert run.method == "importance"
    assert run.relative_error < 0.05
    assert run.unreliability == close(mission.unreliability(), 0.05)


def test_a_mesh_of_900_in_three_phases_needs_no_diagram(monkeypatch):
    """So rarely failing, it is lost nearly always at a corner, as a small mesh is."""
    exact = pmscore.from_dict(with_rarer_failures(generate("mesh-36x3"), 30)).unreliability()
    monkeypatch.delattr(Diagrams, "run")
    large = pmscore.from_dict(with_rarer_failures(generate("mesh-900x3"), 30))
    run = large.simulate(20_000, seed=1, method="plain", level=0.999)
    assert 0 < run.low < exact < run.high < 2 * run.low


@pytest.mark.parametrize("method", ["plain", "importance"])
def test_a_seed_gives_one_result_with_any_workers(method):
    mission = pmscore.load(SPACE)
    alone = mission.simulate(300_000, 7, method=method)
    for workers in (1, 3):
        with ThreadPoolExecutor(workers) as pool:
            assert mission.simulate(300_000, 7, pool, method=method) == alone
    assert mission.simulate(300_000, 8, method=method).unreliability != alone.unreliability


def test_a_run_without_a_seed_can_be_repeated():
    first = pmscore.load(SPACE).simulate(1000)
    assert pmscore.load(SPACE).simulate(1000, first.seed) == first


def by_command(capsys, *where):
    command = ["simulate", str(SPACE), "--samples", "300000", "--seed", "7", "--format", "json"]
    assert main([*command, *where]) == 0
    return json.loads(capsys.readouterr().out)


def test_local_processes_give_the_same_result(capsys):
    assert by_command(capsys, "--workers", "2") == by_command(capsys)


def test_a_dask_cluster_gives_the_same_result(capsys):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        on_cluster = by_command(capsys, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 1
    assert on_cluster == by_command(capsys)


@pytest.mark.parametrize(
    "arguments", [{"samples": 0}, {"samples": 1.5}, {"seed": -1}, {"level": 95}, {"method": "x"}]
)
def test_a_wrong_argument_is_named(arguments):
    with pytest.raises(pmscore.ModelError, match=next(iter(arguments))):
        pmscore.load(SPACE).simulate(**arguments)


def test_draws_that_cannot_judge_their_error_claim_no_precision():
    with pytest.warns(pmscore.PmscoreWarning, match="judge its own error"):
        run = pmscore.load(SPACE).simulate(10, seed=1, method="importance")
    assert run.standard_error == run.relative_error == float("inf")
    assert run.low <= expected_for("paper-3")["unreliability"] <= run.high


@pytest.mark.filterwarnings("ignore:importance sampling has not met enough")
def test_the_interval_holds_where_the_search_misses_most_cut_sets():
    """`bounds` puts it between 4.9068e-5 and 4.9085e-5, and 3e6 plain samples agree."""
    found = pmscore.from_dict(generate("stages-300x6")).simulate(seed=1, method="importance")
    assert found.low < 4.9068e-5 and found.high > 4.9085e-5
