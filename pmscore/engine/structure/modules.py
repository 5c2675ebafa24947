"""Finds the groups that a subsystem sees through one node, and puts a unit in place of each."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from pmscore.engine.structure.circuit import TRUE, Circuit, Clause, Net, Subsystem
from pmscore.engine.structure.dynamics import Dynamics, Group, Habit

T = TypeVar("T", bound=Hashable)


class Module(NamedTuple):
    circuit: Circuit
    group: Group
    node: int


def modules_of(part: Subsystem) -> dict[int, Module]:
    """By the unit that can stand in for it, each such group, unless it is the whole subsystem."""
    dynamics = part.circuit.dynamics
    groups = part.circuit.groups(part.units)
    if dynamics is None or not groups or groups[0].units.issuperset(part.units):
        return {}
    circuit = part.circuit.excerpt(part.nodes, groups)
    seen: dict[Group, set[int]] = {group: set() for group in groups}
    for group, view in views_of(circuit, part.nodes, _owners(part)):
        seen[group].add(view)
    modules = {}
    for group, views in seen.items():
        simple = [unit for unit in group.units if circuit.modes[unit] == 1]
        restored = any(dynamics.habits[unit].restored for unit in group.units)
        # A chain follows renewals at no cost, but a convolution cannot take in the other units.
        fails_once = not restored or (is_worn(group, dynamics) and renewals_of(group, dynamics))
        unseen = all(dynamics.habits[unit].seen is None for unit in group.units)
        if len(views) == 1 and simple and fails_once and unseen:
            modules[min(simple)] = Module(circuit, group, *views)
    return modules


def is_worn(group: Group, dynamics: Dynamics) -> bool:
    """Whether some unit's age may depend on how long it has waited."""
    return any(dynamics.habits[unit].timed and dynamics.habits[unit].rests for unit in group.units)


def renewals_of(group: Group, dynamics: Dynamics) -> frozenset[int] | None:
    """The phases at whose end a group starts afresh, or None if it comes back in other ways."""
    habits = {unit: dynamics.habits[unit] for unit in group.units}
    if any(habit.repaired or habit.inspected for habit in habits.values()):
        return None
    renewed = frozenset[int]().union(*(habit.renewed for habit in habits.values()))
    for habit in habits.values():
        if habit.renewed != renewed and (habit.demands or len(habit.still) < len(group.duties)):
            return None
    if any(habit.broken for habit in habits.values()):  # a spare may run on through a renewal
        starting = {unit for unit, habit in habits.items() if habit.starts}
        for phase in renewed - {len(dynamics.stated) - 1}:
            old, new = (group.duties[stated] for stated in dynamics.stated[phase : phase + 2])
            if starting & (starting if new.holds else new.waiting) & (old.waiting | old.running):
                return None
    return renewed


def _owners(part: Subsystem) -> dict[int, Group]:
    assert part.circuit.dynamics
    return owners_of(part.circuit, part.nodes, part.circuit.dynamics.group_of)


def owners_of(circuit: Circuit, roots: Iterable[int], of_unit: Mapping[int, T]) -> dict[int, T]:
    """The owner of each node whose units all have the same one."""
    owners: dict[int, T] = {}
    for node in circuit.below(roots):
        if gate := circuit.gates.get(node):
            owner, *others = {owners.get(item) for item in gate.inputs}
        else:
            owner, others = of_unit.get(circuit.unit_of[node]), []
        if owner and not others:
            owners[node] = owner
    return owners


def views_of(
    circuit: Circuit, roots: Collection[int], owners: Mapping[int, T]
) -> list[tuple[T, int]]:
    """The nodes through which the roots see each owner. The circuit may gain gates."""
    views = [(owners[node], node) for node in roots if node in owners]
    for node in circuit.below(roots):
        if node in circuit.gates and node not in owners:
            views += _views(circuit, node, owners)
    return views


def _views(circuit: Circuit, node: int, owners: Mapping[int, T]) -> list[tuple[T, int]]:
    """What a gate sees of each group.

    An "and" or an "or" sees a group's inputs as one, as they may have melted into it.
    """
    gate = circuit.gates[node]
    if isinstance(gate, Net) or 1 < gate.k < len(gate.inputs):
        return [(owners[item], item) for item in gate.inputs if item in owners]
    own: dict[T, list[int]] = {}
    for item in gate.inputs:
        if item in owners:
            own.setdefault(owners[item], []).append(item)
    return [(g, circuit.at_least(1 if gate.k == 1 else len(ns), ns)) for g, ns in own.items()]


def with_stand_ins(
    part: Subsystem, modules: Mapping[int, Module], alike: Sequence[Sequence[int]]
) -> Subsystem:
    """The subsystem with a plain unit for each module. Those that are `alike` are of one kind."""
    circuit = next(iter(modules.values())).circuit.copy()
    dynamics = circuit.dynamics
    assert dynamics
    kinds, habits, fresh = list(circuit.kinds), list(dynamics.habits), max(circuit.kinds) + 1
    for kind, stand_ins in enumerate(alike, fresh):
        for unit in stand_ins:
            renewed = renewals_of(modules[unit].group, dynamics)
            kinds[unit], habits[unit] = kind, Habit(renewed=renewed or frozenset())
    variable = {module.group: circuit.first[unit] for unit, module in modules.items()}
    group_of = {unit: group for unit, group in dynamics.group_of.items() if group not in variable}
    circuit.kinds, circuit.dynamics = kinds, replace(dynamics, habits=habits, group_of=group_of)
    # All that a gate sees of a module becomes its variable, which an "and" or "or" takes once.
    image = {n: variable[group] for n, group in _owners(part).items() if group in variable}
    image = circuit.rewrite(circuit, part.nodes, image)
    clauses = (Clause(phase, image[node]) for phase, node in part.clauses if image[node] != TRUE)
    return Subsystem(circuit, tuple(dict.fromkeys(clauses)))


def likeness(module: Module) -> Hashable:
    """The same for two modules that differ only in which units of their kinds they have."""
    circuit, group, node = module
    place = {unit: i for i, unit in enumerate(sorted(group.units))}
    standbys = [standby for duty in group.duties for standby in duty.standbys]
    names: dict[int, Hashable] = {}
    shapes: dict[Hashable, int] = {}
    for item in circuit.below([node, *(m.node for s in standbys for m in s.members)]):
        if gate := circuit.gates.get(item):
            shape = gate[0], tuple(names[i] for i in gate.inputs)
            names[item] = shapes.setdefault(shape, len(shapes))
        else:
            unit = circuit.unit_at(item)
            names[item] = (item,) if unit is None else (place[unit], item - circuit.first[unit])

    def placed(units: frozenset[int]) -> frozenset[int]:
        return frozenset(map(place.__getitem__, units))

    duties = tuple(
        (
            placed(running),
            placed(waiting),
            tuple(
                (k, outermost, tuple((names[n], placed(us), inner) for n, us, inner in members))
                for k, members, outermost in own
            ),
        )
        for running, waiting, own, _ in group.duties
    )
    shocks = frozenset((place[cause], placed(struck)) for cause, struck in group.shocks.items())
    return tuple(circuit.kinds[unit] for unit in place), tuple(shapes), names[node], duties, shocks
