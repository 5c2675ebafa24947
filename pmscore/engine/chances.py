"""What every route takes and gives: the units' chances in, the mission's outcomes out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.kinetics import Kinetics


class States(NamedTuple):
    """Where a unit's chances are: a row for each mode in which it can fail, then its survival."""

    first: int
    modes: int

    @property
    def rows(self) -> slice:
        return slice(self.first, self.end)

    @property
    def survival(self) -> int:
        return self.first + self.modes

    @property
    def end(self) -> int:
        return self.survival + 1

    def at(self, first: int) -> States:
        return States(first, self.modes)


def laid_out(modes: Iterable[int]) -> list[States]:
    """The states of units with so many modes, one after another."""
    states: list[States] = []
    for n in modes:
        states.append(States(states[-1].end if states else 0, n))
    return states


@dataclass(frozen=True)
class Chances:
    """Given that a unit begins a phase working: its chance of ending it in each of its states.

    The last axis holds cases, such as variants of the laws, which are solved together. A stop is a
    moment at which the outcome is wanted: it is in phase `stops[i]`, and `partial[:, i]` covers
    that phase up to the moment. Units that share their `states` are alike.
    """

    states: Mapping[int, States]
    whole: FloatArray  # (rows, phases, cases)
    stops: IntArray  # ascending
    partial: FloatArray  # (rows, stops, cases)
    kinetics: Kinetics | None = (
        None  # for units in groups, or with cohorts, which ignore their rows
    )

    @property
    def cases(self) -> int:
        return int(self.whole.shape[2])

    def by_phase(self) -> list[tuple[int, slice]]:
        """Each phase that has stops, with their positions."""
        starts = [0, *(np.flatnonzero(np.diff(self.stops)) + 1).tolist(), len(self.stops)]
        return [(int(self.stops[a]), slice(a, b)) for a, b in pairwise(starts)]

    def select(self, stops: slice, cases: slice = slice(None)) -> Chances:
        return Chances(
            self.states,
            np.ascontiguousarray(self.whole[:, :, cases]),
            self.stops[stops],
            np.ascontiguousarray(self.partial[:, stops, cases]),
            self.kinetics and self.kinetics.select(stops, cases),
        )

    def ending_at_stop(self) -> Chances:
        """With one stop: the same, but with the mission cut short there."""
        whole = np.concatenate([self.whole[:, : self.stops[0]], self.partial], axis=1)
        return replace(self, whole=whole)

    def until(self, last: int) -> Chances:
        """With one stop, at the end of a phase that it covers whole."""
        whole = np.ascontiguousarray(self.whole[:, : last + 1])
        kinetics = self.kinetics and self.kinetics.until(last)
        return Chances(self.states, whole, np.array([last]), whole[:, last:].copy(), kinetics)

    def steps(self, unit: int) -> FloatArray:
        """(modes + 1, phases, cases): each mode's chance in each phase, and then survival's."""
        return self.whole[self.states[unit].rows]

    def failures(self, unit: int) -> FloatArray:
        """In the first case, the chance (phases, modes) of failing in each phase and mode."""
        steps = self.steps(unit)[:, :, 0]
        fails = steps[:-1].T.copy()
        fails[1:] *= steps[-1, :-1].cumprod()[:, None]
        return fails

    def certain(self, unit: int, mix: FloatArray | None = None) -> FloatArray:
        """Steps (modes + 1, phases) that never fail, or do at once, in a `mix` of modes."""
        steps = np.zeros(self.steps(unit).shape[:2])
        steps[-1] = 1
        if mix is not None:
            steps[:, 0] = np.append(mix, 0)
        return steps

    def between(self, unit: int, first: int, last: int, stops: slice) -> FloatArray:
        """Each mode's chance and then survival's, (modes + 1, stops), over a run of phases.

        The stops share a phase, and cut the run short if it ends in that one. There is one case.
        """
        rows, modes = self.states[unit].rows, self.states[unit].modes
        total = np.zeros((modes + 1, stops.stop - stops.start))
        total[modes] = 1
        for phase in range(first, last + 1):
            now = phase == self.stops[stops.start]
            step = self.partial[rows, stops, 0] if now else self.whole[rows, phase]
            total[:modes] += total[modes] * step[:modes]
            total[modes] *= step[modes]
        return total

    def fates(self, unit: int, phases: Sequence[int], stops: slice) -> FloatArray:
        """The chance of each fate, (fates, stops * cases), at some stops that share a phase.

        `phases` are those that use the unit, up to the stops' own.
        """
        rows, modes = self.states[unit].rows, self.states[unit].modes
        now = int(self.stops[stops.start])
        whole, partial = self.whole[rows, :now], self.partial[rows, stops]
        steps = np.empty((modes + 1, phases[-1] + 1 if phases else 0, *partial.shape[1:]))
        steps[:, :now] = whole[:, : steps.shape[1], None]
        steps[:, now:] = partial[:, None]
        fates = np.ones((len(phases) * modes + 1, *partial.shape[1:]))
        if phases:
            alive = np.cumprod(steps[modes], axis=0)
            steps[:modes, 1:] *= alive[:-1]
            # A failure while idle is found in the next phase that uses the unit.
            found = np.add.reduceat(steps[:modes], [0, *(p + 1 for p in phases[:-1])], axis=1)
            fates[:-1] = found.swapaxes(0, 1).reshape(fates[:-1].shape)
            fates[-1] = alive[-1]
        return fates.reshape(len(fates), -1)


def in_batches(solve: Callable[[Chances], FloatArray], chances: Chances, most: int) -> FloatArray:
    """Solve no more than `most` pairs of a stop and a case at a time."""
    n = len(chances.stops)
    if n * chances.cases <= most:
        return solve(chances)
    outcomes = np.empty((3, n, chances.cases))
    width = min(chances.cases, most)
    for case in range(0, chances.cases, width):
        for stop in range(0, n, most // width):
            stops, cases = slice(stop, stop + most // width), slice(case, case + width)
            outcomes[:, stops, cases] = solve(chances.select(stops, cases))
    return outcomes


def both(
    x: FloatArray,
    y: FloatArray,
    times: Callable[[FloatArray, FloatArray], FloatArray] = np.multiply,
) -> FloatArray:
    """The outcomes (failed earlier, lost in this phase, works) of two independent parts together.

    Nothing is subtracted, so the smallest chance keeps its digits. `times` may also sum.
    """
    x_alive, y_alive = x[1] + x[2], y[1] + y[2]
    return np.array(
        [
            times(x[0], y[0] + y_alive) + times(x_alive, y[0]),
            times(x[1], y_alive) + times(x[2], y[1]),
            times(x[2], y[2]),
        ]
    )


class Effect(NamedTuple):
    """How one unit's fate moves the chance of failure."""

    spared: float  # the chance if it never fails
    gain: FloatArray  # (phases, modes): how much more it is if the unit fails then, that way
    scale: FloatArray  # as `gain`: the size of the terms whose difference that is

    @classmethod
    def by_phase(
        cls, spared: float, gain_and_scale: FloatArray, uses: Sequence[int], phases: int
    ) -> Effect:
        """From an array (2, uses, modes): a failure counts in the next phase that uses the unit."""
        padded = np.zeros((2, len(uses) + 1, gain_and_scale.shape[2]))
        padded[:, :-1] = gain_and_scale
        gain, scale = padded[:, np.searchsorted(uses, np.arange(phases))]
        return cls(spared, gain, scale)
