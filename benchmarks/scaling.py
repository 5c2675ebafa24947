"""What further questions and larger missions cost, as ratios to one load and solve."""

from __future__ import annotations

import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import pmscore
from benchmarks.generators import generate, shuffled
from benchmarks.measure import best_of, saved, seconds, warm_up

TENFOLD = (
    ("sorties-16x100", "sorties-16x1000"),
    ("sorties-12x20", "sorties-12x200"),
    ("spacecraft-304x10", "spacecraft-3004x10"),
)


def main() -> None:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:

        def loader(name: str) -> Callable[[], pmscore.Mission]:
            path = saved(shuffled(generate(name)), Path(folder))
            return lambda: pmscore.load(path)

        load = loader("stages-80x4")
        _compare("1,000-point curve of stages-80x4", load, lambda: load().curve(1000), 20)
        _with_lifetimes(loader("stages-140x4"))
        for name in ("spacecraft-304x8", "stages-140x4"):
            _importance(name, loader(name))
        for small, large in TENFOLD:
            (time, memory), (more_time, more_memory) = _cost(loader(small)), _cost(loader(large))
            print(
                f"{small} to {large}: {more_time / time:.1f} times the time, "
                f"{more_memory / memory:.1f} times the memory (the target is at most 15)"
            )
    for count in (100, 1000):
        (time, memory), (more_time, more_memory) = (_cost(_vote(n)) for n in (count, 10 * count))
        print(
            f"a count of {count:,} to {10 * count:,} in a vote: {more_time / time:.1f} times the "
            f"time, {more_memory / memory:.1f} times the memory"
        )


def _vote(count: int) -> Callable[[], pmscore.Mission]:
    types = {"u": {"count": count, "needed": count * 95 // 100, "lifetime": {"rate": 1e-4}}}
    return lambda: pmscore.Mission(types, [pmscore.Phase("run", 100, "u", repeat=4)])


def _compare(
    what: str, load: Callable[[], pmscore.Mission], job: Callable[[], object], most: float
) -> None:
    one, took = best_of(lambda: load().unreliability())[1], best_of(job)[1]
    print(
        f"{what}: {seconds(took)}, {took / one:.2g} times one solve (the target is at most {most})",
        flush=True,
    )


def _with_lifetimes(load: Callable[[], pmscore.Mission]) -> None:
    solved, laws = load(), {"odd": pmscore.exponential(rate=0.002)}
    solved.unreliability()
    _compare(
        "with_lifetimes on stages-140x4",
        load,
        lambda: solved.with_lifetimes(laws).unreliability(),
        0.1,
    )


def _importance(name: str, load: Callable[[], pmscore.Mission]) -> None:
    _compare(f"Importance of {name}", load, lambda: load().importance(fussell_vesely=False), 5)


def _cost(load: Callable[[], pmscore.Mission]) -> tuple[float, float]:
    """Seconds, and the peak bytes of Python's and NumPy's own, which leaves the libraries out."""
    took = best_of(lambda: load().unreliability())[1]
    tracemalloc.start()
    load().unreliability()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak
