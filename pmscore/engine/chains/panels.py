"""Gauss's rules on panels, and how to cut a panel on which a function is not yet smooth."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from pmscore.arrays import BoolArray, FloatArray, IntArray

_HALVES = np.array([0, 0.5, 1, 1, 1])
_GRADED = np.array([0, 1 / 64, 1 / 16, 1 / 4, 1])


class Rule(NamedTuple):
    """On the interval from 0 to 1. `series` takes values at the points to Legendre coefficients."""

    points: FloatArray
    weights: FloatArray
    series: FloatArray  # (points, degrees)

    @staticmethod
    @cache
    def gauss(n: int) -> Rule:
        return _rule(legendre.leggauss(n)[0])

    @staticmethod
    @cache
    def lobatto(n: int) -> Rule:
        """Both ends are points, so no step or bend hides between a point and an end."""
        inner = np.sort(legendre.Legendre.basis(n - 1).deriv().roots().real)
        return _rule(np.concatenate([[-1], inner, [1]]))

    def tail(self, values: FloatArray) -> FloatArray:
        """The size of the last two terms of the series, for values along the last axis."""
        return np.asarray(np.abs(values @ self.series[:, -2:]).sum(axis=-1))


def _rule(points: FloatArray) -> Rule:
    series = np.linalg.inv(legendre.legvander(points, len(points) - 1)).T.astype(np.float64)
    return Rule((points + 1) / 2, series[:, 0].copy(), series)


def cut(
    start: FloatArray, end: FloatArray, graded: BoolArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Panels in halves, or `graded` towards their starts: each piece's source, start and end."""
    shares = np.where(graded[:, None], _GRADED, _HALVES)
    edges = np.where(shares == 1, end[:, None], start[:, None] + (end - start)[:, None] * shares)
    source, piece = np.nonzero(np.diff(shares))
    return source, edges[source, piece], edges[source, piece + 1]
