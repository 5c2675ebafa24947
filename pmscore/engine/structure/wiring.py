"""The links of a net that stands for two vertices of a network being joined.

A network with many terminals has a net for each, and the route that sees its own graph never asks
for their links. So those are worked out only on demand.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, permutations

from pmscore.engine.structure.circuit import SOURCE, TARGET, Net, Vote
from pmscore.engine.structure.topology import PERFECT, Topology


class LineGraph:
    """Which inputs of a topology touch, on the way from the source to any of the targets."""

    def __init__(self, topology: Topology, source: int, targets: Sequence[int]) -> None:
        self.topology, self.source = topology, source
        self.ends = (source, *targets) if len(targets) == 1 else (source,)  # no path passes these
        self.code = hash((topology, self.ends))
        vertices = topology.vertices
        self.around: list[list[int]] = [[] for _ in vertices]  # the inputs next to each vertex
        for a, b, own in topology.edges:
            for vertex, other in ((a, b), (b, a)):
                if (nearest := vertices[other] if own == PERFECT else own) != PERFECT:
                    self.around[vertex].append(nearest)

    @property
    def most_links(self) -> int:
        sizes = zip(map(len, self.around), self.topology.vertices, strict=True)
        return sum(n * n if own == PERFECT else 2 * n for n, own in sizes)

    @cached_property
    def links(self) -> list[tuple[int, int]]:
        """All but those into TARGET."""
        around = self.around
        pairs: list[tuple[int, int]] = []
        for vertex, own in enumerate(self.topology.vertices):
            if own != PERFECT:
                pairs += [pair for other in around[vertex] for pair in ((own, other), (other, own))]
            elif vertex not in self.ends:
                pairs += permutations(around[vertex], 2)
        # No shortest path enters a vertex that the source reaches directly, or leaves the last one.
        first, last = set(around[self.source]), {i for end in self.ends[1:] for i in around[end]}
        inner = [(a, b) for a, b in dict.fromkeys(pairs) if b not in first and a not in last]
        return [(SOURCE, head) for head in around[self.source]] + inner


class Wiring:
    """The links of a net that is true just when two perfect vertices of a topology are joined.

    The links alone say the same, so whatever drops the rest loses only speed.
    """

    def __init__(self, graph: LineGraph, target: int) -> None:
        self._graph, self.topology, self.ends = graph, graph.topology, (graph.source, target)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        last = self._graph.around[self.ends[1]]
        return chain(self._graph.links, [(tail, TARGET) for tail in last])

    def __hash__(self) -> int:
        return hash((self._graph.code, self.ends))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wiring) and self._key == other._key

    @property
    def _key(self) -> object:
        return self.ends, self._graph.ends, self.topology


def wiring_of(gate: Vote | Net | None) -> Wiring | None:
    return gate.links if isinstance(gate, Net) and isinstance(gate.links, Wiring) else None
