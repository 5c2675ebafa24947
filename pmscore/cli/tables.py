"""Frames as aligned text."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from pmscore import digits

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission


def table(frame: pd.DataFrame, formats: Mapping[str, Callable[[Any], str]] | None = None) -> str:
    """Columns are left-aligned, so that the digits of probabilities line up."""
    columns = []
    for name, column in frame.items():
        show = (formats or {}).get(str(name), _cell)
        cells = [printable(text) for text in (str(name), *map(show, column.tolist()))]
        widths = [_width(text) for text in cells]
        widest = max(widths)
        columns.append([text + " " * (widest - n) for text, n in zip(cells, widths, strict=True)])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def groups_table(mission: Mission, groups: pd.DataFrame) -> str:
    """Meta-types or a signature's groups, with runs of components and of passes folded."""
    from pmscore.display.names import Names, joined

    names = Names(mission)
    formats: dict[str, Callable[[Any], str]] = {
        "components": lambda own: joined(own, len(own)),
        "phases": lambda own: names.phases(own, len(own)),
    }
    return table(groups, formats)


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(repr(c)[1:-1] if unicodedata.category(c) == "Cc" else c for c in text)


def _cell(value: object) -> str:
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, float):
        return "" if value != value else digits.number(value)
    from pmscore.formats.export.text import as_text

    return "" if value is None else as_text(value)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    marks = sum(unicodedata.category(c) in ("Mn", "Me", "Cf") for c in text)
    return len(text) - marks + sum(unicodedata.east_asian_width(c) in "WF" for c in text)
