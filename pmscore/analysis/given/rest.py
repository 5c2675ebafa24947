"""One more pass over a compiled mission, with the chances that follow from the evidence.

A unit that fails on its own only gets other chances. One that waits, or comes back, is `seen` by
its chain, so its subsystem alone is planned again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.given.evidence import Known, cases_of, conditioned
from pmscore.analysis.outcomes import ends_from
from pmscore.analysis.reliability import at_instants, most_stops, outcomes_at
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, both
from pmscore.engine.diagrams.layers import EARLIER, LOST, WORKS
from pmscore.engine.routes.conditioning import with_rows
from pmscore.engine.routes.leaves import solved
from pmscore.engine.routes.route import Route
from pmscore.engine.routes.solver import certain_success
from pmscore.engine.structure.circuit import Circuit, Subsystem
from pmscore.errors import LimitError, listed
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

_CANCELLATION = 1e-4  # a loss this much smaller than that so far is summed phase by phase
_INSTEAD = "give the states of fewer components"


class Case(NamedTuple):
    works: Mapping[int, bool]
    chances: Chances
    weight: float


class Rest:
    """For evidence at a time after the mission has started."""

    def __init__(self, model: Model, compiled: Compiled, evidence: Known) -> None:
        self.model, self.compiled, self.evidence = model, compiled, evidence
        self._dynamics = compiled.circuit.dynamics

    def _is_chained(self, unit: int) -> bool:
        dynamics = self._dynamics
        return bool(dynamics and (unit in dynamics.group_of or dynamics.habits[unit].inspected))

    def cases(self, later: Instants) -> list[Case]:
        """Those that can have happened. Their first stop is the evidence's own."""
        chances = chances_of(self.model, self.evidence.then(later))
        if chances.kinetics:
            seen_at = self.evidence.phase, float(self.evidence.at.elapsed[0])
            chances = replace(chances, kinetics=replace(chances.kinetics, seen_at=seen_at))
        cases = [self._case(chances, works) for works in cases_of(self.compiled, self.evidence)]
        if (most := max(case.weight for case in cases)) == -math.inf:
            raise self.evidence.impossible(self._why(chances, cases[0].works))
        return [c._replace(weight=math.exp(c.weight - most)) for c in cases if c.weight > -math.inf]

    def _conditioned(
        self, chances: Chances, works: Mapping[int, bool]
    ) -> Iterator[tuple[int, FloatArray, float]]:
        for unit in works:
            if not self._is_chained(unit):
                ends = self._dynamics.habits[unit].renewed if self._dynamics else ()
                born = max((end + 1 for end in ends if end < self.evidence.phase), default=0)
                yield unit, *conditioned(chances, unit, born, works[unit])

    def _case(self, chances: Chances, works: Mapping[int, bool]) -> Case:
        """With the logarithm of its weight."""
        own, weight, n = {}, 0.0, chances.whole.shape[1]
        for unit, steps, probability in self._conditioned(chances, works):
            own[unit] = steps[:, :, None]
            weight += math.log(probability) if probability else -math.inf
        states, values = with_rows(chances.states, np.hstack([chances.whole, chances.partial]), own)
        whole, partial = values[:, :n].copy(), values[:, n:].copy()
        return Case(works, replace(chances, states=states, whole=whole, partial=partial), weight)

    def _why(self, chances: Chances, works: Mapping[int, bool]) -> str:
        unit = next(unit for unit, _, prior in self._conditioned(chances, works) if not prior)
        state = "is certain to have failed" if works[unit] else "has had no way to fail"
        return f'"{self.compiled.names[unit]}" {state} by then'

    def _solve(self, later: Instants) -> FloatArray:
        """The outcomes at the evidence's stop, and at later ones, over its chance of working."""
        cases = self.cases(later)
        routes = self.compiled.solver(len(self.model.phases) - 1).routes
        with self.compiled.within_budget(remedy=_INSTEAD, inexact=_INSTEAD):
            total = sum(case.weight * self._outcomes(routes, case, len(cases)) for case in cases)
        assert isinstance(total, np.ndarray)
        if not total[WORKS, 0] > 0:
            down = [name for name, works in self.evidence.works.items() if not works]
            raise self.evidence.impossible(
                f"the mission cannot have lasted until then with {listed(down)} failed"
                if down
                else "the mission cannot have lasted until then, with those working"
            )
        return np.asarray(total / total[WORKS, 0])

    def _outcomes(self, routes: list[Route], case: Case, cases: int) -> FloatArray:
        circuit, unplaced = self._told_apart(case.works), set(filter(self._is_chained, case.works))
        parts = []
        for route in routes:
            part = route.part
            unplaced -= part.reach
            if part.features and not part.reach.isdisjoint(case.works):
                own = Subsystem(circuit, part.clauses)
                parts.append(solved(self.compiled.planner, own, case.chances, whole=True))
            else:
                parts.append(route.outcomes(case.chances))
        if unplaced and (cases > 1 or not all(map(case.works.get, unplaced))):
            name = self.compiled.names[min(unplaced)]
            raise LimitError(f'"{name}" can affect no phase, so its state is not followed')
        return reduce(both, parts, certain_success(case.chances))[:, :, 0]

    def _told_apart(self, works: Mapping[int, bool]) -> Circuit:
        """The circuit in which units with other evidence are of other kinds."""
        circuit = self.compiled.circuit
        if not self._dynamics:
            return circuit
        kinds, habits = list(circuit.kinds), list(self._dynamics.habits)
        for unit, state in works.items():
            kinds[unit] += len(self.compiled.kinds) * (1 + state)
            if self._is_chained(unit):
                habits[unit] = habits[unit]._replace(seen=state)
        circuit = circuit.copy()
        circuit.kinds, circuit.dynamics = kinds, replace(self._dynamics, habits=habits)
        return circuit

    def outcomes_at(self, at: Instants) -> FloatArray:
        """(3, instants), with all that is lost since the evidence as EARLIER."""
        at = Instants(np.where(self.evidence.precedes(at), at.phase, -1), at.elapsed)
        return at_instants(self._since, at, most_stops(self.model))

    def _since(self, stops: Instants) -> FloatArray:
        found = self._solve(stops)
        failed = found[:WORKS].sum(axis=0)
        since = failed[1:] - failed[0]
        if (since < _CANCELLATION * found[EARLIER, 0]).any() or failed[0] > 1:
            before = np.append(0, self.ends(0)[:-1].cumsum())[stops.phase]
            since = before + found[LOST, 1:] - found[LOST, 0] * (stops.phase == self.evidence.phase)
        return np.array([np.clip(since, 0, 1), 0 * since, np.minimum(found[WORKS, 1:], 1)])

    def ends(self, first: int) -> FloatArray:
        """From a pass on: what each loses after the evidence, and then what gets through."""
        now = self.evidence.phase
        found = self._solve(ends_from(self.model, now))
        lost = np.concatenate([np.zeros(now), found[LOST, 1:]])
        lost[now] = max(lost[now] - found[LOST, 0], 0)
        return np.append(lost[first:], found[WORKS, -1])


def remaining(model: Model, compiled: Compiled, evidence: Known, at: Instants) -> FloatArray:
    if evidence.phase < 0:
        return outcomes_at(model, compiled, at)
    return Rest(model, compiled, evidence).outcomes_at(at)
