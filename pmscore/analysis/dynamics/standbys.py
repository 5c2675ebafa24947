"""From a phase's formula to the standbys in it that change how some unit ages or starts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from pmscore.analysis.lowering import Lowering
from pmscore.engine.structure.dynamics import Habit, Member, Standby
from pmscore.model.formula import Formula


class PhaseStandbys(NamedTuple):
    """Outer standbys come before those inside them. `units` has all that each depends on."""

    standbys: list[Standby]
    units: list[frozenset[int]]
    waiting: frozenset[int]


def standbys_in(formula: Formula, lowering: Lowering, habits: Sequence[Habit]) -> PhaseStandbys:
    reader = _Reader(formula, lowering)
    standbys = {gate: reader.members(gate) for gate in sorted(formula.standbys, reverse=True)}
    running, outermost = reader.named([formula.top])
    for gate in reader.needed() & standbys.keys():
        standbys[gate], shared = reader.without_common(standbys[gate], habits)
        running |= shared
    below: dict[int, frozenset[int]] = {}
    for gate in reversed(standbys):
        below[gate] = frozenset[int]().union(
            *(m.units.union(reader.circuit.support(m.node)) for m in standbys[gate]),
            *(below[inner] for member in standbys[gate] for inner in member.inner),
        )
    live = set()
    for gate in outermost:
        if any(habits[unit].rests or habits[unit].starts for unit in below[gate] - running):
            live.add(gate)
    for gate in standbys:
        if gate in live:
            live.update(inner for member in standbys[gate] for inner in member.inner)
    place = {gate: index for index, gate in enumerate(gate for gate in standbys if gate in live)}
    found = [
        Standby(
            formula.gates[gate].k,
            tuple(
                Member(node, units - running, tuple(place[i] for i in inner))
                for node, units, inner in standbys[gate]
            ),
            gate in outermost,
        )
        for gate in place
    ]
    waiting = frozenset[int]().union(*(below[gate] for gate in place)) - running
    return PhaseStandbys(found, [below[gate] for gate in place], waiting)


class _Reader:
    """Members are lowered without common causes, which the engine applies in other ways."""

    def __init__(self, formula: Formula, lowering: Lowering) -> None:
        self.formula, self.circuit, self._unit = formula, lowering.circuit, lowering.unit
        self._node = {}
        for i, (name, mode) in enumerate(formula.events):
            intact = self.circuit.intact(self._unit[name])
            self._node[~i] = intact if mode is None else lowering.not_in_mode(name, mode)
        inside = set(formula.standbys)
        for gate in reversed(range(len(formula.gates))):
            if gate in inside:
                inside.update(formula.gates[gate].inputs)
        for gate in sorted(gate for gate in inside if gate >= 0):
            k, inputs = formula.gates[gate]
            node = self.circuit.at_least(k, [self._node[item] for item in inputs])
            self._node[gate] = self.circuit.all_of(self.circuit.conjuncts(node))

    def named(self, items: list[int]) -> tuple[frozenset[int], list[int]]:
        """The units that some items name outside every standby, and the standbys that they name."""
        seen = set(items)
        for item in items:
            if item >= 0 and item not in self.formula.standbys:
                items += set(self.formula.gates[item].inputs) - seen
                seen.update(self.formula.gates[item].inputs)
        units = (self._unit[self.formula.events[~item].component] for item in seen if item < 0)
        return frozenset(units), sorted(seen & self.formula.standbys)

    def members(self, gate: int) -> list[Member]:
        named = [(item, *self.named([item])) for item in self.formula.gates[gate].inputs]
        return [Member(self._node[item], units, tuple(inner)) for item, units, inner in named]

    def needed(self) -> set[int]:
        """The gates that must be true for the phase to work, with no standby above them."""
        order = [self.formula.top]
        seen = set(order)
        for item in order:
            if item >= 0 and item not in self.formula.standbys:
                k, inputs = self.formula.gates[item]
                fresh = set(inputs) - seen if k == len(inputs) else set()
                order += fresh
                seen |= fresh
        return seen

    def without_common(
        self, members: list[Member], habits: Sequence[Habit]
    ) -> tuple[list[Member], frozenset[int]]:
        """A needed standby's members, less what they all need, such as a bus, and its units.

        While the mission lasts, that is true and runs. Left in, it would bind all that share it.
        """
        circuit = self.circuit
        common = set(circuit.conjuncts(members[0].node))
        for member in members:
            common = {
                node
                for node in common.intersection(circuit.conjuncts(member.node))
                if circuit.support(node) <= member.units
                and not any(habits[unit].starts for unit in circuit.support(node))
            }
        units = frozenset[int]().union(*map(circuit.support, common))
        return [
            Member(circuit.all_of(set(circuit.conjuncts(node)) - common), own - units, inner)
            for node, own, inner in members
        ], units
