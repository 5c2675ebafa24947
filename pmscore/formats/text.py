"""The one place where a file's bytes become text."""

from __future__ import annotations

from pathlib import Path

from pmscore.errors import ModelError
from pmscore.formats.files import read_bytes


def read_text(path: Path) -> str:
    data = read_bytes(path)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line} is not UTF-8 text; save the file as UTF-8") from None
