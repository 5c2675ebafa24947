"""Text in a Windows code page, which a file does not name, so it is told from the letters."""

# ruff: noqa: RUF001 - the letters that look like Latin ones are meant

from __future__ import annotations

import codecs
import locale
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

from pmscore.errors import ModelError, warn

_SAMPLE = 20_000
_FOREIGN = re.compile(r"[^\x00-\x7f]")
_WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f])+")
_SYMBOLS = dict.fromkeys(map(ord, "\xa0°µ±²€–—‘’“”„…§×·•«»®©™№"), " ")
_RARE = set("ðþýÐÞÝÿƒªºˆ")
_MIXED = "UTF-8 with stray Western letters"


def guess(data: bytes, path: Path) -> str:
    """The likeliest reading. It always warns, as the file may be in a page that is not tried."""
    readings = {_MIXED: _mixed(data)}
    for page in _PAGES:
        with suppress(UnicodeError):
            readings[page] = data.decode(page)
    if readings[_MIXED] == readings.get("cp1252"):
        del readings[_MIXED]
    faults = {page: _faults(text, _PAGES.get(page, _stray)) for page, text in readings.items()}
    own = codecs.lookup(locale.getencoding()).name
    best = min(faults, key=lambda page: (faults[page], page != own))
    text = readings[best]
    first = _FOREIGN.search(text)
    start = first.start() if first else 0
    line = text.count("\n", 0, start) + 1
    fix = "give its encoding (--encoding NAME, or encoding), or save it as UTF-8"
    if "\ufffd" in text or "\0" in text:
        raise ModelError(f"line {line} is not text in a known encoding; {fix}")
    words = _WORD.findall(text[max(start - 10, 0) : start + 20])
    shown = next((word for word in words if not word.isascii()), "")
    warn(
        f"{path}: the file does not say its encoding, and by a guess is read as {best}, so line "
        f'{line} has "{shown}"; if that is wrong, {fix}'
    )
    return text


def _mixed(data: bytes) -> str:
    def western(stray: re.Match[str]) -> str:
        return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")

    return re.sub("[\udc80-\udcff]", western, data.decode("utf-8", "surrogateescape"))


def _faults(text: str, judge: Callable[[str], int]) -> int:
    """How much of the text no writer of that code page's languages would have typed."""
    first = _FOREIGN.search(text)
    start = max(first.start() - 20, 0) if first else 0
    words = _WORD.findall(text[start : start + _SAMPLE].translate(_SYMBOLS))
    return sum(judge(word) for word in words if not word.isascii())


def _misshapen(word: str) -> int:
    """Symbols inside a word, and capitals after small letters."""
    capitals = sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    return capitals + sum(not letter.isalpha() for letter in word)


def _latin(word: str) -> int:
    accents = len(_FOREIGN.findall(word))
    crowded = accents > 1 and accents > 2 * (len(word) - accents)
    return _misshapen(word) + accents * crowded + len(_RARE.intersection(word))


def _stray(word: str) -> int:
    """A word of UTF-8 may be in any script, but in only one."""
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    return _latin(word) if "LATIN" in scripts and len(scripts) == 1 else 2 * len(scripts) - 1


def _alphabet(letters: str, word: str) -> int:
    return _misshapen(word) + len(re.findall(f"[^{letters}]", word.lower())) + (len(word) == 1)


def _greek(word: str) -> int:
    unstressed = len(word) > 4 and not word.isupper() and not re.search("[ά-ίό-ώ]", word.lower())
    return _alphabet("ά-ώ", word) + unstressed


def _cyrillic(word: str) -> int:
    misspelt = re.findall("[аеиоуыэюя][ъыь]|^[ъыь]|ъ[^еёюя]|[^аеёиоуыэюяії]й", word.lower())
    return _alphabet("а-яёєіїґ", word) + len(misspelt)


def _double_byte(page: str, common: bytes, word: str) -> int:
    """Characters outside the page's block of everyday ones, and lone ones in a Latin word."""
    codes = [letter.encode(page, "replace") for letter in _FOREIGN.findall(word)]
    rare = sum(not re.fullmatch(common, code, re.DOTALL) for code in codes)
    return 2 * rare + (len(codes) == 1)


# In order of preference, where several read equally well.
_PAGES: dict[str, Callable[[str], int]] = {
    "cp1252": _latin,
    "cp1250": _latin,
    "cp1254": lambda word: _latin(word) + (not re.search("[ığşİĞŞ]", word)),
    "cp1251": _cyrillic,
    "cp1253": _greek,
    "cp932": partial(_double_byte, "cp932", rb"[\x81-\x83\x88-\x98]."),
    "cp949": partial(_double_byte, "cp949", rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "gbk": partial(_double_byte, "gbk", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": partial(_double_byte, "cp950", rb"[\xa1\xa4-\xc6]."),
}
