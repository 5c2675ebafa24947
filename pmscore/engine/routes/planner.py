"""Picks a route for each independent subsystem, and solves the mission with them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Budget, OverBudget, TooCostly
from pmscore.engine.chances import Chances, Effect, both
from pmscore.engine.kernel import use_compiled
from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.routes.effects import all_but_each, careful_effects
from pmscore.engine.routes.route import Route, blaming
from pmscore.engine.routes.subsystems import Subsystems, least_cost
from pmscore.engine.structure.circuit import Clause, Subsystem
from pmscore.engine.structure.splitting import shared_candidates, split

SMALL_MISSION = 14  # units; up to here the interpreter is done before Numba could load
QUICK = 2e6  # inner steps of route 3: about a millisecond, so nothing else is worth trying
# In those steps, route 2's cost of compiling a gate's input, and of an edge and each phase in it.
_INPUT_WORK, EDGE_WORK, _PHASE_WORK = 2000, 60, 3
_TRIAL_SHARE = 0.25


def size_up(mission: Subsystem) -> None:
    """Turn to compiled kernels unless the mission is small."""
    if len(mission.units) > SMALL_MISSION:
        use_compiled()


class Planner:
    """Plans subsystems of one circuit, and remembers them."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._routes: dict[tuple[Clause, ...], Route] = {}

    def plan(self, mission: Subsystem) -> Solver:
        size_up(mission)
        routes = []
        for part in split(mission):
            if part.clauses not in self._routes:
                with blaming(part):
                    self._routes[part.clauses] = self.choose(part)
            routes.append(self._routes[part.clauses])
        return Solver(routes)

    def choose(self, part: Subsystem) -> Route:
        """Routes 3 and 4 know their cost. Route 2's is a guess, so it gets a short trial."""
        best: Route | None = self._across_phases(part)
        if best and best.work < QUICK:
            return best
        for shared in shared_candidates(part):
            route = self._subsystems(part, shared, best.work if best else math.inf)
            if route and (not best or route.work < best.work):
                best = route
            if best and best.parts and best.work < QUICK * len(best.parts):
                return best
        return self._across_components(part, best)

    def _across_phases(self, part: Subsystem, apart: frozenset[int] = frozenset()) -> Route | None:
        route = AcrossPhases(part, self.budget, apart)
        return route if self.budget.allows(route.memory) else None

    def _across_components(self, part: Subsystem, rival: Route | None) -> Route:
        if rival is None:
            return AcrossComponents(part, self.budget)
        gates = part.circuit.gates
        inputs = sum(len(gates[n].inputs) for n in part.circuit.below(part.nodes) if n in gates)
        spare = rival.work * _TRIAL_SHARE - _INPUT_WORK * inputs
        if spare <= 0:
            return rival
        try:
            edge_work = EDGE_WORK + _PHASE_WORK * len(part.by_phase)
            return AcrossComponents(part, self.budget, spare / edge_work)
        except (TooCostly, OverBudget):
            return rival

    def _subsystems(self, whole: Subsystem, shared: frozenset[int], most: float) -> Route | None:
        parts = split(whole, shared)
        if sum(not shared.issuperset(part.units) for part in parts) < 2:
            return None
        work, memory = least_cost(whole, shared, parts)
        if work > most or not self.budget.allows(memory):
            return None
        routes: list[Route] = []
        for part in parts:
            route = self._across_phases(part, shared)
            if not route and 2 * len(part.units) > len(whole.units):
                return None
            try:
                quick = route is not None and route.work < QUICK
                routes.append(route if route and quick else self._across_components(part, route))
            except OverBudget:
                return None
        route = Subsystems(whole, self.budget, shared, routes)
        return route if self.budget.allows(route.memory) else None


class Alike(NamedTuple):
    """A class of interchangeable units in one route."""

    route: int
    first: int
    size: int


class Solver:
    """A mission as independent subsystems, each with its route."""

    def __init__(self, routes: Iterable[Route]) -> None:
        self.routes = [route for route in routes if route.part.clauses]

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
        parts = (route.outcomes(chances) for route in self.routes)
        return reduce(both, parts, _certain_success(chances))

    def effects(self, chances: Chances) -> dict[int, Effect]:
        """For one case at one stop, the effect of each unit that some clause has used by then."""
        chances = chances.ending_at_stop()
        alone = len(self.routes) == 1
        success = _certain_success(chances)
        outcomes = [success if alone else route.outcomes(chances) for route in self.routes]
        effects = {}
        for route, others in zip(self.routes, all_but_each(outcomes, success), strict=False):
            elsewhere = others[:2].sum()
            with blaming(route.part):
                for unit, effect in careful_effects(route, chances, others[2, 0]).items():
                    effects[unit] = effect._replace(spared=effect.spared + elsewhere)
        return effects


def _certain_success(chances: Chances) -> FloatArray:
    outcomes = np.zeros((3, len(chances.stops), chances.cases))
    outcomes[2] = 1
    return outcomes
