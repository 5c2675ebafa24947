"""How a mission with go conditions ends: in success, at the end of a branch, or lost.

The engine takes coherent structures, and "go is false" is none. So a branch is solved twice, after
the phases before it without the go condition and with it, and is the difference. What is
subtracted is the loss in each of its phases, so a rare loss keeps its digits beside a common abort.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.reliability import answers_at, outcomes_at
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.diagrams import layers
from pmscore.errors import LimitError, warn
from pmscore.model.branches import LOST, SUCCESS
from pmscore.model.courses import Leg, flying, legs_of
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.progress import Progress

# For a course, from one of its passes on: what each pass loses, and then what gets through.
Solve: TypeAlias = Callable[[Model, Compiled, int], FloatArray]
_Terms: TypeAlias = list[tuple[int, list[Leg]]]  # ways to a branch, to be added or subtracted

MAX_COURSES = 10_000
_KEPT_COURSES = 32
_ROUNDING, _ROUNDING_OF_CHAINS = 1e-15, 1e-12
_DOUBTFUL = 1e-6


def ends_from(model: Model, first: int) -> Instants:
    passes = np.arange(first, len(model.phases))
    return Instants(passes, model.timeline.durations[passes])


def from_the_start(model: Model, compiled: Compiled, first: int) -> FloatArray:
    if not first and not model.checks:
        earlier, lost, works = answers_at(model, compiled, model.timeline.locate(None, "left"))[0]
        return np.concatenate([np.zeros(len(model.phases) - 1), earlier + lost, works])
    found = outcomes_at(model, compiled, ends_from(model, first))
    return np.append(found[layers.LOST], found[layers.WORKS, -1])


def outcomes(model: Model, compiled: Compiled, solve: Solve = from_the_start) -> pd.DataFrame:
    require(model, "outcomes")
    tally = _Tally(model, compiled, solve)
    ends = solve(model, compiled, 0)
    tally.found[SUCCESS] = 1 - ends[:-1].sum() if ends[-1] > 0.5 else ends[-1]
    with tally.progress:
        tally.share_out([(1, [])], legs_of(model, model.schedule), ends[:-1], 0 * ends[:-1])
    for name, size in tally.sizes.items():
        if tally.rounding * size > _DOUBTFUL * max(tally.found[name], tally.taken[name]):
            warn(
                f'outcome "{name}" is so rare beside what its branches would lose if always flown '
                f"that its digits could not be kept; read it as within {tally.rounding * size:.0e}"
            )
    return pd.DataFrame({"outcome": list(tally.found), "probability": list(tally.found.values())})


class _Tally:
    """`sizes` has, for each outcome, the size of the terms that were subtracted for it.

    `taken` is the probability of starting on a branch, against which its own rounding is judged.
    """

    def __init__(self, model: Model, compiled: Compiled, solve: Solve) -> None:
        self._model, self._solve = model, solve
        self.rounding = _ROUNDING_OF_CHAINS if model.features else _ROUNDING
        self._legs = {branch.name: legs_of(model, branch.phases) for branch in model.branches}
        self.found = dict.fromkeys([SUCCESS, *self._legs, LOST], 0.0)
        self.sizes, self.taken = (dict.fromkeys(self.found, 0.0) for _ in range(2))

        @cache
        def courses(branch: str | None) -> int:
            own = self._legs[branch] if branch else ()
            turns = (leg.phase.otherwise for leg in own if leg.phase.is_check)
            return 2 * (1 + sum(map(courses, turns))) if own else 0

        total = sum(courses(model.phases[check].otherwise) for check in model.checks)
        if total > MAX_COURSES:
            raise LimitError(
                f"its branches make {total:,} courses to solve, and the limit is {MAX_COURSES:,}; "
                "check go in fewer passes, or give a branch no phases"
            )
        self._kept = compiled.courses if total <= _KEPT_COURSES else None
        self.progress = Progress("following the branches", total)

    def share_out(self, ways: _Terms, legs: list[Leg], lost: FloatArray, size: FloatArray) -> None:
        """What each of some passes loses is either lost, or takes a branch."""
        for i, leg in enumerate(legs):
            name = leg.phase.otherwise or LOST
            self.sizes[name] += size[i] if name == LOST or lost[i] else 0
            if name == LOST or not self._legs[name]:
                self.found[name] += lost[i]
            elif lost[i] > 0:
                unchecked = [(sign, way + legs[:i]) for sign, way in ways]
                passed = [(-sign, way + legs[: i + 1]) for sign, way in ways]
                self._follow(unchecked + passed, name, lost[i])

    def _follow(self, ways: _Terms, branch: str, taken: float) -> None:
        legs = self._legs[branch]
        terms = np.array([sign * self._ends(way, legs) for sign, way in ways])
        ends, size = np.clip(terms.sum(axis=0), 0, taken), np.abs(terms).sum(axis=0)
        if size[:-1].sum() + taken < size[-1]:
            ends[-1], size[-1] = max(taken - ends[:-1].sum(), 0), size[:-1].sum() + taken
        ends[ends < _ROUNDING * size] = 0
        self.found[branch] += ends[-1]
        self.taken[branch] += taken
        self.sizes[branch] += size[-1]
        self.share_out(ways, legs, ends[:-1], size[:-1])

    def _ends(self, way: Sequence[Leg], legs: Sequence[Leg]) -> FloatArray:
        course = flying(self._model, [*way, *legs])
        kept = {} if self._kept is None else self._kept
        key = tuple(phase.name for phase in course.phases)
        kept[key] = kept[key].suiting(course) if key in kept else Compiled(course)
        self.progress.advance()
        return self._solve(course, kept[key], len(way))
