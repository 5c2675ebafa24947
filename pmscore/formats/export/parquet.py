"""Results as Parquet, which needs pyarrow."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from pmscore.errors import ModelError
from pmscore.formats.export.text import as_text, is_missing
from pmscore.formats.io.files import replacing

try:
    import pyarrow
    import pyarrow.parquet
except ImportError:
    raise ModelError('Parquet needs the library "pyarrow"; install it, or write .csv') from None


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    columns = [_array(column) for _, column in frame.items()]
    table = pyarrow.table(columns, names=[str(name) for name in frame.columns])
    with replacing(path) as draft, draft.open("wb") as file:
        pyarrow.parquet.write_table(table, file)


def _array(column: pd.Series) -> pyarrow.Array:
    """What Parquet has no type for, such as an exact fraction, is text."""
    try:
        return pyarrow.array(column, from_pandas=True)
    except (pyarrow.ArrowException, OverflowError, TypeError):
        return pyarrow.array([None if is_missing(cell) else as_text(cell) for cell in column])
