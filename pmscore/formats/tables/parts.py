"""A parts list: a row for each component, with its type and its type's law."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, located, unknown, warn
from pmscore.formats.io.files import beside
from pmscore.formats.tables.choices import TABLE_OPTIONS, reading
from pmscore.formats.tables.reader import Row, Table, open_workbook, read_table
from pmscore.formats.tables.rows import warn_of_twins
from pmscore.formats.tables.sheets import Workbook
from pmscore.model import trade
from pmscore.model.components import IDLE, ComponentType
from pmscore.model.laws import FAMILIES, AnyLaw, Law, as_law
from pmscore.model.values import as_keyword, as_record, folded, look_alike

LAW_COLUMNS = ("dist", *trade.ALL_PARAMETERS)
COLUMNS = (
    "component",
    "type",
    *LAW_COLUMNS,
    "idle",
    "beta_factor",
    "clock",
    "phase",
    "mode",
    "stress",
)
ALIASES = {
    **dict.fromkeys(["components", "name", "part", "tag"], "component"),
    **dict.fromkeys(["component type", "part type", "compType"], "type"),
    **dict.fromkeys(["distribution", "law"], "dist"),
    "failure mode": "mode",
}
_NO_TYPE = (None, "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "N/A")  # "NA" may be a name
_DEFAULTS = {"idle": "paused", "beta_factor": None, "clock": "phase"}


def parts_named(source: object, folder: Path) -> list[Table]:
    """A mission's `components`: a path, a frame, or a table of `file` and how to read it."""
    if isinstance(source, Mapping) and "file" in map(folded, map(str, source)):
        with located("components"):
            given = as_record(source, "it", ("file", *TABLE_OPTIONS), ["file"])
        with reading(*map(given.get, TABLE_OPTIONS)):
            return parts_named(given["file"], folder)
    if isinstance(source, Mapping | list | numbers.Number):
        raise ModelError(
            'components is the path of a parts list, such as "parts.csv"; to list components '
            "here, put them under [types.NAME]"
        )
    return parts_tables(beside(folder, source) if isinstance(source, str | os.PathLike) else source)


def parts_tables(source: Any) -> list[Table]:
    """A parts list from a path or a frame, and with it a workbook's sheet of further laws."""
    book = source if isinstance(source, Workbook) else None
    if isinstance(source, os.PathLike):
        with located(source):
            book = open_workbook(Path(source))
    parts = source if book is None else book
    tables = [read_table(parts, COLUMNS, ["component"], aliases=ALIASES, sheet="components")]
    if book and book.find("components") and book.find("laws"):
        tables.append(
            read_table(book, COLUMNS[1:], ["type"], aliases=ALIASES, sheet="laws", allow_empty=True)
        )
    causes = book.find("common_causes") if book and book is not source else None
    if book and causes and len(book.grid(causes).lines) > 1:
        warn(f'{source}: the sheet "{causes}" is no part of a parts list, and is not read')
    return tables


def types_of(
    tables: Iterable[Table], time_unit: str | None, used: Container[str], phases: Container[str]
) -> list[ComponentType]:
    """`used` and `phases` are the names that the mission has, which settle how 1.0 is read."""
    kinds: dict[str, _Kind] = {}
    seen: dict[tuple[str, ...], Row] = {}
    for table in tables:
        for row in table:
            where = _phase_or_mode(row, phases)
            if "component" in table.columns:
                component = row.name("component", used)
                if (first := seen.setdefault((component, *where.values()), row)) is not row:
                    raise row.error(f'component "{component}" is in {first.label} too; remove one')
                name = component if row.cell("type") in _NO_TYPE else row.name("type")
                kind = kinds.get(key := look_alike(name)) or kinds.setdefault(key, _Kind(name, row))
                kind.components[component] = None
            elif (key := look_alike(row.name("type"))) in kinds:
                kind = kinds[key]
            else:
                raise row.error(unknown("type", key, kinds))
            kind.add(row, where, time_unit, table.columns)
    warn_of_twins({name: kind.first.place for name, kind in kinds.items()}, "types")
    return [kind.finished() for kind in kinds.values()]


