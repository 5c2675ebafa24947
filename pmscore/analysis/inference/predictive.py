"""One phase's posterior predictive reliability from failure times, and its bounds.

At each time, a type's chance of still working has a Beta prior, and the test units that outlived
that time update it. Arrays are (types, times).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pmscore.analysis.inference.beta import beta_binomial
from pmscore.arrays import FloatArray

_ENTRIES_AT_ONCE = 2**22
_GRID_POINTS = 5000
_LINE_POINTS = 17
_MOST_SWEEPS = 50


def predictive(shares: FloatArray, alpha: FloatArray, beta: FloatArray) -> FloatArray:
    """The reliability at each time, from a signature's shares and the posteriors' parameters."""
    totals = np.empty((2, alpha.shape[1]))
    step = max(1, _ENTRIES_AT_ONCE // shares.size)
    for first in range(0, alpha.shape[1], step):
        times = slice(first, first + step)
        total = shares[..., None]
        for size, a, b in zip(shares.shape[1:], alpha[:, times], beta[:, times], strict=True):
            total = np.einsum("ov...t,tv->o...t", total, beta_binomial(size - 1, a, b))
        totals[:, times] = total
    return np.asarray(np.where(totals[0] < 0.5, 1 - totals[0], totals[1]))


def bounds(
    shares: FloatArray, survived: FloatArray, failed: FloatArray, n: FloatArray, y: FloatArray
) -> FloatArray:
    """(2, times): the least and the greatest reliability over the priors Beta(n y, n (1 - y)).

    `n` and `y` are (2, types, times), with their lower ends first. A coherent system gains from a
    higher y, so only n needs a search.
    """
    found = np.empty((2, survived.shape[1]))
    for time in range(survived.shape[1]):
        for end in (0, 1):
            given = survived[:, time], failed[:, time], y[end, :, time]
            types = [_Strengths(*own) for own in zip(shares.shape[1:], *given, strict=True)]
            best = _greatest(shares[end], types, n[:, :, time].T)
            a, b = np.array([kind.posterior(x) for kind, x in zip(types, best, strict=True)]).T
            found[end, time] = predictive(shares, a[:, None], b[:, None])[0]
    return found


class _Strengths:
    """One type's posterior, as the strength of its prior varies."""

    def __init__(self, size: int, survived: float, failed: float, mean: float) -> None:
        self.size, self.survived, self.failed, self.mean = size, survived, failed, mean

    def posterior(self, n: FloatArray) -> tuple[FloatArray, FloatArray]:
        return n * self.mean + self.survived, n * (1 - self.mean) + self.failed

    def weights(self, n: FloatArray) -> FloatArray:
        return beta_binomial(self.size - 1, *self.posterior(n))


def _greatest(share: FloatArray, types: Sequence[_Strengths], ranges: FloatArray) -> FloatArray:
    """The strengths that give the greatest mean share: from a grid, then one type at a time.

    The grid holds every corner. The extreme is mostly at one, but with few tests it can be inside.
    """
    points = int(np.clip(_GRID_POINTS ** (1 / len(types)), 2, _LINE_POINTS))
    grids = [np.geomspace(low, high, points if low < high else 1) for low, high in ranges]
    values = share
    for kind, grid in zip(types, grids, strict=True):
        values = np.tensordot(values, kind.weights(grid), (0, 1))
    at = np.unravel_index(values.argmax(), values.shape)
    best, most = np.array([grid[i] for grid, i in zip(grids, at, strict=True)]), values.max()
    weights = [kind.weights(n) for kind, n in zip(types, best, strict=True)]
    for _ in range(_MOST_SWEEPS):
        before = most
        for k in np.flatnonzero(ranges[:, 0] < ranges[:, 1]).tolist():
            line = np.moveaxis(share, k, -1)
            for other in weights[:k] + weights[k + 1 :]:
                line = np.tensordot(other, line, 1)
            strength, value = _along(line, types[k], *ranges[k])
            if value > most:
                best[k], most, weights[k] = strength, value, types[k].weights(np.array(strength))
        if most <= before * (1 + 1e-13):
            break
    return best


def _along(line: FloatArray, kind: _Strengths, low: float, high: float) -> tuple[float, float]:
    while True:
        grid = np.geomspace(low, high, 4 * _LINE_POINTS)
        values = kind.weights(grid) @ line
        i = int(values.argmax())
        if high < low * (1 + 1e-4):
            return grid[i], values[i]
        low, high = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
