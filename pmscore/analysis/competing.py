"""Competing failure modes: the chance that each is the first to occur.

That is the integral of the survival from all modes against one mode's cumulative hazard. It is
taken from the hazards alone, so no narrow peak of a density can be missed.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pmscore.arrays import FloatArray, IntArray

_HALVINGS = 4
_TOLERANCE = 1e-13
_CERTAIN = 1e4  # a hazard that nothing survives
_HUGE = 1e300  # stands for an infinite hazard where shares are taken

Hazards = Callable[[FloatArray, FloatArray], FloatArray]


def first_to_occur(hazards: Hazards, age: FloatArray, span: FloatArray) -> FloatArray:
    """Each mode's chance (modes, windows, cases) of ending a life that has reached `age`.

    `hazards(age, span)` gives each mode's hazard along a new first axis.
    """
    chances = np.zeros(hazards(age, span).shape)
    window: IntArray = np.arange(len(age))
    start, width = np.zeros((len(age), 1)), np.ones((len(age), 1))
    while len(window):
        begin, length = age[window] + start * span[window], width * span[window]
        alive = np.exp(-hazards(age[window], start * span[window]).sum(axis=0))
        estimate, error, total = _extrapolate(hazards, begin, length)
        estimate *= alive
        # Within a steep piece, nothing is known until it is cut.
        steep = total > 1
        error = alive * np.where(steep, np.minimum(hazards(begin, length), 1), error)
        known = chances.copy()
        np.add.at(known.swapaxes(0, 1), window, np.where(steep, 0, estimate).swapaxes(0, 1))
        rough = (error > _TOLERANCE * known[:, window] + 1e-300) & (length > 1e-15 * begin + 1e-290)
        cut = rough.any(axis=(0, 2))
        np.add.at(chances.swapaxes(0, 1), window[~cut], estimate.swapaxes(0, 1)[~cut])
        window, width = np.tile(window[cut], 2), np.tile(width[cut] / 2, (2, 1))
        start = np.concatenate([start[cut], start[cut] + width[: cut.sum()]])
    return chances


def _extrapolate(
    hazards: Hazards, begin: FloatArray, length: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Romberg's rule: each piece's chances, their likely error, and its total hazard."""
    whole = np.minimum(hazards(begin, length), _HUGE)
    row: list[FloatArray] = []
    for level in range(_HALVINGS + 1):
        steps = np.arange(2**level)[:, None, None] / 2**level
        parts = np.minimum(hazards(begin + steps * length, length / 2**level), _CERTAIN)
        total = parts.sum(axis=0)
        alive = np.exp(total - total.cumsum(axis=0))
        alive *= np.where(total > 0, -np.expm1(-total) / total, 1)
        # As a weighted mean of survival, the rounding in the parts' hazards cancels.
        weight = parts.sum(axis=1)
        above, row = row, [np.where(weight > 0, (parts * alive).sum(axis=1) / weight, 1)]
        for order, coarse in enumerate(above, 1):
            row.append(row[-1] + (row[-1] - coarse) / (4**order - 1))
    total = whole.sum(axis=0)
    # A steep piece counts only if it is too short to cut, and then the hazards share it out.
    mean = np.where(total > 1, -np.expm1(-total) / total, row[-1])
    return whole * mean, whole * np.abs(row[-1] - above[-1]), total
