"""The cells of an equipment list, as engineers type them: how many, how many needed, and how."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats.tables.rows import Row
from pmscore.model.components import MAX_COUNT
from pmscore.model.values import OverLimitError, as_number, as_whole, folded

_DESIGNATOR = r"[^\W\d]+\d+[^\W\d]?"
_RANGE = re.compile(r"([^\W\d]+)(\d{1,9})(?:[-\u2013~]|\.\.\.?)\1?(\d{1,9})")
_AROUND_DASH = re.compile(r"\s*([-\u2013~]|\.\.\.?)\s*")
_VOTE = re.compile(r"(\d{1,9}) ?(?:oo|/|-?of-?|-?out[ -]of-?) ?(\d{1,9})")
_SPARES = re.compile(r"\b(n|\d{1,9}) ?\+ ?(\d{1,9})")
_SINGLE = ("none", "no", "non", "single", "simplex", "series", "single_string")
_ACTIVE = ("active", "hot", "parallel", "active_parallel", "hot_parallel")
_WAITING = re.compile(r"(?:(cold|warm|hot)_?)?(?:stand_?by|spares?)|(cold|warm)")
_KILOGRAMS = {"": 1, "kg": 1, "g": 1e-3, "t": 1e3, "lb": 0.45359237, "lbs": 0.45359237}
_CURRENCY = re.compile(r"[$€£¥]|[A-Z]{3}\b")


def quantity_in(row: Row) -> int | None:
    if not row.has("count"):
        return None
    count = row.count("count")
    with located(row.place):
        return as_whole(count, "the quantity (count)", MAX_COUNT)


def designators_in(row: Row, name: str, count: int | None, used: Container[str]) -> list[str]:
    """The components that a cell such as "C1, C2, C5-C8" lists. Empty if it is one name."""
    if name in used or count == 1 or row.cell("type") == name:
        return []
    names: list[str] = []
    for piece in re.split(r"[\s,;]+", _AROUND_DASH.sub(r"\1", name).strip(",; ")):
        span = _RANGE.fullmatch(piece)
        if span and int(span[2]) < int(span[3]) and piece not in used:
            numbers = range(int(span[2]), int(span[3]) + 1)
            if len(names) + len(numbers) > MAX_COUNT:
                raise OverLimitError(
                    f"{row.place}: it lists over the limit of {MAX_COUNT:,} components"
                )
            names += [f"{span[1]}{number:0{len(span[2])}}" for number in numbers]
        else:
            names.append(piece)
    listed = all(re.fullmatch(_DESIGNATOR, item) or item in used for item in names)
    if len(names) < 2 or not listed or (count is None and not any(n in used for n in names)):
        return []
    if count not in (None, len(names)):
        raise row.error(
            f'the quantity is {count}, but "{name}" lists {len(names)}; make them agree'
        )
    return names


def vote_in(row: Row, count: int) -> dict[str, Any]:
    """What a row says of `needed`, `redundancy` and `dormant`, for a type of `count` components."""
    needed = _needed(row, count)
    if row.cell("redundancy") is None:
        return {} if needed is None else {"needed": needed}
    stated, text = _take_vote(row, row.name("redundancy").lower(), count)
    word = re.sub("redundan(t|cy)", "", folded(re.sub(r"[(),;]", " ", text))).strip("_")
    if word in _SINGLE and stated is None:
        stated = count
    if None not in (stated, needed) and stated != needed:
        raise row.error(
            f'{needed} needed of {count} contradicts the redundancy "{row.cell("redundancy")}"; '
            "correct one"
        )
    vote: dict[str, Any] = {"needed": needed or stated}
    waiting = _WAITING.fullmatch(word)
    if not (waiting or word in (*_ACTIVE, *_SINGLE) or (stated and not word)):
        if row.has("redundancy"):
            raise row.error(
                "redundancy must be hot, active, cold, warm, standby or none, not "
                f'"{row.cell("redundancy")}"'
            )
    elif count == 1 and not vote["needed"]:
        return {}
    elif waiting:
        vote |= {"redundancy": "standby"} | _dormancy(row, waiting[1] or waiting[2])
    return {key: value for key, value in vote.items() if value is not None}


def _needed(row: Row, count: int) -> int | None:
    if not row.has("needed"):
        return None
    if isinstance(cell := row.cell("needed"), str):
        needed, rest = _take_vote(row, cell.lower(), count)
        if rest in ("", "all"):
            return count if rest else needed
    needed = row.count("needed")
    with located(row.place):
        return as_whole(needed, "needed", MAX_COUNT)


def _take_vote(row: Row, text: str, count: int) -> tuple[int | None, str]:
    """The number needed by "2oo3", "2 of 3", "2+1" or "N+1", and the rest of the text."""
    if found := _VOTE.search(text):
        needed, total = int(found[1]), int(found[2])
    elif found := _SPARES.search(text):
        needed = count - int(found[2]) if found[1] == "n" else int(found[1])
        total = needed + int(found[2])
    else:
        return None, text
    if total != count or needed < 1:
        raise row.error(f'"{found[0]}" does not fit a quantity of {count}; correct one')
    return needed, text.replace(found[0], "").strip()


def _dormancy(row: Row, warmth: str | None) -> dict[str, float]:
    """A factor that the row states holds over the word: lists say "cold" of a unit that is off."""
    idle = row.cell("idle")
    worded = isinstance(idle, str) and idle[0].isalpha()
    if row.has("dormant") or not warmth:
        return {}
    if warmth == "hot":
        return {"dormant": 1}
    if row.has("idle") and not worded:
        return {}
    if warmth == "warm":
        raise row.error(
            "a warm spare ages as it waits, and the row does not say how fast; enter a dormant "
            "factor, such as 0.1"
        )
    return {"dormant": 0}


def amount_in(row: Row, column: str) -> tuple[float, str]:
    """A mass in kg, if it has a unit, or a cost and its currency. A ModelError if it is neither."""
    cell, mark = row.cell(column), ""
    if column == "cost" and isinstance(cell, str) and (found := _CURRENCY.match(cell)):
        mark = found[0]
        row = row.with_cell(column, cell.removeprefix(mark).strip())
    number, unit = row.quantity(column)
    with located(row.place):
        if column == "cost":
            return as_number(number, column), mark or unit
        if unit.lower() not in _KILOGRAMS:
            raise ModelError(f'mass: "{unit}" is not a unit of mass; write g, kg, t or lb')
        return as_number(number, column) * _KILOGRAMS[unit.lower()], ""
