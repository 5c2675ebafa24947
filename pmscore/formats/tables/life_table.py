"""A table of life data, row by row, as the two times between which each unit failed."""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Iterator
from typing import NamedTuple

import pandas as pd

from pmscore.errors import ModelError, listed, located
from pmscore.formats.tables import life_columns
from pmscore.formats.tables.censoring import WORDS, Mark, read_marks
from pmscore.formats.tables.life_columns import name_of, unit_of
from pmscore.formats.tables.reader import Row, Table, read_table
from pmscore.model.units import Quantity, as_time
from pmscore.model.values import as_number, folded

_START = "interval_start"
_OPEN = ("*", "inf", "+inf", "-inf", "infinity", "\N{INFINITY}")


class Record(NamedTuple):
    row: Row
    lower: float
    upper: float  # inf for a unit that still worked
    units: int


class LifeTable:
    """Its times are in `time_unit`: the one asked for, or else that of its heading."""

    def __init__(
        self,
        source: str | os.PathLike[str] | pd.DataFrame,
        time_unit: str | None,
        known: Collection[str],
    ) -> None:
        self._table = table = read_table(
            source,
            life_columns.COLUMNS,
            ["time"],
            aliases=life_columns.ALIASES,
            doubts=life_columns.DOUBTS,
            sheet="lives",
        )
        self.place, self.typed = table.place or "the frame", "type" in table.columns
        self._marks = read_marks(table)
        times = [column for column in ("time", _START, "entry") if column in table.columns]
        stated = next(filter(None, (unit_of(table, column) for column in times)), "")
        self._units = {column: unit_of(table, column) or stated for column in times}
        self._names = {column: name_of(table, column) for column in table.columns}
        self.time_unit = time_unit or stated or None
        with located(self.place):
            self._check_time()
            self._check_start()
            self._check_count()
            if self.typed and self._marks is None:
                _check_types(table, known)

    def __iter__(self) -> Iterator[Record]:
        columns = self._table.columns
        for n, row in enumerate(self._table):
            if "entry" in columns and row.has("entry") and self._time(row, "entry"):
                raise row.error(
                    f'"{self._table.heading("entry")}" says that the unit came under observation '
                    "late, and left-truncated data cannot be used; give units watched from new"
                )
            mark = self._marks[n] if self._marks else None
            ends = self._interval(row, mark) if _START in columns else self._single(row, mark)
            yield Record(row, *ends, row.count("count") if "count" in columns else 1)

    def _single(self, row: Row, mark: Mark | None) -> tuple[float, float]:
        if mark is Mark.INTERVAL:
            raise row.error('an interval needs both its ends; give the columns "lower" and "upper"')
        time = self._time(row, "time")
        return 0 if mark is Mark.LEFT else time, math.inf if mark is Mark.RIGHT else time

    def _interval(self, row: Row, mark: Mark | None) -> tuple[float, float]:
        start, end = self._end(row, _START), self._end(row, "time")
        headings = self._table.heading(_START), self._table.heading("time")
        ends = self._marked(start, end, mark) if mark else self._unmarked(start, end)
        if ends is None:
            cells = ("empty" if (c := row.cell(name)) is None else c for name in (_START, "time"))
            given = " and ".join(f'"{h}" is {c}' for h, c in zip(headings, cells, strict=True))
            raise row.error(
                f"{given}, which does not say when the unit {f'({mark.value}) ' if mark else ''}"
                "failed; give the last time that it worked, or 0, and the first that it did not, "
                "or inf"
            )
        return ends

    def _unmarked(self, start: float | None, end: float | None) -> tuple[float, float] | None:
        if end is None:
            return None if start is None else (start, math.inf)
        if start is None:  # beside a plain time, it may as well be a failure that was seen
            return (0, end) if self._names["time"] in life_columns.INTERVAL_ENDS else None
        return (start, end) if start <= end else None

    def _marked(
        self, start: float | None, end: float | None, mark: Mark
    ) -> tuple[float, float] | None:
        if mark in (Mark.RIGHT, Mark.LEFT):
            times = {time for time in (start, end) if time} or {start, end} - {None}
            inspected = self._names[_START] in life_columns.LAST_INSPECTIONS
            if mark is Mark.RIGHT and inspected and start and end and start < end:
                times = {end}
            if len(times) != 1 or (time := times.pop()) is None:
                return None
            return (time, math.inf) if mark is Mark.RIGHT else (0, time)
        if start is None or end is None or start > end:
            return None
        return None if mark is Mark.INTERVAL and start == end else (start, end)

    def _end(self, row: Row, column: str) -> float | None:
        """None for an open end: empty, infinite, Minitab's * or WeibullR's -1."""
        if not row.has(column) or str(row.cell(column)).lower() in _OPEN:
            return None
        if column == "time" and row.quantity(column).number == -1:
            return None
        return self._time(row, column)

    def _time(self, row: Row, column: str) -> float:
        number, unit = row.quantity(column)
        what = self._table.heading(column)
        with located(row.place):
            given = Quantity(number, unit or self._units[column])
            return as_number(as_time(given, what, self.time_unit), what)

    def _check_time(self) -> None:
        heading, name = self._table.heading("time"), self._names["time"]
        limit = name in life_columns.INTERVAL_ENDS and _START not in self._table.columns
        # R heads row names X, and a T with no censoring beside it is as likely a temperature.
        letter = name == heading.lower() and (
            heading == "X" or (heading == "T" and not self._marks)
        )
        if limit or letter:
            raise ModelError(
                f'the column "{heading}" may not be the time of failure; if it is, say so '
                f'(--column time="{heading}", or columns)'
                + ('; if it ends an interval, add a column "lower"' if limit else "")
            )

    def _check_start(self) -> None:
        if self._names.get(_START) not in life_columns.STARTS_OR_ENTRIES:
            return
        marks = set(self._marks or ())
        if (marks or self._names["time"] == "stop") and not marks & {Mark.LEFT, Mark.INTERVAL}:
            heading = self._table.heading(_START)
            raise ModelError(
                f'the column "{heading}" may be the age at which a unit came under observation, '
                "and left-truncated data cannot be used; if it is the last time that the unit "
                f'was seen working, say so (--column lower="{heading}", or columns)'
            )

    def _check_count(self) -> None:
        if self._names.get("count") != "n" or len(self._table) < 3:
            return
        if all(row.count("count") == n for n, row in enumerate(self._table, 1)):
            heading = self._table.heading("count")
            raise ModelError(
                f'the column "{heading}" may be a quantity or the number of the row; say which '
                f'(--column count="{heading}" or --ignore "{heading}"; columns or ignore)'
            )


def _check_types(table: Table, known: Collection[str]) -> None:
    """Some programs call a row's kind, failure or suspension, its type."""
    names = {row.name("type", known) for row in table}
    marks = {(WORDS | {"f": Mark.FAILED}).get(folded(name)) for name in names}
    if None not in marks and len(marks) > 1 and not names <= set(known):
        heading = table.heading("type")
        raise ModelError(
            f'the column "{heading}" holds {listed(sorted(names))}, which look like censoring and '
            f'not like types; if so, say so (--column status="{heading}", or columns), and if not, '
            'add a column "censored"'
        )
