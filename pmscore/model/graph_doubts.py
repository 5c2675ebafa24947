"""What a graph says that is not read, yet looks as if it would change the answer."""

from __future__ import annotations

import difflib
import numbers
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pmscore.errors import ModelError
from pmscore.model.graph_attributes import SETTINGS, Attributes, states_law
from pmscore.model.values import folded

DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
# The words of a key, in lower case and joined by "_".
OF_DIRECTION = r"(is_?)?(bi_?direction\w*|uni_?direction\w*|undirected|(one|two|both)_?ways?)"
OF_SERVICE = r"(is_?)?(in_?service|enabled|active)"
OF_OUTAGE = r"(is_?)?(out_?of_?service|disabled|inactive|failed)"

_YES, _NO = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
_OF_FAILURE = re.compile(
    r"^[pq]$|prob(?!lem|e)|reliab|fail(?!over|ed$)|availability|^(un)?avail$|hazard|mtbf|mttf|"
    r"lambda|^pfd|^pfh|weibull|^life_?time|^fit_?rate|(outage|fault|break|cut)_?rate|^rate_"
)
_OF_USE = re.compile(r"^mttr|^repair|^stress$|^dormant|^initial_?age$|^duty|^ccf|^common_?cause")
_OF_NUMBER = re.compile(
    r"count|quantity|qty|multiplicity|(num_?)?parallel|circuits|redundancy|needed|spares?"
)


def refuse_unread(data: Attributes, *, can_fail: bool) -> None:
    """Refuse a vertex's or a link's attribute that would be passed over, and should not be."""
    for key, value in data.items():
        if key not in SETTINGS and (what := _doubt(key, str(value).lower(), can_fail)):
            raise ModelError(
                f'the attribute "{key}" is not understood, and looks like {what}, which would '
                "change the answer; rename or remove it, or for a file say which attribute it is "
                f"(--column NAME={key}, or columns) or that it does not count (--ignore {key}, or "
                "ignore)"
            )
    for key in ("beta_factor", "idle") if can_fail and not states_law(data) else ():
        if key in data and data[key] not in (0, "paused"):
            raise ModelError(
                f"it has {key} but no distribution; give it one here, or move {key} to its type"
            )


def _doubt(key: str, value: str, can_fail: bool) -> str | None:
    if value in _YES + _NO:
        if re.fullmatch(OF_DIRECTION, key):
            return "a link's direction"
        if re.fullmatch(OF_SERVICE if value in _NO else OF_OUTAGE, key):
            return "a mark of what is out of service"
    if not can_fail or not is_figure(value):
        return None
    if _is_of_failure(key):
        return "a failure rate, a life or a probability"
    if _OF_USE.search(key):
        return "repair, stress or a common cause"
    return "a quantity" if _OF_NUMBER.fullmatch(key) and value not in _YES else None


def is_figure(value: object) -> bool:
    """Whether it is a number, or text that starts as one."""
    return isinstance(value, str | numbers.Real) and bool(re.match(r"\s*\.?\d", str(value)))


@lru_cache(maxsize=1024)
def _is_of_failure(key: str) -> bool:
    misspelt = difflib.get_close_matches(key, ["failure", "failure_rate", "reliability"], 1, 0.85)
    return bool(_OF_FAILURE.search(key) or (misspelt and key != "failover"))


def stated_direction(data: Attributes) -> bool | None:
    """Whether a link's own attribute says that it goes one way."""
    if "directed" not in data:
        return None
    word = str(data["directed"]).lower()
    if word not in (*_YES, *_NO, *DIRECTIONS):
        raise ModelError(f'directed must be yes or no, not "{data["directed"]}"')
    return DIRECTIONS.get(word, word in _YES)


def is_drawn_otherwise(data: Mapping[Any, Any], one_way: bool) -> bool:
    """Whether a link's arrowheads, in GML's words for them, say other than its direction."""
    if not isinstance(graphics := data.get("graphics"), Mapping):
        return False
    drawn = {folded(str(key)).replace("_", ""): str(end).lower() for key, end in graphics.items()}
    back, forth = (
        drawn.get(key, "none") not in ("none", "0") or drawn.get("arrow") in (word, "both")
        for key, word in (("sourcearrow", "first"), ("targetarrow", "last"))
    )
    return back or not forth if one_way else back != forth
