"""A two-way network on its own graph: probability flows through partitions of its frontier.

It takes a subsystem that asks the same in each of its phases. Nothing comes back, so that has
failed by some moment just if it is down at that moment.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Budget, memory_limit
from pmscore.engine.chances import Chances, Effect
from pmscore.engine.diagrams.layers import EARLIER, LOST, OUTCOMES, WORKS
from pmscore.engine.diagrams.partitions.decomposition import Subtree, decompose
from pmscore.engine.diagrams.partitions.masses import change_of, ends_of, slopes_of
from pmscore.engine.diagrams.partitions.program import program_of
from pmscore.engine.diagrams.partitions.tables import Table, tables_of
from pmscore.engine.kernel import expect
from pmscore.engine.routes.network_lanes import (
    Worlds,
    failure_given,
    merged,
    unit_outcomes,
    worlds_of,
)
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.elements import Elements, elements_of
from pmscore.engine.threads import same_threads
from pmscore.progress import Progress

_MOST_SHARED = 16  # units behind several elements, such as common causes; each doubles the lanes
_PAIR_WORK, _JOIN_WORK = 20, 2e4  # in inner steps, to build
_STATE_BYTES = 72
_KEPT_SHARE = 0.4  # of the budget; larger tables are built again for each sweep
_LANES, _LANE_SHARE = 64, 0.1
_CANCELLATION = 1e-3


class AcrossNetwork(Route):
    name = "across a network"

    def __init__(self, part: Subsystem, budget: Budget, elements: Elements, plan: Subtree) -> None:
        self.elements, self._plan = elements, plan
        self._program = program_of(plan, elements.topology, elements.terminals)
        self._widest = plan.widest
        worlds = 2 ** len(elements.shared)
        work = plan.pairs * (_PAIR_WORK + worlds) + _JOIN_WORK * len(self._program)
        super().__init__(part, budget, work=work, memory=_STATE_BYTES * plan.widest)

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        elements = elements_of(request.part)
        if elements is None or len(elements.shared) > _MOST_SHARED:
            return None
        plan = decompose(elements.topology, elements.terminals)
        if math.isinf(plan.pairs):
            return None
        return request.better(cls(request.part, request.planner.budget, elements, plan))

    @property
    def quick(self) -> bool:
        """Decision diagrams have the same states at best, and build them more slowly."""
        return len(self.elements.shared) <= 3 or super().quick

    def _tables(self) -> Iterator[Table]:
        """They are kept as they are built, while they fit."""
        kept: list[Table] = self.budget.kept(self, "tables", list, _size)
        if kept:
            yield from kept
            return
        built: list[Table] | None = []
        size, widest = 0.0, 0
        with Progress("sweeping a network", len(self._program)) as progress:
            for table in tables_of(self._program, self.budget):
                size += 0 if table.repeats else table.children.nbytes
                widest = max(widest, table.size)
                fits = self.budget.allows(size / _KEPT_SHARE + _STATE_BYTES * widest)
                if built is not None and fits:
                    self.budget.require(size + _STATE_BYTES * widest)
                    built.append(table)
                else:
                    built = None
                progress.advance()
                yield table
        self._widest = widest
        if built:
            self.budget.release(lambda owner: owner is self)
            self.budget.kept(self, "tables", lambda: built, _size)

    def _worlds(self, units: FloatArray, states: float) -> Iterator[Worlds]:
        expect(self._plan.pairs * units.shape[2] * 2 ** len(self.elements.shared))
        lanes = int(max(1, min(_LANES, _LANE_SHARE * memory_limit() / (16 * states))))
        return worlds_of(self.elements, self.part.units, units, lanes)

    def outcomes(self, chances: Chances) -> FloatArray:
        phases = np.array([-1, *self.part.by_phase])
        before = phases[np.searchsorted(phases, chances.stops) - 1]  # the last use before a stop
        now = np.flatnonzero(np.isin(chances.stops, phases))
        lasts, place = np.unique(before, return_inverse=True)
        earlier = unit_outcomes(self.part, chances, lasts)
        during = unit_outcomes(self.part, chances, before[now], now)
        outcomes = np.zeros((OUTCOMES, len(chances.stops), chances.cases))
        with blaming(self.part), same_threads():
            moments = np.concatenate([earlier[:, :, lasts >= 0], merged(during)], axis=2)
            ends = self._ends(moments.reshape(*moments.shape[:2], -1)).reshape(2, -1, chances.cases)
            if lasts[0] < 0:  # nothing fails before it is first needed
                ends = np.insert(ends, 0, np.array([[0.0], [1.0]]), axis=1)
            outcomes[[EARLIER, WORKS]] = ends[:, place]
            (failed, worked), (fails, works) = ends[:, place[now]], ends[:, len(lasts) :]
            lost = np.where(fails < worked, fails - failed, worked - works)
            doubtful = lost < _CANCELLATION * np.minimum(fails, worked)
            lost[doubtful] = 0
            doubtful &= during[:, LOST].any(axis=0)
            more, less = self._changes(during[:, :, doubtful])
            lost[doubtful] = np.maximum(np.where((fails < worked)[doubtful], more, -less), 0)
        outcomes[LOST, now], outcomes[WORKS, now] = lost, works
        return outcomes

    def _ends(self, units: FloatArray) -> FloatArray:
        """(2, columns): the terminals are apart, or joined."""
        ends = np.zeros((2, units.shape[2]))
        for worlds in self._worlds(units, self._widest):
            found = ends_of(self._tables(), worlds.elements[:, [EARLIER, WORKS]])
            np.add.at(ends.T, worlds.column, (found * worlds.shares[:, 0].prod(axis=0)).T)
        return ends

    def _changes(self, units: FloatArray) -> FloatArray:
        """How the two ends change with what is lost, where that is too small for a difference."""
        changes = np.zeros((2, units.shape[2]))
        for worlds in self._worlds(units, 6 * self._widest):
            ends, change = change_of(self._tables(), worlds.elements)
            weight, shift = np.ones(len(worlds.column)), np.zeros(len(worlds.column))
            for share, more in worlds.shares:
                weight, shift = weight * share, shift * (share + more) + weight * more
            np.add.at(changes.T, worlds.column, (weight * change + shift * (ends + change)).T)
        return changes

    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        last, shared = int(chances.stops[0]), self.elements.shared
        units = merged(unit_outcomes(self.part, chances, np.array([-1]), np.array([0])))[:, :, 0]
        sums = {unit: np.zeros(3) for unit in self.part.units}  # spared, gain and scale
        failure = np.zeros((2 ** len(shared), chances.cases))
        tables, states = [], 0
        for table in self._tables():
            tables.append(table)
            states += table.children.size
            self.budget.require(12 * states + _STATE_BYTES * table.size)
        for worlds in self._worlds(units, states):
            elements = worlds.elements[:, [EARLIER, WORKS]]
            failure[worlds.world, worlds.column], slopes = slopes_of(tables, elements)
            slopes *= np.broadcast_to(weight, chances.cases)[worlds.column] * worlds.shares[
                :, 0
            ].prod(axis=0)
            for unit, (element, decisive, anyway) in self.elements.leverage(worlds.terms).items():
                spared, gain, scale = slopes[:, element]
                sums[unit] += spared.sum() + anyway @ gain, decisive @ gain, decisive @ scale
        odds = units[np.searchsorted(self.part.units, shared)][:, [EARLIER, WORKS]]
        for bit, unit in enumerate(shared):
            failed, spared = failure_given(failure * weight, odds, bit)
            sums[unit] = np.array([spared, failed - spared, failed])
        uses = [phase for phase in self.part.by_phase if phase <= last]
        modes = self.part.circuit.modes
        return {
            unit: Effect.by_phase(
                float(own[0]),
                np.broadcast_to(own[1:, None, None], (2, len(uses), modes[unit])),
                uses,
                chances.whole.shape[1],
            )
            for unit, own in sums.items()
        }


def _size(tables: list[Table]) -> float:
    return sum(table.children.nbytes for table in tables if not table.repeats)
