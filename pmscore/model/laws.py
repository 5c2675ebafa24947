"""Lifetime laws. Each is known by its hazard, which keeps the digits of a rare failure."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import permutations, product
from typing import Any, TypeAlias

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, located
from pmscore.model.foreign_laws import ForeignLaw, adapt, native_form
from pmscore.model.trade import PARAMETERS, TIMED, is_plain, standard
from pmscore.model.uncertain import Uncertain
from pmscore.model.uncertain_tables import Parameter, within
from pmscore.model.units import Measured, as_given, as_measure, converted
from pmscore.model.values import as_keyword, as_number, as_record, folded, plain

# For each family, the parameters that it needs; a tuple of two is a choice of one.
FAMILIES: Mapping[str, tuple[tuple[str, ...], ...]] = {
    "exponential": (("rate", "mean"),),
    "weibull": (("shape",), ("scale",)),
    "lognormal": (("meanlog",), ("sdlog",)),
    "gamma": (("shape",), ("rate", "scale")),
    "fixed": (("reliability", "failure"),),
}
OPTIONAL: Mapping[str, tuple[str, ...]] = {"weibull": ("shift",)}
# A family and the keys of a table that has just what it needs, and then its parameters in order.
_COMPLETE = {
    (dist, *written): keys
    for dist, needs in FAMILIES.items()
    for keys in product(*needs)
    for written in permutations(("dist", *keys))
}
_UNDERFLOW = 1e-290
_BRIEF = 1e-4  # of the age, and of the hazard so far: below it their difference loses digits
_GAUSS = (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12))


@dataclass(frozen=True)
class Law:
    """A law that a mission file can state.

    Parameters are numbers, and an uncertain one is its mean. A study of many variants puts arrays
    there, and they broadcast. Draws of a beta factor add `share`, the part of the hazard to keep.
    """

    dist: str
    parameters: Mapping[str, Any]
    time_unit: str | None = field(default=None, compare=False)  # that of the data it was fitted to

    def __repr__(self) -> str:
        given = list(self.to_dict(units=True).items())[1:]
        return f"{self.dist}({', '.join(f'{key.lower()}={value!r}' for key, value in given)})"

    @property
    def has_units(self) -> bool:
        return any(map(_has_unit, self.parameters.values()))

    def to_dict(self, units: bool = False) -> dict[str, Any]:
        """Its table in a mission file: in the mission's unit, or with `units` as it was given."""
        table: dict[str, Any] = {"dist": self.dist}
        for key, value in self.parameters.items():
            if isinstance(value, Uncertain):
                table[key] = value.to_dict(units)
            elif not units or not isinstance(value, Measured):
                table[key] = plain(value)
            elif self.dist == "exponential" and value.given.unit in ("FIT", "FPMH"):
                table[value.given.unit] = plain(float(value.given.number))
            else:
                table[key] = as_given(value)
        return table

    def on_demand(self) -> tuple[Any, Any]:
        """For a fixed law: the chances of failing and of surviving."""
        given = self.parameters
        if "failure" in given:
            fail, survive = given["failure"], 1 - given["failure"]
        else:
            fail, survive = 1 - given["reliability"], given["reliability"]
        if "share" not in given:
            return fail, survive
        hazard = _part(-np.where(fail < 0.5, np.log1p(-fail), np.log(survive)), given["share"])
        return -np.expm1(-hazard), np.exp(-hazard)

    def hazard(self, age: FloatArray, span: FloatArray) -> FloatArray:
        """The hazard met between `age` and `age + span`. Callers silence NumPy's warnings."""
        given = self.parameters
        hazard: FloatArray
        if self.dist == "exponential":
            hazard = span * given["rate"] if "rate" in given else span / given["mean"]
        elif self.dist == "weibull":
            if "shift" in given:
                span = span - np.clip(given["shift"] - age, 0, span)
                age = np.maximum(age - given["shift"], 0)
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
        return _part(hazard, given["share"]) if "share" in given else hazard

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


def _part(hazard: FloatArray, share: FloatArray) -> FloatArray:
    return np.where(share > 0, hazard * share, 0)  # no share of an endless hazard is none


def _has_unit(value: object) -> bool:
    return value.has_units if isinstance(value, Uncertain) else isinstance(value, Measured)


