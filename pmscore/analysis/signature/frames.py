"""A one-phase signature from a frame in ReliabilityTheory's layout."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from pmscore.analysis.signature.one_phase import TypeTable
from pmscore.analysis.signature.table import ERROR, MAX_ROWS, PROBABILITY
from pmscore.errors import ModelError
from pmscore.model.values import as_name, require_distinct

_ROUNDING = 1e-6
_FIX = "give the table of one phase, with a column for each type"


def from_frame(frame: pd.DataFrame) -> TypeTable:
    """Its rows may be in any order, and those of 0 may all be left out."""
    names = [as_name(name, "column name") for name in frame.columns]
    require_distinct(names, "column")
    if PROBABILITY not in names or len(names) < 2 or frame.empty:
        raise ModelError(f'it needs rows, a column for each type, and a column "{PROBABILITY}"')
    if frame.attrs.get("phased"):
        raise ModelError(f"it covers several phases; {_FIX}, or use infer")
    frame = frame.set_axis(names, axis=1)
    types = [name for name in names if name not in (PROBABILITY, ERROR)]
    counts = frame[types].apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    for row, column in np.argwhere(
        ~((counts >= 0) & (counts == np.floor(counts)) & (counts < 1e9))
    ):
        raise ModelError(f"row {row + 1}: {types[column]} must be a count of components")
    shape = [int(most) + 1 for most in counts.max(axis=0)]
    if math.prod(shape) > MAX_ROWS:
        raise ModelError(f"its counts would make over {MAX_ROWS:,} rows; {_FIX}")
    for row in np.flatnonzero(pd.DataFrame(counts).duplicated()):
        raise ModelError(f"row {row + 1} has the counts of an earlier row; remove one")
    given = np.array([_shares(row, cell) for row, cell in enumerate(frame[PROBABILITY], 1)]).T
    shares = np.array([np.ones(shape), np.zeros(shape)])
    shares[:, *counts.T.astype(int)] = given
    if len(frame) < math.prod(shape) and not given[1].all():
        raise ModelError(f"it has {len(frame)} of {math.prod(shape)} rows; {_FIX}")
    for axis, name in enumerate(types):
        if (np.diff(shares[1], axis=axis) < -_ROUNDING).any():
            raise ModelError(f'it falls as more of "{name}" work, or lacks a row; {_FIX}')
    return TypeTable(tuple(types), shares)


def _shares(row: int, cell: Any) -> tuple[float, float]:
    try:
        share = Fraction(cell) if isinstance(cell, str) and "/" in cell else cell
        share = share if isinstance(share, Fraction) else float(share)
    except (TypeError, ValueError, ZeroDivisionError):
        share = math.nan
    if not 0 <= share <= 1:
        raise ModelError(f"row {row}: {PROBABILITY} must be from 0 to 1, not {cell!r}")
    return float(1 - share), float(share)
