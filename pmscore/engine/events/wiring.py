"""The structures of all phases as one graph, whose standbys keep their members in order."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from pmscore.engine.events.records import (
    EDGE,
    EDGE_STATE,
    NETWORK,
    NODE,
    NODE_STATE,
    STANDBY,
    VOTE,
    Lists,
    Records,
)


class Junction(NamedTuple):
    """A gate. A network's links join the positions of its inputs, and after them its terminals."""

    kind: int
    k: int
    inputs: tuple[int, ...]
    links: tuple[tuple[int, int], ...] = ()
    terminals: int = 0


class Wiring:
    """Nodes are numbered: the leaves, then gates, each after its inputs. Equal gates are one."""

    def __init__(self, leaves: int) -> None:
        self.leaves = leaves
        self.gates: dict[int, Junction] = {}
        self.roots: list[int] = []  # each is the "and" of some phase's clauses
        self._numbers: dict[Junction, int] = {}

    def vote(self, k: int, inputs: Iterable[int]) -> int:
        return self._add(Junction(VOTE, k, tuple(sorted(inputs))))

    def standby(self, k: int, members: Iterable[int]) -> int:
        return self._add(Junction(STANDBY, k, tuple(members)))

    def network(
        self, inputs: Iterable[int], links: Iterable[tuple[int, int]], terminals: int
    ) -> int:
        """True while its first terminal reaches the others. It must be a whole structure."""
        return self._add(Junction(NETWORK, 0, tuple(inputs), tuple(links), terminals))

    def _add(self, gate: Junction) -> int:
        number = self._numbers.setdefault(gate, self.leaves + len(self.gates))
        self.gates[number] = gate
        return number

    def root(self, node: int) -> int:
        """Make a node a phase's structure. Gives the root's position."""
        clauses, queue, seen = [], [node], {node}
        for item in queue:
            gate = self.gates.get(item)
            if gate and gate.kind == VOTE and gate.k == len(gate.inputs):
                queue += sorted(set(gate.inputs) - seen)
                seen.update(gate.inputs)
            else:
                clauses.append(item)
        if (root := self.vote(len(clauses), clauses)) not in self.roots:
            self.roots.append(root)
        return self.roots.index(root)

    def below(self, nodes: Iterable[int]) -> set[int]:
        queue = list(nodes)
        seen = set(queue)
        for node in queue:
            if node in self.gates:
                queue += (fresh := set(self.gates[node].inputs) - seen)
                seen |= fresh
        return seen

    def arrays(self, may_wait: Collection[int], lists: Lists) -> tuple[Records, Records]:
        """The nodes and the edges, with a top whose inputs are the roots."""
        used = self.below(self.roots)
        gates = {node: gate for node, gate in self.gates.items() if node in used}
        gates[top := self.leaves + len(self.gates)] = Junction(VOTE, 0, tuple(self.roots))
        nodes, edges = np.zeros(top + 1, NODE), list[tuple[int, int, int, int, bool, bool]]()
        parents: dict[int, list[int]] = {}
        live = set(may_wait)
        for node, (kind, k, inputs, links, terminals) in gates.items():
            first = len(edges)
            heads: dict[int, list[int]] = {}
            for tail, head in links:
                heads.setdefault(tail, []).append(first + head)
            if not live.isdisjoint(inputs):
                live.add(node)
            for place, child in enumerate(inputs):
                parents.setdefault(child, []).append(len(edges))
                spare = kind == STANDBY and place >= k
                edges.append((node, child, *lists.add(heads.get(place, [])), spare, child in live))
            nodes[node] = kind, k, first, len(edges), 0, 0, terminals
            for place in range(len(inputs), len(inputs) + terminals):
                edges.append((node, node, *lists.add(heads.get(place, [])), False, False))
        for node, found in parents.items():
            nodes[node]["first_parent"], nodes[node]["end_parent"] = lists.add(found)
        return nodes, np.array(edges, EDGE)


def all_working(nodes: Records, edges: Records) -> tuple[Records, Records]:
    """Their states before the mission, when the top powers no phase."""
    node_states, edge_states = np.zeros(len(nodes), NODE_STATE), np.zeros(len(edges), EDGE_STATE)
    node_states["true"] = edge_states["true"] = True
    node_states["count"] = nodes["end"] - nodes["first"]
    node_states["frontier"] = nodes["first"] + nodes["k"]
    node_states["ways"][-1] = node_states["mains"][-1] = 1
    edge_states["on"] = ~edges["spare"] & (edges["parent"] != len(nodes) - 1)
    return node_states, edge_states