def is_uncertain(law: AnyLaw | None) -> bool:
    return isinstance(law, Law) and any(isinstance(v, Uncertain) for v in law.parameters.values())


def is_fixed(law: AnyLaw | None) -> bool:
    return isinstance(law, Law) and law.dist == "fixed"


def is_exponential(law: AnyLaw | None) -> bool:
    return isinstance(law, Law) and law.dist == "exponential"


def is_shifted(law: AnyLaw | None) -> bool:
    return isinstance(law, Law) and "shift" in law.parameters


def law_in_unit(law: AnyLaw, time_unit: str | None) -> AnyLaw:
    """The distribution with any parameter that states a unit converted to the mission's."""
    if not isinstance(law, Law) or not law.has_units:
        return law
    parameters = {
        key: v.in_unit(key, time_unit) if isinstance(v, Uncertain) else converted(v, key, time_unit)
        for key, v in law.parameters.items()
    }
    return replace(law, parameters=parameters)


def is_bare(law: AnyLaw) -> bool:
    """Whether a distribution leans on the mission's unit of time, as it states none."""
    if not isinstance(law, Law):
        return True
    timed = [v for key, v in law.parameters.items() if key in TIMED and np.any(v)]
    stated = "meanlog" not in law.parameters and all(map(_has_unit, timed))
    return not (stated or law.time_unit)


def as_law(value: object, what: str = "lifetime") -> AnyLaw:
    """A law from a table such as {"dist": "weibull", ...} or from another library's object."""
    if isinstance(value, AnyLaw):
        return value
    with located(what):
        if isinstance(value, (dict, Mapping)):  # the abstract class alone is slow to test
            return _from_table(value)
        if (table := native_form(value)) is not None:
            return _from_table(table)
        if (law := adapt(value)) is not None:
            return law
        raise ModelError(
            f"{reprlib.repr(value)} is not a distribution; write "
            '{ dist = "exponential", rate = 0.001 } or the like, or, from Python, give a SciPy '
            "continuous distribution with its parameters"
        )


def _from_table(table: Mapping[Any, Any]) -> Law:
    if not is_plain(table):
        if not any(folded(str(key)) == "dist" for key in table):
            stated = [str(key) for key, value in table.items() if value is not None]
            table = {"dist": family_of(stated), **table}
        table = standard(table, None)
    elif needed := _COMPLETE.get((table["dist"], *table)):
        return Law(table["dist"], {key: as_parameter(key, table[key]) for key in needed})
    named = [value for key, value in table.items() if str(key).strip().lower() == "dist"]
    if not named:
        raise ModelError(f'the key "dist" is missing; add one of {", ".join(FAMILIES)}')
    dist = as_keyword(named[0], "dist", FAMILIES)
    given = as_record(table, "a distribution", ["dist", *_parameters_of(dist)])
    parameters = {}
    for choices in FAMILIES[dist]:
        keys = [key for key in choices if key in given]
        if not keys:
            raise ModelError(f"the {dist} distribution needs {' or '.join(choices)}; add it")
        if len(keys) > 1:
            either = " or ".join(choices)
            raise ModelError(f"the {dist} distribution takes {either}, not both; remove one")
        parameters[keys[0]] = as_parameter(keys[0], given[keys[0]])
    for key in OPTIONAL.get(dist, ()):
        if value := as_parameter(key, given.get(key, 0)):
            parameters[key] = value
    return Law(dist, parameters)


def _parameters_of(dist: str) -> list[str]:
    return [*(key for choices in FAMILIES[dist] for key in choices), *OPTIONAL.get(dist, ())]


def family_of(keys: Collection[str]) -> str:
    """The one distribution that takes these parameters.

    >>> family_of(["FIT"]), family_of(["beta", "eta"])
    ('exponential', 'weibull')
    """
    return _family_of(tuple(keys))


@lru_cache(maxsize=64)  # a table asks the same for every row
def _family_of(keys: tuple[str, ...]) -> str:
    fitting = []
    for dist, needs in FAMILIES.items():
        names = {PARAMETERS[dist].get(folded(key), folded(key)) for key in keys}
        if names.issubset(_parameters_of(dist)) and all(
            names.intersection(choices) for choices in needs
        ):
            fitting.append(dist)
    if len(fitting) != 1:
        cause = f", and {' and '.join(keys)} alone cannot settle the distribution" if keys else ""
        raise ModelError(
            f'the key "dist" is missing{cause}; add one of {", ".join(fitting or FAMILIES)}'
        )
    return fitting[0]


