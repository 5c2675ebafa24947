"""What is known of a probability of failure."""

from __future__ import annotations

from typing import NamedTuple

_WIDE = 1e-6  # a narrower gap would lose its digits as the difference of two limits


class Enclosure(NamedTuple):
    """Three probabilities that add up to 1. Each is a sum of its own, so each keeps its digits."""

    fails: float
    gap: float  # what may go either way
    works: float

    @property
    def high(self) -> float:
        return self.fails + self.gap

    def beside(self, other: Enclosure) -> Enclosure:
        """With an independent subsystem, which must work too."""
        return Enclosure(
            self.fails + (self.gap + self.works) * other.fails,
            self.gap * (other.gap + other.works) + self.works * other.gap,
            self.works * other.works,
        )

    def doubting(self, error: float) -> Enclosure:
        """If so much of what seemed to work may fail."""
        error = min(error, self.works)
        return Enclosure(self.fails, self.gap + error, self.works - error)

    def narrowed(self, other: Enclosure) -> Enclosure:
        """With other bounds on the same probability."""
        best = other if other.gap < self.gap else self
        fails, high = max(self.fails, other.fails), min(self.high, other.high)
        if high - fails <= _WIDE * high:
            return best
        return Enclosure(fails, high - fails, max(self.works, other.works))


UNKNOWN = Enclosure(0.0, 1.0, 0.0)
CERTAIN_SUCCESS = Enclosure(0.0, 0.0, 1.0)
