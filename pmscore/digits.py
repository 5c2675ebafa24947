"""Numbers as people read them."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

_SMALLEST_GAP = 1e-12  # below this, the nines would be too many to count


def allowed_loss(requirement: float) -> float:
    """1 - a requirement as it was written, so that nine nines keep their digits."""
    return float(1 - Fraction(repr(float(requirement))))


def number(value: float) -> str:
    """Five digits, or all those of a whole number."""
    return f"{value:.0f}" if value % 1 == 0 and abs(value) < 1e15 else f"{value:.5g}"


def time(value: float) -> str:
    return f"{value:.12g}"


def chance(value: float) -> str:
    """A small probability, such as a loss."""
    return f"{value:.3e}" if value else "0"


def reliability(value: float, unreliability: float | None = None) -> str:
    """Enough digits to show four of the unreliability's."""
    gap = 1 - value if unreliability is None else unreliability
    if gap <= 0 or value < 0.1:
        return number(value)
    if gap < _SMALLEST_GAP:
        return f"1 - {gap:.3e}"
    return f"{value:.{max(5, 3 - math.floor(math.log10(gap)))}f}"


def limits(low: float, high: float, form: str = "e") -> tuple[str, str]:
    """Rounded outwards, so that they still hold, with enough digits to show two of the gap's."""
    gap = high - low
    places = min(max(2 + math.ceil(math.log10(high / gap)), 4), 16) if gap else 16

    def shown(value: float, rounding: str) -> str:
        if value in (0, 1):
            return f"{value:.0f}"
        rounded = Context(places, rounding).plus(Decimal(value))
        if form == "f":
            return f"{rounded:f}"
        mantissa, exponent = f"{rounded:.{places - 1}e}".split("e")
        return f"{mantissa}e{int(exponent):+03d}"

    return shown(low, ROUND_FLOOR), shown(high, ROUND_CEILING)
