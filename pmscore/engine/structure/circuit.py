"""The structures of all phases as one graph of monotone gates, with equal gates shared."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Protocol

from pmscore.engine.structure.dynamics import Dynamics, Group

FALSE, TRUE = 0, 1
SOURCE, TARGET = -1, -2


class Vote(NamedTuple):
    """True when at least k inputs are."""

    k: int
    inputs: tuple[int, ...]


class Links(Iterable[tuple[int, int]], Hashable, Protocol):
    """Pairs of a tail and a head: a tuple of them, or a `Wiring`."""


class Net(NamedTuple):
    """True when vertices whose inputs are true lead from SOURCE to TARGET. Links are one-way."""

    links: Links
    inputs: tuple[int, ...]


class Circuit:
    """Nodes are numbered: the constants, the variables, then gates, each after its inputs.

    A unit has a variable for each failure mode, which is true until it fails in that mode. Units
    of one `kind` always have the same chances. With no `dynamics`, each fails once, on its own.
    """

    def __init__(self, modes: Sequence[int], kinds: Sequence[int]) -> None:
        self.modes, self.kinds = modes, kinds
        self.first = list(accumulate(modes, initial=2))
        self.unit_of = [-1, -1] + [unit for unit, n in enumerate(modes) for _ in range(n)]
        self.gates: dict[int, Vote | Net] = {}
        self.numbers: dict[Vote | Net, int] = {}
        self._support: dict[int | tuple[int, ...], frozenset[int]] = {}
        self.dynamics: Dynamics | None = None
        self._next = len(self.unit_of)

    def copy(self) -> Circuit:
        """One to which gates can be added while others read this one."""
        other = copy.copy(self)
        vars(other).update(gates=self.gates.copy(), numbers=self.numbers.copy())
        vars(other).update(_support=self._support.copy())
        return other

    def excerpt(self, roots: Iterable[int], groups: Iterable[Group]) -> Circuit:
        """A copy with only the gates of some roots and groups, as there may be many subsystems."""
        duties = (duty for group in groups for duty in group.duties)
        members = (m.node for duty in duties for standby in duty.standbys for m in standby.members)
        gates = {n: self.gates[n] for n in self.below([*roots, *members]) if n in self.gates}
        other = copy.copy(self)
        vars(other).update(gates=gates, numbers={gate: n for n, gate in gates.items()}, _support={})
        return other

    def unit_at(self, node: int) -> int | None:
        """The unit whose variable a node is, if it is one."""
        return self.unit_of[node] if TRUE < node < len(self.unit_of) else None

    def groups(self, units: Iterable[int]) -> list[Group]:
        group_of = self.dynamics.group_of if self.dynamics else {}
        return list(dict.fromkeys(group_of[unit] for unit in sorted(units) if unit in group_of))

    def intact(self, unit: int) -> int:
        """The node for "has not failed in any mode"."""
        first, n = self.first[unit], self.modes[unit]
        return first if n == 1 else self.all_of(range(first, first + n))

    def fates(self, unit: int, uses: int) -> int:
        """How many ways a unit can fare: found failed in some mode at one of its uses, or never."""
        return uses * self.modes[unit] + 1

    def all_of(self, inputs: Iterable[int]) -> int:
        nodes = list(inputs)
        return self.at_least(len(nodes), nodes)

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        nodes = tuple(sorted(inputs))
        if nodes and nodes[0] <= TRUE:
            k -= nodes.count(TRUE)
            nodes = tuple(node for node in nodes if node > TRUE)
        if not 0 < k <= (n := len(nodes)):
            return TRUE if k <= 0 else FALSE
        if k in (1, n) and len(distinct := set(nodes)) < n:
            k, nodes = 1 if k == 1 else len(distinct), tuple(sorted(distinct))
        # A named tuple's own constructor runs in Python, and takes three times as long.
        return nodes[0] if len(nodes) == 1 else self.add(tuple.__new__(Vote, (k, nodes)))

    def add(self, gate: Vote | Net) -> int:
        number = self.numbers.setdefault(gate, self._next)
        if number == self._next:
            self.gates[number], self._next = gate, number + 1
        return number

    def rewrite(
        self, source: Circuit, roots: Iterable[int], image: Mapping[int, int]
    ) -> dict[int, int]:
        """Build a circuit's nodes here, with some replaced. Gives each node's counterpart."""
        found = dict(image)
        for node in source.below(roots):
            gate = source.gates.get(node)
            if gate is None or node in found:
                found.setdefault(node, node)
                continue
            inputs = tuple(found[item] for item in gate.inputs)
            if isinstance(gate, Net):
                found[node] = self.add(Net(gate.links, inputs))
            else:
                found[node] = self.at_least(gate.k, inputs)
        return found

    def below(self, roots: Iterable[int]) -> list[int]:
        """The roots and every node that they depend on, inputs first."""
        return sorted(self._reached(roots))

    def _reached(self, roots: Iterable[int]) -> set[int]:
        seen, gates = set(roots), self.gates
        fresh = seen
        while fresh:
            fresh = {item for node in fresh if node in gates for item in gates[node].inputs} - seen
            seen |= fresh
        return seen

    def support(self, root: int) -> frozenset[int]:
        """The units that a node depends on."""
        known = self._support
        if (found := known.get(root)) is None:
            # The nets of one network's terminals have the same inputs, and may be many.
            gate = self.gates.get(root)
            inputs = gate.inputs if gate else (root,)
            if (found := known.get(inputs)) is None:
                unit_of, end = self.unit_of, len(self.unit_of)
                nodes = self._reached(inputs) if max(inputs, default=0) >= end else inputs
                found = known[inputs] = frozenset([unit_of[n] for n in nodes if TRUE < n < end])
            known[root] = found
        return found

    def reach(self, root: int) -> frozenset[int]:
        """The units that a node depends on, and the others of their groups."""
        support = self.support(root)
        if self.dynamics is None:
            return support
        return support.union(*(group.units for group in self.groups(support)))

    def conjuncts(self, root: int) -> list[int]:
        """Nodes, none of them an "and", that are all true exactly when the root is."""
        found, queue, seen = [], [root], {root, TRUE}
        for node in queue:
            gate = self.gates.get(node)
            if isinstance(gate, Vote) and gate.k == len(gate.inputs):
                queue += [item for item in gate.inputs if item not in seen]
                seen.update(gate.inputs)
            elif node != TRUE:
                found.append(node)
        return found


class Clause(NamedTuple):
    """A node that must be true throughout a phase."""

    phase: int
    node: int


@dataclass(frozen=True)
class Subsystem:
    """Some of a mission's clauses, in phase order. It succeeds if they all hold."""

    circuit: Circuit
    clauses: tuple[Clause, ...]

    @cached_property
    def by_phase(self) -> dict[int, list[int]]:
        nodes: dict[int, list[int]] = {}
        for phase, node in self.clauses:
            nodes.setdefault(phase, []).append(node)
        return nodes

    @cached_property
    def features(self) -> frozenset[str]:
        """What it has beyond units that fail once, and each on its own."""
        dynamics = self.circuit.dynamics
        return (
            frozenset[str]().union(*map(dynamics.features, self.units)) if dynamics else frozenset()
        )

    @cached_property
    def nodes(self) -> list[int]:
        """The clauses' distinct nodes."""
        return list(dict.fromkeys(node for _, node in self.clauses))

    @cached_property
    def uses(self) -> dict[int, list[int]]:
        """For each unit, the phases in which some clause depends on it."""
        uses: dict[int, list[int]] = {unit: [] for unit in self.units}
        support = self.circuit.support
        for phase, nodes in self.by_phase.items():
            for unit in frozenset().union(*set(map(support, nodes))):
                uses[unit].append(phase)
        return uses

    @cached_property
    def reach(self) -> frozenset[int]:
        """Its units, and the others of their groups."""
        return frozenset(self.units).union(*(g.units for g in self.circuit.groups(self.units)))

    @cached_property
    def units(self) -> tuple[int, ...]:
        return tuple(sorted(frozenset().union(*set(map(self.circuit.support, self.nodes)))))
