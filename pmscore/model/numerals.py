"""Numbers that are written as text, in any country's style, with or without a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from pmscore.errors import ModelError

_NUMERAL = re.compile(
    r"([-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)([eE][-+]?[0-9]+)?\s*(.*)", re.DOTALL
)
_SIMPLE = re.compile(r"[0-9]+|0\.[0-9]+|[0-9]+(?:\.[0-9]+)?[eE][-+]?[0-9]+")  # in any country
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_STYLES = {
    ".": re.compile(r"[-+]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"[-+]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '][0-9]{3})+)(?:,[0-9]+)?"),
}
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")
_POWER = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def point_unless_ambiguous(numeral: str) -> str:
    if "," in numeral:
        raise ambiguous(numeral)
    return "."


def ambiguous(numeral: str) -> ModelError:
    whole = re.sub("[.,]", "", numeral)
    return ModelError(
        f'"{numeral}" is ambiguous, as its mark may be for decimals or for thousands; '
        f"write {whole} or {numeral.replace(',', '.')}0"
    )


def read_quantity(
    text: str, decimal_mark: Callable[[str], str] = point_unless_ambiguous
) -> tuple[float, str] | None:
    """A number and the unit after it, if any. `decimal_mark` settles the likes of 1,500.

    >>> read_quantity("1.234,5 h")
    (1234.5, 'h')
    """
    if _SIMPLE.fullmatch(text):
        return float(text), ""
    if not (found := _NUMERAL.fullmatch(_plain(text))):
        return None
    digits, exponent, unit = found.groups("")
    marks = _marks(digits, exponent)
    if not marks:
        return None
    mark = decimal_mark(digits) if not exponent and _EITHER.fullmatch(digits) else marks[0]
    whole, _, fraction = digits.partition(mark)
    return float(f"{re.sub('[^-0-9]', '', whole)}.{fraction}{exponent}"), unit


def evident_mark(text: str) -> str | None:
    """The decimal mark that a numeral shows its writer to use, if it leaves no doubt."""
    found = _NUMERAL.fullmatch(_plain(text))
    marks = _marks(found[1], found[2]) if found else ""
    return marks if len(marks) == 1 else None


def _marks(digits: str, exponent: str | None) -> str:
    if exponent and _EITHER.fullmatch(digits):
        return digits[-4]
    return "".join(mark for mark, style in _STYLES.items() if style.fullmatch(digits))


def _plain(text: str) -> str:
    if not text.isascii():
        # A superscript must not turn into one more digit.
        text = unicodedata.normalize("NFKC", _POWER.sub(r"^\g<0>", text)).translate(_SIGNS)
    return text.strip()
