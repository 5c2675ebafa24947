"""A result as an R data frame, in an .rds file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pmscore.errors import ModelError
from pmscore.formats.io.files import replacing
from pmscore.formats.r.signatures import PHASED_CLASS, PROBABILITY, is_phased

_EXACT_IN_A_DOUBLE = 2**53


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    from rdata import write_rds

    with replacing(path) as draft:
        write_rds(draft, frame, constructor_dict={pd.DataFrame: _data_frame})


def _data_frame(frame: pd.DataFrame, converter: Any) -> Any:
    """In place of rdata's own, which takes no list columns and no class."""
    from rdata.conversion.to_r import build_r_object
    from rdata.missing import R_INT_NA
    from rdata.parser import RObjectType

    columns = [converter.convert_to_r_object(_column(column)) for _, column in frame.items()]
    phased = list(frame.columns[-1:]) == [PROBABILITY] and is_phased(frame)
    attributes = {
        "names": _texts(list(frame.columns)),
        "class": _texts([PHASED_CLASS, "data.frame"] if phased else ["data.frame"]),
        "row.names": np.array([R_INT_NA, -len(frame)] if len(frame) else [], np.int32),
    }
    return build_r_object(
        RObjectType.VEC,
        value=columns,
        is_object=True,
        attributes=converter.convert_to_r_attributes(attributes),
    )


def _column(column: pd.Series) -> Any:
    from rdata.missing import R_FLOAT_NA

    missing = column.isna().to_numpy(bool)
    kind = pd.api.types.infer_dtype(column[~missing].astype(object))
    if kind == "boolean":
        return np.ma.array(np.where(missing, True, column).astype(bool), mask=missing)
    # R's integers end at 2^31, so whole numbers are doubles, as in ReliabilityTheory's tables.
    whole = kind == "integer" and column[~missing].abs().max() <= _EXACT_IN_A_DOUBLE
    empty = kind == "empty" and column.dtype.kind in "iuf"
    if whole or empty or kind in ("floating", "mixed-integer-float"):
        numbers = np.full(len(column), R_FLOAT_NA)
        numbers[~missing] = column[~missing].to_numpy(float)
        return numbers
    cells = [None if gap else cell for gap, cell in zip(missing, column.tolist(), strict=True)]
    if any(isinstance(cell, list | tuple) for cell in cells):
        return [_nested(cell) for cell in cells]
    return _texts(cells)


def _nested(cell: object) -> Any:
    """Names become a character vector, and tuples of them a list of such vectors."""
    if not isinstance(cell, list | tuple):
        return _texts([cell])
    if any(isinstance(item, list | tuple) for item in cell):
        return [_nested(item) for item in cell]
    return _texts(list(cell))


def _texts(cells: list[Any]) -> np.ndarray:
    """Fractions, and whole numbers that a double would round, are exact as text."""
    texts = [None if cell is None else str(cell) for cell in cells]
    for text in texts:
        if text and "\0" in text:
            raise ModelError(f"R's text cannot hold the NUL character in {text!r}; rename it")
    return np.array(texts, object)
