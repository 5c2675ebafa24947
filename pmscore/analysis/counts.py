"""Checks an argument that says how many."""

from __future__ import annotations

import numbers
from typing import Any

from pmscore.errors import ModelError


def as_count(value: Any, what: str, *, least: int = 1, most: int) -> int:
    """A whole number in a range. 1e6 will do."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value % 1 == 0):
        raise ModelError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def as_seed(value: object) -> int | None:
    return None if value is None else as_count(value, "seed", least=0, most=2**128)
