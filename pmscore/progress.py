"""Long work reports its progress here, and so can be shown in a bar, or stopped at a time limit.

The bar shows on a terminal only, and only after a second.
"""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

DELAY = 1.0

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):  # noqa: N818 - a signal to whoever set the limit, not a fault
    """The work inside a `time_limit` has used it up."""


def time_left() -> float:
    """Seconds until this thread's nearest time limit."""
    return _DEADLINE.get() - time.monotonic()


def check_time() -> None:
    """For a long loop that has no `Progress` to advance."""
    if time_left() < 0:
        raise OutOfTime


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Work inside raises OutOfTime once the time is up. An outer limit still holds."""
    token = _DEADLINE.set(min(_DEADLINE.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


class Progress:
    """Use it in a `with`, and call `advance` as the work goes on."""

    def __init__(self, label: str, total: float) -> None:
        self._label, self._total, self._done = label, total, 0.0
        self._due = time.monotonic() + DELAY
        self._bar: Any = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, amount: float = 1) -> None:
        check_time()
        self._done += amount
        if self._bar is not None:
            self._bar.update(amount)
        elif time.monotonic() >= self._due and sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._label,
                total=self._total,
                initial=self._done,
                leave=False,
                bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}",
            )
