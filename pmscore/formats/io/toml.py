"""TOML, read by rtoml, which is over ten times as fast as the standard library."""

from __future__ import annotations

import re
import tomllib
from contextlib import suppress
from typing import Any

# If [types.a.lifetime] comes before [types.a], rtoml moves "a", and the order of types matters.
_DEEP_HEADER = re.compile(r"\n[ \t]*\[[^\n.]*\.[^\n.]*\.")


def read_toml(text: str) -> dict[str, Any]:
    """Whatever rtoml refuses goes to tomllib, so the errors are always tomllib's."""
    if not _DEEP_HEADER.search("\n" + text):
        with suppress(ImportError, ValueError):
            import rtoml

            return rtoml.loads(text)
    return tomllib.loads(text)
