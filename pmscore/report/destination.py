"""Refuses a wrong output before the work, not after it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pmscore.errors import ModelError


def check(path: Path, what: str, suffixes: Sequence[str]) -> None:
    """No input has one of these extensions, so none can be replaced."""
    if path.suffix.lower() not in suffixes:
        raise ModelError(
            f"{path}: {what} is written as {', '.join(suffixes)}; change the extension"
        )
    if not path.parent.is_dir():
        raise ModelError(f'{path}: there is no folder "{path.parent}"; create it first')
