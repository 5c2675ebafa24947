"""How fast units move between their states, for the routes that follow time within a phase."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from pmscore.arrays import FloatArray, IntArray


class Wear(Protocol):
    """One unit's numbers. Every array's last axis is the variant, or has length 1."""

    @property
    def speed(self) -> FloatArray:
        """(phases, 1): how fast it ages while it runs, or is idle where the phase leaves it so."""

    @property
    def dormant(self) -> float:
        """The share of that speed that is left while it waits. Draws make it an array."""

    @property
    def start_failure(self) -> float: ...

    @property
    def rates(self) -> FloatArray:
        """(modes, phases, variants): its failure rates at `speed`, if they are constant."""

    @property
    def demands(self) -> FloatArray:
        """(modes + 1, phases, variants): the chance of each mode as a phase starts, or of none."""

    @property
    def repair(self) -> FloatArray:
        """(phases, variants): the rate of its repair, if that is constant."""

    def ages(self, phase: int, births: IntArray) -> FloatArray:
        """(births, variants): its age as a phase starts, if it was new as each of these started."""

    def hazards(self, phase: int, age: FloatArray, span: FloatArray) -> FloatArray:
        """(modes, ...): the hazard that it meets in a phase, in ageing by `span` from `age`."""

    def steps(self, phase: int, births: IntArray, elapsed: FloatArray) -> FloatArray:
        """(modes + 1, births, variants): as in Chances, for the first so much of a phase."""

    def of(self, variant: int) -> Wear:
        """The same, with one variant."""


@dataclass(frozen=True)
class Kinetics:
    """It goes with some Chances, and has their stops. Several cases may share a variant."""

    wear: Callable[[int], Wear]  # by unit
    durations: FloatArray  # (phases, variants)
    elapsed: FloatArray  # (stops, variants)
    variant: IntArray  # (cases)
    # A phase, and a time in it, that no stop comes before. Where some units are `seen` then, the
    # outcomes are joint with that.
    seen_at: tuple[int, float] = (-1, 0.0)

    @property
    def variants(self) -> int:
        return int(self.durations.shape[1])

    def select(self, stops: slice, cases: slice | IntArray) -> Kinetics:
        return replace(self, elapsed=self.elapsed[stops], variant=self.variant[cases])

    def until(self, last: int) -> Kinetics:
        return replace(self, elapsed=self.durations[last : last + 1])

    def repeated(self, times: int) -> Kinetics:
        """With each case so many times in a row."""
        return replace(self, variant=self.variant.repeat(times))
