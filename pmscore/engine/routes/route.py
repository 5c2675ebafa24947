"""What the planner needs of a way to solve a subsystem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Budget, OverBudget
from pmscore.engine.chances import Chances, Effect
from pmscore.engine.structure.circuit import Subsystem


class Route(ABC):
    """A subsystem, compiled. `work` (inner steps) and `memory` (bytes) are for one answer."""

    name: str
    shared: frozenset[int] = frozenset()
    parts: Sequence[Route] = ()
    classes: Sequence[list[int]] = ()  # of units that it counts, and does not tell apart

    def __init__(self, part: Subsystem, budget: Budget, *, work: float, memory: float) -> None:
        self.part, self.budget, self.work, self.memory = part, budget, work, memory

    @abstractmethod
    def outcomes(self, chances: Chances) -> FloatArray:
        """(3, stops, cases): failed before the stop's phase, lost in it by the stop, or working."""

    @abstractmethod
    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        """Each unit's effect, summed over the cases by `weight`, for chances that end at a stop.

        The stop is in a phase of this subsystem. Units that are not yet used are left out.
        """


@contextmanager
def blaming(part: Subsystem) -> Iterator[None]:
    """Say which subsystem it is that does not fit."""
    try:
        yield
    except OverBudget as error:
        error.units = error.units or part.units
        error.phases = error.phases or tuple(part.by_phase)
        raise
