"""The memory that exact work may take, and the one owner of what a compiled mission keeps."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar, cast

from pmscore.errors import LimitError

GIB = 2**30
T = TypeVar("T")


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


class Inexact(LimitError):  # noqa: N818 - callers see its base class
    """No exact route takes a subsystem, at any budget. The reason speaks of its `units` as "it"."""

    def __init__(self, reason: str, *units: int) -> None:
        super().__init__(reason)
        self.units = units


class TooCostly(Exception):  # noqa: N818 - a signal inside the planner, not a fault
    """A trial has used the work that it was allowed."""


class _Entry(NamedTuple):
    value: object
    size: float


class Budget:
    """Keeps what a compiled mission has built, under one lock, and counts its bytes.

    `held` is what the current plan cannot do without. All else can be built again, so it gives way,
    least recently used first, and what was asked before never decides whether new work fits.
    """

    def __init__(self, held: float = 0) -> None:
        self.held = held
        self.lock = threading.RLock()
        self._entries: dict[tuple[Hashable, Hashable], _Entry] = {}
        self._cached = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return Budget, (self.held,)

    @property
    def charged(self) -> float:
        return self.held + self._cached

    def allows(self, size: float) -> bool:
        return self.held + size <= memory_limit()

    def require(self, size: float) -> None:
        """Call before allocating."""
        if not self.allows(size):
            raise OverBudget(self.held + size)
        if self.charged + size > memory_limit():
            with self.lock:
                while self._entries and self.charged + size > memory_limit():
                    self._drop(next(iter(self._entries)))

    def kept(
        self, owner: Hashable, name: Hashable, build: Callable[[], T], size: Callable[[T], float]
    ) -> T:
        """What `build` gives. One thread builds it, and any others wait."""
        with self.lock:
            if (entry := self._entries.pop((owner, name), None)) is None:
                value = build()
                entry = _Entry(value, size(value))
                self._cached += entry.size
            self._entries[owner, name] = entry
            return cast(T, entry.value)

    def release(self, owners: Callable[[Hashable], bool]) -> None:
        """Drop all that is kept for some owners."""
        with self.lock:
            for key in [key for key in self._entries if owners(key[0])]:
                self._drop(key)

    def _drop(self, key: tuple[Hashable, Hashable]) -> None:
        self._cached -= self._entries.pop(key).size
