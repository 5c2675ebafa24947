"""Users' names in Matplotlib: never read as mathematics, and in a font that has their letters."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager

_STAND_INS = ("Last Resort", "cm", "STIX")  # they claim letters that they draw as something else


def visible(text: str) -> str:
    """Text with its control characters spelt out, as neither XML nor a font can hold them."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _unprintable(c) else c for c in text)


def shortened(text: str, most: int = 32) -> str:
    """Cut in the middle, since similar names tend to differ at their ends."""
    text = visible(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most + most // 2 :]}"


def literal(*texts: str) -> dict[str, Any]:
    """The keywords that make Matplotlib show these texts as they are."""
    others = {found.name for c in set("".join(texts)) if (found := _other_font(c, _usual_font()))}
    family = [*mpl.rcParams["font.family"], *sorted(others)]
    return {"parse_math": False, "usetex": False, "fontfamily": family}


def without_font(texts: Iterable[str]) -> list[str]:
    """The characters that no installed font has."""
    usual = _usual_font()
    letters = {c for text in texts for c in text if unicodedata.category(c)[0] not in "CZ"}
    return sorted(c for c in letters if _advance(c, usual) is None and not _other_font(c, usual))


def width(text: str, size: float) -> float:
    """About how many points wide the longest line is."""
    usual = _usual_font()
    return size * max(sum(_ems(c, usual) for c in line) for line in text.split("\n"))


def _unprintable(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"


def _usual_font() -> str:
    return font_manager.findfont(font_manager.FontProperties())


@cache
def _ems(character: str, usual: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    return _advance(character, usual) or 1.1


@cache
def _advance(character: str, path: str) -> float | None:
    """A character's width in ems, or None if the font lacks it."""
    try:
        font = font_manager.get_font(path)
        if not font.get_char_index(ord(character)):
            return None
        font.set_size(100, 72)
        return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
    except (OSError, RuntimeError):  # a font that was removed, or that holds only bitmaps
        return None


@cache
def _other_font(character: str, usual: str) -> font_manager.FontEntry | None:
    """An installed font for a character that the usual one lacks."""
    if character.isascii() or _advance(character, usual) is not None:
        return None
    fonts = [
        font
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400) and not font.name.startswith(_STAND_INS)
    ]
    fonts.sort(key=lambda font: ("Sans" not in font.name, font.name))
    return next((font for font in fonts if _advance(character, font.fname) is not None), None)
