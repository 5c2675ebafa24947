"""The exact posterior predictive outcomes of a phased mission.

Components that share an uncertain chance are no longer independent, so subsystems that share one
form a cluster. Each goes the cheaper of two ways, and neither subtracts:

- R is a polynomial in each chance, of a degree no more than the number of components that share
  it, so a Gauss rule gives its exact mean. This suits few shared chances, on any structure.
- The chances of different phases are independent, so the engine's sweep across phases serves:
  the number of a type's working components that fail in a phase is beta-binomial. This suits few or
  interchangeable components, in any number of phases.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial, reduce

import numpy as np

from pmscore.analysis.inference.beta import failures_among, gauss_rule
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, both, laid_out
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.routes.route import Route
from pmscore.engine.routes.shared_chances import SharedChance
from pmscore.engine.routes.solver import Solver
from pmscore.engine.structure.circuit import Subsystem
from pmscore.progress import Progress

Key = tuple[str, int]  # a type and a phase

_CHANCES_AT_ONCE = 2**21
_WORK_AT_ONCE = 2e9


class Cluster:
    """`keys[unit]` are a unit's uncertain chances; `known` holds the chances of the others."""

    def __init__(
        self,
        routes: Sequence[Route],
        keys: Sequence[Sequence[Key]],
        laws: Mapping[Key, tuple[float, float]],
        known: Chances,
    ) -> None:
        self._solver, self._laws, self._known = Solver(routes), laws, known
        clauses = sorted(clause for route in routes for clause in route.part.clauses)
        part = Subsystem(routes[0].part.circuit, tuple(clauses))
        self._keys = {unit: _that_matter(keys[unit], part.uses[unit]) for unit in part.units}
        self._degrees = Counter(key for own in self._keys.values() for key in own)
        distinct = list(dict.fromkeys(known.states[unit] for unit in part.units))
        self._moved = dict(zip(distinct, laid_out(own.modes for own in distinct), strict=True))
        self._entries = 4 * len(distinct) * len(known.stops)
        self._case_work = sum(route.work for route in routes) + 10 * self._entries
        self._cases = math.prod([degree // 2 + 1 for degree in self._degrees.values()])
        self.work = min(self._cases, 1e100) * self._case_work + sum(
            float(degree) ** 3 / 8 for degree in self._degrees.values()
        )
        self._sweep: AcrossPhases | None = None
        if self._cases > 1:
            sweep = AcrossPhases(part, routes[0].budget)
            work, memory = sweep.cost_with(self._shared())
            if work < self.work and routes[0].budget.allows(memory):
                self._sweep, self.work = sweep, work

    def _shared(self) -> list[SharedChance]:
        sharing: dict[Key, set[int]] = {}
        for unit, keys in self._keys.items():
            for key in keys:
                sharing.setdefault(key, set()).add(unit)
        return [
            SharedChance(key[1], frozenset(units), partial(failures_among, *self._laws[key]))
            for key, units in sharing.items()
        ]

    def outcomes(self) -> FloatArray:
        """(3, phases): failed earlier, lost in the phase, or working at its end."""
        if self._sweep is not None:
            return self._sweep.outcomes(self._known, self._shared())[:, :, 0]
        rules = {key: gauss_rule(n, *self._laws[key]) for key, n in self._degrees.items()}
        width = int(max(1, min(_CHANCES_AT_ONCE / self._entries, _WORK_AT_ONCE / self._case_work)))
        total = np.zeros((3, len(self._known.stops)))
        with Progress("averaging over the posterior", self._cases) as progress:
            for first in range(0, self._cases, width):
                case = np.arange(first, min(first + width, self._cases), dtype=np.int64)
                weight, chances = np.ones(len(case)), {}
                for key, (nodes, weights) in rules.items():
                    case, node = np.divmod(case, len(weights))
                    chances[key] = nodes[:, node]
                    weight *= weights[node]
                total += self._solver.outcomes(self._chances(chances, len(case))) @ weight
                progress.advance(len(case))
        return total

    def _chances(self, given: Mapping[Key, FloatArray], cases: int) -> Chances:
        known = self._known
        values = np.concatenate([known.whole[own.rows] for own in self._moved]).repeat(cases, 2)
        states = {unit: self._moved[known.states[unit]] for unit in self._keys}
        for own, key in {(states[unit], key) for unit, keys in self._keys.items() for key in keys}:
            values[own.rows, key[1]] = given[key]
        return Chances(states, values, known.stops, values)


def _that_matter(keys: Sequence[Key], uses: Sequence[int]) -> list[Key]:
    """A failure after the last phase that depends on a unit changes nothing."""
    return [key for key in keys if key[1] <= uses[-1]]


def blocks_of(
    solver: Solver,
    keys: Sequence[Sequence[Key]],
    laws: Mapping[Key, tuple[float, float]],
    known: Chances,
) -> list[Cluster]:
    leader = list(range(len(solver.routes)))

    def leader_of(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    owner: dict[Key, int] = {}
    for i, route in enumerate(solver.routes):
        for key in {k for u, uses in route.part.uses.items() for k in _that_matter(keys[u], uses)}:
            leader[leader_of(owner.setdefault(key, i))] = leader_of(i)
    members: dict[int, list[Route]] = {}
    for i, route in enumerate(solver.routes):
        members.setdefault(leader_of(i), []).append(route)
    return [Cluster(routes, keys, laws, known) for routes in members.values()]


def exact_outcomes(blocks: Sequence[Cluster], phases: int) -> FloatArray:
    success = np.array([0.0, 0.0, 1.0])[:, None].repeat(phases, axis=1)
    return reduce(both, (block.outcomes() for block in blocks), success)
