"""Route 1: each phase of a subsystem as a decision diagram, all over one order of the units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.bdd import Diagrams
from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.circuit import FALSE, TRUE, Net, Subsystem
from pmscore.engine.frontier import frontier_widths, network_diagram
from pmscore.engine.ordering import candidate_orders

_QUICK_NODES = 30_000  # so few that a better order would not repay the search
_QUICK_STATES = 1e6
_LAST_RACE = 4_000_000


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
    first = next(candidates, list(spare))
    try:
        quick = [_compile(part, first, budget, min(_QUICK_NODES, max_nodes))]
    except TooCostly:
        quick = []
    if quick and quick[0].likely_states < _QUICK_STATES:
        return quick[0]
    orders = list(candidates) if quick else [first, *candidates]
    if promising := _by_frontier(part, orders):
        orders = promising
    allowed = _QUICK_NODES * 4
    while orders:
        if not quick and (len(orders) == 1 or allowed > _LAST_RACE):
            return _compile(part, orders[0], budget, max_nodes)
        finished, reached = quick, {}
        for index, order in enumerate(orders):
            try:
                finished.append(_compile(part, order, budget, min(allowed, max_nodes)))
                if len(part.by_phase) == 1:
                    break
            except TooCostly as stop:
                reached[index] = stop.args
        if finished:
            break
        if allowed >= max_nodes:
            raise TooCostly
        # Those that got furthest go on, with more room.
        leaders = sorted(reached, key=reached.__getitem__, reverse=True)
        orders = [orders[index] for index in leaders[: (len(orders) + 1) // 2]]
        allowed *= 4
    return min(quick, key=lambda diagrams: diagrams.likely_states)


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


def _compile(part: Subsystem, order: list[int], budget: Budget, max_nodes: float) -> PhaseDiagrams:
    """TooCostly carries how many nodes of the circuit were done."""
    circuit = part.circuit
    starts = list(accumulate((circuit.modes[unit] for unit in order), initial=0))
    diagrams = Diagrams(starts[-1], budget, max_nodes)
    variables = chain.from_iterable(range(circuit.first[u], circuit.first[u + 1]) for u in order)
    top = {FALSE: 0, TRUE: 0} | {node: level for level, node in enumerate(variables)}
    bottom = dict(top)
    made = {node: diagrams.variable(level) for node, level in top.items()} | {FALSE: 0, TRUE: 1}

    def combine(k: int, inputs: Sequence[int]) -> int:
        deepest_first = sorted(inputs, key=lambda node: (-bottom[node], -top[node]))
        return diagrams.at_least(k, [made[node] for node in deepest_first])

    roots = {}
    for phase, clauses in part.by_phase.items():
        try:
            for node in circuit.below(clauses):
                if node in made:
                    continue
                gate = circuit.gates[node]
                if isinstance(gate, Net):
                    vertices = sorted(range(len(gate.inputs)), key=lambda v: bottom[gate.inputs[v]])
                    inputs = [made[item] for item in gate.inputs]
                    made[node] = network_diagram(diagrams, gate, inputs, vertices)
                else:
                    made[node] = combine(gate.k, gate.inputs)
                top[node] = min([top[item] for item in gate.inputs])
                bottom[node] = max([bottom[item] for item in gate.inputs])
            roots[phase] = combine(len(clauses), clauses)
        except TooCostly:
            raise TooCostly(len(made)) from None
        except OverBudget as error:
            error.phases = (phase,)
            raise
    widths = np.array([diagrams.widths(root)[starts[:-1]] for root in roots.values()])
    nodes = diagrams.nodes[: diagrams.count]
    return PhaseDiagrams(nodes, roots, order, starts, widths.reshape(len(roots), len(order)))
