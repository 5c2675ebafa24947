"""The probability that each node of a decision diagram is false, as a phase ends."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW
from pmscore.engine.kernel import expect, inlined, kernel
from pmscore.engine.structure.circuit import TRUE

# The columns of a node's weights. Neither is taken from the other, so both keep their digits.
Q, R = 0, 1


class Levels:
    """An order of the units, with a level for each mode, under chances that end at their stop."""

    def __init__(self, order: Sequence[int], chances: Chances) -> None:
        self.order, self.chances = order, chances
        states = [chances.states[unit] for unit in order]
        modes = np.array([own.modes for own in states], np.int64)
        self.starts = list(accumulate(modes.tolist(), initial=0))
        self.first = dict(zip(order, self.starts, strict=False))
        self.count = self.starts[-1]
        ends = np.array([self.starts[:-1], self.starts[1:]], np.int32).T
        self.spans = np.ascontiguousarray(ends.repeat(modes, axis=0))  # each level's unit's levels
        self.most_modes = int(modes.max(initial=1))
        rows = [row for own in states for row in range(own.first, own.survival)]
        survival = np.array([own.survival for own in states], np.int64).repeat(modes)
        self._alive = chances.whole[survival, :, 0].cumprod(axis=1)
        steps = chances.whole[np.array(rows, np.int64), :, 0]
        steps[:, 1:] *= self._alive[:, :-1]
        self._failed = steps.cumsum(axis=1)

    def odds(self, phase: int) -> FloatArray:
        """(levels, 2): by a phase's end, the unit has failed in that mode; or in none."""
        return np.column_stack([self._failed[:, phase], self._alive[:, phase]])


class Weighed(NamedTuple):
    """A diagram whose nodes are all in use, with their weights (nodes, 2)."""

    nodes: IntArray
    weights: FloatArray
    root: int


def weighed(nodes: IntArray, root: int, levels: Levels, phase: int) -> Weighed:
    """One diagram from a table of nodes, on its own."""
    expect(4 * root)
    own = _extract(nodes, root)
    weights = np.empty((len(own), 2))
    weigh(own, levels.spans, levels.odds(phase), weights, 0)
    return Weighed(own, weights, len(own) - 1 if root > TRUE else root)


@inlined
def after(nodes: IntArray, node: int, level: int, end: int) -> int:
    """Where a node leads if the unit whose levels stop at `end` fails at `level` (`end`: never)."""
    while nodes[node, LEVEL] < end:
        node = nodes[node, LOW if nodes[node, LEVEL] == level else HIGH]
    return int(node)


@kernel
def weigh(
    nodes: IntArray, spans: IntArray, odds: FloatArray, weights: FloatArray, start: int
) -> None:
    """Fill the weights of the nodes from `start` on. Each node comes after its children.

    A unit's modes exclude each other, so its levels are decided together.
    """
    weights[0, Q] = weights[1, R] = 1
    weights[0, R] = weights[1, Q] = 0
    for node in range(max(start, 2), len(nodes)):
        first, end = spans[nodes[node, LEVEL], 0], spans[nodes[node, LEVEL], 1]
        q = r = 0.0
        for level in range(first, end + 1):
            child = after(nodes, node, level, end)
            chance = odds[level, Q] if level < end else odds[first, R]
            q += chance * weights[child, Q]
            r += chance * weights[child, R]
        weights[node, Q], weights[node, R] = q, r


@kernel
def _extract(nodes: IntArray, root: int) -> IntArray:
    """The constants and the nodes that a root reaches, numbered afresh in the same order."""
    number = np.zeros(max(root + 1, 2), np.int32)
    number[root] = 1
    count = 2
    for node in range(root, 1, -1):
        if number[node]:
            number[nodes[node, LOW]] = number[nodes[node, HIGH]] = 1
            count += 1
    own = np.empty((count, 3), np.int32)
    count = 0
    for node in range(len(number)):
        if node <= TRUE or number[node]:
            number[node] = count
            own[count, LEVEL] = nodes[node, LEVEL]
            own[count, LOW], own[count, HIGH] = number[nodes[node, LOW]], number[nodes[node, HIGH]]
            count += 1
    return own
