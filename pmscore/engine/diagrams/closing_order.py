"""Depth-first orders that turn next to the gate with the most units already placed.

In a fault tree whose events recur, finishing such gates early keeps the diagram narrow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from pmscore.engine.structure.circuit import TRUE, Subsystem

_MOST_BITS = 1e9  # of all the nodes' sets of units
_WIDE = 64  # a gate with more inputs ranks them once, since ranking after each would be quadratic

# From a node's units that are placed, those that are not, whether it is a gate, and its parents.
Rank = Callable[[int, int, bool, int], tuple[float, ...]]
_RANKS: tuple[Rank, ...] = (
    lambda placed, new, gate, parents: (gate, -placed / (placed + new), -new, -parents),
    lambda placed, new, gate, parents: (gate, new - placed, -parents),
    lambda placed, new, gate, parents: (-placed / (placed + new), new, -parents),
)


def closing_orders(
    part: Subsystem, nodes: list[int], parents: Mapping[int, int]
) -> Iterator[list[int]]:
    """`nodes` are all of the subsystem's, inputs first."""
    if len(nodes) * len(part.units) > _MOST_BITS:
        return
    circuit = part.circuit
    bit = {unit: index for index, unit in enumerate(part.units)}
    below = dict.fromkeys(nodes, 0)
    for node in nodes:
        if gate := circuit.gates.get(node):
            for item in gate.inputs:
                below[node] |= below[item]
        elif node > TRUE:
            below[node] = 1 << bit[circuit.unit_of[node]]
    for rank in _RANKS:
        yield _walk(part, below, parents, rank)


def _walk(
    part: Subsystem, below: Mapping[int, int], parents: Mapping[int, int], rank: Rank
) -> list[int]:
    gates = part.circuit.gates
    order: list[int] = []
    unplaced = (1 << len(part.units)) - 1

    def key(node: int) -> tuple[float, ...]:
        new = (below[node] & unplaced).bit_count()
        return rank(below[node].bit_count() - new, new, node in gates, parents[node])

    def ranked(inputs: list[int]) -> list[int]:
        return sorted([node for node in inputs if below[node] & unplaced], key=key)[::-1]

    stack = [ranked(part.nodes)]
    while stack:
        if 1 < len(stack[-1]) <= _WIDE:
            stack[-1] = ranked(stack[-1][::-1])
        if not stack[-1]:
            stack.pop()
        elif below[node := stack[-1].pop()] & unplaced:
            if node in gates:
                stack.append(ranked(list(gates[node].inputs)))
            else:
                order.append(part.circuit.unit_of[node])
                unplaced ^= below[node]
    return order
