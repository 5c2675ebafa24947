"""The attributes of a graph's vertices and links, which may state their laws."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

from pmscore.errors import ModelError, listed, warn
from pmscore.model.numerals import read_quantity
from pmscore.model.trade import ALL_PARAMETERS
from pmscore.model.units import Quantity, is_unit, split_heading
from pmscore.model.values import folded

Attributes = dict[str, Any]

NUMBERS = (*ALL_PARAMETERS, "beta_factor")
# A word such as "shape" states no law by itself, as drawings use it too.
_LAW_WORDS = (
    *({word} for word in ("dist", "rate", "lambda", "λ", "failure_rate", "fit", "fits", "fpmh")),
    *({word} for word in ("mean", "mtbf", "mttf", "eta", "η", "meanlog", "reliability")),
    *({"failure"}, {"pfd"}, {"shape", "scale"}, {"beta", "scale"}, {"mu", "sigma"}),
)
# igraph drops the underscores from GML's keys.
_KEYS = {"failurerate": "failure_rate", "betafactor": "beta_factor", "distribution": "dist"}
_LIKE_A_LAW = re.compile(r"^[pqr]$|prob|reliab|fail|avail|hazard|mtbf|mttf|lambda|rate")


def attributes_of(data: Mapping[Any, Any]) -> Attributes:
    """Those that hold a value. A key may be spelt as a parts list's heading, such as "MTBF (h)"."""
    own: Attributes = {}
    for written, given in data.items():
        name, unit = split_heading(str(written))
        has_unit = folded(name) in NUMBERS and is_unit(unit)
        key = folded(name if has_unit else str(written))
        key, value = _KEYS.get(key, key), given.strip() if isinstance(given, str) else given
        if key in (*NUMBERS, "dist", "idle") and (key in own or isinstance(value, list)):
            raise ModelError(f'a vertex or a link has "{key}" twice; keep one')
        if not _is_value(value) or (key == "dist" and not isinstance(value, str)):  # a distance
            continue
        if has_unit and (found := read_quantity(value) if isinstance(value, str) else (value, "")):
            value = Quantity(found[0], found[1] or unit)
        own[key] = value
    return own


def _is_value(value: object) -> bool:
    """igraph marks a missing one as "", "NA" or NaN."""
    if isinstance(value, str):
        return value not in ("", "NA")
    return isinstance(value, numbers.Real | Quantity) and value == value


def states_law(data: Attributes) -> bool:
    return bool(data) and any(words <= data.keys() for words in _LAW_WORDS)


def warn_of_unread(links: Iterable[Attributes]) -> None:
    """A link whose chance of failing is under some other key would be taken never to fail."""
    unread = {key for data in links if not states_law(data) for key in data}
    if doubtful := sorted(filter(_LIKE_A_LAW.search, unread)):
        warn(
            f"the links' key {listed(doubtful)} is not known, and has no effect; a link's law has "
            "a parts list's keys, such as failure, reliability or rate"
        )
