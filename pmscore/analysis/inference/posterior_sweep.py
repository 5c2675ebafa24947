"""A block's posterior predictive outcomes, by carrying its states through the phases.

A state is the number working in each class of interchangeable units. In a phase, the number of a
type's working units that fail is beta-binomial, and any of them are as likely as any others.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pmscore.analysis.inference.beta import log_factorials, log_rising
from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.layers import EARLIER, LOST, WORKS
from pmscore.engine.structure import bitsets
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.symmetry import interchangeable
from pmscore.progress import Progress

_CALL = 3000  # a call of NumPy costs about as much as this many entries
_ENTRY_WORK = 4


class Sweep:
    """The arguments are a Block's."""

    def __init__(
        self,
        part: Subsystem,
        keys: Mapping[int, Sequence[tuple[str, int]]],
        laws: Mapping[tuple[str, int], tuple[float, float]],
        known: Chances,
    ) -> None:
        self._part, self._laws, self._known = part, laws, known
        self._classes = interchangeable(part)
        self._shape = [len(units) + 1 for units in self._classes]
        self._exposed: dict[int, dict[tuple[str, int], list[int]]] = {}
        self._causes = [axis for axis, units in enumerate(self._classes) if not keys[units[0]]]
        passes = len(known.stops) * (2 + len(self._causes))
        for axis, units in enumerate(self._classes):
            for key in keys[units[0]]:
                self._exposed.setdefault(key[1], {}).setdefault(key, []).append(axis)
        for by_key in self._exposed.values():
            for axes in by_key.values():
                passes += sum(len(self._classes[axis]) for axis in axes) * (len(axes) + 2)
        states = float(min(math.prod(self._shape), 1e100))
        self.work = _ENTRY_WORK * passes * (states + _CALL)
        self.memory = states * (64 + len(part.units) / 2)

    def outcomes(self) -> FloatArray:
        state = np.zeros(self._shape)
        state.flat[-1] = 1
        outcomes = np.zeros((3, len(self._known.stops)))
        with Progress("sweeping the phases", outcomes.shape[1]) as progress:
            for phase in range(outcomes.shape[1]):
                for key, axes in self._exposed.get(phase, {}).items():
                    state = self._thinned(state, axes, *self._laws[key])
                for axis in self._causes:  # each is a class of one
                    row = self._known.row[self._classes[axis][0]]
                    view = np.moveaxis(state, axis, 0)
                    view[0] += view[1] * self._known.whole[row, phase, 0]
                    view[1] *= self._known.whole[row + 1, phase, 0]
                if phase in self._part.by_phase:
                    works = self._works(phase)
                    outcomes[LOST, phase] = (state * ~works).sum()
                    state *= works
                outcomes[WORKS, phase] = state.sum()
                progress.advance()
        outcomes[EARLIER, 1:] = outcomes[LOST, :-1].cumsum()
        return outcomes

    def _working(self, axis: int) -> IntArray:
        return np.arange(self._shape[axis]).reshape(-1, *[1] * (len(self._shape) - axis - 1))

    def _thinned(self, state: FloatArray, axes: list[int], alpha: float, beta: float) -> FloatArray:
        """Horner's rule, over the number that fail, in the step "one more fails, at random"."""
        working = np.asarray(sum(self._working(axis) for axis in axes))
        most = int(working.max())
        factorials = log_factorials(most)
        up, down, every = log_rising([alpha, beta, alpha + beta], most) - factorials
        result = np.zeros(state.shape)
        for failed in range(most, -1, -1):
            chance = np.zeros(most + 1)
            chance[failed:] = np.exp(up[: most + 1 - failed] + down[failed] - every[failed:])
            each, result = result / np.maximum(working, 1), state * chance[working]
            for axis in axes if failed < most else ():
                before = (slice(None),) * axis
                result[*before, :-1] += each[*before, 1:] * self._working(axis)[1:]
        return result

    def _works(self, phase: int) -> BoolArray:
        """For each state, whether the phase works, broadcast over the classes that it ignores."""
        circuit, clauses = self._part.circuit, self._part.by_phase[phase]
        used = frozenset().union(*map(circuit.support, clauses))
        shape = [len(units) + 1 if units[0] in used else 1 for units in self._classes]
        truth = {}
        for axis, units in enumerate(self._classes):
            for i, unit in enumerate(units if units[0] in used else ()):
                flags = np.broadcast_to(self._working(axis) > i, shape)
                bits = np.packbits(flags, bitorder="little").tobytes()
                truth[circuit.first[unit]] = int.from_bytes(bits, "little")
        cases = math.prod(shape)
        works = bitsets.all_hold(circuit, clauses, truth, cases)
        return bitsets.unpack([(works, cases)])[:cases].reshape(shape)
