"""Sees early that a sweep will outgrow the budget, so that the refusal comes in seconds."""

from __future__ import annotations

import math
from collections.abc import Sequence

from pmscore.engine.budget import Budget

_LARGE_LAYER = 2**22  # bytes; smaller layers are quick, and say little about later ones
_SHRINKAGE = 1.25  # how much smaller later layers may turn out, where the structure is as wide
_DECLINE = 1.5  # of a layer's logarithm with the width: faster than any that was measured
# Growth slows, so only a part of the rate seen so far is counted on, and only so far.
_LASTING, _MOST_GROWTH = 0.6, 32


class Growth:
    """Follows the layers of one sweep. `profile` is the structure's width at each step."""

    def __init__(self, budget: Budget, profile: Sequence[float]) -> None:
        self._budget, self._profile = budget, profile
        self._seen: list[tuple[float, float]] = []

    def require(self, step: int, layer: float, held: float) -> None:
        """Count on later layers like this one, scaled by the structure's width."""
        width, ahead = self._profile[step], 0.0
        if layer > _LARGE_LAYER:
            rate, most = _LASTING * self._rate(width, layer), math.log(_MOST_GROWTH)
            gains = (later - width for later in self._profile[step + 1 :])
            ahead = sum(math.exp(min(rate * g, most) if g > 0 else _DECLINE * g) for g in gains)
        self._seen.append((width, layer))
        self._budget.require(held + layer * ahead / _SHRINKAGE)

    def _rate(self, width: float, layer: float) -> float:
        """How fast the logarithm of a layer has grown with the width, over its last tenfold."""
        for earlier_width, earlier in reversed(self._seen):
            if 10 * earlier <= layer and earlier_width < width:
                return math.log(layer / earlier) / (width - earlier_width)
        return 0
