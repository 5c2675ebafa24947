"""The distribution that some cells of a row state."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats.tables.rows import Row
from pmscore.formats.tables.uncertain_cells import EF, table_in, with_error_factor
from pmscore.model import trade
from pmscore.model.laws import FAMILIES, AnyLaw, Law, as_law, family_of, is_uncertain

# A column headed just "shift" is more likely a crew's.
SHIFT = "weibull_shift"
_PARAMETERS = {key: key for key in trade.ALL_PARAMETERS} | {SHIFT: "shift"}
LAW_COLUMNS = ("dist", *_PARAMETERS, EF)
REPAIR = "repair_"
REPAIR_COLUMNS = tuple(
    REPAIR + key
    for key in ("dist", "rate", "mean", "shape", "scale", "meanlog", "sdlog", SHIFT, EF)
)


def law_in(row: Row, time_unit: str | None, prefix: str = "") -> AnyLaw | None:
    """From the columns that start with `prefix`. `dist` may be empty if the parameters show it."""
    law = _stated_in(row, time_unit, prefix)
    if row.has(prefix + EF):
        return with_error_factor(law if isinstance(law, Law) else None, row, prefix + EF)
    return law


def _stated_in(row: Row, time_unit: str | None, prefix: str) -> AnyLaw | None:
    given = {
        key: _parameter(row, column, key, time_unit)
        for column, key in _parameters_among(row.columns, prefix)
        if row.has(column)
    }
    dist = row.name(f"{prefix}dist") if row.has(f"{prefix}dist") else None
    if dist is None and not given:
        return None
    what = "its repair" if prefix else "its distribution"
    with located(row.place):
        dist = dist or family_of(given)
        if len(given) > 1 and all(_meaning("exponential", key) for key in given):
            # A list often has both an MTBF and the rate that a formula made of it.
            laws = [_law({"dist": dist, key: given[key]}, time_unit, what) for key in given]
            if not all(is_same(laws[0], law, 1e-6) for law in laws):
                raise ModelError(
                    f"{' and '.join(prefix + key for key in given)} disagree; keep one"
                )
            if row.has(prefix + EF):  # a mean life's mean is not that of the rate, which is usual
                laws.sort(key=lambda law: isinstance(law, Law) and "rate" not in law.parameters)
            # One with a unit is kept, so that the other cannot be taken in a different one.
            return next((law for law in laws if isinstance(law, Law) and law.has_units), laws[0])
        return _law({"dist": dist, **given}, time_unit, what)


@lru_cache(maxsize=16)  # every row of a table asks the same
def _parameters_among(columns: tuple[str, ...], prefix: str) -> list[tuple[str, str]]:
    keys = {name: name.removeprefix(prefix) for name in columns if name.startswith(prefix)}
    return [(name, _PARAMETERS[key]) for name, key in keys.items() if key in _PARAMETERS]


def _parameter(row: Row, column: str, key: str, time_unit: str | None) -> object:
    if (table := table_in(row, column)) is None:
        return row.quantity(column)
    if not row.unit(column):
        return table
    name = next((own[key] for own in trade.PARAMETERS.values() if key in own), key)
    with located(row.place):
        return trade.uncertain(name, key, table, time_unit, row.unit(column))


def is_same(one: object, other: object, tolerance: float = 1e-14) -> bool:
    """Equal, or one exponential distribution by its rate and by its mean."""
    if isinstance(one, Law) and isinstance(other, Law) and one.dist == other.dist == "exponential":
        if is_uncertain(one) or is_uncertain(other):
            return one == other
        a, b = (
            law.parameters.get("rate", 1 / law.parameters.get("mean", 1)) for law in (one, other)
        )
        return math.isclose(a, b, rel_tol=tolerance)
    return one == other


def _law(table: dict[str, Any], time_unit: str | None, what: str) -> AnyLaw:
    return as_law(trade.standard(table, time_unit), what)


def _meaning(dist: str, key: str) -> str | None:
    name = trade.PARAMETERS[dist].get(key, key)
    return name if any(name in choices for choices in FAMILIES[dist]) else None
