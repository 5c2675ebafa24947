"""Rudell's sifting: each variable in turn goes to the level at which the diagrams are smallest.

It works on a table of its own, with a row (variable, low, high, references, next) for each node.
`next` links the nodes of one variable, or the free ones, and 0 ends a list. `lists` has a row
(first node, length) for each variable, and a last one: (first free node, first row never used).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW
from pmscore.engine.kernel import borrowing, expect, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE

_VARIABLE, _REFERENCES, _NEXT = 0, 3, 4
_FIRST, _LENGTH = 0, 1
_MOST_GROWTH = 1.15  # a variable turns back once the diagrams have grown so much
_ROOM = 5  # one swap can triple them, and undoing it holds both versions for a moment


class Sifted(NamedTuple):
    """A table as `Diagrams` has it, and the `roots` in it. Level i was level `order[i]`."""

    nodes: IntArray
    roots: IntArray
    order: IntArray
    work: int


def sift(nodes: IntArray, roots: IntArray, budget: Budget, max_work: float) -> Sifted:
    """`nodes` holds no garbage. The fullest levels go first, until so many nodes were visited."""
    levels, room = int(nodes[0, LEVEL]), _ROOM * len(nodes)
    budget.require(room * 32)  # of which little of `slots` is ever touched
    expect(levels * len(nodes))
    table, lists = np.empty((room, 5), np.int32), np.zeros((levels + 1, 2), np.int32)
    _enter(nodes, roots, table, lists)
    order, slots = np.arange(levels, dtype=np.int32), np.empty(8 * room, np.int32)
    work = 0
    for variable in np.argsort(-lists[:-1, _LENGTH], kind="stable").tolist():
        if work > max_work or lists[variable, _LENGTH] <= 2:
            break
        work += _move(table, lists, order, slots, variable, _MOST_GROWTH)
    sifted, numbers = _leave(table, lists, order)
    return Sifted(sifted, numbers[roots], order, work)


@kernel
def _enter(nodes: IntArray, roots: IntArray, table: IntArray, lists: IntArray) -> None:
    for node in range(len(nodes)):
        level, low, high = nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH]
        table[node, _VARIABLE], table[node, LOW], table[node, HIGH] = level, low, high
        table[node, _REFERENCES] = node < len(lists) + 1  # the variables' own nodes stay
        if node > TRUE:
            table[low, _REFERENCES] += 1
            table[high, _REFERENCES] += 1
            _link(table, lists, level, node)
    for root in roots:
        table[root, _REFERENCES] += 1
    lists[len(lists) - 1, _LENGTH] = len(nodes)


@kernel
def _leave(table: IntArray, lists: IntArray, order: IntArray) -> tuple[IntArray, IntArray]:
    """The nodes, deepest first after the variables' own, and each row's number among them."""
    levels = len(order)
    count = 2
    for variable in range(levels):
        count += lists[variable, _LENGTH]
    nodes, numbers = np.empty((count, 3), np.int32), np.empty(lists[levels, _LENGTH], np.int32)
    for node in range(2):
        nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = levels, node, node
        numbers[node] = node
    count = levels + 2
    for level in range(levels - 1, -1, -1):
        node = lists[order[level], _FIRST]
        while node:
            low, high, new = numbers[table[node, LOW]], numbers[table[node, HIGH]], level + 2
            if low != FALSE or high != TRUE:
                new, count = count, count + 1
            nodes[new, LEVEL], nodes[new, LOW], nodes[new, HIGH] = level, low, high
            numbers[node] = new
            node = table[node, _NEXT]
    return nodes, numbers


@kernel
def _move(
    table: IntArray, lists: IntArray, order: IntArray, slots: IntArray, variable: int, growth: float
) -> int:
    """Try a variable toward the nearer end and then the other, and leave it at its best level."""
    level = size = work = 0
    for place in range(len(order)):
        size += int(lists[order[place], _LENGTH])
        if order[place] == variable:
            level = place
    start, best, least = level, level, size
    step = 1 if 2 * level > len(order) else -1
    for leg in range(3):
        if leg == 2:
            step = 1 if best > level else -1
        while level != best if leg == 2 else 0 <= level + step < len(order):
            upper = min(level, level + step)
            x, y = int(order[upper]), int(order[upper + 1])
            before = int(lists[x, _LENGTH]) + int(lists[y, _LENGTH])
            _swap(table, lists, slots, x, y)
            order[upper], order[upper + 1] = y, x
            size += int(lists[x, _LENGTH]) + int(lists[y, _LENGTH]) - before
            level, work = level + step, work + before
            if size < least:
                best, least = level, size
            if leg < 2 and (level - start) * step > 0 and size > growth * least:
                break
        step = -step
    return work


@borrowing
def _link(table: IntArray, lists: IntArray, variable: int, node: int) -> None:
    table[node, _NEXT] = lists[variable, _FIRST]
    lists[variable, _FIRST] = node
    lists[variable, _LENGTH] += 1


@borrowing
def _slot(low: int, high: int, mask: int) -> int:
    return ((int(low) * 0x2545F491 + int(high) * 0x5BD1E995) >> 16) & mask


@borrowing
def _swap(table: IntArray, lists: IntArray, slots: IntArray, x: int, y: int) -> None:
    """Put y above x, which is just above it. Each node keeps its number and its function.

    Only nodes of x are made, so `slots` serves as a hash table of those alone.
    """
    node, length, turning = lists[x, _FIRST], lists[x, _LENGTH], 0
    lists[x, _FIRST] = lists[x, _LENGTH] = 0
    while node:
        following, low, high = table[node, _NEXT], table[node, LOW], table[node, HIGH]
        if table[low, _VARIABLE] == y or table[high, _VARIABLE] == y:
            table[node, _NEXT], turning = turning, node
        else:
            _link(table, lists, x, node)
        node = following
    if not turning:
        return
    free, mask = len(lists) - 1, 7
    while mask < 2 * (2 * length - lists[x, _LENGTH]):
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = 0
    node = lists[x, _FIRST]
    while node:
        slot = _slot(table[node, LOW], table[node, HIGH], mask)
        while slots[slot]:
            slot = (slot + 1) & mask
        slots[slot], node = node, table[node, _NEXT]
    old = lists[y, _FIRST]
    lists[y, _FIRST] = lists[y, _LENGTH] = 0
    while turning:
        node, turning = turning, table[turning, _NEXT]
        f, g = table[node, LOW], table[node, HIGH]
        for side in range(LOW, HIGH + 1):
            low = table[f, side] if table[f, _VARIABLE] == y else f
            high = table[g, side] if table[g, _VARIABLE] == y else g
            child = low
            if low != high:
                slot = _slot(low, high, mask)
                child = slots[slot]
                while child and (table[child, LOW] != low or table[child, HIGH] != high):
                    slot = (slot + 1) & mask
                    child = slots[slot]
                if not child:
                    child = lists[free, _FIRST]
                    if child:
                        lists[free, _FIRST] = table[child, _NEXT]
                    else:
                        child = lists[free, _LENGTH]
                        lists[free, _LENGTH] += 1
                    table[child, _VARIABLE], table[child, _REFERENCES] = x, 0
                    table[child, LOW], table[child, HIGH] = low, high
                    table[low, _REFERENCES] += 1
                    table[high, _REFERENCES] += 1
                    slots[slot] = child
                    _link(table, lists, x, child)
            table[child, _REFERENCES] += 1
            table[node, side] = child
        table[f, _REFERENCES] -= 1
        table[g, _REFERENCES] -= 1
        table[node, _VARIABLE] = y
        _link(table, lists, y, node)
    while old:  # Only nodes of y can have lost their last reference.
        node, old = old, table[old, _NEXT]
        if table[node, _REFERENCES]:
            _link(table, lists, y, node)
        else:
            table[table[node, LOW], _REFERENCES] -= 1
            table[table[node, HIGH], _REFERENCES] -= 1
            table[node, _NEXT], lists[free, _FIRST] = lists[free, _FIRST], node
