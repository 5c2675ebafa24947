"""Test logs and lives, from a file, a frame or a mapping. An error names the row."""

from __future__ import annotations

import math
import numbers
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pmscore.arrays import FloatArray
from pmscore.errors import LimitError, ModelError, listed, located, unknown, warn
from pmscore.formats.tables.reader import Row, Table, read_table
from pmscore.formats.tables.rows import warn_of_twins
from pmscore.model.model import Model
from pmscore.model.values import as_number, as_table, folded

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
LivesSource: TypeAlias = "TableSource | Mapping[str, Iterable[float]]"

MAX_LIVES = 10_000_000
MAX_TESTED = 2**53
_TEST_COLUMNS = ("type", "phase", "tested", "survived")
_TEST_ALIASES = {
    "component_type": "type",
    **dict.fromkeys(["tests", "trials"], "tested"),
    **dict.fromkeys(["survivors", "passed", "successes"], "survived"),
}
_LIFE_ALIASES = {
    "component_type": "type",
    **dict.fromkeys(["failure_time", "life", "lifetime", "duration", "age"], "time"),
    **dict.fromkeys(["suspended", "right_censored"], "censored"),
    **dict.fromkeys(["event", "status", "state", "F/S", "observed", "failure"], "failed"),
    **dict.fromkeys(["quantity", "qty"], "count"),
}
_ENDED_IN_FAILURE = {
    **dict.fromkeys(["failed", "failure", "fail"], True),
    **dict.fromkeys(["censored", "suspended", "suspension", "survived", "running"], False),
    **dict.fromkeys(["s", "c"], False),
}


def read_tests(source: TableSource, model: Model) -> dict[tuple[str, int], tuple[int, int]]:
    """The numbers tested and survived, by type and phase. Rows for the same pair add up."""
    table = read_table(
        source, _TEST_COLUMNS, _TEST_COLUMNS, aliases=_TEST_ALIASES, sheet="tests", allow_empty=True
    )
    types = {kind.name: None for kind in model.types}
    phases = {phase.name for phase in model.phases}
    found: dict[tuple[str, int], tuple[int, int]] = {}
    for row in table:
        name, phase = row.name("type", types), row.name("phase", phases)
        if name not in types:
            raise row.error(unknown("type", name, types))
        with located(row.place):
            key = name, model.phase_index(phase)
        tested, survived = row.count("tested"), row.count("survived")
        if survived > tested:
            raise row.error(
                f"{survived} survived, which is more than the {tested} tested; check both counts"
            )
        if tested > MAX_TESTED:
            raise row.error(f"tested must be at most {MAX_TESTED:,}; check the count")
        before = found.get(key, (0, 0))
        found[key] = before[0] + tested, before[1] + survived
    return found


@dataclass
class Lives:
    """One type's times. A censored unit still worked at its time."""

    place: str  # of its first row
    times: list[float] = field(default_factory=list)
    censored: list[bool] = field(default_factory=list)
    places: list[str] = field(default_factory=list)

    def add(self, time: float, censored: bool, place: str, count: int = 1) -> None:
        if len(self.times) + count > MAX_LIVES:
            raise LimitError(f"{place}: a type may have {MAX_LIVES:,} lives; check the count")
        self.times += [time] * count
        self.censored += [censored] * count
        self.places += [place] * count

    def for_fitting(self, zero_fails: bool) -> tuple[FloatArray, FloatArray]:
        """The times of failure, and the censored times."""
        times, censored = np.array(self.times, float), np.array(self.censored, bool)
        for i in np.flatnonzero(times > 1e290):
            raise ModelError(
                f"{self.places[i]}: time must be finite; give the time at which the unit was "
                "last seen working, and mark it as censored"
            )
        for i in np.flatnonzero((times == 0) & ~censored & (not zero_fails or not times.any())):
            raise ModelError(
                f"{self.places[i]}: no such law fails at time 0; give the time more precisely, or "
                "leave out a unit that was dead on arrival"
            )
        return times[~censored], times[censored]

    def outliving(self, at: FloatArray) -> FloatArray:
        """How many still worked after each time. A failure at that very time is a failure."""
        times, censored = np.array(self.times, float), np.array(self.censored, bool)
        for i in np.flatnonzero(censored & (times < at.max(initial=0))):
            raise ModelError(
                f"{self.places[i]}: the unit is censored at {times[i]:g}, so nobody knows if it "
                f"worked at time {at.max():g}; ask for earlier times, or use fit"
            )
        failed = np.searchsorted(np.sort(times[~censored]), at, "right")
        return np.asarray(len(times) - failed, float)


