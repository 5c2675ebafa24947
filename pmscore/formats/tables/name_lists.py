"""Cells that hold lists of names."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

from pmscore.formats.tables.rows import Row
from pmscore.model.notation import QUOTED, name_in

_LIST_TOKEN = re.compile(rf"[^\S\n]*({QUOTED})|([^,;\n]+)|(,\s*|[;\n])")


def names_in(row: Row, column: str) -> list[str]:
    return [name for names in sets_in(row, column, row.name(column)) for name in names]


def sets_in(row: Row, column: str, text: str) -> list[Any]:
    """Lists of names, as "a, b; a, c", or a list a line, or as a mission file has them."""
    if text.startswith("[["):
        with suppress(ValueError, RecursionError):
            if all(isinstance(item, list) for item in json.loads(text)):
                return list(json.loads(text))
        raise row.error(f'{column} cannot be read; write it like "a, b; a, c"')
    sets: list[list[str]] = [[]]
    for quoted, bare, mark in _LIST_TOKEN.findall(text):
        if mark in (";", "\n"):
            sets.append([])
        elif name := name_in(quoted) if quoted else bare.strip():
            sets[-1].append(name)
    return [names for names in sets if names]
