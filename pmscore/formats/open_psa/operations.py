"""Open-PSA's operations on numbers. A truth value is 1 or 0, and any number but 0 is true."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce


class _Exp(float):
    """A power of e that knows its exponent, so that 1 minus it can keep its digits."""

    exponent: float


def _exp(exponent: float) -> float:
    power = _Exp(math.exp(exponent))
    power.exponent = exponent
    return power


def _sub(first: float, *rest: float) -> float:
    if first == 1 and len(rest) == 1 and isinstance(rest[0], _Exp):
        return -math.expm1(rest[0].exponent)
    return reduce(operator.sub, rest, first)


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """With a level it is given by its mean and error factor; without, by its logarithm's."""
    return math.exp(first + second * second / 2) if level is None else first


_AS_IN_PYTHON = "acos asin atan ceil cos cosh floor log10 pow sin sinh sqrt tan tanh"
OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _AS_IN_PYTHON.split()},
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": math.fabs,
    "add": lambda *terms: math.fsum(terms),
    "sub": _sub,
    "mul": lambda *terms: math.prod(terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "mod": math.fmod,  # the sign is the dividend's, as in SCRAM
    "exp": _exp,
    "log": lambda x: math.log(x),
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "mean": lambda *terms: math.fsum(terms) / len(terms),
    "not": operator.not_,
    "and": lambda *terms: all(terms),
    "or": lambda *terms: any(terms),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
}


def calculated(tag: str, numbers: list[float]) -> float | None:
    """None where the operation has no finite value."""
    try:
        result = (OPERATIONS.get(tag) or MEANS[tag])(*numbers)
    except (TypeError, ValueError, ArithmeticError):
        return None
    if not math.isfinite(result) or not (numbers or tag == "pi"):
        return None
    return result if isinstance(result, float) else float(result)
