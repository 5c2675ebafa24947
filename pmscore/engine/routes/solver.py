"""A mission as independent subsystems, each with its route."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import OverBudget
from pmscore.engine.chances import Chances, Effect, both
from pmscore.engine.routes.effects import all_but_each, careful_effects
from pmscore.engine.routes.route import Chooser, Route, blaming

T = TypeVar("T")


class Alike(NamedTuple):
    """A class of interchangeable units in one route."""

    route: int
    first: int
    size: int


class Solver:
    """Routes that were planned for a longer mission may not fit where its own would.

    `afresh` then gives the solver of the mission up to a phase, and of no more.
    """

    def __init__(
        self, routes: Iterable[Route], afresh: Callable[[int], Solver] | None = None
    ) -> None:
        self.routes = [route for route in routes if route.part.clauses]
        self._afresh = afresh

    def _somehow(self, solve: Callable[[Solver, Chances], T], chances: Chances) -> T:
        try:
            return solve(self, chances)
        except OverBudget:
            if self._afresh is None or (fresh := self._afresh(int(chances.stops[-1]))) is self:
                raise
        return solve(fresh, chances)

    @cached_property
    def classes(self) -> dict[int, Alike]:
        """The class of each unit that is counted together with others."""
        leaves = [leaf for route in self.routes for leaf in route.parts or [route]]
        return {
            unit: Alike(index, units[0], len(units))
            for index, leaf in enumerate(leaves)
            for units in leaf.classes
            for unit in units
            if len(units) > 1
        }

    def outcomes(self, chances: Chances) -> FloatArray:
        """(3, stops, cases): failed before the stop's phase, lost in it by the stop, or working."""
        return self._somehow(_outcomes, chances)

    def effects(self, planner: Chooser, chances: Chances) -> dict[int, Effect]:
        """For one case at one stop, the effect of each unit that some clause has used by then."""
        return self._somehow(partial(_effects, planner=planner), chances)


def _outcomes(solver: Solver, chances: Chances) -> FloatArray:
    parts = (route.outcomes(chances) for route in solver.routes)
    return reduce(both, parts, certain_success(chances))


def _effects(solver: Solver, chances: Chances, planner: Chooser) -> dict[int, Effect]:
    chances = chances.ending_at_stop()
    alone = len(solver.routes) == 1
    success = certain_success(chances)
    outcomes = [success if alone else route.outcomes(chances) for route in solver.routes]
    effects = {}
    for route, others in zip(solver.routes, all_but_each(outcomes, success), strict=False):
        elsewhere = others[:2].sum()
        with blaming(route.part):
            for unit, effect in careful_effects(planner, route, chances, others[2, 0]).items():
                effects[unit] = effect._replace(spared=effect.spared + elsewhere)
    return effects


def certain_success(chances: Chances) -> FloatArray:
    outcomes = np.zeros((3, len(chances.stops), chances.cases))
    outcomes[2] = 1
    return outcomes
