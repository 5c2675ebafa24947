"""A whole mission as one workbook, laid out to be edited."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, PmscoreError, PmscoreWarning
from pmscore.formats.io.files import replacing
from pmscore.formats.mission.workbook import model_in
from pmscore.formats.tables.law_cells import REPAIR, REPAIR_COLUMNS, SHIFT
from pmscore.formats.tables.sheet_writer import Sheet, write_sheets
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.components import IDLE
from pmscore.model.laws import FAMILIES
from pmscore.model.model import Model
from pmscore.model.notation import BARE, QUOTED, quote
from pmscore.model.phase import STRUCTURE_KEYS
from pmscore.model.trade import OWN_PARAMETERS

_LAW = ("dist", *OWN_PARAMETERS)
_COLUMNS = {
    "components": ("component", "type", *_LAW, "idle", "beta_factor", "clock"),
    "phases": ("name", "duration", *STRUCTURE_KEYS),
    "mission": ("setting", "value"),
    "laws": ("type", "phase", "mode", *_LAW, "stress"),
    "gates": ("phase", "gate", "formula"),
    "common_causes": ("name", "components", *_LAW),
}
# Format 2 has these too, and any of the rest that its mission uses.
_FORMAT_2 = {
    "components": ("component", "type", "count", "needed", "redundancy", "FIT"),
    "phases": ("name", "cycle", "repeat"),
}
_IF_USED = {
    "components": (
        *("FPMH", SHIFT, "dormant", "start_failure", "initial_age"),
        *(*REPAIR_COLUMNS, "repair_in", "mass", "cost"),
    ),
    "phases": ("terminals", "replace", "replace_failed", "go", "otherwise", "branch"),
    **dict.fromkeys(["laws", "common_causes"], ("FIT", "FPMH", SHIFT)),
}
_LISTS = ("terminals", "repair_in", "replace", "replace_failed")
_TEXTS = {"component", "components", "type", "name", "phase", "mode", "gate", "formula", "cycle"}
_TEXTS |= {"go", "otherwise", "branch"}
_CHOICES = {
    "dist": tuple(FAMILIES),
    "idle": IDLE,
    "clock": ("phase", "age"),
    "redundancy": ("active", "standby", "cold", "warm"),
}
_HELP = (
    ("components", "component, type", "A row for each component. A type has one distribution."),
    ("components", "dist", "exponential: rate or mean. weibull: shape, scale. gamma: shape, rate."),
    ("components", "", "lognormal: meanlog, sdlog. fixed: failure or reliability, in each phase."),
    ("components", "", "You may head columns MTBF, MTTF, lambda, FIT, eta or beta instead."),
    ("components", "idle", "In a phase that does not use it: paused (the default), running,"),
    ("components", "", "shielded (it ages but cannot fail), or a share of its speed, such as 0.1."),
    ("components", "beta_factor", "The share of the hazard that strikes the whole type at once."),
    (
        "components",
        "count, needed",
        "Optional. 4 and 3 beside RW: RW1 to RW4, and RW means 3 of them.",
    ),
    (
        "components",
        "redundancy",
        "Optional. active (or hot); or standby (cold, warm), with dormant.",
    ),
    ("components", "EF", "Optional. The rate's error factor: its 95th percentile over its median."),
    ("components", "", "Also optional: start_failure, initial_age, MTTR, repair_in, mass, cost."),
    (
        "phases",
        "name, duration",
        "A row for each phase, in order. 36, 36 h or 2 years; 0 is a demand.",
    ),
    ("phases", "works", "Fill in one of these five. a & (b | c), or atleast(2, a, b, c)."),
    ("phases", "fails", "A fault tree, in which a name means 'has failed': a | b & c"),
    ("phases", "diagram", "A block diagram from s to t: s -- a -- b:c -- t"),
    ("phases", "terminals", "Optional. In place of s and t, all that a diagram must join: a, b, c"),
    ("phases", "paths, cuts", "Sets of components: a, b; a, c"),
    ("phases", "repeat, cycle", "Optional. A row with no duration is a cycle; its phases name it."),
    ("phases", "replace", "Optional, as is replace_failed. What is new as the phase ends: a, b"),
    (
        "phases",
        "go, otherwise",
        "Optional. What must work as it starts, or else the branch to take.",
    ),
    (
        "phases",
        "branch",
        "The branch that a row is on. One with no phases is a row with only this.",
    ),
    ("mission", "time_unit", "The unit of every bare duration, mean, scale and rate."),
    ("laws", "phase", "Optional. A type's distribution in one phase, in place of one for life;"),
    ("laws", "stress", "or how fast the type ages in that phase;"),
    ("laws", "mode", "or the distribution of one of its competing failure modes."),
    ("gates", "gate, formula", "Optional. A named formula: one phase's, or with no phase for all."),
    ("common_causes", "components", "Optional. An event that fails all of these at once: a, b, c"),
)
_PIECE = 30_000
_TOKEN = re.compile(rf"{QUOTED}|{BARE}|&&|\|\||.", re.DOTALL)


def write_model(model: Model, path: Path) -> None:
    sheets = {}
    for name, records in _records(model.to_dict()).items():
        columns = _columns(name, records, model.format)
        rows = [[record.get(key) for key in columns] for record in records]
        sheets[name] = Sheet(columns, rows, {*_TEXTS, *_LISTS, *STRUCTURE_KEYS}, _CHOICES)
    with replacing(path) as draft:
        write_sheets(sheets | {"help": Sheet(("sheet", "column", "what to enter"), _HELP)}, draft)
        _check_same(model, Workbook(draft.read_bytes(), path))


def _columns(sheet: str, records: list[dict[str, Any]], version: int) -> list[str]:
    used = [key for key in _IF_USED.get(sheet, ()) if any(key in record for record in records)]
    first = _FORMAT_2.get(sheet, ()) if version > 1 else ()
    return list(dict.fromkeys([*first, *_COLUMNS[sheet], *used]))


def _records(content: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    records: dict[str, list[dict[str, Any]]] = {name: [] for name in _COLUMNS}
    for name, kind in content["types"].items():
        shared = _with_lists(kind) | _law(kind.get("lifetime", {})) | _repair(kind) | {"type": name}
        members = kind.get("components", [name])
        records["components"] += [shared | {"component": item} for item in members]
        for key, column in (("per_phase", "phase"), ("modes", "mode"), ("stress", "phase")):
            for entry, value in kind.get(key, {}).items():
                cells = {"stress": value} if key == "stress" else _law(value)
                records["laws"].append({"type": name, column: entry, **cells})
    for gate, formula in content.get("gates", {}).items():
        records["gates"] += _continued({"gate": gate}, "formula", str(formula))
    _add_steps(records, content["phases"], {})
    for branch in content.get("branches", ()):
        _add_steps(records, branch["phases"], {"branch": branch["name"]})
        records["phases"] += [] if branch["phases"] else [{"branch": branch["name"]}]
    for cause in content.get("common_causes", ()):
        cells = (
            cause | _law(cause.get("lifetime", {})) | {"components": _listed(cause["components"])}
        )
        records["common_causes"].append(cells)
    settings = ["name", "time_unit", "format", *content.keys() & {"requirement"}]
    records["mission"] = [{"setting": key, "value": content.get(key)} for key in settings]
    return records


def _add_steps(
    records: dict[str, list[dict[str, Any]]], steps: list[dict[str, Any]], within: dict[str, str]
) -> None:
    for step in steps:
        cells = _with_lists(step) | within
        if "phases" in step:
            records["phases"].append(cells)
            _add_steps(records, step["phases"], within | {"cycle": step["name"]})
            continue
        (key,) = step.keys() & STRUCTURE_KEYS
        if step[key] is True:
            records["phases"].append(cells)
            continue
        text = step[key] if isinstance(step[key], str) else "; ".join(map(_listed, step[key]))
        records["phases"] += _continued(cells, key, text)
        for gate, formula in step.get("gates", {}).items():
            start = {"phase": step["name"], "gate": gate}
            records["gates"] += _continued(start, "formula", str(formula))


def _with_lists(keys: dict[str, Any]) -> dict[str, Any]:
    return keys | {key: _listed(keys[key]) for key in _LISTS if key in keys}


def _law(table: dict[str, Any]) -> dict[str, Any]:
    return {SHIFT if key == "shift" else key: value for key, value in table.items()}


def _repair(kind: dict[str, Any]) -> dict[str, Any]:
    law = _law(kind.get("repair", {}))
    for unit in law.keys() & {"FIT", "FPMH"}:
        law["rate"] = f"{law.pop(unit)} {unit}"
    return {REPAIR + key: value for key, value in law.items()}


def _listed(names: list[str]) -> str:
    return ", ".join(map(quote, names))


def _continued(start: dict[str, Any], key: str, text: str) -> Iterator[dict[str, Any]]:
    """Text that is too long for a cell goes on in the rows below, after a punctuation mark."""
    first = 0
    for token in _TOKEN.finditer(text) if len(text) > _PIECE else ():
        if token.end() - first > _PIECE and token[0][0] in ",;&|:":
            yield start | {key: text[first : token.end()]}
            start, first = {}, token.end()
    yield start | {key: text[first:]}


def _check_same(model: Model, book: Workbook) -> None:
    """A spreadsheet gives some text a meaning of its own, so the draft is read back to be sure."""
    fix = "save the mission as .toml instead, or rename that part"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PmscoreWarning)
            saved = model_in(book)
    except PmscoreError as error:
        raise ModelError(f"a workbook cannot hold this mission ({error}); {fix}") from None
    for key, noun in (("types", "type"), ("schedule", "phase"), ("common_causes", "common cause")):
        kept = {part.name: part for part in getattr(saved, key)}
        for part in getattr(model, key):
            if kept.get(part.name) != part:
                raise ModelError(f'a workbook cannot hold {noun} "{part.name}" as it is; {fix}')
    if saved != model or saved.gates.keys() != model.gates.keys():
        raise ModelError(f"a workbook cannot hold the mission's settings or gates; {fix}")
