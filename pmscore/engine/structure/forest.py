"""Fault trees as they are simplified: some roots in a circuit of votes that is theirs alone."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import cast

from pmscore.engine.structure.circuit import Circuit, Subsystem, Vote

OUTSIDE = 2**62  # the parent of a root, which comes after every node

# Builds a gate's counterpart in a new circuit, given the counterparts of the nodes before it.
Builder = Callable[[Circuit, int, Vote, dict[int, int]], int]


def is_and(gate: Vote) -> bool:
    return gate.k == len(gate.inputs)


def is_or(gate: Vote) -> bool:
    return gate.k == 1


def alike(gate: Vote, other: Vote | None) -> bool:
    """Whether both are "and", or both "or"."""
    if other is None:
        return False
    return other.k == 1 if gate.k == 1 else is_and(gate) and is_and(other)


def joined(circuit: Circuit, like: Vote, inputs: Collection[int]) -> int:
    """The same kind of gate, on other inputs."""
    return circuit.at_least(len(inputs) if is_and(like) else like.k, inputs)


def as_it_is(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
    return circuit.at_least(gate.k, [image[item] for item in gate.inputs])


class Forest:
    """`gates` holds those below the roots, inputs first. A root has OUTSIDE for a parent."""

    def __init__(self, circuit: Circuit, roots: Sequence[int]) -> None:
        self.circuit, self.roots = circuit, roots
        self.parents: dict[int, list[int]] = {root: [OUTSIDE] for root in roots}
        parents, found = self.parents, []
        for node, gate in reversed(cast(dict[int, Vote], circuit.gates).items()):
            if node in parents:
                found.append((node, gate))
                for item in gate.inputs:
                    if item in parents:
                        parents[item].append(node)
                    else:
                        parents[item] = [node]
        self.gates = dict(reversed(found))

    @classmethod
    def of(cls, part: Subsystem) -> Forest:
        """A root for each phase of a subsystem with no networks. Unit i is `part.units[i]`."""
        old = part.circuit
        circuit = Circuit([old.modes[unit] for unit in part.units], range(len(part.units)))
        variables = (n for unit in part.units for n in range(old.first[unit], old.first[unit + 1]))
        image = circuit.rewrite(old, part.nodes, {n: new for new, n in enumerate(variables, 2)})
        phases = part.by_phase.values()
        return cls(circuit, [circuit.all_of([image[node] for node in own]) for own in phases])

    @cached_property
    def size(self) -> int:
        """The inputs of all its gates."""
        return sum(map(len, self.parents.values()))

    @cached_property
    def dominators(self) -> dict[int, int]:
        """For each node, the nearest one through which every path from a root to it leads."""
        above: dict[int, int] = {}
        for node in sorted(self.parents, reverse=True):
            nearest, *others = self.parents[node]
            for other in others:
                while other != nearest:
                    if other < nearest:
                        other = above[other]
                    else:
                        nearest = above[nearest]
            above[node] = nearest
        return above

    def rebuilt(self, nodes: Collection[int], build: Builder, skip: Collection[int] = ()) -> Forest:
        """With some gates built in another way, and those in `skip` left out."""
        if not nodes:
            return self
        circuit = Circuit(self.circuit.modes, self.circuit.kinds)
        image = {node: node for node in range(len(circuit.unit_of))}
        for node, gate in self.gates.items():
            if node not in skip:
                image[node] = (build if node in nodes else as_it_is)(circuit, node, gate, image)
        return Forest(circuit, [image[root] for root in self.roots])
