"""Families of sets of failures, as zero-suppressed decision diagrams.

A node's LOW branch holds the sets that contain its level, without it, and HIGH the others. Node 0
is the family of no sets, and node 1 that of the empty set alone.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW, STEPS, Diagrams, find_or_add, mix
from pmscore.engine.kernel import kernel
from pmscore.engine.structure.circuit import FALSE, TRUE

NO_SETS, EMPTY_SET = 0, 1
_IMPOSSIBLE = -1e6  # stands for log(0), and still adds up


class Families(Diagrams):
    """A table of families, beside the table `bdd` of the functions that they are tested against."""

    def __init__(self, bdd: IntArray, budget: Budget, max_nodes: float) -> None:
        super().__init__(int(bdd[0, LEVEL]), budget, max_nodes)
        self.bdd = bdd
        self._counted, self._version = np.ones(self.levels + 1, np.bool_), 0

    def _step(self, rows: IntArray, results: IntArray, state: IntArray) -> None:
        tables = self.nodes, self._unique, self._cache, self._stack
        _sift(rows, results, *tables, state, self.bdd, self._counted, self._version)

    def minimal_cuts(self, roots: Sequence[int]) -> list[int]:
        """For each monotone function, the least sets of failures that make it false.

        A least cut of the LOW branch stays least, with the level added, if HIGH tolerates it.
        """
        nodes = below(self.bdd, np.array(roots))
        family = np.zeros(len(self.bdd), np.int32)
        family[FALSE], family[TRUE], family[nodes] = EMPTY_SET, NO_SETS, ~np.arange(len(nodes))
        level, low, high = self.bdd[nodes].T
        self._count(None)
        family[nodes] = self.run(np.stack([family[low], high, level, family[high]], axis=1))
        return [int(family[root]) for root in roots]

    def tolerated(self, family: int, roots: Sequence[int], counted: BoolArray | None = None) -> int:
        """The sets that leave every function true, when only their `counted` levels fail."""
        if not len(roots):
            return family
        rows = np.full((len(roots), 4), -1, np.int32)
        rows[:, 0], rows[:, 1], rows[:, 3] = -np.arange(len(roots)), roots, NO_SETS
        rows[0, 0] = family
        self._count(counted)
        return int(self.run(rows)[-1])

    def _count(self, counted: BoolArray | None) -> None:
        if counted is not None or not self._counted.all():
            self._counted[:-1] = True if counted is None else counted
            self._version += 1  # what the cache holds is for other levels

    def extract(self, root: int) -> Family:
        nodes = np.append([NO_SETS, EMPTY_SET], below(self.nodes, np.array([root])))
        table = self.nodes[nodes]
        table[:, LOW:] = np.searchsorted(nodes, table[:, LOW:])
        return Family(table, int(np.searchsorted(nodes, root)))


class Family:
    """One family, in a table of its own in which each node comes after its branches."""

    def __init__(self, nodes: IntArray, root: int) -> None:
        self.nodes, self.root = nodes, root

    def size(self) -> int:
        """How many sets it holds."""
        sizes = np.zeros(len(self.nodes), object)
        sizes[EMPTY_SET] = 1
        upward = np.argsort(-self.nodes[:, LEVEL], kind="stable")
        for nodes in np.split(upward, np.flatnonzero(np.diff(self.nodes[upward, LEVEL])) + 1)[1:]:
            sizes[nodes] = sizes[self.nodes[nodes, LOW]] + sizes[self.nodes[nodes, HIGH]]
        return int(sizes[self.root])

    def likeliest(self, chances: FloatArray) -> Iterator[tuple[float, list[int]]]:
        """Its sets, as minus the log of the product of their levels' chances, and their levels."""
        with np.errstate(divide="ignore"):
            costs = -np.maximum(np.log(chances), _IMPOSSIBLE)
        least = _least_costs(self.nodes, costs)
        # Each set is found by one walk down, which leaves its side turnings for later. So the work
        # is in proportion to the sets taken, even among billions that are equally likely.
        waiting: list[tuple[float, float, int, list[int], int]] = []
        if self.root != NO_SETS:
            waiting.append((least[self.root], 0.0, self.root, [], 0))
        while waiting:
            total, spent, node, levels, length = heapq.heappop(waiting)
            levels = levels[:length]
            while node != EMPTY_SET:
                level, low, high = self.nodes[node].tolist()
                paid = spent + costs[level]
                if paid + least[low] <= spent + least[high]:
                    if high != NO_SETS:
                        heapq.heappush(
                            waiting, (spent + least[high], spent, high, levels, len(levels))
                        )
                    levels.append(level)
                    spent, node = paid, low
                else:
                    turning = [*levels, level]
                    heapq.heappush(waiting, (paid + least[low], paid, low, turning, len(turning)))
                    node = high
            yield float(total), list(levels)


