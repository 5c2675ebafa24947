"""Joins that leave every state as it is in one outcome, as the steps of a transfer matrix do.

Through a run of them no state is lost, so each keeps its number, and only the other outcome is
looked up. A step that comes again, as it does in every row of a grid, looks up only the new states.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.diagrams.partitions.joins import VOID, hashed, stepped
from pmscore.engine.diagrams.partitions.program import Step
from pmscore.engine.kernel import inlined, kernel
from pmscore.engine.threads import share_out, slices
from pmscore.progress import check_time

_PIECE = 2**14  # states for one thread at a time
_BATCH = 512  # states whose words are made before any is looked up, so that the lookups overlap
_NONE = np.empty((0, 2), np.int32)


class Transfer:
    """The states of one run of `steps`, which only ever gain more."""

    def __init__(self, states: IntArray, steps: Iterable[Step]) -> None:
        self.states = states
        self._to_come = Counter(steps)
        self._known: dict[Step, IntArray] = {}
        self._keys, self._index = states, np.empty(0, np.int32)

    @property
    def nbytes(self) -> int:
        known = sum(children.nbytes for children in self._known.values())
        return self._keys.nbytes + self._index.nbytes + known

    def forget(self) -> None:
        """Drop the steps that are kept to be taken again."""
        self._known.clear()

    def knows(self, step: Step) -> bool:
        """Whether no state has come since the step was last taken."""
        return len(self._known.get(step, _NONE)) == len(self.states)

    def taken(self, step: Step) -> IntArray:
        """For each state, 1 plus the place of what it becomes if the link fails, and if not."""
        children = known = self._known.get(step, _NONE)
        if not self.knows(step):
            children = np.empty((len(self.states), 2), np.int32)
            children[: len(known)] = known
            self._fill(children, len(known), step)
        self._to_come[step] -= 1
        self._known[step] = children
        if not self._to_come[step]:
            del self._known[step]
        return children

    def _fill(self, children: IntArray, first: int, step: Step) -> None:
        n = len(children)
        self._make_room(n)

        def seek(part: slice) -> int:
            check_time()
            start, end = first + part.start, first + part.stop
            return _seek(self._keys, self._index, start, end, *step, children)

        if missing := sum(share_out(seek, slices(n - first, _PIECE))):
            self._make_room(n + int(missing))
            count = _admit(self._keys, self._index, first, *step, children)
            self.states = self._keys[:count]

    def _make_room(self, n: int) -> None:
        if 2 * n > len(self._index):
            size = 1 << (3 * n).bit_length()
            self._keys = np.empty(size // 2, np.int64)
            self._keys[: len(self.states)] = self.states
            self._index = np.zeros(size, np.int32)
            _enter(self.states, self._index)


@inlined
def _place_of(key: int, keys: IntArray, index: IntArray) -> int:
    """Where the index has 1 plus the key's place in `keys`, or else has room for it."""
    place = hashed(key) >> 4 & len(index) - 1
    while index[np.uint32(place)] and keys[np.uint32(index[np.uint32(place)] - 1)] != key:
        place = place + 1 & len(index) - 1
    return place


@kernel
def _enter(keys: IntArray, index: IntArray) -> None:
    for state in range(len(keys)):
        index[np.uint32(_place_of(int(keys[state]), keys, index))] = state + 1


@kernel
def _seek(
    keys: IntArray,
    index: IntArray,
    start: int,
    end: int,
    a: int,
    b: int,
    marked: bool,
    complete: bool,
    children: IntArray,
) -> int:
    """Fill children[start:end], with 0 for a state that is not yet known. Gives their count."""
    moved, missing = int(a != b), 0
    made, makers = np.empty(_BATCH + 1, np.int64), np.empty(_BATCH + 1, np.uint32)
    for first in range(start, end, _BATCH):
        count = 0
        for state in range(first, min(first + _BATCH, end)):
            at = np.uint32(state)
            key = int(keys[at])
            children[at, 0] = children[at, 1] = state + 1
            made[count], makers[count] = stepped(key, a, b, marked, complete), at
            count += made[count] != key and not key & VOID
        for i in range(count):
            number = index[np.uint32(_place_of(int(made[i]), keys, index))]
            children[makers[i], moved] = number
            missing += number == 0
    return missing


@kernel
def _admit(
    keys: IntArray,
    index: IntArray,
    first: int,
    a: int,
    b: int,
    marked: bool,
    complete: bool,
    children: IntArray,
) -> int:
    """Number the states that `_seek` did not find, in the order met. Gives the count of all."""
    moved, count = int(a != b), len(children)
    for state in range(first, len(children)):
        if children[state, moved] == 0:
            key = stepped(int(keys[state]), a, b, marked, complete)
            place = np.uint32(_place_of(key, keys, index))
            if not index[place]:
                keys[count] = key
                index[place] = count = count + 1
            children[state, moved] = index[place]
    return count
