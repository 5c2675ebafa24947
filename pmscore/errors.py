"""The errors and warnings that users see."""

from __future__ import annotations

import difflib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import TracebackType
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from pmscore.analysis.bounds import Bounds

_RECORDS: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


class UnknownName(str):
    """The words that say a name is unknown, with their parts. Words added by `+` keep the parts."""

    kind: str  # what the name should be the name of, such as "component"
    name: str
    suggestions: tuple[str, ...]  # the known names that are like it, the nearest first

    def __add__(self, more: str) -> UnknownName:
        longer = UnknownName(super().__add__(more))
        vars(longer).update(vars(self))
        return longer


class PmscoreError(Exception):
    """The base of every error that pmscore raises on purpose.

    Its message is its `places`, from the outermost, and then its `cause`. Where the cause is a
    name that is not known, `unknown` has that name's `kind`, the `name` and some `suggestions`;
    otherwise it is None.

    >>> import pmscore
    >>> try:
    ...     pmscore.ComponentType("pump", ["a"], {"dist": "weibul"})
    ... except pmscore.PmscoreError as error:
    ...     print(error.places[0], error.unknown.suggestions)
    type "pump" ('weibull',)
    """

    def __init__(self, *args: object) -> None:
        cause = args[0] if args else ""
        self.places: tuple[str, ...] = ()
        self.cause = str(cause)
        self.unknown = cause if isinstance(cause, UnknownName) else None
        super().__init__(*((self.cause,) if self.unknown else args))

    def at(self, place: object) -> Self:
        """This error, with a place in front of its message unless that is there already."""
        prefix = f"{place}: "
        if not str(self).startswith(prefix):
            self.places = (str(place), *self.places)
            self.args = (prefix + str(self),)
        return self


class ModelError(PmscoreError, ValueError):
    """The input is wrong. The message gives the place, the cause and a likely fix."""


class LimitError(PmscoreError):
    """The input is right, but too large for a stated limit or for the memory budget.

    Where a probability of failure was asked for, `bounds` has the certain limits that were reached
    on it, at the latest time asked; otherwise it is None.

    >>> import pmscore
    >>> pmscore.LimitError("too large").bounds is None
    True
    """

    bounds: Bounds | None = None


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
        if isinstance(error, PmscoreError):
            error.at(self.place)


@contextmanager
def recorded() -> Iterator[list[str]]:
    """The text of each warning that this thread gives inside, whether it is shown or not."""
    messages: list[str] = []
    token = _RECORDS.set((*_RECORDS.get(), messages))
    try:
        yield messages
    finally:
        _RECORDS.reset(token)


def warn(message: str) -> None:
    """Warn, pointing at the first line of the caller's own code."""
    for messages in _RECORDS.get():
        messages.append(message)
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


def unknown(kind: str, name: object, known: Iterable[str]) -> UnknownName:
    """Say that a name is unknown, with the nearest known one, or else the choices."""
    folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=3, cutoff=0.6)
    if near:
        hint = f'did you mean "{folded[near[0]]}"?'
    else:
        hint = f"expected one of {listed(folded.values(), 14)}" if folded else "there are none"
    words = UnknownName(f'unknown {kind} "{name}" ({hint})')
    words.kind, words.name = kind, str(name)
    words.suggestions = tuple(folded[choice] for choice in near)
    return words
