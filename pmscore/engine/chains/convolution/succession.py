"""Passes the call down a line of heirs, on finer meshes until two resolutions agree."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.budget import Budget, Inexact
from pmscore.engine.chains.convolution.course import Course, Moments
from pmscore.engine.chains.convolution.line import Heir
from pmscore.engine.chains.convolution.mesh import Mesh
from pmscore.engine.chains.convolution.transfer import Precision, fates_by, transfer
from pmscore.engine.chains.convolution.verdicts import Verdicts

_COARSE, _FINE = 10, 14  # slots in a panel
_TOLERANCES = (1e-6, 1e-8, 1e-10)  # of the mass that is unresolved; the result's error is far less
_AGREEMENT = 2e-9
_LEAST_ALIVE = 1e-7  # a smaller chance of working is found only to the same absolute error
_MOST_PAIRS = 4e7  # of a mark and a slot, over all meshes and unlike heirs: about a minute
_WORN = "a spare in it has a lifetime that is not exponential, and "
_TOO_OFTEN = _WORN + "its stress or duty changes too often for so many members"
_TOO_ROUGH = _WORN + "its distribution is too rough to integrate"


class Question(NamedTuple):
    """A stop: the moments of its checks, and what the clauses make of the heirs' fates."""

    checks: Moments
    verdicts: Verdicts


def answers(
    course: Course, heirs: Sequence[Heir], questions: Sequence[Question], budget: Budget
) -> list[FloatArray]:
    """For each question, the chance of each state that the heirs leave."""
    checks = Moments(*map(np.concatenate, zip(*(q.checks for q in questions), strict=True)))
    mesh = Mesh.through(checks, course.lengths, _COARSE)
    pairs, alive = 0.0, 1.0

    def solved(mesh: Mesh, tolerance: float) -> _Succession:
        nonlocal pairs
        middle = len(set(map(course.likeness, heirs[1:-1])))
        cost = (middle * mesh.size + len(questions)) * mesh.size
        if (pairs := pairs + cost + 1e5) > _MOST_PAIRS or 3 * cost > 2 * _MOST_PAIRS:
            often = mesh.size < 10 * _FINE * len(course.lengths) and len(course.lengths) > 20
            raise Inexact(_TOO_OFTEN if often else _TOO_ROUGH)
        budget.require(8 * (4 * cost + 7 * bool(middle) * mesh.size**2))
        return _Succession(course, heirs, mesh, checks, Precision(tolerance, tolerance * alive))

    for tolerance in _TOLERANCES:
        while True:
            coarse, assumed = solved(mesh, tolerance / 100), alive
            rough, alive = coarse.rough(tolerance)
            if (finer := mesh.refined(rough)) is None and alive > assumed / 10:
                break
            mesh = finer or mesh
        first = [coarse.answer(question) for question in questions]
        del coarse
        fine = solved(Mesh(mesh.edges, _FINE), tolerance / 1000)
        found = [fine.answer(question) for question in questions]
        del fine
        if all(map(_agree, questions, first, found)):
            return [np.maximum(chances, 0) for chances in found]
    raise Inexact(_TOO_ROUGH)


def _agree(question: Question, one: FloatArray, other: FloatArray) -> bool:
    """In all that has failed, and in what is sure to work, if other units do and if they do not."""
    verdicts, n = question.verdicts, len(one)
    tables = verdicts.tables[verdicts.heirs :]
    for fate in (-1, 0) if tables else (0,):
        state = np.arange(n)
        for table in tables:
            state = table[state, fate]
        outcome = verdicts.outcomes[state]
        for own, floor in ((outcome < 1, 0), (outcome < 2, 0), (outcome == 2, _LEAST_ALIVE)):
            if (
                not abs((one - other)[own].sum())
                <= _AGREEMENT * (other[own].sum() + floor) + 1e-290
            ):
                return False
    return True


