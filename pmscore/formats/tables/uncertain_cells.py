"""Uncertain parameters in a table: a column of error factors, or a cell that holds a table."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats.tables.rows import Row
from pmscore.model.components import ComponentType
from pmscore.model.laws import Law, as_parameter
from pmscore.model.uncertain import Uncertain
from pmscore.model.uncertain_parameters import Variable, name_of, uncertain_in
from pmscore.model.uncertain_tables import as_share, as_uncertain
from pmscore.model.values import as_number, folded
from pmscore.model.variants import Setting, with_settings

EF = "ef"
_SPREAD_BY_EF = ("rate", "mean", "scale", "failure")
_CENTRES = {"": "median", "median": "median", "mean": "mean", "95%": "median", "95": "median"}


def table_in(row: Row, column: str) -> Mapping[str, Any] | None:
    """What a cell such as { median = 1e-5, error_factor = 3 } says."""
    cell = row.cell(column)
    if not (isinstance(cell, str) and cell.startswith("{")):
        return cell if isinstance(cell, Mapping) else None
    try:
        ((_, table),) = tomllib.loads(f"cell = {cell}").items()
    except (ValueError, RecursionError):
        raise row.error(
            f'{column}: "{cell[:60]}" cannot be read; write it as in a mission file, such as '
            '{ dist = "uniform", low = 1, high = 2 }'
        ) from None
    return dict(table)


def share_in(row: Row, column: str) -> float:
    """A number from 0 to 1, which may be uncertain."""
    if (table := table_in(row, column)) is None:
        return row.number(column, most=1)
    with located(row.place):
        return as_share(as_uncertain(table, column, unit=row.unit(column)), column)


def with_error_factor(law: Law | None, row: Row, column: str) -> Law:
    """The number in the row is the median, unless the column is headed "EF (mean)"."""
    factor, centre = row.quantity(column)
    with located(row.place), located(column):
        if (centre := _CENTRES.get(folded(centre), "")) == "":
            raise ModelError(
                'it is the 95th percentile over the median; head it "EF", or "EF (mean)" if the '
                "numbers beside it are means"
            )
        keys = [key for key in _SPREAD_BY_EF if law and key in law.parameters]
        if law is None or not keys:
            raise ModelError(
                "it goes with a rate, a mean life, a scale or a probability of failure in the "
                "same row; add one, or clear the cell"
            )
        if isinstance(value := law.parameters[keys[0]], Uncertain):
            raise ModelError(f"the {keys[0]} is uncertain already; clear the cell")
        as_number(factor, "the error factor", least=1)
    if not value:
        return law
    with located(row.place):
        table = {centre: value, "error_factor": factor}
        spread = as_uncertain(table, keys[0], lambda number, *_: number)
        return Law(law.dist, {**law.parameters, keys[0]: as_parameter(keys[0], spread)})


def tied(name: str, types: list[ComponentType]) -> list[ComponentType]:
    """Rows of one type may become several types. What they say alike is still one draw."""
    alike: dict[object, Variable] = {}
    for setting, value in (pair for kind in types for pair in uncertain_in(kind)):
        if not value.shared:
            fresh = Variable(name_of(setting._replace(owner=name)), {})
            alike.setdefault((*setting[1:], value), fresh).places[setting] = value
    changes: dict[Setting, Uncertain] = {}
    names: set[str] = set()
    for shared, places in (variable for variable in alike.values() if len(variable.places) > 1):
        while shared in names:
            shared += "_"
        names.add(shared)
        changes |= {setting: value.sharing(shared) for setting, value in places.items()}
    return with_settings(types, changes)
