"""The mean time to failure: the area under R(t) of one phase that goes on for ever."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.reliability import outcomes_at, reliability_of
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.errors import LimitError
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

_FURTHEST = 640  # the log of a time that is as good as for ever
_NEGLIGIBLE = 1e-17
_TOLERANCE = 1e-13
_MOST_PANELS = 20_000
_ORDER = 10

Integrand = Callable[[FloatArray], FloatArray]


def mean_time_to_failure(model: Model, compiled: Compiled) -> float:
    require(model, "mean_time_to_failure")

    def reliability(t: FloatArray) -> FloatArray:
        at = Instants(np.zeros(t.size, int), t.ravel())
        return reliability_of(outcomes_at(model, compiled, at)).reshape(t.shape)

    def area(log_t: FloatArray) -> FloatArray:
        """By the log of time, lives of any scale look alike."""
        return np.asarray(np.exp(log_t) * reliability(np.exp(log_t)))

    if reliability(np.zeros(1))[0] == 0:
        return 0.0
    edges = np.arange(-16.0, 17.0, 2)
    heights = area(edges)
    while heights[-1] > 0 and edges[-1] < _FURTHEST:
        more = edges[-1] + np.arange(2.0, 33.0, 2)
        edges, heights = np.append(edges, more), np.append(heights, area(more))
    if heights[-1] > 0 and heights[-1] >= heights[-2] * (1 - 1e-9):
        return math.inf
    if heights[-1] > _TOLERANCE * heights.max():
        raise LimitError(
            "R(t) falls too slowly for its mean to be found; check the distributions' tails"
        )
    while math.exp(edges[0]) > _NEGLIGIBLE * heights.max() and edges[0] > -_FURTHEST:
        more = edges[0] - np.arange(32.0, 0.0, -2)
        edges, heights = np.append(more, edges), np.append(area(more), heights)
    return _integral(area, edges[:-1][heights[:-1] > _NEGLIGIBLE * heights.max()], 2.0)


def _integral(f: Integrand, starts: FloatArray, width: float) -> float:
    """Halve each panel until its halves agree with it. SciPy's quad takes one time per solve."""
    # Lobatto's nodes include the ends, so that no sudden drop hides beside one.
    polynomial = legendre.Legendre.basis(_ORDER)
    nodes = np.array([-1, *polynomial.deriv().roots().real, 1])
    weights = 1 / (_ORDER * (_ORDER + 1) * polynomial(nodes) ** 2)

    def panels(starts: FloatArray, width: float) -> FloatArray:
        return np.asarray(width * f(starts[..., None] + width * (nodes + 1) / 2) @ weights)

    total, whole = 0.0, panels(starts, width)
    while len(starts):
        if len(starts) > _MOST_PANELS:
            raise LimitError("R(t) is too rough for its mean to be found; check the distributions")
        width /= 2
        halves = starts[:, None] + [0, width]
        parts = panels(halves, width)
        rough = np.abs(parts.sum(axis=1) - whole) > _TOLERANCE * (total + parts.sum())
        total += parts[~rough].sum()
        starts, whole = halves[rough].ravel(), parts[rough].ravel()
    return float(total)
