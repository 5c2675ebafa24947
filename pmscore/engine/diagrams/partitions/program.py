"""A decomposition as a list of joins, with a slot for each vertex while it is on a frontier.

A vertex that can fail takes its probability where it is first met. In any later branch that meets
it, it is `GIVEN`: that branch is solved for both of its states.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pmscore.engine.diagrams.partitions.decomposition import SLOTS, Subtree
from pmscore.engine.structure.topology import PERFECT, Topology

GIVEN, BRANCH = -2, -3


class Step(NamedTuple):
    """A link between perfect vertices, one of whose outcomes changes no state.

    If it works, it unites two slots. Or else the two are one: a new vertex takes the slot of one
    that leaves, and is alone there if the link fails.
    """

    a: int
    b: int
    marked: bool  # the vertex that takes a slot over is a terminal
    complete: bool


@dataclass
class Join:
    """Joins the states so far to those of an edge, a vertex, or the branch that has just ended."""

    opens: bool  # it is the first of a branch
    element: int  # the position of an input; or PERFECT, GIVEN or BRANCH
    slots: list[int]  # where the other side's slots are on this one
    shared: Sequence[int] = ()  # slots that must agree on having failed
    marks: list[int] = field(default_factory=list)  # the slots of terminals that are new here
    sure: list[tuple[int, int]] = field(default_factory=list)  # perfect edges
    leaving: list[int] = field(default_factory=list)
    given: Sequence[int] = ()  # the slots that are GIVEN afterwards
    stubs: Sequence[int] = ()  # others that can fail, with one edge to come
    complete: bool = False  # every terminal has been met
    width: int = 0
    step: Step | None = None  # in place of the lists above


@dataclass
class _Frame:
    """A branch that is under way."""

    slots: dict[int, int] = field(default_factory=dict)
    edges: Counter[int] = field(default_factory=Counter)  # joined so far, at each of its vertices
    given: set[int] = field(default_factory=set)
    terminals: int = 0
    last: Join | None = None

    def free_slot(self) -> int:
        return min(set(range(SLOTS)).difference(self.slots.values()))


def program_of(whole: Subtree, topology: Topology, terminals: Collection[int]) -> list[Join]:
    writer = _Writer(topology, frozenset(terminals))
    work: list[tuple[Subtree | None, bool]] = [(whole, True)]  # None ends a branch
    while work:
        branch, first = work.pop()
        if branch is None:
            writer.close()
        elif not branch.parts:
            writer.edge(*topology.edges[branch.edge])
        else:
            if not first:
                writer.frames.append(_Frame())
                work.append((None, False))
            work += [(part, i == 0) for i, part in enumerate(branch.parts)][::-1]
    return writer.joins


class _Writer:
    def __init__(self, topology: Topology, terminals: frozenset[int]) -> None:
        self.needs, self.terminals = topology.vertices, terminals
        self.degree = Counter(vertex for edge in topology.edges for vertex in edge[:2])
        self.sturdy = all(need == PERFECT for need in self.needs)
        self.met: set[int] = set()
        self.frames = [_Frame()]
        self.joins: list[Join] = []

    def edge(self, a: int, b: int, element: int) -> None:
        frame = self.frames[-1]
        if self.sturdy and element != PERFECT and self._stepped(a, b, element):
            return
        for vertex in (a, b):
            if self.needs[vertex] != PERFECT and vertex not in frame.slots:
                if vertex in self.met:
                    frame.given.add(vertex)
                self._join(GIVEN if vertex in self.met else self.needs[vertex], [vertex])
                self.met.add(vertex)
                self._settle(())
        if element != PERFECT:
            self._join(element, [a, b])
        else:
            # It costs nothing as a part of the join before, if that has both its vertices.
            join = frame.last
            if not join or join.step or a not in frame.slots or b not in frame.slots:
                join = self._join(PERFECT, [a, b])
            join.sure.append((frame.slots[a], frame.slots[b]))
        frame.edges.update((a, b))
        self._settle((a, b))

    def _stepped(self, a: int, b: int, element: int) -> bool:
        """Add the link as a `Step`, if it is one."""
        frame, terminals = self.frames[-1], self.terminals
        slots, edges = frame.slots, frame.edges
        a, b = (a, b) if a in slots else (b, a)
        if a not in slots or edges[b] + 1 == self.degree[b]:
            return False
        leaves, marked = edges[a] + 1 == self.degree[a], b in terminals and b not in slots
        if leaves and b in slots:
            return False
        # A new terminal changes every state, unless it only replaces another, and is not the last.
        if marked and not (leaves and a in terminals and frame.terminals + 1 < len(terminals)):
            return False
        first = slots[a]
        edges[a] += 1
        edges[b] += 1
        if leaves:
            slots[b] = slots.pop(a)
            del edges[a]
        elif b not in slots:
            slots[b] = frame.free_slot()
        frame.terminals += marked
        ends = min(first, slots[b]), max(first, slots[b])
        step = Step(*ends, marked, frame.terminals == len(terminals))
        frame.last = Join(False, element, [], width=len(slots), step=step)
        self.joins.append(frame.last)
        return True

    def close(self) -> None:
        inner, frame = self.frames.pop(), self.frames[-1]
        shared = [vertex for vertex in inner.given if vertex in frame.slots]
        frame.given |= inner.given - frame.slots.keys()
        frame.terminals += inner.terminals - len(self.terminals.intersection(inner.slots))
        join = self._join(BRANCH, inner.slots)
        join.shared, join.slots = [frame.slots[vertex] for vertex in shared], [-1] * SLOTS
        for vertex, slot in inner.slots.items():
            join.slots[slot] = frame.slots[vertex]
        frame.edges.update(inner.edges)
        self._settle(inner.slots)

    def _join(self, element: int, vertices: Iterable[int]) -> Join:
        frame = self.frames[-1]
        join = frame.last = Join(frame.last is None, element, [])
        for vertex in vertices:
            if vertex not in frame.slots:
                frame.slots[vertex] = frame.free_slot()
                if vertex in self.terminals:
                    frame.terminals += 1
                    join.marks.append(frame.slots[vertex])
            join.slots.append(frame.slots[vertex])
        self.joins.append(join)
        return join

    def _settle(self, vertices: Iterable[int]) -> None:
        frame = self.frames[-1]
        join = frame.last
        assert join and not join.step, "a step would pass over the lists"
        for vertex in vertices:
            if frame.edges[vertex] == self.degree[vertex]:
                join.leaving.append(frame.slots.pop(vertex))
                del frame.edges[vertex]
        join.given = [frame.slots[vertex] for vertex in frame.given]
        join.stubs = [
            slot
            for vertex, slot in frame.slots.items()
            if self.needs[vertex] != PERFECT and vertex not in frame.given
            if frame.edges[vertex] + 1 == self.degree[vertex]
        ]
        join.complete, join.width = frame.terminals == len(self.terminals), len(frame.slots)
