"""A network's vertices in columns from s to t, such that a link spans one column at most."""

from __future__ import annotations

from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple, TypeAlias

import networkx as nx

from pmscore.model.network import Network

_SWEEPS = 6


class Lane(NamedTuple):
    """Where the link between a vertex and t passes through a column."""

    vertex: str
    column: int


Vertex: TypeAlias = str | Lane


class Columns:
    """`links` has a link each way for a two-way link, as the network does."""

    def __init__(self, network: Network) -> None:
        graph = nx.Graph()
        graph.add_nodes_from(["s", *network.components])
        graph.add_edges_from(link for link in network.links if "t" not in link)
        self.column: dict[Vertex, int] = {}
        for start in graph:  # s, then a vertex of each piece that s is not joined to
            if start not in self.column:
                depths = nx.single_source_shortest_path_length(graph, start)
                self.column |= {name: depth + (start != "s") for name, depth in depths.items()}
        last = self.column["t"] = max(self.column.values()) + 1
        self.links: dict[tuple[Vertex, Vertex], None] = {}
        for tail, head in network.links:
            way: list[Vertex] = [tail, head]
            if "t" in way:
                other = head if tail == "t" else tail
                lanes = [Lane(other, column) for column in range(self.column[other] + 1, last)]
                self.column |= {lane: lane.column for lane in lanes}
                way[1:1] = lanes[::-1] if tail == "t" else lanes
            self.links |= dict.fromkeys(pairwise(way))
        self.columns: list[list[Vertex]] = [[] for _ in range(last + 1)]
        for vertex, column in self.column.items():
            self.columns[column].append(vertex)
        self.neighbours = nx.Graph(list(self.links))
        self.neighbours.add_nodes_from(self.column)

    def between(self, column: int) -> list[tuple[Vertex, Vertex]]:
        """The linked pairs from a column to the next."""
        return [(a, b) for a in self.columns[column] for b in self.beside(a, column + 1)]

    def beside(self, vertex: Vertex, column: int) -> list[Vertex]:
        return [other for other in self.neighbours[vertex] if self.column[other] == column]

    def is_bus(self, column: int) -> bool:
        """Whether all of a column lead alike to all of the next, so that one rail can say so.

        Every path crosses that gap, and reaches the whole next column by its first crossing.
        """
        pairs = self.between(column)
        complete = len(pairs) == len(self.columns[column]) * len(self.columns[column + 1])
        forward = all(pair in self.links for pair in pairs)
        return complete and forward and len({(b, a) in self.links for a, b in pairs}) == 1

    def untangle(self) -> int:
        """Sort the columns by their neighbours' places. Returns how many crossings are left."""
        best, fewest = [list(column) for column in self.columns], self._crossings()
        for sweep in range(_SWEEPS if fewest else 0):
            step = -1 if sweep % 2 else 1
            for before, column in pairwise(range(len(self.columns))[::step]):
                place = self._places()
                pulls = {
                    vertex: fmean([place[v] for v in self.beside(vertex, before) or [vertex]])
                    for vertex in self.columns[column]
                }
                self.columns[column].sort(key=pulls.__getitem__)
            if (crossings := self._crossings()) < fewest:
                best, fewest = [list(column) for column in self.columns], crossings
        self.columns = best
        return fewest

    def _places(self) -> dict[Vertex, float]:
        return {v: i - len(column) / 2 for column in self.columns for i, v in enumerate(column)}

    def _crossings(self) -> int:
        place, count = self._places(), 0
        for column, vertices in enumerate(self.columns[:-1]):
            if not self.is_bus(column):
                pairs = [(place[a], place[b]) for a, b in self.between(column)]
                count += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in combinations(pairs, 2))
            # A link within a column bows out past every vertex that lies between its ends.
            spans = [place[b] - place[a] for a in vertices for b in self.beside(a, column)]
            count += sum(round(span) - 1 for span in spans if span > 0)
        return count
