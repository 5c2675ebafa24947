"""Draws whole missions, many at once, and sees which fail. It needs no decision diagram."""

from __future__ import annotations

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.structure import bitsets
from pmscore.engine.structure.circuit import TRUE, Subsystem

_DRAWS_AT_ONCE = 2**23


class Sampler:
    """A history is the phase in which each variable turns false: (variables, samples).

    `failed_by[variable, phase]` is the chance that it has by the end of that phase.
    """

    def __init__(self, mission: Subsystem, failed_by: FloatArray) -> None:
        self.circuit = circuit = mission.circuit
        self.failed_by, self.never = failed_by, failed_by.shape[1]
        self.unit_of = np.array(circuit.unit_of)
        self._first = np.array(circuit.first)
        # What has failed stays failed, so a clause need hold only in the last phase that has it.
        self.clauses = {node: phase for phase, node in mission.clauses}
        by_phase: dict[int, list[int]] = {}
        for node, phase in self.clauses.items():
            by_phase.setdefault(phase, []).append(node)
        self._checks = [(p, nodes, self.variables(nodes)) for p, nodes in by_phase.items()]
        self._all = self.variables(list(self.clauses))
        self.chunk = int(np.clip(_DRAWS_AT_ONCE // len(self.unit_of), 256, 2**16))

    @classmethod
    def of(cls, mission: Subsystem, chances: Chances) -> Sampler:
        fails = [chances.failures(unit).T for unit in range(len(mission.circuit.modes))]
        constants = np.zeros((2, chances.whole.shape[1]))
        return cls(mission, np.vstack([constants, *fails]).cumsum(axis=1))

    def variables(self, nodes: list[int]) -> IntArray:
        below = self.circuit.below(nodes)
        return np.array([node for node in below if TRUE < node < len(self.unit_of)], np.int64)

    def draw(self, rng: np.random.Generator, samples: int) -> IntArray:
        histories = np.full(
            (len(self.unit_of), samples), self.never, np.min_scalar_type(self.never)
        )
        rows, columns = self.choose(
            rng, self._all, self.failed_by[self._all, -1:], samples
        ).nonzero()
        histories[self._all[rows], columns] = self._when(rng, self._all[rows], self.never - 1)
        return histories

    def choose(
        self, rng: np.random.Generator, variables: IntArray, chances: FloatArray, samples: int
    ) -> BoolArray:
        """Which variables fail, from chances (variables, 1 or samples). No unit fails twice."""
        luck = rng.random((len(variables), samples))
        for row in np.flatnonzero(np.diff(self.unit_of[variables]) == 0):
            luck[row + 1] = np.where(luck[row] < chances[row], np.inf, luck[row] - chances[row])
        return np.asarray(luck < chances)

    def force(
        self,
        rng: np.random.Generator,
        histories: IntArray,
        variables: IntArray,
        samples: IntArray,
        phases: IntArray | int,
    ) -> None:
        """Redraw some (variable, sample) pairs, given that each has failed by its phase."""
        first, end = self._first[self.unit_of[variables]], self._first[self.unit_of[variables] + 1]
        for mode in range(int((end - first).max(initial=0))):
            histories[np.minimum(first + mode, end - 1), samples] = self.never
        histories[variables, samples] = self._when(rng, variables, phases)

    def _when(self, rng: np.random.Generator, variables: IntArray, by: IntArray | int) -> IntArray:
        """Bisects for the phases of failures that happen `by` some phase."""
        low, high = np.zeros(len(variables), np.int64), np.zeros(len(variables), np.int64) + by
        if self.never > 1:
            luck = rng.random(len(variables)) * self.failed_by[variables, high]
            for _ in range((self.never - 1).bit_length()):
                middle = (low + high) // 2
                later = self.failed_by[variables, middle] <= luck
                low, high = np.where(later, middle + 1, low), np.where(later, high, middle)
        return high

    def fails(self, nodes: list[int], variables: IntArray, failed: BoolArray) -> BoolArray:
        """The cases in which some node is false, given which variables have failed in each."""
        cases = failed.shape[1]
        truth = dict(zip(variables.tolist(), bitsets.pack(~failed), strict=True))
        return ~bitsets.unpack([(bitsets.all_hold(self.circuit, nodes, truth, cases), cases)])[
            :cases
        ]

    def lost(self, histories: IntArray) -> BoolArray:
        lost = np.zeros(histories.shape[1], np.bool_)
        for phase, nodes, variables in self._checks:
            lost |= self.fails(nodes, variables, histories[variables] <= phase)
        return lost
