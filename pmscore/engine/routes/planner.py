"""Picks a route for each independent subsystem of a mission, and keeps the current plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from pmscore.engine.budget import Budget, Inexact, OverBudget, TooCostly
from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.across_network import AcrossNetwork
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.routes.across_states import AcrossStates
from pmscore.engine.routes.convolution import Convolution
from pmscore.engine.routes.lives import Lives
from pmscore.engine.routes.modules import Modules
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.routes.solver import Solver
from pmscore.engine.routes.subsystems import Subsystems
from pmscore.engine.routes.tabulation import SPACE, Tabulation, tabulation_of
from pmscore.engine.structure.circuit import Circuit, Clause, Subsystem
from pmscore.engine.structure.splitting import split

# Asked in this order, so those that know their cost come before those that must try.
ROUTES: list[type[Route]] = [
    AcrossPhases,
    AcrossNetwork,
    Modules,
    Subsystems,
    Lives,
    Convolution,
    AcrossStates,
    AcrossComponents,
]

_LOOK_AHEAD = 5e6  # nodes of decision diagrams, for phases that nobody has asked about yet


class Planner:
    """Plans one mission. `roots` holds each phase's node for "works"."""

    def __init__(self, circuit: Circuit, roots: Sequence[int]) -> None:
        self.circuit, self.roots, self.budget = circuit, roots, Budget()
        self._routes: dict[tuple[Clause, ...], Route] = {}
        self._solver: Solver | None = None
        self._last = -1  # the phase that the solver was planned up to
        self._looked_ahead = False
        self._tabulated: tuple[int, Tabulation | None] = -1, None

    def until(self, last: int) -> Subsystem:
        """The mission up to the end of a phase."""
        conjuncts = {root: self.circuit.conjuncts(root) for root in set(self.roots[: last + 1])}
        clauses = [
            Clause(phase, node)
            for phase, root in enumerate(self.roots[: last + 1])
            for node in conjuncts[root]
        ]
        return Subsystem(self.circuit, tuple(clauses))

    def solver(self, last: int, patience: float = math.inf) -> Solver:
        """A solver that covers a phase. At first it leaves out later ones, which may not fit."""
        with self.budget.lock:
            if self._solver is not None and self._last < last and not self._looked_ahead:
                # Whoever asks for a second, later phase will ask for the next too.
                self._looked_ahead = True
                with suppress(TooCostly, OverBudget, Inexact):
                    whole = self.plan(len(self.roots) - 1, _LOOK_AHEAD)
                    if not all(self.budget.allows(route.memory) for route in whole.routes):
                        self._solver = None
            if self._solver is None or self._last < last:
                return self.plan(last, patience)
            return self._solver

    def tabulation(self, last: int) -> Tabulation | None:
        """What gives one answer in a phase sooner than a solver could be planned, if any does."""
        if not self.budget.allows(SPACE):
            return None
        if (known := self._tabulated)[0] != last:
            known = self._tabulated = last, tabulation_of(self.circuit, self.roots[: last + 1])
        return known[1]

    def _afresh(self, last: int) -> Solver:
        with self.budget.lock:
            return self._solver if self._solver and self._last == last else self.plan(last)

    def plan(self, last: int, patience: float = math.inf) -> Solver:
        """Replace the plan. What the new one does not use is released before it is made."""
        mission = self.until(last)
        parts = split(mission)
        wanted = {part.clauses for part in parts}
        self._routes = {key: route for key, route in self._routes.items() if key in wanted}
        self._solver = None
        self._settle()
        try:
            for part in parts:
                if part.clauses not in self._routes:
                    self._routes[part.clauses] = route = self.route(part, patience)
                    self.budget.held += route.held
        finally:
            self._settle()
        self._solver = Solver([self._routes[part.clauses] for part in parts], self._afresh)
        self._last = last
        return self._solver

    def _settle(self) -> None:
        """Charge for the planned routes, and release what was kept for any others."""
        self.budget.held = sum(route.held for route in self._routes.values())
        live = {inner for route in self._routes.values() for inner in route.family()}
        self.budget.release(lambda owner: isinstance(owner, Route) and owner not in live)

    def route(self, part: Subsystem, patience: float = math.inf) -> Route:
        with blaming(part):
            route = self.choose(Request(self, part, patience=patience))
        assert route, "some route takes any subsystem, or says why not"
        return route

    def choose(self, request: Request) -> Route | None:
        """The cheapest route on offer. If there is none, the first refusal says why."""
        refusal = None
        for kind in (kind for kind in ROUTES if request.part.features <= kind.features):
            try:
                route = kind.offer(request)
            except OverBudget as error:
                refusal = refusal or error.with_traceback(None)
                continue
            if route:
                request = request._replace(rival=route)
                if route.quick:
                    break
        if refusal and request.rival is None:
            raise refusal
        return request.rival

    def exact(self, route: Route, max_work: float) -> Route:
        """A route for the same subsystem whose effects keep all their digits."""
        if route.never_subtracts:
            return route
        for kind in ROUTES:
            if kind.never_subtracts and route.part.features <= kind.features:
                return kind.trial(route.part, Budget(self.budget.held), max_work)
        raise TooCostly
