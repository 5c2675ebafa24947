"""R(t): at given times, phase by phase, and as a curve."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pmscore.analysis.answers import EXACT, answers
from pmscore.analysis.chances import chances_of, row_count
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.diagrams.layers import EARLIER, LOST, WORKS
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

MAX_POINTS = 1_000_000
_CHANCES_AT_ONCE = 2**23
_LEAST_POINTS = 8  # within a short phase, so that a plot that zooms in still shows a curve


def at_instants(solve: Callable[[Instants], FloatArray], at: Instants, most: int) -> FloatArray:
    """Outcomes (3, instants) from a solver that takes at most so many stops, in phase order."""
    if len(at.phase) == 1 and at.phase[0] >= 0:
        return solve(at)
    outcomes = np.zeros((3, len(at.phase)))
    outcomes[WORKS] = 1
    order = np.argsort(at.phase, kind="stable")
    order = order[at.phase[order] >= 0]
    for first in range(0, len(order), most):
        batch = order[first : first + most]
        outcomes[:, batch] = solve(Instants(at.phase[batch], at.elapsed[batch]))
    return outcomes


def outcomes_at(model: Model, compiled: Compiled, at: Instants) -> FloatArray:
    """(3, instants): failed before the instant's phase, lost in it so far, or still working."""
    require(model, "reliability")

    def solve(stops: Instants) -> FloatArray:
        chances = chances_of(model, stops)
        with compiled.within_budget():
            return compiled.solver(int(at.phase.max())).outcomes(chances)[:, :, 0]

    return at_instants(solve, at, most_stops(model))


def answers_at(
    model: Model, compiled: Compiled, at: Instants, success: bool = True
) -> tuple[FloatArray, bool]:
    """As `outcomes_at`, and whether pruning served, which has all failure as earlier.

    Unless `success` is wanted, a tiny probability of it may lack its digits.
    """
    require(model, "reliability")
    pruned = []

    def solve(stops: Instants) -> FloatArray:
        found = answers(model, compiled, stops, int(at.phase.max()), success)
        pruned.append(found.pruned)
        return found.outcomes

    return at_instants(solve, at, most_stops(model)), any(pruned)


def most_stops(model: Model) -> int:
    return max(1, _CHANCES_AT_ONCE // (row_count(model) + 1))


def reliability_of(outcomes: FloatArray) -> FloatArray:
    """The smaller of success and failure is the one that has kept its digits."""
    failed: FloatArray = outcomes[EARLIER] + outcomes[LOST]
    return np.where(failed < 0.5, 1 - failed, outcomes[WORKS])


def unreliability_of(outcomes: FloatArray) -> FloatArray:
    failed: FloatArray = outcomes[EARLIER] + outcomes[LOST]
    return np.where(failed < 0.5, failed, 1 - outcomes[WORKS])


def shaped_like(t: ArrayLike | None, values: FloatArray) -> float | FloatArray:
    """A float for one time or none, and else an array with the times' shape."""
    return values.reshape(np.shape(t)) if t is not None and np.ndim(t) else float(values[0])


def summary(model: Model, compiled: Compiled) -> pd.DataFrame:
    timeline = model.timeline
    phases = np.arange(len(model.phases))
    elapsed = np.outer(timeline.durations, [0, 1]).ravel()
    outcomes, pruned = answers_at(model, compiled, Instants(phases.repeat(2), elapsed))
    start, end = outcomes[:, ::2], outcomes[:, 1::2]
    at_start, during = start[LOST], np.maximum(end[LOST] - start[LOST], 0)
    if pruned:
        failed = unreliability_of(outcomes)
        lost = np.diff(failed, prepend=0)
        at_start, during = np.where(lost > EXACT * failed, lost, 0).reshape(-1, 2).T
    return pd.DataFrame(
        {
            "phase": compiled.phase_names,
            "start": timeline.changes[:-1],
            "end": timeline.changes[1:],
            "reliability_start": reliability_of(start),
            "reliability_end": reliability_of(end),
            "lost_at_start": at_start,
            "lost_during": during,
        }
    )


def curve_instants(model: Model, points: int) -> tuple[FloatArray, Instants]:
    """About so many times and their instants: the start, and both ends of every phase."""
    points = as_count(points, "points", least=2, most=MAX_POINTS)
    durations, changes = model.timeline.durations, model.timeline.changes
    least = np.where(durations > 0, np.clip(points // (2 * len(durations)), 2, _LEAST_POINTS), 1)
    spare = max(points - 1 - least.sum(), 0)
    counts = least + np.diff(np.round(changes / (changes[-1] or 1) * spare)).astype(int)
    phase = np.arange(len(durations)).repeat(counts)
    share = np.concatenate([np.linspace(0, 1, count) for count in counts])
    elapsed = share * durations[phase]
    times = np.where(share == 1, changes[phase + 1], changes[phase] + elapsed)
    return np.append(0.0, times), Instants(np.append(-1, phase), np.append(0.0, elapsed))


def curve(model: Model, compiled: Compiled, points: int) -> pd.DataFrame:
    times, at = curve_instants(model, points)
    return curve_frame(compiled, times, at, answers_at(model, compiled, at)[0])


def curve_frame(
    compiled: Compiled, times: FloatArray, at: Instants, outcomes: FloatArray
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "t": times,
            "phase": [compiled.phase_names[phase] for phase in np.maximum(at.phase, 0)],
            "reliability": reliability_of(outcomes),
            "unreliability": unreliability_of(outcomes),
        }
    )