def as_parameter(key: str, value: object) -> float:
    """A law's parameter, within its range."""
    least, most, above = range_of(key)
    if isinstance(value, Uncertain):
        return within(value, key, least, most, above)
    if isinstance(value, Measured) and key in TIMED:
        return as_measure(value, key, above=above)
    return as_number(value, key, least=least, most=most, above=above)


def range_of(key: str) -> tuple[float, float, bool]:
    """The least and the most that a parameter can be, and whether it must be above the least."""
    if key == "meanlog":
        return -math.inf, math.inf, False
    if key in ("reliability", "failure"):
        return 0, 1, False
    return 0, math.inf, key not in ("rate", "shift")


def exponential(
    rate: Parameter | None = None,
    *,
    mean: Parameter | None = None,
    fit: Parameter | None = None,
    fpmh: Parameter | None = None,
) -> Law:
    """A lifetime with a constant failure rate. Give one of the four arguments.

    Here and in the other distributions, a parameter may be uncertain: a table of "median" and
    "error_factor", or of "dist" and the parameters of a uniform, gamma, beta or normal.

    Args:
        rate: Failures per unit of the mission's time, or text such as "2 /year". 0 never fails.
        mean: The mean life (MTTF or MTBF): a number, or text such as "5 years".
        fit: Failures in 1e9 hours.
        fpmh: Failures in a million hours.

    >>> exponential(0.001), exponential(mean="5 years"), exponential(fit=100)
    (exponential(rate=0.001), exponential(mean='5 years'), exponential(fit=100))
    >>> exponential({"median": 1e-5, "error_factor": 3})
    exponential(rate={'median': 1e-05, 'error_factor': 3})
    """
    return _from_table(_stated("exponential", rate=rate, mean=mean, fit=fit, fpmh=fpmh))


def weibull(shape: Parameter, scale: Parameter, *, shift: Parameter = 0) -> Law:
    """A Weibull lifetime, whose survival is exp(-(age / scale) ** shape).

    Args:
        shape: Often called beta. Above 1 the component wears out.
        scale: Often called eta, the age by which 63.2% fail: a number, or text such as "9000 h".
        shift: An age before which none fails, and from which the formula counts.

    >>> weibull(1.8, "9000 h")
    weibull(shape=1.8, scale='9000 h')
    """
    return _from_table(_stated("weibull", shape=shape, scale=scale, shift=shift))


def lognormal(meanlog: Parameter, sdlog: Parameter) -> Law:
    """A lifetime whose natural logarithm is normal.

    Args:
        meanlog: The mean of the logarithm, with the life in the mission's unit of time.
        sdlog: The standard deviation of the logarithm.

    >>> lognormal(7, 0.5)
    lognormal(meanlog=7, sdlog=0.5)
    """
    return _from_table(_stated("lognormal", meanlog=meanlog, sdlog=sdlog))


def gamma(
    shape: Parameter, *, rate: Parameter | None = None, scale: Parameter | None = None
) -> Law:
    """A gamma lifetime. Give a rate or a scale.

    Args:
        shape: With a whole number, the life is that many exponential stages.
        rate: Of one stage: a number, or text such as "2 /year".
        scale: The mean of one stage: a number, or text such as "500 h".

    >>> gamma(2, scale="500 h")
    gamma(shape=2, scale='500 h')
    """
    return _from_table(_stated("gamma", shape=shape, rate=rate, scale=scale))


def fixed(*, reliability: Parameter | None = None, failure: Parameter | None = None) -> Law:
    """A probability of failure on demand, met as each phase that uses the component starts.

    Args:
        reliability: The probability that it works at one demand.
        failure: In place of that, the probability that it fails.

    >>> fixed(failure=0.002)
    fixed(failure=0.002)
    """
    return _from_table(_stated("fixed", reliability=reliability, failure=failure))


def _stated(dist: str, **parameters: object) -> dict[str, object]:
    return {"dist": dist} | {key: value for key, value in parameters.items() if value is not None}
