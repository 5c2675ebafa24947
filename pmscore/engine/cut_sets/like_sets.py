"""Cut sets that differ only in which of some interchangeable units have failed, taken as one."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import TooCostly
from pmscore.engine.diagrams.zdd import _IMPOSSIBLE, EMPTY_SET, NO_SETS, Family, _least_costs

_MOST_DEAD_ENDS = 200_000  # between one set and the next
_ROUNDING = 1e-9


def likeliest_alike(
    family: Family, chances: FloatArray, classes: Sequence[list[int]]
) -> Iterator[tuple[float, list[int]]]:
    """One set of each kind, after minus the log of the sum of the chances of all like it.

    Each of the `classes` is ascending levels that the family treats alike. The set that stands for
    its kind has the first members of each. Giving member j of n the weight (n - j) / (j + 1) makes
    that set's weight the number like it, and more than any other's, so the best-first search of
    `Family.likeliest` serves once it turns back from a member taken out of turn.
    """
    with np.errstate(divide="ignore"):
        costs = -np.maximum(np.log(chances), _IMPOSSIBLE)
    before: dict[int, int] = {}
    for levels in classes:
        rank = np.arange(len(levels))
        costs[levels] = costs[levels].min() - np.log((len(levels) - rank) / (rank + 1))
        before.update(zip(levels[1:], levels, strict=False))
    least = _least_costs(family.nodes, costs)
    waiting: list[tuple[float, float, int, list[int], int]] = []

    def put_off(spent: float, node: int, levels: list[int]) -> None:
        if node != NO_SETS:
            heapq.heappush(waiting, (spent + least[node], spent, node, levels, len(levels)))

    put_off(0.0, family.root, [])
    dead_ends = 0
    while waiting:
        total, spent, node, levels, length = heapq.heappop(waiting)
        levels = levels[:length]
        taken = set(levels)
        while node not in (NO_SETS, EMPTY_SET):
            level, low, high = family.nodes[node].tolist()
            paid = spent + costs[level]
            if level in before and before[level] not in taken:
                node = high
            elif spent + least[node] > total + _ROUNDING * (1 + abs(total)):
                break
            elif paid + least[low] <= spent + least[high]:
                put_off(spent, high, levels)
                levels.append(level)
                taken.add(level)
                spent, node = paid, low
            else:
                put_off(paid, low, [*levels, level])
                node = high
        if node == EMPTY_SET and spent <= total + _ROUNDING * (1 + abs(total)):
            dead_ends = 0
            yield float(spent), list(levels)
            continue
        put_off(spent, node, levels)
        dead_ends += 1
        if dead_ends > _MOST_DEAD_ENDS:
            raise TooCostly
