"""Choosing a design: checks the arguments, and delegates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from pmscore.analysis.allocation.allocate import allocate as find_front
from pmscore.mission import Mission, model_of


def allocate(
    mission: Mission,
    counts: Mapping[str, Iterable[int]] | None = None,
    minimise: str = "mass",
    *,
    requirement: float | None = None,
    seconds: float | None = 60,
) -> pd.DataFrame:
    """How many of each type? The designs that no other beats on both mass and reliability.

    The frame has a column for each type in `counts`, then `mass` (or `cost`), `reliability` and
    `unreliability`, lightest first. `chosen` marks the lightest design that meets the requirement.
    `proven` is False, with a warning, if the search was cut short.

    Args:
        mission: Its types that are to vary need a `count` and a mass, and its formulas must name
            them as types. The mass of every other type that has one is in the total.
        counts: The counts to try, by type. By default, up to two fewer and two more of each type
            that can vary.
        minimise: "mass" or "cost".
        requirement: The reliability to reach, in place of the mission's own.
        seconds: When to stop short of proof. None never does.

    >>> pumps = {"pump": {"count": 2, "mass": 5, "lifetime": {"rate": 0.01}}}
    >>> mission = Mission(pumps, [{"name": "run", "duration": 30, "works": "standby(1, pump)"}])
    >>> allocate(mission, {"pump": range(1, 4)}, requirement=0.95).round(3)
       pump  mass  reliability  unreliability  chosen  proven
    0     1   5.0        0.741          0.259   False    True
    1     2  10.0        0.963          0.037    True    True
    2     3  15.0        0.996          0.004   False    True
    """
    return find_front(model_of(mission), counts, minimise, requirement, seconds)
