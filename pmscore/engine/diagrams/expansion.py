"""From the diagrams of a skeleton, whose variables are modules, to those of the whole trees."""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.attempt import Attempt, PhaseDiagrams
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW
from pmscore.engine.diagrams.ordering import depth_first
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE, Clause, Subsystem
from pmscore.engine.structure.tree_modules import Modular


def expanded(
    skeleton: PhaseDiagrams,
    modular: Modular,
    budget: Budget,
    compile_module: Callable[[Subsystem], PhaseDiagrams],
) -> PhaseDiagrams:
    """Each module's units take its place in the order. Units are those of `modular.circuit`."""
    circuit = modular.circuit
    order: list[int] = []
    tops: list[int] = []  # for each level of the skeleton, the first level that it becomes
    compiled: list[tuple[PhaseDiagrams, list[int]]] = []  # each with its levels in the whole
    simple: list[int] = []
    simple_order: list[int] = []
    simple_levels: list[int] = []
    end = 0
    for leaf in (modular.leaves[unit] for unit in skeleton.order):
        part = Subsystem(circuit, (Clause(0, leaf),))
        own = None if leaf in modular.simple else compile_module(part)
        units = own.order if own else depth_first(part, [leaf])
        levels = range(end, end := end + sum([circuit.modes[unit] for unit in units]))
        order += units
        tops += levels[:1] if leaf in circuit.gates else levels
        if own:
            compiled.append((own, list(levels)))
        else:
            simple += [leaf] if leaf in circuit.gates else range(leaf, leaf + len(levels))
            simple_order += units
            simple_levels += levels
    if simple:
        together = Subsystem(circuit, tuple(Clause(*pair) for pair in enumerate(simple)))
        attempt = Attempt(together, simple_order, budget)
        attempt.advance(float("inf"))
        tables = [(attempt.table()[0], simple_levels)]
    else:
        tables = []
    inner = _deepest_first([*tables, *((own.nodes, levels) for own, levels in compiled)], end)
    bounds = 2 + np.searchsorted(-inner[2:, LEVEL], -np.array([*tops, end]), "right")
    size = 2 + int(-np.diff(bounds)[skeleton.nodes[2:, LEVEL]].sum())
    budget.require(12 * size)
    expect(size)
    nodes, image = _substitute(skeleton.nodes, inner, bounds, size)
    roots = {phase: int(image[root]) for phase, root in skeleton.roots.items()}
    starts = list(accumulate((circuit.modes[unit] for unit in order), initial=0))
    return PhaseDiagrams.of(nodes, roots, order, starts)


def _deepest_first(tables: list[tuple[IntArray, list[int]]], levels: int) -> IntArray:
    """One table from several with no garbage. So a module's nodes lie together, its root last."""
    blocks: list[IntArray] = [np.array([[levels, FALSE, FALSE], [levels, TRUE, TRUE]], np.int32)]
    count = 0
    for nodes, own_levels in tables:
        block = nodes[2:].copy()
        block[:, LEVEL] = np.array(own_levels)[block[:, LEVEL]]
        block[:, LOW:] += count * (block[:, LOW:] > TRUE)
        blocks.append(block)
        count += len(block)
    joined = np.concatenate(blocks)
    place = np.argsort(-joined[:, LEVEL], kind="stable")
    joined[:, LOW:] = np.argsort(place)[joined[:, LOW:]]
    return joined[place]


@kernel
def _substitute(
    skeleton: IntArray, inner: IntArray, bounds: IntArray, size: int
) -> tuple[IntArray, IntArray]:
    """A copy of inner[bounds[level + 1] : bounds[level]] for each node, ending in its branches.

    Monotone functions of different variables never coincide, so the result is reduced as it is.
    """
    nodes, image = np.empty((size, 3), np.int32), np.empty(len(skeleton), np.int32)
    for node in range(2):
        nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = inner[node, LEVEL], node, node
        image[node] = node
    count = 2
    for node in range(2, len(skeleton)):
        level = skeleton[node, LEVEL]
        shift = count - bounds[level + 1]
        for source in range(bounds[level + 1], bounds[level]):
            nodes[count, LEVEL] = inner[source, LEVEL]
            for side in range(LOW, HIGH + 1):
                child = inner[source, side]
                nodes[count, side] = (
                    child + shift if child > TRUE else image[skeleton[node, LOW + child]]
                )
            count += 1
        image[node] = count - 1
    return nodes, image
