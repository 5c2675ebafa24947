"""Signature tables between pandas and R, and the test data that goes with one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import pandas as pd
from pmsbridge.session import call, running
from pmsbridge.vectors import columns_from_r, columns_to_r, require_r_object

from pmscore.analysis.signature.signature import Signature
from pmscore.errors import ModelError, listed, located, unknown
from pmscore.formats.r.signatures import PROBABILITY, is_phased, signature_frame
from pmscore.model.values import as_list, as_number, as_table, require_distinct


def signature_from_r(table: Any) -> pd.DataFrame:
    """A signature table as a frame. One made with frac = TRUE gives Fractions.

    Args:
        table: An R data frame: a column of counts for each type, and then Probability.

    >>> from rpy2.robjects import r
    >>> signature_from_r(r("data.frame(pump = 0:2, Probability = c(0, 1, 1))"))["pump"].tolist()
    [0, 1, 2]
    """
    with running():
        require_r_object(table, "a signature table")
        parts = call("tableParts", table)
        if parts.typeof.name == "NILSXP":
            raise ModelError(f"expected a signature table, not an R {table.rclass[0]}")
        columns, phased = parts
        require_distinct(list(columns.names) if len(columns) else [], "column")
        return signature_frame(columns_from_r(columns), bool(phased[0]))


def signature_to_r(table: Signature | pd.DataFrame, phased: bool | None = None) -> Any:
    """A signature as an R data frame, with Fractions as the text that frac = TRUE gives.

    A one-phase table is laid out as ReliabilityTheory's own. Any other has the class
    phased_signature, on which that package's inference stops.

    Args:
        table: A signature, or its frame.
        phased: Whether it covers several phases. By default its rows and its names tell.

    >>> import pandas as pd
    >>> frame = pd.DataFrame({"pump": [0, 1, 2], "Probability": [0.0, 1.0, 1.0]})
    >>> list(signature_to_r(frame).names)
    ['pump', 'Probability']
    """
    frame = table.to_frame() if isinstance(table, Signature) else table
    if not isinstance(frame, pd.DataFrame):
        raise ModelError(f"expected a signature or its frame, not a {type(table).__name__}")
    require_distinct([str(name) for name in frame.columns], "column")
    checked = signature_frame({str(name): cells.tolist() for name, cells in frame.items()}, False)
    if phased is None and isinstance(table, Signature):
        groups = table.groups()
        phased = len(table.phases) > 1 or len(groups) < len(frame.columns) - 1
    elif phased is None:
        checked.attrs = dict(frame.attrs)
        phased = is_phased(checked)
    columns = {name: counts.astype(float) for name, counts in checked.items()}
    if all(isinstance(share, Fraction) for share in checked[PROBABILITY]):
        columns[PROBABILITY] = checked[PROBABILITY].map(str)
    with running():
        return call("tableOf", columns_to_r(columns), bool(phased))


def failure_times_to_r(times: Mapping[str, Iterable[float]], table: Any) -> Any:
    """The `test.data` for an R table, in its columns' order: the package reads it by position.

    Args:
        times: The failure times of each type, by its name.
        table: The signature that they go with, as an R data frame.

    >>> from rpy2.robjects import r
    >>> table = r("data.frame(a = c(0, 0, 1, 1), b = c(0, 1, 0, 1), Probability = c(0, 0, 0, 1))")
    >>> list(failure_times_to_r({"b": [9, 14], "a": [4]}, table).names)
    ['a', 'b']
    """
    types = list(signature_from_r(table).columns[:-1])
    given = as_table(times, "the failure times", '{"pump": [13.0, 5.9]}')
    for name in given.keys() - types:
        raise ModelError(unknown("type", name, types))
    if missing := [name for name in types if name not in given]:
        raise ModelError(f"there are no failure times for type {listed(missing)}; add them")
    columns = {}
    for name in types:
        with located(f'type "{name}"'):
            values = as_list(given[name], "its failure times", "[13.0, 5.9]")
            columns[name] = pd.Series([as_number(t, "a failure time") for t in values], dtype=float)
    with running() as robjects:
        return robjects.ListVector(columns_to_r(columns))
