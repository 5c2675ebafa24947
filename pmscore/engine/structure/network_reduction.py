"""Turns the series and parallel parts of a network into gates.

That shows subsystems and symmetry in a block diagram, and leaves the frontier only the tangle.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pmscore.engine.structure.circuit import FALSE, SOURCE, TARGET, TRUE, Circuit, Net
from pmscore.engine.structure.junctions import junctions_of
from pmscore.engine.structure.two_way import TwoWay

_ROUNDS = 50  # each round looks at every vertex; whatever is left is still solved exactly


def add_network(circuit: Circuit, inputs: Sequence[int], links: Sequence[tuple[int, int]]) -> int:
    """The node for "vertices whose inputs are true lead from SOURCE to TARGET"."""
    graph = _Graph(circuit, inputs, links)
    if (near := graph.neighbours()) and (links_alone := _of_links(circuit, inputs, near)):
        return links_alone.joined()
    for _ in range(_ROUNDS):
        graph.simplify()
        if TARGET in graph.heads[SOURCE] or not graph.merge_twins():
            break
    return circuit.all_of([*graph.needed, graph.remainder()])


def add_terminals(
    circuit: Circuit, inputs: Sequence[int], terminals: int, links: Sequence[tuple[int, int]]
) -> int:
    """The node for "the terminals, numbered after the inputs, are joined". Links are two-way."""
    near: dict[int, set[int]] = {vertex: set() for vertex in range(len(inputs) + terminals)}
    for tail, head in links:
        near[tail].add(head)
    return (_of_links(circuit, inputs, near) or _as_drawn(circuit, inputs, near)).joined()


def _as_drawn(circuit: Circuit, inputs: Sequence[int], near: dict[int, set[int]]) -> TwoWay:
    terminals = range(len(inputs), len(near))
    graph = TwoWay(circuit, dict(enumerate(inputs)) | dict.fromkeys(terminals, TRUE), terminals)
    for a, others in near.items():
        for b in others:
            if a < b:
                graph.link(a, b)
    return graph


def _of_links(circuit: Circuit, inputs: Sequence[int], near: dict[int, set[int]]) -> TwoWay | None:
    """The graph whose links these vertices are, if there is one."""
    if (found := junctions_of(near, len(inputs))) is None:
        return None
    terminals = range(len(inputs), len(near))
    meetings = {end: near[end] for end in terminals} | dict(enumerate(found.meetings, len(near)))
    graph = TwoWay(circuit, dict.fromkeys(meetings, TRUE), terminals)
    places: dict[int, list[int]] = {link: [] for link in found.parallel}
    for junction, members in meetings.items():
        for member in members:
            if member in places:
                places[member].append(junction)
            elif member > junction:
                graph.link(junction, member)
    for first, ends in places.items():
        for link in found.parallel[first] if len(ends) == 2 else ():
            graph.link(ends[0], ends[1], inputs[link])
    return graph


class _Graph:
    """Each vertex stands for a series of nodes. `needed` holds those on every path."""

    def __init__(
        self, circuit: Circuit, inputs: Sequence[int], links: Iterable[tuple[int, int]]
    ) -> None:
        self.circuit = circuit
        self.series = {vertex: [node] for vertex, node in enumerate(inputs)}
        self.heads: dict[int, set[int]] = {v: set() for v in range(TARGET, len(inputs))}
        self.tails: dict[int, set[int]] = {v: set() for v in range(TARGET, len(inputs))}
        self.needed: list[int] = []
        self.pending = list(self.series)
        for tail, head in links:
            if head != SOURCE and tail != TARGET:
                self.heads[tail].add(head)
                self.tails[head].add(tail)

    def simplify(self) -> None:
        while self.pending and TARGET not in self.heads[SOURCE]:
            vertex = self.pending.pop()
            if vertex in self.series:
                self._visit(vertex)

    def _visit(self, vertex: int) -> None:
        heads, tails = self.heads[vertex], self.tails[vertex]
        # No shortest path enters a vertex that the source reaches directly, nor turns back.
        if SOURCE in tails:
            for tail in tails - {SOURCE}:
                self._unlink(tail, vertex)
        if TARGET in heads:
            for head in heads - {TARGET}:
                self._unlink(vertex, head)
        if len(heads) == 1 and heads <= tails:
            self._unlink(min(heads), vertex)
        if len(tails) == 1 and tails <= heads:
            self._unlink(vertex, min(tails))
        if not heads or not tails:
            self._remove(vertex)
        elif SOURCE in tails and len(self.heads[SOURCE]) == 1:
            self.needed += self._absorb(SOURCE, vertex)
        elif TARGET in heads and len(self.tails[TARGET]) == 1:
            self.needed += self._absorb(TARGET, vertex)
        elif len(heads) <= 2:
            for head in heads:
                if head >= 0 and self._in_series(vertex, head):
                    short, long = sorted((self._absorb(vertex, head), self.series[vertex]), key=len)
                    long += short
                    self.series[vertex] = long
                    break

    def _in_series(self, a: int, b: int) -> bool:
        if len(self.heads[a]) == 1 and len(self.tails[b]) == 1:
            return True
        return all(len(self.heads[v]) == 2 and self.heads[v] == self.tails[v] for v in (a, b))

    def _absorb(self, keeper: int, vertex: int) -> list[int]:
        """Give a vertex's links to its neighbour, and return its series."""
        if keeper != TARGET:
            for head in self.heads[vertex] - {keeper}:
                self.heads[keeper].add(head)
                self.tails[head].add(keeper)
        if keeper != SOURCE:
            for tail in self.tails[vertex] - {keeper}:
                self.tails[keeper].add(tail)
                self.heads[tail].add(keeper)
        return self._remove(vertex)

    def _unlink(self, tail: int, head: int) -> None:
        self.heads[tail].discard(head)
        self.tails[head].discard(tail)
        self.pending += (tail, head)
        if tail == SOURCE and len(self.heads[SOURCE]) == 1:
            self.pending += self.heads[SOURCE]
        if head == TARGET and len(self.tails[TARGET]) == 1:
            self.pending += self.tails[TARGET]

    def _remove(self, vertex: int) -> list[int]:
        for head in list(self.heads[vertex]):
            self._unlink(vertex, head)
        for tail in list(self.tails[vertex]):
            self._unlink(tail, vertex)
        return self.series.pop(vertex)

    def merge_twins(self) -> bool:
        """Vertices with the same links are in parallel."""
        alike: dict[tuple[frozenset[int], frozenset[int]], list[int]] = {}
        for vertex in self.series:
            key = frozenset(self.heads[vertex]), frozenset(self.tails[vertex])
            alike.setdefault(key, []).append(vertex)
        for keeper, *others in alike.values():
            if others:
                branches = [self.series[keeper], *map(self._remove, others)]
                self.series[keeper] = [self.circuit.at_least(1, map(self.circuit.all_of, branches))]
                self.pending.append(keeper)
        return bool(self.pending)

    def neighbours(self) -> dict[int, set[int]] | None:
        """Numbered as for `add_terminals`, if every link might as well be two-way."""
        first, last = self.heads[SOURCE], self.tails[TARGET]
        for tail in self.series:
            for head in self.heads[tail] - self.tails[tail] if tail not in first else ():
                if head not in last and head != TARGET:
                    return None
        number = {vertex: i for i, vertex in enumerate([*self.series, SOURCE, TARGET])}
        return {i: {number[v] for v in self.heads[u] | self.tails[u]} for u, i in number.items()}

    def remainder(self) -> int:
        if TARGET in self.heads[SOURCE]:
            return TRUE
        if not (self.heads[SOURCE] and self.tails[TARGET]):
            return FALSE
        inputs = [s[0] if len(s) == 1 else self.circuit.all_of(s) for s in self.series.values()]
        if near := self.neighbours():
            return _as_drawn(self.circuit, inputs, near).joined()
        number = {vertex: i for i, vertex in enumerate(self.series)}
        number |= {SOURCE: SOURCE, TARGET: TARGET}
        links = [(number[tail], number[head]) for tail in number for head in self.heads[tail]]
        return self.circuit.add(Net(tuple(links), tuple(inputs)))
