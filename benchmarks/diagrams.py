"""Our decision diagrams beside OxiDD's, on the same formulas in the same order.

The sweeps read a diagram as arrays, so OxiDD's time is given with and without reading it out.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import reduce
from typing import Any

from benchmarks.measure import best_of, seconds, warm_up
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.bdd import Diagrams

LEVELS = 60


def main() -> None:
    warm_up()
    rng = random.Random(0)
    for count in (10, 30, 40):
        cuts = [sorted(rng.sample(range(LEVELS), 3)) for _ in range(count)]
        _compare(cuts)


def _compare(cuts: list[list[int]]) -> None:
    ours = best_of(lambda: _ours(cuts))[1]
    root, built = best_of(lambda: _oxidd(cuts))
    nodes, read = best_of(lambda: _read_out(root))
    print(
        f"{len(cuts)} cut sets, {len(nodes):,} nodes: ours {seconds(ours)}; "
        f"OxiDD {seconds(built)}, and {seconds(built + read)} as arrays",
        flush=True,
    )


def _ours(cuts: list[list[int]]) -> int:
    diagrams = Diagrams(LEVELS, Budget())
    clauses = [diagrams.at_least(1, [diagrams.variable(level) for level in cut]) for cut in cuts]
    return diagrams.at_least(len(clauses), clauses)


def _oxidd(cuts: Iterable[list[int]]) -> Any:
    from oxidd.bdd import BDDManager

    manager = BDDManager(2**22, 2**18, 1)
    manager.add_vars(LEVELS)
    nodes = [reduce(lambda f, g: f | g, map(manager.var, cut)) for cut in cuts]
    while len(nodes) > 1:  # pair by pair, as ours are joined
        joined = [f & g for f, g in zip(nodes[::2], nodes[1::2], strict=False)]
        nodes = joined + nodes[2 * len(joined) :]
    return nodes[0]


def _read_out(root: Any) -> list[tuple[int, int, int]]:
    number, queue, rows = {root: 0}, [root], []
    for node in queue:
        if children := node.cofactors():
            for child in children:
                if child not in number:
                    number[child] = len(queue)
                    queue.append(child)
            rows.append((node.node_level(), number[children[1]], number[children[0]]))
    return rows
