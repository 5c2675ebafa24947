"""An uncertain parameter from its table, such as { median = 1e-5, error_factor = 3 }."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from pmscore.errors import ModelError, located
from pmscore.model.uncertain import IN_OWN_UNIT, UNKNOWN, Uncertain
from pmscore.model.units import Measured, Quantity, as_ratio
from pmscore.model.values import as_keyword, as_name, as_number, as_record, folded

Parameter: TypeAlias = float | str | Mapping[str, Any]
# Reads a number in the parameter's own unit or, if the flag is set, in the inverse of that.
Reader: TypeAlias = Callable[[object, str, bool], object]

# For each distribution, the keys that it needs; a tuple of several is a choice of one.
_NEEDS: Mapping[str, tuple[tuple[str, ...], ...]] = {
    "lognormal": (("median", "mean"), ("error_factor",)),
    "uniform": (("low",), ("high",)),
    "gamma": (("shape",), ("scale", "rate", "mean")),
    "beta": (("alpha",), ("beta",)),
    "normal": (("mean",), ("sd",)),
    UNKNOWN: (("mean",), ("reason",)),
}
_ALIASES = {
    "ef": "error_factor",
    **dict.fromkeys(["min", "lower"], "low"),
    **dict.fromkeys(["max", "upper"], "high"),
}
_OWN_ALIASES = {
    "gamma": {"alpha": "shape", "beta": "rate", "k": "shape", "theta": "scale"},
    "beta": {"a": "alpha", "b": "beta", "shape1": "alpha", "shape2": "beta"},
    "normal": {"sigma": "sd"},
}
_TELLING = {"median": "lognormal", "error_factor": "lognormal", "low": "uniform", "high": "uniform"}
_EXAMPLE = '{ median = 1e-5, error_factor = 3 } or { dist = "uniform", low = 1, high = 2 }'


def as_uncertain(
    table: Mapping[Any, Any], what: str, read: Reader | None = None, unit: str = ""
) -> Uncertain:
    """`what` is the parameter, `read` knows its units, and `unit` is that of its bare numbers."""
    with located(what):
        dist, given = _record(table)
        shared = as_name(given.pop("shared"), "shared name") if "shared" in given else None
        if "exposure" in given and folded(what) not in ("failure", "pfd"):
            raise ModelError("exposure goes with a probability of failure on demand; remove it")
        if unit and dist == "beta":
            given.setdefault("high", 1)
        parameters = {key: _value(key, v, dist, read or _ratio, unit) for key, v in given.items()}
        timed = [v for key, v in parameters.items() if key in IN_OWN_UNIT and v]
        if len({isinstance(value, Measured) for value in timed}) > 1:
            raise ModelError("some of its numbers have a unit, and some none; give each its unit")
        low, high = parameters.get("low", 0), parameters.get("high", 1)
        if low >= high:
            raise ModelError(f"low ({low:g}) must be below high ({high:g})")
        return Uncertain(dist, parameters, shared)


def within(value: Uncertain, what: str, least: float, most: float, above: bool = False) -> float:
    """It, if its mean and any ends are in range. An endless tail is seen to as it is drawn."""
    with located(what):
        as_number(float(value), "its mean", least=least, most=most, above=above)
        for key in ("low", "high"):
            if key in value.parameters and "exposure" not in value.parameters:
                as_number(float(value.parameters[key]), key, least=least, most=most)
    return value


def as_share(value: object, what: str) -> float:
    """A number from 0 to 1, which may be uncertain."""
    if type(value) is not float and isinstance(value, Mapping):  # the second test is slow
        value = as_uncertain(value, what)
    if isinstance(value, Uncertain):
        return within(value, what, 0, 1)
    return as_number(value, what, most=1)


def looks_uncertain(value: object) -> bool:
    """Whether a table may be a parameter's distribution. A gamma may be a lifetime's too."""
    try:
        return isinstance(value, Mapping) and bool(_record(value))
    except ModelError:
        return isinstance(value, Mapping) and any(_word(key) in _TELLING for key in value)


def _word(key: object) -> str:
    return _ALIASES.get(word := folded(str(key)), word)


def _record(table: Mapping[Any, Any]) -> tuple[str, dict[str, Any]]:
    pairs = [(_word(key), value) for key, value in table.items() if value is not None]
    named = [value for key, value in pairs if key == "dist"]
    named += [_TELLING[key] for key, _ in pairs if key in _TELLING]
    if not named:
        raise ModelError(f"a table here is an uncertain parameter; write {_EXAMPLE}")
    dist = as_keyword(named[0], "dist", _NEEDS)
    renamed = {_OWN_ALIASES.get(dist, {}).get(key, key): value for key, value in pairs}
    if len(renamed) < len(pairs):
        raise ModelError("two of its keys mean the same; remove one")
    keys = [key for choices in _NEEDS[dist] for key in choices]
    keys += ["low", "high"] if dist == "beta" else []
    given = as_record(renamed, "it", ["dist", *keys, "exposure", "shared"])
    for choices in _NEEDS[dist]:
        if (found := sum(key in given for key in choices)) != 1:
            fix = "keep one" if found else "add it"
            raise ModelError(f"an uncertain {dist} parameter needs {' or '.join(choices)}; {fix}")
    return dist, {key: given[key] for key in (*keys, "exposure", "shared") if key in given}


def _ratio(value: object, what: str, inverse: bool) -> object:
    return as_ratio(value, what)


def _value(key: str, value: object, dist: str, read: Reader, unit: str) -> Any:
    if key == "reason":
        return as_name(value, "reason")
    if key == "error_factor":
        if isinstance(value, int | float) and value < 1:
            raise ModelError(
                "error_factor is the 95th percentile over the median, so it must be 1 or more, "
                f"not {value}"
            )
        return as_number(value, key, least=1)
    if key not in (*IN_OWN_UNIT, "rate"):
        return as_number(value, key, above=True)
    if unit and isinstance(value, numbers.Real) and not isinstance(value, bool):
        if key == "rate":
            raise ModelError(f'a gamma\'s rate is not in "{unit}"; give its scale or its mean')
        value = Quantity(as_number(value, key, least=-math.inf), unit)
    value = read(value, key, key == "rate")
    signed = dist in ("uniform", "beta", "normal", UNKNOWN) and key != "sd"
    number = as_number(value, key, least=-math.inf if signed else 0, above=not signed)
    return value if isinstance(value, Measured) else number
