"""One member on line at a time, of any distribution: the moment of each call, by quadrature."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, Inexact
from pmscore.engine.chains.convolution.course import Course
from pmscore.engine.chains.convolution.line import Line, line_of
from pmscore.engine.chains.convolution.succession import Question, answers
from pmscore.engine.chains.convolution.verdicts import Verdicts
from pmscore.engine.chances import Chances
from pmscore.engine.routes.route import Request, Route, blaming
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.dynamics import GROUPS
from pmscore.engine.structure.modules import is_worn
from pmscore.progress import Progress

_STOPS_AT_ONCE = 16  # each is an edge, and the cost goes as the square of those
_PAIR_WORK, _HEIR_WORK = 3e6, 3e7  # inner steps, for a usual mesh


def worn_line(part: Subsystem) -> Line | None:
    """The subsystem's line, if a spare in it wears. If that is in no line, the refusal says why."""
    dynamics = part.circuit.dynamics
    groups = part.circuit.groups(part.units)
    worn = [group for group in groups if dynamics and is_worn(group, dynamics)]
    return line_of(part, worn[0]) if worn else None


class Convolution(Route):
    name = "convolution"
    features = frozenset({GROUPS})

    @classmethod
    def offer(cls, request: Request) -> Route | None:
        try:
            line = worn_line(request.part)
            return line and request.better(cls(request.part, request.planner.budget, line))
        except Inexact:
            return None  # a chain may serve, if what wears never in fact waits

    def __init__(self, part: Subsystem, budget: Budget, line: Line) -> None:
        self._line, circuit = line, line.part.circuit
        self._steps: list[range | list[int]] = [[circuit.first[h.units[0]]] for h in line.heirs]
        self._steps += [range(*circuit.first[unit : unit + 2]) for unit in line.others]
        self._verdicts: dict[tuple[tuple[int, ...], ...], Verdicts] = {}
        self._births = [0, *(phase + 1 for phase in line.renewed)]
        last = max(part.by_phase)
        ways = sum(table.size for table in self._checks(np.array([last]))[0][1].tables)
        middle = {tuple(circuit.kinds[u] for u in heir.units) for heir in line.heirs[1:-1]}
        work = _PAIR_WORK + _HEIR_WORK * len(middle) + 1000 * ways
        super().__init__(part, budget, work=work, memory=2**24)

    def _checks(self, phases: IntArray) -> list[tuple[list[int], Verdicts]]:
        """For stops in one life: the phases that check their clauses, and the verdicts."""
        part, needed = self._line.part, dict[int, int]()
        found = {}
        phase = self._births[bisect_right(self._births, phases[0]) - 1]
        for stop in dict.fromkeys(phases.tolist()):
            for earlier in range(phase, stop):
                needed |= dict.fromkeys(part.by_phase.get(earlier, ()), earlier)
            phase = stop
            checks: dict[int, list[int]] = {}
            for node, last in sorted(needed.items(), key=lambda item: item[::-1]):
                checks.setdefault(last, []).append(node)
            checks[stop] = part.by_phase.get(stop, [])
            if (key := tuple(map(tuple, checks.values()))) not in self._verdicts:
                circuit = part.circuit.copy()
                nodes = [circuit.all_of(own) for own in key]
                self._verdicts[key] = Verdicts(circuit, nodes, self._steps, len(self._line.heirs))
            found[stop] = list(checks), self._verdicts[key]
        return [found[stop] for stop in phases.tolist()]

    def outcomes(self, chances: Chances) -> FloatArray:
        assert chances.kinetics
        variant = chances.kinetics.variant
        outcomes = np.empty((3, len(chances.stops), chances.cases))
        with blaming(self.part):
            for own in np.unique(variant).tolist():
                cases = np.flatnonzero(variant == own)
                outcomes[:, :, cases] = self._lives(chances, own, cases)
        return outcomes

    def _lives(self, chances: Chances, variant: int, cases: IntArray) -> FloatArray:
        """Lives are independent, and a cycle meets the same one again."""
        kinetics, dynamics = chances.kinetics, self.part.circuit.dynamics
        assert kinetics
        assert dynamics
        durations, end = kinetics.durations[:, variant], int(chances.stops[-1]) + 1
        wears = {unit: kinetics.wear(unit).of(variant) for unit in self._line.group.units}
        outcomes = np.empty((3, len(chances.stops), len(cases)))
        failed, alive = np.zeros(len(cases)), np.ones(len(cases))
        known: dict[Hashable, FloatArray] = {}
        for first, after in pairwise([*(birth for birth in self._births if birth < end), end]):
            stops = np.flatnonzero((chances.stops >= first) & (chances.stops < after))
            phases, elapsed = chances.stops[stops], kinetics.elapsed[stops, variant]
            if after < end:
                phases, elapsed = (
                    np.append(phases, after - 1),
                    np.append(elapsed, durations[after - 1]),
                )
            clauses = (tuple(self._line.part.by_phase.get(p, ())) for p in range(first, after))
            arrays = durations[first:after], phases - first, elapsed
            key = not first, *clauses, *dynamics.stated[first:after], *(a.tobytes() for a in arrays)
            if key not in known:
                course = Course(self._line, wears, range(first, after), durations)
                known[key] = self._life(course, phases, elapsed, durations, chances, cases)
            own = known[key]
            outcomes[:, stops] = alive * own[:, : len(stops)]
            outcomes[0, stops] += failed
            failed, alive = failed + alive * own[:2, -1].sum(axis=0), alive * own[2, -1]
        return outcomes

    def _life(
        self,
        course: Course,
        phases: IntArray,
        elapsed: FloatArray,
        durations: FloatArray,
        chances: Chances,
        cases: IntArray,
    ) -> FloatArray:
        """Other units are in the line's subsystem only if it has one life, with all the stops."""
        checks = self._checks(phases)
        questions = [
            Question(course.moments(np.array(at), np.append(durations[at[:-1]], time)), verdicts)
            for (at, verdicts), time in zip(checks, elapsed, strict=True)
        ]
        found: list[FloatArray] = []
        pair = len(self._line.heirs) == 2
        width = _STOPS_AT_ONCE if pair else max(_STOPS_AT_ONCE, 2 * len(course.lengths))
        with Progress("integrating over the spares' starts", len(questions)) as progress:
            for first in range(0, len(questions), width):
                batch = questions[first : first + width]
                found += answers(course, self._line.heirs, batch, self.budget)
                progress.advance(len(batch))
        outcomes = np.zeros((3, len(phases), len(cases)))
        for stop, ((at, verdicts), states) in enumerate(zip(checks, found, strict=True)):
            x = states[:, None]
            for unit, table in zip(
                self._line.others, verdicts.tables[verdicts.heirs :], strict=True
            ):
                fates = chances.fates(unit, at, slice(stop, stop + 1))[:, cases]
                x, before = np.zeros((table.max() + 1, len(cases))), x
                np.add.at(x, table, before[:, None] * fates)
            np.add.at(outcomes[:, stop], verdicts.outcomes, x)
        return outcomes
