"""The risk of each pass of a cycle, given that it starts, in a row."""

from __future__ import annotations

import pandas as pd

from pmscore.display.names import Names
from pmscore.display.stages import stages
from pmscore.mission import Mission


def busiest_cycle(mission: Mission) -> str | None:
    """Of the cycles and phases that repeat, the one that runs most often, such as a sortie."""
    repeated = [stage for stage in stages(mission) if stage.step.repeat > 1]
    return max(repeated, key=lambda stage: len(stage.starts)).step.name if repeated else None


def folded_risks(mission: Mission, risks: pd.DataFrame, cycle: str | None) -> pd.DataFrame:
    """A row for the cycle, or for each phase: passes, least, mean, greatest, and its pass."""
    names = [cycle] * len(risks) if cycle else risks["name"].map(Names(mission).stated).tolist()
    rows = []
    for name, own in risks.groupby(pd.Index(names), sort=False):
        risk = own["risk"]  # not a number in a pass that cannot start
        # The first of those that are equal but for rounding.
        worst = own["name"].iloc[int((risk >= risk.max() * (1 - 1e-9)).argmax())]
        rows.append((name, len(own), risk.min(), risk.mean(), risk.max(), worst))
    return pd.DataFrame(rows, columns=["name", "passes", "least", "mean", "greatest", "worst"])
