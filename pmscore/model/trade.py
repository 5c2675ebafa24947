"""The names that the trade has for laws and their parameters, and the units that they come in."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from itertools import product
from typing import Any

from pmscore.errors import ModelError
from pmscore.model.uncertain import Uncertain
from pmscore.model.uncertain_tables import as_uncertain, looks_uncertain
from pmscore.model.units import Quantity, as_ratio, measured
from pmscore.model.values import folded

DISTS = {
    "exp": "exponential",
    "expon": "exponential",
    "log_normal": "lognormal",
    "lognorm": "lognormal",
    "demand": "fixed",
}
_RATES = dict.fromkeys(["lambda", "λ", "failure_rate", "fit", "fits", "fpmh"], "rate")
# A name means something only in its own family: beta is a Weibull's shape, but not a gamma's.
PARAMETERS: Mapping[str, Mapping[str, str]] = {
    "exponential": _RATES | {"mtbf": "mean", "mttf": "mean"},
    "weibull": {"beta": "shape", "β": "shape", "eta": "scale", "η": "scale"},
    "lognormal": {"mu": "meanlog", "μ": "meanlog", "sigma": "sdlog", "\u03c3": "sdlog"},
    "gamma": {"lambda": "rate", "λ": "rate"},
    "fixed": {"pfd": "failure"},
}
OWN_PARAMETERS = ("rate", "mean", "shape", "scale", "meanlog", "sdlog", "failure", "reliability")
ALL_PARAMETERS = (*OWN_PARAMETERS, *{name: 0 for names in PARAMETERS.values() for name in names})
_PLAIN_ENTRIES = frozenset([("dist", str), *product(OWN_PARAMETERS, (int, float))])
TIMED = ("rate", "mean", "scale", "shift")
RATE_UNITS = {"fit": "FIT", "fits": "FIT", "fpmh": "FPMH"}
_MISPLACED = {
    "beta": "is a Weibull's shape; a common cause's share is beta_factor",
    **dict.fromkeys(["mtbf", "mttf", "fit"], 'goes with dist = "exponential"'),
}


def parameter(dist: str, key: str, value: object, time_unit: str | None) -> tuple[str, object]:
    """A parameter under the mission file's own name, and in the mission's unit of time.

    >>> parameter("exponential", "FIT", 2000, "h")
    ('rate', 2e-06)
    """
    word = folded(key)
    name = PARAMETERS[dist].get(word, word)
    if name in _MISPLACED:
        raise ModelError(f"the {dist} distribution has no {key}, which {_MISPLACED[name]}")
    if isinstance(value, Uncertain):
        return name, value
    if isinstance(value, Mapping):
        return name, uncertain(name, key, value, time_unit, RATE_UNITS.get(word, ""))
    if name == "rate":
        return name, measured(value, key, time_unit, rate=True, unit=RATE_UNITS.get(word, ""))
    if name in ("mean", "scale", "shift"):
        return name, measured(value, key, time_unit)
    return name, as_ratio(value, key)


def uncertain(
    name: str, key: str, table: Mapping[Any, Any], time_unit: str | None, unit: str
) -> Uncertain:
    """The parameter `name`, which was typed as `key`. `unit` is that of its bare numbers."""

    def read(value: object, what: str, inverse: bool) -> object:
        return measured(value, what, time_unit, rate=(name == "rate") != inverse)

    return as_uncertain(table, key, read if name in TIMED else None, unit)


def standard(law: Mapping[Any, Any], time_unit: str | None) -> Mapping[Any, Any]:
    """A law's table with the file's own names and plain numbers. A faulty one is left as it is."""
    keys = [key for key in law if folded(str(key)) == "dist"]
    word = folded(str(law[keys[0]])) if len(keys) == 1 else ""
    if (dist := DISTS.get(word, word)) not in PARAMETERS:
        return law
    table: dict[str, object] = {"dist": dist}
    typed: dict[str, object] = {}
    for key, given in law.items():
        if key not in keys and given is not None:
            name, table[name] = parameter(dist, str(key), given, time_unit)
            if typed.setdefault(name, key) != key:
                raise ModelError(f"{typed[name]} and {key} are both the {name}; remove one")
    return table


def is_one_law(table: Mapping[Any, Any]) -> bool:
    """Whether a table states one distribution, and not one for each phase or mode."""
    if any(folded(str(key)) == "dist" for key in table):
        return True
    return bool(table) and all(
        isinstance(value, str | numbers.Real | Quantity)
        or (folded(str(key)) in (*ALL_PARAMETERS, "shift") and looks_uncertain(value))
        for key, value in table.items()
    )


def is_plain(law: object) -> bool:
    """Whether a table is sure to need none of the above, which keeps the common case quick."""
    return (
        type(law) is dict
        and type(dist := law.get("dist")) is str
        and dist in PARAMETERS
        and _PLAIN_ENTRIES.issuperset(zip(law, map(type, law.values()), strict=True))
    )
