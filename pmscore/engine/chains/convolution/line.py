"""Reads a group as a line of succession, or says why it is none."""

from __future__ import annotations

from typing import NamedTuple

from pmscore.engine.budget import Inexact
from pmscore.engine.structure.circuit import Circuit, Clause, Subsystem
from pmscore.engine.structure.dynamics import Group
from pmscore.engine.structure.modules import owners_of, renewals_of, views_of


class Heir(NamedTuple):
    """A member of the standby. It is called once all those before it have failed."""

    node: int
    units: tuple[int, ...]


class Line(NamedTuple):
    """`part` has the subsystem's clauses, with the first variable of each heir in its place."""

    group: Group
    heirs: tuple[Heir, ...]
    part: Subsystem
    others: tuple[int, ...]  # the units outside the group
    renewed: tuple[int, ...]  # the phases at whose end all are new


def line_of(part: Subsystem, group: Group) -> Line:
    circuit = part.circuit
    assert circuit.dynamics
    habits, units = circuit.dynamics.habits, sorted(group.units)

    def refuse(reason: str) -> Inexact:
        return Inexact(f"a spare in it has a lifetime that is not exponential, {reason}", *units)

    if any(habits[unit].repaired or habits[unit].inspected for unit in units):
        raise refuse("and failed components come back (repair or replace_failed)")
    if any(habits[unit].seen is not None for unit in units):
        raise refuse("and the state of one of its members is given")
    if group.shocks:
        raise refuse("and a common cause strikes only part of it, or it is replaced")
    heirs = _heirs(circuit, group)
    if isinstance(heirs, str):
        raise refuse(heirs)
    others = tuple(unit for unit in part.units if unit not in group.units)
    if any(circuit.dynamics.features(unit) for unit in others):
        raise refuse("and one formula ties it to components that wait or come back")
    if (renewed := renewals_of(group, circuit.dynamics)) is None:
        raise refuse("and its members are not all replaced together")
    if renewed and others:
        raise refuse("and one formula ties it to components that are not replaced with it")
    if (seen := _as_variables(part, heirs)) is None:
        raise refuse("and a phase uses part of a member without the rest")
    return Line(group, heirs, seen, others, tuple(sorted(renewed)))


def _heirs(circuit: Circuit, group: Group) -> tuple[Heir, ...] | str:
    """The members in their order, or what stands in the way."""
    standbys = [standby for duty in group.duties for standby in duty.standbys]
    if any(standby.k > 1 for standby in standbys):
        return "and more than one member is on line at a time"
    if any(len(duty.standbys) > 1 for duty in group.duties):
        return "and its standbys are nested, or share components"
    lists = {tuple(member.node for member in standby.members) for standby in standbys}
    nodes = max(lists, key=len)
    if any(own != nodes[: len(own)] for own in lists):
        return "and the standby has other members, or another order, in another phase"
    heirs = tuple(Heir(node, tuple(sorted(circuit.support(node)))) for node in nodes)
    inputs = [
        i for n in circuit.below(nodes) if n in circuit.gates for i in circuit.gates[n].inputs
    ]
    named = sorted(unit for heir in heirs for unit in heir.units)
    if (
        named != sorted(group.units)
        or len(inputs) > len(set(inputs))
        or () in (h.units for h in heirs)
    ):
        return "and the standby names a component more than once"
    return heirs


def _as_variables(part: Subsystem, heirs: tuple[Heir, ...]) -> Subsystem | None:
    """The clauses over one variable for each heir, unless some see only part of one."""
    circuit = part.circuit.copy()
    roots = {key: circuit.all_of(key) for key in set(map(tuple, part.by_phase.values()))}
    owners = owners_of(circuit, roots.values(), {u: heir for heir in heirs for u in heir.units})
    for heir, view in views_of(circuit, roots.values(), owners):
        if set(circuit.conjuncts(view)) != set(circuit.conjuncts(heir.node)):
            return None
    image = {node: circuit.first[heir.units[0]] for node, heir in owners.items()}
    image = circuit.rewrite(circuit, roots.values(), image)
    clauses = (
        Clause(phase, node)
        for phase, nodes in part.by_phase.items()
        for node in circuit.conjuncts(image[roots[tuple(nodes)]])
    )
    return Subsystem(circuit, tuple(clauses))
