"""Times and rates with units, in the mission's own unit of time."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

from pmscore.errors import ModelError
from pmscore.model.numerals import read_quantity
from pmscore.model.values import as_number, plain

LONGEST_HEADING = 200
IMPLIED_UNIT = "h"  # of a mission that states none, as all its times and rates state theirs
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)

# A year is 8,760 hours, as in the reliability handbooks, and a month is a twelfth of that.
_SPELLINGS = {
    Fraction(1, 3_600_000): "ms, millisecond",
    Fraction(1, 3600): "s, sec, second",
    Fraction(1, 60): "min, minute",
    Fraction(1): "h, hr, hour, fh, flight hour, operating hour",
    Fraction(24): "d, day",
    Fraction(168): "wk, week",
    Fraction(730): "mo, month",
    Fraction(8760): "y, yr, year",
}
_HOURS = {word: hours for hours, words in _SPELLINGS.items() for word in words.split(", ")}
_RATE_NAMES = {"fit": "/1e9 h", "fits": "/1e9 h", "fpmh": "/1e6 h"}
_PER = re.compile(
    r"(?:1|f|failures?)? ?(?:/|per )\s*(?P<count>million|billion|10\^\d\d?|1e\+?\d\d?|10+)?\s*(.+)"
)
_INVERSE = re.compile(r"(?P<count>)(.+?)\^?-1")
_SCALED = re.compile(r"[x\xd7*]? ?(?:1e|10\^?)(-\d\d?) ?((?:/|per ).+|.+-1)")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_COUNTS = {"million": "1e6", "billion": "1e9"}


class Quantity(NamedTuple):
    number: float
    unit: str


class Measured(float):
    """A time or a rate in some mission's unit, which remembers how it was `given`."""

    __slots__ = ("given", "is_rate")
    given: Quantity
    is_rate: bool

    def __new__(cls, value: float, given: Quantity, is_rate: bool) -> Measured:
        self = super().__new__(cls, value)
        self.given, self.is_rate = given, is_rate
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Measured, (float(self), self.given, self.is_rate)


def measured(
    value: object, what: str, time_unit: str | None, *, rate: bool = False, unit: str = ""
) -> object:
    """Like `as_time` or `as_rate`, but it keeps the unit, and can wait for the mission's own.

    Until that is known it is in hours, or else in its own unit, such as cycles.
    """
    if not unit and type(value) in (int, float):
        return value
    given = _quantity(value)
    if given is None or not (unit := given.unit or unit):
        return value if given is None else given.number
    given = Quantity(given.number, unit)
    if time_unit is None:
        per = _rate_unit(unit) if rate else None
        own = per[1] if per else unit
        time_unit = IMPLIED_UNIT if hours_in(own) else own
    number = as_rate(given, what, time_unit) if rate else as_time(given, what, time_unit)
    assert isinstance(number, float)
    return Measured(number, given, rate)


def as_measure(value: object, what: str, *, above: bool = False) -> float:
    """`as_number` for what `measured` returns."""
    number = as_number(value, what, above=above)
    return value if isinstance(value, Measured) else number


def converted(value: float, what: str, time_unit: str | None) -> float:
    """A time or a rate in the mission's unit. A bare number is in it already."""
    if not isinstance(value, Measured):
        return value
    convert = as_rate if value.is_rate else as_time
    number = convert(value.given, what, time_unit)
    if number == value:
        return value
    return Measured(as_number(number, what, above=value > 0), value.given, value.is_rate)


def as_given(value: float) -> float | str:
    """A number as its author wrote it: with its unit, if it had one.

    >>> as_given(as_measure(measured("2 days", "duration", "h"), "duration"))
    '2 days'
    """
    if not isinstance(value, Measured):
        return plain(value)
    number, unit = value.given
    return f"{plain(float(number))} {unit}"


def hours_in(unit: str | None) -> Fraction | None:
    """The length of a unit of time, or None if it is not one."""
    word = (unit or "").strip().lower().rstrip(".")
    return _HOURS.get(word) or (_HOURS.get(word.removesuffix("s")) if len(word) > 2 else None)


def is_unit(text: str) -> bool:
    """Whether this is a known unit of time or of rate."""
    rate = _rate_unit(text)
    return text == "%" or hours_in(rate[1] if rate else text) is not None


