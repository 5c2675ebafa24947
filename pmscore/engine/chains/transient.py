"""Advances a chain through a stretch of time in which its rates are constant.

Uniformisation takes a step for each jump of the fastest state. Where those are very many, a small
chain's matrix is squared instead, and a large chain is followed until it only decays.
"""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, Inexact
from pmscore.engine.chains.flow import MOST_JUMPS, fastest_rates, slope, uniformise
from pmscore.engine.chains.space import Space
from pmscore.engine.kernel import expect

MAX_WORK = 1e11  # moves followed in one stretch: a few minutes
TOO_STIFF = "its repair is too fast beside the length of a phase for a chain of this size"
_TAIL = 30  # about how many steps are taken beyond the expected jumps
_WORK_PER_CALL = 5e8  # between returns to Python, where Ctrl-C is heard
_PRODUCT = 1 / 40  # the cost of a multiplication in a matrix product, against following a move
_CALL = 20_000  # and of a call of NumPy
_KEPT_ENTRIES = 2**24


class Transient:
    """It keeps the matrices that it squares, since cycles meet the same stretch again."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._matrices: dict[Hashable, FloatArray] = {}

    def advance(
        self, space: Space, x: FloatArray, rates: FloatArray, variant: IntArray, spans: FloatArray
    ) -> None:
        """Change `x` in place. `rates` is (variants, channels), and `spans` (variants)."""
        size = len(space.moves) + space.steady
        expect(size * len(x) * _TAIL)
        jumps = fastest_rates(space, rates) * spans
        long = jumps > min(MOST_JUMPS / 8, _WORK_PER_CALL / size)
        width = max(1, int(_WORK_PER_CALL / size / (_TAIL + MOST_JUMPS / 8)))
        for first in range(0, len(x), width):
            batch = slice(first, first + width)
            uniformise(space, x[batch], rates, variant[batch], np.where(long, 0.0, spans))
        for own in np.flatnonzero(long).tolist():
            if len(columns := np.flatnonzero((variant == own) & x[:, :-1].any(axis=1))):
                stretch = space, rates[own : own + 1], float(spans[own]), float(jumps[own])
                x[columns] = self._long(x[columns], *stretch)

    def _long(
        self, x: FloatArray, space: Space, rates: FloatArray, span: float, jumps: float
    ) -> FloatArray:
        if not math.isfinite(jumps):
            raise Inexact(TOO_STIFF)
        n, size = space.steady + 1, len(space.moves) + space.steady
        halvings = math.ceil(math.log2(max(jumps, 1)))
        key = id(space), rates.tobytes(), span
        squaring = n * size * _TAIL + halvings * (n**3 * _PRODUCT + _CALL)
        stepping = len(x) * size * min(jumps, MAX_WORK / size)
        if key not in self._matrices and (
            squaring > stepping + 10 * _CALL or not self._budget.allows(32 * n**2)
        ):
            return _stepped(x, space, rates, span, jumps)
        if key not in self._matrices:
            if (len(self._matrices) + 1) * n**2 > _KEPT_ENTRIES:
                self._matrices.clear()
            self._matrices[key] = _squared(space, rates, math.ldexp(span, -halvings), halvings)
        return x @ self._matrices[key]


def _squared(space: Space, rates: FloatArray, span: float, times: int) -> FloatArray:
    matrix = np.eye(space.steady + 1)
    expect(len(matrix) * len(space.moves) * _TAIL)
    uniformise(space, matrix, rates, np.zeros(len(matrix), np.int64), np.array([span]))
    for _ in range(times):
        matrix = matrix @ matrix
        # Each squaring would double the rounding in a row's sum, and swamp a slow loss.
        matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix


def _stepped(
    x: FloatArray, space: Space, rates: FloatArray, span: float, jumps: float
) -> FloatArray:
    size = len(x) * (len(space.moves) + space.steady)
    stretches = math.ceil(jumps / np.clip(_WORK_PER_CALL / size, 2 * _TAIL, MOST_JUMPS))
    variant, each = np.zeros(len(x), np.int64), span / stretches
    expect(size * jumps)
    for done in range(1, stretches + 1):
        if size * jumps * done / stretches > MAX_WORK:
            raise Inexact(TOO_STIFF)
        before = x[:, :-1].copy()
        uniformise(space, x, rates, variant, np.array([each]))
        if done < stretches and _only_decays(before, x[:, :-1], stretches - done):
            alive = x[:, :-1].sum(axis=1)
            rate = slope(space, x, rates, variant)[:, -1] / np.where(alive > 0, alive, 1)
            hazard = rate * each * (stretches - done)
            x[:, -1] += alive * -np.expm1(-hazard)
            x[:, :-1] *= np.exp(-hazard)[:, None]
            break
    return x


def _only_decays(before: FloatArray, after: FloatArray, stretches: int) -> bool:
    """Whether every state has shrunk by one factor.

    The least and greatest factors bound those of all later stretches, as no term is negative.
    """
    seen = np.maximum(before, after) > 1e-280
    with np.errstate(all="ignore"):
        factors = after / before
        most, least = (np.where(seen, factors, edge) for edge in (0, np.inf))
        spread = most.max(axis=1) / least.min(axis=1) - 1
    return bool((spread < max(1e-10 / stretches, 2e-14)).all())
