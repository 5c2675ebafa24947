"""Reduced ordered binary decision diagrams, held in arrays that the sweeps read directly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, TooCostly
from pmscore.engine.diagrams.program import Program
from pmscore.engine.kernel import expect, inlined, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE
from pmscore.progress import check_time

LEVEL, LOW, HIGH = 0, 1, 2
NODE_BYTES = 28  # the node, two slots of the unique table, and half an entry of the cache

STEPS = 5_000_000  # between returns to Python, where Ctrl-C is heard
_STEPS_PER_NODE = 6  # what a new node commonly takes


class Diagrams:
    """A table of nodes (level, low, high). Nodes 0 and 1 are false and true, below every level."""

    def __init__(self, levels: int, budget: Budget, max_nodes: float = math.inf) -> None:
        self.levels, self.budget, self.max_nodes = levels, budget, max_nodes
        self.count = levels + 2
        self.work = 0.0  # the steps so far, counted in nodes
        self.frontier_work = 0  # the states that networks have met, each about the work of a node
        self.nodes: IntArray = np.empty((self.count, 3), np.int32)
        self.nodes[:2] = [[levels, FALSE, FALSE], [levels, TRUE, TRUE]]
        self.nodes[2:, LEVEL] = np.arange(levels)
        self.nodes[2:, LOW:] = FALSE, TRUE
        self._stack = np.empty((levels + 2, 6), np.int32)
        self._resize(1 << (16 * self.count).bit_length())

    @staticmethod
    def variable(level: int) -> int:
        return level + 2

    def take(self, nodes: IntArray) -> None:
        """Start again from a table that begins with the constants and the variables."""
        self.nodes, self.count = nodes, len(nodes)
        self._resize(1 << (4 * self.count).bit_length())

    def _resize(self, capacity: int) -> None:
        self.budget.require(capacity * NODE_BYTES + self.nodes.nbytes)
        expect(capacity * 4)
        nodes = np.empty((capacity, 3), np.int32)
        nodes[: self.count] = self.nodes[: self.count]
        self.nodes, self._resized = nodes, self.work
        self._cache = np.zeros((capacity // 2, 4), np.int32)
        self._unique = np.zeros(2 * capacity, np.int32)
        _index(nodes, self.count, self._unique)

    def run(self, program: IntArray | Sequence[tuple[int, int, int]]) -> IntArray:
        """For each row (f, g, h), the node for "if f then g else h".

        An operand ~i stands for the result of row i.
        """
        rows = np.ascontiguousarray(program, np.int32)
        results = np.empty(len(rows), np.int32)
        for _ in self.running(rows, results):
            check_time()
        return results

    def running(
        self, rows: IntArray, results: IntArray, done: int = 0, pause: float = math.inf
    ) -> Iterator[int]:
        """Go on with a program, and say now and then how many rows are done.

        `max_nodes` is checked as the table fills. `pause` stops it as `work` reaches just so much.
        """
        state = np.array([done, -1, 0, self.count, 0], np.int64)
        while True:
            allowed = max(pause - self.work, 1)
            state[4] = steps = int(min(STEPS, allowed * _STEPS_PER_NODE))
            self._step(rows, results, state)
            self.count, steps = int(state[3]), steps - int(state[4])
            self.work += steps / _STEPS_PER_NODE
            yield int(state[0])
            if state[0] == len(rows):
                return
            if self.count > self.max_nodes or self.work >= pause:
                raise TooCostly
            if self.count == len(self.nodes):
                self._resize(len(self.nodes) * (4 if self.count < 2**18 else 2))
            elif self._thrashes():
                self._resize(4 * len(self.nodes))

    def _thrashes(self) -> bool:
        """Whether it works long and adds few nodes, as when its cache forgets what it needs."""
        size = len(self.nodes)
        return self.work - self._resized > 4 * size and self.budget.allows(16 * size * NODE_BYTES)

    def _step(self, rows: IntArray, results: IntArray, state: IntArray) -> None:
        _run(rows, results, self.nodes, self._unique, self._cache, self._stack, state)

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """True when k or more inputs are. It is quickest with the deepest inputs first."""
        program = Program()
        node = program.at_least(k, inputs)
        return node if node >= 0 else int(self.run(program.rows())[~node])

    def widths(self, root: int) -> IntArray:
        """For each level, how many of a diagram's nodes are reached from above it."""
        return widths(self.nodes, root, self.levels)


@inlined
def mix(a: int, b: int, c: int) -> int:
    mixed = ((a * 0x2545F491 + b) & 0xFFFFFFFF) * 0x5BD1E995 + c * 0x1B873593
    return (mixed >> 29) ^ mixed


@inlined
def find_or_add(
    nodes: IntArray, unique: IntArray, count: int, level: int, low: int, high: int
) -> tuple[int, int]:
    """The one node with these branches, and the new count of nodes."""
    slot = mix(level, low, high) & (len(unique) - 1)
    while unique[slot]:
        node = int(unique[slot])
        if nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level:
            return node, count
        slot = (slot + 1) & (len(unique) - 1)
    nodes[count, LEVEL], nodes[count, LOW], nodes[count, HIGH] = level, low, high
    unique[slot] = count
    return count, count + 1


