"""Route 3: carry the distribution of the units' states through the phases.

Interchangeable units are counted, not listed. The cost is linear in the number of phases.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.chances import Chances, Effect, States
from pmscore.engine.kernel import expect
from pmscore.engine.routes.phase_kernels import MODES, PHASE, ROW, advance, retreat
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.routes.shared_chances import SharedChance
from pmscore.engine.structure import bitsets
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.dynamics import RENEWAL
from pmscore.engine.structure.symmetry import interchangeable
from pmscore.progress import Progress

_WORK_PER_CALL = 2e8  # between returns to Python, where Ctrl-C is heard
_STATES_PER_CALL = 2**16
_CALL, _ENTRY_WORK = 3000, 4  # a call of NumPy in entries, and an entry in inner steps
_WIDEST_BAND = 1000  # about the counts of a wide bank whose probability does not underflow
_HARDLY_ALIVE = 1e-50  # dividing by a smaller chance of being alive is not to be trusted


class _Program(NamedTuple):
    """The tables that the kernels read; their module gives the layout."""

    axes: IntArray
    steps: IntArray
    uses: IntArray
    works: BoolArray


class AcrossPhases(Route):
    name = "across phases"
    features = frozenset({RENEWAL})

    def __init__(
        self,
        part: Subsystem,
        budget: Budget,
        apart: frozenset[int] = frozenset(),
        classes: list[list[int]] | None = None,
    ) -> None:
        self.classes = interchangeable(part, apart) if classes is None else classes
        modes = part.circuit.modes
        self.sizes = [len(units) + modes[units[0]] for units in self.classes]
        self.states = math.prod(self.sizes)
        self.used: dict[int, list[int]] = {phase: [] for phase in part.by_phase}
        passes = 2.0 * len(self.used)
        for axis, units in enumerate(self.classes):
            passes += len(part.uses[units[0]]) * min(self.sizes[axis] / 2, _WIDEST_BAND)
            for phase in part.uses[units[0]]:
                self.used[phase].append(axis)
        self._flags = [math.prod([self.sizes[a] for a in axes]) for axes in self.used.values()]
        states, widest, flags = (
            float(min(n, 1e100)) for n in (self.states, max(self._flags), sum(self._flags))
        )
        gates = sum(len(part.circuit.support(node)) for node in part.nodes)
        memory = 8 * states + flags + widest * (16 + min(gates, 4 * len(part.units)) / 8)
        super().__init__(part, budget, work=states * passes, memory=memory)

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        # At best, each kind is one class. That is quick to see, and often too much already.
        kinds = Counter(map(request.part.circuit.kinds.__getitem__, request.part.units))
        if not request.planner.budget.allows(8 * math.prod([n + 1.0 for n in kinds.values()])):
            return None
        return request.better(cls(request.part, request.planner.budget, request.shared))

    @cached_property
    def _tables(self) -> _Program:
        circuit = self.part.circuit
        axes, stride = [], 1
        for units, size in zip(self.classes, self.sizes, strict=True):
            axes.append((size, stride, 0, circuit.modes[units[0]]))
            stride *= size
        uses: list[tuple[int, int]] = []
        steps: list[tuple[int, int, int]] = []
        masks, flag = [], 0
        since = [0] * len(axes)
        known: dict[tuple[int, ...], int] = {}
        for (phase, used), cases in zip(self.used.items(), self._flags, strict=True):
            for axis, born in self._births.get(len(steps), {}).items():
                since[axis] = born
            steps.append((phase, len(uses), flag))
            for axis in used:
                uses.append((axis, since[axis]))
                since[axis] = phase + 1
            clauses = self.part.by_phase[phase]
            key = tuple(clauses)
            if key not in known:
                known[key] = bitsets.all_hold(circuit, clauses, self._truth(used, cases), cases)
            masks.append((known[key], cases))
            flag += (cases + 7) // 8 * 8
        steps.append((2**62, len(uses), flag))
        return _Program(
            np.array(axes, np.int64).reshape(-1, 4),
            np.array(steps, np.int64),
            np.array(uses, np.int64).reshape(-1, 2),
            bitsets.unpack(masks),
        )

    @cached_property
    def _births(self) -> dict[int, dict[int, int]]:
        """By step, the axes renewed since the last, each with the phase in which it was new."""
        births: dict[int, dict[int, int]] = {}
        dynamics, phases = self.part.circuit.dynamics, list(self.used)
        for axis, units in enumerate(self.classes):
            for phase in sorted(dynamics.habits[units[0]].renewed if dynamics else ()):
                births.setdefault(bisect_right(phases, phase), {})[axis] = phase + 1
        return births

    def _renew(self, state: FloatArray, axis: int) -> None:
        view = state.reshape(-1, self.sizes[axis], math.prod(self.sizes[:axis]))
        view[:, 0] = view.sum(axis=1)
        view[:, 1:] = 0

    def _truth(self, used: list[int], cases: int) -> dict[int, int]:
        """For each variable, the combinations of a phase's axes in which it is true."""
        circuit = self.part.circuit
        truth, stride = {}, 1
        for axis in used:
            units, period = self.classes[axis], stride * self.sizes[axis]
            starts = bitsets.repeated(1, period, cases)
            first = circuit.first[units[0]]
            if circuit.modes[units[0]] == 1:
                # Any members will do for the failed ones, so take the first.
                for i, unit in enumerate(units, 1):
                    truth[circuit.first[unit]] = (starts << stride * i) - starts
            else:
                for i in range(1, self.sizes[axis]):
                    failed = ((starts << stride) - starts) << stride * i
                    truth[first + i - 1] = (1 << cases) - 1 - failed
            stride = period
        return truth

    def _refined(self, chances: Chances) -> AcrossPhases | None:
        """Where the chances tell the members of a class apart, the route that does so too."""
        alike: dict[tuple[int, States], list[int]] = {}
        for axis, units in enumerate(self.classes):
            for unit in units:
                alike.setdefault((axis, chances.states[unit]), []).append(unit)
        if len(alike) == len(self.classes):
            return None
        return AcrossPhases(self.part, self.budget, classes=list(alike.values()))

    def _program(self, chances: Chances, work: float | None = None) -> _Program:
        with blaming(self.part):
            self.budget.require(self.memory)
        expect((work or self.work) * chances.cases * (1 + len(chances.stops) / len(self.used)))
        axes = self._tables.axes.copy()
        axes[:, ROW] = [chances.states[units[0]].first for units in self.classes]
        return _Program(axes, *self._tables[1:])

    def _start(self, cases: int) -> FloatArray:
        state = np.zeros((cases, self.states))
        state[:, 0] = 1
        return state

    def cost_with(self, shared: Sequence[SharedChance]) -> tuple[float, float]:
        """The work and the memory of `outcomes` with these shared chances."""
        states = float(min(self.states, 1e100))
        alone = len(self.classes) - len({a for one in shared for a in one.axes(self.classes)})
        passes = len(self.used) * (2 + alone) + sum(one.passes(self.classes) for one in shared)
        return _ENTRY_WORK * passes * (states + _CALL), self.memory + 48 * states

    def outcomes(self, chances: Chances, shared: Sequence[SharedChance] = ()) -> FloatArray:
        """Units also fail by the `shared` chances, each of which acts as its phase starts."""
        if refined := self._refined(chances):
            return refined.outcomes(chances, shared)
        width = max(1, _STATES_PER_CALL // self.states)
        if chances.cases > width:
            batches = (slice(first, first + width) for first in range(0, chances.cases, width))
            solved = [self.outcomes(chances.select(slice(None), c), shared) for c in batches]
            return np.concatenate(solved, axis=2)
        # NumPy applies the shared chances, which leaves the kernel little but the checks.
        program = self._program(chances, 2 * self.states * len(self.used) if shared else None)
        outcomes = np.zeros((3, len(chances.stops), chances.cases))
        outcomes[2] = 1
        state, failed = self._start(chances.cases), np.zeros(chances.cases)
        end = int(np.searchsorted(program.steps[:, PHASE], chances.stops[-1], "right"))
        stride = 1 if shared else max(1, int(_WORK_PER_CALL * len(self.used) / self.work))
        due = sorted(shared, key=lambda one: -one.phase)
        given = chances.whole, chances.stops, chances.partial
        with Progress("sweeping the phases", end) as progress:
            starts = {*range(0, end, stride), *(step for step in self._births if step < end)}
            for first, last in pairwise([*sorted(starts), end]):
                for axis in self._births.get(first, ()):
                    self._renew(state, axis)
                while due and due[-1].phase <= program.steps[first, PHASE]:
                    state = due.pop().thinned(state, self.classes, self.sizes)
                advance(state, failed, first, last, *program, *given, outcomes, False)
                progress.advance(last - first)
        return outcomes

    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        if refined := self._refined(chances):
            return refined.effects(chances, weight)
        program = self._program(chances)
        phases, cases = chances.whole.shape[1:]
        used = [(phase, axes) for phase, axes in self.used.items() if phase < phases]
        survival = [chances.states[units[0]].survival for units in self.classes]
        alive = np.ones((len(self.classes), phases + 1, cases))
        alive[:, 1:] = chances.whole[survival].cumprod(axis=1)
        scales = weight / np.maximum(alive, _HARDLY_ALIVE)
        aged = np.zeros((len(used), len(self.classes)), np.int64)
        for step, (phase, axes) in enumerate(used):
            aged[step:, axes] = phase + 1
        every = np.arange(len(self.classes))
        spared, later = np.zeros(len(every)), np.zeros((2, len(every), cases))
        gains = np.zeros((2, len(program.uses), program.axes[:, MODES].max(initial=1)))
        with blaming(self.part):
            self.budget.require(8 * cases * self.states * (4 + math.log2(len(used))))
        failure = np.zeros((cases, self.states))
        with Progress("tracing back the phases", len(used)) as progress:
            for step, state in self._backward(program, chances, self._start(cases), 0, len(used)):
                scale = scales[every, aged[step]]
                retreat(state, failure, step, *program, chances.whole, scale, spared, later, gains)
                progress.advance()
        effects: dict[int, Effect] = {}
        for axis, units in enumerate(self.classes):
            if uses := [phase for phase in self.part.uses[units[0]] if phase < phases]:
                own = gains[:, program.uses[:, 0] == axis, : program.axes[axis, MODES]]
                if alive[axis, uses[-1] + 1].min() < _HARDLY_ALIVE:
                    own[1] = np.inf
                effect = Effect.by_phase(spared[axis], own[:, : len(uses)], uses, phases)
                effects |= dict.fromkeys(units, effect)
        return effects

    def _backward(
        self, program: _Program, chances: Chances, state: FloatArray, first: int, end: int
    ) -> Iterator[tuple[int, FloatArray]]:
        """The state before each step, last step first. What is too large to keep is redone."""

        def after(state: FloatArray, first: int, end: int) -> FloatArray:
            state, none = state.copy(), np.zeros((3, 0, chances.cases))
            given = chances.whole, chances.stops[:0], none, none
            for step in range(first, end):
                advance(state, np.zeros(chances.cases), step, step + 1, *program, *given, True)
            return state

        if end - first > 1 and not self.budget.allows(2 * (end - first) * state.nbytes):
            middle = (first + end) // 2
            yield from self._backward(program, chances, after(state, first, middle), middle, end)
            yield from self._backward(program, chances, state, first, middle)
            return
        kept = [state]
        for step in range(first, end - 1):
            kept.append(after(kept[-1], step, step + 1))
        while kept:
            yield first + len(kept) - 1, kept.pop()
