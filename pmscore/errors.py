"""The errors and warnings that users see."""

from __future__ import annotations

import difflib
import os
import sys
import warnings
from collections.abc import Iterable
from types import TracebackType


class PmscoreError(Exception):
    """The base of every error that pmscore raises on purpose."""


class ModelError(PmscoreError, ValueError):
    """The input is wrong. The message gives the place, the cause and a likely fix."""


class LimitError(PmscoreError):
    """The input is right, but too large for a stated limit or for the memory budget."""


class PmscoreWarning(UserWarning):
    """The answer stands, but the input may not say what its author meant."""


class located:  # noqa: N801 - it reads as a function in a `with`
    """Put a place in front of the message of any pmscore error raised inside."""

    def __init__(self, place: object) -> None:
        self.place = place

    def __enter__(self) -> None:
        return None

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        prefix = f"{self.place}: "
        if isinstance(error, PmscoreError) and not str(error).startswith(prefix):
            error.args = (prefix + str(error),)


def warn(message: str) -> None:
    """Warn, pointing at the first line of the caller's own code."""
    package = os.path.dirname(__file__)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PmscoreWarning, stacklevel=level)


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names in quotes, cut short where there are many."""
    quoted = [f'"{name}"' for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest known one, or else the choices."""
    folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.6)
    if near:
        return f'unknown {kind} "{name}" (did you mean "{folded[near[0]]}"?)'
    choices = f"expected one of {listed(folded.values(), 14)}" if folded else "there are none"
    return f'unknown {kind} "{name}" ({choices})'
