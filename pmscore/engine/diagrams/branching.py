"""One step of a sweep across components: from a layer's states to those of the next.

Each thread branches a run of the states, and the runs are then joined. The next states are numbered
as they are first met, just as one thread would number them, so no result depends on the threads.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.diagrams.bdd import HIGH, LEVEL, LOW
from pmscore.engine.kernel import inlined, kernel
from pmscore.engine.structure.circuit import FALSE, TRUE
from pmscore.engine.threads import share_out, slices, thread_count

# In every layer, the first three numbers are the outcomes, and the states follow.
EARLIER, LOST, WORKS = 0, 1, 2
OUTCOMES = 3

_LEAST_RUN = 20_000  # edges: about a millisecond, which repays the start of a thread


class _Run(NamedTuple):
    """What some of the states lead to. It has numbers of its own until it is joined."""

    children: IntArray
    found: IntArray
    space: IntArray  # in which `found` comes first
    table: IntArray  # of hashes: the number of a state in `found`, or 0


def next_layer(
    states: IntArray,
    nodes: IntArray,
    levels: tuple[int, int],
    columns: IntArray,
    require: Callable[[float], None],
) -> tuple[IntArray, IntArray]:
    """Each state's child for each fate of a unit, and the distinct next states.

    `states` is (n, phases). The unit has a range of `levels`, and `columns` are its phases (-1
    where the phase has no diagram). `require` hears how many bytes of work space will be taken.
    """
    (n, width), (first, end) = states.shape, levels
    fates, salt = len(columns) * (end - first) + 1, _salt(width)
    threads = min(thread_count(), n * fates // _LEAST_RUN) if n * fates > _LEAST_RUN else 1
    parts = slices(n, -(-n // threads)) if threads > 1 else [slice(0, n)]
    each = min(3, fates)  # room for next states, for each of this layer's
    require((n * each + 50) * (4 * width + 16))
    children = np.empty((n, fates), np.int32)

    def branch(part: slice) -> _Run | None:
        some = states[part]
        room = min(len(some) * fates, len(some) * each + 50)
        # The first run's states stay where they are, and the others' will follow them.
        space = np.empty((room if part.start else n * each + 50 * len(parts), width), np.int32)
        table = np.zeros(2 << max(room - 1, 1).bit_length(), np.int32)
        count = _branch(some, nodes, first, end, columns, salt, children[part], space[:room], table)
        return _Run(children[part], space[:count], space, table) if count >= 0 else None

    while True:
        tried = share_out(branch, parts) if threads > 1 else [branch(parts[0])]
        if len(runs := [run for run in tried if run]) == len(parts):
            return children, _joined(runs, salt) if threads > 1 else runs[0].found
        del tried, runs
        each = min(4 * each, fates)
        require((n * each + 50) * (4 * width + 16))


@cache
def _salt(width: int) -> IntArray:
    """A multiplier for each column, whose product with a node fits 63 bits."""
    salt = [1]
    for _ in range(width):
        salt.append(salt[-1] * 48271 % 2147483647 // 2 | 0x10000001)
    return np.array(salt[1:], np.int64)


def _joined(runs: list[_Run], salt: IntArray) -> IntArray:
    """The distinct states of all the runs, whose children are given the joint numbers."""
    starts = np.cumsum([0, *(len(run.found) for run in runs)]).tolist()
    earliest = np.full(starts[-1], -1, np.int32)

    def seek(job: tuple[int, slice]) -> None:
        later, part = job
        known = earliest[starts[later] :][part]
        for run, start in zip(runs[:later], starts, strict=False):
            _seek(runs[later].found[part], salt, run.found, run.table, start, known)

    size = (starts[-1] - starts[1]) // (4 * len(runs)) + 1
    later_first = range(len(runs) - 1, 0, -1)
    share_out(seek, [(i, part) for i in later_first for part in slices(len(runs[i].found), size)])
    numbers = np.arange(starts[-1], dtype=np.int32)
    joined = runs[0].space[: _number(earliest, numbers, starts[1])]

    def settle(job: tuple[int, int]) -> None:
        (i, share), n = job, len(runs)
        own = slice(starts[i], starts[i + 1])
        children, found = runs[i].children, runs[i].found
        rows = children[len(children) * share // n : len(children) * (share + 1) // n]
        part = slice(len(found) * share // n, len(found) * (share + 1) // n)
        _renumber(rows.reshape(-1), numbers[own])
        _move(found[part], earliest[own][part], numbers[own][part], joined)

    share_out(settle, [(i, share) for i in later_first for share in range(len(runs))])
    return joined


@inlined
def _mixed(key: int) -> int:
    mixed = ((key ^ key >> 27) & 0xFFFFFFFF) * 0x5BD1E995
    return mixed ^ mixed >> 29


@kernel
def _branch(
    states: IntArray,
    nodes: IntArray,
    first: int,
    end: int,
    columns: IntArray,
    salt: IntArray,
    children: IntArray,
    found: IntArray,
    table: IntArray,
) -> int:
    """Fill `children` (n, fates), and `found` with the next states. Their count, or -1 if full.

    `states` is (n, phases). The unit has the levels from `first` to `end`, and `columns` are its
    phases (-1 where the phase has no diagram). Failing one phase sooner changes one column, so a
    child's hash and its count of open phases are updated, not worked out anew.
    """
    width, modes = states.shape[1], end - first
    fates, room, mask = children.shape[1], len(found), len(table) - 1
    child = np.empty(width, np.int32)
    count = 0
    for state in range(len(states)):
        for mode in range(modes):
            key = undecided = 0
            for i in range(width):
                node = states[state, i]
                while nodes[node, LEVEL] < end:
                    node = nodes[node, HIGH]
                child[i] = node
                key ^= int(node) * int(salt[i])
                undecided += node > TRUE
            number = -1
            for use in range(len(columns), -1, -1):
                if use < len(columns) and columns[use] >= 0 and number != EARLIER:
                    i = columns[use]
                    node = states[state, i]
                    while nodes[node, LEVEL] < end:
                        node = nodes[node, LOW if nodes[node, LEVEL] == first + mode else HIGH]
                    if node != child[i]:
                        key ^= int(node) * int(salt[i]) ^ int(child[i]) * int(salt[i])
                        undecided += int(node > TRUE) - int(child[i] > TRUE)
                        child[i] = node
                        number = EARLIER if node == FALSE and i < width - 1 else -1
                if number < 0 and not undecided:
                    number = WORKS if child[width - 1] == TRUE else LOST
                elif number < 0:
                    place = _mixed(key) & mask
                    while table[place]:
                        i = 0
                        while i < width and found[table[place] - OUTCOMES, i] == child[i]:
                            i += 1
                        if i == width:
                            break
                        place = (place + 1) & mask
                    if not table[place]:
                        if count == room:
                            return -1
                        for i in range(width):
                            found[count, i] = child[i]
                        table[place] = count + OUTCOMES
                        count += 1
                    number = int(table[place])
                children[state, min(use * modes + mode, fates - 1)] = number
    return count


@kernel
def _seek(
    states: IntArray, salt: IntArray, found: IntArray, table: IntArray, start: int, known: IntArray
) -> None:
    """Where a state is not yet `known` (-1) and is in `found`, note `start` plus its row there."""
    width, mask = states.shape[1], len(table) - 1
    places = np.empty(len(states), np.int32)
    for state in range(len(states)):
        key = 0
        for i in range(width):
            key ^= int(states[state, i]) * int(salt[i])
        places[state] = _mixed(key) & mask
    for state in range(len(states)):
        place = int(places[state])
        while table[place] and known[state] < 0:
            i, row = 0, table[place] - OUTCOMES
            while i < width and found[row, i] == states[state, i]:
                i += 1
            if i == width:
                known[state] = start + row
            place = (place + 1) & mask


@kernel
def _number(earliest: IntArray, numbers: IntArray, first: int) -> int:
    """From `first` on, number the states with no `earliest` copy, and the rest as their copies."""
    count = first
    for state in range(first, len(earliest)):
        if earliest[state] < 0:
            numbers[state] = count
            count += 1
        else:
            numbers[state] = numbers[earliest[state]]
    return count


@kernel
def _renumber(children: IntArray, numbers: IntArray) -> None:
    for edge in range(len(children)):
        if children[edge] >= OUTCOMES:
            children[edge] = numbers[np.uint32(children[edge] - OUTCOMES)] + OUTCOMES


@kernel
def _move(found: IntArray, earliest: IntArray, numbers: IntArray, joined: IntArray) -> None:
    for state in range(len(found)):
        if earliest[state] < 0:
            for i in range(found.shape[1]):
                joined[np.uint32(numbers[state]), i] = found[state, i]
