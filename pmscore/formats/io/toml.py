"""TOML, read by rtoml, which is over ten times as fast as the standard library."""

from __future__ import annotations

import re
import tomllib
from contextlib import suppress
from typing import Any

_HEADER = re.compile(r"\n[ \t]*\[+([^\n\]]*)")
_DEEP = re.compile(r"\n[ \t]*\[[^\n.]*\.[^\n.]*\.")
_PLAIN = re.compile(r"[A-Za-z0-9_.-]*")


def read_toml(text: str) -> dict[str, Any]:
    """Whatever rtoml refuses goes to tomllib, so the errors are always tomllib's."""
    if _keeps_its_order(text):
        with suppress(ImportError, ValueError):
            import rtoml

            return rtoml.loads(text)
    return tomllib.loads(text)


def _keeps_its_order(text: str) -> bool:
    """If [types.a.lifetime] comes before [types.a], rtoml moves "a"; and types' order matters."""
    headers = _HEADER.findall("\n" + text)
    implied: set[str] = set()
    for header in headers:
        if header in implied:
            return False
        while header.count(".") > 1:
            implied.add(header := header.rpartition(".")[0])
    # With quotes or spaces, one table has several spellings, and a "]" may hide its depth.
    return bool(_PLAIN.fullmatch("".join(headers))) or not _DEEP.search("\n" + text)
