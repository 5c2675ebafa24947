"""From the tables of a mission file, or Python objects in their place, to the model."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats import registry
from pmscore.formats.basic_events import Conventions
from pmscore.formats.graphs.namesakes import GraphNames
from pmscore.formats.imported import Imported, members_of, merged
from pmscore.formats.io.files import beside
from pmscore.model.branches import Branch
from pmscore.model.components import MAX_COUNTED, TYPE_KEYS, CommonCause, ComponentType
from pmscore.model.formula_parser import TOKEN
from pmscore.model.graph import GRAPH_OPTIONS
from pmscore.model.model import FORMAT_VERSION, Model
from pmscore.model.notation import Text, name_in
from pmscore.model.phase import STRUCTURE_KEYS, Phase
from pmscore.model.schedule import (
    MAX_DEPTH,
    TOO_DEEP,
    Cycle,
    Step,
    length_of,
    mapped,
    phases_in,
    steps_in,
    unrolled,
)
from pmscore.model.units import measured
from pmscore.model.values import (
    OverLimitError,
    as_keyword,
    as_list,
    as_name,
    as_record,
    as_table,
    folded,
)

_KEYS = (
    "format",
    "name",
    "time_unit",
    "types",
    "components",
    "phases",
    "common_causes",
    "fault_trees",
    "gates",
    "requirement",
    "branches",
)
_RECURRENCE = ("repeat", "replace", "replace_failed")
_CYCLE_KEYS = ("name", "phases", *_RECURRENCE)
_PHASE_KEYS = (
    "name",
    "duration",
    *STRUCTURE_KEYS,
    "gates",
    "file",
    *registry.FILE_OPTIONS,
    *_RECURRENCE,
    "go",
    "otherwise",
)
_ANY_STEP_KEYS = dict.fromkeys((*_PHASE_KEYS, "phases"))
_OF_A_TYPE = frozenset(TYPE_KEYS) - {"components"}
_CONVENTIONS = {"idle": ("paused", "running"), "constants": ("each", "once")}


def model_from_dict(content: object, folder: Path) -> Model:
    """Paths in the content are relative to `folder`."""
    check_version(content)
    given = as_record(content, "a mission", _KEYS)
    labels = {
        key: as_name(given[key], key) for key in ("name", "time_unit") if given.get(key, "") != ""
    }
    unit = labels.get("time_unit")
    imports: list[Imported] = []
    listing = as_list(given.get("phases", ()), "phases", "one [[phases]] table for each")
    schedule = [_step(item, n, folder, unit, imports) for n, item in enumerate(listing, 1)]
    length_of(schedule)
    listing = as_list(given.get("branches", ()), "branches", "one [[branches]] table for each")
    branches = [_branch(item, n, folder, unit, imports) for n, item in enumerate(listing, 1)]
    aside = [step for branch in branches for step in branch.phases]
    phases = phases_in([*schedule, *aside])
    listing = as_list(given.get("common_causes", ()), "common_causes", "[[common_causes]] tables")
    causes = [_cause(item, number) for number, item in enumerate(listing, 1)]
    imports += [_drawn(phase, unit) for phase in phases if phase.drawn]
    gates = as_table(given.get("gates", {}), "gates", '{ power = "a | b" }')
    if "components" in given and "types" in given:
        raise ModelError("it has both components, which names a parts list, and types; keep one")
    types = given.get("components", given.get("types", ()))
    if "components" in given or isinstance(types, str | os.PathLike) or hasattr(types, "columns"):
        types = _parts(types, folder, unit, [*schedule, *aside], gates)
    own_idle = _stating_idle(types) if imports else set()
    names = GraphNames(phases)
    types, causes = names.types(_types(types, imports)), names.causes(causes)
    schedule, imports = list(mapped(schedule, names.phase)), list(map(names.imported, imports))
    branches = [Branch(branch.name, mapped(branch.phases, names.phase)) for branch in branches]
    phases = phases_in([*schedule, *(step for branch in branches for step in branch.phases)])
    conventions = _conventions(given.get("fault_trees", {}), imports)
    if any(imported.events for imported in imports):  # whose laws depend on the whole duration
        if branches:
            raise ModelError(
                "a fault tree's file cannot serve a mission with branches, as its events are set "
                "out over one schedule; convert it to a mission file first"
            )
        phases = list(
            unrolled(mapped(schedule, lambda phase: phase.in_unit(unit) if unit else phase))
        )
    types, causes = merged(types, causes, imports, phases, unit, conventions, own_idle)
    parts = tuple(types), tuple(schedule), tuple(causes)
    model = Model(
        *parts, labels.get("name"), unit, gates, given.get("requirement"), tuple(branches)
    )
    if conventions.constants == "once":
        _check_once(model, imports)
    return model


def _check_once(model: Model, imports: list[Imported]) -> None:
    """A constant that strikes once is tied to the first phase that has the event's own name."""
    events = {name for imported in imports for name in imported.events}
    for phase in model.stated:
        unsure = len(model.passes(phase.name)) > 1 or phase.is_short
        if unsure and not events.isdisjoint(phase.components):
            raise ModelError(
                f'fault_trees: constants = "once" cannot follow the events into phase '
                f'"{phase.name}", which repeats or names types or shared gates; write that phase '
                "out, or give the events their own per_phase under [types]"
            )


