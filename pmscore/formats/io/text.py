"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pmscore.errors import ModelError
from pmscore.formats.io.files import read_bytes

# UTF-32 comes first, as its mark starts like UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
_FENCED = re.compile(r"(\s*)```\w*[ \t]*(\n.*\n)```\s*", re.DOTALL)
_STATED: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def encoded_as(encoding: object) -> Iterator[None]:
    """Take the user's word for the encoding of the files that are read inside."""
    if encoding is not None and not _codec(encoding):
        raise ModelError(
            f'encoding: "{encoding}" is not known; write one such as utf-8, cp1252 or shift_jis'
        )
    token = _STATED.set(_codec(encoding) or _STATED.get())
    try:
        yield
    finally:
        _STATED.reset(token)


def stated_encoding() -> str | None:
    return _STATED.get()


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path) -> str:
    """Text with "\\n" for every kind of line end, on the lines where the file has it."""
    text = _decoded(data, path).lstrip("\ufeff")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    if "\0" in text:
        text = re.sub(
            r"(?<!\0)\0++(?=[\n\t,;\"]|\Z)", "", text
        )  # the padding of a fixed-width export
        if "\0" in text:
            raise ModelError("this is not a text file; check that its extension is the right one")
    if not text or text.isspace():
        raise ModelError("the file is empty; check that it was saved")
    fenced = _FENCED.fullmatch(text)  # copied from a page, with its code fence
    return fenced[1] + fenced[2] if fenced else text


def _decoded(data: bytes, path: Path) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ModelError("this is a workbook or an archive, not text; give it its own extension")
    stated = stated_encoding()
    if stated and not _shows_its_own(data, path):
        try:
            return data.decode(stated)
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise ModelError(f"line {line} is not {stated} text; check the encoding") from None
    encoding = _marked(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise ModelError(
                f"the file is marked as {encoding.upper()}, but is not; save it again as UTF-8"
            ) from None
    from pmscore.formats.io.code_pages import guess

    return guess(data.removeprefix(codecs.BOM_UTF8), path)


def _shows_its_own(data: bytes, path: Path) -> bool:
    """By a mark, or by its format's rules. A stated encoding is then for the files beside it."""
    if data.startswith((codecs.BOM_UTF8, *_MARKS)):
        return True
    if data.lstrip()[:1] != b"<" and path.suffix.lower() not in (".toml", ".json"):
        return False
    return bool(_marked(data)) or data.decode("utf-8", "ignore").encode() == data


def _codec(name: object) -> str | None:
    """Python's name for an encoding of text."""
    try:
        "".encode(str(name))
    except (LookupError, ValueError):
        return None
    return codecs.lookup(str(name)).name


def _marked(data: bytes) -> str | None:
    """The encoding that the file itself shows, where that is not UTF-8."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > max(len(high) / 3, head.count(0) * 0.9):
            return encoding
    if declared := _DECLARED.match(head):
        if not (named := _codec(declared[1].decode())):
            raise ModelError("it declares an unknown encoding; save it as UTF-8")
        return None if named.startswith("utf") else named
    return None
