"""The exact chance that some minimal cut set naming certain units has occurred.

That event is itself a phased mission's failure, so it is compiled and swept like any other.
"""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from pmscore.arrays import BoolArray, IntArray
from pmscore.engine.budget import Budget, TooCostly
from pmscore.engine.chances import Chances
from pmscore.engine.cut_sets.cuts import Cuts
from pmscore.engine.diagrams.bdd import LEVEL, Diagrams
from pmscore.engine.diagrams.compiler import PhaseDiagrams
from pmscore.engine.diagrams.layers import WORKS, build_layers
from pmscore.engine.diagrams.zdd import Family, below
from pmscore.engine.routes.across_components import EDGE_WORK, sweep
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit, Clause, Subsystem

_FEW_PHASES = 4  # with no more than these, the sweep across components is never far the slower
_STALE_NODES = 2**21
_GATE_WORK = 100  # a gate made in Python, in edges


class Occurrence:
    """Raises TooCostly once it has made more nodes and edges than it is `allowed`."""

    def __init__(self, cuts: Cuts, budget: Budget, allowed: float) -> None:
        self.cuts, self.budget, self.allowed = cuts, budget, allowed
        self._unit_at = np.array([unit for unit, _ in cuts.events] + [-1])
        self._diagrams: Diagrams | None = None
        self._closures: dict[int, IntArray] = {}

    def chance(self, units: Collection[int], chances: Chances) -> float:
        """For chances with one stop, in the subsystem's last phase or later, and one case."""
        if self._diagrams is None or self._diagrams.count > _STALE_NODES:
            self._diagrams, self._closures = Diagrams(len(self.cuts.events), self.budget), {}
        diagrams, named = self._diagrams, np.isin(self._unit_at, list(units))
        before = diagrams.count
        diagrams.max_nodes = before + self.allowed
        roots = {}
        for phase, family in self.cuts.minimal.items():
            if named[family.nodes[:, LEVEL]].any():
                if phase not in self._closures:
                    self._closures[phase] = _none_occurred(diagrams, family, None, None)
                naming = _none_occurred(diagrams, family, named, self._closures[phase])
                roots[phase] = int(naming[family.root])
                self._spend(len(family.nodes))
        self._spend(diagrams.count - before)
        return self._solve(diagrams, roots, chances) if roots else 0.0

    def _spend(self, work: float) -> None:
        self.allowed -= work
        if self.allowed < 0:
            raise TooCostly

    def _solve(self, diagrams: Diagrams, roots: dict[int, int], chances: Chances) -> float:
        circuit = self.cuts.part.circuit
        nodes = below(diagrams.nodes, np.array(list(roots.values())))
        support = set(self._unit_at[diagrams.nodes[nodes, LEVEL]].tolist())
        order, starts = self.cuts.diagrams.order, self.cuts.diagrams.starts
        widths = np.array([diagrams.widths(root)[starts[:-1]] for root in roots.values()])
        phases = PhaseDiagrams(diagrams.nodes, roots, order, starts, widths)
        states = math.prod([circuit.modes[unit] + 1.0 for unit in support])
        work = states * len(roots) * len(support) / EDGE_WORK + len(nodes) * _GATE_WORK
        if len(roots) > _FEW_PHASES and work < phases.likely_states * len(roots):
            self._spend(work)
            part = self._as_subsystem(diagrams.nodes, nodes, roots)
            outcomes = AcrossPhases(part, self.budget, frozenset(support)).outcomes(chances)
        else:
            last = max(roots)
            uses = {u: self.cuts.part.uses[u] if u in support else () for u in order}
            graph = build_layers(phases, uses, last, self.budget, self.allowed)
            self._spend(graph.edges)
            outcomes = sweep(graph, chances, slice(0, 1))
        return float(outcomes[:WORKS].sum())

    def _as_subsystem(self, table: IntArray, nodes: IntArray, roots: dict[int, int]) -> Subsystem:
        circuit = Circuit(self.cuts.part.circuit.modes, self.cuts.part.circuit.kinds)
        variables = [circuit.first[unit] + mode for unit, mode in self.cuts.events]
        made = {FALSE: FALSE, TRUE: TRUE}
        for node, (level, low, high) in zip(nodes.tolist(), table[nodes].tolist(), strict=True):
            spared = circuit.at_least(1, [variables[level], made[low]])
            made[node] = circuit.all_of([made[high], spared])
        return Subsystem(circuit, tuple(Clause(phase, made[root]) for phase, root in roots.items()))


def _none_occurred(
    diagrams: Diagrams, family: Family, named: BoolArray | None, closure: IntArray | None
) -> IntArray:
    """For each node of a family, the function "none of its sets has failed in full".

    With `named` levels, only sets that hold one count, and `closure` is the result for all sets.
    """
    level, low, high = family.nodes[2:].T
    row = 2 * np.arange(len(level))
    terminals = [TRUE, FALSE if closure is None else TRUE]
    result = np.append(terminals, ~(row + 1))
    rest = result[low]
    if named is not None and closure is not None:
        rest = np.where(named[level], closure[low], rest)
    program = np.empty((len(level), 2, 3), np.int32)
    program[:, 0] = np.stack([rest, result[high], np.full(len(level), FALSE)], axis=1)
    program[:, 1] = np.stack([level + diagrams.variable(0), result[high], ~row], axis=1)
    return np.append(terminals, diagrams.run(program.reshape(-1, 3))[1::2])
