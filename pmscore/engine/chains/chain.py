"""The Markov chain of a subsystem's groups, through all its phases. It knows no rates."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, Inexact, TooCostly
from pmscore.engine.chains import moves
from pmscore.engine.chains.banks import Layout
from pmscore.engine.chains.rules import Rulebook
from pmscore.engine.chains.space import Search, Space

Change = tuple[int, tuple[int, ...], int]  # from a setting, restoring some banks, to a setting
_USUAL_WIDTH = 20  # of a state; a move between wider ones costs more to find
_BEFORE = -1  # the setting before the mission


class WornSpare(Inexact):
    """A unit's age would depend on how long it has waited, which no state holds."""


class Chain:
    """Each setting has a space of working states, and each change of phase links two of them.

    `failed[setting]` is (steady states, banks), as in a state. A phase is entered through
    `links[phase]`, which gives a state of its space for each steady state of the one before.
    """

    def __init__(self, layout: Layout, budget: Budget, max_moves: float = math.inf) -> None:
        self.layout, self.book = layout, Rulebook(layout)
        self._budget, self._max_moves = budget, max_moves
        self._check_habits()
        self._ageing = {
            int(self.book.banks[i, moves.CHANNEL]) + moves.WAITING: bank.unit
            for i, bank in enumerate(layout.banks)
            if bank.habit.timed and bank.habit.rests
        }
        restored: dict[int, list[int]] = {}
        for index, bank in enumerate(layout.banks):
            for phase in bank.habit.renewed | bank.habit.inspected:
                restored.setdefault(phase, []).append(index)
        changes = [
            (layout.setting_of[p - 1] if p else _BEFORE, tuple(restored.get(p - 1, ())), setting)
            for p, setting in enumerate(layout.setting_of)
        ]
        searches: list[Search] = []
        check = partial(self._check, searches)
        searches += [Search(self.book.rules(setting), check) for setting in layout.settings]
        links = self._connect(searches, list(dict.fromkeys(changes)))
        self.spaces: list[Space] = []
        self.failed: list[IntArray] = []
        while searches:
            space, states, number = searches.pop(0).finished()
            for change in links:
                if change[2] == len(self.spaces):
                    links[change] = number[links[change]]
            self.spaces.append(space)
            self.failed.append(states[:, : len(layout.banks)])
        self.links = [links[change] for change in changes]
        self.nbytes = sum(space.nbytes for space in self.spaces)
        self.nbytes += sum(array.nbytes for array in (*self.failed, *links.values()))

    def _check_habits(self) -> None:
        for bank in self.layout.banks:
            if bank.habit.repaired and bank.habit.timed_repair:
                raise Inexact("its time to repair is not exponential", bank.unit)
            if bank.habit.repaired and bank.habit.timed:
                raise Inexact("it is repaired, and its lifetime is not exponential", bank.unit)

    def _check(self, searches: list[Search], found: IntArray) -> None:
        if self._ageing and (waits := set(np.unique(found[:, 1]).tolist()) & set(self._ageing)):
            raise WornSpare(
                "it waits as a spare, and its lifetime is not exponential", self._ageing[min(waits)]
            )
        self._budget.require(2 * sum(search.nbytes for search in searches))
        made = sum(search.found.counts[moves.MOVES] for search in searches)
        if made * max(1, self.book.width / _USUAL_WIDTH) > self._max_moves:
            raise TooCostly

    def _connect(self, searches: list[Search], changes: list[Change]) -> dict[Change, IntArray]:
        """Follow each change from the states that it has not yet seen, until there are none."""
        start = np.zeros((1, self.book.width), np.int32)
        start[0, : len(self.layout.banks)] = [bank.habit.broken for bank in self.layout.banks]
        links: dict[Change, IntArray] = {change: np.zeros(0, np.int64) for change in changes}
        links[changes[0]] = searches[changes[0][2]].enter(self._entering(start, ()))
        seen = dict.fromkeys(changes[1:], 0)
        while any(len(searches[change[0]]) > n for change, n in seen.items()):
            for change, n in seen.items():
                source, restored, target = change
                seen[change] = len(searches[source])
                if seen[change] > n:
                    states = searches[source].found.states[searches[source].steady(n)]
                    numbers = searches[target].enter(self._entering(states, restored))
                    links[change] = np.concatenate([links[change], numbers])
        return links

    def _entering(self, states: IntArray, restored: tuple[int, ...]) -> IntArray:
        """The states as the next phase starts: renewed, and with its demands to be tried."""
        states[:, list(restored)] = 0
        for index, bank in enumerate(self.layout.banks):
            if bank.habit.demands:
                alive = np.maximum(len(bank.strings) - states[:, index], 0)
                states[:, self.book.banks[index, moves.TRIED]], states[:, -1] = alive, 1
        return states
