"""Probability flows through the tables of joins, and the chance of failure flows back.

Elements' chances are (elements, 2, lanes): of having failed, then of working. Only positive terms
are summed, so a rare failure keeps its digits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import call
from typing import Any

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.diagrams.partitions.program import BRANCH
from pmscore.engine.diagrams.partitions.tables import Table
from pmscore.engine.kernel import kernel
from pmscore.engine.threads import share_out
from pmscore.progress import check_time

_RUN = 512
_LARGE = 2**16  # pairs, whose mass takes long enough to hand to another thread
Product = Callable[[Table, FloatArray, FloatArray], FloatArray]


def product(table: Table, left: FloatArray, right: FloatArray) -> FloatArray:
    sides = np.ascontiguousarray(left), np.ascontiguousarray(right)
    return _descend(table.children, *sides, table.size, table.apart, table.joined)[1:]


def ends_of(
    tables: Iterable[Table],
    chances: FloatArray,
    times: Product = product,
    certain: FloatArray | None = None,
) -> FloatArray:
    """The mass (2, lanes) with the terminals apart, and joined. `certain` is a sure thing's."""
    one = np.ones((1, chances.shape[2])) if certain is None else certain[None]
    stack: list[FloatArray] = []
    later = iter(tables)
    following: Table | None = next(later)
    while following:
        check_time()
        table = following
        element = table.join.element
        if element == BRANCH:
            right = stack.pop()
        else:
            right = chances[element] if element >= 0 else one.repeat(table.children.shape[1], 0)
        left = one if table.join.opens else stack.pop()
        # The next table may be still to build, which can go on while the mass goes through this.
        jobs: list[Callable[[], Any]] = [
            partial(next, later, None),
            partial(times, table, left, right),
        ]
        large = table.children.size > _LARGE
        following, mass = share_out(call, jobs) if large else map(call, jobs)
        stack.append(mass)
    return np.insert(stack[0], 0, 0, axis=0)[[table.apart, table.joined]]


def change_of(tables: Iterable[Table], outcomes: FloatArray) -> list[FloatArray]:
    """The ends, and their change, from each element's (failed before, lost since, working).

    The change is carried beside the mass, so it keeps its digits where it is far the smaller.
    """
    failed, lost, works = outcomes.swapaxes(0, 1)

    def times(table: Table, left: FloatArray, right: FloatArray) -> FloatArray:
        (a, da), (b, db) = np.hsplit(left, 2), np.hsplit(right, 2)
        terms = np.hsplit(product(table, np.hstack([a, da, a]), np.hstack([b, b + db, db])), 3)
        return np.hstack([terms[0], terms[1] + terms[2]])

    chances = np.stack([np.hstack([failed, lost]), np.hstack([lost + works, -lost])], axis=1)
    return np.hsplit(ends_of(tables, chances, times, np.repeat([1.0, 0.0], lost.shape[1])), 2)


def slopes_of(tables: Sequence[Table], chances: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Failure, and (3, elements, lanes): failure with each one perfect, its gain and scale."""
    sides: list[tuple[FloatArray, FloatArray]] = []

    def times(table: Table, left: FloatArray, right: FloatArray) -> FloatArray:
        sides.append((left, np.ascontiguousarray(right)))
        return product(table, left, right)

    failure = ends_of(tables, chances, times)[0]
    slopes = np.zeros((3, len(chances), chances.shape[2]))
    stack = [np.zeros((tables[-1].size + 1, chances.shape[2]))]
    stack[0][tables[-1].apart] = tables[-1].apart > 0
    for table in tables[::-1]:
        check_time()
        of_left, of_right, sums = _ascend(table.children, *sides.pop(), stack.pop())
        if not table.join.opens:
            stack.append(of_left)
        if table.join.element == BRANCH:
            stack.append(of_right)
        elif table.join.element >= 0:
            slopes[:, table.join.element] = of_right[2], *sums
    return failure, slopes


@kernel
def _descend(
    children: IntArray, left: FloatArray, right: FloatArray, size: int, apart: int, joined: int
) -> FloatArray:
    """The mass (1 + size, lanes) of each state, after that of the pairs that never meet."""
    lanes = left.shape[1]
    below = np.zeros((size + 1, lanes))
    column, ends = below.reshape(-1), np.zeros((2, lanes))
    single = lanes == 1 and len(right) == 2  # one element at one time, as nearly all are
    for first in range(0, len(left), _RUN):
        end = min(first + _RUN, len(left))
        if single:
            fails, works = right[0, 0], right[1, 0]
            for a in range(first, end):
                at = np.uint32(a)  # unsigned, to spare Numba a test
                mass = left[at, 0]
                column[np.uint32(children[at, 0])] += mass * fails
                column[np.uint32(children[at, 1])] += mass * works
        else:
            for a in range(first, end):
                for b in range(len(right)):
                    child = np.uint32(children[a, b])
                    for lane in range(lanes):
                        below[child, lane] += left[a, lane] * right[b, lane]
        # Millions of tiny terms go to the two ends, and would be rounded away one by one.
        for lane in range(lanes):
            ends[0, lane] += below[apart, lane]
            ends[1, lane] += below[joined, lane]
            below[apart, lane] = below[joined, lane] = 0
    for lane in range(lanes):
        below[apart, lane], below[joined, lane] = ends[0, lane], ends[1, lane]
    return below


@kernel
def _ascend(
    children: IntArray, left: FloatArray, right: FloatArray, below: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """What a unit of mass in each state of each side adds to failure, with a row of 0 in front.

    The sums compare the right's first state with its last: by difference, and by size.
    """
    lanes = left.shape[1]
    of_left, of_right = np.zeros((len(left) + 1, lanes)), np.zeros((len(right) + 1, lanes))
    sums = np.zeros((2, lanes))
    for a in range(len(left)):
        first, last = children[a, 0], children[a, len(right) - 1]
        for lane in range(lanes):
            for b in range(len(right)):
                value = below[children[a, b], lane]
                of_left[a + 1, lane] += right[b, lane] * value
                of_right[b + 1, lane] += left[a, lane] * value
            if first != last:
                sums[0, lane] += left[a, lane] * (below[first, lane] - below[last, lane])
                sums[1, lane] += left[a, lane] * below[first, lane]
    return of_left, of_right, sums
