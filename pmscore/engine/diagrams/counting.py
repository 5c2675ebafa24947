"""Route 5: the layered graph with a polynomial of exact counts in place of a probability.

A history is a fate for each unit. Each fate adds a vector to its group's counts, and a row of the
table is a vector for each group.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray, ObjectArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.layers import OUTCOMES, WORKS, LayeredGraph
from pmscore.engine.kernel import expect, kernel
from pmscore.progress import Progress

_WORK_PER_CALL = 2e8  # between returns to Python, where Ctrl-C is heard


class Counts(NamedTuple):
    """Rows are the product of the groups' vectors, with the last group varying fastest."""

    vectors: list[IntArray]  # for each group: (vectors, columns)
    working: IntArray | ObjectArray  # for each row, the histories in which every phase works
    possible: IntArray | ObjectArray  # and all its histories


def count_histories(
    graph: LayeredGraph,
    group: Mapping[int, int],
    adds: Mapping[int, IntArray],
    budget: Budget,
) -> Counts:
    """Count by row. `adds[unit]` is (fates, its group's columns); groups are numbered from 0."""
    columns = {group[unit]: vector.shape[1] for unit, vector in adds.items()}
    vectors: list[IntArray] = [np.zeros((1, columns[g]), np.int64) for g in range(len(columns))]
    # A count is held in limbs, small enough that adding one for each fate cannot overflow.
    bits = 62 - max((len(vector) for vector in adds.values()), default=1).bit_length()
    sizes = graph.sizes()
    rows, histories, steps, peak, work = 1, 1, [], 0, 0
    below = OUTCOMES
    for layer, size in zip(graph.layers[::-1], sizes[-2::-1], strict=True):
        g = group[layer.unit]
        before = len(vectors[g])
        vectors[g], moves = _extend(vectors[g], adds[layer.unit], budget)
        inner = math.prod([len(later) for later in vectors[g + 1 :]])
        work += layer.children.size * rows
        rows = rows // before * len(vectors[g])
        histories *= len(moves)
        limbs = -(-histories.bit_length() // bits)
        peak, below = max(peak, below + size * limbs * rows), size * limbs * rows
        budget.require(8 * peak)
        steps.append((layer.children, moves, inner, (size, limbs, len(vectors[g]), rows)))
    expect(work)
    counts = np.zeros((OUTCOMES, 1, 1), np.int64)
    counts[WORKS] = 1
    with Progress("counting", work) as progress:
        for children, moves, inner, (size, limbs, width, rows) in steps:
            above = np.zeros((size, limbs, rows), np.int64)
            per_state = len(moves) * counts.shape[2]
            batch = max(1, int(_WORK_PER_CALL / per_state))
            for first in range(WORKS, size, batch):
                end = min(first + batch, size)
                _gather(above, counts, children, moves, width, inner, first, end, bits)
                progress.advance((end - first) * per_state)
            # No count exceeds that of all histories, so its empty limbs are empty everywhere.
            counts = above if limbs == 1 or above[WORKS, -1].any() else above[:, :-1].copy()
    return Counts(vectors, _join(counts[graph.start], bits), _join(counts[WORKS], bits))


def _extend(vectors: IntArray, adds: IntArray, budget: Budget) -> tuple[IntArray, IntArray]:
    """A group's distinct vectors with one more member, and where each fate moves each old one."""
    budget.require(32 * vectors.size * len(adds))
    sums = (adds[:, None] + vectors).reshape(-1, vectors.shape[1])
    base = int(sums.max()) + 1
    if sums.shape[1] == 1 and len(vectors) + 1 == base:
        return np.arange(base, dtype=np.int64)[:, None], sums.reshape(len(adds), -1)
    if base ** sums.shape[1] < 2**62:
        # The default integer has 32 bits in NumPy 1 on Windows.
        keys = sums @ base ** np.arange(sums.shape[1], dtype=np.int64)
        _, first, moves = np.unique(keys, return_index=True, return_inverse=True)
        return sums[first], moves.reshape(len(adds), -1)
    distinct, moves = np.unique(sums, axis=0, return_inverse=True)
    return distinct, moves.reshape(len(adds), -1)


@kernel
def _gather(
    above: IntArray,
    below: IntArray,
    children: IntArray,
    moves: IntArray,
    width: int,
    inner: int,
    first: int,
    end: int,
    bits: int,
) -> None:
    """Sum the children's polynomials, each moved by its fate, into above[first:end].

    Both are (states, limbs, rows). A row is (outer, vector, inner), and `moves` (fates, vectors)
    takes a vector to one of `width` new ones. Every limb ends below 2**bits.
    """
    old_width = moves.shape[1]
    outer = below.shape[2] // (old_width * inner)
    for state in range(first, end):
        for fate in range(len(moves)):
            child = children[state - OUTCOMES, fate] if state >= OUTCOMES else WORKS
            if child < WORKS:
                continue
            for limb in range(below.shape[1]):
                source, target = below[child, limb], above[state, limb]
                for block in range(outer):
                    if inner == 1:
                        for vector in range(old_width):
                            target[block * width + moves[fate, vector]] += source[
                                block * old_width + vector
                            ]
                        continue
                    for vector in range(old_width):
                        start = max((block * old_width + vector) * inner, 0)
                        moved = max((block * width + moves[fate, vector]) * inner, 0)
                        for i in range(inner):
                            target[moved + i] += source[start + i]
        for limb in range(above.shape[1] - 1):
            for row in range(above.shape[2]):
                above[state, limb + 1, row] += above[state, limb, row] >> bits
                above[state, limb, row] &= (1 << bits) - 1


def _join(limbs: IntArray, bits: int) -> IntArray | ObjectArray:
    """Whole numbers from their limbs: machine integers while a float holds them exactly."""
    if len(limbs) == 1 and limbs.max() < 2**53:
        return np.array(limbs[0])
    total = np.zeros(limbs.shape[1], object)
    for limb in limbs[::-1]:
        total = (total << bits) + limb.astype(object)
    return total
