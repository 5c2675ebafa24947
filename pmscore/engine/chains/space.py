"""The states that a chain can reach in one kind of phase."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.chains import moves
from pmscore.engine.chains.moves import DONE, MOVES, STATES, Found, Rules, explore, index
from pmscore.engine.kernel import expect

_WORK_PER_CALL = 2e8  # between returns to Python, where Ctrl-C is heard


class Space(NamedTuple):
    """Steady states come first, then those that last no time, each before any that it leads to.

    The number after the last stands for a lost mission.
    """

    steady: int
    first: IntArray  # each state's first move, and the end of the last
    moves: IntArray  # (target, channel, count)

    @property
    def nbytes(self) -> int:
        return self.first.nbytes + self.moves.nbytes


class Search:
    """A space as it grows. `check` is given each batch of new moves, and may refuse them."""

    def __init__(self, rules: Rules, check: Callable[[IntArray], None]) -> None:
        self.rules, self._check = rules, check
        self._most_moves = int(rules.banks[-1, moves.CHANNEL]) + 1
        width, none = len(rules.salt), np.zeros(0, np.int32)
        self.found = Found(
            none.reshape(0, width),
            none,
            np.zeros(1, np.int64),
            none.reshape(0, 3),
            none,
            np.zeros(3, np.int64),
        )

    def __len__(self) -> int:
        return int(self.found.counts[STATES])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.found)

    def steady(self, start: int = 0) -> IntArray:
        return start + np.flatnonzero(self.found.passing[start : len(self)] == moves.STEADY)

    def enter(self, states: IntArray) -> IntArray:
        """The numbers of some states, once they and all that they lead to have been added."""
        cost = self._most_moves * (len(self.rules.salt) + len(self.rules.inputs))
        most = max(1, int(_WORK_PER_CALL / cost))
        numbers = []
        while len(states) or self.found.counts[DONE] < len(self):
            batch, states = states[: 4 * most], states[4 * most :]
            self._make_room(len(batch))
            expect(len(self.found.states) * cost / 10)
            before = self.found.counts[MOVES]
            numbers.append(explore(self.rules, self.found, batch, most))
            self._check(self.found.moves[before : self.found.counts[MOVES]])
        return np.concatenate([np.zeros(0, np.int64), *numbers])

    def _make_room(self, entering: int) -> None:
        found = self.found
        if len(found.states) < (needed := len(self) + entering + 2 * self._most_moves):
            size = 1 << (2 * needed).bit_length() - 1
            table = np.zeros(2 * size, np.int32)
            index(found.states[: len(self)], table, self.rules.salt)
            states, passing = _grown(found.states, size), _grown(found.passing, size)
            found = Found(
                states, passing, _grown(found.first, size + 1), found.moves, table, found.counts
            )
        if len(found.moves) < (needed := int(found.counts[MOVES]) + 2 * self._most_moves):
            found = found._replace(moves=_grown(found.moves, 2 * needed + 256))
        self.found = found

    def finished(self) -> tuple[Space, IntArray, IntArray]:
        """The space, its steady states, and each state's number in it (the last, a lost one's)."""
        n, banks = len(self), self.rules.banks[:-1]
        states, first = self.found.states[:n], self.found.first[: n + 1]
        found, steady = self.found.moves[: first[-1]], self.steady()
        number = np.arange(n + 1)
        if len(steady) < n:
            passing = np.flatnonzero(self.found.passing[:n])
            rows = states[passing].astype(np.int64)
            were, tried = (
                rows[:, places[places >= 0]].sum(axis=1)
                for places in (banks[:, moves.WERE], banks[:, moves.TRIED])
            )
            # A demand leaves fewer to be tried, and a start leaves more failed or more running.
            keys = were, rows[:, : len(banks)].sum(axis=1), -tried * rows[:, -1]
            order = np.concatenate([steady, passing[np.lexsort(keys)]])
            number[order] = np.arange(n)
            sizes = np.diff(first)[order]
            first, old = np.append(0, sizes.cumsum()), first[order]
            found = found[np.arange(first[-1]) + (old - first[:-1]).repeat(sizes)]
        found = found.copy()
        found[:, 0] = number[found[:, 0]]
        return Space(len(steady), first.astype(np.int64), found), states[steady], number


def _grown(array: IntArray, length: int) -> IntArray:
    grown = np.zeros((length, *array.shape[1:]), array.dtype)
    grown[: len(array)] = array
    return grown