def check_version(content: object) -> None:
    """This comes first, as a later format may have keys that look like mistakes here."""
    for key, version in content.items() if isinstance(content, Mapping) else ():
        if folded(str(key)) != "format" or version is None:
            continue
        if version not in (1, "1", FORMAT_VERSION, str(FORMAT_VERSION)) or version is True:
            raise ModelError(
                f"format is {version!r}, and this pmscore reads format 1 or {FORMAT_VERSION}; "
                "upgrade pmscore, or correct the number"
            )


def _drawn(phase: Phase, unit: str | None) -> Imported:
    from pmscore.formats.graphs.carried_types import carried_by

    assert phase.drawn
    with located(f'phase "{phase.name}"'):
        return carried_by(phase.drawn, unit)


def _parts(
    source: object, folder: Path, unit: str | None, schedule: list[Step], gates: Mapping[str, Any]
) -> object:
    from pmscore.formats.tables.part_types import types_of
    from pmscore.formats.tables.parts import parts_named

    used = {name for phase in phases_in(schedule) for name in phase.components}
    tokens = (token for text in gates.values() for token in Text("", str(text), TOKEN).tokens)
    used |= {name for token in tokens if (name := name_in(token))}
    names = {step.name for step in steps_in(schedule)}
    return types_of(parts_named(source, folder, used), unit, used, names)


def _conventions(value: object, imports: list[Imported]) -> Conventions:
    with located("fault_trees"):
        given = as_record(value, "it", _CONVENTIONS)
        if given and not any(imported.events for imported in imports):
            raise ModelError("no phase has a fault tree as its file; remove it")
        return Conventions(**{k: as_keyword(v, k, _CONVENTIONS[k]) for k, v in given.items()})


def _types(value: object, imports: list[Imported]) -> list[ComponentType]:
    if isinstance(value, ComponentType):
        return [value]
    if not isinstance(value, Mapping):
        types = as_list(value, "types", "[ComponentType(...)], or a table by name")
        if not all(isinstance(kind, ComponentType) for kind in types):
            raise ModelError("types must be a table by name; write [types.NAME] for each type")
        return types
    types, total = [], 0
    for name, item in as_table(value, "types", "[types.pump]").items():
        with located(f'type "{name}"'):
            keys = item.given() if isinstance(item, ComponentType) else item
            given = as_record(keys, "a type", TYPE_KEYS)
            if "components" not in given:
                given["components"] = members_of(name, imports) or None
            types.append(ComponentType(name, **given))
            total += types[-1].count if "count" in given else 0
            if total > MAX_COUNTED:
                raise OverLimitError(
                    f"with its count, the counts add up to over the limit of {MAX_COUNTED:,}"
                )
    return types


