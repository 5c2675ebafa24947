"""Which module serves which extension. A module is imported only when its format is met."""

from __future__ import annotations

import importlib
import inspect
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pmscore.errors import ModelError, located
from pmscore.formats.tables.choices import TABLE_OPTIONS, reading

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.formats.imported import Imported
    from pmscore.model.model import Model


class Format(NamedTuple):
    """A module of this package, which has a function named for each of its jobs."""

    module: str
    extensions: str
    jobs: str
    options: str = ""  # its readers' arguments that a phase may give beside its `file`


_READS = "read_model read_structure"
_OF_A_GRAPH = "source target failing terminals"
# Where two serve an extension for one job, the first does it.
_FORMATS = (
    Format("mission.mission_file", ".toml .json", "read_model write_model"),
    Format("mission.workbook", ".xlsx .xlsm", "read_model"),
    Format("mission.workbook_writer", ".xlsx", "write_model"),
    Format("open_psa.reader", ".xml .opsa", _READS, "top house_events include deviates"),
    Format("graphs.reader", ".graphml .gml .csv .tsv .txt .xlsx", _READS, _OF_A_GRAPH),
    Format("r.systems", ".rds .rdata .rda", _READS, f"object {_OF_A_GRAPH}"),
    Format("export.text", ".csv .json", "write_frame"),
    Format("export.xlsx", ".xlsx", "write_frame"),
    Format("export.parquet", ".parquet", "write_frame"),
    Format("export.rds", ".rds", "write_frame"),
)
# The keys of a phase that say what to take from its `file`.
FILE_OPTIONS = (*{key: 0 for entry in _FORMATS for key in entry.options.split()}, *TABLE_OPTIONS)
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
    if "time_unit" in _arguments(_function("read_structure", path)):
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
    _function("write_frame", path)


def module_for(job: str, path: Path) -> str:
    modules = _modules_for(job)
    if path.suffix.lower() not in modules:
        fault = f'"{path.suffix}" is not known' if path.suffix else "is missing"
        raise ModelError(f"{path}: the extension {fault}; {_PURPOSES[job]} {', '.join(modules)}")
    return modules[path.suffix.lower()]


@cache
def _modules_for(job: str) -> dict[str, str]:
    modules: dict[str, str] = {}
    for entry in _FORMATS:
        for extension in entry.extensions.split() if job in entry.jobs.split() else ():
            modules.setdefault(extension, entry.module)
    return modules


def _function(job: str, path: Path) -> Any:
    return getattr(importlib.import_module(f"pmscore.formats.{module_for(job, path)}"), job)


def _arguments(function: Any) -> list[str]:
    return list(inspect.signature(function).parameters)[1:]


def _call(job: str, path: Path, *first: object, options: Mapping[str, Any]) -> Any:
    function = _function(job, path)
    own = {key: value for key, value in options.items() if key not in TABLE_OPTIONS}
    with located(path), reading(*map(options.get, TABLE_OPTIONS)):
        for key in own:
            if key not in _arguments(function):
                raise ModelError(f"{key} does not apply to a {path.suffix} file; remove it")
        return function(*first, path, **own)
