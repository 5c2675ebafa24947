"""Columns between pandas and R, with NA kept. These run inside `session.running`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pmscore.errors import ModelError

_INTEGER_NA = -(2**31)


def require_r_object(value: object, wanted: str) -> None:
    from rpy2.rinterface import Sexp

    if not isinstance(value, Sexp):
        raise ModelError(
            f"expected {wanted} from R, not a Python {type(value).__name__}; if rpy2's pandas or "
            "NumPy converter made this, fetch it under robjects.default_converter instead"
        )


def columns_from_r(columns: Any) -> dict[str, list[Any]]:
    """A named list of plain vectors, with None for NA."""
    names = list(columns.names) if len(columns) else []
    return {name: values_from_r(name, vector) for name, vector in zip(names, columns, strict=True)}


def frame_from_r(columns: Any) -> pd.DataFrame:
    frame = {}
    for (name, values), vector in zip(columns_from_r(columns).items(), columns, strict=True):
        gaps = None in values
        kinds = {"INTSXP": "Int64" if gaps else "int64", "LGLSXP": "boolean" if gaps else "bool"}
        kind = (kinds | {"REALSXP": "float64"}).get(vector.typeof.name, object)
        if "factor" in vector.rclass:
            kind = pd.CategoricalDtype(list(vector.do_slot("levels")), "ordered" in vector.rclass)
        frame[name] = pd.Series(values, dtype=kind)
    return pd.DataFrame(frame)


def columns_to_r(columns: Mapping[Any, Any] | pd.DataFrame) -> Any:
    from rpy2.rinterface import ListSexpVector

    pairs = [(str(name), pd.Series(values)) for name, values in columns.items()]
    result = ListSexpVector([_vector(name, column) for name, column in pairs])
    result.names = texts([name for name, _ in pairs])
    return result


def texts(values: list[Any]) -> Any:
    from rpy2.rinterface import NA_Character, StrSexpVector

    for value in values:
        if "\0" in str(value):
            raise ModelError(f"R's text cannot hold the NUL character in {value!r}; rename it")
    return StrSexpVector([NA_Character if value is None else str(value) for value in values])


def values_from_r(name: str, vector: Any) -> list[Any]:
    from rpy2 import rinterface

    kind = vector.typeof.name
    if kind == "STRSXP":
        return [None if value is rinterface.NA_Character else value for value in vector]
    if kind not in ("REALSXP", "INTSXP", "LGLSXP"):
        raise ModelError(f'"{name}" is not a vector of text, numbers or logicals; make it one')
    values = vector.memoryview().tolist() if len(vector) else []
    if kind == "REALSXP":
        return [None if value != value else value for value in values]
    levels = list(vector.do_slot("levels")) if "factor" in vector.rclass else None
    read = bool if kind == "LGLSXP" else int if levels is None else lambda code: levels[code - 1]
    return [None if value == _INTEGER_NA else read(value) for value in values]


def _vector(name: str, column: pd.Series) -> Any:
    from rpy2 import rinterface

    if isinstance(column.dtype, pd.CategoricalDtype):
        factor = rinterface.IntSexpVector([c + 1 or _INTEGER_NA for c in column.cat.codes.tolist()])
        factor.do_slot_assign("levels", texts(list(column.cat.categories)))
        # Set as a slot, the class would show but not dispatch, and R would see only the codes.
        factor.rclass = texts(["ordered"] * column.cat.ordered + ["factor"])
        return factor
    cells = [
        None if gap else cell for gap, cell in zip(column.isna(), column.tolist(), strict=True)
    ]
    given = [cell for cell in cells if cell is not None]
    kind = pd.api.types.infer_dtype(given)
    if kind == "empty":
        kind = {"b": "boolean", "i": "integer", "f": "floating"}.get(column.dtype.kind, "string")
    largest = max(map(abs, given), default=0) if kind == "integer" else 0
    if kind == "string":
        return texts(cells)
    if kind == "boolean":
        return rinterface.BoolSexpVector([rinterface.NA_Logical if c is None else c for c in cells])
    if kind == "integer" and largest < 2**31:
        return rinterface.IntSexpVector([_INTEGER_NA if c is None else c for c in cells])
    if kind in ("integer", "floating", "mixed-integer-float") and largest <= 2**53:
        return rinterface.FloatSexpVector([rinterface.NA_Real if c is None else c for c in cells])
    raise ModelError(f'R has no exact vector for the values in column "{name}"; make them text')
