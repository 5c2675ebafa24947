"""A network's block diagram, as rows that fit a page."""

from __future__ import annotations

import math

from pmscore.errors import LimitError
from pmscore.model.network import ENDS, Network
from pmscore.report.drawing import (
    LINE,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SHRINK,
    Drawing,
    Note,
    Point,
    block,
    note,
    stacked,
    too_large,
)
from pmscore.report.network_columns import Columns, Lane, Vertex

MOST_VERTICES, MOST_LINKS, MOST_CROSSINGS = 400, 2_000, 300
_SPACING = 12.0
_BOW = 9.0  # how far a link within a column bows out, at least


def network_rows(network: Network) -> list[Drawing]:
    if network.terminals:
        raise LimitError("it has terminals, and a block diagram shows only the ways from s to t")
    links = len({frozenset(link) for link in network.links[: 2 * MOST_LINKS + 1]})
    if len(network.components) > MOST_VERTICES:
        raise too_large(f"{len(network.components):,} components (the limit is {MOST_VERTICES})")
    if links > MOST_LINKS:
        raise too_large(f"over {MOST_LINKS:,} links")
    return _NetworkLayout(network).rows()


class _NetworkLayout:
    def __init__(self, network: Network) -> None:
        self.graph = graph = Columns(network)
        self.shapes = {name: block(name) for name in network.components}
        self.shapes |= {end: block(end, "end") for end in ENDS}
        self.pitch = max(shape.height for shape in self.shapes.values()) + _SPACING
        tallest = max(map(len, graph.columns))
        if tallest * self.pitch > PAGE_HEIGHT / SHRINK:
            raise too_large(f"{tallest:,} blocks or links side by side")
        if (crossings := graph.untangle()) > MOST_CROSSINGS:
            raise too_large(f"{crossings:,} crossings of links (the limit is {MOST_CROSSINGS})")
        self.widths = [
            max((self.shapes[v].width for v in column if isinstance(v, str)), default=0)
            for column in graph.columns
        ]
        self.y = {
            vertex: (i - (len(column) - 1) / 2) * self.pitch
            for column in graph.columns
            for i, vertex in enumerate(column)
        }
        self.bows = [
            max((self._bow(a, b) for a in column for b in graph.beside(a, i)), default=0)
            for i, column in enumerate(graph.columns)
        ]
        self.gaps = [self._gap(i) for i in range(len(graph.columns) - 1)]

    def _bow(self, a: Vertex, b: Vertex) -> float:
        apart = round(abs(self.y[a] - self.y[b]) / self.pitch)
        return _BOW * math.sqrt(apart) if apart > 1 else 0

    def _gap(self, column: int) -> float:
        if self.graph.is_bus(column):
            return self.bows[column] + 22
        rise = max((abs(self.y[a] - self.y[b]) for a, b in self.graph.between(column)), default=0)
        return self.bows[column] + min(max(20, rise * 0.6), 90)

    def rows(self) -> list[Drawing]:
        """A long network breaks at a column, which the next row starts with again."""
        total = sum(self.widths) + sum(self.gaps)
        starts, used = [0], self.widths[0]
        for i, gap in enumerate(self.gaps if total > PAGE_WIDTH / SHRINK else ()):
            tail = sum(self.gaps[i:]) + sum(self.widths[i + 1 :])  # a short one gets no row
            if i > starts[-1] and used + gap + self.widths[i + 1] > PAGE_WIDTH and tail > 80:
                starts.append(i)
                used = self.widths[i]
            used += gap + self.widths[i + 1]
        ends = [*starts[1:], len(self.gaps)]
        first, *rest = map(self._row, starts, ends)
        return [
            first,
            *(stacked([note("continued, from the last column above"), r], 4) for r in rest),
        ]

    def _row(self, first: int, last: int) -> Drawing:
        row, x = Drawing(), 0.0
        for i in range(first, last + 1):
            for vertex in self.graph.columns[i]:
                y = self.y[vertex]
                if isinstance(vertex, Lane):
                    row.wires.append([(x, y), (x + self.widths[i], y)])
                    row.notes += [Note(x, y - LINE / 2, "to t")] * (i in (first, last))
                else:
                    (shape,) = self.shapes[vertex].blocks
                    width = shape.width if vertex in ENDS else self.widths[i]
                    row.blocks.append(shape._replace(x=x, y=y - shape.height / 2, width=width))
            x += self.widths[i]
            if i < last:
                self._links_within(row, i, x)
                (self._bus if self.graph.is_bus(i) else self._links_onward)(row, i, x)
                x += self.gaps[i]
        height = max(map(len, self.graph.columns[first : last + 1])) * self.pitch
        whole = Drawing(x, height)
        whole.put(row, 0, height / 2)
        return whole

    def _half(self, vertex: Vertex) -> float:
        return self.shapes[vertex].height / 2 if isinstance(vertex, str) else 0

    def _port(self, vertex: Vertex, other: Vertex) -> float:
        """Links meet a block at separate points, or they would seem to join beside it."""
        others = sorted(self.graph.beside(vertex, self.graph.column[other]), key=self.y.__getitem__)
        share = (others.index(other) + 0.5) / len(others) - 0.5
        return self.y[vertex] + (0 if vertex in ENDS else 1.7 * share * self._half(vertex))

    def _links_onward(self, row: Drawing, column: int, x: float) -> None:
        for a, b in self.graph.between(column):
            start, end = (x, self._port(a, b)), (x + self.gaps[column], self._port(b, a))
            self._link(row, a, b, [start, end])

    def _links_within(self, row: Drawing, column: int, x: float) -> None:
        for a in self.graph.columns[column]:
            for b in self.graph.beside(a, column):
                if self.y[a] > self.y[b]:
                    continue
                top, bottom = self.y[a] + self._half(a), self.y[b] - self._half(b)
                if bow := self._bow(a, b):
                    turns = [math.pi * step / 16 for step in range(17)]
                    middle, radius = (top + bottom) / 2, (bottom - top) / 2 + 2
                    wire = [(x + bow * math.sin(t), middle - radius * math.cos(t)) for t in turns]
                else:
                    wire = [(x - self.widths[column] / 2, y) for y in (top, bottom)]
                self._link(row, a, b, wire)

    def _link(self, row: Drawing, a: Vertex, b: Vertex, wire: list[Point]) -> None:
        row.wires.append(wire)
        if (b, a) not in self.graph.links and isinstance(b, str):
            row.arrows.append((wire[-2], wire[-1]))
        if (a, b) not in self.graph.links and isinstance(a, str):
            row.arrows.append((wire[1], wire[0]))

    def _bus(self, row: Drawing, column: int, x: float) -> None:
        left, right = self.graph.columns[column : column + 2]
        end = x + self.gaps[column]
        rail = end - 12
        levels = [self.y[vertex] for vertex in (*left, *right)]
        row.wires.append([(rail, min(levels)), (rail, max(levels))])
        row.wires += [[(x, self.y[a]), (rail, self.y[a])] for a in left]
        for b in right:
            self._link(row, left[0], b, [(rail, self.y[b]), (end, self.y[b])])