class _Succession:
    """The heirs on one mesh. The last is needed only at the checks, so a pair costs little."""

    def __init__(
        self,
        course: Course,
        heirs: Sequence[Heir],
        mesh: Mesh,
        checks: Moments,
        precision: Precision,
    ) -> None:
        self._mesh, self._edges = mesh, np.unique(mesh.edge_at(checks))
        marks = mesh.ends[self._edges] - 1
        kinds = ["first", *map(course.likeness, heirs[1:])]
        known: dict[Hashable, tuple[FloatArray | None, FloatArray, FloatArray]] = {}
        for i, (heir, kind) in enumerate(zip(heirs, kinds, strict=True)):
            if kind not in known:
                last = i + 1 == len(heirs)
                wanted = marks if last else np.arange(mesh.size)
                fates = fates_by(course, heir, mesh, wanted, precision, first=not i)
                known[kind] = (
                    None if last else transfer(fates, mesh),
                    fates if last else fates[:, marks],
                    course.uncalled(heir, mesh.edges.at(self._edges)),
                )
        self._heirs = [known[kind] for kind in kinds]

    def rough(self, tolerance: float) -> tuple[BoolArray, float]:
        """By edge, whether some heir's call is unresolved; and the chance that any lasts."""
        mesh, calls, alive = self._mesh, [np.ones(1)], 0.0
        for matrix, fates, _ in self._heirs:
            alive += fates[1, -1] @ calls[-1]
            calls += [] if matrix is None else [matrix @ calls[-1]]
        alive = max(alive, _LEAST_ALIVE)
        later = self._edges[np.searchsorted(self._edges, np.arange(len(mesh.ends)))]  # next check
        stretch, time = mesh.edges
        ends = np.searchsorted(stretch, stretch, "right") - 1
        reach = time[np.minimum(later, ends)]
        # Mass that is astray within a narrow panel has hardly moved.
        harm = np.minimum(100 * (time - mesh.starts) / np.where(reach > 0, reach, 1), 1)
        rough = np.zeros(len(mesh.ends), np.bool_)
        for masses in calls[1:]:
            sums = np.abs(np.bincount(mesh.edge_of, masses))
            scale = np.minimum(sums.cumsum()[later], sums[::-1].cumsum()[::-1] + alive)
            rough |= harm * mesh.unresolved(masses) > tolerance * scale + 1e-290
        return rough, alive

    def answer(self, question: Question) -> FloatArray:
        mesh, tables = self._mesh, question.verdicts.tables
        edges = mesh.edge_at(question.checks)
        rows: IntArray = np.searchsorted(self._edges, edges)
        ends = mesh.ends[edges].tolist()
        n = ends[-1]
        x, uncalled = np.ones((1, 1)), np.zeros(1)  # by state: the call's masses, and no call yet
        for i, (matrix, fates, hazards) in enumerate(self._heirs):
            table, waited = tables[i], hazards[rows]
            before = np.append(0, waited[:-1])
            waiting = np.exp(-before) * -np.expm1(np.minimum(before - waited, 0))
            # Given the call in each slot, it works at each check: on line, or still waiting.
            early = np.arange(x.shape[1]) >= np.array(ends)[:, None]
            failed = np.where(early, -np.expm1(-waited)[:, None], fates[0, rows, : x.shape[1]])
            working = np.where(early, np.exp(-waited)[:, None], fates[1, rows, : x.shape[1]])
            later = np.zeros(table.max() + 1)
            np.add.at(later, table[:, -1], x @ working[-1] + uncalled * np.exp(-waited[-1]))
            np.add.at(later, table[:, :-1], np.outer(uncalled, waiting))
            if i + 1 == len(self._heirs):
                steps = np.diff(failed, axis=0, prepend=0)
                steps[1:] = np.where((working < failed)[:-1], -np.diff(working, axis=0), steps[1:])
                np.add.at(later, table[:, :-1], x @ steps.T)
                break
            assert matrix is not None
            passed, y = x @ matrix[:n, : x.shape[1]].T, np.zeros((len(later), n))
            x = np.pad(x, ((0, 0), (0, n - x.shape[1])))
            for check, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
                fresh = passed[:, start:end] + np.expm1(-before[check]) * x[:, start:end]
                np.add.at(y[:, start:end], table[:, check], fresh)
                np.add.at(y[:, end:], table[:, check], waiting[check] * x[:, end:])
            x, uncalled = y, later
        return later
