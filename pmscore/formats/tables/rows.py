"""A table whose header has been found, and its cells as names, numbers and times."""

from __future__ import annotations

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pmscore.errors import ModelError, located, warn
from pmscore.formats.tables.grids import BLANK, Grid, Line, Percent, Unreadable
from pmscore.formats.tables.headers import NAME_COLUMNS, Column, is_number
from pmscore.model.numerals import ambiguous, evident_mark, read_quantity
from pmscore.model.units import Quantity, as_ratio, as_time
from pmscore.model.values import as_number, folded

_WHOLE = re.compile(r"(0|[1-9][0-9]*)[.,]0+")
_PIECES = ("pc", "pcs", "ea", "each", "off", "unit", "units", "x", "\xd7", "times", "#", "n", "k")
_FLAGS = {
    **dict.fromkeys(["1", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n"], False),
}


class Table:
    """The rows under a header. `columns` are those that are there, in the source's order."""

    def __init__(
        self, grid: Grid, layout: dict[str, Column], lines: list[Line], labels: Sequence[str] = ()
    ) -> None:
        self.place, self.columns = grid.place, tuple(layout)
        self._separator, self._layout, self._lines = grid.separator, layout, lines
        self._labels = labels
        self._warned = False

    def __iter__(self) -> Iterator[Row]:
        return (Row(self, number, cells) for number, cells in self._lines)

    def __len__(self) -> int:
        return len(self._lines)

    def heading(self, column: str) -> str:
        """A column's heading, as it was typed."""
        return self._layout[column].heading

    def unit(self, column: str) -> str:
        """The unit that a column's heading gives, or ""."""
        return self._layout[column].unit

    @cached_property
    def _marks(self) -> set[str]:
        at = [column.position for name, column in self._layout.items() if name not in NAME_COLUMNS]
        texts = {row[i] for _, row in self._lines for i in at if isinstance(row[i], str)}
        return {mark for text in texts if (mark := evident_mark(text)) and is_number(text)}

    def _decimal_mark(self, numeral: str) -> str:
        """For the likes of 1,500: the mark of the other numbers, or else of the file's kind."""
        if len(self._marks) == 1:
            return next(iter(self._marks))
        comma = "," in numeral
        if self._marks or (self._separator == ";" and not comma):
            raise ambiguous(numeral)
        if self._separator == ";":
            return ","
        if comma and self._separator != ",":
            raise ambiguous(numeral)
        if not self._warned and (comma or (self._separator != "," and numeral.endswith("00"))):
            self._warned = True
            warn(
                f'{self.place}: "{numeral}" is read as {float(numeral.replace(",", "")):g}; '
                "if that is wrong, write the numbers with a decimal point and no other mark"
            )
        return "."

    def _mark_in_count(self, numeral: str) -> str:
        """A count is whole, so 1,500 and 1.500 can mean only one thing. 1.000 can mean two."""
        mark = numeral[-4]
        if numeral.endswith("000") or mark in self._marks or (mark, self._separator) == (".", ","):
            return self._decimal_mark(numeral)
        return "," if mark == "." else "."


def warn_of_twins(places: Mapping[str, str], kinds: str) -> None:
    """Point out names that differ only in case or punctuation. Each comes with its place."""
    spelt: dict[str, str] = {}
    for name, place in places.items():
        key = folded(name)
        if (len(name) > 2 or not name.isascii()) and (first := spelt.setdefault(key, name)) != name:
            warn(f'{place}: "{first}" and "{name}" are taken as two different {kinds}')


@dataclass(frozen=True, slots=True)
class Row:
    """One row. Each way to read a cell refuses an empty or unfit one, and names the row."""

    _table: Table
    _number: int
    _cells: Sequence[Any]

    @property
    def label(self) -> str:
        """Such as "line 4" in a text file, or "row 4" in a sheet."""
        if self._table._labels:
            return self._table._labels[self._number]
        return f"{'line' if self._table._separator else 'row'} {self._number}"

    @property
    def place(self) -> str:
        """The file, the sheet and the row, for `located`."""
        return f"{self._table.place}: {self.label}" if self._table.place else self.label

    @property
    def columns(self) -> tuple[str, ...]:
        return self._table.columns

    def unit(self, column: str) -> str:
        """The unit that a column's heading gives, or ""."""
        return self._table.unit(column)

    def with_cell(self, column: str, cell: object) -> Row:
        cells = list(self._cells)
        cells[self._table._layout[column].position] = cell
        return Row(self._table, self._number, cells)

    def error(self, cause: str) -> ModelError:
        return ModelError(cause).at(self.place)

    def cell(self, column: str) -> Any:
        """The cell as it is, less stray spaces. None if it is empty, or there is no such column."""
        found = self._table._layout.get(column)
        cell = None if found is None else self._cells[found.position]
        if isinstance(cell, Unreadable):
            raise self.error(f"{column} {cell.cause}")
        return cell

    def has(self, column: str) -> bool:
        """Whether the cell holds a value, which "NA", "n/a" and a dash are not."""
        cell = self.cell(column) if column in self._table._layout else None
        return cell is not None and not (isinstance(cell, str) and cell.lower() in BLANK)

    def name(self, column: str, known: Container[str] = ()) -> str:
        """A name as it was typed. 1.0 is the name "1", unless "1.0" is among the `known` ones."""
        cell = self._filled(column)
        if isinstance(cell, bool):
            return str(cell).upper()
        if not isinstance(cell, str):
            if isinstance(cell, numbers.Real):
                return str(math.floor(cell) if cell % 1 == 0 else cell)
            dated = isinstance(cell, datetime.date | datetime.time)
            fix = "a spreadsheet may have made a date of it, so " * dated
            raise self.error(f"{column} must be a name, not {cell}; {fix}enter it as text")
        if cell in known:
            return cell
        for form in () if cell.isascii() else ("NFC", "NFD"):  # macOS stores accents apart
            if (alike := unicodedata.normalize(form, cell)) in known:
                return alike
        if (whole := _WHOLE.fullmatch(cell)) and (self._table._separator or whole[1] in known):
            return whole[1]
        if self._table._separator and cell.startswith(("'=", "'+", "'-", "'@")):
            return cell[1:]  # the apostrophe only keeps a spreadsheet from running it
        return cell

    def number(
        self, column: str, *, least: float = 0, most: float = math.inf, above: bool = False
    ) -> float:
        """A finite number from `least` (or above it) to `most`. It has no unit, but for "%"."""
        given = self.quantity(column)
        with located(self.place):
            return as_number(as_ratio(given, column), column, least=least, most=most, above=above)

    def count(self, column: str) -> int:
        """A whole number, 0 or more."""
        given = self._quantity(column, self._table._mark_in_count)
        if folded(given.unit) in _PIECES:
            given = Quantity(given.number, "")
        with located(self.place):
            number = as_number(as_ratio(given, column), column)
        if not number.is_integer():
            raise self.error(f"{column} must be a whole number, not {number}")
        return int(number)

    def time(self, column: str, time_unit: str | None, *, above: bool = False) -> float:
        """A time in `time_unit`, from a cell such as "36 h" or a heading such as "time (days)"."""
        given = self.quantity(column)
        with located(self.place):
            return as_number(as_time(given, column, time_unit), column, above=above)

    def flag(self, column: str, words: Mapping[str, bool] = {}) -> bool:
        """Yes or no, as 1, TRUE, yes and the like, or as one of some more `words`."""
        name = self.name(column, _FLAGS)
        word = folded(name) if name[0].isalpha() else name  # -1 and .1 are not 1
        if word not in _FLAGS and word not in words:
            choices = ", ".join(["yes", "no", "1", "0", *words])
            raise self.error(f'{column} must be one of {choices}, not "{self.cell(column)}"')
        return words[word] if word in words else _FLAGS[word]

    def quantity(self, column: str) -> Quantity:
        """A number with its own unit, or else its heading's, for `model.units` to convert."""
        return self._quantity(column, self._table._decimal_mark)

    def _quantity(self, column: str, decimal_mark: Callable[[str], str]) -> Quantity:
        cell = self._filled(column)
        if isinstance(cell, Quantity):
            return cell
        unit = self._table.unit(column)
        if isinstance(cell, Percent) and unit == "%":
            unit = ""  # the spreadsheet has divided by 100 already
        if isinstance(cell, str):
            with located(self.place), located(column):
                found = read_quantity(cell, decimal_mark)
            if found:
                return Quantity(found[0], found[1] or unit)
        elif isinstance(cell, datetime.timedelta):  # as Excel stores 36:00
            return Quantity(cell.total_seconds(), "s")
        elif isinstance(cell, datetime.time):  # and as it stores 1:30
            span = datetime.datetime.combine(datetime.date.min, cell, None) - datetime.datetime.min
            return Quantity(span.total_seconds(), "s")
        elif isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
            return Quantity(float(str(cell)), unit)
        raise self.error(f'{column} must be a number, not "{str(cell)[:60]}"')

    def _filled(self, column: str) -> Any:
        if (cell := self.cell(column)) is None:
            raise self.error(f"{column} is empty; fill it in, or remove the row")
        return cell
