"""Gives the event kernel its working memory, and runs it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine import kernel
from pmscore.engine.events import histories
from pmscore.engine.events.records import (
    ALARM,
    BRANCHED,
    CLOCK_STATE,
    MEMBER,
    MEMBER_TALLY,
    PROGRESS,
    SOURCE,
    SOURCE_TALLY,
    Mixture,
    Process,
    State,
    Tallies,
)
from pmscore.engine.events.wiring import all_working

_DEEPEST = 500  # copies of copies
_STACK_BYTES = 2**28
_STEP_COST = 100  # in the inner steps of other kernels


@dataclass(frozen=True)
class Follower:
    """A mission, and each clock's age as it starts."""

    process: Process
    ages: FloatArray

    def true_mixture(self) -> Mixture:
        """The true probabilities alone."""
        sources = np.zeros(1, SOURCE)
        sources["last_phase"] = len(self.process.passes) - 1
        first_of = np.ones(len(self.process.nodes) + 1, np.int64)
        return Mixture(sources, np.zeros(0, MEMBER), first_of, 0.0)

    def follow(
        self,
        mixture: Mixture,
        rng: np.random.Generator,
        samples: int,
        most_steps: float = histories.MOST_STEPS,
        learning: bool = False,
    ) -> Tallies:
        shares = np.exp(mixture.sources["log_share"])
        counts = rng.multinomial(samples, shares / shares.sum())
        drawn = np.arange(len(shares), dtype=np.int64).repeat(counts)
        out = Tallies(
            np.zeros(samples),
            np.zeros(len(shares), SOURCE_TALLY),
            np.zeros(len(mixture.members) if learning else 0, MEMBER_TALLY),
        )
        stack, words = _stacked(self._start(), BRANCHED in mixture.members["style"])
        kernel.expect(_STEP_COST * samples * (len(self.ages) + len(self.process.passes)))
        with np.errstate(all="ignore"):
            histories.follow(self.process, mixture, drawn, stack, words, most_steps, rng, out)
        return out

    def _start(self) -> State:
        clocks = np.zeros(len(self.ages), CLOCK_STATE)
        clocks["age"], clocks["curve"], clocks["moved"] = self.ages, -1, True
        clocks["redraw"] = self.process.clocks["restored"]
        alarms = np.zeros(2 * max(len(clocks), 1), ALARM)
        alarms["time"] = np.inf
        alarms["clock"][len(alarms) - len(clocks) :] = np.arange(len(clocks))
        progress = np.zeros(1, PROGRESS)
        progress["weight"] = 1
        progress[["floor", "phase", "striking"]] = -1
        progress[["stale_clock", "demand", "stale_edge", "switched"]] = -1  # empty lists
        return State(clocks, *all_working(self.process.nodes, self.process.edges), alarms, progress)


def _stacked(start: State, branches: bool) -> tuple[State, IntArray]:
    """A stack whose first row is `start`, and the same memory as words."""
    sizes = [-(-part.nbytes // 8) for part in start]
    rows = 3 + (min(_DEEPEST, _STACK_BYTES // (8 * sum(sizes))) if branches else 0)
    words = np.empty((rows, sum(sizes)), np.int64)
    parts, offset = [], 0
    for part, size in zip(start, sizes, strict=True):
        strides = words.strides[0], part.itemsize
        parts.append(np.ndarray((rows, len(part)), part.dtype, words.data, 8 * offset, strides))
        parts[-1][0] = part
        offset += size
    return State(*parts), words
