"""Part of the event kernel: how clocks age, and when each will strike."""

from __future__ import annotations

import math

import numpy as np

from pmscore.engine.events.records import (
    Process,
    State,
)
from pmscore.engine.kernel import borrowing


@borrowing
def _interpolate(p: Process, curve: int, axis: int, value: float) -> float:
    """The other axis of a curve's knots. Past the last, that knot's."""
    given, low, high = math.log(value), p.curves[curve]["first"], p.curves[curve]["end"] - 1
    if given > p.knots[axis, high]:
        return math.exp(p.knots[1 - axis, high])
    while high - low > 1:
        middle = (low + high) // 2
        if p.knots[axis, middle] < given:
            low = middle
        else:
            high = middle
    width = p.knots[axis, high] - p.knots[axis, low]
    share = (given - p.knots[axis, low]) / width if width > 0 else 0.0
    return math.exp(p.knots[1 - axis, low] * (1 - share) + p.knots[1 - axis, high] * share)


@borrowing
def along(p: Process, curve: int, axis: int, value: float) -> float:
    """From axis 0, the cumulative hazard at an age. From axis 1, the age at a cumulative hazard."""
    if curve < 0:
        return math.inf if axis else 0.0
    scale: float = p.curves[curve]["scale"]
    value = value / scale if axis else value
    if value > 0 and p.curves[curve]["end"]:
        value = _interpolate(p, curve, axis, value)
    return value if axis else value * scale


@borrowing
def _grow(s: State, clock: int) -> None:
    c, time = s.clocks[clock], s.progress[0]["time"]
    c["age"] += c["speed"] * (time - c["since"])
    c["since"] = time


@borrowing
def account(p: Process, s: State, clock: int) -> None:
    """Bring the hazard that a clock has met up to date, unless it has struck for good."""
    c = s.clocks[clock]
    _grow(s, clock)
    if p.clocks[clock]["restored"] or not c["held"]:
        total = along(p, c["curve"], 0, c["age"])
        c["met"] += total - c["base"]
        c["base"] = total


@borrowing
def touch(s: State, clock: int) -> None:
    c, now = s.clocks[clock], s.progress[0]
    if not c["stale"]:
        c["stale"], c["next_stale"], now["stale_clock"] = True, now["stale_clock"], clock


@borrowing
def boost(s: State, clock: int) -> float:
    """By how much the importance would grow if a clock struck."""
    c, now = s.clocks[clock], s.progress[0]
    if c["held"] or not c["gain"] or now["time"] < now["deadline"] - c["window"]:
        return 1.0
    return math.exp(max(now["lift"] + c["gain"], 0.0) - max(now["lift"], 0.0))


@borrowing
def set_alarms(p: Process, s: State, rng: np.random.Generator) -> None:
    """Work out when each clock that was touched will strike."""
    now = s.progress[0]
    while now["stale_clock"] >= 0:
        clock = now["stale_clock"]
        c, fixed = s.clocks[clock], p.clocks[clock]
        now["stale_clock"], c["stale"] = c["next_stale"], False
        _grow(s, clock)
        setting, unit = p.settings[c["setting"]], fixed["unit"]
        if unit < 0:
            c["speed"] = setting["running"] if fixed["restored"] or not c["held"] else 0.0
        elif s.nodes[unit]["true"] == fixed["repairs"]:
            c["speed"] = 0.0
        else:
            c["speed"] = setting["running"] if s.nodes[unit]["runs"] else setting["waiting"]
        time = math.inf
        if c["speed"] > 0:
            if c["redraw"]:
                c["boost"], c["base"] = boost(s, clock), along(p, c["curve"], 0, c["age"])
                c["met"], c["threshold"] = 0.0, rng.standard_exponential() / c["boost"]
                c["redraw"], c["moved"] = False, True
            if c["moved"]:
                c["due"] = along(p, c["curve"], 1, c["base"] + (c["threshold"] - c["met"]))
                c["moved"] = False
            time = now["time"] + max(c["due"] - c["age"], 0.0) / c["speed"]
        c["opens"] = c["gain"] > 0 and now["time"] < now["deadline"] - c["window"] <= time
        if c["opens"]:
            time = now["deadline"] - c["window"]
        if time > p.passes[-1]["until"]:
            time = math.inf
        place = len(s.clocks) + clock
        while place and (s.alarms[place]["time"] != time or s.alarms[place]["clock"] != clock):
            s.alarms[place]["time"], s.alarms[place]["clock"] = time, clock
            place //= 2
            sooner = 2 * place + (s.alarms[2 * place + 1]["time"] < s.alarms[2 * place]["time"])
            time, clock = s.alarms[sooner]["time"], s.alarms[sooner]["clock"]


@borrowing
def demand(s: State, clock: int, hazard: float, on_start: bool) -> None:
    c, now = s.clocks[clock], s.progress[0]
    c["leap"], c["on_start"] = hazard, on_start
    c["next_demand"], now["demand"] = now["demand"], clock
