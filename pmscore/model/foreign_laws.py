"""Other libraries' distributions as lifetime laws, recognised without importing the library."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, warn


@dataclass(frozen=True)
class ForeignLaw:
    """A distribution object, with the function that reads its cumulative hazard at some ages."""

    source: Any
    read: Callable[[Any, FloatArray], FloatArray] = field(repr=False)

    def hazard(self, age: FloatArray, span: FloatArray) -> FloatArray:
        """The hazard met between `age` and `age + span`."""
        ends = np.stack(np.broadcast_arrays(age, age + span))
        total = np.asarray(self.read(self.source, ends.ravel()), dtype=float).reshape(ends.shape)
        if np.isnan(total).any():
            raise ModelError(
                f"the distribution gives no probability at age {ends[np.isnan(total)][0]:g}; "
                "check its parameters"
            )
        return np.asarray(total[1] - total[0])

    def to_dict(self) -> dict[str, Any]:
        raise ModelError(
            f"a {type(self.source).__name__} object cannot be written to a mission file; use an "
            "exponential, weibull, lognormal, gamma or fixed law, or apply it with with_lifetimes "
            "after loading"
        )


def native_form(value: Any) -> dict[str, Any] | None:
    """The table for a frozen SciPy distribution that a mission file can state as it is."""
    family = getattr(value, "dist", None)
    name = getattr(family, "name", None)
    if name not in ("expon", "weibull_min", "lognorm", "gamma") or not _is_scipy(family):
        return None
    keys = [*([value.dist.shapes] if value.dist.shapes else []), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(keys, value.args, strict=False)) | value.kwds
    if any(np.ndim(item) for item in given.values()) or given["loc"] or given["scale"] <= 0:
        return None
    shape, scale = given[keys[0]], given["scale"]
    if name == "expon":
        return {"dist": "exponential", "mean": scale}
    if name == "lognorm":
        return {"dist": "lognormal", "meanlog": math.log(scale), "sdlog": shape}
    return {"dist": "gamma" if name == "gamma" else "weibull", "shape": shape, "scale": scale}


def adapt(value: Any) -> ForeignLaw | None:
    """Wrap a continuous distribution, or give None for anything else."""
    frozen = hasattr(value, "logsf") and hasattr(value, "pdf")
    variable = hasattr(value, "logccdf") and not any(
        kind.__name__ == "DiscreteDistribution" for kind in type(value).__mro__
    )
    if not (frozen or variable) or isinstance(value, type) or getattr(value, "shapes", None):
        return None
    with np.errstate(all="ignore"):
        at_zero = np.asarray(value.cdf(0.0))
    if at_zero.ndim or not 0 <= at_zero < 1:
        raise ModelError(
            "the distribution gives no chance of a positive life; check its parameters"
        )
    if at_zero > 1e-15:
        warn(
            f"a distribution gives negative lives a chance of {at_zero:.3g}; it is read as "
            "conditional on working at age 0"
        )
    return ForeignLaw(value, _scipy_hazard)


def _is_scipy(value: object) -> bool:
    return type(value).__module__.startswith("scipy.")


def _scipy_hazard(law: Any, age: FloatArray) -> FloatArray:
    failed = law.cdf(age)
    log_survival = law.logsf(age) if hasattr(law, "logsf") else law.logccdf(age)
    # Many of SciPy's logsf are log(1 - cdf), which rounds a rare failure away.
    return np.asarray(-np.where(failed < 0.5, np.log1p(-failed), log_survival))
