"""What the user says of the tables being read: which column is which, and which to ignore."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from pmscore.errors import ModelError, located, unknown
from pmscore.formats.io.text import encoded_as
from pmscore.model.values import as_list, as_name, require_distinct

TABLE_OPTIONS = ("columns", "ignore", "encoding")


@dataclass
class Choice:
    """A heading that the user names. With no `column` for it to be, it is to be ignored."""

    heading: str
    column: str | None = None
    met: bool = False
    # What the tables offered in its place, for the message if none of them has it.
    headings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)

    def check(self) -> None:
        if self.met:
            return
        with located("ignore" if self.column is None else "columns"):
            if not self.headings:
                raise ModelError("no table is read here, so it does not apply; remove it")
            if self.columns:
                raise ModelError(unknown("column", self.column, self.columns))
            raise ModelError(unknown("heading", self.heading, self.headings))


_CHOICES: ContextVar[tuple[Choice, ...]] = ContextVar("choices", default=())


@contextmanager
def reading(
    columns: object = None, ignore: object = None, encoding: object = None
) -> Iterator[None]:
    """Apply the user's options to every file that is read inside, such as a workbook's sheets.

    `columns` maps a reader's column to the user's heading, and `ignore` lists headings. A choice
    that no table has met by the end is an error.
    """
    choices = [Choice(heading, column) for column, heading in _pairs(columns)]
    require_distinct([choice.column or "" for choice in choices], "in columns, the column")
    choices += [Choice(heading) for heading in dict.fromkeys(_names(ignore, "ignore"))]
    require_distinct([choice.heading for choice in choices], "in columns and ignore, the heading")
    token = _CHOICES.set((*_CHOICES.get(), *choices))
    try:
        with encoded_as(encoding):
            yield
    finally:
        _CHOICES.reset(token)
    for choice in choices:
        choice.check()


def current_choices() -> tuple[Choice, ...]:
    return _CHOICES.get()


def _pairs(columns: object) -> list[tuple[str, str]]:
    """From a mapping, or from words such as "time=Hours", as the command line gives them."""
    if isinstance(columns, Mapping):
        with located("columns"):
            return [(as_name(k, "column"), as_name(v, "heading")) for k, v in columns.items()]
    pairs = []
    for word in _names(columns, "columns"):
        column, _, heading = (part.strip() for part in word.partition("="))
        if not column or not heading:
            raise ModelError(
                f"columns: {reprlib.repr(word)} does not say which column is which; write "
                'columns = {"time": "Hours"}, or --column time=Hours'
            )
        pairs.append((column, heading))
    return pairs


def _names(value: object, what: str) -> list[str]:
    if value is None:
        return []
    items = [value] if isinstance(value, str) else as_list(value, what, '["a", "b"]')
    with located(what):
        return [as_name(item, "heading") for item in items]
