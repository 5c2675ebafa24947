"""Sees early that a sweep will outgrow the budget, so that the refusal comes in seconds."""

from __future__ import annotations

from collections.abc import Sequence

from pmscore.engine.budget import Budget

_LARGE_LAYER = 2**21  # bytes; smaller layers are quick, and say little about later ones
_SHRINKAGE = 2  # how much smaller later layers may turn out, where the structure is as wide


def require_room_ahead(
    budget: Budget, held: float, layer: float, profile: Sequence[float], step: int
) -> None:
    """Count on a layer like this one at each later step where the `profile` is as wide."""
    ahead = 0
    if layer > _LARGE_LAYER:
        ahead = sum(width >= profile[step] for width in profile[step + 1 :])
    budget.require(held + layer * ahead / _SHRINKAGE)
