"""The probability that some components have all failed, where they do not fail independently.

Each takes a solve, so sets are tried in the order of a bound that is a product.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.importance.pinned import pinned
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.layers import LOST
from pmscore.engine.routes.leaves import Leaves, first_alike, solved
from pmscore.engine.routes.solver import Solver
from pmscore.engine.structure.circuit import Circuit, Clause, Subsystem
from pmscore.engine.structure.dynamics import Duty, Group
from pmscore.model.model import Model

Event = tuple[int, int]  # a unit, and one of its modes
Vote = tuple[int, Sequence[Event]]  # at least so many of these have happened

SOLVE_OVERHEAD = 5e6  # planning, in inner steps
_POSSIBLE = 1e-300


def failure_bound(model: Model, compiled: Compiled, chances: Chances, unit: int) -> FloatArray:
    """(phases, modes), whose running sums bound the probability that a unit is down by then.

    The bounds of several units multiply. A 0 means that it cannot fail then and stay failed.
    """
    dynamics, fails = compiled.circuit.dynamics, chances.failures(unit)
    group = dynamics.group_of.get(unit) if dynamics else None
    if not dynamics or not dynamics.features(unit) or (group and unit in group.shocks):
        return fails
    habit, phases = dynamics.habits[unit], len(fails)
    steps = chances.steps(unit)[:-1, :, 0].T
    own = (steps if habit.restored else fails).sum(axis=1)
    if habit.timed and (habit.inspected or habit.repaired or not habit.lifelong):
        own[:] = 1
    own[:-1] += _POSSIBLE
    if group and any(unit in struck for struck in group.shocks.values()):
        own[:] = 1
    if group and habit.starts and compiled.names[unit] in model.spares:
        own += model.type_of[compiled.names[unit]].start_failure * _starts(compiled, unit)[:phases]
    own[: 1 + max((p for p in habit.renewed | habit.inspected if p < phases - 1), default=-1)] = 0
    return np.repeat(own[:, None], fails.shape[1], axis=1)


def _starts(compiled: Compiled, unit: int) -> FloatArray:
    """In each phase, how many more times a spare can have been started."""
    dynamics = compiled.circuit.dynamics
    assert dynamics
    group = dynamics.group_of[unit]
    if any(dynamics.habits[other].restored for other in group.units):
        return np.full(len(dynamics.stated), 1e30)

    def within(duty: Duty) -> int:
        """A unit starts as a member goes on line, and that takes another member's failure."""
        members = [(s.outermost, member) for s in duty.standbys for member in s.members]
        naming = [outermost for outermost, member in members if unit in member.units]
        return len(naming) if naming in ([], [True]) else len(members)

    duties = [group.duties[stated] for stated in dynamics.stated]
    fresh = zip(duties, [None, *duties], strict=False)
    return np.array([within(duty) * (duty != before) for duty, before in fresh], float)


def _holds_unless(circuit: Circuit, votes: Iterable[Vote]) -> int:
    return circuit.at_least(
        1,
        [
            circuit.at_least(len(events) - k + 1, [circuit.first[u] + mode for u, mode in events])
            for k, events in votes
        ],
    )


def _alike(solver: Solver) -> dict[int, int]:
    leaves = [(leaf, route.shared) for route in solver.routes for leaf in route.parts or [route]]
    pairs = ((pair, shared) for leaf, shared in leaves for pair in first_alike(leaf).items())
    return {unit: first for (unit, first), shared in pairs if shared.isdisjoint((unit, first))}


class ByPhaseEnd:
    """For standbys: as if the mission went on once lost, with no common cause but those named."""

    def __init__(self, model: Model, compiled: Compiled) -> None:
        dynamics = compiled.circuit.dynamics
        assert dynamics
        self._model, self._compiled, self._group_of = model, compiled, dynamics.group_of
        self._first = _alike(compiled.solver(len(model.phases) - 1))
        self._known: dict[Hashable, float] = {}
        self._chances = cache(
            lambda p: chances_of(model, model.timeline.end_of(p)).ending_at_stop()
        )

    @property
    def solves(self) -> int:
        return len(self._known)

    def depends(self, events: Iterable[Event]) -> bool:
        return any(unit in self._group_of for unit, _ in events)

    def probability(self, votes: Sequence[Vote], phase: int) -> float:
        """That every vote has been met."""
        alone = all(len(events) == 1 for _, events in votes)
        own = sorted(
            (k, *((self._first.get(unit, unit) if alone else unit, m) for unit, m in events))
            for k, events in votes
        )
        if (key := (phase, *own)) not in self._known:
            with self._compiled.within_budget("the probability of a cut set"):
                self._known[key] = self._solve(votes, phase)
        return self._known[key]

    def _solve(self, votes: Sequence[Vote], phase: int) -> float:
        chances, circuit = self._chances(phase), self._compiled.circuit.copy()
        groups: list[Group] = circuit.groups({unit for _, events in votes for unit, _ in events})
        shocks = {cause for group in groups for cause in group.shocks}
        named = [events[0][0] for _, events in votes if events[0][0] in shocks]
        strikes = {cause: float(chances.failures(cause).sum()) for cause in named}
        if not (rest := [vote for vote in votes if vote[1][0][0] not in shocks]):
            return math.prod(strikes.values())
        clauses = (Clause(phase, _holds_unless(circuit, rest)),)
        total = 0.0
        # A chain keeps no record of a cause, so take away the histories in which one never struck.
        for absent in (some for n in range(len(named) + 1) for some in combinations(named, n)):
            pins = dict.fromkeys(shocks.difference(named).union(absent))
            own, given = pinned(self._model, self._compiled.kinds, circuit, chances, pins)
            lost = solved(self._compiled.planner, Subsystem(own, clauses), given)[LOST, 0, 0]
            total += math.prod(strikes[cause] - 1 for cause in absent) * float(lost)
        return max(total, 0.0)


class AtJump:
    """The mission lasts until a phase, and a set is down as that starts."""

    best = 1.0  # bounds the probability of lasting, given any failures

    def __init__(self, compiled: Compiled, solver: Solver, chances: Chances) -> None:
        self._planner, self._phase = compiled.planner, int(chances.stops[0])
        self._leaves, self._first = Leaves(solver, chances).all, _alike(solver)
        self._known: dict[Hashable, float] = {}
        self.work = 0.0

    def probabilities(self, sets: Sequence[Sequence[Event]]) -> list[float]:
        keys = [tuple(sorted((self._first.get(u, u), mode) for u, mode in own)) for own in sets]
        for key, events in zip(keys, sets, strict=True):
            if key not in self._known:
                self._known[key] = self._solve(events)
        return [self._known[key] for key in keys]

    def _solve(self, events: Sequence[Event]) -> float:
        units, phase = {unit for unit, _ in events}, self._phase
        leaf = next(
            leaf
            for leaf in self._leaves
            for node in leaf.part.by_phase.get(phase, ())
            if units <= leaf.part.circuit.support(node)
        )
        circuit = leaf.part.circuit.copy()
        last = Clause(phase, _holds_unless(circuit, [(1, [event]) for event in events]))
        part = Subsystem(circuit, (*(c for c in leaf.part.clauses if c.phase < phase), last))
        self.work += SOLVE_OVERHEAD + (leaf.route.work if leaf.route else 0) * leaf.chances.cases
        lost = solved(self._planner, part, leaf.chances, leaf.shared)[LOST, 0]
        return float(leaf.others[LOST:].sum(axis=0) @ lost)
