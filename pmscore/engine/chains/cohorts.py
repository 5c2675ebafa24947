"""Like units that fail on their own, counted by how many of each age still work.

A cohort holds those that were new at the same time. With b cohorts, n units have C(b + n, n)
states. They are numbered so that a further cohort only adds states at the end.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.kernel import expect, kernel


class _Moves(NamedTuple):
    """Ways from state to state, by source. A way's chance is a product of table entries."""

    source: IntArray
    target: IntArray
    entries: IntArray  # (ways, factors)


class Cohorts:
    """`size` units, in at most `most` cohorts. A unit with several modes is always alone."""

    def __init__(self, size: int, modes: int, most: int) -> None:
        self.size, self.modes, self.most = size, modes, most

    def states(self, cohorts: int) -> int:
        return math.comb(cohorts + self.size, self.size) + self.modes - 1

    @property
    def ways(self) -> int:
        """Each cohort's units split in two, so they are the states of twice the cohorts."""
        return self.states(2 * self.most) + self.most * self.modes

    @property
    def nbytes(self) -> int:
        return 24 * self.ways * (2 + min(self.size, self.most))

    @cached_property
    def _binomials(self) -> IntArray:
        """C(s + j, s), for a cohort s from 1 and a number j of units."""
        table = np.ones((self.most + 1, self.size + 1), np.int64)
        for cohort in range(1, self.most + 1):
            table[cohort] = table[cohort - 1].cumsum()
        return table

    def _number(self, cohort: IntArray, count: IntArray, failed: IntArray) -> IntArray:
        """The colex rank of the sorted list of each unit's cohort, where a failed unit has 0."""
        end = failed[:, None] + count.cumsum(axis=1)
        ranks = self._binomials[cohort, end] - self._binomials[cohort, end - count]
        return np.asarray(ranks.sum(axis=1))

    @cached_property
    def _members(self) -> tuple[IntArray, IntArray]:
        """For each state, its cohorts in ascending order and their counts, padded with 0."""
        cohort, count = np.zeros((2, 1, min(self.size, self.most)), np.int64)
        found = [(cohort, count)]
        for place in range(cohort.shape[1]):
            last, left = cohort.max(axis=1), self.size - count.sum(axis=1)
            row, choice = _spread((self.most - last) * left)
            cohort, count = cohort[row], count[row]
            cohort[:, place] = last[row] + 1 + choice // left[row]
            count[:, place] = 1 + choice % left[row]
            found.append((cohort, count))
        cohort, count = (np.concatenate(part) for part in zip(*found, strict=True))
        order = np.argsort(self._number(cohort, count, self.size - count.sum(axis=1)))
        return cohort[order], count[order]

    @cached_property
    def levels(self) -> IntArray:
        """For each state, how many have failed, or 1 + the mode."""
        if self.modes > 1:
            return np.append(np.arange(1, self.modes + 1), np.zeros(self.most, np.int64))
        return np.asarray(self.size - self._members[1].sum(axis=1))

    @cached_property
    def _failures(self) -> _Moves:
        """Entries are those of `_table`, whose first is 1."""
        if self.modes > 1:
            failed = np.arange(self.modes)
            cohort, way = np.divmod(np.arange(self.most * (self.modes + 1)), self.modes + 1)
            alive = self.modes + cohort
            target = np.where(way < self.modes, way, alive)
            entries = np.append(0 * failed, 1 + np.arange(len(way)))[:, None]
            return _Moves(np.append(failed, alive), np.append(failed, target), entries)
        cohort, count = self._members
        source: IntArray = np.arange(len(count))
        left = count
        for place in range(count.shape[1]):
            row, survivors = _spread(left[:, place] + 1)
            source, left = source[row], left[row]
            left[:, place] = survivors
        cohort, count = cohort[source], count[source]
        places = ((cohort - 1) * (self.size + 1) + count) * (self.size + 1) + left + 1
        after = self._number(cohort, left, self.size - left.sum(axis=1))
        return _Moves(source, after, np.where(count > 0, places, 0))

    def _table(self, steps: FloatArray) -> FloatArray:
        """By case: 1, then for each cohort the chance that so many of so many survive."""
        steps = np.ascontiguousarray(steps.T)
        if self.modes == 1:
            expect(steps.size * self.size**2 / 4)
            return _survivors(steps, self.size)
        return np.hstack([np.ones((len(steps), 1)), steps.reshape(len(steps), -1)])

    def aged(self, x: FloatArray, axis: int, steps: FloatArray) -> FloatArray:
        """Mass (cases, ...) after failures along an axis, by steps (modes + 1, cohorts, cases)."""
        if not steps[:-1].any() and (steps[-1] == 1).all():
            return x
        ways = int(np.searchsorted(self._failures.source, x.shape[axis]))
        moves = _Moves(*(array[:ways] for array in self._failures))
        return _moved(x, axis, moves, self._table(steps), x.shape[axis])

    def renewed(self, x: FloatArray, axis: int) -> FloatArray:
        """All are new, so there is one cohort."""
        n = x.shape[axis]
        new = np.full(n, self.states(1) - 1)
        moves = _Moves(np.arange(n), new, np.zeros((n, 0), np.int64))
        return _moved(x, axis, moves, np.ones((len(x), 1)), self.states(1))

    def inspected(self, x: FloatArray, axis: int, cohorts: int) -> FloatArray:
        """The failed ones are replaced, and make the last of so many cohorts."""
        n = x.shape[axis]
        levels = self.levels[:n]
        if self.modes > 1:
            target = np.where(levels > 0, n, np.arange(n))
        else:
            newest = self._binomials[cohorts]
            target = self._survivors_first[:n] + newest[self.size] - newest[self.size - levels]
        moves = _Moves(np.arange(n), target, np.zeros((n, 0), np.int64))
        return _moved(x, axis, moves, np.ones((len(x), 1)), self.states(cohorts))

    @cached_property
    def _survivors_first(self) -> IntArray:
        return self._number(*self._members, 0 * self.levels)


