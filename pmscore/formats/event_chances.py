"""A basic event's probability over the hours, and how a common-cause group shares it out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from pmscore.model.uncertain import Uncertain, over, times, unknown_about


@dataclass(frozen=True)
class Exponential:
    rate: float

    def hazard(self, time: float) -> float:
        return self.rate * time

    def faster(self, speed: float) -> Exponential:
        return Exponential(times(self.rate, speed))

    def share(self, share: float) -> Exponential:
        return self.faster(share)


@dataclass(frozen=True)
class Weibull:
    scale: float
    shape: float
    shift: float

    def hazard(self, time: float) -> float:
        try:
            return math.pow(max(time - self.shift, 0) / self.scale, self.shape)
        except OverflowError:
            return math.inf

    def faster(self, speed: float) -> Weibull:
        return Weibull(over(self.scale, speed), self.shape, over(self.shift, speed))

    def share(self, share: float) -> Weibull:
        return replace(self, scale=self.scale * math.pow(share, -1 / self.shape))


@dataclass(frozen=True)
class Glm:
    """A failure on demand, or else at a constant rate, with no repair."""

    demand: float
    rate: float

    def hazard(self, time: float) -> float:
        """That of running, once the demand is met."""
        return self.rate * time


Chance: TypeAlias = float | Exponential | Weibull | Glm


def glm(demand: float, rate: float) -> Chance:
    """In its simplest form."""
    if not demand:
        return Exponential(rate)
    return Glm(demand, rate) if rate and demand < 1 else demand


def numbers_in(chance: Chance | None) -> list[float]:
    return [chance] if isinstance(chance, float) else list(vars(chance).values()) if chance else []


def changed(chance: Chance, change: Callable[[float], float]) -> Chance:
    if isinstance(chance, float):
        return change(chance)
    return type(chance)(*map(change, numbers_in(chance)))


def undrawable(chance: Chance, reason: str) -> Chance:
    """The same numbers, marked so that their uncertainty is refused and not passed over."""
    first, *rest = map(float, numbers_in(chance))
    marked = unknown_about(first, reason)
    return marked if isinstance(chance, float) else type(chance)(marked, *rest)


class Shares(NamedTuple):
    """Of a member's probability, in a group of `size`: the share that is its own, and by k the
    share of the event that fails one given set of k members.
    """

    size: int
    alone: float
    together: tuple[tuple[int, float], ...]

    def striking(self, struck: int, present: int) -> list[tuple[float, int]]:
        """The events that fail a given set and no other member `present`: (share, how many)."""
        absent = self.size - present
        return [
            (share, math.comb(absent, k - struck))
            for k, share in self.together
            if 0 <= k - struck <= absent
        ]


def shared_out(chance: Chance, events: Sequence[tuple[float, int]], end: float) -> Chance:
    """That any of some independent events occurs, each with its share of the probability.

    Open-PSA shares out a probability. A hazard is scaled to give that share at the time `end`.
    """
    if list(events) == [(1, 1)]:
        return chance
    if isinstance(chance, float) and len(events) == 1 and events[0][1] == 1:
        return times(chance, events[0][0])
    if any(isinstance(number, Uncertain) for number in numbers_in(chance)):
        point = shared_out(changed(chance, float), events, end)
        return undrawable(point, "a common-cause group shares it out, and not in proportion")
    if isinstance(chance, float):
        return -math.expm1(-sum(n * _hazard_of(share * chance) for share, n in events))
    if isinstance(chance, Glm):
        demand = shared_out(chance.demand, events, end)
        assert isinstance(demand, float)
        left = [(s * (1 - chance.demand) / (1 - s * chance.demand), n) for s, n in events]
        return glm(demand, chance.rate * _hazard_share(chance.hazard(end), left))
    share = _hazard_share(chance.hazard(end), events)
    return chance.share(share) if share else Exponential(0.0)


def _hazard_share(hazard: float, events: Sequence[tuple[float, int]]) -> float:
    hazard = min(hazard, 1e300)
    return sum(
        n * (_hazard_of(-share * math.expm1(-hazard)) / hazard if hazard and share < 1 else share)
        for share, n in events
    )


def _hazard_of(probability: float) -> float:
    return -math.log1p(-probability) if probability < 1 else math.inf
