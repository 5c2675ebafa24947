"""Joins two sets of partitions, pair by pair.

A state is a word with four bits for each slot. The lowest slot of a block leads it, and holds 1 if
the block has a terminal, or else 0. Any other holds 2 plus its leader's slot, and a failed vertex
follows itself. Joining and leaving keep that form, so equal partitions are equal words.

A state that has ended keeps only which GIVEN vertices have failed.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.diagrams.partitions.program import Join
from pmscore.engine.kernel import inlined, kernel

APART, JOINED = 1 << 60, 1 << 61
VOID = APART | JOINED  # the two sides disagree on a vertex, so the pair never occurs
_ONES = 0x111111111111111
_FAILED = 0xFEDCBA98765432  # every slot but the last, following itself

# The states of one element, the failed one first.
EDGE, VERTEX, NOTHING = (np.array(keys, np.int64) for keys in ([0, 0x20], [2, 0], [0]))


def pairs_of(left: IntArray, right: IntArray, join: Join) -> IntArray:
    """The state (left, right) that each pair makes."""
    sure = np.array([*join.sure, *((slot, slot) for slot in join.marks)], np.int64).reshape(-1, 2)
    slots, leaving = np.array(join.slots, np.int64), np.array(join.leaving, np.int64)
    shared, given, stubs = _mask(join.shared), _mask(join.given), _mask(join.stubs)
    return _pairs(left, right, slots, sure, leaving, shared, given, stubs, join.complete)


def _mask(slots: Iterable[int]) -> int:
    return sum(15 << 4 * slot for slot in slots)


@inlined
def _zeros(word: int) -> int:
    """The lowest bit of each slot that holds 0."""
    word |= word >> 1
    return ~(word | word >> 2) & _ONES


@inlined
def _slot_of(bit: int) -> int:
    below = bit - 1 & _ONES
    return (below + (below >> 4) & 0x0F0F0F0F0F0F0F) % 255


@inlined
def _failures(key: int) -> int:
    return _zeros(key ^ _FAILED) * 15 & key


@inlined
def _followers(key: int, slot: int) -> int:
    return _zeros(key ^ (slot + 2) * _ONES) if slot < 14 else 0


@inlined
def _united(key: int, a: int, b: int) -> int:
    """With two slots in one block, unless either has failed. One slot twice is marked."""
    code_a, code_b = key >> 4 * a & 15, key >> 4 * b & 15
    if code_a == a + 2 or code_b == b + 2:
        return key
    first, second = code_a - 2 if code_a > 1 else a, code_b - 2 if code_b > 1 else b
    if first == second:
        return key | 1 << 4 * first if a == b else key
    low, high = min(first, second), max(first, second)
    mark = key >> 4 * high & 1
    key -= _followers(key, high) * (high - low)
    return key + (low + 2 - mark << 4 * high) | mark << 4 * low


@inlined
def _without(key: int, slot: int) -> int:
    """With a slot emptied. If a terminal's block leaves with it, the terminals are APART."""
    code = key >> 4 * slot & 15
    key -= code << 4 * slot
    if code > 1:
        return key
    followers = _followers(key, slot)
    if followers == 0:
        return key | APART if code else key
    lowest = followers & -followers
    heir = _slot_of(lowest)
    return key + followers * (heir - slot) + lowest * (code - heir - 2)


@inlined
def _without_stubs(key: int, stubs: int) -> int:
    """A lone vertex with one edge to come can join nothing, so it may as well have failed."""
    leaders = _zeros(key) & stubs
    while leaders:
        lowest = leaders & -leaders
        leaders -= lowest
        key |= 0 if _followers(key, _slot_of(lowest)) else _FAILED & lowest * 15
    return key


@inlined
def hashed(key: int) -> int:
    mixed = (key & 0x7FFFFFFF) * 0x5BD1E995 + (key >> 31) * 0x2545F491
    return mixed >> 10 ^ mixed >> 30


@inlined
def _has_one_mark(key: int) -> bool:
    marked = _zeros(key ^ _ONES)
    return marked & marked - 1 == 0


@inlined
def stepped(key: int, a: int, b: int, marked: bool, complete: bool) -> int:
    """What a `Step` makes of a state that has not ended, in the outcome that can change it."""
    if a == b:
        key = _without(key, a)
        return APART if key & APART else key | int(marked) << 4 * a
    key = _united(key, a, b)
    return JOINED if complete and _has_one_mark(key) else key


@kernel
def _pairs(
    left: IntArray,
    right: IntArray,
    slots: IntArray,
    sure: IntArray,
    leaving: IntArray,
    shared: int,
    given: int,
    stubs: int,
    complete: bool,
) -> IntArray:
    keys = np.empty((len(left), len(right)), np.int64)
    unions = np.empty((len(slots) + len(sure), 2), np.int64)
    for b in range(len(right)):
        # The right state, in the left's slots: its failures, and the unions that make its blocks.
        failed = count = 0
        for own in range(len(slots)):
            code, slot = int(right[b]) >> 4 * own & 15, int(slots[own])
            if code == own + 2:
                failed |= slot + 2 << 4 * slot
            elif code:
                unions[count, 0], unions[count, 1] = slot, slots[code - 2] if code > 1 else slot
                count += 1
        for i in range(len(sure)):
            unions[count, 0], unions[count, 1] = sure[i, 0], sure[i, 1]
            count += 1
        for a in range(len(left)):
            key = int(left[a])
            if shared and (_failures(key) ^ failed) & shared:
                keys[a, b] = VOID
                continue
            end = key & VOID or int(right[b]) & VOID
            key = key & ~VOID | failed
            if not end:
                for i in range(count):
                    key = _united(key, int(unions[i, 0]), int(unions[i, 1]))
                if complete and _has_one_mark(key):
                    end = JOINED
                else:
                    for i in range(len(leaving)):
                        key = _without(key, int(leaving[i]))
                    end = key & APART
                    key = _without_stubs(key, stubs)
            keys[a, b] = end | _failures(key & ~VOID) & given if end else key
    return keys
