"""Route 1: each phase of a subsystem as a decision diagram, all over one order of the units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.diagrams.bdd import Diagrams
from pmscore.engine.diagrams.frontier import frontier_widths, network_diagram
from pmscore.engine.diagrams.ordering import candidate_orders
from pmscore.engine.structure.circuit import FALSE, TRUE, Net, Subsystem
from pmscore.progress import Progress

_QUICK_NODES = 30_000  # so few that a better order would not repay the search
_QUICK_STATES = 1e6
_STATES_PER_NODE = 8
_LAST_LAP = 4_000_000


@dataclass(frozen=True)
class PhaseDiagrams:
    """The unit `order[i]` has the levels from `starts[i]` up to `starts[i + 1]`, one a mode."""

    nodes: IntArray
    roots: dict[int, int]
    order: list[int]
    starts: list[int]
    widths: IntArray  # (phases, units): the nodes that each diagram can be at, on reaching a unit

    @cached_property
    def log_states(self) -> FloatArray:
        """At each unit, an upper bound on the combinations of one node from each phase."""
        return np.asarray(np.log1p(self.widths).sum(axis=0))

    @cached_property
    def likely_states(self) -> float:
        """Phases see nested sets of failures, so far fewer combinations occur than could."""
        logs = np.log1p(self.widths)
        widest = logs.max(axis=0, initial=0)
        return float(np.exp(np.minimum(widest + (self.log_states - widest) / 2, 600)).sum())


def compile_phases(
    part: Subsystem, budget: Budget, max_nodes: float = math.inf, spare: Sequence[int] = ()
) -> PhaseDiagrams:
    """Race the candidate orders, and keep the best. `spare` units join at the end."""
    candidates = ([*order, *spare] for order in candidate_orders(part))
    first = _Attempt(part, next(candidates, list(spare)), budget)
    best = first.finish() if first.fits(min(_QUICK_NODES, max_nodes)) else None
    if best and best.likely_states < _QUICK_STATES:
        return best
    orders = [first.order, *candidates]
    orders = _by_frontier(part, orders) or orders
    if not best:
        runners = [first if o is first.order else _Attempt(part, o, budget) for o in orders]
        best = _race(runners, max_nodes)
    # The order that compiles first may not sweep best. Compare them where the sweep costs far more.
    room = min(max(4 * _QUICK_NODES, 2 * len(best.nodes)), max_nodes)
    for order in [order for order in orders if order is not best.order]:
        if best.likely_states < _STATES_PER_NODE * room:
            break
        with suppress(TooCostly, OverBudget):
            rival = _Attempt(part, order, budget)
            rival.advance(room)
            best = min(best, rival.finish(), key=lambda diagrams: diagrams.likely_states)
    return best


def _race(runners: list[_Attempt], max_nodes: float) -> PhaseDiagrams:
    """The first to finish. After each lap, those that got furthest go on, with more room."""
    allowed = 4 * _QUICK_NODES
    while len(runners) > 1 and allowed < min(_LAST_LAP, max_nodes):
        for runner in runners:
            if runner.fits(allowed):
                return runner.finish()
        runners.sort(key=lambda runner: -len(runner.made))
        del runners[(len(runners) + 2) // 3 :]
        allowed *= 4
    del runners[1:]
    runners[0].advance(max_nodes)
    return runners[0].finish()


def _by_frontier(part: Subsystem, orders: list[list[int]]) -> list[list[int]]:
    """Where there are networks, the orders whose frontiers are nearly the narrowest, best first."""
    circuit = part.circuit
    nets = [gate for node in part.nodes if isinstance(gate := circuit.gates.get(node), Net)]
    if not nets:
        return []
    scores = []
    for order in orders:
        place = {unit: index for index, unit in enumerate(order)}
        score = 0.0
        for net in nets:
            places = [max(place[unit] for unit in circuit.support(node)) for node in net.inputs]
            vertices = sorted(range(len(places)), key=places.__getitem__)
            score += sum(3.0 ** min(width, 500) for width in frontier_widths(net, vertices))
        scores.append(score)
    ranked = sorted(range(len(orders)), key=scores.__getitem__)
    return [orders[index] for index in ranked if scores[index] <= 10 * min(scores)]


class _Attempt:
    """The diagrams in one order. The work can stop at a number of nodes, and go on later."""

    def __init__(self, part: Subsystem, order: list[int], budget: Budget) -> None:
        self.part, self.order, self.budget = part, order, budget
        first = part.circuit.first
        self.starts = list(accumulate((part.circuit.modes[unit] for unit in order), initial=0))
        variables = chain.from_iterable(range(first[unit], first[unit + 1]) for unit in order)
        levels = {node: level for level, node in enumerate(variables)}
        self.top = {FALSE: 0, TRUE: 0} | levels
        self.bottom = dict(self.top)
        self.made = {node: Diagrams.variable(level) for node, level in levels.items()}
        self.made |= {FALSE: FALSE, TRUE: TRUE}
        self.roots: dict[int, int] = {}

    @cached_property
    def diagrams(self) -> Diagrams:
        return Diagrams(self.starts[-1], self.budget)

    def fits(self, max_nodes: float) -> bool:
        try:
            self.advance(max_nodes)
        except TooCostly:
            return False
        return True

    def advance(self, max_nodes: float) -> None:
        self.diagrams.max_nodes = max_nodes
        with Progress("compiling the phases", len(self.part.by_phase)) as progress:
            for phase, clauses in self.part.by_phase.items():
                if phase in self.roots:
                    continue
                try:
                    nodes = [n for n in self.part.circuit.below(clauses) if n not in self.made]
                    for node in nodes:
                        self._make(node)
                        progress.advance(1 / len(nodes))
                    self.roots[phase] = self._combine(len(clauses), clauses)
                except OverBudget as error:
                    error.phases = (phase,)
                    raise

    def _make(self, node: int) -> None:
        gate, made, bottom = self.part.circuit.gates[node], self.made, self.bottom
        if isinstance(gate, Net):
            vertices = sorted(range(len(gate.inputs)), key=lambda v: bottom[gate.inputs[v]])
            inputs = [made[item] for item in gate.inputs]
            made[node] = network_diagram(self.diagrams, gate, inputs, vertices)
        else:
            made[node] = self._combine(gate.k, gate.inputs)
        self.top[node] = min([self.top[item] for item in gate.inputs])
        bottom[node] = max([bottom[item] for item in gate.inputs])

    def _combine(self, k: int, inputs: Sequence[int]) -> int:
        deepest_first = sorted(inputs, key=lambda node: (-self.bottom[node], -self.top[node]))
        return self.diagrams.at_least(k, [self.made[node] for node in deepest_first])

    def finish(self) -> PhaseDiagrams:
        diagrams, starts = self.diagrams, self.starts
        widths = np.array([diagrams.widths(root)[starts[:-1]] for root in self.roots.values()])
        shape = len(self.roots), len(self.order)
        nodes = diagrams.nodes[: diagrams.count]
        return PhaseDiagrams(nodes, self.roots, self.order, starts, widths.reshape(shape))
