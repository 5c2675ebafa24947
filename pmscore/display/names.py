"""Many names in few words."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pmscore.mission import Mission

_NUMBERED = re.compile(r"(.*\D)(0|[1-9]\d{0,8})", re.DOTALL)
_SHORTEST_RUN = 4


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def many(count: int) -> str:
    """A count that may have hundreds of digits."""
    if count < 10**15:
        return f"{count:,}"
    return f"over 10^{math.ceil(math.log10(count)) - 1}"


def joined(names: Iterable[str], most: int = 12) -> str:
    """Names with commas, cut short where there are many. A run of them reads "SA1 to SA40"."""
    pieces: list[tuple[str, int]] = []
    for run in _runs(names):
        if len(run) >= _SHORTEST_RUN:
            pieces.append((f"{run[0]} to {run[-1]}", len(run)))
        else:
            pieces += [(name, 1) for name in run]
    rest = sum(size for _, size in pieces[most:])
    return ", ".join(text for text, _ in pieces[:most]) + (f" and {rest:,} more" if rest else "")


def _runs(names: Iterable[str]) -> list[list[str]]:
    runs: list[list[str]] = []
    following = None
    for name in names:
        if name != following:
            runs.append([])
        runs[-1].append(name)
        found = _NUMBERED.fullmatch(name)
        following = f"{found[1]}{int(found[2]) + 1}" if found else None
    return runs


class Names:
    """Speaks of a mission's components by their types, and of its passes by their phases."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.type_of = {name: kind for kind in mission.types for name in kind.components}
        self.stated = {phase.name: phase.stated for phase in mission.phases}
        self._passes = Counter(self.stated.values())

    @cached_property
    def meta_type_of(self) -> dict[str, int]:
        metas = self._mission.meta_types()["components"]
        return {name: number for number, own in enumerate(metas) for name in own}

    def some(self, k: int, components: Sequence[str]) -> str:
        """Such as "3 of the 4 RW", or "1 of (a, b)" where they are not just one type's."""
        kind = self.type_of.get(components[0])
        if kind and len(components) == kind.count and set(components) == set(kind.components):
            return f"{k:,} of the {kind.count:,} {kind.name}"
        return f"{k:,} of ({joined(components, 40)})"

    def failures(self, failed: Iterable[tuple[int, Sequence[str]]]) -> str:
        """So many of each of some sets of like components."""
        each, choices = list[str](), list[str]()
        for k, components in failed:
            if k == len(components):
                each += components
            else:
                choices.append(f"any {self.some(k, components)}")
        parts = [joined(each, 40), *choices] if each else choices
        return " and ".join(parts) or "nothing: the phase always fails"

    def phases(self, passes: Iterable[str], most: int = 12) -> str:
        """A phase that is there in every pass is named once."""
        by_phase: dict[str, list[str]] = {}
        for name in passes:
            by_phase.setdefault(self.stated[name], []).append(name)
        shown = [
            name
            for phase, own in by_phase.items()
            for name in ([phase] if len(own) == self._passes[phase] else own)
        ]
        return joined(shown, most)
