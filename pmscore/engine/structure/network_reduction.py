"""Turns the series and parallel parts of a network into gates.

That shows subsystems and symmetry in a block diagram, and leaves the frontier only the tangle.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pmscore.engine.structure.circuit import FALSE, SOURCE, TARGET, TRUE, Circuit, Net

_ROUNDS = 50  # each round looks at every vertex; whatever is left is still solved exactly


def add_network(circuit: Circuit, inputs: Sequence[int], links: Iterable[tuple[int, int]]) -> int:
    """The node for "vertices whose inputs are true lead from SOURCE to TARGET"."""
    graph = _Graph(circuit, inputs, links)
    for _ in range(_ROUNDS):
        graph.simplify()
        if TARGET in graph.heads[SOURCE] or not graph.merge_twins():
            break
    return circuit.all_of([*graph.needed, graph.remainder()])


def add_terminals(
    circuit: Circuit, inputs: Sequence[int], terminals: int, links: Sequence[tuple[int, int]]
) -> int:
    """The node for "the terminals, numbered after the inputs, are joined". Links are two-way."""
    n, nodes = len(inputs), []
    for terminal in range(n + 1, n + terminals):
        heads: dict[int, set[int]] = {v: set() for v in range(TARGET, n + terminals)}
        ends = {n: SOURCE, terminal: TARGET}
        for a, b in links:
            heads[ends.get(a, a)].add(ends.get(b, b))
        for junction in range(n, n + terminals):
            around = heads.pop(junction)
            for vertex in around:
                heads[vertex] = (heads[vertex] | around) - {vertex, junction}
        nodes.append(add_network(circuit, inputs, [(a, b) for a in heads for b in heads[a]]))
    return circuit.all_of(nodes)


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

    def remainder(self) -> int:
        if TARGET in self.heads[SOURCE]:
            return TRUE
        if not (self.heads[SOURCE] and self.tails[TARGET]):
            return FALSE
        number = {vertex: i for i, vertex in enumerate(self.series)}
        number |= {SOURCE: SOURCE, TARGET: TARGET}
        links = [(number[tail], number[head]) for tail in number for head in self.heads[tail]]
        inputs = [s[0] if len(s) == 1 else self.circuit.all_of(s) for s in self.series.values()]
        return self.circuit.add(Net(tuple(links), tuple(inputs)))
