"""Finds the front of a block of types by branch and bound, and joins independent blocks' fronts.

A design is a count for each type. Its hazard is -log R, which adds over independent blocks.
"""

from __future__ import annotations

import heapq
import math
from bisect import bisect_left, bisect_right
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.errors import LimitError

T = TypeVar("T")
Design = tuple[int, ...]  # for each type, a position in its counts
Asking = Generator[Design, float, T]  # it is sent the hazard of each design that it yields

MOST_DESIGNS = 1_000_000
_ROUNDING = 1e-13  # of a hazard or a mass: a smaller difference is none
_PAIRS_AT_ONCE = 2**21


class Front(NamedTuple):
    """Lightest first, and so least reliable first."""

    mass: FloatArray
    hazard: FloatArray
    designs: IntArray  # (designs, types)


def unbeaten(mass: FloatArray, hazard: FloatArray) -> IntArray:
    """The designs that no other beats, lightest first. Of equal ones, the first is kept."""
    order = np.argsort(mass, kind="stable")
    # 3 x 1.2 is not 3.6, and must not count as lighter.
    step = np.cumsum(np.diff(mass[order], prepend=-1.0) > _ROUNDING * mass[order])
    order = order[np.lexsort((hazard[order], step))]
    best = np.minimum.accumulate(np.append(np.inf, hazard[order][:-1]))
    better = hazard[order] < best * (1 - _ROUNDING)
    better[:1] = True
    return order[better]


def joined(first: Front, second: Front) -> Front:
    """The front of two independent blocks together."""
    n, pairs = len(second.mass), np.zeros(0, np.int64)
    step = max(1, _PAIRS_AT_ONCE // n) * n
    for start in range(0, len(first.mass) * n, step):
        pairs = np.append(pairs, np.arange(start, min(start + step, len(first.mass) * n)))
        a, b = np.divmod(pairs, n)
        mass, hazard = first.mass[a] + second.mass[b], first.hazard[a] + second.hazard[b]
        kept = unbeaten(mass, hazard)
        pairs, a, b = pairs[kept], a[kept], b[kept]
    if len(pairs) > MOST_DESIGNS:
        raise LimitError(
            f"over {MOST_DESIGNS:,} designs are on the front; try fewer counts, or round the masses"
        )
    return Front(mass[kept], hazard[kept], np.hstack([first.designs[a], second.designs[b]]))


class Search:
    """`masses` has each type's mass at each of its counts, in rising order.

    One more unit of a type that `helps` never hurts, so the heaviest design of a box bounds it.
    """

    def __init__(self, masses: Sequence[Sequence[float]], helps: Sequence[bool]) -> None:
        self._masses, self._helps = masses, helps
        self._known: dict[Design, float] = {}
        self._stairs: list[tuple[float, float]] = []  # the front so far: -hazard, and mass

    def front(self) -> Front:
        """Of the designs that have been tried and can be stated."""
        designs = [design for design, hazard in self._known.items() if not math.isnan(hazard)]
        mass = np.array([self._mass(design) for design in designs], float)
        hazard = np.array([self._known[design] for design in designs])
        kept = unbeaten(mass, hazard)
        return Front(mass[kept], hazard[kept], np.array(designs, np.int64)[kept])

    def run(self) -> Asking[None]:
        """A design that cannot be stated, as a vote would be short, has a hazard of NaN."""
        low, high = (0,) * len(self._masses), tuple(len(own) - 1 for own in self._masses)
        yield from self._hazard(high)
        yield from self._climb(low, high)
        boxes = [(0.0, low, high)]
        while boxes:
            _, low, high = heapq.heappop(boxes)
            if self._is_bounded(low, high):
                shrunk = yield from self._shrunk(low, high)
                if shrunk is None:
                    continue
                high = shrunk
            for half in self._halves(low, high):
                heapq.heappush(boxes, (self._mass(half[0]), *half))

    def _mass(self, design: Design) -> float:
        return math.fsum(own[i] for own, i in zip(self._masses, design, strict=True))

    def _hazard(self, design: Design) -> Asking[float]:
        if design not in self._known:
            self._known[design] = hazard = yield design
            if not math.isnan(hazard) and (mass := self._mass(design)) < self._lightest(hazard):
                at = bisect_right(self._stairs, (-hazard, math.inf))
                start = bisect_left(self._stairs, mass, hi=at, key=lambda stair: stair[1])
                self._stairs[start:at] = [(-hazard, mass)]
        return math.inf if math.isnan(self._known[design]) else self._known[design]

    def _lightest(self, hazard: float) -> float:
        """The least mass of the designs so far that are at least as reliable."""
        at = bisect_left(self._stairs, (-hazard, -math.inf))
        return self._stairs[at][1] if at < len(self._stairs) else math.inf

    def _climb(self, design: Design, high: Design) -> Asking[None]:
        """Add the unit that gains most for its mass, over and over. That finds good designs early.

        Gains only tend to shrink, so one is found again only when it seems to be the best.
        """
        hazard = yield from self._hazard(design)
        gains = [(-math.inf, kind, -1) for kind, most in enumerate(high) if most]
        while gains:
            _, kind, when = heapq.heappop(gains)
            after = _with(design, kind, design[kind] + 1)
            then = yield from self._hazard(after)
            if when == sum(design):
                design, hazard = after, then
                if design[kind] < high[kind]:
                    heapq.heappush(gains, (-math.inf, kind, -1))
                continue
            extra = self._mass(after) - self._mass(design)
            gain = 0.0 if then == hazard else (hazard - then) / max(extra, 1e-300)
            heapq.heappush(gains, (-gain, kind, sum(design)))

    def _is_bounded(self, low: Design, high: Design) -> bool:
        return all(helps or a == b for helps, a, b in zip(self._helps, low, high, strict=True))

    def _shrunk(self, low: Design, high: Design) -> Asking[Design | None]:
        """A box's top, less what is no lighter than a known design that is as good as the top."""
        while True:
            room = self._lightest((yield from self._hazard(high))) - self._mass(low)
            if room <= 0 or math.isnan(self._known[high]):
                return None
            lower = tuple(
                max(a, min(b, bisect_left(own, own[a] + room) - 1))
                for own, a, b in zip(self._masses, low, high, strict=True)
            )
            if lower == high:
                return high
            high = lower

    def _halves(self, low: Design, high: Design) -> Iterator[tuple[Design, Design]]:
        """Across a type that may hurt, or else the one whose counts differ most in mass."""
        spans = [
            (not self._helps[kind], own[high[kind]] - own[low[kind]], kind)
            for kind, own in enumerate(self._masses)
            if low[kind] < high[kind]
        ]
        if spans:
            kind = max(spans)[2]
            middle = (low[kind] + high[kind]) // 2
            yield low, _with(high, kind, middle)
            yield _with(low, kind, middle + 1), high


def _with(design: Design, kind: int, position: int) -> Design:
    return (*design[:kind], position, *design[kind + 1 :])