def read_lives(
    source: LivesSource, time_unit: str | None, known: Collection[str] | None = None
) -> dict[str, Lives]:
    """Lives by type, from a table of type, time and perhaps censored, or from {type: times}."""
    found = _listed(source) if isinstance(source, Mapping) else _tabled(source, time_unit, known)
    for name, lives in found.items():
        if known is not None and name not in known:
            raise ModelError(f"{lives.place}: {unknown('type', name, known)}")
    return found


def lives_for(
    source: LivesSource, time_unit: str | None, types: Collection[str], known: Collection[str]
) -> list[Lives]:
    """Those of some types. Only a mapping can say that there are none, so it has to."""
    found = read_lives(source, time_unit, known)
    if missing := [name for name in types if name not in found]:
        if isinstance(source, Mapping):
            raise ModelError(
                f"test_data has no type {listed(missing)}; add its failure times, or [] to use "
                "the prior alone"
            )
        warn(f"there are no test data for type {listed(missing)}, so the prior alone is used")
    return [found.get(name) or Lives("") for name in types]


def _tabled(
    source: TableSource, time_unit: str | None, known: Collection[str] | None
) -> dict[str, Lives]:
    columns = ("type", "time", "censored", "failed", "count")
    table = read_table(source, columns, columns[:2], aliases=_LIFE_ALIASES, sheet="lives")
    found: dict[str, Lives] = {}
    words = _words_for_failed(table)
    for row in table:
        lives = found.setdefault(
            row.name("type", found if known is None else known), Lives(row.place)
        )
        count = row.count("count") if "count" in table.columns else 1
        lives.add(
            row.time("time", time_unit), _is_censored(row, table.columns, words), row.place, count
        )
    if known is None:
        warn_of_twins({name: lives.place for name, lives in found.items()}, "types")
    return found


def _words_for_failed(table: Table) -> dict[str, bool]:
    """F stands for "failed" beside S or C, and for "false" beside T. Alone it may be either."""
    rows = {folded(str(row.cell("failed"))): row for row in reversed(list(table))}
    if "f" not in rows:
        return _ENDED_IN_FAILURE
    suspends = any(not _ENDED_IN_FAILURE.get(word, True) for word in rows)
    if suspends == bool(rows.keys() & {"t", "true"}):
        raise rows["f"].error('"F" may mean failed or false here; write "failed" or "censored"')
    return _ENDED_IN_FAILURE | {"f": suspends}


def _is_censored(row: Row, columns: Collection[str], words: Mapping[str, bool]) -> bool:
    says = set()
    if "failed" in columns:
        says.add(not row.flag("failed", words))
    if "censored" in columns:
        says.add(row.flag("censored", {k: not v for k, v in _ENDED_IN_FAILURE.items()}))
    if len(says) > 1:
        raise row.error("failed and censored contradict each other; a unit is one or the other")
    return True in says


def _listed(source: Mapping[str, Any]) -> dict[str, Lives]:
    found = {}
    for name, times in as_table(source, "the test data", '{"pump": [13, 5.9]}').items():
        found[name] = lives = Lives(f'type "{name}"')
        if isinstance(times, str | Mapping) or not np.iterable(times):
            raise ModelError(f"{lives.place}: give a list of times, not {reprlib.repr(times)}")
        for n, time in enumerate(times, 1):
            with located(place := f"{lives.place}, row {n}"):
                never = isinstance(time, numbers.Real) and float(time) == math.inf
                lives.add(math.inf if never else as_number(time, "time"), False, place)
    return found
