"""Route 4: solve each subsystem for each fate of the units that it shares, then sum those out."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import OverBudget
from pmscore.engine.chances import Chances, Effect, States, both, in_batches
from pmscore.engine.routes.effects import all_but_each, careful_effects
from pmscore.engine.routes.elimination import ENTRY_BYTES, Factor, eliminate, plan_elimination
from pmscore.engine.routes.route import Chooser, Leaf, Request, Route, blaming
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.dynamics import AGES, GROUPS, RENEWAL, SEEN
from pmscore.engine.structure.splitting import shared_candidates, split
from pmscore.progress import Progress

_ENTRIES_AT_ONCE = 2**21
PART_OVERHEAD = 50_000  # the Python around one subsystem's solve, in inner steps


def _fates_of(whole: Subsystem, shared: frozenset[int]) -> dict[int, int]:
    return {unit: whole.circuit.fates(unit, len(whole.uses[unit])) for unit in sorted(shared)}


class Subsystems(Route):
    name = "subsystems"
    features = frozenset({GROUPS, RENEWAL, AGES, SEEN})

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        best = None
        for shared in () if request.shared else shared_candidates(request.part):
            if route := cls._sharing(request, shared):
                best, request = route, request._replace(rival=route)
                if route.quick:
                    break
        return best

    @classmethod
    def _sharing(cls, request: Request, shared: frozenset[int]) -> Route | None:
        planner, whole = request.planner, request.part
        parts = split(whole, shared)
        if sum(not shared.issuperset(part.units) for part in parts) < 2:
            return None
        scopes = {shared.intersection(part.units) for part in parts}
        plan = plan_elimination(scopes, _fates_of(whole, shared))
        least_work = plan.work + PART_OVERHEAD * len(parts)
        if least_work > request.most_work or not planner.budget.allows(ENTRY_BYTES * plan.largest):
            return None
        routes: list[Route] = []
        for part in parts:
            # Compiling most of the whole, blind, would cost about as much as compiling all of it.
            patience = request.patience if 2 * len(part.units) <= len(whole.units) else 0
            try:
                route = planner.choose(
                    Request(planner, part, shared, patience, None, request.most_work)
                )
            except OverBudget:
                return None
            if route is None:
                return None
            routes.append(route)
        return request.better(cls(whole, planner, shared, routes))

    def __init__(
        self, whole: Subsystem, planner: Chooser, shared: frozenset[int], parts: Sequence[Route]
    ) -> None:
        self.shared, self._planner = shared, planner
        self.parts = self.inner = parts
        self._parts = [_Part(route, whole, shared) for route in parts]
        self._fates = _fates_of(whole, shared)
        self._scopes = list(dict.fromkeys(part.scope for part in self._parts))
        self._plan = plan_elimination(self._scopes, self._fates)
        tables = {s: math.prod([float(self._fates[u]) for u in s]) for s in self._scopes}
        self._entries = sum(tables.values())
        work = self._plan.work + sum(
            PART_OVERHEAD + part.cases * part.route.work + 20 * tables[part.scope]
            for part in self._parts
        )
        phases = max(whole.by_phase) + 1
        memory = ENTRY_BYTES * (self._plan.largest + self._entries) + max(
            part.route.memory + 16 * part.cases * len(part.route.part.units) * phases
            for part in self._parts
        )
        super().__init__(whole, planner.budget, work=work, memory=memory)

    def outcomes(self, chances: Chances) -> FloatArray:
        with blaming(self.part):
            self.budget.require(self.memory)
            return in_batches(
                self._outcomes, chances, max(1, int(_ENTRIES_AT_ONCE / self._entries))
            )

    def _outcomes(self, chances: Chances) -> FloatArray:
        tables: dict[tuple[int, ...], FloatArray] = {}
        with Progress("solving the subsystems", len(self._parts)) as progress:
            for part in self._parts:
                table = part.table(part.route.outcomes(part.conditioned(chances)))
                tables[part.scope] = (
                    both(tables[part.scope], table) if part.scope in tables else table
                )
                progress.advance()
        outcomes = np.empty((3, len(chances.stops), chances.cases))
        batch = max(1, int(_ENTRIES_AT_ONCE / 4 / self._plan.largest))
        for phase, stops in chances.by_phase():
            factors = self._priors(chances, stops)
            for scope, table in tables.items():
                values = table[:, stops].reshape(3, -1, *table.shape[3:])
                factors.append(self._until(Factor(scope, values), phase))
            totals = [
                eliminate(
                    [Factor(f.scope, f.values[:, first : first + batch]) for f in factors],
                    self._plan.order,
                    self.budget,
                ).values
                for first in range(0, factors[0].values.shape[1], batch)
            ]
            outcomes[:, stops] = np.concatenate(totals, axis=1).reshape(3, -1, chances.cases)
        return outcomes

    def _uses(self, unit: int, phase: int) -> list[int]:
        return self.part.uses[unit][: bisect_right(self.part.uses[unit], phase)]

    def _kept_fates(self, unit: int, phase: int) -> list[int]:
        """Up to a phase, failing after it is the same as surviving."""
        count = self.part.circuit.fates(unit, len(self._uses(unit, phase)))
        return [*range(count - 1), self._fates[unit] - 1]

    def _until(self, factor: Factor, phase: int) -> Factor:
        values = factor.values
        for axis, unit in enumerate(factor.scope, 2):
            if phase < self.part.uses[unit][-1]:
                values = values.take(self._kept_fates(unit, phase), axis)
        return Factor(factor.scope, values)

    def _priors(self, chances: Chances, stops: slice) -> list[Factor]:
        """The chances of each shared unit's fates, as a factor that always works."""
        priors = []
        for unit in self._fates:
            uses = self._uses(unit, chances.stops[stops.start])
            fates = chances.fates(unit, uses, stops).T
            values = np.zeros((3, *fates.shape))
            values[2] = fates
            priors.append(Factor((unit,), values))
        return priors

    def _seen_from_parts(
        self, chances: Chances, wanted: Callable[[_Part], bool]
    ) -> tuple[list[Leaf], list[Factor]]:
        """For one case at one stop: some parts as leaves, and a factor for each scope."""
        phase = int(chances.stops[0])
        priors = self._priors(chances, slice(0, 1))
        members: dict[tuple[int, ...], list[tuple[_Part, Chances, FloatArray]]]
        members = {scope: [] for scope in self._scopes}
        for part in self._parts:
            given = part.conditioned(chances)
            members[part.scope].append((part, given, part.route.outcomes(given)))
        tables = {
            scope: [
                self._until(Factor(scope, part.table(own)[:, 0]), phase).values
                for part, _, own in group
            ]
            for scope, group in members.items()
        }
        merged = {scope: Factor(scope, reduce(both, group)) for scope, group in tables.items()}
        leaves = []
        for scope, group in members.items():
            if not any(wanted(part) for part, *_ in group):
                continue
            outside = self._summed(scope, priors + [f for s, f in merged.items() if s != scope])
            kept = [self._kept_fates(unit, phase) for unit in scope]
            for (part, given, own), rest in zip(
                group, all_but_each(tables[scope], outside), strict=True
            ):
                others = np.array([part.gathered(outcome, kept) for outcome in rest[:, 0]])
                route = part.route
                leaves.append(Leaf(route.part, route, given, self.shared, own[:, 0], others))
        return leaves, [*merged.values()]

    def _summed(self, scope: tuple[int, ...], factors: list[Factor]) -> FloatArray:
        order = plan_elimination([f.scope for f in factors], self._fates, scope).order
        return eliminate(factors, order, self.budget).values

    def leaves(self, chances: Chances, own: FloatArray, others: FloatArray) -> list[Leaf]:
        leaves, _ = self._seen_from_parts(chances, lambda part: True)
        return [leaf._replace(others=both(leaf.others, others)) for leaf in leaves]

    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        (share,) = weight  # subsystems do not nest, so there is one case
        phase = int(chances.stops[0])
        priors = self._priors(chances, slice(0, 1))
        leaves, merged = self._seen_from_parts(
            chances, lambda part: len(part.route.part.units) > len(part.scope)
        )
        effects: dict[int, Effect] = {}
        for _, route, given, _, _, others in leaves:
            assert route
            elsewhere = share * others[:2].sum()
            own = careful_effects(self._planner, route, given, share * others[2], self.shared)
            effects |= {unit: e._replace(spared=e.spared + elsewhere) for unit, e in own.items()}
        for prior in priors:
            (unit,) = prior.scope
            if uses := self._uses(unit, phase):
                factors = [other for other in priors if other is not prior] + merged
                failure = share * self._summed((unit,), factors)[:2, 0].sum(axis=0)
                by_use = np.array([failure[:-1] - failure[-1], failure[:-1]]).reshape(
                    2, len(uses), -1
                )
                effects[unit] = Effect.by_phase(failure[-1], by_use, uses, phase + 1)
        return effects


