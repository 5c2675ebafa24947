"""A workbook's sheet of phases, with its repeats and cycles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from pmscore.errors import located
from pmscore.formats.registry import FILE_OPTIONS
from pmscore.formats.tables import doubts
from pmscore.formats.tables.headers import synonyms
from pmscore.formats.tables.name_lists import names_in, sets_in
from pmscore.formats.tables.reader import Row, Table, read_table
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.phase import STRUCTURE_KEYS
from pmscore.model.schedule import MAX_DEPTH, TOO_DEEP
from pmscore.model.units import measured
from pmscore.model.values import OverLimitError

_LISTS = ("replace", "replace_failed", "terminals", "include", "columns", "ignore")
_LAYOUT = ("name", "duration", "cycle", "cycle_repeat", "branch")
COLUMNS = (
    *_LAYOUT,
    *STRUCTURE_KEYS,
    "file",
    *FILE_OPTIONS,
    "repeat",
    *_LISTS[:2],
    "go",
    "otherwise",
)
ALIASES = synonyms(
    name="phase",
    duration="phase duration",
    works=(
        "success criterion, success criteria, success condition, success logic, success, needs, "
        "requires, required, required equipment, equipment needed, must work, works if"
    ),
    fails="failure criterion, failure criteria, failure condition, failure logic, fails if",
    diagram="block diagram, RBD",
    paths="path sets",
    cuts="cut sets",
    repeat=(
        "repeats, repetitions, cycles, times, occurrences, count, number of repeats, "
        "no of repeats, number of cycles, no of cycles, repeat count"
    ),
    cycle="in cycle, part of, within, loop, cycle name",
    cycle_repeat="cycle repeats, cycle count",
    go="go condition, go criterion, go criteria, go if",
    otherwise="else, if no go, no go",
    branch="in branch, on branch",
    replace="replaced, renew",
    replace_failed="replace if failed, replaced if failed",
)
FALLBACKS = synonyms(name="phase name, mission phase, step, stage, segment", duration="length")
_DOUBTS = (
    *(doubts.REPEATS, doubts.QUANTITY, doubts.REDUNDANCY, doubts.REPAIR, doubts.DUTY, doubts.UNIT),
    doubts.Doubt("a decision", r"go|otherwise|branch\w*|abort\w*"),
)


@dataclass
class _Step:
    """A phase or a cycle, with its keys as a mission file has them."""

    row: Row
    keys: dict[str, Any]
    inner: list[_Step] = field(default_factory=list)
    has_row: bool = True  # a cycle may be only a label in its phases' rows


def phases_table(book: Workbook) -> Table:
    return read_table(
        book,
        COLUMNS,
        COLUMNS[:2],
        aliases=ALIASES,
        fallbacks=FALLBACKS,
        doubts=_DOUBTS,
        sheet="phases",
    )


def schedule_in(
    table: Table, time_unit: str | None, is_name: Callable[[str], bool]
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """A mission file's `phases` and `branches`, and the phases in them by name.

    A component may be called "true".
    """
    lines = _steps(table)
    nested = {branch: _nested(steps) for branch, steps in lines.items()}
    phases = {}
    for step in chain.from_iterable(lines.values()):
        row, keys = step.row, step.keys
        for key in keys.keys() & {"paths", "cuts"}:
            keys[key] = sets_in(row, key, keys[key])
        if keys.get("works", "").lower() in ("true", "nothing") and not is_name(keys["works"]):
            keys["works"] = True
        if not step.inner or row.has("duration"):
            duration = row.quantity("duration")
            with located(row.place):
                keys["duration"] = measured(duration, "duration", time_unit)
            phases[keys["name"]] = keys
    listed = {branch: [_content(step) for step in steps] for branch, steps in nested.items()}
    schedule = listed.pop(None)
    branches = [{"name": branch, "phases": steps} for branch, steps in listed.items()]
    return {"phases": schedule, "branches": branches}, phases


def _steps(table: Table) -> dict[str | None, list[_Step]]:
    """By branch. One that has no phases is a row with only its name."""
    steps: list[_Step] = []
    lines: dict[str | None, list[_Step]] = {None: steps}
    for row in table:
        given = {key: _cell(row, key) for key in row.columns if key not in _LAYOUT and row.has(key)}
        goes_on = row.cell("name") is None and row.cell("duration") is None
        if goes_on and steps and given and given.keys() <= steps[-1].keys.keys() & STRUCTURE_KEYS:
            for key, text in given.items():
                steps[-1].keys[key] += f"\n{text}"
            continue
        steps = lines.setdefault(row.name("branch") if row.has("branch") else None, [])
        if given or not (goes_on and row.has("branch")):
            steps.append(_Step(row, {"name": row.name("name"), **given}))
    return lines


def _cell(row: Row, key: str) -> object:
    if key == "repeat":
        return row.count(key)
    return names_in(row, key) if key in _LISTS else row.name(key)


def _nested(steps: list[_Step]) -> list[_Step]:
    """A row joins the cycle that it names, which is the row above it or one that is still open."""
    top: list[_Step] = []
    path: list[_Step] = []
    names = {step.keys["name"] for step in steps}
    for step in steps:
        row = step.row
        cycle = row.name("cycle", names) if row.has("cycle") or row.cell("cycle") in names else None
        if row.has("cycle_repeat") and (cycle is None or not _is_label(cycle, path, names)):
            raise row.error("cycle_repeat is for a cycle that has no row of its own; use repeat")
        while path and path[-1].keys["name"] != cycle:
            path.pop()
        if cycle is not None and not path:
            if cycle in names:
                raise row.error(
                    f'the rows of cycle "{cycle}" must follow each other, below any row of its '
                    "own; move this row"
                )
            names.add(cycle)
            path.append(_Step(row, {"name": cycle}, has_row=False))
            top.append(path[0])
        (path[-1].inner if path else top).append(step)
        path.append(step)
    for step in top:
        if not step.has_row:
            _take_repeat(step)
    return top


def _is_label(cycle: str, path: list[_Step], names: set[str]) -> bool:
    return cycle not in names or (
        bool(path) and not path[0].has_row and path[0].keys["name"] == cycle
    )


def _take_repeat(cycle: _Step) -> None:
    """A cycle with no row has its repeat beside its first phase, or the same beside each."""
    rows = [step.row for step in cycle.inner]
    column = "cycle_repeat" if any(row.has("cycle_repeat") for row in rows) else "repeat"
    counts = [row.count(column) for row in rows if row.has(column)]
    name = cycle.keys["name"]
    if len(rows) == 1 and not cycle.inner[0].inner:
        raise cycle.row.error(f'cycle "{name}" has one phase; name it in the row of each')
    if len(set(counts)) != 1 or not rows[0].has(column) or len(counts) not in (1, len(rows)):
        raise cycle.row.error(
            f'its rows do not settle how often cycle "{name}" runs; above them, give it a row '
            "with that name, a repeat and no duration"
        )
    cycle.keys["repeat"] = counts[0]
    for step in cycle.inner if column == "repeat" else ():
        step.keys.pop("repeat", None)


def _content(step: _Step, depth: int = 0) -> dict[str, Any]:
    if depth > MAX_DEPTH:
        raise OverLimitError(f"{step.row.place}: {TOO_DEEP}")
    if step.inner:
        step.keys["phases"] = [_content(inner, depth + 1) for inner in step.inner]
    return step.keys
