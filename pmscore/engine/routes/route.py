"""What the planner needs of a way to solve a subsystem."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Budget, Inexact, OverBudget
from pmscore.engine.chances import Chances, Effect
from pmscore.engine.structure.circuit import Subsystem

QUICK = 2e6  # inner steps: about a millisecond, so nothing else is worth trying


class Chooser(Protocol):
    """The planner, as a route that has parts of its own sees it."""

    budget: Budget

    def choose(self, request: Request) -> Route | None: ...

    def exact(self, route: Route, max_work: float) -> Route: ...


class Request(NamedTuple):
    """A subsystem that needs a route. The fates of `shared` units will be given as its cases.

    `rival` is the best route so far. Where there is none, a route that cannot know its cost may
    spend `patience`, in nodes of decision diagrams, on finding out. A part is of no use if
    its work is over the `ceiling`, which a rival of the whole sets.
    """

    planner: Chooser
    part: Subsystem
    shared: frozenset[int] = frozenset()
    patience: float = math.inf
    rival: Route | None = None
    ceiling: float = math.inf

    @property
    def most_work(self) -> float:
        return self.rival.work if self.rival else math.inf

    def better(self, route: Route) -> Route | None:
        """The route, if it fits and beats the rival."""
        fits = self.planner.budget.allows(route.memory)
        return route if fits and (self.rival is None or route.work < self.rival.work) else None


class Leaf(NamedTuple):
    """A subsystem in its mission, at one stop. Its cases are the fates of its `shared` units."""

    part: Subsystem
    route: Route | None
    chances: Chances
    shared: frozenset[int]
    own: FloatArray  # (3, cases): its outcomes, given each case
    others: FloatArray  # (3, cases): the probability of each case with the rest's outcomes


class Route(ABC):
    """A subsystem, compiled. `work` (inner steps) and `memory` (bytes) are for one answer."""

    name: str
    features: frozenset[str] = frozenset()  # those of a subsystem that it can solve
    never_subtracts = False  # it has `exact_effects`
    shared: frozenset[int] = frozenset()
    parts: Sequence[Route] = ()  # which split its clauses between them
    inner: Sequence[Route] = ()  # all the routes that it uses
    classes: Sequence[list[int]] = ()  # of units that it counts, and does not tell apart

    def __init__(self, part: Subsystem, budget: Budget, *, work: float, memory: float) -> None:
        self.part, self.budget, self.work, self.memory = part, budget, work, memory

    @classmethod
    @abstractmethod
    def offer(cls, request: Request) -> Route | None:
        """This route for the subsystem, if it suits, fits and is cheaper than the rival."""

    @classmethod
    def trial(cls, part: Subsystem, budget: Budget, max_work: float) -> Route:
        """For a route that `never_subtracts`: one built within so much work, or TooCostly."""
        raise NotImplementedError

    @property
    def quick(self) -> bool:
        return self.work < QUICK * max(len(self.parts), 1)

    @property
    def held(self) -> float:
        """The bytes that it keeps between answers, and cannot build again."""
        return sum(route.held for route in self.inner)

    def family(self) -> list[Route]:
        """This route and all those inside it."""
        return [self, *(member for route in self.inner for member in route.family())]

    @abstractmethod
    def outcomes(self, chances: Chances) -> FloatArray:
        """(3, stops, cases): failed before the stop's phase, lost in it by the stop, or working."""

    def effects(self, chances: Chances, weight: FloatArray) -> dict[int, Effect]:
        """Each unit's effect, summed over the cases by `weight`, for chances that end at a stop.

        The stop is in a phase of this subsystem. Units that are not yet used are left out.
        It is asked only of a subsystem that has no features, or has `parts`.
        """
        raise NotImplementedError

    def leaves(self, chances: Chances, own: FloatArray, others: FloatArray) -> list[Leaf]:
        """Its parts, or else itself, given its outcomes (3, 1) and the rest of the mission's."""
        return [Leaf(self.part, self, chances, frozenset(), own, others)]

    def exact_effects(
        self, chances: Chances, weight: FloatArray, units: Collection[int], max_work: float
    ) -> dict[int, Effect]:
        """For a route that `never_subtracts`: some units' effects, to all their digits."""
        raise NotImplementedError


@contextmanager
def blaming(part: Subsystem) -> Iterator[None]:
    """Say which subsystem it is that does not fit."""
    try:
        yield
    except OverBudget as error:
        error.units = error.units or part.units
        error.phases = error.phases or tuple(part.by_phase)
        raise
    except Inexact as error:
        error.units = error.units or part.units
        raise
