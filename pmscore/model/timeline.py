"""Mission time: which phase a time falls in, and how far into it."""

from __future__ import annotations

import math
import reprlib
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pmscore.arrays import FloatArray, IntArray
from pmscore.errors import ModelError
from pmscore.model.units import as_time
from pmscore.model.values import as_keyword, as_number

# Times this close to a phase change, relatively, are that change: a sum of a thousand rounded
# durations stays inside, and a second in a century stays outside.
ROUNDING = 1e-13
_SINGLE_ROUNDING = 2.0**-22  # for times in 32 bits, as a Parquet or HDF5 file may hold them


class Instants(NamedTuple):
    """Points of a mission: a phase, begun `elapsed` ago. Phase -1 is before the mission starts."""

    phase: IntArray
    elapsed: FloatArray


class Timeline:
    """The start and end of each phase."""

    def __init__(self, durations: list[float], time_unit: str | None = None) -> None:
        self.time_unit = time_unit
        self.durations = np.array(durations)
        if all(duration.is_integer() for duration in durations):
            self.changes = np.array([0.0, *accumulate(durations)])
        else:  # Added as the decimals that were written, so that 0.1 and 0.2 end at 0.3.
            exact = {duration: Fraction(repr(duration)) for duration in set(durations)}
            scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
            ticks = {duration: int(fraction * scale) for duration, fraction in exact.items()}
            totals = accumulate(ticks[duration] for duration in durations)
            self.changes = np.array([0.0, *(total / scale for total in totals)])

    def time_of(self, t: object) -> float:
        """One time, which may be text with a unit, as a number in the mission's unit."""
        return as_number(_in_unit(t, self.time_unit), "a time")

    def end_of(self, phase: int) -> Instants:
        return Instants(np.array([phase]), self.durations[[phase]])

    def locate(self, t: ArrayLike | None, side: str, last: int | None = None) -> Instants:
        """The instants for some times, flattened. No time means the end of phase `last`."""
        side = as_keyword(side, "side", ("left", "right"))
        last = len(self.durations) - 1 if last is None else last
        if t is None:
            return self.end_of(last)
        changes = self.changes[: last + 2]
        times = _snap(*_as_times(t, self.time_unit), changes)
        outside = ~((times >= 0) & (times <= changes[-1]))
        if outside.any():
            what = "mission" if last == len(self.durations) - 1 else "phases up to this one"
            raise ModelError(
                f"time {times[outside][0]:.15g} is outside the {what}; "
                f"give a time from 0 to {changes[-1]:.15g}"
            )
        if side == "right" and last < len(self.durations) - 1 and changes[-1] in times:
            raise ModelError(
                f'the "right" side of time {changes[-1]:.15g} is in the next phase; take the '
                "signature of that phase, or give no time for the end of this one"
            )
        phase = np.searchsorted(changes[:-1], times, "left" if side == "left" else "right") - 1
        at_end = times == changes[phase + 1]
        elapsed = np.where(at_end, self.durations[phase], times - changes[phase])
        return Instants(phase, np.where(phase < 0, 0.0, elapsed))


def _as_times(t: ArrayLike, time_unit: str | None) -> tuple[FloatArray, float]:
    """The times, flattened, and how far rounding may have moved them, relatively."""
    try:
        times = np.asarray(t)
        if times.dtype.kind in "UO":
            times = np.array([_in_unit(x, time_unit) for x in np.asarray(t, object).flat], object)
        mixed = times.dtype.kind == "O" and not any(isinstance(x, str | bool) for x in times.flat)
        if (mixed or times.dtype.kind in "iuf") and not np.ma.is_masked(t):
            rounding = _SINGLE_ROUNDING if times.dtype == np.float32 else ROUNDING
            return times.astype(float).ravel(), rounding
    except ModelError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(
        'a time must be a number or an array of numbers, or have a unit, as in "2 days", '
        f"not {reprlib.repr(t)}"
    )


def _in_unit(time: object, time_unit: str | None) -> object:
    if not isinstance(time, str) or not time.rstrip()[-1:].isalpha():
        return time
    return as_time(time, f'time "{time}"', time_unit)


def _snap(times: FloatArray, rounding: float, changes: FloatArray) -> FloatArray:
    above = np.clip(np.searchsorted(changes, times), 1, len(changes) - 1)
    nearest = changes[above - (times - changes[above - 1] < changes[above] - times)]
    return np.where(np.abs(times - nearest) <= rounding * nearest, nearest, times)
