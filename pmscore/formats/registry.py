"""Which module serves which extension. A module is imported only when its format is met."""

from __future__ import annotations

import importlib
import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pmscore.errors import ModelError, located

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.formats.imported import Imported
    from pmscore.model.model import Model

# The keys of a phase that say what to take from its `file`.
FILE_OPTIONS = (
    *("object", "top", "house_events", "include", "deviates"),
    *("source", "target", "failing"),
)

_MISSIONS = {".toml": "mission.mission_file", ".json": "mission.mission_file"}
_STRUCTURES = {
    **dict.fromkeys([".xml", ".opsa"], "open_psa.reader"),
    **dict.fromkeys([".graphml", ".gml", ".csv", ".tsv", ".txt"], "graphs.reader"),
    **dict.fromkeys([".rds", ".rdata", ".rda"], "r.systems"),
}
# For each job, the module that has a function of that name, by extension.
_MODULES: Mapping[str, Mapping[str, str]] = {
    "read_model": _MISSIONS
    | {".xlsx": "mission.workbook", ".xlsm": "mission.workbook"}
    | _STRUCTURES,
    "write_model": _MISSIONS | {".xlsx": "mission.workbook_writer"},
    "read_structure": _STRUCTURES | {".xlsx": "graphs.reader"},
    "write_frame": {
        ".csv": "export.text",
        ".json": "export.text",
        ".xlsx": "export.xlsx",
        ".parquet": "export.parquet",
        ".rds": "export.rds",
    },
}
_PURPOSES = {
    "read_model": "a mission is read from",
    "write_model": "a mission is saved as",
    "read_structure": "a phase's structure is read from",
    "write_frame": "a table is written as",
}


def read_model(path: Path, options: Mapping[str, Any]) -> Model:
    model: Model = _call("read_model", path, options=options)
    return model


def read_structure(
    path: Path, options: Mapping[str, Any], time_unit: str | None = None
) -> Imported:
    if module_for("read_structure", path) == "graphs.reader":  # whose laws may have units
        options = {**options, "time_unit": time_unit}
    imported: Imported = _call("read_structure", path, options=options)
    return imported


def write_model(model: Model, path: Path) -> None:
    _call("write_model", path, model, options={})


def write_frame(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a result as .csv, .json, .xlsx, .parquet or .rds. Its text stays text there."""
    if not hasattr(frame, "columns"):
        raise ModelError(f"a {type(frame).__name__} is no frame; give one, as summary() returns")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    _call("write_frame", Path(path), frame, options={})


def check_writer(path: Path) -> None:
    """Refuse a table's file now if its format is unknown, or its library is missing."""
    importlib.import_module(f"pmscore.formats.{module_for('write_frame', path)}")


def module_for(job: str, path: Path) -> str:
    modules = _MODULES[job]
    if path.suffix.lower() not in modules:
        fault = f'"{path.suffix}" is not known' if path.suffix else "is missing"
        raise ModelError(f"{path}: the extension {fault}; {_PURPOSES[job]} {', '.join(modules)}")
    return modules[path.suffix.lower()]


def _call(job: str, path: Path, *first: object, options: Mapping[str, Any]) -> Any:
    function = getattr(importlib.import_module(f"pmscore.formats.{module_for(job, path)}"), job)
    with located(path):
        for key in options:
            if key not in list(inspect.signature(function).parameters)[1:]:
                raise ModelError(f"{key} does not apply to a {path.suffix} file; remove it")
        return function(*first, path, **options)