def law_in(row: Row, time_unit: str | None, columns: Iterable[str]) -> AnyLaw | None:
    """The law that a row states. `dist` may be left out where the parameters show it."""
    given = {
        key: row.quantity(key) for key in columns if key in trade.ALL_PARAMETERS and row.has(key)
    }
    dist = row.name("dist") if row.has("dist") else None
    if dist is None and not given:
        return None
    with located(row.place):
        table = {"dist": dist or _family(given), **given}
        if len(given) > 1 and all(_meaning("exponential", key) for key in given):
            # A list often has both an MTBF and the rate that a formula made of it.
            laws = [_law({"dist": table["dist"], key: given[key]}, time_unit) for key in given]
            if not all(_same(laws[0], law, 1e-6) for law in laws):
                raise ModelError(f"{' and '.join(given)} disagree; keep one")
            return laws[0]
        return _law(table, time_unit)


def _law(table: dict[str, Any], time_unit: str | None) -> AnyLaw:
    return as_law(trade.standard(table, time_unit), "its law")


def _meaning(dist: str, key: str) -> str | None:
    name = trade.PARAMETERS[dist].get(key, key)
    return name if any(name in choices for choices in FAMILIES[dist]) else None


def _family(keys: Iterable[str]) -> str:
    fitting = []
    for dist, needs in FAMILIES.items():
        names = {_meaning(dist, key) for key in keys}
        if None not in names and all(names.intersection(choices) for choices in needs):
            fitting.append(dist)
    if len(fitting) != 1:
        raise ModelError(
            f"dist is empty, and {' and '.join(keys)} alone cannot settle the law; "
            f"enter one of {', '.join(fitting or FAMILIES)}"
        )
    return fitting[0]


def _phase_or_mode(row: Row, phases: Container[str]) -> dict[str, str]:
    """A word such as "all" or "none" names neither, unless a phase has that name."""
    return {
        key: row.name(key, known)
        for key, known in (("phase", phases), ("mode", ()))
        if row.cell(key) in known or (row.has(key) and str(row.cell(key)).lower() != "all")
    }


def _same(one: object, other: object, tolerance: float = 1e-14) -> bool:
    if isinstance(one, Law) and isinstance(other, Law) and one.dist == other.dist == "exponential":
        a, b = (
            law.parameters.get("rate", 1 / law.parameters.get("mean", 1)) for law in (one, other)
        )
        return math.isclose(a, b, rel_tol=tolerance)
    return one == other


class _Kind:
    """What the rows of one type have said so far, and which row said it."""

    def __init__(self, name: str, first: Row) -> None:
        self.name, self.first = name, first
        self.components: dict[str, None] = {}
        self._said: dict[tuple[str, ...], tuple[Any, Row]] = {}

    def add(
        self, row: Row, where: dict[str, str], time_unit: str | None, columns: tuple[str, ...]
    ) -> None:
        law = law_in(row, time_unit, columns)
        if len(where) > 1:
            raise row.error("it has both a phase and a mode; a law goes with one or the other")
        if law is not None:
            key = "per_phase" if "phase" in where else "modes" if where else "lifetime"
            self._say(row, law, key, *where.values())
        if row.has("stress"):
            if "phase" not in where:
                raise row.error("stress needs the phase that it applies in; fill in phase")
            self._say(row, row.number("stress"), "stress", where["phase"])
        for key, default in _DEFAULTS.items():
            if row.has(key):
                self._say(row, _setting(row, key), key)
            elif law is not None and not where and key in columns:
                self._say(row, default, key)  # a row that repeats the law must repeat the rest

    def _say(self, row: Row, value: object, *key: str) -> None:
        before, first = self._said.setdefault(key, (value, row))
        if not _same(before, value):
            here, there = ("empty" if item is None else item for item in (value, before))
            raise row.error(
                f'the rows of type "{self.name}" disagree: {".".join(key)} is {here} here, and '
                f"{there} in {first.label}; make them alike, or give this row a type of its own"
            )

    def finished(self) -> ComponentType:
        keys: dict[str, Any] = {}
        for (key, *entry), (value, _) in self._said.items():
            if entry:
                keys.setdefault(key, {})[entry[0]] = value
            else:
                keys[key] = value
        with located(self.first.place):
            return ComponentType(self.name, list(self.components), **keys)


def _setting(row: Row, key: str) -> str | float:
    cell = row.cell(key)
    worded = isinstance(cell, str) and cell[0].isalpha()
    if key == "beta_factor" or (key == "idle" and not worded):
        return row.number(key, most=1)
    with located(row.place):
        return as_keyword(cell, key, IDLE if key == "idle" else ("phase", "age"))