@kernel
def _index(nodes: IntArray, count: int, unique: IntArray) -> None:
    """Enter nodes[2:count] in the empty hash table `unique`."""
    mask = len(unique) - 1
    for node in range(2, count):
        slot = mix(int(nodes[node, 0]), int(nodes[node, 1]), int(nodes[node, 2])) & mask
        while unique[slot]:
            slot = (slot + 1) & mask
        unique[slot] = node


@kernel
def _run(
    program: IntArray,
    results: IntArray,
    nodes: IntArray,
    unique: IntArray,
    cache: IntArray,
    stack: IntArray,
    state: IntArray,
) -> None:
    """Go on with a program until it ends, the table is full or the steps are used up.

    `state` is (row, top of the stack, last result, node count, steps left). A stack frame is (f, g,
    h, level, low result, branches done), so the depth of a diagram never meets a recursion limit.
    """
    row, top, result, count = int(state[0]), int(state[1]), int(state[2]), int(state[3])
    steps = int(state[4])
    while steps:
        steps -= 1
        if top < 0:
            if row == len(program):
                break
            top = 0
            for i in range(3):
                operand = program[row, i]
                stack[0, i] = operand if operand >= 0 else results[~operand]
            stack[0, 5] = 0
        if count == len(nodes):
            break
        f, g, h, done = int(stack[top, 0]), int(stack[top, 1]), int(stack[top, 2]), stack[top, 5]
        level, low = int(stack[top, 3]), int(stack[top, 4])
        entry = mix(f, g, h) & (len(cache) - 1)
        if done == 0:
            level = min(nodes[f, LEVEL], nodes[g, LEVEL], nodes[h, LEVEL])
            done = 3
            if f == TRUE or g == h:
                result = g
            elif f == FALSE:
                result = h
            elif (g == TRUE or g == f) and (h == FALSE or h == f):  # noqa: SIM109 - for Numba
                result = f
            elif f == level + 2 and nodes[g, LEVEL] > level and nodes[h, LEVEL] > level:
                low, result, done = h, g, 2
            elif cache[entry, 0] == f and cache[entry, 1] == g and cache[entry, 2] == h:
                result = int(cache[entry, 3])
            else:
                stack[top, 3], done = level, 0
        if done < 2:
            stack[top, 4], stack[top, 5] = result, done + 1
            for i in range(3):
                node = stack[top, i]
                stack[top + 1, i] = nodes[node, LOW + done] if nodes[node, LEVEL] == level else node
            top += 1
            stack[top, 5] = 0
            continue
        if done == 2:
            if low != result:
                result, count = find_or_add(nodes, unique, count, int(level), low, result)
            if stack[top, 5]:
                cache[entry, 0], cache[entry, 1], cache[entry, 2] = f, g, h
                cache[entry, 3] = result
        top -= 1
        if top < 0:
            results[row] = result
            row += 1
    state[0], state[1], state[2], state[3], state[4] = row, top, result, count, steps


@kernel
def widths(nodes: IntArray, root: int, levels: int) -> IntArray:
    """Relies on each node coming after its children."""
    entered = np.full(max(root + 1, 2), levels + 1, np.int32)
    entered[root] = 0
    change = np.zeros(levels + 2, np.int64)
    for node in range(root, 1, -1):
        if entered[node] <= levels:
            level = nodes[node, LEVEL]
            change[entered[node]] += 1
            change[level + 1] -= 1
            for side in range(LOW, HIGH + 1):
                entered[nodes[node, side]] = min(entered[nodes[node, side]], level + 1)
    for level in range(levels):
        change[level + 1] += change[level]
    return change[:levels]


@kernel
def collected(nodes: IntArray, roots: IntArray, kept: int) -> tuple[IntArray, IntArray]:
    """A table of the first `kept` nodes and those that the roots reach, and the roots in it."""
    end = kept
    for root in roots:
        end = max(end, root + 1)
    numbers = np.zeros(end, np.int32)
    for root in roots:
        numbers[root] = 1
    count = kept
    for node in range(end - 1, kept - 1, -1):
        if numbers[node]:
            numbers[nodes[node, LOW]] = numbers[nodes[node, HIGH]] = 1
            count += 1
    table, count = np.empty((count, 3), np.int32), 0
    for node in range(end):
        if node < kept or numbers[node]:
            numbers[node] = count
            table[count, LEVEL] = nodes[node, LEVEL]
            for side in range(LOW, HIGH + 1):
                table[count, side] = numbers[nodes[node, side]]
            count += 1
    moved = np.empty(len(roots), np.int32)
    for i in range(len(roots)):
        moved[i] = numbers[roots[i]]
    return table, moved
