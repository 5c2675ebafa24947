"""One life of a line, as stretches of time, and the hazard that each heir meets in it.

Phases in which all ages advance in the same proportions make one stretch, on a clock of its own.
A moment is a stretch and a time in it. Time 0 is just after the starts that are tried there.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.chains.convolution.line import Heir, Line
from pmscore.engine.kinetics import Wear

CERTAIN = 1e3  # a hazard that nothing survives


class Moments(NamedTuple):
    stretch: IntArray
    time: FloatArray

    def at(self, index: IntArray | slice) -> Moments:
        return Moments(self.stretch[index], self.time[index])


class _Duties(NamedTuple):
    """A unit's part in each phase, or stretch. Starts are hazards, and 0 where none is tried."""

    waiting: FloatArray  # how fast it ages until its heir is called
    running: FloatArray  # and from then on
    called: FloatArray  # its start, if the call comes as time passes
    called_at_once: FloatArray  # if the call comes at the very beginning
    restarted: FloatArray  # and its start at the beginning, if the call came earlier
    demanded: FloatArray  # what it meets at the beginning, called or not


class Course:
    """`lengths` are the stretches'. Each Wear has one variant, whose `durations` these are."""

    def __init__(
        self, line: Line, wears: Mapping[int, Wear], phases: range, durations: FloatArray
    ) -> None:
        assert line.part.circuit.dynamics
        self._line, self._wears, self._first = line, wears, phases.start
        self._circuit, self._habits = line.part.circuit, line.part.circuit.dynamics.habits
        self._stated = np.array(line.part.circuit.dynamics.stated[phases.start : phases.stop])
        units = [(unit, i > 0) for i, heir in enumerate(line.heirs) for unit in heir.units]
        table = np.array([self._by_phase(unit, spare, phases) for unit, spare in units])
        lifelong = all(self._habits[unit].lifelong for unit, _ in units)
        self._stretch, self._offset, self._pace = np.zeros((3, len(phases)))
        firsts: list[int] = []  # the phase that opens each stretch
        models: list[int] = []  # and the first in which time tells, or -1
        lengths: list[float] = []
        for i, duration in enumerate(durations[phases.start : phases.stop].tolist()):
            speeds = table[:, :2, i]
            moves = duration > 0 and speeds.any()
            opens = not firsts or bool(table[:, 4:, i].any())
            if moves and not opens and models[-1] >= 0:
                opens = not (lifelong and _alike(table[:, :, models[-1]], table[:, :, i]))
            if opens:
                firsts, models, lengths = [*firsts, i], [*models, -1], [*lengths, 0.0]
            if moves and models[-1] < 0:
                models[-1] = i
            pace = speeds.max() / table[:, :2, models[-1]].max() if moves else 0.0
            self._stretch[i], self._offset[i], self._pace[i] = len(firsts) - 1, lengths[-1], pace
            lengths[-1] += pace * duration
        self.lengths = np.array(lengths)
        flowing = np.where(np.array(models) < 0, firsts, models)
        self._laws = phases.start + flowing
        self._duties = {
            unit: _Duties(*own[:3, flowing], *own[3:, firsts])
            for (unit, _), own in zip(units, table, strict=True)
        }

    def _by_phase(self, unit: int, spare: bool, phases: range) -> _Duties:
        wear, duties = self._wears[unit], self._line.group.duties
        waits = np.array([unit in duty.waiting for duty in duties])[self._stated]
        runs = np.array([unit in duty.running for duty in duties])[self._stated]
        speed = wear.speed[phases.start : phases.stop, 0]
        start = _hazard_of(np.array(wear.start_failure)) * (waits & spare)
        holds = np.array([duty.holds for duty in duties])[self._stated]
        acting = np.maximum.accumulate(np.where(holds, 0, np.arange(len(holds))))
        ran, ran_if_called = (np.append(False, own[acting[:-1]]) for own in (runs, runs | waits))
        waiting = speed * np.where(waits & spare, wear.dormant, 1)
        demanded = np.zeros(len(phases))
        if self._habits[unit].demands:
            failure = wear.demands[:-1, phases.start : phases.stop, 0].sum(axis=0)
            demanded = _hazard_of(failure)
        return _Duties(waiting, speed, start, start * ~ran, start * ~ran_if_called, demanded)

    def moments(self, phase: IntArray, elapsed: FloatArray) -> Moments:
        i = phase - self._first
        stretch = self._stretch[i].astype(np.int64)
        time = np.minimum(self._offset[i] + self._pace[i] * elapsed, self.lengths[stretch])
        return Moments(stretch, time)

    def likeness(self, heir: Heir) -> Hashable:
        """The same for heirs that meet the same hazards."""

        def shape(node: int) -> Hashable:
            if gate := self._circuit.gates.get(node):
                return gate[0], tuple(map(shape, gate.inputs))
            unit = self._circuit.unit_of[node]
            duties = np.array(self._duties[unit]).tobytes()
            return self._circuit.kinds[unit], self._habits[unit].broken, duties

        return shape(heir.node)

    def hazard(
        self, heir: Heir, call: Moments, at_once: BoolArray | None, now: Moments
    ) -> FloatArray:
        """What it has met by `now`, if it was called no later. The arguments broadcast."""

        def met(node: int) -> FloatArray:
            if not (gate := self._circuit.gates.get(node)):
                unit = self._circuit.unit_of[node]
                return self._met(unit, node - self._circuit.first[unit], call, at_once, now)
            assert isinstance(gate[0], int), "a member is a formula"
            return _of_vote(gate[0], [met(item) for item in gate.inputs])

        return np.minimum(met(heir.node), CERTAIN)

    def uncalled(self, heir: Heir, now: Moments) -> FloatArray:
        """What it has met by `now`, if it still waits."""
        return self.hazard(heir, now, None, now)

    def _met(
        self, unit: int, mode: int, call: Moments, at_once: BoolArray | None, now: Moments
    ) -> FloatArray:
        own, wear, lengths = self._duties[unit], self._wears[unit], self.lengths
        (s, x), (t, y) = call, now
        if self._habits[unit].broken:
            return np.full(np.broadcast_shapes(x.shape, y.shape), CERTAIN)
        first = self._first
        age = wear.ages(first, np.array([first]))[0]
        if self._habits[unit].lifelong:
            waited, run = (np.append(0, (speed * lengths).cumsum()) for speed in own[:2])
            later = (run[t] - run[np.minimum(s + 1, t)]) + own.running[t] * y
            first_part = own.running[s] * (np.where(s == t, y, lengths[s]) - x)
            gained = waited[s] + own.waiting[s] * x + first_part + np.where(s == t, 0, later)
            hazard = wear.hazards(first, age, gained)[mode]
        else:
            hazard = np.zeros(np.broadcast_shapes(x.shape, y.shape))
            for k in range(int(t.max()) + 1):
                end = np.where(k < t, lengths[k], y * (k == t))
                wait = np.where(k < s, end, x * (k == s))
                gained = own.waiting[k] * wait + own.running[k] * (end - wait)
                phase = int(self._laws[k])
                carried = wear.ages(
                    phase, np.array([first])
                ).any()  # or the phase has its own clock
                hazard += wear.hazards(phase, age * carried, gained)[mode]
                age = age + gained
        if at_once is not None and not mode and (own.called.any() or own.called_at_once.any()):
            again = own.restarted.cumsum()
            starts = np.where(at_once, own.called_at_once[s], own.called[s]) + (again[t] - again[s])
            hazard = hazard + starts
        if not mode and own.demanded.any():
            hazard = hazard + own.demanded.cumsum()[t]
        return np.asarray(np.minimum(hazard, CERTAIN))


def _hazard_of(failure: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.asarray(np.minimum(-np.log1p(-np.minimum(failure, 1)), CERTAIN))


def _alike(one: FloatArray, other: FloatArray) -> bool:
    """Whether two phases' duties (units, 6) differ in their pace alone."""
    speeds = one[:, :2] * other[:, :2].max(), other[:, :2] * one[:, :2].max()
    return np.allclose(*speeds, rtol=1e-14, atol=0) and np.array_equal(one[:, 2], other[:, 2])


def _of_vote(k: int, hazards: list[FloatArray]) -> FloatArray:
    """The hazard that k or more of some independent inputs have not come through."""
    if k == len(hazards):
        return np.asarray(sum(hazards))
    working = np.zeros((k + 1, *hazards[0].shape))  # the last is k or more
    working[0] = 1
    for hazard in hazards:
        more = working[:-1] * np.exp(-hazard)
        working[:-1] *= -np.expm1(-hazard)
        working[1:] += more
    failed = working[:-1].sum(axis=0)
    with np.errstate(all="ignore"):
        return np.asarray(np.where(failed < 0.5, -np.log1p(-failed), -np.log(working[-1])))
