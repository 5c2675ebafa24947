"""Life data by type, from a file, a frame, a mapping or a list. An error names the row."""

from __future__ import annotations

import math
import numbers
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pmscore.arrays import FloatArray
from pmscore.errors import LimitError, ModelError, listed, located, unknown, warn
from pmscore.formats.r.life_data import R_FILES, read_life_frame
from pmscore.formats.tables.life_table import LifeTable
from pmscore.formats.tables.rows import warn_of_twins
from pmscore.model.values import as_number, as_table

LivesSource: TypeAlias = (
    "str | os.PathLike[str] | pd.DataFrame | Mapping[str, Iterable[float]] | Iterable[float]"
)

MAX_LIVES = 10_000_000
UNNAMED = "T1"  # as ReliabilityTheory calls a type that has no name


@dataclass
class Lives:
    """One type's units. Each failed between its time and its end, which is inf if it works."""

    place: str  # of its first row
    time_unit: str | None = None
    named: bool = True
    times: list[float] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)
    places: list[str] = field(default_factory=list)

    @property
    def censored(self) -> list[bool]:
        return [time < end == math.inf for time, end in zip(self.times, self.ends, strict=True)]

    def add(self, time: float, end: float, place: str, count: int = 1) -> None:
        if len(self.times) + count > MAX_LIVES:
            raise LimitError(f"a type may have {MAX_LIVES:,} units; check the count").at(place)
        self.times += [time] * count
        self.ends += [end] * count
        self.places += [place] * count

    def for_fitting(self, zero_fails: bool) -> tuple[FloatArray, FloatArray]:
        """The times and the ends. `zero_fails` says if the distribution has a density at 0."""
        times, ends = np.array(self.times, float), np.array(self.ends, float)
        if (endless := times > 1e290).any():
            raise ModelError(
                "time must be finite; give the time at which the unit was last seen working, and "
                "mark it as censored"
            ).at(self.places[endless.argmax()])
        seen = (times == ends)[ends < math.inf].all()
        if (ends == 0).any() and not (zero_fails and seen and times.any()):
            raise ModelError(
                "no such distribution fails at time 0; give the time more precisely, or leave out "
                "a unit that was dead on arrival"
            ).at(self.places[ends.argmin()])
        return times, ends

    def outliving(self, at: FloatArray) -> FloatArray:
        """How many still worked after each time. A failure at that very time is a failure."""
        times, ends = np.array(self.times, float), np.array(self.ends, float)
        next_asked = np.append(np.sort(at), math.inf)[np.searchsorted(np.sort(at), times, "right")]
        if (unseen := next_asked < ends).any():
            i = unseen.argmax()
            known = f"is censored at {times[i]:g}"
            if ends[i] < math.inf:
                known = f"failed between {times[i]:g} and {ends[i]:g}"
            raise ModelError(
                f"the unit {known}, so nobody knows if it worked at time {next_asked[i]:g}; ask "
                "for other times, or use fit"
            ).at(self.places[i])
        return np.asarray(len(times) - np.searchsorted(np.sort(ends), at, "right"), float)


def read_lives(
    source: LivesSource, time_unit: str | None, known: Collection[str] | None = None
) -> dict[str, Lives]:
    """Life data by type. Data that names no type comes under UNNAMED, and is not `named`."""
    if isinstance(source, Mapping):
        table = as_table(source, "the test data", '{"pump": [13, 5.9]}')
        found = {name: _listed(times, f'type "{name}"', time_unit) for name, times in table.items()}
    elif isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in R_FILES:
        with located(source):
            found = _tabled(read_life_frame(Path(source)), time_unit, known, f"{source}: ")
    elif isinstance(source, str | os.PathLike | pd.DataFrame):
        found = _tabled(source, time_unit, known)
    else:
        found = {UNNAMED: _listed(source, "the life data", time_unit)}
        found[UNNAMED].named = False
    for name, lives in found.items():
        if known is not None and lives.named and name not in known:
            raise ModelError(unknown("type", name, known)).at(lives.place)
    return found


def only_type(types: Collection[str], place: str) -> str:
    """The type that data which names none must be for."""
    if len(types) != 1:
        raise ModelError(
            f'the life data names no type, and there are {listed(types)}; add a column "type", or '
            "give fit or band the type (--type)"
        ).at(place)
    return next(iter(types))


def lives_for(
    source: LivesSource, time_unit: str | None, types: Collection[str], known: Collection[str]
) -> list[Lives]:
    """Those of some types. Only a mapping can say that there are none, so it has to."""
    found = {
        name if lives.named else only_type(known, lives.place): lives
        for name, lives in read_lives(source, time_unit, known).items()
    }
    if missing := [name for name in types if name not in found]:
        if isinstance(source, Mapping):
            raise ModelError(
                f"test_data has no type {listed(missing)}; add its failure times, or [] to use "
                "the prior alone"
            )
        warn(f"there are no test data for type {listed(missing)}, so the prior alone is used")
    return [found.get(name) or Lives("") for name in types]


def _tabled(
    source: str | os.PathLike[str] | pd.DataFrame,
    time_unit: str | None,
    known: Collection[str] | None,
    prefix: str = "",
) -> dict[str, Lives]:
    table = LifeTable(source, time_unit, known or ())
    found: dict[str, Lives] = {}
    for row, lower, upper, count in table:
        name = row.name("type", found if known is None else known) if table.typed else UNNAMED
        if name not in found:
            found[name] = Lives(prefix + row.place, table.time_unit, table.typed)
        found[name].add(lower, upper, prefix + row.place, count)
    if known is None:
        warn_of_twins({name: lives.place for name, lives in found.items()}, "types")
    return found


def _listed(times: Any, place: str, time_unit: str | None) -> Lives:
    lives = Lives(place, time_unit)
    if isinstance(times, str | bytes | Mapping) or not np.iterable(times):
        raise ModelError(f"give a list of times, not {reprlib.repr(times)}").at(place)
    for n, given in enumerate(times, 1):
        with located(row := f"{place}, row {n}"):
            never = isinstance(given, numbers.Real) and float(given) == math.inf
            time = math.inf if never else as_number(given, "time")
            lives.add(time, time, row)
    return lives
