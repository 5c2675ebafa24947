"""Part of the event kernel: failures, repairs, demands and changes of phase, in their order."""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.events.clocks import account, along, boost, demand, set_alarms, touch
from pmscore.engine.events.gates import flip, structure_works, switch, touch_edge, touch_unit
from pmscore.engine.events.records import (
    BRANCHED,
    Mixture,
    Process,
    State,
)
from pmscore.engine.kernel import borrowing

OVER, LOST, BRANCH = -1, -2, 0  # a branch is named by the clock that strikes in the copy


@borrowing
def _hold(s: State, clock: int, change: int) -> None:
    """Count a unit that a clock has failed, or that has come back. The importance follows."""
    c, now = s.clocks[clock], s.progress[0]
    was_held = c["held"] > 0
    c["held"] += change
    if not was_held:
        c["struck_at"], c["deadline"] = now["time"], now["deadline"]
    if c["gain"] and was_held != (c["held"] > 0):
        if c["struck_at"] >= c["deadline"] - c["window"]:
            now["lift"] += change * c["gain"]
        c["redraw"] = True
        touch(s, clock)


@borrowing
def _set_unit(p: Process, s: State, unit: int, clock: int) -> None:
    """Fail a working unit by a clock or, with none, make a unit new."""
    n, fixed, works = s.nodes[unit], p.units[unit], clock < 0
    if not works:
        n["struck_by"] = clock
        n["in_mode"] = p.clocks[clock]["mode"] >= 0 and not s.clocks[clock]["on_start"]
    if n["true"] != works:
        flip(p, s, unit, works)
        if n["in_mode"]:
            flip(p, s, p.clocks[n["struck_by"]]["mode"], works)
        _hold(s, n["struck_by"], -1 if works else 1)
        touch_unit(s, unit)
    for i in range(fixed["first"], fixed["end"] + (fixed["repair"] >= 0)):
        own = i if i < fixed["end"] else fixed["repair"]
        touch(s, own)
        if works != p.clocks[own]["repairs"]:
            c = s.clocks[own]
            c["age"], c["since"], c["redraw"] = 0.0, s.progress[0]["time"], True


@borrowing
def _strike(p: Process, s: State, clock: int) -> None:
    c, fixed = s.clocks[clock], p.clocks[clock]
    for i in range(fixed["first"], fixed["end"]):
        if s.nodes[p.lists[i]]["true"] != fixed["repairs"]:
            _set_unit(p, s, p.lists[i], -1 if fixed["repairs"] else clock)
    c["held"] += not fixed["restored"]
    c["redraw"] = fixed["restored"]
    touch(s, clock)


@borrowing
def _next_phase(p: Process, s: State) -> None:
    now = s.progress[0]
    now["phase"] += 1
    now["doubtful"], coming = True, p.passes[now["phase"]]
    for i in range(coming["first_new"], coming["end_new"]):
        if i < coming["first_if_failed"] or not s.nodes[p.lists[i]]["true"]:
            _set_unit(p, s, p.lists[i], -1)
    for i in range(coming["first_change"], coming["end_change"]):
        clock = p.lists[i]
        c = s.clocks[clock]
        c["setting"] = p.setting_of[coming["stated"], clock]
        setting = p.settings[c["setting"]]
        if setting["curve"] != c["curve"] or setting["restarts"]:
            account(p, s, clock)
            c["age"], c["curve"] = 0.0 if setting["restarts"] else c["age"], setting["curve"]
            c["base"], c["moved"] = along(p, c["curve"], 0, c["age"]), True
        if setting["demand"] and (p.clocks[clock]["restored"] or not c["held"]):
            demand(s, clock, setting["demand"], False)
        touch(s, clock)
    # The new structure is powered first, so that what both share is not switched off and on.
    for edge in (p.passes[max(now["phase"] - 1, 0)]["edge"], coming["edge"]):
        s.edges[edge]["on"] = edge == coming["edge"]
        touch_edge(p, s, edge)


@borrowing
def _meet_demand(p: Process, s: State, clock: int, rng: np.random.Generator) -> float:
    """Gives the expected number of copies in which it fails, beside this history's own luck."""
    c, fixed, now = s.clocks[clock], p.clocks[clock], s.progress[0]
    if fixed["unit"] >= 0 and not s.nodes[fixed["unit"]]["true"]:
        return 0.0
    if fixed["restored"]:
        probability = -math.expm1(-c["leap"])
        if rng.random() < probability:
            now["striking"] = clock
        return probability * (boost(s, clock) - 1)
    account(p, s, clock)
    if c["met"] + c["leap"] >= c["threshold"]:
        now["striking"] = clock
    else:
        c["met"] += c["leap"]
        c["moved"] = True
        touch(s, clock)
    return 0.0


@borrowing
def advance(
    p: Process, s: State, m: Mixture, source: int, queue: IntArray, rng: np.random.Generator
) -> tuple[int, float, int]:
    """Follow a history until it is over, lost, or branches.

    Gives which, the weight of a branch, and the steps taken. It pauses, as a branch of no weight,
    after a million steps.
    """
    now, aim = s.progress[0], m.sources[source]
    lift = now["lift"]
    for steps in range(1, 1_000_000):
        if now["striking"] >= 0:
            _strike(p, s, now["striking"])
            now["striking"] = -1
        if now["floor"] >= max(now["lift"], 0.0):
            return OVER, 0.0, steps
        # Boosts depend on the lift only where one more failure can take it from below 0 to above.
        crosses = min(lift, now["lift"]) < 0 < max(lift, now["lift"]) + aim["top_gain"]
        if now["redraw"] or (crosses and lift != now["lift"]):
            for i in range(aim["first"], aim["end"]):
                clock = m.members[i]["clock"]
                if m.members[i]["style"] == BRANCHED:
                    s.clocks[clock]["redraw"] = True
                    touch(s, clock)
        now["redraw"], lift = False, now["lift"]
        if now["demand"] >= 0:
            clock = now["demand"]
            now["demand"] = s.clocks[clock]["next_demand"]
            copies = _meet_demand(p, s, clock, rng)
            if copies > 0 and rng.random() < copies:
                return int(clock), max(copies, 1.0), steps
            continue
        if now["phase"] >= 0 and not structure_works(p, s, queue):
            return LOST, 0.0, steps
        if now["phase"] < 0 or not p.passes[now["phase"]]["holds"]:
            switch(p, s)
        if now["demand"] >= 0:
            continue
        until = p.passes[now["phase"]]["until"] if now["phase"] >= 0 else 0.0
        now["redraw"], now["deadline"] = aim["windowed"] and now["deadline"] != until, until
        if now["redraw"]:
            continue
        set_alarms(p, s, rng)
        now["instant"] += 1
        if s.alarms[1]["time"] < until:
            now["time"], clock = s.alarms[1]["time"], s.alarms[1]["clock"]
            c = s.clocks[clock]
            if c["opens"]:
                c["redraw"] = True
                touch(s, clock)
                continue
            c["met"], c["leap"], c["on_start"] = c["threshold"], 0.0, False
            if c["boost"] > 1 and rng.random() * c["boost"] >= 1:
                c["redraw"] = True
                touch(s, clock)
                return int(clock), 1.0, steps
            now["striking"] = clock
        elif now["phase"] == aim["last_phase"]:
            return OVER, 0.0, steps
        else:
            now["time"] = until
            _next_phase(p, s)
    now["redraw"] |= lift != now["lift"]
    return BRANCH, 0.0, 1_000_000
