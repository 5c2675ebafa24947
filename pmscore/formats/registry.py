"""Which module serves which extension. A module is imported only when its format is met."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pmscore.errors import ModelError, located

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.formats.imported import Imported
    from pmscore.model.model import Model

# The keys of a phase that say what to take from its `file`.
FILE_OPTIONS = ("object", "top", "house_events", "include", "deviates")

_MISSIONS = {".toml": "mission_file", ".json": "mission_file"}
_STRUCTURES = dict.fromkeys([".rds", ".rdata", ".rda"], "r_systems") | {
    ".xml": "open_psa",
    ".opsa": "open_psa",
}
# For each job, the module that has a function of that name, by extension.
_MODULES: Mapping[str, Mapping[str, str]] = {
    "read_model": _MISSIONS | _STRUCTURES,
    "write_model": _MISSIONS,
    "read_structure": _STRUCTURES,
    "write_frame": {".csv": "frames", ".json": "frames", ".rds": "r_frames"},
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


def read_structure(path: Path, options: Mapping[str, Any]) -> Imported:
    imported: Imported = _call("read_structure", path, options=options)
    return imported


def write_model(model: Model, path: Path) -> None:
    _call("write_model", path, model, options={})


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    _call("write_frame", path, frame, options={})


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
