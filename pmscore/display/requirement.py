"""How a mission stands against its requirement."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.arrays import FloatArray
from pmscore.mission import Mission
from pmscore.model.schedule import phases_in
from pmscore.model.units import Measured

_ROUNDING = 1e-12
_POINTS, _MOST_ROUNDS = 48, 40
_BRACKET = 5e-4  # of the time: a straight line across so narrow a gap is right to six digits


class Standing(NamedTuple):
    requirement: float
    margin: float  # the reliability less the requirement
    missed: tuple[float, str, bool] | None  # when R(t) falls below, in what, and if by a jump

    @property
    def verdict(self) -> str:
        if self.missed:
            return f"missed, by {-self.margin:.4g}"
        return f"met, with a margin of {self.margin:.4g}"

    def crossing(self, mission: Mission) -> str:
        if self.missed is None:
            return "R(t) stays above it to the end"
        t, phase, jumps = self.missed
        where = f'as phase "{phase}" starts' if jumps else f'in phase "{phase}"'
        return f"R(t) falls below it at {_time(mission, t)}, {where}"


def standing(mission: Mission, summary: pd.DataFrame) -> Standing | None:
    """None if the mission states no requirement. `summary` is its own."""
    if (requirement := mission.requirement) is None:
        return None
    allowed = digits.allowed_loss(requirement)
    lost = summary[["lost_at_start", "lost_during"]].to_numpy().cumsum()
    kept = summary[["reliability_start", "reliability_end"]].to_numpy().ravel()
    margins = allowed - lost if requirement > 0.5 else kept - requirement
    # A requirement that the figures meet exactly is not missed by their rounding.
    below = margins < -_ROUNDING * min(allowed, requirement)
    if requirement < 1:
        below &= kept < requirement
    if not below[-1]:
        return Standing(requirement, max(float(margins[-1]), 0), None)
    index, during = divmod(int(below.argmax()), 2)
    phase, t, end = summary[["phase", "start", "end"]].iloc[index]
    if during:
        t = _crossing(mission, requirement, np.array([t, end]), margins[2 * index : 2 * index + 2])
    return Standing(requirement, float(margins[-1]), (float(t), phase, not during))


def _crossing(mission: Mission, requirement: float, t: FloatArray, margins: FloatArray) -> float:
    """R(t) never rises, so each round keeps the one gap in which it crosses."""
    for _ in range(_MOST_ROUNDS):
        if margins[0] <= 0:
            return float(t[0])
        if t[1] - t[0] <= _BRACKET * t[1]:
            break
        times = np.linspace(t[0], t[1], _POINTS + 1)
        if requirement > 0.5:
            inner = digits.allowed_loss(requirement) - mission.unreliability(times[1:-1])
        else:
            inner = mission.reliability(times[1:-1]) - requirement
        every = np.concatenate([margins[:1], inner, margins[1:]])
        after = int((every < 0).argmax())
        t, margins = times[after - 1 : after + 1], every[after - 1 : after + 1]
    return float(t[0] + (t[1] - t[0]) * margins[0] / (margins[0] - margins[1]))


def _time(mission: Mission, t: float) -> str:
    """In the mission's unit, and also in that of its longest phase."""
    shown = f"{digits.time(float(f'{t:.5g}'))} {mission.time_unit or ''}".rstrip()
    longest = max((phase.duration for phase in phases_in(mission.schedule)), key=float)
    if t and longest and isinstance(longest, Measured) and longest != longest.given.number:
        other = float(f"{t * longest.given.number / longest:.5g}")
        shown += f" ({digits.time(other)} {longest.given.unit})"
    return shown if mission.time_unit else f"t = {shown}"
