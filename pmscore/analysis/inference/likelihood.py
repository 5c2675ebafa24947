"""A distribution fitted to life data: its maximum likelihood, and draws from its posterior.

Both work in the logs of the scale and the shape, in which the prior is flat. For the exponential,
Weibull and lognormal that makes credible limits exact confidence limits, where a test runs to its
last failure or to a set number of them. A normal approximation is too narrow on few failures.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special

from pmscore.analysis.inference.log_likelihood import LogLikelihood
from pmscore.arrays import FloatArray
from pmscore.errors import ModelError

FITTED = ("exponential", "weibull", "lognormal", "gamma")

_SCALES = 600.0  # a float holds a scale this far, in logs, from the typical life
_SHAPES = 14.0
_DROP = 14.0  # a density this far below its peak, in logs, is left out
_ZOOM_POINTS = 17
_GRID_POINTS = 129
_FIX = "add more data, give a Weibull's known shape, or fit an exponential distribution"


class Likelihood:
    """The life data of one type. Each unit failed between its `lower` and `upper` time.

    The two are equal for a failure that was seen, and `upper` is inf for a unit that still worked.
    """

    def __init__(
        self, dist: str, lower: FloatArray, upper: FloatArray, shape: float | None = None
    ) -> None:
        failed = upper < math.inf
        self.dist, self.failures, self.censored = dist, int(failed.sum()), int((~failed).sum())
        self._shape = 1.0 if dist == "exponential" else shape
        self.estimated = 1 if self._shape else 2
        _check_enough(dist, lower, upper, self._shape)
        self._exposure: float | None = None
        if self._shape and dist != "gamma" and (lower == upper)[failed].all():
            self._solve(lower, failed, self._shape)
            return
        self._log_density = LogLikelihood(dist, lower, upper)
        # Towards a shape of 0 the likelihood's area falls as shape ** (placed - 1), where placed
        # failures are those with a time on both sides. With under two, the flat prior would leave
        # all its weight there. One more power makes the limits on the shape from one early
        # failure exact; two are the flat prior of a regression on pass-or-fail data.
        self._tilt = max(0, 2 - int((failed & (lower > 0)).sum()))
        self._maximise()

    def draw(self, rng: np.random.Generator, n: int) -> dict[str, FloatArray]:
        """The distribution's parameters."""
        return self.at(rng.random(n), rng.random(n))

    def at(self, u: FloatArray, v: FloatArray) -> dict[str, FloatArray]:
        """The parameters at the quantile u of the shape, and then v of the scale."""
        if self._exposure is not None:
            return self._from_hazard(special.gammaincinv(self.failures, v))
        shapes, by_shape, scales, by_scale = self._grid
        row = np.interp(u, by_shape, np.arange(len(shapes)))
        scale = np.zeros(len(u))
        for i in np.unique(row.astype(int).clip(max=len(shapes) - 2)):
            here = (row >= i) & (row <= i + 1)
            below, above = (np.interp(v[here], by_scale[j], scales[j]) for j in (i, i + 1))
            scale[here] = below + (row[here] - i) * (above - below)
        return self._parameters(np.interp(u, by_shape, shapes), scale)

    def _solve(self, times: FloatArray, failed: Any, k: float) -> None:
        """With a known shape k, time ** k is exponential."""
        r = self.failures
        self._unit = 1.0 if self.dist == "exponential" else float(times.max())
        self._exposure = float(((times / self._unit) ** k).sum())
        self.best = {key: float(x) for key, x in self._from_hazard(r).items()}
        self.log_likelihood = r * (math.log(k * r / self._exposure / self._unit) - 1)
        if k != 1:
            self.log_likelihood += (k - 1) * float(np.log(times[failed] / self._unit).sum())

    def _from_hazard(self, total: Any) -> dict[str, Any]:
        """The parameters under which all the units together met this much hazard."""
        rate = total / self._exposure
        if self.dist == "exponential":
            return {"rate": rate}
        with np.errstate(divide="ignore"):
            scale = math.log(self._unit) - np.log(rate) / self._shape
        return {"shape": np.full_like(scale, self._shape), "scale": _held(scale)}

    def _parameters(self, shape: Any, scale: Any) -> dict[str, Any]:
        centre = self._log_density.centre
        if self.dist == "exponential":
            return {"rate": 1 / _held(scale + centre)}
        if self.dist == "lognormal":
            return {"meanlog": scale + centre, "sdlog": np.exp(-shape)}
        if self._shape:
            return {"shape": np.full_like(scale, self._shape), "scale": _held(scale + centre)}
        # Where no float holds the scale, a steeper line through the same hazard stands in. Both
        # are all but level.
        beyond = np.maximum(np.abs(scale) / _SCALES, 1)
        return {"shape": np.exp(shape) * beyond, "scale": _held(scale / beyond + centre)}

    def _scale_ranges(self, shapes: FloatArray) -> FloatArray:
        reach = np.full(len(shapes), _SCALES)
        if self.dist != "gamma":
            reach = np.maximum(reach, 60 * np.exp(-shapes))
        return _zoom(lambda scales: self._log_density(shapes, scales), np.outer(reach, [-1, 1]))

    def _best_scale(self, shape: float) -> tuple[float, float]:
        shapes = np.array([shape])
        return _peak(
            lambda scale: self._log_density(shapes, np.array([[scale]]))[0, 0],
            self._scale_ranges(shapes)[0],
        )

    def _slices(self, shapes: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each shape: its scales, their density, and the log of its own density."""
        low, high = self._scale_ranges(shapes).T
        scales = np.linspace(low, high, points, axis=1)
        logs = self._log_density(shapes, scales)
        density = np.exp(logs - logs.max(axis=1, keepdims=True))
        area = density.mean(axis=1) * np.maximum(high - low, 1e-300)
        return scales, density, logs.max(axis=1) + np.log(area) + self._tilt * shapes

    def _maximise(self) -> None:
        if self._shape:
            shape = math.log(self._shape)
            self._shape_range = np.array([shape, shape])
        else:
            self._shape_range = _zoom(
                lambda shapes: self._slices(shapes[0], 2 * _ZOOM_POINTS)[2][None],
                np.array([[-_SHAPES, _SHAPES]]),
            )[0]
            shape = _peak(lambda shape: self._best_scale(shape)[1], self._shape_range)[0]
        scale, value = self._best_scale(shape)
        if abs(shape) > _SHAPES - 1 or abs(scale) > _SCALES - 1 or value < -1e99:
            raise ModelError(
                f"the failures are too close together, or too far apart, for a {self.dist} "
                "distribution; check the times, or fit another"
            )
        self.best = {key: float(x) for key, x in self._parameters(shape, scale).items()}
        self.log_likelihood = value + self._log_density.constant

    @cached_property
    def _grid(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Shapes and their distribution, then each one's scales and their distribution."""
        low, high = self._shape_range
        shapes = np.linspace(low, high, 2 if self._shape else _GRID_POINTS)
        scales, density, areas = self._slices(shapes, 2 * _GRID_POINTS)
        return shapes, _cumulated(np.exp(areas - areas.max())), scales, _cumulated(density)


def _check_enough(dist: str, lower: FloatArray, upper: FloatArray, shape: float | None) -> None:
    """Refuse data whose likelihood has no peak."""
    failed = upper < math.inf
    if not failed.any():
        raise ModelError(
            "it has no failures, which is too little data to fit a distribution; use infer or "
            "predict, which need none"
        )
    if not lower.any():
        raise ModelError(
            "no unit is known to have worked for any time, which is too little data to fit a "
            "distribution; add the units that still worked"
        )
    if shape:
        return
    if lower.max() <= upper.min():
        raise ModelError(
            f"every unit may have failed at about the same time, {upper.min():g}, which is too "
            f"little data to find a {dist} distribution's shape; {_FIX}"
        )
    if not lower[failed].any():
        later = np.log(upper[failed]).mean() - np.log(lower[lower > 0]).mean()
        if later < 1e-9:
            raise ModelError(
                "the units found failed are no older than those found working, so no "
                f"{dist} distribution fits best; {_FIX}"
            )


def _held(log_scale: Any) -> Any:
    return np.exp(np.clip(log_scale, -700, 700))


def _zoom(log_density: Callable[[FloatArray], FloatArray], ends: FloatArray) -> FloatArray:
    """Narrow each row's (low, high) to where its density, which has one peak, matters."""
    while True:
        points = np.linspace(ends[:, 0], ends[:, 1], _ZOOM_POINTS, axis=1)
        logs = log_density(points)
        kept = logs >= logs.max(axis=1, keepdims=True) - _DROP
        places = np.array([kept.argmax(axis=1) - 1, _ZOOM_POINTS - kept[:, ::-1].argmax(axis=1)])
        before = np.diff(ends)
        ends = np.take_along_axis(points, places.T.clip(0, _ZOOM_POINTS - 1), axis=1)
        if ((np.diff(ends) > before / 2) | (before < 1e-12)).all():
            return ends


def _peak(f: Callable[[float], float], ends: FloatArray) -> tuple[float, float]:
    middle, half = ends.mean(), (ends[1] - ends[0]) / 2
    found = optimize.minimize_scalar(
        lambda x: -max(f(middle + half * x), -1e100),
        bounds=(-1, 1),
        method="bounded",
        options={"xatol": 1e-10},
    )
    return float(middle + half * found.x), -float(found.fun)


def _cumulated(density: FloatArray) -> FloatArray:
    sums = density.cumsum(axis=-1) - (density + density[..., :1]) / 2
    return np.asarray(sums / sums[..., -1:])
