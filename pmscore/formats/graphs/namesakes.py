"""What a mission means by a name that its graphs show, but that is no one component's own."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pmscore.errors import ModelError, listed, warn
from pmscore.formats.imported import Imported
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.network import Namesakes, Network
from pmscore.model.phase import Phase

_Part = TypeVar("_Part")


class GraphNames:
    """In a type or a common cause, such a name means all that bear it. A phase must say which."""

    def __init__(self, phases: Sequence[Phase]) -> None:
        self._turned = _turned_links(phases)
        self._meanings = _meanings([self.phase(phase) for phase in phases])

    def phase(self, phase: Phase) -> Phase:
        """With each link under the name that the earlier phases have for it."""
        if not isinstance(phase.structure, Network) or not (names := self._new(phase.structure)):
            return phase
        # Its graph's attributes go by the old names, and are in `imported` by now.
        return _changed(phase, structure=phase.structure.renamed(names), drawn=None)

    def imported(self, imported: Imported) -> Imported:
        network = imported.structure
        if not isinstance(network, Network) or not (names := self._new(network)):
            return imported
        types = tuple(
            _changed(
                kind,
                name=names.get(kind.name, kind.name),
                components=tuple(names.get(name, name) for name in kind.components),
            )
            for kind in imported.types
        )
        return replace(imported, structure=network.renamed(names), types=types)

    def types(self, types: list[ComponentType]) -> list[ComponentType]:
        """A component that some type singles out is left to that type."""
        if not self._meanings:
            return types
        singled = [
            set(self._meant(n for n in kind.components if len(self._meanings.get(n, ())) < 2))
            for kind in types
        ]
        spoken_for = set().union(*singled)
        widened = []
        for kind, own in zip(types, singled, strict=True):
            members = tuple(
                n for n in self._meant(kind.components) if n in own or n not in spoken_for
            )
            if members == kind.components:
                widened.append(kind)
            elif members:
                keys: dict[str, Any] = kind.given() | {"components": members}
                widened.append(ComponentType(kind.name, **keys))
        return widened

    def causes(self, causes: list[CommonCause]) -> list[CommonCause]:
        return [_changed(cause, components=self._meant(cause.components)) for cause in causes]

    def _meant(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(
            {member: None for name in names for member in self._meanings.get(name, [name])}
        )

    def _new(self, network: Network) -> dict[str, str]:
        return {
            old: new
            for old, new in self._turned.items()
            if new in network.namesakes and network.namesakes[new].components == (old,)
        }


def _namesakes(phase: Phase) -> Mapping[str, Namesakes]:
    return phase.structure.namesakes if isinstance(phase.structure, Network) else {}


def _changed(part: _Part, **fields: Any) -> _Part:
    """A copy of a part of the model. Names were checked as it was made, and so are not again."""
    changed = copy.copy(part)
    vars(changed).update(fields)
    return changed


def _turned_links(phases: Sequence[Phase]) -> dict[str, str]:
    """A link's name starts at the source, so "a-b" may be "b-a" in a phase with other ends."""
    first: dict[str, str] = {}
    turned = {}
    for phase in phases:
        for other, (bearers, _) in _namesakes(phase).items():
            if len(bearers) > 1:
                continue
            if first.get(bearers[0]) == other:
                turned[bearers[0]] = other
            else:
                first.setdefault(other, bearers[0])
    return turned


def _meanings(phases: Sequence[Phase]) -> Mapping[str, Mapping[str, None]]:
    meanings: dict[str, dict[str, None]] = {}
    firsts: dict[str, tuple[Phase, Namesakes]] = {}
    matched: dict[str, None] = {}
    for phase in phases:
        for name, group in _namesakes(phase).items():
            meanings.setdefault(name, {}).update(dict.fromkeys(group.components))
            first, before = firsts.setdefault(name, (phase, group))
            if not (group.by_id or before.by_id) or first.structure == phase.structure:
                continue
            if set(group.components) != set(before.components):
                raise ModelError(
                    f'"{name}" is {listed(before.components)} in phase "{first.name}" and '
                    f'{listed(group.components)} in phase "{phase.name}", so which is which is '
                    "not known; give the vertices names of their own"
                )
            matched[name] = None
    for phase in phases if meanings else ():
        for name in phase.components:
            if name in meanings:
                raise phase.error_at(
                    name,
                    f'"{name}" is ambiguous, as the graph of phase "{firsts[name][0].name}" has '
                    f"it as {listed(meanings[name])}; use the name of the one that is meant, or "
                    "give each a name of its own in every phase",
                )
    if matched:
        warn(
            f"the phases' graphs differ, and {listed(matched)} is matched between them by the ids "
            "of vertices that share a name; if the ids differ, give those vertices their own names"
        )
    return meanings
