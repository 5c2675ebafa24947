"""Lifetime laws. Each is known by its hazard, which keeps the digits of a rare failure."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, located
from pmscore.model.foreign_laws import ForeignLaw, adapt, native_form
from pmscore.model.trade import is_plain, standard
from pmscore.model.values import as_keyword, as_number, as_record, plain

# For each family, the parameters that it needs; a tuple of two is a choice of one.
FAMILIES: Mapping[str, tuple[tuple[str, ...], ...]] = {
    "exponential": (("rate", "mean"),),
    "weibull": (("shape",), ("scale",)),
    "lognormal": (("meanlog",), ("sdlog",)),
    "gamma": (("shape",), ("rate", "scale")),
    "fixed": (("reliability", "failure"),),
}
_UNDERFLOW = 1e-290
_BRIEF = 1e-4  # of the age, and of the hazard so far: below it their difference loses digits
_GAUSS = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))


@dataclass(frozen=True)
class Law:
    """A law that a mission file can state.

    Parameters are numbers. A study of many variants puts arrays there, and they broadcast.
    """

    dist: str
    parameters: Mapping[str, Any]
    time_unit: str | None = field(default=None, compare=False)  # that of the data it was fitted to

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value}" for key, value in self.to_dict().items())
        return f"{self.dist}({values.partition(', ')[2]})"

    def to_dict(self) -> dict[str, Any]:
        return {"dist": self.dist} | {key: plain(value) for key, value in self.parameters.items()}

    def on_demand(self) -> tuple[Any, Any]:
        """For a fixed law: the chances of failing and of surviving."""
        if "failure" in self.parameters:
            return self.parameters["failure"], 1 - self.parameters["failure"]
        return 1 - self.parameters["reliability"], self.parameters["reliability"]

    def hazard(self, age: FloatArray, span: FloatArray) -> FloatArray:
        """The hazard met between `age` and `age + span`. Callers silence NumPy's warnings."""
        given = self.parameters
        hazard: FloatArray
        if self.dist == "exponential":
            hazard = span * given["rate"] if "rate" in given else span / given["mean"]
        elif self.dist == "weibull":
            # As a share of the total, a short span late in life loses no digits.
            share = -np.expm1(-given["shape"] * np.log1p(span / age))
            hazard = np.where(
                span > 0, ((age + span) / given["scale"]) ** given["shape"] * share, 0
            )
        else:
            before = self._cumulative_hazard(age)
            hazard = self._cumulative_hazard(age + span) - before
            brief = (span > 0) & (span < _BRIEF * age) & (hazard < _BRIEF * before)
            if brief.any():  # the rate hardly changes in it, so Gauss's two points are exact
                rate = sum(self._hazard_rate(age + point * span) for point in _GAUSS) / 2
                hazard = np.where(brief, rate * span, hazard)
        return hazard

    def _hazard_rate(self, age: FloatArray) -> FloatArray:
        """The density over the survival, for a lognormal or gamma law."""
        from scipy import special

        given = self.parameters
        if self.dist == "lognormal":
            z = (np.log(age) - given["meanlog"]) / given["sdlog"]
            log_density = -(z**2) / 2 - np.log(given["sdlog"] * math.sqrt(2 * math.pi))
        else:
            x = age * given["rate"] if "rate" in given else age / given["scale"]
            log_density = given["shape"] * np.log(x) - x - special.gammaln(given["shape"])
        return np.asarray(np.exp(log_density + self._cumulative_hazard(age)) / age)

    def _cumulative_hazard(self, age: FloatArray) -> FloatArray:
        from scipy import special  # slow to import, and most missions never need it

        given = self.parameters
        if self.dist == "lognormal":
            return np.asarray(-special.log_ndtr((given["meanlog"] - np.log(age)) / given["sdlog"]))
        x = age * given["rate"] if "rate" in given else age / given["scale"]
        shape = given["shape"]
        failed, alive = special.gammainc(shape, x), special.gammaincc(shape, x)
        hazard = -np.where(failed < 0.5, np.log1p(-failed), np.log(alive))
        if (alive < _UNDERFLOW).any():  # a shielded component can be that old and still work
            tail = np.log(special.hyperu(1, 1 + shape, x)) + shape * np.log(x) - x
            hazard = np.where(alive < _UNDERFLOW, special.gammaln(shape) - tail, hazard)
        return np.asarray(hazard)


AnyLaw: TypeAlias = Law | ForeignLaw


def is_fixed(law: AnyLaw | None) -> bool:
    return isinstance(law, Law) and law.dist == "fixed"


def as_law(value: object, what: str = "lifetime") -> AnyLaw:
    """A law from a table such as {"dist": "weibull", ...} or from another library's object."""
    if isinstance(value, Law | ForeignLaw):
        return value
    with located(what):
        if isinstance(value, Mapping):
            return _from_table(value)
        if (table := native_form(value)) is not None:
            return _from_table(table)
        if (law := adapt(value)) is not None:
            return law
        raise ModelError(
            f'{reprlib.repr(value)} is not a law; write {{ dist = "exponential", rate = 0.001 }} '
            "or the like, or, from Python, give a SciPy continuous distribution with its parameters"
        )


def _from_table(table: Mapping[Any, Any]) -> Law:
    if not is_plain(table):
        table = standard(table, None)
    named = [value for key, value in table.items() if str(key).strip().lower() == "dist"]
    if not named:
        raise ModelError(f'the key "dist" is missing; add one of {", ".join(FAMILIES)}')
    dist = as_keyword(named[0], "dist", FAMILIES)
    given = as_record(table, "a law", ["dist", *(key for keys in FAMILIES[dist] for key in keys)])
    parameters = {}
    for choices in FAMILIES[dist]:
        keys = [key for key in choices if key in given]
        if not keys:
            raise ModelError(f"the {dist} law needs {' or '.join(choices)}; add it")
        if len(keys) > 1:
            raise ModelError(f"the {dist} law takes {' or '.join(choices)}, not both; remove one")
        parameters[keys[0]] = as_parameter(keys[0], given[keys[0]])
    return Law(dist, parameters)


def as_parameter(key: str, value: object) -> float:
    """A law's parameter, within its range."""
    if key == "meanlog":
        return as_number(value, key, least=-math.inf)
    if key in ("reliability", "failure"):
        return as_number(value, key, most=1)
    return as_number(value, key, above=key != "rate")


def exponential(rate: float | None = None, *, mean: float | None = None) -> Law:
    """A constant hazard, given as a rate or as a mean life. A rate of 0 never fails."""
    return _from_table({"dist": "exponential", "rate": rate, "mean": mean})


def weibull(shape: float, scale: float) -> Law:
    """Survival exp(-(age / scale) ** shape)."""
    return _from_table({"dist": "weibull", "shape": shape, "scale": scale})


def lognormal(meanlog: float, sdlog: float) -> Law:
    """A life whose natural logarithm is normal."""
    return _from_table({"dist": "lognormal", "meanlog": meanlog, "sdlog": sdlog})


def gamma(shape: float, *, rate: float | None = None, scale: float | None = None) -> Law:
    """A gamma life, with a rate or a scale."""
    return _from_table({"dist": "gamma", "shape": shape, "rate": rate, "scale": scale})


def fixed(*, reliability: float | None = None, failure: float | None = None) -> Law:
    """A chance in each phase that uses the component, lost as the phase starts."""
    return _from_table({"dist": "fixed", "reliability": reliability, "failure": failure})
