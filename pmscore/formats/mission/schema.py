"""From the tables of a mission file, or Python objects in their place, to the model."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.formats import registry
from pmscore.formats.basic_events import Conventions
from pmscore.formats.imported import Imported, members_of, merged
from pmscore.formats.io.files import beside
from pmscore.model.components import TYPE_KEYS, CommonCause, ComponentType
from pmscore.model.graph import GRAPH_OPTIONS
from pmscore.model.model import FORMAT_VERSION, Model
from pmscore.model.phase import STRUCTURE_KEYS, Phase
from pmscore.model.trade import in_unit
from pmscore.model.units import as_time
from pmscore.model.values import as_keyword, as_list, as_name, as_record, as_table, folded

_KEYS = (
    "format",
    "name",
    "time_unit",
    "types",
    "components",
    "phases",
    "common_causes",
    "fault_trees",
)
_PHASE_KEYS = ("name", "duration", *STRUCTURE_KEYS, "gates", "file", *registry.FILE_OPTIONS)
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
    phases = [_phase(item, number, folder, unit, imports) for number, item in enumerate(listing, 1)]
    listing = as_list(given.get("common_causes", ()), "common_causes", "[[common_causes]] tables")
    causes = [_cause(item, number, unit) for number, item in enumerate(listing, 1)]
    imports += [_drawn(phase, unit) for phase in phases if phase._drawn]
    if "components" in given and "types" in given:
        raise ModelError("it has both components, which names a parts list, and types; keep one")
    types = given.get("components", given.get("types", ()))
    if "components" in given or isinstance(types, str | os.PathLike) or hasattr(types, "columns"):
        types = _parts(types, folder, unit, phases)
    own_idle = _stating_idle(types)
    types = _types(types, unit, imports)
    conventions = _conventions(given.get("fault_trees", {}), imports)
    types, causes = merged(types, causes, imports, phases, unit, conventions, own_idle)
    return Model(tuple(types), tuple(phases), tuple(causes), **labels)


def check_version(content: object) -> None:
    """This comes first, as a later format may have keys that look like mistakes here."""
    for key, version in content.items() if isinstance(content, Mapping) else ():
        if folded(str(key)) != "format" or version is None:
            continue
        if version not in (FORMAT_VERSION, "1") or version is True:
            raise ModelError(
                f"format is {version!r}, and this pmscore reads format {FORMAT_VERSION}; "
                "upgrade pmscore, or correct the number"
            )


def _drawn(phase: Phase, unit: str | None) -> Imported:
    from pmscore.formats.graphs.carried_types import carried_by

    assert phase._drawn
    with located(f'phase "{phase.name}"'):
        return carried_by(phase._drawn, unit)


def _parts(source: object, folder: Path, unit: str | None, phases: list[Phase]) -> object:
    from pmscore.formats.tables.parts import parts_tables, types_of

    if isinstance(source, Mapping | list | numbers.Number):
        raise ModelError(
            'components is the path of a parts list, such as "parts.csv"; to list components '
            "here, put them under [types.NAME]"
        )
    tables = parts_tables(
        beside(folder, source) if isinstance(source, str | os.PathLike) else source
    )
    used = {name for phase in phases for name in phase.components}
    return types_of(tables, unit, used, {phase.name for phase in phases})


def _conventions(value: object, imports: list[Imported]) -> Conventions:
    with located("fault_trees"):
        given = as_record(value, "it", _CONVENTIONS)
        if given and not any(imported.events for imported in imports):
            raise ModelError("no phase has a fault tree as its file; remove it")
        return Conventions(**{k: as_keyword(v, k, _CONVENTIONS[k]) for k, v in given.items()})


def _types(value: object, unit: str | None, imports: list[Imported]) -> list[ComponentType]:
    if isinstance(value, ComponentType):
        return [value]
    if not isinstance(value, Mapping):
        types = as_list(value, "types", "[ComponentType(...)], or a table by name")
        if not all(isinstance(kind, ComponentType) for kind in types):
            raise ModelError("types must be a table by name; write [types.NAME] for each type")
        return types
    types = []
    for name, item in as_table(value, "types", "[types.pump]").items():
        with located(f'type "{name}"'):
            keys = item.given() if isinstance(item, ComponentType) else item
            given = as_record(keys, "a type", TYPE_KEYS)
            if "components" not in given:
                given["components"] = members_of(name, imports)
                if not given["components"]:
                    raise ModelError('the key "components" is missing; add it')
            types.append(ComponentType(name, **_in_unit(given, unit)))
    return types


def _stating_idle(types: object) -> set[str]:
    tables = as_table(types, "types", "[types.pump]") if isinstance(types, Mapping) else {}
    return {
        name
        for name, keys in tables.items()
        if isinstance(keys, Mapping)
        and any(folded(str(key)) == "idle" and value is not None for key, value in keys.items())
    }


def _in_unit(given: dict[str, Any], unit: str | None) -> dict[str, Any]:
    for key in ("lifetime", "per_phase", "modes") if unit else ():
        if key in given:
            given[key] = in_unit(given[key], key, unit)
    return given


def _place(kind: str, item: object, number: int) -> str:
    """An entry of a list, by its name if it has a usable one."""
    for key, name in item.items() if isinstance(item, Mapping) else ():
        if str(key).strip().lower() == "name" and isinstance(name, str | int) and str(name).strip():
            return f'{kind} "{str(name).strip()}"'
    return f"{kind} number {number}"


def _phase(
    item: object, number: int, folder: Path, unit: str | None, imports: list[Imported]
) -> Phase:
    if isinstance(item, Phase):
        return item
    with located(_place("phase", item, number)):
        for key in item if isinstance(item, Mapping) else ():
            if folded(str(key)) in _OF_A_TYPE:
                raise ModelError(f"{key} is a key of a type; move it under [types.NAME]")
        given = as_record(item, "a phase", _PHASE_KEYS, ["name", "duration"])
        if isinstance(given["duration"], str):
            given["duration"] = as_time(given["duration"], "duration", unit)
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


def _cause(item: object, number: int, unit: str | None) -> CommonCause:
    if isinstance(item, CommonCause):
        return item
    with located(_place("common cause", item, number)):
        keys = ("name", "components", "lifetime")
        return CommonCause(**_in_unit(as_record(item, "a common cause", keys, keys[:2]), unit))
