"""The attributes of a graph's vertices and links, which may state their laws."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pmscore.errors import ModelError
from pmscore.model.laws import FAMILIES
from pmscore.model.numerals import read_quantity
from pmscore.model.trade import ALL_PARAMETERS, DISTS, PARAMETERS
from pmscore.model.units import Quantity, is_unit, split_heading
from pmscore.model.values import folded

Attributes = dict[str, Any]

NUMBERS = (*ALL_PARAMETERS, "beta_factor")
SETTINGS = frozenset([*NUMBERS, "dist", "idle"])
# A word such as "shape" states no law by itself, as drawings use it too.
_LAW_WORDS = (
    *({word} for word in ("dist", "rate", "lambda", "λ", "failure_rate", "fit", "fits", "fpmh")),
    *({word} for word in ("mean", "mtbf", "mttf", "eta", "η", "meanlog", "reliability")),
    *({"failure"}, {"pfd"}, {"shape", "scale"}, {"beta", "scale"}, {"mu", "sigma"}),
    *({"β", "scale"}, {"μ", "\u03c3"}),
)
# igraph drops the underscores from GML's keys.
_KEYS = {"failurerate": "failure_rate", "betafactor": "beta_factor", "distribution": "dist"}
_OF_A_LAW = frozenset(["dist", *ALL_PARAMETERS])
_TELLING = frozenset().union(*(words for words in _LAW_WORDS if len(words) == 1))


def attributes_of(data: Mapping[Any, Any], defaults: Mapping[Any, Any] = {}) -> Attributes:
    """Those that hold a value. Defaults may complete a law, but never add a second one."""
    own = _filled(data)
    if not defaults:
        return own
    usual = _filled(defaults)
    dist = own.get("dist", usual.get("dist"))
    if _is_whole_law(own, dist):
        replaced = _OF_A_LAW - {"dist"}
    elif _is_whole_law(own, own.get("dist")) and not _can_join(own, usual):
        replaced = _OF_A_LAW
    else:
        replaced = frozenset()
    if dist is None and not _is_whole_law(usual, None):
        replaced = frozenset()  # a lone shape is meant for each scale or rate, and is not dropped
    written = {key_of(heading)[0] for heading in data}  # even an empty value overrides a default
    return {key: value for key, value in usual.items() if key not in written | replaced} | own


@lru_cache(maxsize=1024)
def key_of(heading: object) -> tuple[str, str]:
    """A key and its unit. It may be spelt as a parts list's heading, such as "MTBF (h)"."""
    name, unit = split_heading(str(heading))
    if folded(name) not in NUMBERS or not is_unit(unit):
        name, unit = str(heading), ""
    return _KEYS.get(folded(name), folded(name)), unit


def _filled(data: Mapping[Any, Any]) -> Attributes:
    own: Attributes = {}
    for heading, given in data.items():
        key, unit = key_of(heading)
        value = given.item() if getattr(given, "shape", None) == () else given  # NumPy's scalars
        value = value.strip() if isinstance(value, str) else value
        if key in SETTINGS and (isinstance(value, list) or (key in own and _is_value(value))):
            raise ModelError(f'it has "{key}" twice; keep one')
        if key in SETTINGS and isinstance(value, Decimal):
            value = float(value)
        if not _is_value(value):
            if key in _TELLING and not isinstance(value, str | numbers.Real) and _is_given(value):
                raise ModelError(f'its "{key}" must be a number or text, not {reprlib.repr(value)}')
            continue
        if key == "dist" and (not isinstance(value, str) or value[0].isdigit()):  # a distance
            continue
        if unit and (found := read_quantity(value) if isinstance(value, str) else (value, "")):
            value = Quantity(found[0], found[1] or unit)
        own[key] = value
    return own


def _is_given(value: object) -> bool:
    return value is not None and type(value).__name__ != "NAType"  # pandas' missing value


def _parameters(data: Attributes, family: str) -> set[str]:
    """Under the family's own names. A shape that is a word says how a vertex is drawn."""
    keys = [key for key in data if key in ALL_PARAMETERS and not str(data[key]).isalpha()]
    return {PARAMETERS[family].get(key, key) for key in keys}


def _families(data: Attributes, dist: object) -> list[str]:
    """Those that have every parameter that is given."""
    word = DISTS.get(folded(str(dist)), folded(str(dist)))
    return [
        family
        for family, needs in FAMILIES.items()
        if (dist is None or family == word) and _parameters(data, family) <= set().union(*needs)
    ]


def _is_whole_law(data: Attributes, dist: object) -> bool:
    return any(
        all(_parameters(data, family).intersection(choices) for choices in FAMILIES[family])
        for family in _families(data, dist)
    )


def _can_join(own: Attributes, usual: Attributes) -> bool:
    """Whether its parameters are some of those of the default distribution."""
    return bool(_families(own, usual.get("dist")))


def _is_value(value: object) -> bool:
    """igraph marks a missing one as "", "NA" or NaN."""
    if isinstance(value, str):
        return value not in ("", "NA")
    return isinstance(value, numbers.Real | Quantity) and value == value


def states_law(data: Attributes) -> bool:
    if not _TELLING.isdisjoint(data):
        return True
    return len(data) > 1 and any(words <= data.keys() for words in _LAW_WORDS)
