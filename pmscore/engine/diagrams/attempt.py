"""A subsystem's diagrams, built in one order. The work can stop, be reordered, and go on."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.diagrams.bdd import Diagrams, collected, widths
from pmscore.engine.diagrams.frontier import network_diagram
from pmscore.engine.diagrams.program import Program
from pmscore.engine.diagrams.sifting import sift
from pmscore.engine.structure.circuit import FALSE, TRUE, Net, Subsystem
from pmscore.progress import Progress


@dataclass(frozen=True)
class PhaseDiagrams:
    """The unit `order[i]` has the levels from `starts[i]` up to `starts[i + 1]`, one a mode."""

    nodes: IntArray
    roots: dict[int, int]
    order: list[int]
    starts: list[int]
    widths: IntArray  # (phases, units): the nodes that each diagram can be at, on reaching a unit

    @classmethod
    def of(
        cls, nodes: IntArray, roots: dict[int, int], order: list[int], starts: list[int]
    ) -> PhaseDiagrams:
        found = np.array([widths(nodes, root, starts[-1])[starts[:-1]] for root in roots.values()])
        return cls(nodes, roots, order, starts, found.reshape(len(roots), len(order)))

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


class Attempt:
    """All the gates are one program, of which `done` rows have their `results`."""

    def __init__(self, part: Subsystem, order: list[int], budget: Budget) -> None:
        self.part, self.order, self.budget = part, order, budget
        circuit, first = part.circuit, part.circuit.first
        self.starts = list(accumulate((circuit.modes[unit] for unit in order), initial=0))
        variables = chain.from_iterable(range(first[unit], first[unit + 1]) for unit in order)
        levels = {node: level for level, node in enumerate(variables)}
        self._levels = len(levels)
        top = {FALSE: 0, TRUE: 0} | levels
        bottom = dict(top)
        made = {node: Diagrams.variable(level) for node, level in levels.items()}
        made |= {FALSE: FALSE, TRUE: TRUE}
        program = Program()
        self._nets: list[tuple[int, Net, list[int], list[int]]] = []
        self._ends: list[int] = []  # each phase's last row, whose result is its root

        def combined(k: int, inputs: Sequence[int]) -> int:
            deepest_first = sorted(inputs, key=lambda node: (-bottom[node], -top[node]))
            return program.at_least(k, [made[node] for node in deepest_first])

        for clauses in part.by_phase.values():
            for node in [node for node in circuit.below(clauses) if node not in made]:
                gate = circuit.gates[node]
                depths = [bottom[item] for item in gate.inputs]
                if isinstance(gate, Net):
                    vertices = sorted(range(len(depths)), key=depths.__getitem__)
                    inputs = [made[item] for item in gate.inputs]
                    self._nets.append((len(program), gate, inputs, vertices))
                    made[node] = program.copy(FALSE)  # which `advance` fills in
                else:
                    made[node] = combined(gate.k, gate.inputs)
                top[node], bottom[node] = min([top[item] for item in gate.inputs]), max(depths)
            self._ends.append(~program.copy(combined(len(clauses), clauses)))
        self._nets.reverse()
        self.has_networks = bool(self._nets)
        self._rows = program.rows()
        self._results = np.empty(len(self._rows), np.int32)
        self.done, self.length = 0, len(self._rows)

    @cached_property
    def diagrams(self) -> Diagrams:
        return Diagrams(self._levels, self.budget)

    @property
    def share_done(self) -> float:
        return self.done / max(len(self._rows), 1)

    def fits(self, max_nodes: float, pause: float = math.inf) -> bool:
        try:
            self.advance(max_nodes, pause)
        except TooCostly:
            return False
        return True

    def advance(self, max_nodes: float, pause: float = math.inf) -> None:
        """Go on to the end, or to `max_nodes` in the table, or to `pause` of work in all."""
        diagrams, results = self.diagrams, self._results
        diagrams.max_nodes = max_nodes
        try:
            with Progress("compiling the phases", len(results) - self.done) as progress:
                while self.done < len(results):
                    end = self._nets[-1][0] if self._nets else len(results)
                    for done in diagrams.running(self._rows[:end], results, self.done, pause):
                        progress.advance(done - self.done)
                        self.done = done
                    if self._nets:
                        row, net, operands, vertices = self._nets[-1]
                        inputs = [item if item >= 0 else int(results[~item]) for item in operands]
                        self._rows[row, 0] = network_diagram(diagrams, net, inputs, vertices)
                        self._nets.pop()
        except OverBudget as error:
            error.phases = (list(self.part.by_phase)[bisect_left(self._ends, self.done)],)
            raise

    def _live(self) -> IntArray:
        """The rows whose results are still wanted."""
        operands = ~self._rows[self.done :].ravel()
        rows = np.union1d(operands[operands >= 0], self._ends)
        return rows[rows < self.done]

    def collect(self) -> tuple[IntArray, IntArray]:
        """The table without what is no longer wanted, and the live results in it."""
        return collected(self.diagrams.nodes, self._results[self._live()], self._levels + 2)

    def reorder(self, max_work: float) -> int:
        """Drop the garbage, sift the rest, and say what work that took. Units have one mode."""
        sifted = sift(*self.collect(), self.budget, max_work)
        self.diagrams.take(sifted.nodes)
        self._results[self._live()] = sifted.roots
        self.order = [self.order[level] for level in sifted.order.tolist()]
        moved = np.append([FALSE, TRUE], np.argsort(sifted.order) + 2)
        self._rows[self._rows >= 0] = moved[self._rows[self._rows >= 0]]
        return sifted.work

    def table(self) -> tuple[IntArray, IntArray]:
        """The finished nodes, and each phase's root. Networks leave too little garbage to drop."""
        nodes, roots = self.diagrams.nodes[: self.diagrams.count], self._results[self._ends]
        return (nodes, roots) if self.has_networks else collected(nodes, roots, 2)

    def finish(self) -> PhaseDiagrams:
        nodes, roots = self.table()
        by_phase = dict(zip(self.part.by_phase, roots.tolist(), strict=True))
        return PhaseDiagrams.of(nodes, by_phase, self.order, self.starts)
