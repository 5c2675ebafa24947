"""Route 2's layered graph: a layer for each unit, and an edge for each of its fates.

A state is one diagram node for each phase. A unit with m modes that is used in j phases has
j * m + 1 fates: fate i * m + k is "found failed in its i-th phase, in mode k"; the last survives.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, TooCostly
from pmscore.engine.diagrams.branching import EARLIER, LOST, OUTCOMES, WORKS, next_layer
from pmscore.engine.diagrams.compiler import PhaseDiagrams
from pmscore.engine.growth import Growth
from pmscore.engine.kernel import expect
from pmscore.engine.structure.circuit import FALSE, TRUE
from pmscore.engine.threads import same_threads
from pmscore.progress import Progress

__all__ = ["EARLIER", "LOST", "OUTCOMES", "WORKS", "Layer", "LayeredGraph", "build_layers"]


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
    with Progress("sweeping the components", len(diagrams.order)) as progress, same_threads():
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
            require: Callable[[float], None] = _ignore
            if size > 2000:
                expect(edges * len(phases))
                require = partial(_require, growth, step, 4 * size, 4 * edges + states.nbytes)
            children, states = next_layer(states, diagrams.nodes, (first, end), columns, require)
            layers.append(Layer(unit, used, children))
            progress.advance()
    return LayeredGraph(start, layers)


def _ignore(space: float) -> None:
    """A small layer is not worth a forecast."""


def _require(growth: Growth, step: int, layer: float, held: float, space: float) -> None:
    growth.require(step, layer, held + space)
