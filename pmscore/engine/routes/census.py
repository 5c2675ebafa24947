"""How many components are down at given moments, while the mission is not lost."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import numpy as np

from pmscore.arrays import BoolArray, FloatArray
from pmscore.engine.budget import Inexact, OverBudget, TooCostly
from pmscore.engine.chances import Chances
from pmscore.engine.routes.across_states import STEPS, AcrossStates
from pmscore.engine.routes.planner import Planner
from pmscore.engine.routes.route import Route, blaming
from pmscore.engine.structure.circuit import Clause, Subsystem

Watch: TypeAlias = tuple[int, ...]  # a component's unit, and the causes that fail it unseen
_PLANNING = 1e7  # one plan for a subsystem, in inner steps


class Census:
    """`checks` is about how many moments will be asked about."""

    def __init__(self, planner: Planner, watches: Sequence[Watch], checks: int) -> None:
        circuit = planner.circuit
        routes = planner.solver(len(planner.roots) - 1).routes
        scopes = [frozenset[int]().union(*map(circuit.reach, r.part.nodes)) for r in routes]
        pieces: list[tuple[Route | None, frozenset[int]]] = [*zip(routes, scopes, strict=True)]
        loose = {unit for watch in watches for unit in watch}.difference(*scopes)
        for units in {circuit.reach(circuit.first[unit]) for unit in loose}:
            pieces.append((None, units))
        piece_of = {unit: i for i, (_, units) in enumerate(pieces) for unit in units}
        owned: list[dict[int, Watch]] = [{} for _ in pieces]
        for row, watch in enumerate(watches):
            for unit in watch:
                own = owned[piece_of[unit]]
                own[row] = (*own.get(row, ()), unit)
        self._watches = len(watches)
        self._unwatched = [r for (r, _), own in zip(pieces, owned, strict=True) if r and not own]
        self._watched = [
            (list(own), _counter(planner, route, list(own.values()), checks))
            for (route, _), own in zip(pieces, owned, strict=True)
            if own
        ]

    def down(self, chances: Chances, wanted: BoolArray) -> FloatArray:
        """(watches, stops): the chance that it is down and the mission is not lost, if `wanted`."""
        alive, down = np.ones(len(chances.stops)), np.zeros((self._watches, len(chances.stops)))
        for route in self._unwatched:
            alive *= route.outcomes(chances)[2, :, 0]
        for rows, counter in self._watched:
            working, failed = counter(chances, wanted[rows])
            alive *= working
            down[rows] += (1 - down[rows]) * failed / np.where(working > 0, working, 1)
        return down * alive * wanted


def _counter(
    planner: Planner, route: Route | None, watches: list[Watch], checks: int
) -> partial[tuple[FloatArray, FloatArray]]:
    """One sweep across states counts all. Without repair, a solve for each may be cheaper."""
    circuit = planner.circuit
    assert circuit.dynamics
    part = route.part if route else Subsystem(circuit, ())
    units = {unit for watch in watches for unit in watch}
    if route is None or any(circuit.dynamics.habits[unit].repaired for unit in units):
        with blaming(part):
            return partial(_by_states, AcrossStates(part, planner.budget, watched=units), watches)
    work = checks * len(watches) * (route.work + _PLANNING)
    with suppress(OverBudget, TooCostly, Inexact):
        states = AcrossStates(part, planner.budget, max_moves=work / STEPS, watched=units)
        if states.work < work:
            return partial(_by_states, states, watches)
    return partial(_by_clauses, planner, route, watches)


def _by_states(
    route: AcrossStates, watches: list[Watch], chances: Chances, _: BoolArray
) -> tuple[FloatArray, FloatArray]:
    return route.any_failed(chances, watches)


def _by_clauses(
    planner: Planner, route: Route, watches: list[Watch], chances: Chances, wanted: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """It is down, and no harm done, just as often as a phase that needed it would be lost more."""
    usual, down = route.outcomes(chances)[:, :, 0], np.zeros(wanted.shape)
    with planner.budget.lock:
        for row, stop in np.argwhere(wanted).tolist():
            phase, circuit = int(chances.stops[stop]), planner.circuit.copy()
            clauses = [clause for clause in route.part.clauses if clause.phase <= phase]
            for unit in watches[row]:
                clauses += [Clause(phase, n) for n in circuit.conjuncts(circuit.intact(unit))]
            stricter = planner.route(Subsystem(circuit, tuple(dict.fromkeys(clauses))))
            _, lost, works = stricter.outcomes(chances.select(slice(stop, stop + 1))).ravel()
            more = lost - usual[1, stop] if lost < usual[2, stop] else usual[2, stop] - works
            down[row, stop] = max(more, 0)
            planner.budget.release(set(stricter.family()).__contains__)
    return usual[2], down
