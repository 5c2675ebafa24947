"""Reduced ordered binary decision diagrams, held in arrays that the sweeps read directly."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, TooCostly
from pmscore.engine.kernel import expect, inlined, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE

LEVEL, LOW, HIGH = 0, 1, 2
NODE_BYTES = 28  # the node, two slots of the unique table, and half an entry of the cache

STEPS = 5_000_000  # between returns to Python, where Ctrl-C is heard


class Diagrams:
    """A table of nodes (level, low, high). Nodes 0 and 1 are false and true, below every level."""

    def __init__(self, levels: int, budget: Budget, max_nodes: float = math.inf) -> None:
        self.levels, self.budget, self.max_nodes = levels, budget, max_nodes
        self.count = levels + 2
        self.nodes = np.empty((self.count, 3), np.int32)
        self.nodes[:2] = [[levels, FALSE, FALSE], [levels, TRUE, TRUE]]
        self.nodes[2:, LEVEL] = np.arange(levels)
        self.nodes[2:, LOW:] = FALSE, TRUE
        self._stack = np.empty((levels + 2, 6), np.int32)
        self._resize(1 << (16 * self.count).bit_length())

    @staticmethod
    def variable(level: int) -> int:
        return level + 2

    def _resize(self, capacity: int) -> None:
        self.budget.require(capacity * NODE_BYTES + self.nodes.nbytes)
        expect(capacity * 4)
        nodes = np.empty((capacity, 3), np.int32)
        nodes[: self.count] = self.nodes[: self.count]
        self.nodes = nodes
        self._cache = np.zeros((capacity // 2, 4), np.int32)
        self._unique = np.zeros(2 * capacity, np.int32)
        _index(nodes, self.count, self._unique)

    def run(self, program: IntArray | Sequence[tuple[int, int, int]]) -> IntArray:
        """For each row (f, g, h), the node for "if f then g else h".

        An operand ~i stands for the result of row i.
        """
        rows = np.ascontiguousarray(program, np.int32)
        results = np.empty(len(rows), np.int32)
        state = np.array([0, -1, 0, self.count], np.int64)
        while True:
            self._step(rows, results, state)
            self.count = int(state[3])
            if state[0] == len(rows):
                return results
            if self.count > self.max_nodes:
                raise TooCostly
            if self.count == len(self.nodes):
                self._resize(len(self.nodes) * (4 if self.count < 2**18 else 2))

    def _step(self, rows: IntArray, results: IntArray, state: IntArray) -> None:
        _run(rows, results, self.nodes, self._unique, self._cache, self._stack, state)

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """True when k or more inputs are. It is quickest with the deepest inputs first."""
        n = len(inputs)
        if k in (1, n):
            return self._join(inputs, either=k == 1)
        enough = np.zeros(k + 1, np.int32)  # for each j: j or more of the inputs so far are true
        enough[0] = TRUE
        for seen, node in enumerate(inputs, 1):
            low, high = max(1, k - (n - seen)), min(seen, k) + 1
            program = np.full((high - low, 3), node, np.int32)
            program[:, 1], program[:, 2] = enough[low - 1 : high - 1], enough[low:high]
            enough[low:high] = self.run(program)
        return int(enough[k])

    def _join(self, inputs: Sequence[int], either: bool) -> int:
        """Join them pair by pair, so that no large result is rebuilt for each input."""
        rows: list[tuple[int, int, int]] = []
        waiting = list(inputs)
        while len(waiting) > 1:
            first = len(rows)
            pairs = zip(waiting[1::2], waiting[::2], strict=False)
            rows += [(f, TRUE, g) if either else (f, g, FALSE) for f, g in pairs]
            waiting = [*range(~first, ~len(rows), -1), *waiting[len(waiting) // 2 * 2 :]]
        return int(self.run(rows)[-1]) if rows else inputs[0]

    def widths(self, root: int) -> IntArray:
        """For each level, how many of a diagram's nodes are reached from above it."""
        return _widths(self.nodes, root, self.levels)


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

    `state` is (row, top of the stack, last result, node count). A stack frame is (f, g, h, level,
    low result, branches done), so the depth of a diagram never meets a recursion limit.
    """
    row, top, result, count = int(state[0]), int(state[1]), int(state[2]), int(state[3])
    for _ in range(STEPS):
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
    state[0], state[1], state[2], state[3] = row, top, result, count


@kernel
def _widths(nodes: IntArray, root: int, levels: int) -> IntArray:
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
