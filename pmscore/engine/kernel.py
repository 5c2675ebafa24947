"""Inner loops, written once as plain Python and compiled by Numba when that pays.

Compiling takes seconds, and even loading Numba takes longer than solving a small mission, so a
kernel is interpreted until there is real work for it. Kernels keep their integers within 63 bits,
so that both ways give the same result.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

SMALL_WORK = 100_000  # inner steps: about a tenth of a second when interpreted
PATIENCE = 1.0  # seconds of interpreting, in all, before compiling is the better bet


class _Tier:
    compiled = False
    interpreted_seconds = 0.0
    lock = threading.Lock()
    helpers: list[tuple[Callable[..., Any], bool]] = []  # noqa: RUF012 - one per process


def use_compiled() -> None:
    """From now on, run kernels as machine code."""
    _Tier.compiled = True


def expect(work: float) -> None:
    """Announce roughly how many inner steps are about to run."""
    if work > SMALL_WORK:
        use_compiled()


def inlined(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that kernels call.

    Numba's cache of a kernel sees changes to that kernel's own folder alone.
    """
    _Tier.helpers.append((function, True))
    return function


def borrowing(function: Callable[P, T]) -> Callable[P, T]:
    """As `inlined`, but faster where it is handed many arrays: it counts no references to them.

    So it must neither make an array nor return one.
    """
    _Tier.helpers.append((function, False))
    return function


class kernel(Generic[P, T]):  # noqa: N801 - a decorator
    """A function on plain arrays that is interpreted at first, and later compiled."""

    def __init__(self, function: Callable[P, T]) -> None:
        self._function = function
        self._compiled: Callable[P, T] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        if _Tier.compiled:
            try:
                return (self._compiled or self._compile())(*args, **kwargs)
            except SystemError as error:
                raise _behind(error) from None
        start = time.perf_counter()
        result = self._function(*args, **kwargs)
        _Tier.interpreted_seconds += time.perf_counter() - start
        if _Tier.interpreted_seconds > PATIENCE:
            use_compiled()
        return result

    def _compile(self) -> Callable[P, T]:
        from pmscore.engine import machine_code

        with _Tier.lock:
            while _Tier.helpers:
                machine_code.inline(*_Tier.helpers[-1])
                _Tier.helpers.pop()  # only now, so that Ctrl-C cannot lose one
            compiled: Callable[P, T] = self._compiled or machine_code.compiled(self._function)
            self._compiled = compiled
        return compiled


def _behind(error: BaseException) -> BaseException:
    """Ctrl-C is heard as Numba hands back an array, and Python then wraps it in SystemErrors."""
    while isinstance(error, SystemError) and error.__cause__ is not None:
        error = error.__cause__
    return error
