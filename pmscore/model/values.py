"""Checks on the plain values that a mission is made of: names, numbers, keywords and tables."""

from __future__ import annotations

import math
import numbers
import re
import reprlib
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

from pmscore.errors import LimitError, ModelError, unknown

# The plain types come first, as a test against an abstract class is slow.
_REAL, _MAPPING = (float, int, numbers.Real), (dict, Mapping)


class OverLimitError(ModelError, LimitError):
    """A count past its stated limit: as likely a slip of the hand as a mission too large."""


def as_name(value: object, what: str = "name") -> str:
    """A name as text. Whole numbers are names too, so 1, 1.0 and "1" are the same."""
    if isinstance(value, str):
        if name := value.strip():
            return name
        raise ModelError(f"a {what} is empty")
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0:
        return str(math.floor(value))
    raise ModelError(f"a {what} must be text or a whole number, not {reprlib.repr(value)}")


def as_names_of(values: Collection[Any], what: str) -> tuple[str, ...]:
    """`as_name` of each. Names are many, and nearly always text."""
    if {*map(type, values)} == {str} and all(names := tuple(map(str.strip, values))):
        return names
    return tuple([as_name(value, what) for value in values])


def as_list(value: object, what: str, example: str) -> list[Any]:
    if type(value) is list:
        return value.copy()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise ModelError(f"{what} must be a list, such as {example}, not {reprlib.repr(value)}")
    # A set has no order of its own, and the order of components names the groups.
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


def as_components(value: object) -> tuple[str, ...]:
    """A list of distinct component names that is not empty."""
    items = as_list(value, "components", '["a", "b"]')
    names = as_names_of(items, "component name")
    if not names:
        raise ModelError("components is empty; list at least one")
    require_distinct(names, "component")
    return names


def require_distinct(names: Collection[str], kind: str) -> None:
    if len(set(names)) < len(names):
        name, _ = Counter(names).most_common(1)[0]
        raise ModelError(f'{kind} "{name}" is given more than once; rename or remove one')


def as_number(
    value: object, what: str, *, least: float = 0, most: float = math.inf, above: bool = False
) -> float:
    """A finite number from `least` (or above it) to `most`."""
    if type(value) is float and (least < value < most or (value == least == 0 and not above)):
        return value
    if type(value) is int and least < value < most and abs(value) < 2**53:
        return float(value)
    if isinstance(value, bool) or not isinstance(value, _REAL):
        fix = ""
        if isinstance(value, str) and value[:1].isdigit():
            has_unit = value.rstrip()[-1].isalpha()
            fix = "; convert it to the mission's unit" if has_unit else "; write it without quotes"
        raise ModelError(f"{what} must be a number, not {reprlib.repr(value)}{fix}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ModelError(f"{what} must be a finite number, not {number}")
    if number < least or number > most or (above and number == least):
        wanted = f"above {least:g}" if above else f"{least:g} or more"
        if most < math.inf:
            wanted = f"{wanted} and at most {most:g}" if above else f"from {least:g} to {most:g}"
        raise ModelError(f"{what} must be {wanted}, not {value}")
    return number


def as_whole(value: object, what: str, limit: int) -> int:
    """A whole number from 1 to a stated limit."""
    if type(value) is int and 1 <= value <= limit:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 or value < 1:
        fix = "; write it without quotes" if isinstance(value, str) and value.isdigit() else ""
        raise ModelError(
            f"{what} must be a whole number, 1 or more, not {reprlib.repr(value)}{fix}"
        )
    if (whole := int(math.floor(value))) > limit:  # noqa: RUF046 - a Real's floor is no int
        raise OverLimitError(f"{what} is over the limit of {limit:,}; check it")
    return whole


def as_names(value: object, what: str) -> tuple[str, ...]:
    """A list of distinct names. One name needs no list, and None is the empty one."""
    if value is None:
        return ()
    items = [value] if isinstance(value, str) else as_list(value, what, '["a", "b"]')
    names = tuple(as_name(item, f"name in {what}") for item in items)
    require_distinct(names, f"in {what}, the name")
    return names


@lru_cache(maxsize=1024)
def folded(word: str) -> str:
    """A key or a keyword less its letter case, its width and its punctuation: "Time unit:"."""
    return re.sub(r"[\s_.:*-]+", "_", unicodedata.normalize("NFKC", word).casefold()).strip("_")


def look_alike(name: str) -> str:
    """The same for two names that differ only in how their accents are stored."""
    return unicodedata.normalize("NFC", name)


def as_keyword(value: object, what: str, choices: Collection[str]) -> str:
    """One of a few lower-case words, written in any letter case."""
    if isinstance(value, str):
        if value in choices:
            return value
        for word in (value.strip().lower(), folded(value)):
            if word in choices:
                return word
    raise ModelError(unknown(what, value, choices))


def as_table(value: object, what: str, example: str) -> dict[str, Any]:
    """A mapping whose keys are names that the user chose."""
    if not isinstance(value, _MAPPING):
        raise ModelError(f"{what} must be a table, such as {example}, not {reprlib.repr(value)}")
    names = as_names_of(value, f"name in {what}")
    require_distinct(names, f"in {what}, the name")
    return dict(zip(names, value.values(), strict=True))


def as_record(
    value: object, what: str, keys: Collection[str], required: Iterable[str] = ()
) -> dict[str, Any]:
    """A mapping with fixed keys, written in any letter case. A key set to None is absent."""
    if not isinstance(value, _MAPPING):
        raise ModelError(f"{what} must be a table of keys and values, not {reprlib.repr(value)}")
    record = {key: item for key, item in value.items() if item is not None and key in keys}
    if len(record) < len(value):
        words = [as_keyword(key, "key", keys) for key in value]
        require_distinct(words, "the key")
        record = {
            w: item for w, item in zip(words, value.values(), strict=True) if item is not None
        }
    for key in required:
        if key not in record:
            raise ModelError(f'the key "{key}" is missing; add it')
    return record


def plain(number: float) -> float:
    """A number as people write it in a file: 10, not 10.0."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else float(number)
