"""The groups whose working members a signature counts: meta-types, or pools of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.errors import ModelError, listed, located, unknown
from pmscore.model.model import MetaType, Model
from pmscore.model.values import as_components, as_keyword, as_table, require_distinct


class Count(NamedTuple):
    """A group's count in one phase. It starts from some earlier counts, plus the newcomers."""

    phase: int
    earlier: tuple[int, ...]  # positions among the group's counts
    newcomers: int


@dataclass(frozen=True)
class Group:
    """Components of one type, each with its meta-type."""

    name: str
    members: Mapping[str, MetaType]

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(next(iter(self.members.values())).type.modes)

    def counts(self, last: int) -> list[Count]:
        """One for each phase up to `last` that uses the group."""
        sizes = Counter(meta.phases for meta in self.members.values())
        users: dict[int, list[tuple[int, ...]]] = {}
        for phases in sizes:
            for phase in phases:
                users.setdefault(phase, []).append(phases)
        latest: dict[tuple[int, ...], int] = {}
        counts: list[Count] = []
        for phase in sorted(phase for phase in users if phase <= last):
            earlier = sorted({latest[phases] for phases in users[phase] if phases in latest})
            newcomers = sum(sizes[phases] for phases in users[phase] if phases not in latest)
            latest |= dict.fromkeys(users[phase], len(counts))
            counts.append(Count(phase, tuple(earlier), newcomers))
        return counts

    def vectors(self, last: int) -> float:
        """How many vectors its counts can form, without listing them."""
        ways: dict[int, np.ndarray] = {}  # for each open count, by its value
        with np.errstate(all="ignore"):
            for position, count in enumerate(self.counts(last)):
                began = np.append(np.zeros(count.newcomers), 1)
                for earlier in count.earlier:
                    began = np.convolve(began, ways.pop(earlier))
                for _ in self.modes or [None]:
                    began = np.minimum(began[::-1].cumsum()[::-1], 1e100)
                ways[position] = began
            return float(np.prod([values.sum() for values in ways.values()]))


def groups_of(model: Model, groups: object) -> list[Group]:
    """From "meta", "pooled" or {group: [components]}."""
    if not isinstance(groups, str):
        return _named(model, as_table(groups, "groups", '{"pumps": ["p1", "p2"]}'))
    pooled = as_keyword(groups, "grouping", ("meta", "pooled")) == "pooled"
    by_type: dict[str, list[list[MetaType]]] = {}
    for meta in model.meta_types:
        pools = by_type.setdefault(meta.type.name, [])
        for pool in pools if pooled else ():
            # Pools that never meet could be one too, but that would save no row.
            if all(m.phases[-1] == meta.phases[-1] and _parting(m, meta) is None for m in pool):
                pool.append(meta)
                break
        else:
            pools.append([meta])
    found = []
    taken = set(by_type)
    for name, pools in by_type.items():
        joint = "_"
        while len(pools) > 1 and any(f"{name}{joint}{i + 1}" in taken for i in range(len(pools))):
            joint += "_"
        for i, pool in enumerate(pools, 1):
            members = {component: meta for meta in pool for component in meta.components}
            in_order = {c: members[c] for c in pool[0].type.components if c in members}
            found.append(Group(f"{name}{joint}{i}" if len(pools) > 1 else name, in_order))
            taken.add(found[-1].name)
    return found


def _parting(a: MetaType, b: MetaType) -> int | None:
    """The first phase that uses one and not the other, after both were used together."""
    together = set(a.phases) & set(b.phases)
    apart = set(a.phases) ^ set(b.phases)
    met = min(together, default=None)
    return None if met is None else min((phase for phase in apart if phase > met), default=None)


def _named(model: Model, table: Mapping[str, object]) -> list[Group]:
    meta_of = {name: meta for meta in model.meta_types for name in meta.components}
    groups = []
    for name, listing in table.items():
        with located(f'group "{name}"'):
            components = as_components(listing)
            for component in components:
                if component not in meta_of and component not in model.type_of:
                    raise ModelError(unknown("component", component, meta_of))
            members = {c: meta_of[c] for c in components if c in meta_of}
            _check_pool(model, members)
        if members:
            groups.append(Group(name, members))
    placed = [component for group in groups for component in group.members]
    with located("groups"):
        require_distinct(placed, "component")
        missing = meta_of.keys() - placed
        if left := [name for name in meta_of if name in missing and not meta_of[name].strikes]:
            raise ModelError(f"component {listed(left)} is in no group; add it to one")
        groups += [Group(name, {name: meta}) for name, meta in meta_of.items() if name in missing]
        require_distinct([group.name for group in groups], "group")
    return groups


def _check_pool(model: Model, members: Mapping[str, MetaType]) -> None:
    examples = list({id(meta): name for name, meta in reversed(list(members.items()))}.values())
    for i, a in enumerate(examples):
        for b in examples[:i]:
            if members[a].type is not members[b].type:
                raise ModelError(
                    f'"{a}" is of type "{members[a].type.name}" and "{b}" of type '
                    f'"{members[b].type.name}"; a group holds one type, so split it'
                )
            if (phase := _parting(members[a], members[b])) is not None:
                raise ModelError(
                    f'"{a}" and "{b}" cannot be pooled: they are used together, and later phase '
                    f'"{model.phases[phase].name}" uses only one; put them in separate groups'
                )


def groups_frame(model: Model, groups: Sequence[Group]) -> pd.DataFrame:
    def phase_names(metas: Iterable[MetaType]) -> list[str]:
        used = set().union(*{meta.phases for meta in metas})
        return [model.phases[phase].name for phase in sorted(used)]

    return pd.DataFrame(
        {
            "group": [group.name for group in groups],
            "type": [next(iter(group.members.values())).type.name for group in groups],
            "components": [list(group.members) for group in groups],
            "phases": [phase_names(group.members.values()) for group in groups],
        }
    )
