"""The arrays that the event kernel reads and changes. Each is of records with named fields.

A clock is one source of hazard: a unit's failure mode, a common cause, or a unit's repair. It
strikes when the hazard that it has met reaches its threshold, which is drawn from Exp(1).
A node is a unit that works, a mode that has not occurred, or a gate; units come first.
`first` and `end` bound a slice of another array, and -1 stands for none.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pmscore.arrays import FloatArray, IntArray

Records: TypeAlias = np.ndarray[Any, Any]

VOTE, STANDBY, NETWORK = range(3)
FORCED, TILTED, BRANCHED = range(3)


def _record(floats: str = "", integers: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = (floats, np.float64), (integers, np.int32), (flags, np.bool_)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A cumulative hazard: `scale` times the age or, with knots, times what they interpolate.
CURVE = _record("scale", "first end")
# What a clock does in a phase: its speeds as its unit runs or not, and the hazard on demand.
SETTING = _record("running waiting demand", "curve", "restarts")
# The slices are of the clocks whose setting changes as it starts, and of the units replaced then.
PASS = _record(
    "until", "stated edge first_change end_change first_new first_if_failed end_new", "holds"
)
# The slice is of the units that it fails. A clock of `restored` units may strike many times.
CLOCK = _record(integers="unit mode first end", flags="repairs restored")
# The slice is of its failure clocks. `start` is the hazard that it meets as it starts as a spare.
UNIT = _record("start", "first end repair")
# The slices are of the edges to its inputs, and of a list of those from its parents. A network
# has an edge more for each of its terminals.
NODE = _record(integers="kind k first end first_parent end_parent terminals")
# Power flows down a `live` edge to units that may wait. A network's `links` are its vertex's.
EDGE = _record(integers="parent child first_link end_link", flags="spare live")

# `age` was reached at the time `since`, and `met` at the cumulative hazard `base`. It is `due` at
# an age. `held` counts the units that it has failed, and that are still down. `leap` is the hazard
# of a demand. `gain` is the log of the importance of its failure, and `boost` its hazard's factor.
# The gain counts only within `window` of the end of a pass, and its alarm may be for when that
# `opens`. It was last `struck_at` a time in a pass that ended at `deadline`.
CLOCK_STATE = _record(
    "age since speed base met threshold due leap gain boost window struck_at deadline",
    "setting curve held next_stale next_demand",
    "stale redraw moved on_start opens",
)
# A gate counts its true inputs. A standby's true members before the edge `frontier` are on line.
# Of the edges that carry power to a node, `ways` counts all, and `mains` those through no spare.
NODE_STATE = _record(
    integers="count frontier ways mains struck_by instant next_flipped next_switched",
    flags="true runs switched in_mode",
)
EDGE_STATE = _record(integers="next_stale", flags="true on way main stale on_path")
# A tournament: entry i holds the sooner of 2i and 2i + 1, and the clocks are the second half.
ALARM = _record("time", "clock")
# A history counts `weight` times, and lasts while `floor` is below its importance, max(lift, 0).
# The fields that name a clock, an edge or a node are the heads of lists, linked through them.
# `deadline` is the end of the pass or, until a new pass's demands are met, of the one before.
PROGRESS = _record(
    "time deadline lift floor weight",
    "phase instant striking stale_clock demand stale_edge switched",
    "doubtful redraw",
)

# A way of drawing missions, aimed at one clause. The slice is of its members.
SOURCE = _record("log_share log_entry top_gain", "first end last_phase clause", "is_cut windowed")
# FORCED: it fails, with a density of 1 / (1 + value u)^2 in the probability u, up to `most`.
# TILTED: its hazard is `value` times more. BRANCHED: `value` is the gain of its failure,
# if that comes within `window` of the end of a pass.
MEMBER = _record("value most window", "clock style")
SOURCE_TALLY = _record("draws own_hits hits novel work extra crowded credit square last_hit")
MEMBER_TALLY = _record("weight first second")


class State(NamedTuple):
    """One history so far. With a further first axis, a stack of them."""

    clocks: Records
    nodes: Records
    edges: Records
    alarms: Records
    progress: Records


class Process(NamedTuple):
    """A mission as the kernel reads it. The last node is the top, with an edge to each phase's."""

    curves: Records
    knots: FloatArray  # (2, knots): the logs of the age and of the cumulative hazard
    settings: Records
    setting_of: IntArray  # (stated phases, clocks)
    passes: Records
    clocks: Records
    units: Records
    nodes: Records
    edges: Records
    lists: IntArray


class Mixture(NamedTuple):
    """Source 0 has the true probabilities. `first_of` slices the others by their clause's node."""

    sources: Records
    members: Records
    first_of: IntArray
    log_scale: float  # weights are in this unit, so that their squares do not underflow


class Tallies(NamedTuple):
    scores: FloatArray  # each mission's estimate of the unreliability
    sources: Records
    members: Records  # empty unless the sources are being tuned


class Lists:
    """Many lists of integers in one array."""

    def __init__(self) -> None:
        self._items: list[int] = []

    def add(self, items: list[int]) -> tuple[int, int]:
        self._items += items
        return len(self._items) - len(items), len(self._items)

    def array(self) -> IntArray:
        return np.array(self._items, np.int32)
