"""Other libraries' distributions as lifetime laws, recognised without importing the library."""

from __future__ import annotations

import copy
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
            "exponential, weibull, lognormal, gamma or fixed distribution, or apply it with "
            "with_lifetimes after loading"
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
    if isinstance(value, type):
        return None
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    libraries = {library for library, _ in kinds}
    if "lifelines" in libraries:
        fitted = hasattr(value, "params_")
        _require(fitted and ("lifelines", "ParametricUnivariateFitter") in kinds, value)
        law = ForeignLaw(copy.copy(value), _lifelines_hazard)  # its next fit would change it
    elif "surpyval" in libraries:
        discrete = getattr(getattr(value, "dist", None), "discrete", False)
        parametric = kinds & {("surpyval", "Parametric"), ("surpyval", "MixtureModel")}
        _require(bool(parametric) and not discrete, value)
        _refuse_mass_at_zero(getattr(value, "f0", 0))
        law = ForeignLaw(value, _surpyval_hazard)
    elif "reliability" in libraries:
        value = getattr(value, "distribution", value)
        _require(hasattr(value, "CHF") and hasattr(value, "CDF"), value)
        _refuse_mass_at_zero(getattr(value, "ZI", 0))
        law = ForeignLaw(value, _reliability_hazard)
    elif _is_continuous(value, {name for _, name in kinds}):
        law = ForeignLaw(value, _scipy_hazard)
    else:
        return None
    with np.errstate(all="ignore"):
        at_zero = -np.expm1(-np.ravel(law.read(law.source, np.zeros(1))))
    if at_zero.size != 1 or not -1e-15 <= at_zero[0] < 1:
        raise ModelError(
            "the distribution gives no probability of a positive life; check its parameters"
        )
    if at_zero[0] > 1e-15:
        if not _has_tail_below_zero(law, at_zero[0]):
            _refuse_mass_at_zero(at_zero[0])
        warn(
            f"a distribution gives negative times a probability of {at_zero[0]:.3g}; it is read as "
            "conditional on working at age 0"
        )
    return law


def _require(usable: bool, value: object) -> None:
    if not usable:
        raise ModelError(
            f"this {type(value).__name__} object is not a fitted, continuous, parametric "
            "distribution without covariates; fit a Weibull or the like, and give the result"
        )


def _refuse_mass_at_zero(share: float) -> None:
    if share:
        raise ModelError(
            f"the distribution is zero-inflated or starts before age 0, so a share of {share:.3g} "
            "is dead on arrival, which a lifetime cannot carry; give the type two modes: a "
            "distribution without that share, and a fixed probability of failure"
        )


def _has_tail_below_zero(law: ForeignLaw, share: float) -> bool:
    """As a normal has, which by custom is cut off. A negative offset or a step at 0 is meant."""
    source = law.source
    if law.read is _surpyval_hazard:
        return not getattr(source, "gamma", 0)
    if law.read is _scipy_hazard:
        if hasattr(source, "support") and source.support()[0] > -math.inf:
            return False
        return bool(source.cdf(-1e-300) > share * (1 - 1e-9))
    return True


def _is_scipy(value: object) -> bool:
    return type(value).__module__.startswith("scipy.")


def _is_continuous(value: object, kinds: set[str]) -> bool:
    """A frozen SciPy distribution, one of its newer random variables, or a look-alike."""
    frozen = hasattr(value, "logsf") and hasattr(value, "pdf")
    variable = hasattr(value, "logccdf") and "DiscreteDistribution" not in kinds
    return (frozen or variable) and not getattr(value, "shapes", None)


def _exact_when_rare(failed: FloatArray, hazard: FloatArray) -> FloatArray:
    """Many libraries' hazards are -log(1 - cdf), which rounds a rare failure away."""
    return np.asarray(np.where(failed < 0.5, -np.log1p(-failed), hazard))


def _scipy_hazard(law: Any, age: FloatArray) -> FloatArray:
    log_survival = law.logsf(age) if hasattr(law, "logsf") else law.logccdf(age)
    return _exact_when_rare(law.cdf(age), -log_survival)


def _lifelines_hazard(law: Any, age: FloatArray) -> FloatArray:
    return np.where(age > 0, np.asarray(law.cumulative_hazard_at_times(age)), 0)


def _surpyval_hazard(law: Any, age: FloatArray) -> FloatArray:
    return _exact_when_rare(np.asarray(law.ff(age)), law.Hf(age))


def _reliability_hazard(law: Any, age: FloatArray) -> FloatArray:
    # Its CHF mends what it takes for overflow, and so is wrong unless the ages ascend.
    if getattr(law, "name", "") == "Beta":  # it refuses an age past its end
        age = np.minimum(age, 1)
    ages, place = np.unique(np.append(age, [0, 1]), return_inverse=True)
    failed, hazard = (f(xvals=ages, show_plot=False) for f in (law.CDF, law.CHF))
    return _exact_when_rare(failed, hazard)[place[:-2]]
