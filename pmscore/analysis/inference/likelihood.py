"""A law fitted to right-censored lives: its maximum likelihood, and draws from its posterior.

Both work in the logs of the scale and the shape, in which the prior is flat. For the exponential,
Weibull and lognormal laws that makes credible limits exact confidence limits, where a test runs to
its last failure or to a set number of them. A normal approximation is too narrow on few failures.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, special

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError

FITTED = ("exponential", "weibull", "lognormal", "gamma")

_SCALES = 600.0  # the prior ends where a float would: this far, in logs, from the typical life
_SHAPES = 14.0
_DROP = 14.0  # a density this far below its peak, in logs, is left out
_ZOOM_POINTS = 17
_GRID_POINTS = 129
_ENTRIES_AT_ONCE = 2**20


class Likelihood:
    """The lives of one type: times of failure, and times at which others still worked."""

    def __init__(self, dist: str, failures: FloatArray, censored: FloatArray) -> None:
        self.dist, self.failures, self.censored = dist, len(failures), len(censored)
        if not len(failures):
            raise ModelError(
                "it has no failures, which is too little data to fit a law; use infer or "
                "predict, which need none"
            )
        self._exposure = float(failures.sum() + censored.sum())
        if dist == "exponential":
            self.best = {"rate": len(failures) / self._exposure}
            self.log_likelihood = len(failures) * (math.log(self.best["rate"]) - 1)
            return
        if failures.min() == failures.max():
            raise ModelError(
                f"a {dist} law needs failures at two different times or more, so this is too "
                "little data to fit; add more, or fit an exponential law"
            )
        self._centre = float(np.log(failures).mean())
        self._logs = np.log(failures) - self._centre
        self._squares, self._sum = (self._logs**2).sum(), np.exp(self._logs).sum()
        self._ends, self._counts = np.unique(
            np.log(censored[censored > 0]) - self._centre, return_counts=True
        )
        self._maximise()

    def draw(self, rng: np.random.Generator, n: int) -> dict[str, FloatArray]:
        """The law's parameters."""
        return self.at(rng.random(n), rng.random(n))

    def at(self, u: FloatArray, v: FloatArray) -> dict[str, FloatArray]:
        """The parameters at the quantile u of the shape, and then v of the scale."""
        if self.dist == "exponential":
            return {"rate": special.gammaincinv(self.failures, v) / self._exposure}
        shapes, by_shape, scales, by_scale = self._grid
        row = np.interp(u, by_shape, np.arange(len(shapes)))
        scale = np.zeros(len(u))
        for i in np.unique(row.astype(int).clip(max=len(shapes) - 2)):
            here = (row >= i) & (row <= i + 1)
            below, above = (np.interp(v[here], by_scale[j], scales[j]) for j in (i, i + 1))
            scale[here] = below + (row[here] - i) * (above - below)
        return self._parameters(np.interp(u, by_shape, shapes), scale)

    def _parameters(self, shape: Any, scale: Any) -> dict[str, Any]:
        if self.dist == "lognormal":
            return {"meanlog": scale + self._centre, "sdlog": np.exp(-shape)}
        return {"shape": np.exp(shape), "scale": np.exp(np.clip(scale + self._centre, -700, 700))}

    def _log_density(self, shapes: FloatArray, scales: FloatArray) -> FloatArray:
        """The log likelihood, less a constant, at shapes (rows) and scales (rows, points)."""
        cost = scales.shape[1] * len(self._ends) + self.failures
        step = max(1, _ENTRIES_AT_ONCE // cost)
        with np.errstate(all="ignore"):
            parts = [
                self._rows(shapes[i : i + step, None], scales[i : i + step])
                for i in range(0, len(shapes), step)
            ]
        return np.asarray(np.nan_to_num(np.concatenate(parts), nan=-1e300, neginf=-1e300))

    def _rows(self, shape: FloatArray, scale: FloatArray) -> Any:
        k, r = np.exp(shape), self.failures
        if self.dist == "weibull":
            powers = np.hstack([k * self._logs, k * self._ends + np.log(self._counts)])
            peak = powers.max(axis=1, keepdims=True)
            total = np.exp(powers - peak).sum(axis=1, keepdims=True)
            return r * (shape - k * scale) - total * np.exp(peak - k * scale)
        ages = self._ends - scale[..., None]
        if self.dist == "lognormal":
            alive = special.log_ndtr(-k[..., None] * ages) @ self._counts
            spread = self._squares + r * scale**2
            return alive + r * (shape - math.log(2 * math.pi) / 2) - k**2 * spread / 2
        alive = np.log(special.gammaincc(k[..., None], np.exp(ages))) @ self._counts
        return alive - r * (k * scale + special.gammaln(k)) - self._sum * np.exp(-scale)

    def _scale_ranges(self, shapes: FloatArray) -> FloatArray:
        ends = np.tile([-_SCALES, _SCALES], (len(shapes), 1))
        return _zoom(lambda scales: self._log_density(shapes, scales), ends)

    def _best_scale(self, shape: float) -> tuple[float, float]:
        shapes = np.array([shape])
        return _peak(
            lambda scale: self._log_density(shapes, np.array([[scale]]))[0, 0],
            self._scale_ranges(shapes)[0],
        )

    def _slices(self, shapes: FloatArray, points: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each shape: its scales, their density, and the log of the area under that."""
        low, high = self._scale_ranges(shapes).T
        scales = np.linspace(low, high, points, axis=1)
        logs = self._log_density(shapes, scales)
        density = np.exp(logs - logs.max(axis=1, keepdims=True))
        width = np.maximum(high - low, 1e-300)
        return scales, density, logs.max(axis=1) + np.log(density.mean(axis=1) * width)

    def _maximise(self) -> None:
        self._shape_range = _zoom(
            lambda shapes: self._slices(shapes[0], 2 * _ZOOM_POINTS)[2][None],
            np.array([[-_SHAPES, _SHAPES]]),
        )[0]
        shape, value = _peak(lambda shape: self._best_scale(shape)[1], self._shape_range)
        scale = self._best_scale(shape)[0]
        if abs(shape) > _SHAPES - 1 or abs(scale) > _SCALES - 1:
            raise ModelError(
                f"the failures are too close together, or too far apart, for a {self.dist} law; "
                "check the times, or fit another law"
            )
        self.best = {key: float(x) for key, x in self._parameters(shape, scale).items()}
        self.log_likelihood = value - self.failures * self._centre

    @cached_property
    def _grid(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Shapes and their distribution, then each one's scales and their distribution."""
        shapes = np.linspace(self._shape_range[0], self._shape_range[1], _GRID_POINTS)
        scales, density, areas = self._slices(shapes, 2 * _GRID_POINTS)
        return shapes, _cumulated(np.exp(areas - areas.max())), scales, _cumulated(density)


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
