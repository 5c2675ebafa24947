"""The most probable few of many candidates, which come in the order of a bound."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from pmscore.engine.budget import TooCostly
from pmscore.errors import LimitError, warn

MAX_LISTED = 1_000_000
_MOST_PASSED_OVER = 10_000
_MORE_SOLVES = 300
_ROUNDING = 1 + 1e-9


class Candidate(Protocol):
    @property
    def cost(self) -> float:
        """Minus the log of a bound on its probability."""

    @property
    def probability(self) -> float: ...


C = TypeVar("C", bound=Candidate)


def contenders(
    candidates: Iterator[C],
    top: int | None,
    total: int,
    exact: Callable[[C], C] = lambda candidate: candidate,
    solves: Callable[[], int] = lambda: 0,
) -> list[C]:
    """All that are tried until the bound can no longer win. `exact` finds one's probability."""
    found: list[C] = []
    best: list[float] = []  # a heap of the `top` largest probabilities
    try:
        for candidate in candidates:
            if len(best) == top and math.exp(-max(candidate.cost, 0)) <= best[0] * _ROUNDING:
                break
            if top is None and len(found) == MAX_LISTED:
                raise LimitError(
                    f"there are {total:,} minimal cut sets, and at most {MAX_LISTED:,} rows can "
                    "be listed; ask for the top few"
                )
            if top and (len(found) >= top + _MOST_PASSED_OVER or solves() >= top + _MORE_SOLVES):
                raise TooCostly
            found.append(exact(candidate))
            (heapq.heappushpop if len(best) == top else heapq.heappush)(best, found[-1].probability)
    except TooCostly:
        warn(
            "there are too many kinds of cut set to try them all; the probabilities shown are "
            "exact, but a row that is not shown could rank higher"
        )
    return found
