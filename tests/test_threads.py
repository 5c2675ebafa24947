"""Threads change no digit, and leave nothing behind for an interrupt, a fork or other threads."""

import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pmscore
from benchmarks.generators import generate
from pmscore import progress
from pmscore.engine import threads
from pmscore.engine.diagrams import branching, compiler
from pmscore.engine.routes.planner import Planner
from tests.routes import across_components
from tests.seeded import SEEDS, case


@pytest.fixture(autouse=True)
def shared_at_any_size(monkeypatch):
    monkeypatch.setattr(branching, "_LEAST_RUN", 4)
    monkeypatch.setattr(Planner, "choose", across_components)
    before = pmscore.set_threads(3)
    yield
    pmscore.set_threads(before)


def solved(name):
    return pmscore.from_dict(generate(name)).unreliability()


def layers(content, count):
    pmscore.set_threads(count)
    mission = pmscore.from_dict(content)
    last = len(mission.phases) - 1
    routes = mission._compiled.solver(last).routes
    return [layer.children for route in routes for layer in route.graph(last).layers]


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("which", ["mesh-25x3", "stages-48x3", "sorties-10x6", *SEEDS[1:20:3]])
def test_the_layers_are_the_same_with_any_number_of_threads(which):
    content = generate(which) if isinstance(which, str) else case(which)[0]
    alone = layers(content, 1)
    for count in (2, 5):
        for ours, theirs in zip(layers(content, count), alone, strict=True):
            np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("name", ["mesh-25x3", "stages-48x3"])
def test_rival_orders_tried_side_by_side_give_the_same_layers(name, monkeypatch):
    tried = []
    monkeypatch.setattr(compiler, "_QUICK_STATES", 0)
    monkeypatch.setattr(compiler, "_STATES_PER_NODE", 0)
    monkeypatch.setattr(
        compiler,
        "share_out",
        lambda work, jobs: tried.append(jobs) or threads.share_out(work, jobs),
    )
    for ours, theirs in zip(layers(generate(name), 3), layers(generate(name), 1), strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert {1} < set(map(len, tried))


def test_a_helper_hears_its_callers_time_limit():
    together, heard = threading.Barrier(3, timeout=30), []

    def work(job):
        together.wait()
        try:
            progress.check_time()
        except progress.OutOfTime:
            heard.append(job)

    with progress.time_limit(-1):
        threads.share_out(work, range(3))
    assert sorted(heard) == [0, 1, 2]


def test_jobs_run_side_by_side_and_their_results_keep_their_order():
    together = threading.Barrier(3, timeout=30)
    assert threads.share_out(lambda job: (together.wait(), job)[1], range(6)) == [*range(6)]


@pytest.mark.parametrize(("error", "in_caller"), [(KeyboardInterrupt, True), (MemoryError, False)])
def test_an_error_stops_the_other_jobs_and_leaves_no_thread(error, in_caller):
    before, started, caller = threading.active_count(), [], threading.current_thread()

    def work(job):
        started.append(job)
        if (threading.current_thread() is caller) == in_caller:
            raise error
        time.sleep(0.01)

    with pytest.raises(error):
        threads.share_out(work, range(10_000))
    assert len(started) < 10_000
    assert threading.active_count() == before


def test_callers_threads_each_get_the_same_digits():
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(solved, ["mesh-25x3"] * 3)) == {solved("mesh-25x3")}


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_after_a_threaded_solution_solves_too():
    expected = solved("mesh-25x3")
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(solved, "mesh-25x3").result(120) == expected


def test_the_setting_comes_before_the_environment(monkeypatch):
    monkeypatch.setenv("PMSCORE_THREADS", "5")
    assert threads.thread_count() == 3
    assert pmscore.set_threads(None) == 3
    assert threads.thread_count() == 5
    monkeypatch.setenv("PMSCORE_THREADS", "many")
    with pytest.raises(pmscore.ModelError, match=r'PMSCORE_THREADS must be a whole.*"many"'):
        threads.thread_count()


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True])
def test_a_wrong_number_of_threads_is_refused(count):
    with pytest.raises(pmscore.ModelError, match="the number of threads must be a whole number"):
        pmscore.set_threads(count)
