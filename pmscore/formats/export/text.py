"""Results as CSV or JSON, at full precision."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from pmscore.formats.io.files import replacing

_ROWS_AT_ONCE = 50_000


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        (write_json if path.suffix.lower() == ".json" else write_csv)(frame, file)


def write_csv(frame: pd.DataFrame, file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_csv_cell, frame.columns))
    writer.writerows(map(_csv_cell, row) for row in rows_of(frame))


def write_json(frame: pd.DataFrame, file: TextIO) -> None:
    """Records, one a line. JSON has no infinity or fractions, so they are text: "inf", "1/9"."""
    file.write("[")
    for index, row in enumerate(rows_of(frame)):
        record = dict(zip(frame.columns, map(_json_cell, row), strict=True))
        text = json.dumps(record, ensure_ascii=False, default=_json_other)
        file.write(("," if index else "") + "\n" + text)
    file.write("\n]\n")


def as_text(cell: Any) -> str:
    """A cell that holds a list of names, or of tuples of them, as one piece of text."""
    if isinstance(cell, list):
        return ", ".join(map(as_text, cell))
    return f"({', '.join(map(str, cell))})" if isinstance(cell, tuple) else str(cell)


def rows_of(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[first : first + _ROWS_AT_ONCE]
        yield from zip(*(column.tolist() for _, column in part.items()), strict=True)


def is_missing(cell: object) -> bool:
    if isinstance(cell, float):
        return math.isnan(cell)
    return cell is None or cell is pd.NA or cell is pd.NaT


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str | list | tuple):
        # Before Python 3.13 a lone CR gets no quotes, and would start a new row.
        text = as_text(cell).replace("\r\n", "\n").replace("\r", "\n")
        # A spreadsheet would run these as formulas; the apostrophe is its own mark for text.
        return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\n")) else text
    return "" if is_missing(cell) else cell


def _json_cell(cell: object) -> object:
    if isinstance(cell, Fraction) or (isinstance(cell, float) and math.isinf(cell)):
        return str(cell)
    return None if is_missing(cell) else cell


def _json_other(cell: object) -> object:
    """Such as a date, in a column of labels."""
    return cell.item() if isinstance(cell, np.number | np.bool_) else str(cell)
