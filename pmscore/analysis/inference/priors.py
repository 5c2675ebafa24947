"""A prior's parameter, given for all types or by type, and for all times or by time or phase."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, listed, located, unknown
from pmscore.model.values import as_number, as_table

_LEAST, _MOST = 1e-100, 1e100


def by_time(
    value: Any, what: str, types: Sequence[str], known: Collection[str], times: int
) -> FloatArray:
    """(types, times), from a number, a list by time, or a mapping or frame of those by type."""
    rows = []
    for name, own in zip(types, by_name(value, what, "type", types, known), strict=True):
        items = list(own) if np.iterable(own) and not isinstance(own, str | Mapping) else [own]
        with located(f'type "{name}"'):
            if len(items) not in (1, times):
                raise ModelError(
                    f"{what} has {len(items)} values for {times} times; give one, or one for each"
                )
            rows.append(np.broadcast_to([_checked(item, what) for item in items], times))
    return np.reshape(rows, (len(types), times))


def by_phase(
    value: Any,
    what: str,
    uses: Mapping[str, Sequence[str]],
    types: Collection[str],
    phases: Collection[str],
) -> list[float]:
    """For each type and then each phase that `uses` it, from a number or mappings by those."""
    found = []
    for name, own in zip(uses, by_name(value, what, "type", uses, types), strict=True):
        with located(f'type "{name}"'):
            found += [_checked(x, what) for x in by_name(own, what, "phase", uses[name], phases)]
    return found


def by_name(
    value: Any, what: str, kind: str, needed: Collection[str], known: Collection[str]
) -> list[Any]:
    """The value for each name: its own from a mapping, or else the same for all."""
    if isinstance(value, pd.DataFrame) or (
        isinstance(value, pd.Series) and not pd.api.types.is_numeric_dtype(value.index)
    ):
        value = dict(value.items())
    if not isinstance(value, Mapping):
        return [value] * len(needed)
    table = as_table(value, what, "")
    if strange := [name for name in table if name not in known]:
        raise ModelError(unknown(kind, strange[0], known)).at(what)
    if missing := [name for name in needed if name not in table]:
        raise ModelError(f"{what} has no value for {kind} {listed(missing)}; add one")
    return [table[name] for name in needed]


def _checked(value: Any, what: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if what.startswith("y_"):
        return as_number(value, what, most=1)
    return as_number(as_number(value, what, above=True), what, least=_LEAST, most=_MOST)
