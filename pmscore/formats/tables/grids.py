"""A table's cells before anything is known of its header, and how delimited text gives them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from pmscore.errors import LimitError, ModelError

MAX_ROWS = 500_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 16_384
HEADER_WITHIN = 100
BLANK = frozenset(["na", "n/a", "<na>", "nan", "null", "none", "-", "\N{EN DASH}", "\N{EM DASH}"])

# A tab comes first, so that a lone column is not taken to say anything about decimal marks.
_SEPARATORS = ("\t", ",", ";", "|", " ")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_ALL_QUOTED = re.compile(r'^"[^"\n]*"(?:[\t,; ]"[^"\n]*")*$', re.MULTILINE)

Line = tuple[int, list[Any]]


class Unreadable(NamedTuple):
    """A cell with no usable value. It is an error only if the cell is needed."""

    cause: str


class Percent(float):
    """A cell that a spreadsheet shows as 5%, and holds as 0.05."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number. An empty cell is None."""

    place: str
    lines: list[Line]
    separator: str | None = None  # in a text file
    quoted: bool = False  # as R writes it, with quotes around all text


def too_large(what: str) -> LimitError:
    return LimitError(f"it has over {what}, which is the limit; keep only the table that is needed")


def cleaned(cell: Any) -> Any:
    return (cell.strip().strip("\u200b\ufeff") or None) if isinstance(cell, str) else cell


def split_text(text: str, place: str, fit: Callable[[list[Line]], Any]) -> Grid:
    """Split by the separator under which the first lines `fit` the wanted header best."""
    if text.count("\n") > MAX_ROWS + HEADER_WITHIN:
        raise too_large(f"{MAX_ROWS:,} rows")
    if stated := _SEPARATOR_LINE.match(text):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        head = text[:200_000]
        quoted = _ALL_QUOTED.search(head)
        # Spaces separate only in R's write.table, which quotes its header.
        choices: tuple[str, ...] = _SEPARATORS if quoted else _SEPARATORS[:-1]
        absent = [choice for choice in choices if choice not in head]  # these all split it alike
        choices = tuple(choice for choice in choices if choice not in absent[1:])
        separator = max(choices, key=lambda choice: fit(_first_lines(head, choice)))
    if text.count(separator) > MAX_CELLS:
        raise too_large(f"{MAX_CELLS:,} cells")
    by_r = bool(_ALL_QUOTED.match(text))
    if by_r:  # a bare NA is then a missing value, and "NA" is a name
        edge = f"[^\\n{re.escape(separator)}]"
        text = re.sub(f'("[^"]*")|(?<!{edge})NA(?!{edge})', lambda cell: cell[1] or '""', text)
    lines = list(_lines(text, separator))
    if any(len(cells) > MAX_COLUMNS for _, cells in lines):
        raise too_large(f"{MAX_COLUMNS:,} columns")
    return Grid(place, lines, separator, by_r)


def _first_lines(text: str, separator: str) -> list[Line]:
    lines: list[Line] = []
    with suppress(ModelError):  # the lines before a fault are enough to judge by
        lines.extend(islice(_lines(text, separator), HEADER_WITHIN))
    return lines


def _lines(text: str, separator: str) -> Iterator[Line]:
    # The mark shows if a quote that is never closed has swallowed the rest of the file.
    reader = csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True)
    number = 1
    unclosed = 'a quote (") is never closed; close it, or remove it'
    try:
        for row in reader:
            if row and row[-1].endswith("\0"):
                if row != ["\0"]:
                    raise ModelError(f"line {number}: {unclosed}")
            elif any(cells := [cleaned(cell) for cell in row]):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise ModelError(f"line {number}: a cell is far too long, or {unclosed}") from None
