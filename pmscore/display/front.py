"""The front of designs in a few rows and sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.display.names import joined
from pmscore.mission import Mission

_MOST_ROWS, _BESIDE = 15, 2


def measure_of(front: pd.DataFrame) -> str:
    """Mass or cost, which follows the types' columns."""
    return str(front.columns[front.columns.get_loc("reliability") - 1])


def some_of(front: pd.DataFrame) -> pd.DataFrame:
    """The chosen design with its neighbours, and others spread from the lightest to the best."""
    if len(front) <= _MOST_ROWS:
        return front
    near = np.flatnonzero(front["chosen"])[:, None] + np.arange(-_BESIDE, _BESIDE + 1)
    spread = np.linspace(0, len(front) - 1, _MOST_ROWS - near.size).round().astype(int)
    return front.iloc[np.union1d(spread, near.clip(0, len(front) - 1))]


def findings(mission: Mission, front: pd.DataFrame, required: float | None) -> Iterator[str]:
    measure, n = measure_of(front), len(front)
    among = "" if front["proven"].all() else " of those tried before the time ran out"
    these = f"{n:,} designs are" if n > 1 else "1 design is"
    yield f"{these} beaten by no other{among} on both {measure} and reliability."
    for _, row in front[front["chosen"]].iterrows():
        counts = ", ".join(f"{row[name]:,} {name}" for name in front.columns[:-5])
        yield (
            f"The {'lightest' if measure == 'mass' else 'cheapest'} that reaches {required:.15g} "
            f"has a {measure} of {digits.number(row[measure])}: {counts}."
        )
    if missing := [kind.name for kind in mission.types if getattr(kind, measure) is None]:
        yield f"The {measure} leaves out {joined(missing)}, for which the mission states none."
