"""Life data that R saved: a Surv object, a data frame, or a list of times or Survs by type."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import pandas as pd

from pmscore.errors import ModelError, located
from pmscore.formats.r.objects import Saved, read_objects
from pmscore.model.values import require_distinct

R_FILES = (".rds", ".rdata", ".rda")
# Beside a Surv object, these are what it was made from.
_IN_SURV = ("time", "time1", "time2", "status", "event")


def read_life_frame(path: Path) -> pd.DataFrame:
    """As a table, with a Surv object's units between "lower" and "upper"."""
    objects = read_objects(path)
    if len(objects) != 1:
        raise ModelError(
            f"it holds {len(objects)} objects; in R, save the life data alone, as in "
            'saveRDS(data, "data.rds")'
        )
    [saved] = objects.values()
    if saved.kind != "VEC":
        return _frame(_times(saved))
    require_distinct(saved.attribute("names"), "the name")
    if "data.frame" in saved.attribute("class"):
        return _frame(_columns(saved.named()))
    if not saved.items() or len(saved.named()) < len(saved.items()):
        raise ModelError("a list of life data needs a named entry for each type")
    frames = []
    for name, item in saved.named().items():
        with located(f'type "{name}"'):
            times = _times(item)
        ends = {"lower": times["time"], "upper": times["time"]} if "time" in times else times
        frames.append(_frame(ends).assign(type=name))
    return pd.concat(frames, ignore_index=True)


def _frame(columns: dict[str, list[Any]]) -> pd.DataFrame:
    if len({len(cells) for cells in columns.values()}) > 1:
        raise ModelError("a column holds several columns; give each its own, or make it a Surv")
    frame = pd.DataFrame(columns, dtype=object)
    if (empty := frame.isna().all(axis=1)).any():
        raise ModelError(f"row {empty.argmax() + 1} is all NA; fill it in, or remove it")
    return frame


def _columns(items: dict[str, Saved]) -> dict[str, list[Any]]:
    survs = [name for name, item in items.items() if _is_surv(item)]
    if len(survs) > 1 or (survs and items.keys() & {"lower", "upper"}):
        raise ModelError(f'"{survs[0]}" is not its only set of times; keep one')
    passed = (*survs, *_IN_SURV) if survs else ()
    columns = {name: _cells(item) for name, item in items.items() if name not in passed}
    return columns | (_surv(items[survs[0]]) if survs else {})


def _times(saved: Saved) -> dict[str, list[Any]]:
    if _is_surv(saved):
        return _surv(saved)
    if saved.attribute("dim"):
        raise ModelError("a matrix does not say what its columns are; save a data frame or a Surv")
    return {"time": _cells(saved)}


def _cells(saved: Saved) -> list[Any]:
    classes, values = saved.attribute("class"), saved.values()
    if "difftime" in classes:
        return [None if x is None else f"{x!r} {saved.attribute('units')[0]}" for x in values]
    if {"Date", "POSIXct"} & set(classes):  # stored as a number, which is no age
        return ["a date"] * len(values)
    return values


def _is_surv(saved: Saved) -> bool:
    return "Surv" in saved.attribute("class")


def _surv(saved: Saved) -> dict[str, list[Any]]:
    kind = "".join(saved.attribute("type"))
    if kind not in ("right", "left", "interval"):
        what = "left-truncated" if kind.endswith("counting") else "multi-state"
        raise ModelError(
            f'a Surv object of type "{kind}" holds {what} data, which cannot be used; give one of '
            'type "right", "left" or "interval"'
        )
    values = saved.values()
    rows = len(values) // (3 if kind == "interval" else 2)
    columns: dict[str, list[Any]] = {"lower": [], "upper": []}
    for i in range(rows):
        time, end, status = values[i], values[rows + i], values[i - rows]
        code = 2 if (kind, status) == ("left", 0) else status
        ends = {0: (time, math.inf), 1: (time, time), 2: (0, time), 3: (time, end)}.get(code)
        if ends is None or None in ends or time < 0:
            raise ModelError(f"row {i + 1} is NA or negative; correct it, or remove it")
        columns["lower"].append(ends[0])
        columns["upper"].append(ends[1])
    return columns
