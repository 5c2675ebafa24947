"""The log likelihood of censored life data, in logs of the shape and the scale.

It stays finite far into both tails, which is how a search from far away finds its peak.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from pmscore.arrays import FloatArray

_ENTRIES_AT_ONCE = 2**20
_UNDERFLOW = 1e-290


class LogLikelihood:
    """Of units that each failed between `lower` and `upper`. Scales are measured from `centre`.

    The two are equal for a failure that was seen, and `upper` is inf for a unit that still worked.
    A lognormal's shape is 1 / sdlog, and the exponential is the Weibull of shape 1.
    """

    def __init__(self, dist: str, lower: FloatArray, upper: FloatArray) -> None:
        self._dist = "weibull" if dist == "exponential" else dist
        seen, failed = lower == upper, upper < math.inf
        self.centre = float(np.log(upper[failed]).mean())
        with np.errstate(divide="ignore"):
            logs = np.log([lower, upper]).T - self.centre
        exact = logs[seen, 0]
        self._seen, self._sum_of_logs = len(exact), exact.sum()
        self._squares, self._sum = (exact**2).sum(), np.exp(exact).sum()
        self.constant = -float(self._sum_of_logs + self._seen * self.centre)
        lasted = ~failed & (lower > 0)
        if self._dist == "weibull":  # its density is its hazard rate times its survival
            lasted |= seen
        self._lasted, self._lasted_counts = np.unique(logs[lasted, 0], return_counts=True)
        self._between, self._between_counts = np.unique(
            logs[failed & ~seen], axis=0, return_counts=True
        )

    def __call__(self, shapes: FloatArray, scales: FloatArray) -> FloatArray:
        """Less `constant`, at shapes (rows) and scales (rows, points)."""
        cost = scales.shape[1] * (len(self._lasted) + self._between.size) + 1
        step = max(1, _ENTRIES_AT_ONCE // cost)
        family = {"weibull": self._weibull, "lognormal": self._lognormal, "gamma": self._gamma}
        with np.errstate(all="ignore"):
            parts = [
                family[self._dist](np.exp(shapes[i : i + step, None]), scales[i : i + step])
                for i in range(0, len(shapes), step)
            ]
        return np.asarray(np.nan_to_num(np.concatenate(parts), nan=-1e300, neginf=-1e300))

    def _weibull(self, k: FloatArray, scale: FloatArray) -> Any:
        powers = k * self._lasted + np.log(self._lasted_counts)
        peak = powers.max(axis=1, keepdims=True, initial=-np.inf)
        hazard = np.exp(powers - peak).sum(axis=1, keepdims=True) * np.exp(peak - k * scale)
        seen = self._seen * (np.log(k) - k * scale) + k * self._sum_of_logs
        before, after = (k[..., None] * (end - scale[..., None]) for end in self._between.T)
        gained = _log_difference(after, before)
        lost = np.where(gained < -40, gained, np.log(-np.expm1(-np.exp(gained))))
        return seen - hazard + (lost - np.exp(before)) @ self._between_counts

    def _lognormal(self, k: FloatArray, scale: FloatArray) -> Any:
        spread = self._squares - 2 * scale * self._sum_of_logs + self._seen * scale**2
        seen = self._seen * (np.log(k) - math.log(2 * math.pi) / 2) - k**2 * spread / 2
        lasted, a, b = (
            k[..., None] * (ends - scale[..., None]) for ends in (self._lasted, *self._between.T)
        )
        a, b = np.where(a > 0, -b, a), np.where(a > 0, -a, b)  # the lower tail keeps its digits
        between = _log_difference(special.log_ndtr(b), special.log_ndtr(a))
        return (
            seen + special.log_ndtr(-lasted) @ self._lasted_counts + between @ self._between_counts
        )

    def _gamma(self, k: FloatArray, scale: FloatArray) -> Any:
        seen = k * self._sum_of_logs - self._seen * (k * scale + special.gammaln(k))
        seen -= self._sum * np.exp(-scale)
        k = k[..., None]
        lasted, a, b = (ends - scale[..., None] for ends in (self._lasted, *self._between.T))
        late, between = np.exp(a) > k, np.empty(a.shape)
        for part, tail, outer, inner in ((late, _gamma_above, a, b), (~late, _gamma_below, b, a)):
            own = np.broadcast_to(k, a.shape)[part]
            between[part] = _log_difference(tail(own, outer[part]), tail(own, inner[part]))
        return seen + _gamma_above(k, lasted) @ self._lasted_counts + between @ self._between_counts


def _log_difference(larger: FloatArray, smaller: FloatArray) -> Any:
    return larger + np.log(-np.expm1(smaller - larger))


def _gamma_below(k: FloatArray, log_x: FloatArray) -> Any:
    """The log of a gamma's distribution function; where that underflows, of its leading term."""
    x = np.exp(log_x)
    share, far = special.gammainc(k, x), k * log_x - x - special.gammaln(k + 1)
    return np.where(share > _UNDERFLOW, np.log(share), far - np.log1p(-x / (k + 1)))


def _gamma_above(k: FloatArray, log_x: FloatArray) -> Any:
    x = np.exp(log_x)
    share, far = special.gammaincc(k, x), (k - 1) * log_x - x - special.gammaln(k)
    return np.where(share > _UNDERFLOW, np.log(share), far - np.log1p((1 - k) / x))
