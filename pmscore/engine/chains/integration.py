"""Advances a chain whose rates change with time, by integrating its equations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Inexact
from pmscore.engine.chains.flow import fastest_rates, slope
from pmscore.engine.chains.space import Space
from pmscore.engine.chains.transient import MAX_WORK, TOO_STIFF
from pmscore.engine.kernel import expect
from pmscore.engine.kinetics import Wear

_TOLERANCE = 1e-11
_STIFF = 2000  # jumps of the fastest state, from which an implicit method is quicker
_MOST_IMPLICIT = 4e6  # entries in its Jacobian
_MOST_STEPS = 50_000
_NUDGE = 1e-5  # of an age, over which a hazard rate is measured
_BEND = 6  # time goes as this power from an age of 0, where a hazard rate may be infinite
_ROUGH = "the hazard rate of a lifetime distribution in it is too rough to integrate"


def hazard_rates(wear: Wear, phase: int, age: FloatArray) -> FloatArray:
    """(modes, ...): by unit of age. Laws give only hazards, so it is a fourth-order difference."""
    nudge = _NUDGE * np.maximum(age, 1e-280)
    reach = np.array([nudge, 2 * nudge])
    near, far = wear.hazards(phase, np.maximum(age, 1e-280) - reach, 2 * reach).swapaxes(0, 1)
    return np.asarray(np.maximum((8 * near - far) / (12 * nudge), 0))


def integrated(
    space: Space,
    x: FloatArray,
    rough: FloatArray,
    rates_at: Callable[[float], FloatArray],
    variant: IntArray,
    spans: FloatArray,
    from_new: bool,
) -> FloatArray:
    """`x` after each column's span. `rates_at` takes the share of the span that has gone.

    `rough` is a guess at the result. It sets each state's own tolerance, so a tiny one is kept.
    """
    from scipy import integrate, sparse

    bend, (columns, n) = _BEND if from_new else 1, x.shape

    def at(s: float) -> tuple[FloatArray, FloatArray]:
        rates = rates_at(s**bend)
        if not np.isfinite(rates).all():
            raise Inexact(_ROUGH)
        return rates, spans * bend * s ** (bend - 1)

    def change(s: float, y: FloatArray) -> FloatArray:
        rates, pace = at(s)
        return (slope(space, y.reshape(x.shape).copy(), rates, variant) * pace[:, None]).ravel()

    def jacobian(s: float, _: FloatArray) -> Any:
        rates, pace = at(s)
        blocks = slope(space, np.tile(np.eye(n), (columns, 1)), rates, variant.repeat(n))
        blocks = blocks.reshape(columns, n, n).swapaxes(1, 2) * pace[:, None, None]
        return (
            blocks[0]
            if columns == 1
            else sparse.block_diag(list(map(sparse.csc_array, blocks)), "csc")
        )

    size = columns * (len(space.moves) + n)
    expect(1000 * size)
    jumps = float((fastest_rates(space, at(0.9)[0])[variant] * spans).max())
    scale = np.maximum(np.where(rough > 0, rough, x), 1e-100)
    # A state that drains away need be followed only while it matters beside what has been lost.
    scale = np.maximum(scale, 1e-6 * np.minimum(x, rough[:, -1:]))
    options = {"rtol": _TOLERANCE, "atol": _TOLERANCE / 10 * scale.ravel(), "first_step": 1e-3}
    if jumps > _STIFF and columns * n**2 <= _MOST_IMPLICIT:
        solver = integrate.Radau(change, 0, x.ravel(), 1, jac=jacobian, **options)
    elif 4 * jumps * size <= MAX_WORK and jumps < _MOST_STEPS:
        solver = integrate.DOP853(change, 0, x.ravel(), 1, **options)
    else:
        raise Inexact(TOO_STIFF)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            solver.step()
            if solver.status != "running":
                break
    if solver.status != "finished":
        raise Inexact(_ROUGH)
    return np.asarray(np.maximum(solver.y, 0)).reshape(x.shape)
