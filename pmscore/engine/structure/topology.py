"""A network's own graph, which its nets carry so that a route can see its shape."""

from __future__ import annotations

from typing import NamedTuple

from pmscore.engine.structure.circuit import Net, Vote

PERFECT = -1


class Topology(NamedTuple):
    """Each vertex and two-way edge is the position of the input that it needs, or is PERFECT."""

    vertices: tuple[int, ...]
    edges: tuple[tuple[int, int, int], ...]  # its two vertices, then its input


class Wiring(tuple[tuple[int, int], ...]):
    """The links of a net that is true just when two perfect vertices of a topology are joined.

    The links alone say the same, so whatever drops the rest loses only speed.
    """

    topology: Topology
    ends: tuple[int, int]


def wiring_of(gate: Vote | Net | None) -> Wiring | None:
    return gate.links if isinstance(gate, Net) and isinstance(gate.links, Wiring) else None
