"""Reduces a network of two-way links on its own graph, and leaves a net for each tangled block.

Links in series or in parallel become gates. A vertex that parts the terminals splits the network.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pmscore.engine.structure.block_nets import block_nets
from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit

Edge = tuple[bool, list[int]]  # it needs all of these nodes if True, and any of them if False


class TwoWay:
    """Vertices and edges that each need a node, which is TRUE if they cannot fail."""

    def __init__(self, circuit: Circuit, needs: dict[int, int], terminals: Iterable[int]) -> None:
        self.circuit, self.needs, self.terminals = circuit, needs, set(terminals)
        self.edges: dict[int, dict[int, Edge]] = {vertex: {} for vertex in needs}

    def link(self, a: int, b: int, node: int = TRUE) -> None:
        self._link(a, b, (True, [] if node == TRUE else [node]))

    def joined(self) -> int:
        """The node for "all the terminals are joined"."""
        self._reduce()
        needed = []
        for block, ends in self._needed_blocks():
            if not block:
                return FALSE
            needed += [self.needs[end] for end in ends]
            needs = {vertex: TRUE if vertex in ends else self.needs[vertex] for vertex in block}
            part = TwoWay(self.circuit, needs, ends)
            for a in block:
                part.edges[a] = {b: self.edges[a][b] for b in self.edges[a].keys() & needs.keys()}
            needed += part._clauses()
        return self.circuit.all_of(needed)

    def _clauses(self) -> list[int]:
        self._reduce()
        edges = {(a, b): edge for a in self.edges for b, edge in self.edges[a].items() if a < b}
        if len(edges) <= 1:
            return [node for edge in edges.values() for node in self._members(edge, True)]
        nodes = {pair: self._node(edges[pair]) for pair in sorted(edges)}
        return block_nets(self.circuit, self.needs, nodes, sorted(self.terminals))

    def _node(self, edge: Edge) -> int:
        every, nodes = edge
        return self.circuit.at_least(len(nodes) if every else 1, nodes)

    def _members(self, edge: Edge, every: bool) -> list[int]:
        return edge[1] if edge[0] == every else [self._node(edge)]

    def _merged(self, first: Edge, second: Edge, every: bool) -> Edge:
        """The longer list takes the shorter, so a long chain costs little and makes one gate."""
        short, long = sorted((self._members(edge, every) for edge in (first, second)), key=len)
        long += short
        return every, long

    def _link(self, a: int, b: int, edge: Edge) -> None:
        if beside := self.edges[a].get(b):
            edge = self._merged(edge, beside, False) if edge[1] and beside[1] else (True, [])
        self.edges[a][b] = self.edges[b][a] = edge

    def _remove(self, vertex: int) -> dict[int, Edge]:
        for other in self.edges[vertex]:
            del self.edges[other][vertex]
        del self.needs[vertex]
        return self.edges.pop(vertex)

    def _reduce(self) -> None:
        pending = list(self.needs)
        while pending:
            if (vertex := pending.pop()) in self.needs:
                pending += self._visit(vertex)

    def _visit(self, vertex: int) -> Iterable[int]:
        """Remove it if a rule allows, and give the vertices that this touches."""
        need, edges = self.needs[vertex], self.edges[vertex]
        if len(edges) <= 2 and vertex not in self.terminals:
            if len(self._remove(vertex)) == 2:
                (a, first), (b, second) = edges.items()
                own = True, [] if need == TRUE else [need]
                self._link(a, b, self._merged(self._merged(first, second, True), own, True))
            return edges
        sure = (v for v, edge in edges.items() if not edge[1] and self.needs[v] == TRUE)
        if need != TRUE or (keeper := next(sure, None)) is None:
            return ()
        for other, edge in self._remove(vertex).items():
            if other != keeper:
                self._link(keeper, other, edge)
        if vertex in self.terminals:
            self.terminals.remove(vertex)
            self.terminals.add(keeper)
        return edges

    def _needed_blocks(self) -> Iterator[tuple[list[int], set[int]]]:
        """Each block between terminals, with the vertices to join. An empty one means failure."""
        leads = set(self.terminals)  # to a terminal, through the blocks that are done
        unreached = self.terminals - {root := min(self.terminals)}
        for top, others in _blocks(self.edges, root):
            unreached.difference_update(others)
            if ends := leads.intersection(others):
                leads.add(top)
                yield sorted([top, *others]), ends | {top}
        if unreached:
            yield [], set()


def _blocks(near: dict[int, dict[int, Edge]], root: int) -> Iterator[tuple[int, list[int]]]:
    """Hopcroft and Tarjan's biconnected blocks, furthest first, each by its way to the root."""
    number, low = {root: 0}, {root: 0}
    open_vertices: list[int] = []
    path = [(root, iter(near[root]), 0)]
    while path:
        vertex, others, place = path[-1]
        for other in others:
            if other not in number:
                number[other] = low[other] = len(number)
                path.append((other, iter(near[other]), len(open_vertices)))
                open_vertices.append(other)
                break
            low[vertex] = min(low[vertex], number[other])
        else:
            path.pop()
            if path:
                top = path[-1][0]
                low[top] = min(low[top], low[vertex])
                if low[vertex] >= number[top]:
                    yield top, open_vertices[place:]
                    del open_vertices[place:]
