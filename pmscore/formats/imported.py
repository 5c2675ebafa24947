"""What a phase takes from another program's file, and how that joins the mission's own types."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pmscore.errors import ModelError
from pmscore.formats.basic_events import BasicEvent, Conventions, Events
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.model import Model
from pmscore.model.phase import Phase, Structure


@dataclass(frozen=True)
class Imported:
    """A structure, with the types, causes or basic events that its file carries."""

    structure: Structure
    types: tuple[ComponentType, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    events: Mapping[str, BasicEvent] = field(default_factory=dict)


def one_phase(imported: Imported, name: str, duration: float, time_unit: str | None) -> Model:
    """A file loaded alone."""
    phases = (Phase(name, duration, structure=imported.structure),)
    types, causes = merged([], [], [imported], phases, time_unit, Conventions())
    return Model(tuple(types), phases, tuple(causes), time_unit=time_unit)


def members_of(name: str, imports: Sequence[Imported]) -> list[str]:
    """The components that the files put under a name: a type's, a group's, or an event itself."""
    found = [c for i in imports for kind in i.types if kind.name == name for c in kind.components]
    found += [c for i in imports for c, event in i.events.items() if name in (c, event.group)]
    return list(dict.fromkeys(found))


def merged(
    types: list[ComponentType],
    causes: list[CommonCause],
    imports: Sequence[Imported],
    phases: Sequence[Phase],
    time_unit: str | None,
    conventions: Conventions,
    own_idle: Collection[str] = (),
) -> tuple[list[ComponentType], list[CommonCause]]:
    """The mission's own types and causes, then those of the files for whatever is left.

    A file's component joins the mission's type of the same name, if there is one. A type of the
    mission's that has no law takes the one that the files give to all its components, and their
    `idle` too, unless it is among the `own_idle`.
    """
    if not imports:
        return types, causes
    carried = [kind for imported in imports for kind in imported.types]
    struck = [cause for imported in imports for cause in imported.common_causes]
    if trees := [imported.events for imported in imports if imported.events]:
        _check_defined(trees, {name for kind in (*types, *carried) for name in kind.components})
        taken = {part.name for parts in (types, causes, carried) for part in parts}
        more, groups = Events(trees, phases, types, own_idle).as_types(
            time_unit, conventions, taken
        )
        carried, struck = carried + more, struck + groups
    return _joined_types(types, carried, own_idle), _joined_causes(causes, struck)


def _check_defined(trees: list[Mapping[str, BasicEvent]], listed: set[str]) -> None:
    known = listed | {name for tree in trees for name, event in tree.items() if event.defined}
    for name, event in (pair for tree in trees for pair in tree.items()):
        if name not in known:
            raise ModelError(
                f'{event.place}: event "{name}" is not defined; if another file defines it, name '
                "that file with include, or else list it under a mission's [types]"
            )


def _joined_types(
    types: list[ComponentType], carried: list[ComponentType], own_idle: Collection[str]
) -> list[ComponentType]:
    if not types and _are_distinct(carried):
        return carried
    own = {name for kind in types for name in kind.components}
    stated = {kind.name: kind for kind in types}
    members = {kind.name: dict.fromkeys(kind.components) for kind in types}
    offered: dict[str, list[dict[str, Any]]] = {}
    for kind in carried:
        if left := [name for name in kind.components if name not in own]:
            members.setdefault(kind.name, {}).update(dict.fromkeys(left))
        for name in kind.components if kind.has_law else ():
            offered.setdefault(name, []).append(_laws(kind))
    joined = []
    for name, components in members.items():
        keys = _laws(stated[name]) if name in stated else {}
        if name in own_idle:
            keys["idle"] = stated[name].idle  # even "paused", which looks like saying nothing
        offers = [offer for component in components for offer in offered.get(component, ())]
        if offers and not (name in stated and stated[name].has_law):
            if offers.count(offers[0]) == len(offers) and all(c in offered for c in components):
                keys = offers[0] | keys
            elif name not in stated:
                raise ModelError(
                    f'the phases\' files give type "{name}" different distributions; '
                    f"settle it under [types.{name}]"
                )
        joined.append(ComponentType(name, list(components), **keys))
    return joined


def _are_distinct(carried: list[ComponentType]) -> bool:
    """Whether no two types share a name or a component, so that there is nothing to settle."""
    components = [name for kind in carried for name in kind.components]
    if len({kind.name for kind in carried}) < len(carried) or any(k.is_counted for k in carried):
        return False
    return len(set(components)) == len(components) and all(kind.has_law for kind in carried)


def _joined_causes(causes: list[CommonCause], struck: list[CommonCause]) -> list[CommonCause]:
    settled = {cause.name for cause in causes}
    found: dict[str, CommonCause] = {}
    for cause in struck:
        if cause.name not in settled and found.setdefault(cause.name, cause) != cause:
            raise ModelError(
                f'the phases\' files disagree on common cause "{cause.name}"; '
                "settle it under [[common_causes]]"
            )
    return [*causes, *found.values()]


def _laws(kind: ComponentType) -> dict[str, Any]:
    return {key: value for key, value in kind.given().items() if key != "components"}
