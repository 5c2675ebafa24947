"""Bounds on a mission: each subsystem by an exact route where that is cheap, or by pruning."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import reduce

from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.compiler import size_up
from pmscore.engine.diagrams.layers import EARLIER, LOST, WORKS
from pmscore.engine.pruning.enclosure import CERTAIN_SUCCESS, UNKNOWN, Enclosure
from pmscore.engine.pruning.tightening import Start, Tightening
from pmscore.engine.routes.across_components import EDGE_WORK, AcrossComponents
from pmscore.engine.routes.planner import Planner
from pmscore.engine.routes.route import Route
from pmscore.engine.structure.circuit import Circuit, Subsystem, Vote
from pmscore.engine.structure.splitting import split
from pmscore.progress import OutOfTime, time_left, time_limit

CHEAP = 0.3  # seconds of a typical machine
_STEPS_A_SECOND = 2e9
_PATIENCE = 30_000  # nodes of exact diagrams, to see whether a subsystem is cheap
_MORE_PATIENCE = ((0.5, 1e6), (4, 1e7))  # once pruning has taken so many seconds
_FAILURES = OverBudget, TooCostly, OutOfTime, MemoryError
_MEASURABLE = 0.2  # less work says more of Numba's loading than of this machine's speed

Enough = Callable[[Enclosure], float]


def seconds_of(route: Route) -> float:
    """About how long an answer takes. A sweep across components counts its work in edges."""
    edges = sum(r.work for r in route.family() if isinstance(r, AcrossComponents))
    return (route.work + EDGE_WORK * edges) / _STEPS_A_SECOND


def has_networks(circuit: Circuit) -> bool:
    return not all(isinstance(gate, Vote) for gate in list(circuit.gates.values()))


class _Part:
    """A subsystem, with what is known of it at the present stop."""

    def __init__(self, part: Subsystem, planner: Planner) -> None:
        self.part, self._planner = part, planner
        self.route: Route | None = None
        self.routes: set[Route] = set()  # all that were used
        self._planned = False
        self._to_plan: list[tuple[float, float]] = []
        self._start: Start | None = None
        self._tightening: Tightening | None = None
        self.best, self.finished = UNKNOWN, False

    def begin(self, chances: Chances) -> None:
        """Solve it if that is cheap, or if it has spares or maintenance, which nothing prunes."""
        self._chances, self.best, self.finished = chances, UNKNOWN, False
        self._start = self._tightening.start if self._tightening else None
        self._tightening = None
        if self.part.features:
            self.route = self.route or self._planner.route(self.part)
            self._solve(self.route)
            return
        if not self._planned:
            self._planned = True
            with suppress(*_FAILURES), time_limit(time_left() / 2):
                self.route = self._planner.route(self.part, _PATIENCE)
            if self.route is None and not has_networks(self.part.circuit):
                self._to_plan = list(_MORE_PATIENCE)
        if self.route and seconds_of(self.route) <= CHEAP:
            self._try(self.route, time_left() / 2)

    def _try(self, route: Route, seconds: float) -> None:
        try:
            with time_limit(seconds):
                self._solve(route)
        except _FAILURES:
            self.route = None

    def _solve(self, route: Route) -> None:
        self.routes.add(route)
        outcomes = route.outcomes(self._chances)[:, 0, 0].tolist()
        self.best = Enclosure(outcomes[EARLIER] + outcomes[LOST], 0.0, outcomes[WORKS])
        self.finished = True

    @property
    def spent(self) -> float:
        return self._tightening.spent if self._tightening else 0.0

    def prune(self, enough: float, allowed: float) -> None:
        try:
            self._tightening = tightening = self._tightening or Tightening(
                self.part, self._chances.ending_at_stop(), self._planner.budget, self._start
            )
            try:
                tightening.round(enough, allowed)
            finally:
                self.best, self.finished = tightening.best, tightening.finished
        except (OutOfTime, MemoryError):
            self.finished = True

    def try_exactly(self, allowed: float) -> None:
        """Once pruning has cost a fair part of what an exact route would, that gets one try."""
        # Where it is the diagrams that swell, the planner may know a better way to build them.
        swollen = self._tightening and self._tightening.fineness.focused
        if swollen and self._to_plan and (self.finished or self.spent > self._to_plan[0][0]):
            patience = self._to_plan.pop(0)[1]
            with suppress(*_FAILURES), time_limit(time_left() / 4):
                self.route, self._to_plan = self._planner.route(self.part, patience), []
        if route := self.route:
            # Pruning comes to the same states as a sweep across components, so that can wait.
            due = self.spent * (1 if isinstance(route, AcrossComponents) else 4)
            if seconds_of(route) < (allowed if self.finished else min(due, allowed)):
                self._try(route, 0.7 * time_left())


class Enclosing:
    """For stops in one phase. Use it in a `with`, which releases what its routes have kept."""

    def __init__(self, planner: Planner, last: int) -> None:
        mission = planner.until(last)
        size_up(mission)
        self._budget = planner.budget
        self._parts = [_Part(part, planner) for part in split(mission) if part.clauses]
        self._slowness = 1.0  # this machine's seconds, for one of a typical machine

    def __enter__(self) -> Enclosing:
        return self

    def __exit__(self, *_: object) -> None:
        routes = {r for part in self._parts for route in part.routes for r in route.family()}
        self._budget.release(lambda owner: owner in routes)

    @property
    def best(self) -> Enclosure:
        return reduce(Enclosure.beside, (part.best for part in self._parts), CERTAIN_SUCCESS)

    @property
    def spent(self) -> float:
        """The work of pruning at the present stop."""
        return sum(part.spent for part in self._parts)

    @property
    def loosest(self) -> Subsystem:
        return max(self._parts, key=lambda part: part.best.gap).part

    def begin(self, chances: Chances) -> None:
        """Turn to a stop. It raises whatever stops a subsystem with spares or maintenance."""
        for part in sorted(self._parts, key=lambda part: not part.part.features):
            part.begin(chances)

    def tighten(
        self, enough: Enough, most: float = math.inf, worth: Enough = lambda _: math.inf
    ) -> bool:
        """Whether the gap came to be `enough`, within the time limit and the `most` work.

        It also gives up once it has spent what the bounds so far are `worth`.
        """
        while (best := self.best).gap > (target := enough(best)):
            open_parts = [part for part in self._parts if not part.finished]
            loosest = max(open_parts, key=lambda part: part.best.gap, default=None)
            settled = sum(part.best.gap for part in self._parts if part.finished)
            allowed = min(most - self.spent, time_left() / self._slowness)
            if loosest is None or loosest.best.gap <= settled / 100:
                return False
            if allowed <= 0 or self.spent >= worth(best):
                return False
            rivals = sum(part.best.gap > loosest.best.gap / 10 for part in open_parts)
            share = target / len(open_parts) / (best.fails or 1)
            start, spent = time.monotonic(), loosest.spent
            loosest.prune(share, allowed / rivals)
            if (work := loosest.spent - spent) > _MEASURABLE:
                self._slowness = (time.monotonic() - start) / work
            if math.isinf(most) and (best := self.best).gap > enough(best):
                loosest.try_exactly(time_left() / self._slowness)
        return True
