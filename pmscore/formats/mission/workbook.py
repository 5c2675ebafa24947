"""A whole mission from one workbook."""

from __future__ import annotations

import difflib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, located, warn
from pmscore.formats.io.files import read_bytes
from pmscore.formats.mission.schema import check_version, model_from_dict
from pmscore.formats.registry import FILE_OPTIONS
from pmscore.formats.tables import parts
from pmscore.formats.tables.reader import Row, Table, read_table
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.model import Model
from pmscore.model.notation import QUOTED, name_in
from pmscore.model.phase import STRUCTURE_KEYS
from pmscore.model.units import hours_in, split_heading
from pmscore.model.values import as_keyword, folded

SHEETS = ("components", "phases", "mission", "laws", "gates", "common_causes")
_SETTINGS = ("name", "time_unit", "format", "idle", "constants")
_LAW = {folded(name) for name in (*parts.LAW_COLUMNS, "distribution")}
# A header with one word of each set marks a table that belongs on that sheet.
_MARKS = {
    "common_causes": ({"components", "members", "cause", "common_cause"}, _LAW),
    "laws": ({"type"}, {"phase", "mode"}, _LAW | {"stress"}),
    "mission": ({"setting", "key"}, {"value"}),
    "gates": ({"gate"}, {"formula"}),
}
_LIST_TOKEN = re.compile(rf"[^\S\n]*({QUOTED})|([^,;\n]+)|(,\s*|[;\n])")


def read_model(path: Path) -> Model:
    return model_in(Workbook(read_bytes(path), path))


def model_in(book: Workbook) -> Model:
    _check_sheets(book)
    content = _settings(book)
    columns = ("name", "duration", *STRUCTURE_KEYS, "file", *FILE_OPTIONS)
    table = read_table(book, columns, columns[:2], aliases={"phase": "name"}, sheet="phases")
    # Rates are per hour by habit, so only that unit is safe to take from the heading alone.
    if "time_unit" not in content and hours_in(table.unit("duration")) == 1:
        content["time_unit"] = "h"
    content["phases"] = phases = _phases(table, content.get("time_unit"))
    if book.find("gates"):
        _add_gates(_sheet(book, "gates", "phase", "gate", "formula"), phases)
    if book.find("common_causes"):
        table = _sheet(book, "common_causes", "name", "components", *parts.LAW_COLUMNS)
        content["common_causes"] = [_cause(row, table, content.get("time_unit")) for row in table]
    if book.find("components"):
        content["components"] = book
    return model_from_dict(content, book.path.parent)


def _check_sheets(book: Workbook) -> None:
    absent = [name for name in SHEETS if not book.find(name)]
    for name in sorted(set(book.names) - {book.find(name) for name in SHEETS}):
        near = difflib.get_close_matches(folded(name), absent, 1, 0.8)
        if near := near or _resembled(book, name, absent):
            warn(f'{book.path}: the sheet "{name}" is not read; did you mean "{near[0]}"?')
    if "phases" in absent:
        raise ModelError(
            'it has no sheet "phases", which a mission needs beside "components" ("pmscore example '
            'mission.xlsx" writes one); a parts list is named in a mission file, as components = '
            f'"{book.path.name}"'
        )


def _resembled(book: Workbook, name: str, absent: list[str]) -> list[str]:
    """The missing sheets whose header this one has."""
    rows = [{folded(split_heading(text)[0]) for text in row} for row in book.top_texts(name)]
    return [
        sheet
        for sheet, marks in _MARKS.items()
        if sheet in absent and any(all(row & words for words in marks) for row in rows)
    ]


def _sheet(book: Workbook, name: str, *columns: str) -> Table:
    aliases = {"key": "setting"} if name == "mission" else {"distribution": "dist"}
    return read_table(book, columns, columns[:2], aliases=aliases, sheet=name, allow_empty=True)


def _settings(book: Workbook) -> dict[str, Any]:
    rows = _sheet(book, "mission", "setting", "value") if book.find("mission") else ()
    given = [(row, row.name("setting"), row.name("value")) for row in rows if row.cell("value")]
    check_version({key: value for _, key, value in given})
    content: dict[str, Any] = {}
    for row, typed, value in given:
        with located(row.place):
            key = as_keyword(typed, "setting", _SETTINGS)
        table = content.setdefault("fault_trees", {}) if key in _SETTINGS[3:] else content
        if table.setdefault(key, value) != value:
            raise row.error(f"{key} is set twice; remove one")
    return content


def _phases(table: Table, time_unit: str | None) -> list[dict[str, Any]]:
    phases: list[tuple[Row, dict[str, Any]]] = []
    keys = [key for key in table.columns if key not in ("name", "duration")]
    for row in table:
        given = {key: row.name(key) for key in keys if row.has(key)}
        goes_on = row.cell("name") is None and row.cell("duration") is None
        if goes_on and phases and given.keys() <= phases[-1][1].keys() & STRUCTURE_KEYS:
            for key, text in given.items():
                phases[-1][1][key] += f"\n{text}"
        else:
            start = {"name": row.name("name"), "duration": row.time("duration", time_unit)}
            phases.append((row, start | given))
    for row, phase in phases:
        for key in phase.keys() & {"paths", "cuts"}:
            phase[key] = _sets(row, key, phase[key])
        if "include" in phase:
            phase["include"] = _names(row, "include")
    return [phase for _, phase in phases]


def _add_gates(table: Table, phases: list[dict[str, Any]]) -> None:
    named = {phase["name"]: phase for phase in phases}
    gates, gate = None, ""
    for row in table:
        if gates is not None and row.cell("phase") is None and row.cell("gate") is None:
            gates[gate] += f"\n{row.name('formula')}"
            continue
        if (phase := row.name("phase", named)) not in named:
            raise row.error(f'there is no phase "{phase}"; check the name')
        gates, gate = named[phase].setdefault("gates", {}), row.name("gate")
        if gate in gates:
            raise row.error(f'phase "{phase}" has gate "{gate}" twice; rename or remove one')
        gates[gate] = row.name("formula")


def _cause(row: Row, table: Table, time_unit: str | None) -> dict[str, Any]:
    law = parts.law_in(row, time_unit, table.columns)
    return {"name": row.name("name"), "components": _names(row, "components"), "lifetime": law}


def _names(row: Row, column: str) -> list[str]:
    return [name for names in _sets(row, column, row.name(column)) for name in names]


def _sets(row: Row, column: str, text: str) -> list[Any]:
    """Lists of names, as "a, b; a, c", or a list a line, or as a mission file has them."""
    if text.startswith("[["):
        with suppress(ValueError, RecursionError):
            if all(isinstance(item, list) for item in json.loads(text)):
                return list(json.loads(text))
        raise row.error(f'{column} cannot be read; write it like "a, b; a, c"')
    sets: list[list[str]] = [[]]
    for quoted, bare, mark in _LIST_TOKEN.findall(text):
        if mark in (";", "\n"):
            sets.append([])
        elif name := name_in(quoted) if quoted else bare.strip():
            sets[-1].append(name)
    return [names for names in sets if names]
