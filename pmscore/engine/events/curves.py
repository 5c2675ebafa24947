"""Any cumulative hazard as a table, which a kernel can read and invert.

The log of the hazard is interpolated in the log of the age, which is exact for a Weibull life.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.events.records import CURVE, Records

_TOLERANCE = 1e-6  # of the cumulative hazard
_SLOPE_TOLERANCE = 1e-4  # of its rise from one knot to the next
_MOST_KNOTS = 2**16
_LEAST, _CERTAIN = 1e-300, 1e15
_NEGLIGIBLE = 1e-40  # of the whole hazard


class Curves:
    """Cumulative hazards, by number."""

    def __init__(self) -> None:
        self._curves: list[tuple[float, int, int]] = []
        self._knots: list[FloatArray] = [np.zeros((2, 0))]
        self._end = 0

    def constant_rate(self, rate: float) -> int:
        self._curves.append((rate, 0, 0))
        return len(self._curves) - 1

    def tabulated(
        self, hazard: Callable[[FloatArray], FloatArray], oldest: float, scale: float
    ) -> int:
        """A curve that is `scale` times a hazard, for ages up to `oldest`."""
        self._knots.append(knots := _knots(hazard, oldest))
        self._curves.append((scale, self._end, self._end + knots.shape[1]))
        self._end += knots.shape[1]
        return len(self._curves) - 1

    def arrays(self) -> tuple[Records, FloatArray]:
        return np.array(self._curves, CURVE), np.ascontiguousarray(np.hstack(self._knots))


def cumulative(curves: Records, knots: FloatArray, curve: int, ages: FloatArray) -> FloatArray:
    """What the kernel reads from a curve, for many ages at once."""
    if curve < 0:
        return np.zeros(ages.shape)
    scale, first, end = curves[curve].tolist()
    if first == end:
        return np.asarray(scale * ages)
    x, y = knots[:, first:end]
    at = np.log(np.maximum(ages, _LEAST))
    below = np.minimum(at - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0])
    return np.where(ages > 0, scale * np.exp(np.interp(at, x, y) + below), 0)


def _knots(hazard: Callable[[FloatArray], FloatArray], oldest: float) -> FloatArray:
    def logs(x: FloatArray) -> FloatArray:
        return np.log(np.clip(hazard(np.exp(x)), _LEAST, 10 * _CERTAIN))

    x = np.log(1.01 * oldest) - np.append(np.geomspace(70, 1e-3, 500), 0)
    y = logs(x)
    if y[0] < y[-1] and np.abs(np.interp(x, x[[0, -1]], y[[0, -1]]) - y).max() < 1e-11:
        return np.array([x[[0, -1]], y[[0, -1]]])
    rough = np.arange(len(x) - 1)
    while len(rough) and len(x) < _MOST_KNOTS:
        middle = (x[rough] + x[rough + 1]) / 2
        found, low, high = logs(middle), y[rough], y[rough + 1]
        error = np.abs(found - (low + high) / 2)
        cut = error > np.minimum(_TOLERANCE, _SLOPE_TOLERANCE * (high - low) + 1e-11)
        cut &= (high > min(y[-1], 0) + np.log(_NEGLIGIBLE)) & (low < np.log(_CERTAIN))
        cut &= (high > low) & (middle - x[rough] > 1e-13)
        if cut.sum() > _MOST_KNOTS // 16:  # another library's rounding looks rough without end
            harm = np.where(cut, error * np.exp(np.minimum(high, 0)), 0)
            later = cut & (harm < np.sort(harm)[-_MOST_KNOTS // 16])
        else:
            later = np.zeros(len(cut), np.bool_)
        waiting, cut = x[rough[later]], cut & ~later
        starts = np.concatenate([waiting, x[rough[cut]], middle[cut]])
        x, y = np.insert(x, rough[cut] + 1, middle[cut]), np.insert(y, rough[cut] + 1, found[cut])
        rough = np.searchsorted(x, np.sort(starts))
    y = np.maximum.accumulate(y)
    # The table ends where nothing survives, so that whatever is older fails at once.
    end = max(int(np.searchsorted(y, np.log(_CERTAIN))) + 1, 2)
    return np.array([x[:end], y[:end]])
