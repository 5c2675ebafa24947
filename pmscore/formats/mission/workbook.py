"""A whole mission from one workbook."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pmscore.errors import PmscoreWarning, located
from pmscore.formats.io.files import read_bytes
from pmscore.formats.mission.schema import check_version, model_from_dict
from pmscore.formats.mission.workbook_phases import phases_table, schedule_in
from pmscore.formats.mission.workbook_sheets import assign_sheets
from pmscore.formats.tables import doubts, parts
from pmscore.formats.tables.headers import synonyms
from pmscore.formats.tables.law_cells import LAW_COLUMNS, law_in
from pmscore.formats.tables.name_lists import names_in
from pmscore.formats.tables.reader import Row, Table, read_table
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.model import Model
from pmscore.model.units import hours_in
from pmscore.model.values import as_keyword, folded

_CONVENTIONS = ("idle", "constants")
_SETTINGS = ("name", "time_unit", "format", "requirement", *_CONVENTIONS)
_SETTING_ALIASES = synonyms(
    name="mission_name",
    time_unit="time_units, unit_of_time",
    requirement="reliability_requirement, required_reliability, reliability_target",
)
_ALIASES = synonyms(setting="key", dist="distribution", components="members")
_DOUBTS = (doubts.QUANTITY, doubts.DUTY, doubts.REPAIR, doubts.FAILURE_DATA, doubts.UNIT)


def read_model(path: Path) -> Model:
    return model_in(Workbook(read_bytes(path), path))


def model_in(book: Workbook) -> Model:
    assign_sheets(book)
    content = _settings(book)
    table = phases_table(book)
    # Rates are per hour by habit, so only that unit is safe to take from the heading alone.
    if "time_unit" not in content and hours_in(table.unit("duration")) == 1:
        content["time_unit"] = "h"
    unit = content.get("time_unit")
    gates = _sheet(book, "gates", "gate", "formula", "phase") if book.find("gates") else None
    schedule, phases = schedule_in(table, unit, _names_something(book, gates))
    content |= schedule
    if gates:
        _add_gates(gates, content, phases)
    if book.find("common_causes"):
        causes = _sheet(book, "common_causes", "name", "components", *LAW_COLUMNS)
        content["common_causes"] = [_cause(row, unit) for row in causes]
    if book.find("components"):
        content["components"] = book
    return model_from_dict(content, book.path.parent)


def _sheet(book: Workbook, name: str, *columns: str) -> Table:
    aliases = {word: column for word, column in _ALIASES.items() if column in columns}
    doubtful = _DOUBTS if name == "common_causes" else ()
    return read_table(
        book, columns, columns[:2], aliases=aliases, doubts=doubtful, sheet=name, allow_empty=True
    )


def _settings(book: Workbook) -> dict[str, Any]:
    rows = _sheet(book, "mission", "setting", "value") if book.find("mission") else ()
    given = [(row, row.name("setting")) for row in rows if row.cell("value") is not None]
    check_version({key: row.name("value") for row, key in given})
    content: dict[str, Any] = {}
    for row, typed in given:
        with located(row.place):
            key = as_keyword(_SETTING_ALIASES.get(folded(typed), typed), "setting", _SETTINGS)
        value = row.number("value") if key == "requirement" else row.name("value")
        table = content.setdefault("fault_trees", {}) if key in _CONVENTIONS else content
        if table.setdefault(key, value) != value:
            raise row.error(f"{key} is set twice; remove one")
    return content


def _names_something(book: Workbook, gates: Table | None) -> Callable[[str], bool]:
    """Whether a word is the name of a component, a type or a gate. It is seldom asked."""

    @cache
    def names() -> set[str]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PmscoreWarning)  # the list is read again, in earnest
            rows = list(parts.parts_tables(book)[0]) if book.find("components") else []
        rows += gates or ()
        keys = ("component", "type", "gate")
        return {row.name(key) for row in rows for key in keys if row.has(key)}

    return lambda word: word in names()


def _add_gates(table: Table, content: dict[str, Any], phases: dict[str, dict[str, Any]]) -> None:
    """A gate with no phase is for every phase."""
    gates, gate = None, ""
    for row in table:
        if gates is not None and row.cell("phase") is None and row.cell("gate") is None:
            gates[gate] += f"\n{row.name('formula')}"
            continue
        owner, keys = "the mission", content
        phase = None if row.cell("phase") is None else row.name("phase", phases)
        if phase in phases:
            owner, keys = f'phase "{phase}"', phases[str(phase)]
        elif row.has("phase") and str(phase).lower() != "all":
            raise row.error(f'there is no phase "{phase}"; check the name')
        gates, gate = keys.setdefault("gates", {}), row.name("gate")
        if gate in gates:
            raise row.error(f'{owner} has gate "{gate}" twice; rename or remove one')
        gates[gate] = row.name("formula")


def _cause(row: Row, time_unit: str | None) -> dict[str, Any]:
    law = law_in(row, time_unit)
    return {"name": row.name("name"), "components": names_in(row, "components"), "lifetime": law}
