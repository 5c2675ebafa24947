"""No one order suits every structure, so several run side by side, and the first to finish wins.

Work is counted in nodes and never timed, so that the same mission always gets the same order.
"""

from __future__ import annotations

import math

from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.diagrams.attempt import Attempt

_FIRST_LAP, _LAST_LAP = 15_000, 4_000_000
_LAP_GROWTH = 4
_SIFTERS = 2
_SIFTERS_LEAD = 4  # how much more work they get: they win less often, but by far more
_FIRST_SIFT = 4000
_SWELLING = 4  # how many times its size in work a table gets, before it is sifted again
_VISITS_PER_NODE = 10  # sifting visits so many nodes in the time that it takes to make one
_LONGEST_SIFT = 1e8  # visits
USUAL_NODES = 12e6
# With that limit on the nodes, so that a refusal comes in seconds: all the work, and its sifting.
_ALL_WORK, _ALL_SIFTING = 2e7, 6e6
_OVERTIME, _NEARLY = 4, 0.95  # times as much again, once some order has done this share


class _Effort:
    """What one race may still spend."""

    def __init__(self, max_nodes: float) -> None:
        self.max_nodes, self._overtime = max_nodes, _OVERTIME
        leeway = max(max_nodes / USUAL_NODES, 1)
        self._work, self._sifting = _ALL_WORK * leeway, _ALL_SIFTING * leeway

    def fits(self, attempt: Attempt, pause: float) -> bool:
        diagrams = attempt.diagrams
        before = diagrams.work + diagrams.frontier_work
        done = attempt.fits(self.max_nodes, min(pause, diagrams.work + self._work))
        self._work -= diagrams.work + diagrams.frontier_work - before
        if not done and self._overtime and attempt.share_done >= _NEARLY:
            self._work += self._overtime * _ALL_WORK
            self._sifting += self._overtime * _ALL_SIFTING
            self._overtime = 0
            return self.fits(attempt, pause)
        if not done and self._work <= 1:
            raise TooCostly
        return done

    def reorder(self, attempt: Attempt) -> float:
        visits = attempt.reorder(min(_LONGEST_SIFT, _VISITS_PER_NODE * self._sifting / 2))
        work = visits / _VISITS_PER_NODE
        self._work, self._sifting = self._work - work, self._sifting - work
        return work


class Sifter:
    """An attempt that reorders its diagrams whenever they swell."""

    def __init__(self, attempt: Attempt, effort: _Effort) -> None:
        self.attempt, self._effort = attempt, effort
        self._sifting = 0.0
        self._interval = self._due = float(_FIRST_SIFT)

    def fits(self, max_work: float) -> bool:
        attempt, diagrams = self.attempt, self.attempt.diagrams
        while not self._effort.fits(attempt, self._due):
            if diagrams.count > self._effort.max_nodes:
                raise TooCostly
            if diagrams.work + self._sifting > max_work:
                return False
            try:
                self._sifting += self._effort.reorder(attempt)
            except OverBudget:  # there may still be room to finish as it is
                self._interval = math.inf
            self._interval = max(1.3 * self._interval, _SWELLING * diagrams.count)
            self._due = diagrams.work + self._interval
        return True


def race(runners: list[Attempt], max_nodes: float, reordering: bool) -> Attempt:
    """After each lap, those that got furthest go on, and get more work.

    With `reordering`, the leaders of the first lap also start again as sifters.
    """
    allowed = _FIRST_LAP * (1 if reordering else 8)
    sifters: list[Sifter] = []
    effort = _Effort(max_nodes)
    while len(runners) + reordering > 1 and allowed < min(_LAST_LAP, max_nodes):
        for runner in runners:
            if effort.fits(runner, allowed):
                return runner
        runners.sort(key=lambda runner: -runner.share_done)
        if reordering and not sifters:
            leaders = runners[:_SIFTERS]
            sifters = [Sifter(Attempt(one.part, one.order, one.budget), effort) for one in leaders]
        else:
            for sifter in sifters:
                if sifter.fits(_SIFTERS_LEAD * allowed):
                    return sifter.attempt
            sifters.sort(key=lambda one: (-one.attempt.share_done, one.attempt.diagrams.count))
        del runners[(len(runners) + 2) // 3 :]
        allowed *= _LAP_GROWTH
    if sifters and sifters[0].attempt.share_done >= runners[0].share_done:
        del runners[:], sifters[1:]
        sifters[0].fits(math.inf)
        return sifters[0].attempt
    del runners[1:], sifters[:]
    if not effort.fits(runners[0], math.inf):
        raise TooCostly
    return runners[0]
