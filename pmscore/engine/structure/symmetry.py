"""Finds interchangeable units: of one kind, and such that swapping two changes no phase."""

from __future__ import annotations

import heapq

from pmscore.engine.structure.circuit import Net, Subsystem, Vote

_FEW_UNITS = 8  # their states are so few that a closer look would cost more than it saves
_TRIES = 8


def interchangeable(part: Subsystem, apart: frozenset[int] = frozenset()) -> list[list[int]]:
    """The units in classes. Those in `apart`, and those with several modes, stay alone."""
    circuit = part.circuit
    places = _Places(part)
    alike: dict[object, list[int]] = {}
    for unit in part.units:
        node = circuit.first[unit]
        if unit in apart or circuit.modes[unit] > 1 or node in places.in_networks:
            alike[unit] = [unit]
        else:
            key = circuit.kinds[unit], tuple(places.parents[node]), places.phases.get(node)
            alike.setdefault(key, []).append(unit)
    if len(alike) <= _FEW_UNITS:
        return list(alike.values())
    # Units under different gates may still be swapped, as in a vote written out as its paths.
    classes: dict[object, list[list[int]]] = {}
    for alone, units in alike.items():
        node = circuit.first[units[0]]
        look = (
            alone
            if isinstance(alone, int)
            else (circuit.kinds[units[0]], len(places.parents[node]))
        )
        similar = classes.setdefault(look, [])
        for known in similar[:_TRIES]:
            if places.swappable(circuit.first[known[0]], node):
                known += units
                break
        else:
            similar.append(units)
    return [units for similar in classes.values() for units in similar]


class _Places:
    """Where each node is used: by which gates, and as a clause of which phases."""

    def __init__(self, part: Subsystem) -> None:
        self.circuit = part.circuit
        nodes = self.circuit.below(part.nodes)
        self.parents: dict[int, list[int]] = {node: [] for node in nodes}
        self.in_networks: set[int] = set()
        for node in nodes:
            if gate := self.circuit.gates.get(node):
                for item in gate.inputs:
                    self.parents[item].append(node)
                if isinstance(gate, Net):
                    self.in_networks.update(gate.inputs)
        phases: dict[int, list[int]] = {}
        for phase, node in part.clauses:
            phases.setdefault(node, []).append(phase)
        self.phases = {node: tuple(used) for node, used in phases.items()}

    def swappable(self, a: int, b: int) -> bool:
        """Swap two variables, and follow the change upward: it must end in the same clauses."""
        image = {a: b, b: a}
        changed: dict[int, list[int]] = {}
        queue = [a, b]
        heapq.heapify(queue)
        while queue:
            node = heapq.heappop(queue)
            if node in changed:
                if sorted(changed[node]) == sorted(image[item] for item in changed[node]):
                    continue
                gate = self.circuit.gates[node]
                assert isinstance(gate, Vote)
                inputs = tuple(sorted(image.get(item, item) for item in gate.inputs))
                image[node] = self.circuit.numbers.get(Vote(gate.k, inputs), -1)
            if image[node] not in self.parents or node in self.in_networks:
                return False
            if self.phases.get(node) != self.phases.get(image[node]):
                return False
            for parent in self.parents[node]:
                if parent not in changed:
                    heapq.heappush(queue, parent)
                changed.setdefault(parent, []).append(node)
        return True