def as_time(value: object, what: str, time_unit: str | None) -> object:
    """A time such as "36 h" as a number. What is no quantity is left for its owner to refuse.

    >>> as_time("2 years", "duration", "h")
    17520.0
    """
    given = _quantity(value)
    if given is None or not given.unit:
        return value if given is None else given.number
    return _scaled(given.number, _ratio(given.unit, time_unit, what))


def as_rate(value: object, what: str, time_unit: str | None, unit: str = "") -> object:
    """A rate such as "2 /year" or "50 FIT" as a number. `unit` is that of a bare number."""
    given = _quantity(value)
    if given is None or not (unit := given.unit or unit):
        return value if given is None else given.number
    if (rate := _rate_unit(unit)) is None:
        raise ModelError(f'{what}: "{unit}" is not a unit of rate; write "/h", "per year" or "FIT"')
    return _scaled(given.number, 1 / (rate[0] * _ratio(rate[1], time_unit, what)))


def as_ratio(value: object, what: str) -> object:
    """A number that has no unit, or a percentage."""
    given = None if type(value) in (int, float) else _quantity(value)
    if given is None:
        return value
    if given.unit not in ("", "%"):
        raise ModelError(f'{what} is a plain number, so "{given.unit}" does not apply; remove it')
    return _scaled(given.number, Fraction(1, 100)) if given.unit else given.number


def _quantity(value: object) -> Quantity | None:
    if isinstance(value, Quantity):
        return value
    if isinstance(value, Measured):
        return value.given
    if isinstance(value, str):
        found = read_quantity(value)
        return Quantity(*found) if found else None
    # A whole number too large for a float is left for the check of its range.
    if isinstance(value, float) or (type(value) is int and abs(value) < 1e300):
        return Quantity(value, "")
    return None


def _rate_unit(unit: str) -> tuple[Fraction, str] | None:
    """So many of which unit of time a rate is per."""
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", unit.strip().lower()).translate(_SUPERSCRIPTS)
    text, scale = _RATE_NAMES.get(text, text), Fraction(1)
    if scaled := _SCALED.fullmatch(text):  # as in "1e-6/h"
        text, scale = scaled[2], Fraction(f"1e{scaled[1]}")
    if not (found := _PER.fullmatch(text) or _INVERSE.fullmatch(text)):
        return None
    count = (found["count"] or "1").replace("10^", "1e")
    return Fraction(_COUNTS.get(count, count)) / scale, found[2]


def _ratio(unit: str, time_unit: str | None, what: str) -> Fraction:
    given, own = hours_in(unit), hours_in(time_unit)
    if given and own:
        return given / own
    singulars = {word.lower().removesuffix("s") for word in (unit, time_unit or "")}
    if not given and not own and len(singulars) == 1 and time_unit:  # such as cycles
        return Fraction(1)
    if not given:
        raise ModelError(
            f'{what}: "{unit}" is not a unit of time; write one number, then s, min, h, days, '
            "weeks, months or years"
        )
    if time_unit:
        raise ModelError(
            f'{what} is given in terms of "{unit}", which cannot be converted to the time_unit '
            f'"{time_unit}"; give it in that unit'
        )
    raise ModelError(
        f'{what} is given in terms of "{unit}", but the mission does not say what its own unit '
        f'is; set time_unit = "{unit}" or the like (in a workbook, on the sheet "mission"), '
        "or give every time and rate its unit"
    )


def _scaled(number: float, factor: Fraction) -> float:
    """From the decimal that was written, so that 0.1 days is 2.4 hours to the last digit."""
    try:
        return float(Fraction(str(number)) * factor)
    except (OverflowError, ValueError):
        return number * math.inf


def split_heading(cell: str) -> tuple[str, str]:
    """A heading such as "MTBF (h)" or "time_hours", as its name and its unit."""
    if len(cell) > LONGEST_HEADING:
        return cell, ""
    if found := _BRACKETED.fullmatch(cell):
        return found[1], found[2].strip().removeprefix("in ")
    for gap in re.finditer(r"[\s_,.]+(?:in )?|(?=/)", cell):
        if is_unit(unit := cell[gap.end() :].replace("_", " ")):
            return cell[: gap.start()], unit
    return cell, ""
