"""Finds the units of a chain that need not be told apart.

Units that are only ever needed together make a string, which fails as one. Like strings, or like
units, make a bank, of which a state holds only how many have failed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from pmscore.engine.structure.circuit import TRUE, Circuit, Net, Subsystem, Vote
from pmscore.engine.structure.dynamics import Duty, Group, Habit, Member, Standby

String = tuple[int, ...]  # its first unit stands for it in the circuit


class Setting(NamedTuple):
    """All that a phase asks of a chain. Phases that agree in it share their states."""

    duty: Duty
    clauses: tuple[int, ...]
    still: frozenset[int]  # the units that time does not harm


class Bank(NamedTuple):
    strings: tuple[String, ...]
    habit: Habit  # that of a string as a whole
    modes: int

    @property
    def unit(self) -> int:
        return self.strings[0][0]


class Layout:
    """A subsystem's groups as banks, with its clauses in a circuit that names only their strings.

    `settings[setting_of[phase]]` is what a phase asks. `alike` has the units that are sure to
    matter equally, which the spares of one bank do not.
    """

    def __init__(
        self, part: Subsystem, groups: Sequence[Group], phases: int, strings: bool = True
    ) -> None:
        assert part.circuit.dynamics
        self.circuit = part.circuit.excerpt(part.nodes, groups)
        self.habits = part.circuit.dynamics.habits
        self.units = frozenset[int]().union(*(group.units for group in groups))
        self.shocks = {cause: struck for group in groups for cause, struck in group.shocks.items()}
        keys: dict[tuple[int, tuple[int, ...]], int] = {}
        settings: dict[Setting, int] = {}
        self.setting_of = []
        for phase, stated in enumerate(part.circuit.dynamics.stated[:phases]):
            clauses = tuple(part.by_phase.get(phase, ()))
            if (stated, clauses) not in keys:
                still = frozenset(u for u in self.units if stated in self.habits[u].still)
                setting = Setting(_joined(g.duties[stated] for g in groups), clauses, still)
                keys[stated, clauses] = settings.setdefault(setting, len(settings))
            self.setting_of.append(keys[stated, clauses])
        self.settings = list(settings)
        self._assume_working(self.shocks)
        singles: list[String] = [(unit,) for unit in sorted(self.units)]
        found = self._strings() if strings else singles
        self._assume_working([unit for string in found for unit in string[1:]])
        self.alike: list[list[int]] = []
        self.banks = self._banks(found)

    def _assume_working(self, units: Iterable[int]) -> None:
        if not (image := {self.circuit.first[unit]: TRUE for unit in units}):
            return
        image = self.circuit.rewrite(self.circuit, _roots(self.settings), image)
        for index, (duty, clauses, still) in enumerate(self.settings):
            standbys = tuple(
                Standby(k, tuple(m._replace(node=image[m.node]) for m in members), outermost)
                for k, members, outermost in duty.standbys
            )
            own = (node for clause in clauses for node in self.circuit.conjuncts(image[clause]))
            clauses = tuple(dict.fromkeys(own))
            self.settings[index] = Setting(duty._replace(standbys=standbys), clauses, still)

    def _is_simple(self, unit: int, places: _Places) -> bool:
        habit = self.habits[unit]
        special = habit.inspected or habit.broken or (habit.starts and habit.demands)
        networked = self.circuit.first[unit] in places.in_networks
        return not (special or networked or unit in self.shocks or self.circuit.modes[unit] > 1)

    def _strings(self) -> list[String]:
        places = _Places(self.circuit, self.settings, self.shocks, self.units)
        strings: dict[Hashable, list[int]] = {}
        for unit in sorted(self.units):
            habit, key = self.habits[unit], (places.of(unit), self.habits[unit].renewed)
            alone = habit.repaired or habit.timed or habit.demands or unit in places.as_member
            alone = alone or habit.seen is not None
            joins = not alone and self._is_simple(unit, places) and places.in_series(unit)
            strings.setdefault(key if joins else unit, []).append(unit)
        return [tuple(units) for units in strings.values()]

    def _banks(self, strings: list[String]) -> list[Bank]:
        places = _Places(self.circuit, self.settings, self.shocks, self.units)
        kinds = self.circuit.kinds
        like: dict[Hashable, list[String]] = {}
        for string in strings:
            unit, habit = string[0], self._habit(string)
            roles = places.as_member.get(unit, [])
            key = (
                tuple(kinds[u] for u in string),
                places.of(unit),
                tuple((role.standby, role.spare and habit.starts) for role in roles),
            )
            counted = self._is_simple(unit, places) and not self._takes_turns(habit, roles)
            like.setdefault(key if counted else unit, []).append(string)
        runs = [run for group in like.values() for run in _runs(group, places.as_member)]
        for run in runs:
            first = [s for s in run if not any(r.spare for r in places.as_member.get(s[0], ()))]
            self.alike += [list(units) for units in zip(*first, strict=True)]
        modes = self.circuit.modes
        return [Bank(tuple(run), self._habit(run[0]), modes[run[0][0]]) for run in runs]

    def _takes_turns(self, habit: Habit, roles: list[_Role]) -> bool:
        """Whether it matters which spare has failed: once restored, an early one starts again."""
        if not (habit.starts and habit.restored and any(role.spare for role in roles)):
            return False
        if habit.repaired or self.shocks:
            return True
        for setting, index in (role.standby for role in roles):
            for member in self.settings[setting].duty.standbys[index].members:
                for unit in self.circuit.support(member.node):
                    if self.habits[unit].renewed != habit.renewed or self.habits[unit].demands:
                        return True
        return False

    def _habit(self, string: String) -> Habit:
        habits = [self.habits[unit] for unit in string]
        return habits[0]._replace(
            rests=any(habit.rests for habit in habits),
            cold=all(habit.cold for habit in habits),
            starts=any(habit.starts for habit in habits),
        )


class _Role(NamedTuple):
    standby: tuple[int, int]  # a setting, and a position in its duty
    position: int
    spare: bool


class _Places:
    """Where each unit is used: by which gates, clauses, members and shocks."""

    def __init__(
        self,
        circuit: Circuit,
        settings: Sequence[Setting],
        shocks: Mapping[int, frozenset[int]],
        units: frozenset[int],
    ) -> None:
        self._circuit = circuit
        self._parents: dict[int, list[int]] = {}
        self._marks: dict[int, list[Hashable]] = {unit: [] for unit in units}
        self.in_networks: set[int] = set()
        self.as_member: dict[int, list[_Role]] = {}
        for node in circuit.below(_roots(settings)):
            if gate := circuit.gates.get(node):
                for item in gate.inputs:
                    self._parents.setdefault(item, []).append(node)
                if isinstance(gate, Net):
                    self.in_networks.update(gate.inputs)
        for cause, struck in shocks.items():
            self._mark(struck, ("struck", cause))
        for index, (duty, clauses, _) in enumerate(settings):
            self._mark(duty.running, ("runs", index))
            self._mark(duty.waiting, ("waits", index))
            self._mark(units.intersection(map(circuit.unit_at, clauses)), ("needed", index))
            for place, standby in enumerate(duty.standbys):
                for position, member in enumerate(standby.members):
                    if (unit := circuit.unit_at(member.node)) is not None:
                        role = _Role((index, place), position, position >= standby.k)
                        self.as_member.setdefault(unit, []).append(role)
                    self._mark(member.units - {unit}, (index, place, position))

    def _mark(self, units: Iterable[int], mark: Hashable) -> None:
        for unit in units:
            self._marks[unit].append(mark)

    def of(self, unit: int) -> Hashable:
        return tuple(self._parents.get(self._circuit.first[unit], ())), tuple(self._marks[unit])

    def in_series(self, unit: int) -> bool:
        gates = [self._circuit.gates[n] for n in self._parents.get(self._circuit.first[unit], ())]
        return all(isinstance(gate, Vote) and gate.k == len(gate.inputs) for gate in gates)


def _runs(strings: list[String], roles: Mapping[int, list[_Role]]) -> list[list[String]]:
    """Like strings, in runs that stand next to each other, in one order, in every standby."""
    positions = {string: [role.position for role in roles.get(string[0], ())] for string in strings}
    runs: list[list[String]] = []
    for string in sorted(strings, key=positions.__getitem__):
        if runs and [place + 1 for place in positions[runs[-1][-1]]] == positions[string]:
            runs[-1].append(string)
        else:
            runs.append([string])
    return runs


def _roots(settings: Iterable[Setting]) -> list[int]:
    return [
        node
        for duty, clauses, _ in settings
        for node in (*clauses, *(m.node for standby in duty.standbys for m in standby.members))
    ]


def _joined(duties: Iterable[Duty]) -> Duty:
    running, waiting, standbys = set[int](), set[int](), list[Standby]()
    for duty in duties:
        if duty.holds:  # then they all do
            return duty
        running |= duty.running
        waiting |= duty.waiting
        offset = len(standbys)
        for k, members, outermost in duty.standbys:
            moved = (Member(n, us, tuple(i + offset for i in inner)) for n, us, inner in members)
            standbys.append(Standby(k, tuple(moved), outermost))
    return Duty(frozenset(running), frozenset(waiting), tuple(standbys))
