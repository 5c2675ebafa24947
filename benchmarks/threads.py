"""Two cores against one."""

from __future__ import annotations

import pmscore
from benchmarks.generators import generate
from benchmarks.measure import best_of, check, seconds, warm_up


def main() -> None:
    warm_up()
    for name in ("mesh-64x3", "mesh-144x1"):
        runs = []
        for threads in (1, 2):
            pmscore.set_threads(threads)
            runs.append(best_of(lambda: pmscore.from_dict(generate(name)).unreliability()))  # noqa: B023
        (one, slow), (two, fast) = runs
        check(name, two, one, 0)
        print(f"{name}: {seconds(slow)} on one, {seconds(fast)} on two, {slow / fast:.2f} times")
    pmscore.set_threads(None)
