"""A study's table of variants, from a file or a frame."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, located
from pmscore.formats.tables.choices import current_choices
from pmscore.formats.tables.evidence import TableSource
from pmscore.formats.tables.grids import Percent
from pmscore.formats.tables.reader import Row, read_table
from pmscore.model.model import Model
from pmscore.model.units import Quantity, is_unit
from pmscore.model.variants import Setting, settings_for

_LABELS = (
    *("variant", "name", "label", "case", "scenario", "id", "description"),
    *("note", "notes", "comment", "comments", "remark", "remarks"),
)
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")


class Variants(NamedTuple):
    frame: pd.DataFrame  # the labels, and the values in the mission's unit
    columns: dict[Setting, FloatArray]
    place: Callable[[int], str]


def read_variants(source: TableSource | Mapping[str, Any], model: Model) -> Variants:
    if isinstance(source, Mapping):
        try:
            source = pd.DataFrame(source)
        except ValueError as error:
            raise ModelError(f"give each column as a list, all of one length ({error})") from None
    as_it_is = not current_choices()
    if (
        isinstance(source, pd.DataFrame)
        and as_it_is
        and (plain := _plain(source, model)) is not None
    ):
        return plain
    table = read_table(source, _LABELS, keep_others=True, sheet="variants")
    rows = list(table)
    headings = {c: _heading(c) for c in table.columns if c not in _LABELS}
    with located(table.place or "the frame"):
        settings = _settings(model, [name for name, _ in headings.values()])
    shown: dict[str, Any] = {
        name: [row.name(name) if row.has(name) else "" for row in rows]
        for name in table.columns
        if name in _LABELS
    }
    columns = {}
    for (column, (name, unit)), setting in zip(headings.items(), settings, strict=True):
        values = [_value(row, column, unit, setting, model.time_unit) for row in rows]
        shown[name] = columns[setting] = np.array(values)
    return Variants(pd.DataFrame(shown), columns, lambda i: rows[i].place)


def _plain(frame: pd.DataFrame, model: Model) -> Variants | None:
    """A frame of sound numbers needs no reading cell by cell, which would outlast the solve."""
    names = [str(name) for name in frame.columns]
    at = [i for i, name in enumerate(names) if name.strip().lower() not in _LABELS]

    def place(i: int) -> str:
        return f"row {i + 1} (index {frame.index.tolist()[i]!r})"

    given = frame.iloc[:, at]
    for row, column in np.argwhere(given.isna().to_numpy()):
        raise ModelError(f"{place(row)}: {names[at[column]]} is empty; fill it in")
    if any(dtype.kind not in "iuf" for dtype in given.dtypes):
        return None
    if frame.empty or any(_heading(name)[1] for name in names):
        return None
    settings = _settings(model, [names[i].strip() for i in at])
    columns = dict(zip(settings, given.to_numpy(float).T, strict=True))
    for i, (setting, values) in zip(at, columns.items(), strict=True):
        for row in (int(values.argmin()), int(values.argmax())):
            try:
                setting.check(float(values[row]))
            except ModelError as error:
                raise ModelError(f"{place(row)}: {names[i]}: {error}") from None
    return Variants(frame, columns, place)


def _settings(model: Model, names: list[str]) -> list[Setting]:
    if not names:
        example = f"{model.stated[0].name}.duration"
        raise ModelError(f'no column varies anything; add one, such as "{example}"')
    return settings_for(model, names)


def _heading(column: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(column)
    return (found[1], found[2]) if found and is_unit(found[2]) else (column, "")


def _value(row: Row, column: str, unit: str, setting: Setting, time_unit: str | None) -> float:
    given = row.quantity(column)
    divided = unit == "%" and isinstance(row.cell(column), Percent)
    given = Quantity(given.number, given.unit or ("" if divided else unit))
    with located(row.place), located(column):
        return setting.read(given, time_unit)
