"""Fault trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import os
import re
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from pmscore.errors import ModelError, located, warn
from pmscore.formats.imported import Imported, one_phase
from pmscore.formats.io.files import beside
from pmscore.formats.open_psa.definitions import Definition, Definitions
from pmscore.formats.open_psa.expressions import Laws
from pmscore.formats.open_psa.logic import Logic, only_top
from pmscore.formats.open_psa.unanalysed import check_unanalysed
from pmscore.model.model import Model
from pmscore.model.units import as_time
from pmscore.model.values import as_keyword, as_list, as_name, as_number, as_table

YEAR = 8760  # hours: the mission time that SCRAM takes too, if none is given

_Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def read_model(
    path: Path,
    top: str | None = None,
    house_events: Mapping[str, bool] | None = None,
    include: _Paths = (),
    deviates: str | None = None,
    mission_time: float | str | None = None,
) -> Model:
    name, tree = _read(path, top, house_events, include, deviates)
    duration: float = YEAR
    if mission_time is not None:
        duration = as_number(as_time(mission_time, "mission_time", "h"), "mission_time")
        if all(isinstance(event.chance, float) for event in tree.events.values()):
            warn(f"{path}: no event depends on the mission time, so it changes no probability")
    return one_phase(tree, name, duration, "h")


def read_structure(
    path: Path,
    top: str | None = None,
    house_events: Mapping[str, bool] | None = None,
    include: _Paths = (),
    deviates: str | None = None,
) -> Imported:
    return _read(path, top, house_events, include, deviates)[1]


def _read(
    path: Path, top: object, house_events: object, include: object, deviates: object
) -> tuple[str, Imported]:
    if deviates is not None:
        as_keyword(deviates, "deviates", ["mean"])
    one = isinstance(include, str | os.PathLike)
    others = [include] if one else as_list(include, "include", '["events.xml"]')
    definitions = Definitions([path, *(_included(path, name) for name in others)])
    gate = only_top(definitions) if top is None else definitions.named("gate", as_name(top, "top"))
    houses = _houses(definitions, house_events)
    logic, laws = Logic(definitions, houses), Laws(definitions, means=deviates is not None)
    formula, events = logic.formula(gate)
    tree = Imported(formula, events={event.name: laws.of(event) for event in events})
    check_unanalysed(definitions, gate, [*logic.switches, *events, *laws.parameters], houses)
    return gate.name, tree


def _included(path: Path, name: object) -> Path:
    """Beside the tree, or else as it stands, which is how a shell completes it."""
    near, given = beside(path.parent, name), beside(Path(), name)
    return given if given.exists() and not near.exists() else near


def _houses(definitions: Definitions, given: object) -> dict[Definition, bool]:
    """From a table, or from "a=true, b=false" as a cell or a command line has it."""
    if isinstance(given, list) and all(isinstance(item, str) for item in given):
        given = ",".join(given)
    if isinstance(given, str):
        pairs = [item.partition("=")[::2] for item in re.split("[,;\n]", given) if item.strip()]
    else:
        table = {} if given is None else as_table(given, "house_events", "{ maintenance = true }")
        pairs = list(table.items())
    houses: dict[Definition, bool] = {}
    with located("house_events"):
        for name, value in pairs:
            if (word := str(value).strip().lower()) not in ("true", "false", "1", "0"):
                raise ModelError(f'set "{name}" to true or false, not {reprlib.repr(value)}')
            state = word in ("true", "1")
            if houses.setdefault(definitions.named("house-event", name.strip()), state) != state:
                raise ModelError(f'"{name}" is set to both true and false; keep one')
    return houses
