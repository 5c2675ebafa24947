"""The memory that exact work may take."""

from __future__ import annotations

import math
from dataclasses import dataclass

from pmscore.errors import LimitError

GIB = 2**30


class _Setting:
    limit: float = 4 * GIB


def memory_limit() -> float:
    return _Setting.limit


def set_memory_limit(limit: float) -> None:
    _Setting.limit = limit


def in_units(size: float) -> str:
    """Bytes, for people."""
    if size > 1e6 * GIB:
        return "over a million GiB"
    for unit, scale in (("GiB", GIB), ("MiB", 2**20)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}".replace(".0 ", " ")
    return f"{math.ceil(size / 1024)} KiB"


class OverBudget(LimitError):  # noqa: N818 - callers see its base class
    """Exact work would not fit. Whoever knows the place adds its `units` and `phases`."""

    def __init__(self, needed: float) -> None:
        super().__init__(needed)
        self.needed = needed
        self.units: tuple[int, ...] = ()
        self.phases: tuple[int, ...] = ()

    def __str__(self) -> str:
        limit = in_units(memory_limit())
        return f"needs more than the memory budget of {limit} ({in_units(self.needed)} or more)"


class TooCostly(Exception):  # noqa: N818 - a signal inside the planner, not a fault
    """A trial has used the work that it was allowed."""


@dataclass
class Budget:
    """Counts the bytes that one compiled mission keeps."""

    held: float = 0

    def allows(self, size: float) -> bool:
        return self.held + size <= memory_limit()

    def require(self, size: float) -> None:
        """Call before allocating."""
        if not self.allows(size):
            raise OverBudget(self.held + size)