class _Part:
    """A subsystem, whose cases are the fates of its shared units, as far as it tells them apart."""

    def __init__(self, route: Route, whole: Subsystem, shared: frozenset[int]) -> None:
        self.route, self._whole = route, whole
        self.scope = tuple(unit for unit in route.part.units if unit in shared)
        self.shape = [whole.circuit.fates(unit, len(route.part.uses[unit])) for unit in self.scope]
        self.cases = math.prod(map(float, self.shape))

    def _own_fates(self, unit: int) -> IntArray:
        """For each fate that the whole tells apart, this subsystem's."""
        uses, modes = self.route.part.uses[unit], self._whole.circuit.modes[unit]
        fates = [
            min(bisect_left(uses, phase) * modes + mode, len(uses) * modes)
            for phase in self._whole.uses[unit]
            for mode in range(modes)
        ]
        return np.array([*fates, len(uses) * modes])

    def conditioned(self, chances: Chances) -> Chances:
        """Each case once for each combination of fates, in which the shared units are certain."""
        part = self.route.part
        states: dict[int, States] = {}
        moved: dict[States, States] = {}
        source: list[int] = []
        for unit in part.units:
            own = chances.states[unit]
            if unit in self.scope or own not in moved:
                states[unit] = own.at(len(source))
                source += range(own.first, own.end)
                if unit not in self.scope:
                    moved[own] = states[unit]
            else:
                states[unit] = moved[own]
        phases = chances.whole.shape[1]
        known = np.concatenate([chances.whole[source], chances.partial[source]], axis=1)
        values = np.empty((*known.shape, *self.shape))
        values[...] = known.reshape(*known.shape, *[1] * len(self.shape))
        for axis, unit in enumerate(self.scope):
            n = states[unit].modes
            certain = np.zeros((n + 1, phases, self.shape[axis]))
            certain[n] = 1
            for use, phase in enumerate(part.uses[unit]):
                for mode in range(n if phase < phases else 0):
                    certain[mode, phase, use * n + mode], certain[n, phase, use * n + mode] = 1, 0
            certain = np.concatenate([certain, certain[:, chances.stops]], axis=1)
            shape = [size if i == axis else 1 for i, size in enumerate(self.shape)]
            values[states[unit].rows] = certain.reshape(n + 1, -1, 1, *shape)
        values = values.reshape(*known.shape[:2], -1)
        whole, partial = values[:, :phases].copy(), values[:, phases:].copy()
        kinetics = chances.kinetics and chances.kinetics.repeated(int(self.cases))
        return Chances(states, whole, chances.stops, partial, kinetics)

    def table(self, outcomes: FloatArray) -> FloatArray:
        """Its outcomes as (3, stops, cases, *fates), by the fates that the whole tells apart."""
        table = outcomes.reshape(*outcomes.shape[:2], -1, *self.shape)
        for axis, unit in enumerate(self.scope, 3):
            table = table.take(self._own_fates(unit), axis)
        return table

    def gathered(self, weights: FloatArray, kept: list[list[int]]) -> FloatArray:
        """Weights by some of the whole's fates, added up into this subsystem's cases."""
        if not self.scope:
            return weights.reshape(1)
        own = [self._own_fates(unit)[fates] for unit, fates in zip(self.scope, kept, strict=True)]
        case = np.ravel_multi_index(np.ix_(*own), self.shape)
        return np.asarray(np.bincount(case.ravel(), weights.ravel(), int(self.cases)), float)
