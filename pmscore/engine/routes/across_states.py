"""Carry the joint state of a subsystem through the phases, where its units wait or come back.

Its groups make one Markov chain. Every other class of units is an axis beside the chain, with its
cohorts. No clause that names such a unit can come true again within a phase, so those clauses
are checked only where an answer is wanted, and as phases end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.budget import Budget, Inexact, OverBudget, TooCostly
from pmscore.engine.chains.banks import Layout
from pmscore.engine.chains.chain import Chain, WornSpare
from pmscore.engine.chains.cohorts import Cohorts
from pmscore.engine.chains.passage import Passage
from pmscore.engine.chances import Chances
from pmscore.engine.kernel import expect
from pmscore.engine.routes.convolution import Convolution, worn_line
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.structure import bitsets
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.dynamics import AGES, GROUPS, RENEWAL, SEEN, Habit
from pmscore.engine.structure.symmetry import interchangeable
from pmscore.progress import Progress

STEPS = 30  # of uniformisation, in a usual phase
_TIMED_STEPS = 1000  # and where a chain's equations are integrated
_PHASE_OVERHEAD = 300  # for each axis, in inner steps; shared among the cases solved together
_ENTRIES_AT_ONCE = 2**21

Look = Callable[[int, int, FloatArray], None]  # a stop, its setting, and the mass that works


class AcrossStates(Route):
    name = "across states"
    features = frozenset({GROUPS, RENEWAL, AGES, SEEN})

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        if not request.part.features:
            return None
        most = min(request.most_work, request.ceiling) / STEPS
        groups = request.part.circuit.groups(request.part.units)
        # Each group with a spare has two working states at least, so this need not be tried.
        if sum(any(duty.standbys for duty in g.duties) for g in groups) > math.log2(most + 1):
            return None
        try:
            return request.better(cls(request.part, request.planner.budget, request.shared, most))
        except (TooCostly, Inexact) as refusal:
            if request.rival is not None or isinstance(refusal, TooCostly):
                return None
            if isinstance(refusal, WornSpare) and (line := worn_line(request.part)):
                return Convolution(request.part, request.planner.budget, line)  # or it says why not
            raise

    def __init__(
        self,
        part: Subsystem,
        budget: Budget,
        apart: frozenset[int] = frozenset(),
        max_moves: float = math.inf,
        watched: Collection[int] = (),
    ) -> None:
        """`watched` units are followed singly, to the mission's end, for `failed`."""
        circuit, dynamics = part.circuit, part.circuit.dynamics
        assert dynamics
        self._habits = dynamics.habits
        groups = circuit.groups({*part.units, *watched})
        self._sees = any(self._habits[unit].seen is not None for unit in part.reach)
        self._phases = len(dynamics.stated) if watched or self._sees else max(part.by_phase) + 1
        layout = Layout(part, groups, self._phases, strings=not watched)
        self._units = [
            units
            for units in interchangeable(part, apart | layout.units)
            if units[0] not in layout.units
        ]
        self._units += [[unit] for unit in sorted(set(watched) - layout.units - set(part.units))]
        self._axes = [
            Cohorts(len(units), circuit.modes[units[0]], self._most_cohorts(units[0]))
            for units in self._units
        ]
        self.classes = [*self._units, *layout.alike]
        births = math.prod(self._most_cohorts(bank.unit) for bank in layout.banks)
        sizes = [axis.states(axis.most) for axis in self._axes]
        columns = float(min(math.prod(sizes) * births, 1e100))
        tables = float(min(sum(axis.nbytes for axis in self._axes), 1e100))
        budget.require(40 * columns + tables)
        self._chain = chain = Chain(layout, budget, max_moves / columns)
        self._entries = columns * (max(space.steady for space in chain.spaces) + 1)
        passes = 2 + sum(axis.ways / size for axis, size in zip(self._axes, sizes, strict=True))
        steps = _TIMED_STEPS if any(bank.habit.timed for bank in layout.banks) else STEPS
        work = sum(
            columns * (steps * len(space.moves) + passes * (space.steady + 1))
            + _PHASE_OVERHEAD * (len(self._axes) + 1)
            for space in map(chain.spaces.__getitem__, layout.setting_of)
        )
        self._held = chain.nbytes + tables
        widest = max(space.nbytes for space in chain.spaces)
        memory = (40 if steps == STEPS else 200) * self._entries + widest + self._held
        super().__init__(part, budget, work=work, memory=memory)
        if not budget.allows(memory):
            raise OverBudget(memory)

    def _most_cohorts(self, unit: int) -> int:
        habit, cohorts, most = self._habits[unit], 1, 1
        for phase in sorted(habit.inspected | habit.renewed if habit.inspected else ()):
            cohorts = 1 if phase in habit.renewed else cohorts + (phase + 1 < self._phases)
            most = max(most, cohorts)
        return most

    @property
    def held(self) -> float:
        return self._held

    @cached_property
    def _masks(self) -> list[BoolArray | None]:
        """By setting, whether the clauses that the chain does not keep hold: (*levels, states)."""
        chain, layout = self._chain, self._chain.layout
        masks: list[BoolArray | None] = []
        for setting, failed in zip(layout.settings, chain.failed, strict=True):
            clauses = sorted(set(setting.clauses) - set(chain.book.own_clauses(setting)))
            named = frozenset[int]().union(*map(layout.circuit.support, clauses))
            shape = [
                a.size + a.modes if us[0] in named else 1
                for a, us in zip(self._axes, self._units, strict=True)
            ]
            shape.append(len(failed))
            if not clauses or not len(failed):
                masks.append(None)
                continue
            levels: list[tuple[list[int], IntArray]]
            levels = [*zip(self._units, np.indices(shape, sparse=True), strict=False)]
            levels += [
                ([s[0] for s in b.strings], failed[:, i]) for i, b in enumerate(layout.banks)
            ]
            truth = {}
            for units, level in levels:
                for position, unit in enumerate(units if units[0] in named else ()):
                    for mode in range(modes := layout.circuit.modes[unit]):
                        # Any members will do for the failed ones, so take the first.
                        true = level <= position if modes == 1 else level != mode + 1
                        flags = np.broadcast_to(true, shape).reshape(1, -1)
                        (truth[layout.circuit.first[unit] + mode],) = bitsets.pack(flags)
            cases = math.prod(shape)
            holding = bitsets.all_hold(layout.circuit, clauses, truth, cases)
            masks.append(bitsets.unpack([(holding, cases)])[:cases].reshape(shape))
        return masks

    def outcomes(self, chances: Chances) -> FloatArray:
        width = max(1, int(_ENTRIES_AT_ONCE / self._entries))
        batches = [slice(first, first + width) for first in range(0, chances.cases, width)]
        with blaming(self.part):
            solved = [self._sweep(chances.select(slice(None), cases)) for cases in batches]
        return np.concatenate(solved, axis=2)

    def failed(self, chances: Chances) -> dict[int, FloatArray]:
        """For one case: at each stop, the chance that a unit has failed and the subsystem works."""
        failed = self.any_failed(chances, [(unit,) for unit in self._places])[1]
        return dict(zip(self._places, failed, strict=True))

    def any_failed(
        self, chances: Chances, sets: Sequence[tuple[int, ...]]
    ) -> tuple[FloatArray, FloatArray]:
        """For one case: the chance (stops) that it works, and (sets, stops) with a unit failed.

        No two units of a set are counted together. Those that are share their chance equally.
        """
        places = [tuple(self._places[unit] for unit in units) for units in sets]
        found = {own: np.zeros(len(chances.stops)) for own in places}

        def look(stop: int, setting: int, x: FloatArray) -> None:
            margins: dict[frozenset[int], FloatArray] = {}
            for own, values in found.items():
                axes = [1 + i if i < len(self._axes) else x.ndim - 1 for i, _ in own]
                if (kept := frozenset(axes)) not in margins:
                    margins[kept] = x.sum(tuple(set(range(x.ndim)) - kept), keepdims=True)
                mass = margins[kept]
                for axis, (i, size) in zip(axes, own, strict=True):
                    if i < len(self._axes):
                        levels = self._axes[i].levels[: x.shape[axis]]
                    else:
                        levels = self._chain.failed[setting][:, i - len(self._axes)]
                    share = (np.minimum(levels, size) / size).reshape(
                        -1, *[1] * (x.ndim - 1 - axis)
                    )
                    values[stop] += (mass * share).sum()
                    mass = mass * (1 - share)

        with blaming(self.part):
            working = self._sweep(chances, look)[2, :, 0]
        return working, np.array([found[own] for own in places])

    @cached_property
    def _places(self) -> dict[int, tuple[int, int]]:
        """Each unit's axis or, counting on from those, its bank; and how many units that has."""
        banks = ([unit for (unit,) in bank.strings] for bank in self._chain.layout.banks)
        classes = enumerate([*self._units, *banks])
        return {unit: (i, len(units)) for i, units in classes for unit in units}

    def _sweep(self, chances: Chances, look: Look | None = None) -> FloatArray:
        kinetics, last = chances.kinetics, int(chances.stops[-1])
        assert kinetics
        phases = min(last + 1, self._phases)
        self.budget.require(self.memory - self.held)
        expect(self.work * chances.cases * phases / self._phases)
        passage = Passage(self._chain, kinetics, self.budget, phases)
        x = np.zeros((chances.cases, *(axis.states(1) for axis in self._axes), *passage.start))
        x.reshape(chances.cases, -1)[:, -1] = 1
        births = [[0] for _ in self._axes]
        outcomes, failed = np.zeros((3, len(chances.stops), chances.cases)), np.zeros(chances.cases)
        stops_in = dict(chances.by_phase())
        with Progress("sweeping the phases", phases) as progress:
            for phase in range(phases):
                x, now = passage.enter(x, phase), np.zeros(kinetics.variants)
                if self._sees and phase == kinetics.seen_at[0]:
                    passage.advance(x, phase, now, now := now + kinetics.seen_at[1])
                    x, failed = self._as_seen(x, phase), 0 * failed
                stops = range(len(chances.stops))[stops_in.get(phase, slice(0))]
                for stop in sorted(stops, key=lambda stop: kinetics.elapsed[stop, 0]):
                    passage.advance(x, phase, now, kinetics.elapsed[stop])
                    now = kinetics.elapsed[stop]
                    working, lost = self._checked(x, phase, births, chances, stop)
                    outcomes[:, stop] = failed, lost, _totals(working)
                    if look:
                        look(stop, self._chain.layout.setting_of[phase], working)
                if phase == last:
                    return outcomes
                passage.advance(x, phase, now, kinetics.durations[phase])
                x, lost = self._checked(x, phase, births, chances, None)
                failed = failed + lost
                if phase + 1 < phases:
                    x = self._renewed(x, phase, births)
                progress.advance()
        later = chances.stops >= phases
        outcomes[0, later], outcomes[2, later] = failed, _totals(x)
        return outcomes

    def _as_seen(self, x: FloatArray, phase: int) -> FloatArray:
        """The chain's states that agree with what is seen. The axes are aged later."""
        layout = self._chain.layout
        failed = self._chain.failed[layout.setting_of[phase]]
        agrees = np.append(np.ones(len(failed), bool), False)
        for bank, levels in zip(layout.banks, failed.T, strict=True):
            if bank.habit.seen is not None:
                agrees[:-1] &= levels == 0 if bank.habit.seen else levels >= len(bank.strings)
        for i, (axis, (unit, *_)) in enumerate(zip(self._axes, self._units, strict=True)):
            if self._habits[unit].seen:
                intact = axis.levels[: x.shape[1 + i]] == 0
                x = x * intact.reshape(-1, *[1] * (x.ndim - 2 - i))
        return np.ascontiguousarray(x * agrees)

    def _checked(
        self, x: FloatArray, phase: int, births: list[list[int]], chances: Chances, stop: int | None
    ) -> tuple[FloatArray, FloatArray]:
        """The mass that works at a stop, or as the phase ends, and what the phase has lost."""
        kinetics = chances.kinetics
        assert kinetics
        lost, x = x[..., -1:], x[..., :-1]
        for i, (axis, (unit, *_)) in enumerate(zip(self._axes, self._units, strict=True)):
            if self._habits[unit].inspected:
                elapsed = kinetics.durations[phase] if stop is None else kinetics.elapsed[stop]
                steps = kinetics.wear(unit).steps(phase, np.array(births[i]), elapsed)
                if (seen := self._habits[unit].seen) is not None and phase == kinetics.seen_at[0]:
                    then = 0 * elapsed + kinetics.seen_at[1]
                    early = kinetics.wear(unit).steps(phase, np.array(births[i]), then)
                    early[-1] = 0
                    steps = np.maximum(steps - early, 0) if seen else early
                    lost = axis.aged(lost, 1 + i, steps[:, :, kinetics.variant])
                steps = steps[:, :, kinetics.variant]
            else:
                own = chances.whole[:, phase] if stop is None else chances.partial[:, stop]
                steps = own[chances.states[unit].rows, None]
            x = axis.aged(x, 1 + i, steps)
        if (mask := self._masks[self._chain.layout.setting_of[phase]]) is None:
            return x, _totals(lost)
        for i, axis in enumerate(self._axes):
            if mask.shape[i] > 1:
                mask = mask.take(axis.levels[: x.shape[1 + i]], i)
        mask = mask.reshape(*mask.shape[:-1], *[1] * (x.ndim - mask.ndim - 1), -1)
        return x * mask, _totals(lost) + _totals(x * ~mask)

    def _renewed(self, x: FloatArray, phase: int, births: list[list[int]]) -> FloatArray:
        for i, (axis, units) in enumerate(zip(self._axes, self._units, strict=True)):
            habit: Habit = self._habits[units[0]]
            if phase in habit.renewed:
                x, births[i] = axis.renewed(x, 1 + i), [phase + 1]
            elif phase in habit.inspected:
                births[i].append(phase + 1)
                x = axis.inspected(x, 1 + i, len(births[i]))
        return x


def _totals(x: FloatArray) -> FloatArray:
    return np.asarray(x.sum(axis=tuple(range(1, x.ndim))))
