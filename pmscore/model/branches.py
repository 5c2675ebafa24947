"""What a mission flies instead, where a go condition is false."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pmscore.errors import ModelError, located, unknown
from pmscore.model.phase import Phase
from pmscore.model.schedule import MAX_DEPTH, Step, as_steps, length_of, phases_in
from pmscore.model.values import OverLimitError, as_name, require_distinct

SUCCESS, LOST = "success", "lost"  # the outcomes that are no branch


@dataclass(frozen=True, init=False, repr=False)
class Branch:
    """The phases that a mission flies in place of all its rest, once a go condition is false.

    Args:
        name: What a phase's `otherwise` calls it, and the outcome of flying it to its end.
        phases: Its phases and cycles, in order. They may have go conditions of their own. With
            none, the mission stops there, and is not lost.

    >>> Branch("turn back", [Phase("return", "4 h", "any(engine)")])
    Branch('turn back', [Phase('return', '4 h', works='any(engine)')])
    """

    name: str
    phases: tuple[Step, ...]

    def __init__(self, name: str | int, phases: Iterable[Step] = ()) -> None:
        name = as_name(name, "branch name")
        with located(f'branch "{name}"'):
            if name.lower() in (SUCCESS, LOST):
                raise ModelError("that is the name of another outcome; rename the branch")
            vars(self).update(name=name, phases=as_steps(phases))
            length_of(self.phases)

    def __repr__(self) -> str:
        return f"Branch({self.name!r}, {list(self.phases)!r})"

    def to_dict(self, taken: Collection[str] = (), units: bool = False) -> dict[str, Any]:
        """The branch's keys, as `Phase.to_dict` gives a phase's."""
        return {"name": self.name, "phases": [step.to_dict(taken, units) for step in self.phases]}


def _deciding(steps: Sequence[Step]) -> Iterator[tuple[Phase, str]]:
    return ((p, p.otherwise) for p in phases_in(steps) if p.check and p.otherwise)


def check_go_conditions(steps: Sequence[Step]) -> None:
    """One that came from another mission's passes would be taken for a phase."""
    phases = phases_in(steps)
    attached = {id(phase.check) for phase in phases}
    if loose := [phase for phase in phases if phase.is_check and id(phase) not in attached]:
        raise ModelError(
            f'"{loose[0].name}" is a go condition, not a phase; give the schedule and the '
            "branches of its mission, not its passes"
        )


def check_branches(schedule: Sequence[Step], branches: Sequence[Branch]) -> None:
    names = [branch.name for branch in branches]
    require_distinct(names, "branch")
    for steps in (schedule, *(branch.phases for branch in branches)):
        for phase, name in _deciding(steps):
            if name not in names:
                cause = f"{unknown('branch', name, names)}; add it under [[branches]]"
                raise ModelError(cause).at("otherwise").at(f'phase "{phase.name}"')
    if not branches:
        return
    leads = {branch.name: {name for _, name in _deciding(branch.phases)} for branch in branches}
    depth: dict[str, int] = {}
    try:
        for name in TopologicalSorter(leads).static_order():
            depth[name] = 1 + max((depth[inner] for inner in leads[name]), default=0)
    except CycleError as error:
        loop = error.args[1][::-1]
        path = " -> ".join(f'"{name}"' for name in loop)
        raise ModelError(
            f'branch "{loop[0]}" leads back to itself ({path}); a mission must come to an end, so '
            "give each further try a branch of its own"
        ) from None
    if max(depth.values(), default=0) > MAX_DEPTH:
        raise OverLimitError(f"branches lead to branches over the limit of {MAX_DEPTH} deep")


def unreached(schedule: Sequence[Step], branches: Sequence[Branch]) -> list[str]:
    """The branches that no go condition leads to."""
    left, lines = {branch.name: branch for branch in branches}, [schedule]
    for steps in lines:
        lines += [left.pop(name).phases for _, name in _deciding(steps) if name in left]
    return list(left)
