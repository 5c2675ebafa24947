"""What ties units together in time: standbys, repair, renewal and causes that strike again.

None of it changes which states work, so cut sets and signatures never look here.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# What a subsystem may have beyond units that fail once, and each on its own.
GROUPS, RENEWAL, AGES, SEEN = "groups", "renewal", "ages", "seen"


class Habit(NamedTuple):
    """What decides how a unit can move between its states, whatever its exact rates."""

    rests: bool = False  # it ages more slowly while it waits
    cold: bool = False  # it does not age at all then
    starts: bool = False  # it can fail as it starts
    demands: bool = False  # it can fail as a phase starts
    timed: bool = False  # its hazard rate changes within a phase
    lifelong: bool = True  # one distribution holds in every phase
    repaired: bool = False
    timed_repair: bool = False
    still: frozenset[int] = frozenset()  # the stated phases in which time does it no harm
    renewed: frozenset[int] = frozenset()  # the phases at whose end it is as good as new
    inspected: frozenset[int] = frozenset()  # those at whose end it is only if it has failed
    broken: int = 0  # 1 + the mode in which it has failed before the mission
    seen: bool | None = None  # whether it is found working, at `Kinetics.seen_at`

    @property
    def restored(self) -> bool:
        return bool(self.repaired or self.renewed or self.inspected)


class Member(NamedTuple):
    """It is true while its node is. On line, it makes its units run, and its inner standbys act."""

    node: int
    units: frozenset[int]
    inner: tuple[int, ...] = ()  # positions in the duty's standbys, all later than its own


class Standby(NamedTuple):
    """The first k members that are true are on line. An outermost one always acts."""

    k: int
    members: tuple[Member, ...]
    outermost: bool


class Duty(NamedTuple):
    """What a phase asks of a group. Units that are in neither set are idle."""

    running: frozenset[int]
    waiting: frozenset[int]  # unless a standby puts them on line
    standbys: tuple[Standby, ...]
    holds: bool = False


HOLD = Duty(frozenset(), frozenset(), (), True)  # it takes no time, and nothing starts or stops


@dataclass(frozen=True, eq=False)
class Group:
    """Units whose histories depend on each other. A shock is a cause that fails units for real.

    A shock's own variable stays true, as what it has struck may be restored.
    """

    units: frozenset[int]
    duties: Sequence[Duty]  # by stated phase
    shocks: Mapping[int, frozenset[int]]


@dataclass(frozen=True, eq=False)
class Dynamics:
    habits: Sequence[Habit]  # by unit
    group_of: Mapping[int, Group]
    stated: Sequence[int]  # for each phase, the stated phase of which it is a pass

    def features(self, unit: int) -> set[str]:
        habit = self.habits[unit]
        seen = set() if habit.seen is None else {SEEN}
        if unit in self.group_of:
            return {GROUPS, *seen}
        return {AGES, *seen} if habit.inspected else {RENEWAL} if habit.renewed else set()
