"""Route 2's layered graph: a layer for each unit, and an edge for each of its fates.

A state is one diagram node for each phase. A unit with m modes that is used in j phases has
j * m + 1 fates: fate i * m + k is "found failed in its i-th phase, in mode k"; the last survives.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, TooCostly
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW
from pmscore.engine.diagrams.compiler import PhaseDiagrams
from pmscore.engine.growth import Growth
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE
from pmscore.progress import Progress

# In every layer, the first three numbers are the outcomes, and the states follow.
EARLIER, LOST, WORKS = 0, 1, 2
OUTCOMES = 3


class Layer(NamedTuple):
    unit: int
    phases: tuple[int, ...]
    children: IntArray  # (states, fates): numbers in the next layer


class LayeredGraph(NamedTuple):
    """Paths from `start` end in EARLIER (a phase before the last fails), LOST or WORKS."""

    start: int
    layers: list[Layer]

    @property
    def edges(self) -> int:
        return sum(layer.children.size for layer in self.layers)

    def sizes(self) -> list[int]:
        """The numbers in use in each layer, and after the last."""
        return [len(layer.children) + OUTCOMES for layer in self.layers] + [OUTCOMES]


def build_layers(
    diagrams: PhaseDiagrams,
    uses: Mapping[int, Sequence[int]],
    last: int,
    budget: Budget,
    max_edges: float = math.inf,
) -> LayeredGraph:
    """The graph for the phases up to `last`, with a layer for each unit that they use."""
    phases = sorted({last, *(phase for phase in diagrams.roots if phase < last)})
    column = {phase: index for index, phase in enumerate(phases)}
    roots = [diagrams.roots.get(phase, TRUE) for phase in phases]
    start = OUTCOMES
    if FALSE in roots[:-1]:
        start = EARLIER
    elif max(roots) <= TRUE:
        start = WORKS if roots[-1] == TRUE else LOST
    states: IntArray = np.array([roots] * (start == OUTCOMES), np.int32).reshape(-1, len(phases))
    profile = np.log1p(diagrams.widths[: sum(phase <= last for phase in diagrams.roots)]).sum(0)
    growth = Growth(budget, profile.tolist())
    layers, edges = [], 0
    with Progress("sweeping the components", len(diagrams.order)) as progress:
        for step, unit in enumerate(diagrams.order):
            used = tuple(phase for phase in uses[unit] if phase <= last)
            if not used:
                continue
            first, end = diagrams.starts[step : step + 2]
            columns = np.array([column.get(phase, -1) for phase in used], np.int32)
            size = len(states) * (len(used) * (end - first) + 1)
            edges += size
            if edges > max_edges:
                raise TooCostly
            room, count = min(size, 3 * len(states) + 50), -1
            while count < 0:
                if size > 2000:
                    expect(edges * len(phases))
                    held = 4 * edges + states.nbytes + room * (4 * len(phases) + 16)
                    growth.require(step, 4 * size, held)
                children, found, count = _branch(states, diagrams.nodes, first, end, columns, room)
                room = min(size, 4 * room)
            layers.append(Layer(unit, used, children))
            states = found[:count]
            progress.advance()
    return LayeredGraph(start, layers)


@kernel
def _branch(
    states: IntArray, nodes: IntArray, first: int, end: int, columns: IntArray, room: int
) -> tuple[IntArray, IntArray, int]:
    """Each state's child for each fate, the next states, and their count (-1: more than `room`).

    `states` is (n, phases). The unit has the levels from `first` to `end`, and `columns` are its
    phases (-1 where the phase has no diagram). Failing one phase sooner changes one column, so a
    child's hash and its count of open phases are updated, not worked out anew.
    """
    width, modes = states.shape[1], end - first
    fates = len(columns) * modes + 1
    children = np.empty((len(states), fates), np.int32)
    found = np.empty((room + 1, width), np.int32)
    size = 4
    while size < 2 * room:
        size *= 2
    table = np.zeros(size, np.int32)
    salt = np.empty(width, np.int64)
    for i in range(width):
        salt[i] = (int(salt[i - 1]) if i else 1) * 48271 % 2147483647 // 2 | 0x10000001
    child = np.empty(width, np.int32)
    count = 0
    for state in range(len(states)):
        for mode in range(modes):
            key = undecided = 0
            for i in range(width):
                node = states[state, i]
                while nodes[node, LEVEL] < end:
                    node = nodes[node, HIGH]
                child[i] = node
                key ^= int(node) * int(salt[i])
                undecided += node > TRUE
            number = -1
            for use in range(len(columns), -1, -1):
                if use < len(columns) and columns[use] >= 0 and number != EARLIER:
                    i = columns[use]
                    node = states[state, i]
                    while nodes[node, LEVEL] < end:
                        node = nodes[node, LOW if nodes[node, LEVEL] == first + mode else HIGH]
                    if node != child[i]:
                        key ^= int(node) * int(salt[i]) ^ int(child[i]) * int(salt[i])
                        undecided += int(node > TRUE) - int(child[i] > TRUE)
                        child[i] = node
                        number = EARLIER if node == FALSE and i < width - 1 else -1
                if number < 0 and not undecided:
                    number = WORKS if child[width - 1] == TRUE else LOST
                elif number < 0:
                    mixed = ((key ^ key >> 27) & 0xFFFFFFFF) * 0x5BD1E995
                    place = (mixed ^ mixed >> 29) & (size - 1)
                    while table[place]:
                        i = 0
                        while i < width and found[table[place] - OUTCOMES, i] == child[i]:
                            i += 1
                        if i == width:
                            break
                        place = (place + 1) & (size - 1)
                    if not table[place]:
                        if count == room:
                            return children, found, -1
                        for i in range(width):
                            found[count, i] = child[i]
                        table[place] = count + OUTCOMES
                        count += 1
                    number = int(table[place])
                children[state, min(use * modes + mode, fates - 1)] = number
    return children, found, count
