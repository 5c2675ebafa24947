"""Work, counted in seconds of a typical machine. Unlike the clock, it is the same in every run."""

from __future__ import annotations

import math

from pmscore.engine.budget import TooCostly
from pmscore.progress import check_time

JOIN, PAIR = 3e-5, 3e-7  # a product of two diagrams, and each pair of nodes in it
STEP, STATE = 1.5e-4, 4e-7  # a layer of a sweep, and each state of a network's
EDGE, COLUMN = 2.5e-8, 4e-9  # an edge of the sweep across components, and each phase in it


class Swollen(Exception):  # noqa: N818 - a signal between rounds, not a fault
    """Products have made more pairs than they were allowed."""


class Effort:
    """Raises TooCostly past its `limit`, and OutOfTime past the time limit."""

    def __init__(self, limit: float = math.inf, most_pairs: float = math.inf) -> None:
        self.spent, self.pairs = 0.0, 0
        self._limit, self._most_pairs = limit, most_pairs

    def foresee_pairs(self, pairs: float) -> None:
        if self.pairs + pairs > self._most_pairs:
            raise Swollen
        self.foresee(PAIR * pairs)

    def spend_on_pairs(self, pairs: int) -> None:
        self.pairs += pairs
        self.spend(JOIN + PAIR * pairs)

    def foresee(self, work: float) -> None:
        check_time()
        if self.spent + work > self._limit:
            raise TooCostly

    def spend(self, work: float) -> None:
        self.spent += work
        self.foresee(0)
