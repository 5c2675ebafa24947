"""Signature tables as R holds them: counts as doubles, and fractions as text."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pmscore.errors import ModelError, located
from pmscore.formats.r.objects import Saved, read_objects
from pmscore.formats.r.systems import pick
from pmscore.model.values import require_distinct

PROBABILITY = "Probability"
PHASED_CLASS = "phased_signature"
_NUMBER = r"\s*([0-9]{1,2000}(?:\.[0-9]{1,20})?(?:e[-+][0-9]{1,3})?)\s*"  # R writes 100000 as 1e+05
_FRACTION = re.compile(rf"{_NUMBER}(?:/{_NUMBER})?")


def read_signature(path: str | Path, object: str | int | None = None) -> pd.DataFrame:
    """A signature table that R saved. One made with frac = TRUE gives Fractions."""
    with located(path):
        _, saved = pick(read_objects(Path(path)), object, _is_table, "signature table")
        require_distinct(saved.attribute("names"), "column")
        columns = {name: column.values() for name, column in saved.named().items()}
        return signature_frame(columns, PHASED_CLASS in saved.attribute("class"))


def signature_frame(columns: Mapping[str, Sequence[Any]], phased: bool) -> pd.DataFrame:
    """A checked table, with whole counts and then the probabilities."""
    if PROBABILITY not in columns or len({len(values) for values in columns.values()}) > 1:
        raise ModelError(f'a signature table is a data frame with a column "{PROBABILITY}"')
    frame = pd.DataFrame(
        {name: _counts(name, values) for name, values in columns.items() if name != PROBABILITY}
    )
    frame[PROBABILITY] = [_share(row, cell) for row, cell in enumerate(columns[PROBABILITY], 1)]
    frame.attrs["phased"] = phased
    return frame


def is_phased(frame: pd.DataFrame) -> bool:
    """Whether a table's columns are anything but independent types. In doubt, they are."""
    if "phased" in frame.attrs:
        return bool(frame.attrs["phased"])
    names = [str(name) for name in frame.columns if name != PROBABILITY]
    phases = {name.rpartition(".")[0] for name in names}
    if len(phases) > 1 and "" not in phases:
        return True
    # With one phase, repairing a component always leads to another row.
    counts = frame.drop(columns=PROBABILITY).to_numpy(np.int64)
    most = counts.max(axis=0, initial=0)
    if len(counts) in (0, math.prod(int(n) + 1 for n in most)):
        return False
    rows = pd.MultiIndex.from_arrays(counts.T)
    return not all(
        pd.MultiIndex.from_arrays(np.minimum(counts + step, most).T).isin(rows).all()
        for step in np.eye(len(most), dtype=np.int64)
    )


def _is_table(saved: Saved) -> bool:
    return "data.frame" in saved.attribute("class") and PROBABILITY in saved.named()


def _counts(name: str, values: Sequence[Any]) -> np.ndarray:
    for row, cell in enumerate(values, 1):
        if not isinstance(cell, int | float) or not 0 <= cell < 2**53 or cell % 1:
            shown = "NA" if cell is None else repr(cell)
            raise ModelError(f'column "{name}", row {row}: {shown} is not a count of components')
    return np.array(values, np.int64)


def _share(row: int, cell: Any) -> float | Fraction:
    if isinstance(cell, str) and (found := _FRACTION.fullmatch(cell)) and float(found[2] or 1):
        cell = Fraction(found[1]) / Fraction(found[2] or 1)
    if isinstance(cell, int | float | Fraction) and 0 <= cell <= 1:
        return cell if isinstance(cell, Fraction) else float(cell)
    shown = "NA" if cell is None else cell
    raise ModelError(f'column "{PROBABILITY}", row {row}: {shown} is not a number from 0 to 1')
