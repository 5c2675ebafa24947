"""Numbers the distinct states that a join makes.

A large join is cut into slices, and its states are dealt into shards by their hash. Each shard's
table then fits in the cache, and the threads share nothing. The cuts depend on the sizes alone, so
the numbers, and every sum over them, do not depend on the threads.
"""

from __future__ import annotations

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.diagrams.partitions.joins import VOID, hashed, pairs_of
from pmscore.engine.diagrams.partitions.program import Join
from pmscore.engine.kernel import kernel
from pmscore.engine.threads import share_out, slices
from pmscore.progress import check_time

PAIR_BYTES = 16
_PIECE = 2**15  # pairs in a slice or a shard
_MOST_SHARDS = 1024


class Numbering:
    """It keeps its working space from one join to the next, as fresh memory is slow."""

    def __init__(self) -> None:
        self._keys, self._numbers = np.empty(0, np.int64), np.empty(0, np.int32)

    def joined(self, left: IntArray, right: IntArray, join: Join) -> tuple[IntArray, IntArray]:
        """For each pair (left, right), 1 plus the place of its state, or 0; and those states."""
        n = len(left) * len(right)
        children = np.empty((len(left), len(right)), np.int32)
        if n <= 2 * _PIECE:
            keys = pairs_of(left, right, join).ravel()
            return children, _number(keys, np.array([[0, n]], np.int64), 0, children.ravel())
        if len(self._keys) < n:
            del self._keys, self._numbers
            self._keys, self._numbers = (
                np.empty(n + n // 4, np.int64),
                np.empty(n + n // 4, np.int32),
            )
        keys, numbers = self._keys, self._numbers
        shards = min(1 << (n // (2 * _PIECE)).bit_length(), _MOST_SHARDS)
        cuts = slices(len(left), max(1, max(_PIECE, n // _MOST_SHARDS) // len(right)))
        starts = np.zeros((len(cuts), shards + 1), np.int64)

        def deal(i: int) -> None:
            check_time()
            starts[i, 0] = cuts[i].start * len(right)
            own = pairs_of(left[cuts[i]], right, join).ravel()
            _deal(own, keys, starts[i], children[cuts[i]].ravel())

        def number(shard: int) -> IntArray:
            check_time()
            return _number(keys, starts, shard, numbers)

        share_out(deal, range(len(cuts)))
        found = share_out(number, range(shards))
        offsets = np.cumsum([0, *map(len, found)], dtype=np.int64)
        states = np.empty(offsets[-1], np.int64)

        def collect(i: int) -> None:
            _collect(numbers, starts[i], offsets, children[cuts[i]].ravel())
            first, end = (shards * j // len(cuts) for j in (i, i + 1))
            for shard in range(first, end):
                states[offsets[shard] : offsets[shard + 1]] = found[shard]

        share_out(collect, range(len(cuts)))
        return children, states


@kernel
def _deal(own: IntArray, keys: IntArray, starts: IntArray, places: IntArray) -> None:
    """Copy a slice's keys into `keys` from starts[0] on, by shard, and note where each one went."""
    shards = len(starts) - 1
    filled = np.zeros(shards, np.int64)
    for i in range(len(own)):
        places[i] = shard = hashed(int(own[i])) & shards - 1
        filled[np.uint32(shard)] += 1
    for shard in range(shards):
        starts[shard + 1] = starts[shard] + filled[shard]
        filled[shard] = starts[shard]
    for i in range(len(own)):
        place = filled[np.uint32(places[i])]
        filled[np.uint32(places[i])] = place + 1
        keys[np.uint32(place)], places[i] = own[i], place


@kernel
def _number(keys: IntArray, starts: IntArray, shard: int, numbers: IntArray) -> IntArray:
    """One shard's distinct keys, which it numbers from 1. VOID is 0."""
    total = 0
    for piece in range(len(starts)):
        total += starts[piece, shard + 1] - starts[piece, shard]
    size = 4
    while size < 2 * total:
        size *= 2
    table, found, count = np.zeros(size, np.int32), np.empty(total + 1, np.int64), 1
    for piece in range(len(starts)):
        for i in range(starts[piece, shard], starts[piece, shard + 1]):
            key, number = int(keys[np.uint32(i)]), 0
            if key != VOID:
                place = hashed(key) >> 10 & size - 1
                number = table[np.uint32(place)]
                while number and found[np.uint32(number)] != key:
                    place = place + 1 & size - 1
                    number = table[np.uint32(place)]
                if not number:
                    number = table[np.uint32(place)] = count
                    found[np.uint32(count)] = key
                    count += 1
            numbers[np.uint32(i)] = number
    return found[1:count].copy()


@kernel
def _collect(numbers: IntArray, starts: IntArray, offsets: IntArray, places: IntArray) -> None:
    """Replace a slice's places by the numbers of their keys among all the shards."""
    for shard in range(len(starts) - 1):
        for i in range(starts[shard], starts[shard + 1]):
            numbers[np.uint32(i)] += offsets[shard] if numbers[np.uint32(i)] else 0
    for i in range(len(places)):
        places[i] = numbers[np.uint32(places[i])]
