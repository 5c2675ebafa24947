"""A formula as what must work: series, parallel and voting groups, with no idle nesting."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from pmscore.model.formula import Formula


class Arrangement(NamedTuple):
    """Works while k members do. A member is an earlier group's index, or ~i for event i."""

    k: int
    members: tuple[int, ...]
    standby: bool = False  # the first k are on line
    folded: int = 0  # how many more members there are, where one stands for a run of them

    @property
    def size(self) -> int:
        return len(self.members) + self.folded

    @property
    def in_series(self) -> bool:
        return self.k == self.size


def success_tree(formula: Formula) -> tuple[dict[int, Arrangement], int]:
    """The groups that lead to the top, members first, and the top. Equal groups are one."""
    uses = Counter(item for gate in formula.gates for item in gate.inputs)
    groups: list[Arrangement] = []
    known: dict[Arrangement, int] = {}
    stands_for: dict[int, int] = {}
    for index, (k, inputs) in enumerate(formula.gates):
        # k failures of n end the group, so it needs all but k - 1.
        k = len(inputs) - k + 1 if formula.fails else k
        members = [stands_for.get(item, item) for item in inputs]
        standby = index in formula.standbys and k < len(inputs)
        if k in (1, len(inputs)) and not standby:
            series, flat = k != 1, list[int]()
            for item, member in zip(inputs, members, strict=True):
                inner = groups[member] if member >= 0 and uses[item] == 1 else None
                alike = (
                    inner and not inner.standby and (inner.in_series if series else inner.k == 1)
                )
                flat += inner.members if inner and alike else [member]
            members = list(dict.fromkeys(flat))
            k = len(members) if series else 1
        if len(members) == 1:
            stands_for[index] = members[0]
            continue
        key = Arrangement(k, tuple(members if standby else sorted(members)), standby)
        stands_for[index] = known.setdefault(key, len(groups))
        if stands_for[index] == len(groups):
            groups.append(Arrangement(k, tuple(members), standby))
    top = stands_for.get(formula.top, formula.top)
    needed = {top}
    for index in range(top, -1, -1):
        if index in needed:
            needed.update(groups[index].members)
    return {index: group for index, group in enumerate(groups) if index in needed}, top
