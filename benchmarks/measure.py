"""Times, peak memory and checks. Each measurement has a process to itself."""

from __future__ import annotations

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

import pmscore
from benchmarks.generators import Content, generate

T = TypeVar("T")

_REPEATS, _ENOUGH = 20, 6.0  # runs, or seconds
_WARM_UP = ("bank-20x3", "sorties-12x5", "spacecraft-40x4", "stages-27x3", "mesh-25x2")


def timed(job: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def best_of(job: Callable[[], T]) -> tuple[T, float]:
    """The result, and the shortest of some runs. A long job runs once."""
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _ENOUGH:
        result, took = timed(job)
        times.append(took)
    return result, min(times)


def warm_up() -> None:
    """Load the kernels, by solving other missions than those that are measured."""
    for name in _WARM_UP:
        pmscore.from_dict(generate(name, seed=99)).importance(fussell_vesely=False)
    pmscore.from_dict(generate("mesh-25x1", seed=99)).signature().to_frame(exact=True)


def peak_mib() -> float:
    """The most memory that this process has held, Python and its libraries included."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would count the parent's peak too
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def apart(job: Callable[..., T], *args: Any, patience: float | None = None) -> T | None:
    """Run a job in a new process. None means that it had no answer in `patience` seconds."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(sender, job, args))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(patience) else None
    finally:
        process.kill()
        process.join()


def _answer(sender: Connection, job: Callable[..., object], args: tuple[Any, ...]) -> None:
    sender.send(job(*args))


def saved(content: Content, folder: Path) -> Path:
    path = folder / f"{content['name']}.toml"
    path.write_text(tomli_w.dumps(content))
    return path


def check(name: str, value: float, expected: float, tolerance: float = 1e-9) -> None:
    if not math.isclose(value, expected, rel_tol=tolerance):
        raise SystemExit(f"{name}: {value!r} is not {expected!r}")


def seconds(took: float) -> str:
    return f"{1000 * took:.1f} ms" if took < 0.1 else f"{took:.2f} s"
