"""Route 2: probabilities flow through the layered graph, for many times at once."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.chances import Chances, Effect, States
from pmscore.engine.diagrams.compiler import compile_phases
from pmscore.engine.diagrams.layers import (
    EARLIER,
    LOST,
    OUTCOMES,
    WORKS,
    LayeredGraph,
    build_layers,
)
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.structure.circuit import Subsystem
from pmscore.progress import Progress

_LANES = 64  # cases that go down together: enough to vectorise, few enough to stay in cache
_LANE_BYTES = 2**28
# In inner steps, the cost of compiling a gate's input, and of an edge and each phase in it.
_INPUT_WORK, EDGE_WORK, _PHASE_WORK = 2000, 60, 3
_TRIAL_SHARE = 0.25


class AcrossComponents(Route):
    """Each phase in which an answer is wanted has a graph, built on first use and then kept."""

    name = "across components"
    never_subtracts = True

    def __init__(self, part: Subsystem, budget: Budget, max_nodes: float = math.inf) -> None:
        self.diagrams = compile_phases(part, budget, max_nodes)
        self.swept: set[int] = set()  # the phases whose graphs are known to fit
        fates = 1 + sum(map(len, part.uses.values())) / max(len(part.units), 1)
        edges = self.diagrams.likely_states * fates
        super().__init__(part, budget, work=edges, memory=4 * edges + self.held)

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        """Its cost is a guess, so against a rival it gets a short trial."""
        part, budget = request.part, request.planner.budget
        if request.rival is None:
            return cls(part, budget, request.patience) if request.patience else None
        gates = part.circuit.gates
        inputs = sum(len(gates[n].inputs) for n in part.circuit.below(part.nodes) if n in gates)
        spare = request.rival.work * _TRIAL_SHARE - _INPUT_WORK * inputs
        if spare <= 0:
            return None
        try:
            return cls.trial(part, budget, spare / (EDGE_WORK + _PHASE_WORK * len(part.by_phase)))
        except (TooCostly, OverBudget):
            return None

    @classmethod
    def trial(cls, part: Subsystem, budget: Budget, max_work: float) -> Route:
        route = cls(part, budget, max_work)
        route.work = route.graph(max(part.by_phase), max_work).edges  # the sweep must fit too
        route.memory = 4 * route.work + route.held
        return route

    @property
    def held(self) -> float:
        return self.diagrams.nodes.nbytes

    def graph(self, last: int, max_work: float = math.inf) -> LayeredGraph:
        def build() -> LayeredGraph:
            with blaming(self.part):
                return build_layers(self.diagrams, self.part.uses, last, self.budget, max_work)

        return self.budget.kept(self, last, build, lambda graph: 4 * graph.edges)

    def outcomes(self, chances: Chances) -> FloatArray:
        outcomes = np.empty((OUTCOMES, len(chances.stops), chances.cases))
        with Progress("adding up", len(chances.stops)) as progress:
            for phase, stops in chances.by_phase():
                # A phase that asks nothing of this subsystem leaves it as the one before did.
                last = max((p for p in self.part.by_phase if p <= phase), default=phase)
                graph = self.graph(last)
                self.swept.add(phase)
                asked = stops if last == phase else slice(stops.start, stops.start + 1)
                mass = sweep(graph, chances, asked)
                if last < phase:
                    mass[EARLIER], mass[LOST] = mass[EARLIER] + mass[LOST], 0
                outcomes[:, stops] = mass
                progress.advance(stops.stop - stops.start)
        return outcomes

    def _masses(
        self, chances: Chances, weight: FloatArray
    ) -> tuple[LayeredGraph, list[FloatArray], list[FloatArray]]:
        """The graph, and for each layer its fates' chances and the mass that reaches its states."""
        graph = self.graph(int(chances.stops[0]))
        sizes = graph.sizes()
        self.budget.require(4 * graph.edges + 8 * chances.cases * (sum(sizes) + 2 * max(sizes)))
        expect(graph.edges * chances.cases)
        fates = _fates(graph, chances, slice(0, 1))
        masses = [np.zeros((sizes[0], chances.cases))]
        masses[0][graph.start] = weight
        for layer, fate, size in zip(graph.layers, fates, sizes[1:], strict=True):
            masses.append(_descend(layer.children, masses[-1], fate, size))
        return graph, fates, masses

    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        graph, fates, masses = self._masses(chances, weight)
        failure = np.zeros((OUTCOMES, chances.cases))
        failure[:WORKS] = 1
        effects = {}
        for layer, fate, mass in zip(graph.layers[::-1], fates[::-1], masses[-2::-1], strict=True):
            failure, sums = _ascend(layer.children, failure, fate, mass)
            spared = sums[1, -1] + mass[:WORKS].sum()
            by_use = sums[:, :-1].reshape(2, len(layer.phases), -1)
            effects[layer.unit] = Effect.by_phase(
                spared, by_use, layer.phases, chances.whole.shape[1]
            )
        return effects

    def exact_effects(
        self, chances: Chances, weight: FloatArray, units: Collection[int], max_work: float
    ) -> dict[int, Effect]:
        """Effects with nothing subtracted, at a greater cost.

        Follow the two worlds, with the unit failed and with it spared, as a pair of states, and add
        up the mass of the pairs in which only the spared world works.
        """
        graph, fates, masses = self._masses(chances, weight)
        effects = {u: e for u, e in self.effects(chances, weight).items() if u in units}
        for depth, (unit, phases, children) in enumerate(graph.layers):
            if unit not in units:
                continue
            n = children.shape[1] - 1
            mass = np.einsum("sc,fg->sfgc", masses[depth][OUTCOMES:], np.eye(n))
            pairs = _Pairs(children[:, :-1], children[:, -1:], mass)
            for layer, fate in zip(graph.layers[depth + 1 :], fates[depth + 1 :], strict=True):
                if not len(pairs.failed):
                    break
                max_work -= pairs.mass.size * len(fate)
                if max_work < 0:
                    raise TooCostly
                self.budget.require(32 * pairs.mass.size * len(fate))
                pairs.descend(layer.children, fate)
            gain = pairs.parted.reshape(len(phases), -1)
            both = np.array([gain, gain])
            effects[unit] = Effect.by_phase(
                effects[unit].spared, both, phases, chances.whole.shape[1]
            )
        return effects


