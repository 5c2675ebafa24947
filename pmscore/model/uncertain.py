"""A parameter that is not known exactly. As a number it is its mean, which point results use."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.model.units import Measured, as_given, converted
from pmscore.model.values import plain

Z_95 = 1.6448536269514722  # the standard normal's 95th percentile
# These are in the parameter's own unit. A gamma's rate is in the inverse of that.
IN_OWN_UNIT = ("median", "mean", "sd", "low", "high", "scale")
UNKNOWN = "unknown"  # only the mean is known, and `reason` says why; it cannot be drawn


class Uncertain(float):
    """It equals only another with the same distribution, so that none is lost by being merged.

    Those with one `shared` name are at the same percentile in each draw. With an `exposure`, the
    distribution is a rate's, and this is the probability of a failure in so long.
    """

    __slots__ = ("dist", "parameters", "shared")
    dist: str
    parameters: Mapping[str, Any]
    shared: str | None

    def __new__(
        cls, dist: str, parameters: Mapping[str, Any], shared: str | None = None
    ) -> Uncertain:
        mean = _mean(dist, parameters)
        if "exposure" in parameters:
            mean = -math.expm1(-mean * parameters["exposure"])
        self = super().__new__(cls, mean)
        self.dist, self.parameters, self.shared = dist, parameters, shared
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Uncertain, (self.dist, self.parameters, self.shared)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Uncertain):
            return self.__reduce__() == other.__reduce__()
        return False if isinstance(other, int | float) else NotImplemented

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = float.__hash__

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return repr(self.to_dict(units=True))

    @property
    def has_units(self) -> bool:
        return any(isinstance(value, Measured) for value in self.parameters.values())

    def to_dict(self, units: bool = False) -> dict[str, Any]:
        """Its table in a mission file: in the mission's unit, or with `units` as it was given."""
        table: dict[str, Any] = {} if self.dist == "lognormal" else {"dist": self.dist}
        for key, value in self.parameters.items():
            table[key] = value if key == "reason" else as_given(value) if units else plain(value)
        return table | ({"shared": self.shared} if self.shared else {})

    def in_unit(self, what: str, time_unit: str | None) -> Uncertain:
        given = {key: converted(value, what, time_unit) for key, value in self.parameters.items()}
        return Uncertain(self.dist, given, self.shared)

    def sharing(self, name: str) -> Uncertain:
        return Uncertain(self.dist, self.parameters, name)

    def quantile(self, share: FloatArray) -> FloatArray:
        """The values that these shares of the draws are below."""
        values = _quantile(self.dist, self.parameters, share)
        if "exposure" in self.parameters:
            return np.asarray(-np.expm1(-values * self.parameters["exposure"]))
        return values


def unknown_about(mean: float, reason: str) -> Uncertain:
    return Uncertain(UNKNOWN, {"mean": float(mean), "reason": reason})


def times(value: float, factor: float) -> float:
    """A multiple of a number. That of an uncertain one keeps its distribution and its draw."""
    if not isinstance(value, Uncertain) or not factor:
        return value * factor
    if factor == 1:
        return value
    if value.dist != UNKNOWN and (factor < 0 or "exposure" in value.parameters):
        return unknown_about(value * factor, f'it is no positive multiple of "{value.shared}"')
    given = dict(value.parameters)
    if value.dist == "beta":
        given.setdefault("high", 1.0)
    given |= {key: given[key] * factor for key in IN_OWN_UNIT if key in given}
    if "rate" in given:
        given["rate"] /= factor
    return Uncertain(value.dist, given, value.shared)


def over(value: float, divisor: float) -> float:
    return times(value, 1 / divisor) if isinstance(value, Uncertain) else value / divisor


def _sigma(given: Mapping[str, Any]) -> float:
    return math.log(given["error_factor"]) / Z_95


def _mean(dist: str, given: Mapping[str, Any]) -> float:
    if "mean" in given:
        return float(given["mean"])
    if dist == "lognormal":
        return float(given["median"] * math.exp(min(_sigma(given) ** 2 / 2, 709)))
    if dist == "gamma":
        shape: float = given["shape"]
        return float(shape * given["scale"] if "scale" in given else shape / given["rate"])
    low, high = given.get("low", 0.0), given.get("high", 1.0)
    if dist == "uniform":
        return float((low + high) / 2)
    return float(low + (high - low) * given["alpha"] / (given["alpha"] + given["beta"]))


def _quantile(dist: str, given: Mapping[str, Any], share: FloatArray) -> FloatArray:
    from scipy import special  # slow to import, and point results never need it

    mean = _mean(dist, given)
    if dist == "lognormal":
        sigma = _sigma(given)
        return np.asarray(mean * np.exp(sigma * special.ndtri(share) - sigma**2 / 2))
    if dist == "normal":
        return np.asarray(mean + given["sd"] * special.ndtri(share))
    if dist == "gamma":
        return np.asarray(mean / given["shape"] * special.gammaincinv(given["shape"], share))
    if dist == "beta":
        share = special.betaincinv(given["alpha"], given["beta"], share)
    low, high = given.get("low", 0.0), given.get("high", 1.0)
    return np.asarray(low + (high - low) * share)
