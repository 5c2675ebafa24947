"""Bounds on one subsystem, in rounds that each take some times the work of the last.

The order of the units can change the gap a hundredfold, so several orders race through the early
rounds. A round refines whichever causes the gap: the diagrams, the sweep over them, or both.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.ordering import candidate_orders
from pmscore.engine.pruning.compiler import Fineness
from pmscore.engine.pruning.effort import Effort, Swollen
from pmscore.engine.pruning.enclosure import UNKNOWN
from pmscore.engine.pruning.runner import Runner, Task
from pmscore.engine.structure.circuit import Subsystem

FIRST_THRESHOLD, FIRST_FOCUSED = 1e-7, 1e-3  # of a guess at the answer
FIRST_WIDTH = 128
# Pairs in a build, at first and later. Past that, the work goes to the gates that matter most.
PLAIN_PAIRS = 5e5, 4e6
# Where events are shared, the guess can be far too low, and so the first threshold far too fine.
_FIRST_PAIRS, _COARSENING = 1.5e6, 0.6
_WIDEST = 2**30
_GROWTH, _LEAST_GROWTH, _MOST_GROWTH = 4.0, 1.3, 8.0
_MOST_REFINEMENT = 100.0  # of the threshold, in a round
_RACE = 0.1  # of the work allowed: the most that a round of the race may take


class Start(NamedTuple):
    """Where a race ended, from which one for like chances may begin."""

    order: list[int]
    fineness: Fineness
    width: int


class Tightening:
    """For chances that end at their one stop. `best` is always sound."""

    def __init__(
        self, part: Subsystem, chances: Chances, budget: Budget, start: Start | None = None
    ) -> None:
        self._task, self._start = Task(part, chances, budget), start
        self._runners: list[Runner] = []
        self.fineness, self._width = Fineness(0, FIRST_WIDTH), FIRST_WIDTH
        self._refinement = _MOST_REFINEMENT
        self._can_refine = self._can_widen = True
        self.best = UNKNOWN
        self.finished = False  # no further round would help

    @property
    def spent(self) -> float:
        return self._task.spent

    @property
    def start(self) -> Start | None:
        if not self._runners:
            return self._start
        return Start(self._runners[0].order, self.fineness, self._width)

    def round(self, enough: float, allowed: float) -> None:
        """Narrow the gap, within so much work. One of `enough` times the answer needs no more."""
        try:
            if self._runners:
                self._next_round(enough, allowed)
            else:
                self._first_round(enough, allowed)
        except Swollen:
            threshold, width, focused = self.fineness
            threshold = threshold**_COARSENING if focused else FIRST_FOCUSED * self._task.guess
            self.fineness = Fineness(threshold, width, True)
            self._runners, self._start, self._refinement = [], None, _MOST_REFINEMENT

    def _first_round(self, enough: float, allowed: float) -> None:
        part = self._task.part
        orders = candidate_orders(part) if part.units else iter([[]])
        if self._start:
            orders, self.fineness = iter([self._start.order]), self._start.fineness
            self._width = max(self._start.width // int(_GROWTH), FIRST_WIDTH)
        elif not self.fineness.focused:
            self.fineness = Fineness(FIRST_THRESHOLD * self._task.guess, FIRST_WIDTH)
        runners = (Runner(self._task, order) for order in orders)
        self.finished = not self._race(runners, enough, allowed, build=True, halve=True)

    def _next_round(self, enough: float, allowed: float) -> None:
        leader = self._runners[0]
        error, gap, target = leader.error, leader.swept.gap, enough * self.best.fails
        if 2 * _GROWTH * (leader.built + leader.sweeping) > _RACE * allowed:
            del self._runners[1:]
        worth = gap / 16 if self._can_widen and leader.built > leader.sweeping / 2 else 0
        refine = self._can_refine and error > max(worth, target / 4)
        widen = self._can_widen and gap > max(error / (4 if refine else 30), target / 4)
        # The last round that there is room for takes all of it.
        room = 0.8 * allowed - leader.sweeping * (not widen)
        growth = room / max(leader.built * refine + leader.sweeping * widen, 1e-9)
        growth = _GROWTH if growth > 3 * _GROWTH else min(growth, _MOST_GROWTH)
        if growth < _LEAST_GROWTH or not (refine or widen):
            self.finished = True
            return
        before, pairs = self.fineness, leader.pairs
        refinement = self._refinement ** math.log(growth, _GROWTH)
        if refine:
            width = min(math.ceil(before.width * growth), _WIDEST)
            self.fineness = before._replace(threshold=before.threshold / refinement, width=width)
        if widen:
            self._width = math.ceil(self._width * growth)
        halve = widen or pairs > PLAIN_PAIRS[0] / 10
        if not self._race(iter(self._runners), enough, allowed, build=refine, halve=halve):
            self.fineness, self._can_refine, self.finished = before, False, not refine
        elif refine:
            grown = math.log(max(leader.pairs / max(pairs, 1), 1.01), _GROWTH)
            self._refinement = min(max(refinement ** (1 / max(grown, 0.2)), 2), _MOST_REFINEMENT)
            # With a network too wide to sweep, finer settings end by changing nothing.
            self._can_refine = before.width < _WIDEST or before.threshold > 1e-30 * self.best.gap
        self._can_widen = self._width < self._runners[0].widest

    def _race(
        self, runners: Iterator[Runner], enough: float, allowed: float, *, build: bool, halve: bool
    ) -> bool:
        """Run each at the present settings, and keep the better. False if none could finish."""
        done: list[Runner] = []
        start = self.spent
        for runner in runners:
            with suppress(TooCostly, OverBudget):
                if build:
                    self._build(runner, done, allowed - (self.spent - start))
                self.best = self.best.narrowed(runner.run(self._width))
                done.append(runner)
            if self.best.gap <= enough * self.best.fails or self.spent - start > _RACE * allowed:
                break
        done.sort(key=lambda r: (r.swept.gap + r.error / 100) * (r.built + r.sweeping))
        self._runners = done[: -(-len(done) // 2) if halve else None] or self._runners[:1]
        return bool(done)

    def _build(self, runner: Runner, done: list[Runner], allowed: float) -> None:
        if done:  # once one has finished, another that takes far longer is of no use
            effort = Effort(min(3 * done[0].built + 0.01, allowed))
        elif self.fineness.focused:
            # With no bounds yet, coarser ones are better than none.
            coarser = not self._runners and not self._start and 0 < self.fineness.threshold < 0.1
            effort = Effort(allowed, _FIRST_PAIRS if coarser else math.inf)
        else:
            effort = Effort(allowed, PLAIN_PAIRS[bool(self._runners or self._start)])
        runner.build(self.fineness, effort, sum(r.nbytes for r in {*self._runners, *done}))