def _spread(sizes: IntArray) -> tuple[IntArray, IntArray]:
    """Each row so many times, with a count from 0 beside it."""
    row = np.arange(len(sizes)).repeat(sizes)
    return row, np.arange(len(row)) - (sizes.cumsum() - sizes)[row]


def _moved(x: FloatArray, axis: int, moves: _Moves, table: FloatArray, states: int) -> FloatArray:
    before, after = x.shape[:axis], x.shape[axis + 1 :]
    shape = len(x), math.prod(before[1:]), x.shape[axis], math.prod(after)
    expect(len(moves.source) * math.prod(before) * math.prod(after))
    moved = _transfer(np.ascontiguousarray(x).reshape(shape), *moves, table, states)
    return moved.reshape(*before, states, *after)


@kernel
def _survivors(steps: FloatArray, size: int) -> FloatArray:
    """From (cases, cohorts, 2), by Pascal's rule, which has no coefficient to overflow."""
    side = size + 1
    table = np.zeros((len(steps), 1 + steps.shape[1] * side * side))
    for case in range(len(steps)):
        table[case, 0] = 1.0
        for cohort in range(steps.shape[1]):
            fail, survive = steps[case, cohort, 0], steps[case, cohort, 1]
            row = 1 + cohort * side * side
            table[case, row] = 1.0
            for count in range(size):
                for left in range(count + 1):
                    table[case, row + side + left] += fail * table[case, row + left]
                    table[case, row + side + left + 1] += survive * table[case, row + left]
                row += side
    return table


@kernel
def _transfer(
    x: FloatArray,
    source: IntArray,
    target: IntArray,
    entries: IntArray,
    table: FloatArray,
    states: int,
) -> FloatArray:
    """Move mass (cases, before, states, after) along its third axis."""
    y = np.zeros((x.shape[0], x.shape[1], states, x.shape[3]))
    for case in range(len(x)):
        for way in range(len(source)):
            chance = 1.0
            for factor in range(entries.shape[1]):
                chance *= table[case, entries[way, factor]]
            if chance:
                old, new = source[way], target[way]
                for i in range(x.shape[1]):
                    for j in range(x.shape[3]):
                        y[case, i, new, j] += chance * x[case, i, old, j]
    return y