@kernel
def below(nodes: IntArray, roots: IntArray) -> IntArray:
    """The nodes, bar 0 and 1, that some root reaches, in order."""
    reached = np.zeros(max(roots.max() + 1, 2), np.bool_)
    reached[roots] = True
    for node in range(len(reached) - 1, 1, -1):
        if reached[node]:
            reached[nodes[node, LOW]] = reached[nodes[node, HIGH]] = True
    reached[:2] = False
    return np.flatnonzero(reached)


@kernel
def _least_costs(nodes: IntArray, costs: FloatArray) -> FloatArray:
    least = np.zeros(len(nodes))
    least[NO_SETS] = np.inf
    for node in range(2, len(nodes)):
        with_level = costs[nodes[node, LEVEL]] + least[nodes[node, LOW]]
        least[node] = min(with_level, least[nodes[node, HIGH]])
    return least


@kernel
def _sift(
    program: IntArray,
    results: IntArray,
    nodes: IntArray,
    unique: IntArray,
    cache: IntArray,
    stack: IntArray,
    state: IntArray,
    bdd: IntArray,
    counted: BoolArray,
    version: int,
) -> None:
    """For each row (family, function, level, rest): the family's sets that leave the function true.

    With a level of 0 or more, add it to those sets, and join them to the family `rest`. `state` is
    as for decision diagrams. A frame is (family, function, rest, level, low result, branches done),
    and frame 0 is the row's own.
    """
    row, top, result, count = int(state[0]), int(state[1]), int(state[2]), int(state[3])
    for _ in range(STEPS):
        if top < 0:
            if row == len(program):
                break
            family, rest = program[row, 0], program[row, 3]
            stack[0, 2], stack[0, 3] = rest if rest >= 0 else results[~rest], program[row, 2]
            stack[1, 0], stack[1, 1] = family if family >= 0 else results[~family], program[row, 1]
            top, stack[1, 5] = 1, 0
        if count == len(nodes):
            break
        family, f, done = int(stack[top, 0]), int(stack[top, 1]), int(stack[top, 5])
        level, low = int(stack[top, 3]), int(stack[top, 4])
        if top == 0:
            low, result, done = result, int(stack[0, 2]), 2
            if level < 0:
                result, done = low, 3
        elif done == 0:
            level = int(nodes[family, LEVEL])
            while family != NO_SETS and bdd[f, LEVEL] < level:
                f = int(bdd[f, HIGH])
            stack[top, 1], stack[top, 3] = f, level
            entry = mix(family, f, version) & (len(cache) - 1)
            if f <= TRUE or family == NO_SETS:
                result, done = family if f == TRUE else NO_SETS, 3
            elif cache[entry, 0] == family and cache[entry, 1] == f and cache[entry, 2] == version:
                result, done = int(cache[entry, 3]), 3
        if done < 2:
            stack[top, 4], stack[top, 5] = result, done + 1
            if bdd[f, LEVEL] == level:
                f = int(bdd[f, LOW + done if counted[level] else HIGH])
            top += 1
            stack[top, 0], stack[top, 1], stack[top, 5] = nodes[family, LOW + done], f, 0
            continue
        if done == 2:
            if low != NO_SETS:
                result, count = find_or_add(nodes, unique, count, level, low, result)
            if top:
                entry = mix(family, f, version) & (len(cache) - 1)
                cache[entry, 0], cache[entry, 1] = family, f
                cache[entry, 2], cache[entry, 3] = version, result
        top -= 1
        if top < 0:
            results[row] = result
            row += 1
    state[0], state[1], state[2], state[3] = row, top, result, count
