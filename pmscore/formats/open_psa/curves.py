"""Arithmetic on the mission time t, enough to recognise an exponential however it is written."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple, TypeAlias

from pmscore.formats.event_chances import Chance, Exponential, Glm, Weibull, glm

_MAX_TERMS = 16
_ROUNDING = 5e-16  # what is left where terms near 1 should cancel


class _Shape(NamedTuple):
    """t ** power * exp(rate * t)"""

    power: int
    rate: float


_ONE, _TIME = _Shape(0, 0.0), _Shape(1, 0.0)


class _NoCurveError(Exception):
    """The result is no short sum of shapes."""


class Curve:
    """A sum of shapes, each with its factor."""

    def __init__(self, terms: Iterable[tuple[_Shape, float]]) -> None:
        alike: dict[_Shape, list[float]] = {}
        for shape, factor in terms:
            alike.setdefault(shape, []).append(factor)
        self.terms = {shape: total for shape, all_ in alike.items() if (total := math.fsum(all_))}
        if len(self.terms) > _MAX_TERMS or not all(
            math.isfinite(factor + shape.rate) and abs(shape.power) <= _MAX_TERMS
            for shape, factor in self.terms.items()
        ):
            raise _NoCurveError

    @property
    def speed(self) -> float | None:
        """The factor, if this is a multiple of the time."""
        return self.terms[_TIME] if self.terms.keys() == {_TIME} else None

    def as_chance(self) -> Chance | None:
        """The distribution, if this is 1 - (1 - demand) exp(-rate t)."""
        others = [term for term in self.terms.items() if term[0] != _ONE]
        if len(others) != 1 or abs(self.terms.get(_ONE, 0) - 1) > _ROUNDING:
            return None
        (power, rate), factor = others[0]
        demand = 0.0 if abs(1 + factor) <= _ROUNDING else 1 + factor
        return glm(demand, -rate) if not power and rate < 0 <= demand < 1 else None


Value: TypeAlias = Chance | Curve
MISSION_TIME = Curve([(_TIME, 1.0)])


def combined(tag: str, values: list[Value]) -> float | Curve | None:
    """An operation on values that depend on time, or None where its result is no curve."""
    if tag not in _OPERATIONS:
        return None
    try:
        curve = _OPERATIONS[tag](*map(_curve, values))
    except (_NoCurveError, TypeError, ValueError, ArithmeticError):
        return None
    return curve if curve.terms.keys() - {_ONE} else curve.terms.get(_ONE, 0.0)


def _curve(value: Value) -> Curve:
    if isinstance(value, Weibull):
        raise _NoCurveError
    if isinstance(value, Exponential | Glm):
        demand = value.demand if isinstance(value, Glm) else 0.0
        return Curve([(_ONE, 1.0), (_Shape(0, -value.rate), demand - 1)])
    return value if isinstance(value, Curve) else Curve([(_ONE, value)])


def _sum(*curves: Curve) -> Curve:
    return Curve(term for curve in curves for term in curve.terms.items())


def _product(one: Curve, other: Curve) -> Curve:
    return Curve(
        (_Shape(a.power + b.power, a.rate + b.rate), x * y)
        for a, x in one.terms.items()
        for b, y in other.terms.items()
    )


def _negative(curve: Curve) -> Curve:
    return _product(curve, _curve(-1.0))


def _quotient(curve: Curve, divisor: Curve) -> Curve:
    ((b, y),) = divisor.terms.items()
    return Curve(
        (_Shape(a.power - b.power, a.rate - b.rate), x / y) for a, x in curve.terms.items()
    )


def _exp(curve: Curve) -> Curve:
    if curve.terms.keys() - {_ONE, _TIME}:
        raise _NoCurveError
    return Curve([(_Shape(0, curve.terms.get(_TIME, 0.0)), math.exp(curve.terms.get(_ONE, 0.0)))])


def _log(curve: Curve) -> Curve:
    (((power, rate), factor),) = curve.terms.items()
    if power:
        raise _NoCurveError
    return Curve([(_ONE, math.log(factor)), (_TIME, rate)])


_OPERATIONS: dict[str, Callable[..., Curve]] = {
    "neg": _negative,
    "add": _sum,
    "sub": lambda first, *rest: _sum(first, *map(_negative, rest)),
    "mul": lambda *curves: reduce(_product, curves),
    "div": lambda *curves: reduce(_quotient, curves),
    "mean": lambda *curves: _quotient(_sum(*curves), _curve(float(len(curves)))),
    "exp": _exp,
    "log": _log,
    "pow": lambda base, exponent: _exp(_product(_log(base), exponent)),
}
