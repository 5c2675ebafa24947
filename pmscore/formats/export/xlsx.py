"""Results as a spreadsheet."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from pmscore.formats.export.text import as_text, is_missing, rows_of
from pmscore.formats.io.files import replacing
from pmscore.formats.tables.sheet_writer import Sheet, check_size, write_sheets


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    check_size(*frame.shape)
    rows = [[_cell(cell) for cell in row] for row in rows_of(frame)]
    with replacing(path) as draft:
        write_sheets({"result": Sheet([str(name) for name in frame.columns], rows)}, draft)


def _cell(cell: object) -> object:
    if is_missing(cell):
        return None
    if isinstance(cell, float):
        return float(cell)
    return cell if isinstance(cell, int) else as_text(cell)
