"""A phase's decision diagram, pruned as it is built: an optimistic one, or a pessimistic one.

Every gate is monotone, so what is built from optimistic inputs by optimistic steps is true wherever
the structure is, and likewise the other way. It is wrong only where some step is, so the steps'
risks add up to a bound on its error.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.bdd import NODE_BYTES, Diagrams
from pmscore.engine.diagrams.frontier import _reduce
from pmscore.engine.kernel import expect
from pmscore.engine.pruning.beams import Beam
from pmscore.engine.pruning.effort import STATE, STEP, Effort
from pmscore.engine.pruning.products import FULL, pair_bytes, product
from pmscore.engine.pruning.relevance import Relevance
from pmscore.engine.pruning.skeleton import disjoint_cuts, disjoint_paths
from pmscore.engine.pruning.weights import Levels, Weighed, weigh, weighed
from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit, Net, Vote

_COARSEST = 0.25  # of a gate's own probability
_STATE_BYTES = 400  # of work space, for each state of a network's layer


class Fineness(NamedTuple):
    threshold: float  # a pair of nodes is dropped if its risk is no more
    width: int  # how many states a network's sweep may keep
    focused: bool = False  # whether a gate that matters less has a higher threshold

    def threshold_at(self, node: int, relevance: Relevance) -> float:
        if not self.focused:
            return self.threshold
        # Gates that each matter little because the others seldom fail must not all be given up.
        most = max(_COARSEST * relevance.q[node], self.threshold)
        return min(self.threshold / max(relevance.weight[node], 1e-200), most)


class Setting(NamedTuple):
    """What all the phases of one build share."""

    circuit: Circuit
    levels: Levels
    fineness: Fineness
    beams: dict[int, Beam]  # by node; they depend only on the order
    effort: Effort
    budget: Budget


class PrunedCompiler:
    """`lean` is TRUE for the optimistic diagram, and FALSE for the pessimistic one."""

    def __init__(self, setting: Setting, phase: int, lean: int, held: float) -> None:
        self._circuit, levels, self._fineness, self._beams, self._effort, self._budget = setting
        self._levels, self._phase, self._lean, self._held = levels, phase, lean, held
        self._odds = levels.odds(phase)
        self._diagrams = Diagrams(levels.count, self._budget)
        self._weights: FloatArray = np.empty((0, 2))
        self._weighed = 0
        self._made = {FALSE: FALSE, TRUE: TRUE}
        self._depth = {FALSE: (0, 0), TRUE: (0, 0)}  # the bottom and top levels, negated
        self._pairs: dict[int, int] = {}  # how many it took to make a node
        self._threshold = self._fineness.threshold
        self.risked = 0.0  # the diagram differs from the structure with no more probability

    def diagram(self, clauses: Sequence[int], relevance: Relevance) -> Weighed:
        """Of the "and" of some nodes of the circuit."""
        circuit, levels = self._circuit, self._levels
        for node in circuit.below(clauses):
            if gate := circuit.gates.get(node):
                self._threshold = self._fineness.threshold_at(node, relevance)
                self._made[node] = (
                    self._vote(gate.k, gate.inputs)
                    if isinstance(gate, Vote)
                    else self._network(node, gate)
                )
                bottoms, tops = zip(*(self._depth[item] for item in gate.inputs), strict=True)
                self._depth[node] = min(bottoms), max(tops)
            elif (unit := circuit.unit_at(node)) is not None:
                level = levels.first[unit] + node - circuit.first[unit]
                self._made[node], self._depth[node] = Diagrams.variable(level), (-level, -level)
        self._threshold = self._fineness.threshold
        root = self._vote(len(clauses), clauses)
        nodes, self._weights = self._diagrams.nodes, np.empty((0, 2))
        del self._diagrams
        self._budget.require(self._held + nodes.nbytes + 32 * root)
        return weighed(nodes, root, levels, self._phase)

    def _weights_now(self) -> FloatArray:
        nodes, count = self._diagrams.nodes, self._diagrams.count
        if count > len(self._weights):
            self._require(16 * len(nodes))
            weights = np.empty((len(nodes), 2))
            weights[: self._weighed] = self._weights[: self._weighed]
            self._weights = weights
        if count > self._weighed:
            weigh(nodes[:count], self._levels.spans, self._odds, self._weights, self._weighed)
            self._weighed = count
        return self._weights

    def _require(self, size: float) -> None:
        table = len(self._diagrams.nodes) * NODE_BYTES + self._weights.nbytes
        self._budget.require(self._held + table + size)

    def _run(self, program: IntArray) -> int:
        if self._diagrams.count + len(program) > len(self._diagrams.nodes):
            self._require(2 * (self._diagrams.count + len(program)) * NODE_BYTES)
        return int(self._diagrams.run(program)[-1])

    def _deepest_first(self, inputs: Sequence[int]) -> list[int]:
        return [self._made[item] for item in sorted(inputs, key=self._depth.__getitem__)]

    def _vote(self, k: int, inputs: Sequence[int]) -> int:
        nodes, n = self._deepest_first(inputs), len(inputs)
        if k in (1, n):
            return self._join_all(nodes, k < n)
        enough = [TRUE] + [FALSE] * k  # for each j: j or more of the inputs so far are true
        for seen, node in enumerate(nodes, 1):
            for j in range(min(seen, k), max(1, k - (n - seen)) - 1, -1):
                enough[j] = self._join(enough[j], self._join(node, enough[j - 1], False), True)
        return enough[k]

    def _join_all(self, nodes: list[int], either: bool) -> int:
        while len(nodes) > 1:
            pairs = zip(nodes[::2], nodes[1::2], strict=False)
            nodes = [*(self._join(a, b, either) for a, b in pairs), *nodes[len(nodes) & ~1 :]]
        return nodes[0] if nodes else FALSE if either else TRUE

    def _join(self, a: int, b: int, either: bool) -> int:
        a, b = sorted((a, b))
        if a <= TRUE or a == b:
            return a if a == (TRUE if either else FALSE) else b
        levels, weights = self._levels, self._weights_now()
        tables = self._diagrams.nodes, weights, levels.spans, self._odds, levels.most_modes
        room = 32 << ((self._pairs.get(a, 1) + self._pairs.get(b, 1)) // 16).bit_length()
        while True:
            self._effort.foresee_pairs(room / 8)
            self._require(room * pair_bytes(levels.most_modes))
            expect(30 * room)
            program, risked = product(
                *tables, a, b, either, self._lean == TRUE, self._threshold, room
            )
            if risked != FULL:
                break
            room *= 4
        self._effort.spend_on_pairs(len(program))
        node = self._run(program)
        self._pairs[node] = len(program)
        self.risked += risked
        return node

    def _network(self, node: int, net: Net) -> int:
        order = sorted(range(len(net.inputs)), key=lambda v: -self._depth[net.inputs[v]][0])
        if node not in self._beams:
            self._beams[node] = Beam(net, order)
        beam, inputs = self._beams[node], [self._made[net.inputs[vertex]] for vertex in order]
        if not beam.fits:
            return self._skeleton(net)
        layers, total, done = [], 0, beam.work
        for children in beam.layers(self._weights_now()[inputs], self._lean, self._fineness.width):
            layers.append(children)
            total += len(children)
            self._effort.spend(STEP + STATE * (beam.work - done))
            done = beam.work
            self._require(total * (8 + NODE_BYTES) + _STATE_BYTES * len(children))
        self.risked += not beam.exact
        made = _reduce(self._diagrams, layers, inputs)
        self._pairs[made] = total
        return made

    def _skeleton(self, net: Net) -> int:
        self.risked += 1
        optimistic = self._lean == TRUE
        sets = disjoint_cuts(net) if optimistic else disjoint_paths(net)
        inputs = (self._deepest_first([net.inputs[vertex] for vertex in each]) for each in sets)
        return self._join_all([self._join_all(each, optimistic) for each in inputs], not optimistic)
