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
_TEXTS = {"component", "components", "type", "name", "phase", "mode", "gate", "formula"}
_CHOICES = {"dist": tuple(FAMILIES), "idle": IDLE, "clock": ("phase", "age")}
_HELP = (
    ("components", "component, type", "A row for each component. Rows of one type share one law."),
    ("components", "dist", "exponential: rate or mean. weibull: shape, scale. gamma: shape, rate."),
    ("components", "", "lognormal: meanlog, sdlog. fixed: failure or reliability, in each phase."),
    ("components", "", "You may head columns MTBF, MTTF, lambda, FIT, eta or beta instead."),
    ("components", "idle", "In a phase that does not use it: paused (the default), running,"),
    ("components", "", "shielded (it ages but cannot fail), or a share of its speed, such as 0.1."),
    ("components", "beta_factor", "The share of the hazard that strikes the whole type at once."),
    (
        "phases",
        "name, duration",
        "A row for each phase, in order. 36, 36 h or 2 years; 0 is a demand.",
    ),
    ("phases", "works", "Fill in one of these five. a & (b | c), or atleast(2, a, b, c)."),
    ("phases", "fails", "A fault tree, in which a name means 'has failed': a | b & c"),
    ("phases", "diagram", "A block diagram from s to t: s -- a -- b:c -- t"),
    ("phases", "paths, cuts", "Sets of components: a, b; a, c"),
    ("mission", "time_unit", "The unit of every bare duration, mean, scale and rate."),
    ("laws", "phase", "Optional. A type's law in one phase, in place of one law for life;"),
    ("laws", "stress", "or how fast the type ages in that phase;"),
    ("laws", "mode", "or the law of one of its competing failure modes."),
    ("gates", "gate, formula", "Optional. A named part of a phase's works or fails."),
    ("common_causes", "components", "Optional. An event that fails all of these at once: a, b, c"),
)
_PIECE = 30_000
_TOKEN = re.compile(rf"{QUOTED}|{BARE}|&&|\|\||.", re.DOTALL)


def write_model(model: Model, path: Path) -> None:
    records = _records(model.to_dict())
    sheets = {
        name: Sheet(
            columns,
            [[record.get(key) for key in columns] for record in records[name]],
            {*_TEXTS, *STRUCTURE_KEYS},
            _CHOICES,
        )
        for name, columns in _COLUMNS.items()
    }
    with replacing(path) as draft:
        write_sheets(sheets | {"help": Sheet(("sheet", "column", "what to enter"), _HELP)}, draft)
        _check_same(model, Workbook(draft.read_bytes(), path))


def _records(content: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    records: dict[str, list[dict[str, Any]]] = {name: [] for name in _COLUMNS}
    for name, kind in content["types"].items():
        shared = kind | kind.get("lifetime", {}) | {"type": name}
        records["components"] += [shared | {"component": item} for item in kind["components"]]
        for key, column in (("per_phase", "phase"), ("modes", "mode"), ("stress", "phase")):
            for entry, value in kind.get(key, {}).items():
                cells = {"stress": value} if key == "stress" else value
                records["laws"].append({"type": name, column: entry, **cells})
    for phase in content["phases"]:
        (key,) = phase.keys() & STRUCTURE_KEYS
        text = phase[key] if isinstance(phase[key], str) else "; ".join(map(_listed, phase[key]))
        records["phases"] += _continued(phase, key, text)
        for gate, formula in phase.get("gates", {}).items():
            start = {"phase": phase["name"], "gate": gate}
            records["gates"] += _continued(start, "formula", str(formula))
    for cause in content.get("common_causes", ()):
        cells = cause | cause.get("lifetime", {}) | {"components": _listed(cause["components"])}
        records["common_causes"].append(cells)
    settings = ("name", "time_unit", "format")
    records["mission"] = [{"setting": key, "value": content.get(key)} for key in settings]
    return records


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
    for key, noun in (("types", "type"), ("phases", "phase"), ("common_causes", "common cause")):
        kept = {part.name: part for part in getattr(saved, key)}
        for part in getattr(model, key):
            if kept.get(part.name) != part:
                raise ModelError(f'a workbook cannot hold {noun} "{part.name}" as it is; {fix}')
    if saved != model:
        raise ModelError(f"a workbook cannot hold the mission's name or time_unit; {fix}")
