"""The points of a curve: a mission's own, or those of a band."""

from __future__ import annotations

from collections.abc import Collection
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, listed
from pmscore.formats.tables.reader import read_table
from pmscore.mission import Mission
from pmscore.report.time_axis import spans_of

_POINTS = 300
_BAND = ("t", "reliability", "low", "high")
_EXACT = ("unreliability", "unreliability_low", "unreliability_high")
_ROUNDING = 1e-14  # an unreliability below this leaves no digits in the bounds on R


class Curve(NamedTuple):
    """A time that comes twice is a jump."""

    t: FloatArray
    values: FloatArray
    bounds: tuple[FloatArray, FloatArray] | None = None


def own_curve(mission: Mission, column: str, widths: FloatArray | None) -> Curve:
    """The "reliability" or "unreliability", with more points where `widths` gives more room."""
    frame = mission.curve(_POINTS)
    t, values = frame["t"].to_numpy(), frame[column].to_numpy()
    if widths is None:
        return Curve(t, values)
    changes = spans_of(mission)[1]
    places = np.append(0, widths.cumsum())
    more = np.interp((np.arange(_POINTS // 2) + 0.5) / (_POINTS // 2), places, changes)
    more = more[~np.isin(more, t)]
    t, values = np.append(t, more), np.append(values, getattr(mission, column)(more))
    order = np.argsort(t, kind="stable")
    return Curve(t[order], values[order])


def read_band(path: Path) -> pd.DataFrame:
    table = read_table(path, [*_BAND, *_EXACT], _BAND, keep_others=True)
    names = _columns(table.columns)
    return pd.DataFrame([[row.number(name) for name in names] for row in table], columns=names)


def from_band(mission: Mission, column: str, band: pd.DataFrame) -> Curve:
    if missing := [name for name in _BAND if name not in getattr(band, "columns", ())]:
        raise ModelError(
            f"the band has no column {listed(missing)}; give a frame of {', '.join(_BAND)}"
        )
    rows = band[_columns(band.columns)].apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not len(rows):
        raise ModelError("the band has no rows; give one for each time")
    t, chances = rows[:, 0], rows[:, 1:]
    checks = {
        f"t must be a time from 0 to {digits.time(mission.duration)}, the mission's end": (
            (t >= 0) & (t <= mission.duration * (1 + 1e-12))
        ),
        "each probability must be a number from 0 to 1": ((chances >= 0) & (chances <= 1)).all(1),
        "low must not be above high": rows[:, 2] <= rows[:, 3],
    }
    for rule, kept in checks.items():
        if not kept.all():
            raise ModelError(f"the band, row {kept.argmin() + 1}: {rule}")
    # The two sides of a jump share their time, and a tiny one their R too.
    t, middle, low, high, *exact = rows[np.lexsort((*rows.T[4:5], -rows[:, 1], t))].T
    if column == "reliability":
        return Curve(t, middle, (low, high))
    if len(exact) == len(_EXACT):
        return Curve(t, exact[0], (exact[1], exact[2]))
    lost = exact[0] if exact else 1 - middle
    known = np.where(lost < _ROUNDING, np.nan, 1)
    return Curve(t, lost, (known - high, known - low))


def _columns(given: Collection[str]) -> list[str]:
    """The unreliability and its limits, where given, have the digits that 1 - R has lost."""
    return [*_BAND, *takewhile(lambda name: name in given, _EXACT)]