class _Pairs:
    """Distinct pairs of states, with their `mass` (pairs, fates, cases)."""

    def __init__(self, failed: IntArray, spared: IntArray, mass: FloatArray) -> None:
        self.parted = np.zeros(mass.shape[2])
        self._merge(failed, spared, mass)

    def descend(self, children: IntArray, fate: FloatArray) -> None:
        outcomes = np.arange(OUTCOMES).repeat(len(fate)).reshape(OUTCOMES, -1)
        children = np.concatenate([outcomes, children])
        mass = self.mass[:, None] * fate[None, :, None]
        self._merge(children[self.failed], children[self.spared], mass)

    def _merge(self, failed: IntArray, spared: IntArray, mass: FloatArray) -> None:
        failed, spared = (np.maximum(x, LOST) for x in np.broadcast_arrays(failed, spared))
        ended = (failed == LOST) & (spared == WORKS)
        self.parted += mass[ended].sum(axis=(0, 2))
        going = (failed != spared) & ~ended
        keys, place = np.unique(
            failed[going].astype(np.int64) << 32 | spared[going], return_inverse=True
        )
        self.failed, self.spared = keys >> 32, keys & 0xFFFFFFFF
        self.mass = np.zeros((len(keys), *mass.shape[2:]))
        np.add.at(self.mass, place, mass[going])


def _fates(graph: LayeredGraph, chances: Chances, stops: slice) -> list[FloatArray]:
    known: dict[tuple[States, tuple[int, ...]], FloatArray] = {}
    fates = []
    for unit, phases, _ in graph.layers:
        key = chances.states[unit], phases
        if key not in known:
            known[key] = chances.fates(unit, phases, stops)
        fates.append(known[key])
    return fates


def sweep(graph: LayeredGraph, chances: Chances, stops: slice) -> FloatArray:
    """The mass that ends in each outcome: (outcomes, stops, cases)."""
    fates = _fates(graph, chances, stops)
    sizes = graph.sizes()
    n = (stops.stop - stops.start) * chances.cases
    expect(graph.edges * n)
    lanes = max(1, min(_LANES, _LANE_BYTES // (8 * max(sizes))))
    totals = np.empty((OUTCOMES, n))
    for first in range(0, n, lanes):
        mass = np.zeros((sizes[0], min(lanes, n - first)))
        mass[graph.start] = 1
        for layer, fate, size in zip(graph.layers, fates, sizes[1:], strict=True):
            if n > lanes:
                fate = np.ascontiguousarray(fate[:, first : first + lanes])
            mass = _descend(layer.children, mass, fate, size)
        totals[:, first : first + lanes] = mass
    return totals.reshape(OUTCOMES, -1, chances.cases)


@kernel
def _descend(children: IntArray, mass: FloatArray, fate: FloatArray, size: int) -> FloatArray:
    """The next layer's mass (size, cases), from this one's and the fates' chances. None is lost."""
    cases = mass.shape[1]
    below = np.zeros((size, cases))
    for outcome in range(OUTCOMES):
        for case in range(cases):
            below[outcome, case] = mass[outcome, case]
    if cases == 1:
        column, chance = below.reshape(size), fate[:, 0].copy()
        for state in range(len(children)):
            here = mass[state + OUTCOMES, 0]
            for f in range(len(chance)):
                # An unsigned index spares Numba its test for a negative one.
                column[np.uint32(children[state, f])] += here * chance[f]
        return below
    for state in range(len(children)):
        for f in range(len(fate)):
            child = children[state, f]
            for case in range(cases):
                below[child, case] += mass[state + OUTCOMES, case] * fate[f, case]
    return below


@kernel
def _ascend(
    children: IntArray, below: FloatArray, fate: FloatArray, mass: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each state's chance of failure from its children's, and two sums for each fate.

    The sums are over the mass: of the failure that the fate adds to survival's, and of all of it
    (only where it leads elsewhere than survival does, except for survival itself).
    """
    failure = np.zeros(mass.shape)
    sums = np.zeros((2, len(fate)))
    for case in range(mass.shape[1]):
        failure[EARLIER, case] = failure[LOST, case] = 1
        for state in range(len(children)):
            here, survivor = mass[state + OUTCOMES, case], children[state, len(fate) - 1]
            spared, total = below[survivor, case], 0.0
            sums[1, len(fate) - 1] += here * spared
            for f in range(len(fate)):
                value = below[children[state, f], case]
                total += fate[f, case] * value
                if children[state, f] != survivor:
                    sums[0, f] += here * (value - spared)
                    sums[1, f] += here * value
            failure[state + OUTCOMES, case] = total
    return failure, sums
