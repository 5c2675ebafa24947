"""A mission's phases and cycles as they were stated, each with all its passes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.arrays import IntArray
from pmscore.mission import Mission
from pmscore.model.phase import Phase
from pmscore.model.schedule import Cycle, Step, length_of, parts_of, phases_in
from pmscore.model.units import Measured, as_given


class Stage(NamedTuple):
    """A phase or a cycle, inside `depth` cycles. Positions are those in `Mission.phases`."""

    step: Step
    depth: int
    starts: IntArray  # of each pass
    length: int  # of one pass

    @property
    def positions(self) -> IntArray:
        return (self.starts[:, None] + np.arange(self.length)).ravel()

    @property
    def last(self) -> int:
        return int(self.starts[-1]) + self.length - 1

    @property
    def label(self) -> str:
        """With the repeats that it states."""
        repeat = self.step.repeat
        return f"{self.step.name}, {repeat:,} times" if repeat > 1 else self.step.name

    @property
    def total_label(self) -> str:
        """With the number of its passes in the whole mission."""
        passes = len(self.starts)
        return f"{self.step.name}, {passes:,} times" if passes > 1 else self.step.name


def stages(mission: Mission) -> list[Stage]:
    """In order, each cycle before what it holds."""
    return list(_stages(mission.schedule, np.zeros(1, np.int64), 0))


def _stages(steps: Sequence[Step], starts: IntArray, depth: int) -> Iterator[Stage]:
    for step in steps:
        length = length_of([step]) // step.repeat
        own = (starts[:, None] + length * np.arange(step.repeat)).ravel()
        if isinstance(step, Cycle):
            yield Stage(step, depth, own, length)
            yield from _stages(step.phases, own, depth + 1)
        else:
            yield from (Stage(part, depth, own + i, 1) for i, part in enumerate(parts_of(step)))
        starts = starts + length * step.repeat


def phase_stages(mission: Mission) -> list[Stage]:
    return [stage for stage in stages(mission) if isinstance(stage.step, Phase)]


def has_cycles(mission: Mission) -> bool:
    return any(isinstance(step, Cycle) or step.repeat > 1 for step in mission.schedule)


def duration_of(step: Step, time_unit: str | None) -> str:
    """Of one pass, in the unit that it was given in."""
    if isinstance(step.duration, Measured):
        return str(as_given(step.duration))
    lasting = [phase.duration for phase in phases_in([step]) if phase.duration]
    time_units = {time.given.unit if isinstance(time, Measured) else None for time in lasting}
    if len(time_units) == 1 and isinstance(first := lasting[0], Measured):
        return f"{digits.time(step.duration * first.given.number / first)} {first.given.unit}"
    return f"{digits.time(step.duration)} {time_unit or ''}".rstrip()


def folded_summary(mission: Mission, summary: pd.DataFrame) -> pd.DataFrame:
    """`Mission.summary` with a row for each stage. Its losses are those of all its passes.

    It also has `depth`, `duration`, and the unreliability that goes with each reliability.
    """
    losses = summary[["lost_at_start", "lost_during"]].to_numpy()
    so_far = losses.cumsum().reshape(-1, 2)
    found = stages(mission)
    first, last = [stage.starts[0] for stage in found], [stage.last for stage in found]
    lost = np.array([losses[stage.positions].sum(axis=0) for stage in found])
    return pd.DataFrame(
        {
            "phase": [stage.label for stage in found],
            "depth": [stage.depth for stage in found],
            "duration": [duration_of(stage.step, mission.time_unit) for stage in found],
            "start": summary["start"].to_numpy()[first],
            "end": summary["end"].to_numpy()[last],
            "lost_at_start": lost[:, 0],
            "lost_during": lost[:, 1],
            "reliability_start": summary["reliability_start"].to_numpy()[first],
            "unreliability_start": so_far[first, 0],
            "reliability_end": summary["reliability_end"].to_numpy()[last],
            "unreliability_end": so_far[last, 1],
        }
    )


def states_units(mission: Mission) -> bool:
    """Whether a duration was given in a unit other than the mission's."""
    return any(
        isinstance(time := phase.duration, Measured) and time != time.given.number
        for phase in phases_in(mission.schedule)
    )


IN_CYCLES = "What repeats shows one pass's duration, all its passes' losses, and its last end."
