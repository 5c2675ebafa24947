"""The order in which a network's edges are joined: a sweep, with branches for what hangs off it.

Eliminating vertices of few neighbours gives a tree decomposition, which suits hubs. A mesh is
better swept, as joining two wide branches costs the product of their states. So vertices are
eliminated up to each degree in turn, the rest is swept, and the cheapest plan is kept.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

from pmscore.engine.diagrams.partitions.vertex_order import narrow_order
from pmscore.engine.structure.topology import PERFECT, Topology
from pmscore.progress import check_time

SLOTS = 15  # the vertices that a state can hold; one fewer if they can fail
_MOST_ELIMINATED = 9  # neighbours
_BEAMS = (8, 24, 72, 200, 600)
# The search is paid for in pairs too: for a step of one order, and to judge a plan's edge.
_STEP_PAIRS, _EDGE_PAIRS = 100, 400
_SEARCH_SHARE, _MOST_SEARCH = 0.25, 4e7
_STEP_SHARE = 0.3  # what a pair costs between perfect vertices, where states keep their numbers
_MARKED = (0.4, 1, 2.5)  # the states of a sweep that has met no terminal, one, or more


class Subtree(NamedTuple):
    """One edge, or `parts` that are joined in turn. Its `scope` is where it meets the rest."""

    scope: frozenset[int]
    parts: tuple[Subtree, ...] = ()
    edge: int = -1
    states: float = 2
    pairs: float = 0  # of states, in all its joins, by their cost
    widest: float = 2  # half the pairs of its largest join: for an edge, the states


def decompose(topology: Topology, terminals: Collection[int]) -> Subtree:
    """The whole network. Its `pairs` are infinite if no plan was found that is narrow enough."""
    return _Planner(topology, terminals).best()


class _Planner:
    def __init__(self, topology: Topology, terminals: Collection[int]) -> None:
        self.terminals = frozenset(terminals)
        self.loose: dict[int, Subtree] = {}  # not yet part of another
        self.at: dict[int, set[int]] = {vertex: set() for vertex in range(len(topology.vertices))}
        self.near: dict[int, set[int]] = {vertex: set() for vertex in self.at}
        self.by_scope: dict[frozenset[int], int] = {}
        self.made = 0
        # Measured on grids: perfect edges leave fewer partitions, and failed vertices add some.
        sure = sum(own == PERFECT for _, _, own in topology.edges) / len(topology.edges)
        mortal = sum(own != PERFECT for own in topology.vertices) / len(topology.vertices)
        growth = (1 + 0.25 * mortal) * (1 - 0.45 * sure)
        self.edge_share = 1 if mortal else _STEP_SHARE
        slots = SLOTS - (mortal > 0)
        self.sizes = [
            math.comb(2 * n + 2, n + 1) / (n + 2) * max(growth**n, 0.02) + 1
            for n in range(slots + 1)
        ]
        for edge, (a, b, _) in enumerate(topology.edges):
            self._add(Subtree(frozenset((a, b)), edge=edge))

    def best(self) -> Subtree:
        plans = []
        for near, loose in self._cores():
            plans.append((self._swept(near, loose, 2), near, loose))
            least = min(plan.pairs for plan, _, _ in plans)
            if least < _EDGE_PAIRS * len(loose) or sum(part.pairs for part in loose) > least:
                break
        plans.sort(key=lambda plan: plan[0].pairs)
        best = plans[0][0]
        spent = 0.0
        for beam, (_, near, loose) in product(_BEAMS, plans[:2]):
            spent += _EDGE_PAIRS * len(loose) + beam * len(near) * (_STEP_PAIRS + len(near) / 100)
            if spent > min(_SEARCH_SHARE * best.pairs, _MOST_SEARCH):
                break
            best = min(best, self._swept(near, loose, beam), key=lambda plan: plan.pairs)
        return best

    def _cores(self) -> Iterator[tuple[dict[int, set[int]], list[Subtree]]]:
        """What is left to sweep, as more and more is eliminated."""
        heap = [(len(others), vertex) for vertex, others in self.near.items()]
        heapq.heapify(heap)
        left = math.inf
        for most in range(1, _MOST_ELIMINATED + 1):
            while heap and heap[0][0] <= most:
                degree, vertex = heapq.heappop(heap)
                if vertex in self.near and degree == len(self.near[vertex]):
                    for other in self._eliminate(vertex):
                        heapq.heappush(heap, (len(self.near[other]), other))
            if len(self.near) < left:
                left = len(self.near)
                yield {v: set(others) for v, others in self.near.items()}, list(self.loose.values())

    def _eliminate(self, vertex: int) -> frozenset[int]:
        scope = frozenset(self.near.pop(vertex))
        keys = sorted(self.at[vertex])
        keys += [self.by_scope[scope]] if scope in self.by_scope else []
        parts = sorted(map(self._take, keys), key=lambda part: -part.states)
        for other in scope:
            self.near[other].remove(vertex)
        self._add(self._joined(parts, scope))
        return scope

    def _add(self, branch: Subtree) -> None:
        self.made += 1
        self.loose[self.made], self.by_scope[branch.scope] = branch, self.made
        for vertex in branch.scope:
            self.at[vertex].add(self.made)
            self.near[vertex] |= branch.scope - {vertex}

    def _take(self, key: int) -> Subtree:
        branch = self.loose.pop(key)
        self.by_scope.pop(branch.scope, None)
        for vertex in branch.scope:
            self.at[vertex].remove(key)
        return branch

    def _swept(self, near: dict[int, set[int]], loose: list[Subtree], beam: int) -> Subtree:
        check_time()
        if not near:
            return self._joined(loose, frozenset())
        if not (order := narrow_order(near, beam)):
            return Subtree(frozenset(), pairs=math.inf, widest=math.inf)
        place = {vertex: i for i, vertex in enumerate(order)}
        last = [max(map(place.__getitem__, near[vertex])) for vertex in order]

        def rank(branch: Subtree) -> tuple[int, int]:
            """As its last vertex is placed; and first, what takes a vertex off the frontier."""
            *earlier, newest = sorted(map(place.__getitem__, branch.scope))
            return newest, min(map(last.__getitem__, earlier), default=0)

        parts = sorted(loose, key=rank)
        ways = (self._joined(way, frozenset()) for way in (parts, parts[::-1]))
        return min(ways, key=lambda plan: plan.pairs)

    def _joined(self, parts: list[Subtree], scope: frozenset[int]) -> Subtree:
        """With its cost foretold. A terminal marks its block, which makes for more states."""
        last = {vertex: part for part in parts for vertex in part.scope}
        front: set[int] = set()
        states, widest, pairs, marks = 1.0, 1.0, 0.0, 0
        counts_marks, sizes = len(self.terminals) < len(self.at), self.sizes
        for part in parts:
            own, inner, _, made, cost, wide = part
            made *= states
            pairs += cost + (made if inner else self.edge_share * made)
            widest = max(widest, made / 2, wide)
            if counts_marks and marks < 2:
                marks = min(marks + len(self.terminals & (own - front)), 2)
            front |= own
            if len(front) >= len(sizes):
                return Subtree(scope, pairs=math.inf, widest=math.inf)
            for vertex in own:
                if last[vertex] is part and vertex not in scope:
                    front.remove(vertex)
            states = min(made, sizes[len(front)] * (1 if scope else _MARKED[marks]))
        return Subtree(scope, tuple(parts), -1, states, pairs, widest)
