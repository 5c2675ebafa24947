"""The distribution that some cells of a row state."""

from __future__ import annotations

import math
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats.tables.rows import Row
from pmscore.model import trade
from pmscore.model.laws import FAMILIES, AnyLaw, Law, as_law

LAW_COLUMNS = ("dist", *trade.ALL_PARAMETERS)
REPAIR = "repair_"
REPAIR_COLUMNS = tuple(REPAIR + key for key in ("dist", *trade.OWN_PARAMETERS[:6]))


def law_in(row: Row, time_unit: str | None, prefix: str = "") -> AnyLaw | None:
    """From the columns that start with `prefix`. `dist` may be empty if the parameters show it."""
    keys = [name.removeprefix(prefix) for name in row.columns if name.startswith(prefix)]
    given = {
        key: row.quantity(prefix + key)
        for key in keys
        if key in trade.ALL_PARAMETERS and row.has(prefix + key)
    }
    dist = row.name(f"{prefix}dist") if row.has(f"{prefix}dist") else None
    if dist is None and not given:
        return None
    what = "its repair" if prefix else "its law"
    with located(row.place):
        dist = dist or _family(list(given), prefix)
        if len(given) > 1 and all(_meaning("exponential", key) for key in given):
            # A list often has both an MTBF and the rate that a formula made of it.
            laws = [_law({"dist": dist, key: given[key]}, time_unit, what) for key in given]
            if not all(is_same(laws[0], law, 1e-6) for law in laws):
                raise ModelError(
                    f"{' and '.join(prefix + key for key in given)} disagree; keep one"
                )
            # One with a unit is kept, so that the other cannot be taken in a different one.
            return next((law for law in laws if isinstance(law, Law) and law.has_units), laws[0])
        return _law({"dist": dist, **given}, time_unit, what)


def is_same(one: object, other: object, tolerance: float = 1e-14) -> bool:
    """Equal, or one exponential distribution by its rate and by its mean."""
    if isinstance(one, Law) and isinstance(other, Law) and one.dist == other.dist == "exponential":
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


def _family(keys: list[str], prefix: str) -> str:
    fitting = []
    for dist, needs in FAMILIES.items():
        names = {_meaning(dist, key) for key in keys}
        if None not in names and all(names.intersection(choices) for choices in needs):
            fitting.append(dist)
    if len(fitting) != 1:
        raise ModelError(
            f"{prefix}dist is empty, and {' and '.join(keys)} alone cannot settle the "
            f"distribution; enter one of {', '.join(fitting or FAMILIES)}"
        )
    return fitting[0]
