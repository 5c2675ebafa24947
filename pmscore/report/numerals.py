"""Text for the page, in which no line can break inside a number."""

from __future__ import annotations

import re

from markupsafe import Markup, escape

from pmscore.report.lettering import visible

# Those that hold a place where a browser may break a line: a space, or an exponent's sign.
_BREAKABLE = re.compile(r"((?:1 - )?(?<![\w.])\d[\d.]*[eE][-+]\d+|[<>] [\d.]+%|10\^\d+)")
_LONG_WORD = re.compile(r"\S{36}")
_SHORT_LINE, _LISTING_LINE = 44, 90


def printable(value: object) -> object:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return "\n".join(map(visible, value.split("\n")))


def prose(text: str) -> Markup:
    return Markup("\n").join(map(_numbers_whole, _lines(text)))


def cell(text: str) -> Markup:
    """A column is never narrower than its longest word, unless that would not fit the page."""
    shown = Markup("\n").join(
        _whole(line) if len(line) <= _SHORT_LINE and _BREAKABLE.search(line) else prose(line)
        for line in _lines(text)
    )
    return (
        Markup('<span class="long">{}</span>').format(shown) if _LONG_WORD.search(text) else shown
    )


def listing(text: str) -> Markup:
    """Only a long line can wrap."""
    lines = (prose(line) if len(line) > _LISTING_LINE else escape(line) for line in _lines(text))
    return Markup("\n").join(lines)


def _lines(text: str) -> list[str]:
    return [visible(line) for line in text.split("\n")]


def _numbers_whole(line: str) -> Markup:
    pieces = _BREAKABLE.split(line)
    return Markup().join(_whole(piece) if i % 2 else piece for i, piece in enumerate(pieces))


def _whole(text: str) -> Markup:
    return Markup('<span class="whole">{}</span>').format(text)
