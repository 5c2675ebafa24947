"""A network's own graph, which its nets carry so that a route can see its shape."""

from __future__ import annotations

from typing import NamedTuple

PERFECT = -1


class Topology(NamedTuple):
    """Each vertex and two-way edge is the position of the input that it needs, or is PERFECT."""

    vertices: tuple[int, ...]
    edges: tuple[tuple[int, int, int], ...]  # its two vertices, then its input
