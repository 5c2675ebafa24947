"""A mission at one stop, seen from one subsystem, which can then be changed and solved alone.

This serves where units wait or come back, so that no route has their effects from one pass.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import reduce

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, both
from pmscore.engine.routes.effects import all_but_each
from pmscore.engine.routes.route import Chooser, Leaf, Request, Route, blaming
from pmscore.engine.routes.solver import Solver, certain_success
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.splitting import split
from pmscore.engine.structure.symmetry import interchangeable


class Leaves:
    """For chances with one case, that end at their one stop."""

    def __init__(self, solver: Solver, chances: Chances) -> None:
        self._routes, self._chances = solver.routes, chances
        self._outcomes = [route.outcomes(chances)[:, 0] for route in self._routes]
        self._success = certain_success(chances)[:, 0]
        others = all_but_each(self._outcomes, self._success)
        self.all = [
            leaf
            for route, own, rest in zip(self._routes, self._outcomes, others, strict=False)
            for leaf in route.leaves(chances, own, rest)
        ]
        self.of = {
            unit: leaf for leaf in self.all for unit in leaf.part.units if unit not in leaf.shared
        }

    def around(self, units: Collection[int]) -> Leaf:
        """The least that must be solved again when some units change."""
        leaves = [self.of.get(unit) for unit in units]
        if leaves[0] and all(leaf is leaves[0] for leaf in leaves):
            return leaves[0]
        routes: list[Route] = []
        outcomes = [self._success, self._success]
        for route, own in zip(self._routes, self._outcomes, strict=True):
            apart = set(units).isdisjoint(route.part.units)
            outcomes[apart] = both(outcomes[apart], own)
            routes += [] if apart else [route]
        clauses = sorted(clause for route in routes for clause in route.part.clauses)
        part = Subsystem(routes[0].part.circuit, tuple(clauses))
        return Leaf(part, None, self._chances, frozenset(), *outcomes)


def solved(
    planner: Chooser,
    part: Subsystem,
    chances: Chances,
    shared: frozenset[int] = frozenset(),
    whole: bool = False,
) -> FloatArray:
    """The outcomes (3, stops, cases) of a subsystem that is planned for this one answer.

    Its phases after the last stop are left out, unless it is wanted `whole`.
    """
    last = max(part.by_phase) if whole else int(chances.stops[-1])
    part = Subsystem(part.circuit, tuple(c for c in part.clauses if c.phase <= last))

    def solve(own: Subsystem) -> FloatArray:
        with blaming(own):
            route = planner.choose(Request(planner, own, shared))
            assert route, "some route takes any subsystem, or says why not"
            try:
                return route.outcomes(chances)
            finally:
                planner.budget.release(set(route.family()).__contains__)

    return reduce(both, map(solve, split(part) if part.clauses else ()), certain_success(chances))


def first_alike(route: Route) -> dict[int, int]:
    """For each unit of a subsystem, the first that is sure to matter just as much."""
    part = route.part
    grouped = frozenset[int]().union(*(g.units for g in part.circuit.groups(part.units)))
    classes = interchangeable(part, grouped)
    for inner in route.family() if grouped else ():
        dynamics = inner.part.circuit.dynamics
        classes += [units for units in inner.classes if dynamics and units[0] in dynamics.group_of]
    return {unit: units[0] for units in classes for unit in units}


def difference(more: FloatArray, less: FloatArray, weight: FloatArray) -> tuple[float, float]:
    """How much likelier failure is in some outcomes (3, cases), and the size of the terms."""
    failed, works = (
        np.array([more[:2].sum(axis=0), less[:2].sum(axis=0)]),
        np.array([less[2], more[2]]),
    )
    terms = np.where(failed.max(axis=0) <= works.max(axis=0), failed, works)
    return float(weight @ (terms[0] - terms[1])), float(weight @ terms.max(axis=0))
