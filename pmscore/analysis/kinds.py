"""The engine's kinds of unit: components, or causes, that always have the same chances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from pmscore.model.model import MetaType, Model

Kind: TypeAlias = MetaType  # or the part of one that is renewed and inspected together


def kinds_of(model: Model) -> list[Kind]:
    """Without replacement, they are the meta-types."""
    if not model.features.keys() & {"replace", "replace_failed"}:
        return list(model.meta_types)
    lists = _phases_by_list(model.replaced), _phases_by_list(model.replaced_if_failed)
    kinds = []
    for meta in model.meta_types:
        split: dict[tuple[tuple[bool, ...], ...], list[str]] = {}
        for name in meta.components:
            key = tuple(tuple(name in names for names in own) for own in lists)
            split.setdefault(key, []).append(name)
        for names in split.values():
            renewed, inspected = (
                {phase for listed, phases in own.items() if names[0] in listed for phase in phases}
                for own in lists
            )
            times = tuple(sorted(renewed)), tuple(sorted(inspected - renewed))
            kinds.append(
                Kind(meta.type, tuple(names), meta.phases, meta.strikes, meta.share, *times)
            )
    return kinds


def _phases_by_list(by_phase: Sequence[frozenset[str]]) -> dict[frozenset[str], list[int]]:
    found: dict[frozenset[str], list[int]] = {}
    for phase, names in enumerate(by_phase):
        if names:
            found.setdefault(names, []).append(phase)
    return found
