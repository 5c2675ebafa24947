"""Two cores against one."""

from __future__ import annotations

import pmscore
from benchmarks.generators import generate
from benchmarks.measure import check, seconds, timed, warm_up

_ROUNDS = 5


def main() -> None:
    """One thread and two take turns, so that a busy spell of the machine falls on both."""
    warm_up()
    for name in ("mesh-64x3", "mesh-144x1"):
        runs: dict[int, list[tuple[float, float]]] = {1: [], 2: []}
        for threads in _ROUNDS * [1, 2]:
            pmscore.set_threads(threads)
            runs[threads].append(timed(lambda: pmscore.from_dict(generate(name)).unreliability()))  # noqa: B023
        (one, slow), (two, fast) = (min(own, key=lambda run: run[1]) for own in runs.values())
        check(name, two, one, 0)
        print(f"{name}: {seconds(slow)} on one, {seconds(fast)} on two, {slow / fast:.2f} times")
    pmscore.set_threads(None)
