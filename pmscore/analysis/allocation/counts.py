"""The counts to try for each type: those that a user gives, or some around the present ones."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Iterable
from itertools import islice

from pmscore.analysis.allocation.designs import can_have, with_counts
from pmscore.errors import LimitError, ModelError, located, unknown
from pmscore.model.components import MAX_COUNT
from pmscore.model.model import Model
from pmscore.model.values import as_table, as_whole

_MOST_COUNTS = 10_000  # of one type
_AROUND = 2


def checked_counts(model: Model, counts: object, measure: str) -> dict[str, list[int]]:
    """Each type's counts, in rising order."""
    types, found = {kind.name: kind for kind in model.types}, {}
    for name, given in as_table(counts, "counts", '{"pump": range(2, 6)}').items():
        if name not in types:
            raise ModelError(unknown("type", name, types)).at("counts")
        with located(f'type "{name}"'):
            if not types[name].is_counted:
                raise ModelError("it lists its components, so their number is fixed; give a count")
            if getattr(types[name], measure) is None:
                raise ModelError(f"it has no {measure}; give that of one component as {measure}")
            found[name] = _as_counts(given)
    if not found:
        raise ModelError('counts is empty; give some to try, such as {"pump": range(2, 6)}')
    largest = {name: own[-1] for name, own in found.items()}
    if not can_have(model, largest):
        _refuse(model, {}, largest)
        with_counts(model, largest)
    # Types that share a vote may fall short only together, and those designs are passed over.
    if not can_have(model, smallest := {name: own[0] for name, own in found.items()}):
        _refuse(model, largest, smallest)
    return found


def _as_counts(given: object) -> list[int]:
    if isinstance(given, numbers.Real):
        given = [given]
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise ModelError(f"give its counts as in range(2, 6) or [2, 4], not {reprlib.repr(given)}")
    values = list(islice(given, _MOST_COUNTS + 1))
    if not values:
        raise ModelError("it has no counts to try; a range stops short of its second number")
    if len(values) > _MOST_COUNTS:
        raise LimitError(f"it has over {_MOST_COUNTS:,} counts to try; take larger steps")
    return sorted({as_whole(value, "count", MAX_COUNT) for value in values})


def _refuse(model: Model, others: dict[str, int], counts: dict[str, int]) -> None:
    for name, count in counts.items():
        with located(f'a count of {count:,} for type "{name}"'):
            with_counts(model, others | {name: count})


def nearby_counts(model: Model, measure: str) -> dict[str, list[int]]:
    """Up to two fewer and two more, of each type that has a mass and can have them."""
    found = {}
    for kind in model.types:
        used = any(model.stated_uses[name] for name in kind.components)
        if kind.is_counted and used and getattr(kind, measure) is not None:
            if not can_have(model, {kind.name: kind.count + _AROUND}):
                continue
            fewer = range(max(kind.count - _AROUND, 1), kind.count)
            least = next((n for n in fewer if can_have(model, {kind.name: n})), kind.count)
            found[kind.name] = list(range(least, kind.count + _AROUND + 1))
    if not found:
        raise ModelError(
            f"no type has both a count that can vary and a {measure}; give those to each type to "
            "vary, and write its name in the formulas, as in atleast(2, pump)"
        )
    return found
