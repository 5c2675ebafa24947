"""Binds units into groups: by standbys, by clauses with a repaired unit, and by shocks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from pmscore.analysis.dynamics.standbys import PhaseStandbys, standbys_in
from pmscore.analysis.lowering import Lowering
from pmscore.engine.structure.dynamics import HOLD, Duty, Dynamics, Group, Habit, Member, Standby
from pmscore.model.formula import Formula
from pmscore.model.model import Model


def dynamics_of(model: Model, lowering: Lowering, by_kind: Sequence[Habit]) -> Dynamics:
    circuit = lowering.circuit
    habits = [by_kind[kind] for kind in circuit.kinds]
    standbys = [
        standbys_in(phase.structure, lowering, habits)
        if isinstance(phase.structure, Formula) and phase.structure.waiting
        else PhaseStandbys([], [], frozenset())
        for phase in model.stated
    ]
    bonds = _Bonds()
    for units in {units for own in standbys for units in own.units}:
        bonds.join(units)
    if repaired := {unit for unit, habit in enumerate(habits) if habit.repaired}:
        nodes = {node for root in set(lowering.roots) for node in circuit.conjuncts(root)}
        for units in [*map(circuit.support, nodes), *(frozenset({unit}) for unit in repaired)]:
            if not repaired.isdisjoint(units):
                bonds.join(units)
    causes = {
        lowering.unit[kind.components[0]]: frozenset(
            lowering.unit[name] for name in kind.strikes if name in lowering.unit
        )
        for kind in lowering.kinds
        if kind.strikes
    }
    shocks = _shocks(causes, habits, bonds)
    for cause, struck in causes.items():
        if cause not in shocks:  # it recurs, so it is as new whenever all that it strikes are
            habits[cause] = habits[cause]._replace(renewed=habits[min(struck)].renewed)
    named = [frozenset(lowering.unit[name] for name in phase.components) for phase in model.stated]
    group_of: dict[int, Group] = {}
    duties = [_duties(own, bonds) for own in standbys]
    for members in {id(members): members for members in bonds.of.values()}.values():
        units = frozenset(members)
        own = [
            HOLD
            if step.is_check
            else Duty(
                (units & used) - own.waiting, units & own.waiting, by_group.get(members[0], ())
            )
            for step, used, own, by_group in zip(model.stated, named, standbys, duties, strict=True)
        ]
        group = Group(units, own, {cause: causes[cause] for cause in shocks & units})
        group_of |= dict.fromkeys(units, group)
    position = {phase.name: index for index, phase in enumerate(model.stated)}
    return Dynamics(habits, group_of, [position[phase.stated] for phase in model.phases])


class _Bonds:
    """`of` gives each bound unit the list of all in its group."""

    def __init__(self) -> None:
        self.of: dict[int, list[int]] = {}

    def join(self, units: Iterable[int]) -> None:
        members: list[int] = []
        for unit in sorted(units):
            other = self.of.setdefault(unit, [unit])
            if other is not members:
                if len(other) > len(members):
                    members, other = other, members
                members += other
                self.of.update(dict.fromkeys(other, members))


def _shocks(
    causes: Mapping[int, frozenset[int]], habits: Sequence[Habit], bonds: _Bonds
) -> set[int]:
    """The causes that cannot stay units of their own, which are joined to what they strike.

    One can stay if all that it strikes come back together or never, and it strikes whole groups.
    """

    def stays(cause: int) -> bool:
        struck = causes[cause]
        own = [habits[unit] for unit in struck]
        if cause in bonds.of or len({habit.renewed for habit in own}) > 1:
            return False
        if any(habit.repaired or habit.inspected for habit in own):
            return False
        groups = {id(bonds.of[unit]): bonds.of[unit] for unit in struck if unit in bonds.of}
        return not (groups and own[0].renewed) and all(map(struck.issuperset, groups.values()))

    shocks: set[int] = set()
    while more := [cause for cause in causes if cause not in shocks and not stays(cause)]:
        shocks.update(more)
        for cause in more:
            bonds.join({cause, *causes[cause]})
    return shocks


def _duties(phase: PhaseStandbys, bonds: _Bonds) -> dict[int, tuple[Standby, ...]]:
    """A phase's standbys by the first unit of their group, and numbered within it."""
    by_group: dict[int, list[int]] = {}
    for index, units in enumerate(phase.units):
        by_group.setdefault(bonds.of[min(units)][0], []).append(index)
    place = {index: i for indices in by_group.values() for i, index in enumerate(indices)}

    def renumbered(standby: Standby) -> Standby:
        members = (
            Member(n, us, tuple(place[i] for i in inner)) for n, us, inner in standby.members
        )
        return standby._replace(members=tuple(members))

    return {
        first: tuple(renumbered(phase.standbys[index]) for index in indices)
        for first, indices in by_group.items()
    }