def _stating_idle(types: object) -> set[str]:
    tables = as_table(types, "types", "[types.pump]") if isinstance(types, Mapping) else {}
    return {
        name
        for name, keys in tables.items()
        if isinstance(keys, Mapping)
        and any(folded(str(key)) == "idle" and value is not None for key, value in keys.items())
    }


def _place(kind: str, item: object, number: int) -> str:
    """An entry of a list, by its name if it has a usable one."""
    for key, name in item.items() if isinstance(item, Mapping) else ():
        if str(key).strip().lower() == "name" and isinstance(name, str | int) and str(name).strip():
            return f'{kind} "{str(name).strip()}"'
    return f"{kind} number {number}"


def _step(
    item: object,
    number: int,
    folder: Path,
    unit: str | None,
    imports: list[Imported],
    depth: int = 1,
) -> Step:
    if isinstance(item, Phase | Cycle):
        return item
    stated = {k: v for k, v in item.items() if v is not None} if isinstance(item, Mapping) else {}
    keys = {folded(str(key)) for key in stated}
    if "phases" not in keys:
        return _phase(item, number, folder, unit, imports)
    with located(_place("cycle", item, number)):
        if depth > MAX_DEPTH:
            raise OverLimitError(TOO_DEEP)
        if own := [key for key in _PHASE_KEYS if key in keys and key not in _CYCLE_KEYS]:
            raise ModelError(f"it has both phases and {own[0]}; move {own[0]} to its phases")
        given = as_record(stated, "a cycle", _CYCLE_KEYS, ["name"])
        listing = as_list(given["phases"], "phases", '[{ name = "sun", duration = 1, ... }]')
        given["phases"] = [
            _step(inner, n, folder, unit, imports, depth + 1) for n, inner in enumerate(listing, 1)
        ]
        return Cycle(**given)


def _branch(
    item: object, number: int, folder: Path, unit: str | None, imports: list[Imported]
) -> Branch:
    if isinstance(item, Branch):
        return item
    with located(_place("branch", item, number)):
        given = as_record(item, "a branch", ("name", "phases"), ["name"])
        listing = as_list(given.get("phases", ()), "phases", '[{ name = "return", ... }], or []')
        steps = [_step(inner, n, folder, unit, imports) for n, inner in enumerate(listing, 1)]
        return Branch(given["name"], steps)


def _phase(
    item: object, number: int, folder: Path, unit: str | None, imports: list[Imported]
) -> Phase:
    with located(_place("phase", item, number)):
        for key in item if isinstance(item, Mapping) else ():
            if folded(str(key)) in _OF_A_TYPE:
                raise ModelError(f"{key} is a key of a type; move it under [types.NAME]")
        given = as_record(item, "a phase", _ANY_STEP_KEYS, ["name", "duration"])
        given["duration"] = measured(given["duration"], "duration", unit)
        options: dict[str, Any] = {k: given.pop(k) for k in registry.FILE_OPTIONS if k in given}
        if "file" in given:
            if others := [key for key in STRUCTURE_KEYS if key in given]:
                raise ModelError(f"it has both file and {others[0]}; keep one")
            imports.append(
                registry.read_structure(beside(folder, given.pop("file")), options, unit)
            )
            given["structure"] = imports[-1].structure
            return Phase(**given)
        for key in options.keys() - GRAPH_OPTIONS:
            raise ModelError(f"{key} goes with file; add the file, or remove it")
        return Phase(**given, **options)


def _cause(item: object, number: int) -> CommonCause:
    if isinstance(item, CommonCause):
        return item
    with located(_place("common cause", item, number)):
        keys = ("name", "components", "lifetime")
        return CommonCause(**as_record(item, "a common cause", keys, keys[:2]))
