"""One block of a two-way network, as nets from its first terminal to each of the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import permutations

from pmscore.engine.structure.circuit import SOURCE, TARGET, TRUE, Circuit, Net
from pmscore.engine.structure.topology import PERFECT, Topology, Wiring
from pmscore.errors import LimitError

_MOST_LINKS = 10**8  # in all its nets


def block_nets(
    circuit: Circuit,
    needs: Mapping[int, int],
    edges: Mapping[tuple[int, int], int],
    terminals: Sequence[int],
) -> list[int]:
    """Vertices and edges need their nodes. No perfect edge may join two perfect vertices."""
    inputs: list[int] = []

    def position(node: int) -> int:
        if node == TRUE:
            return PERFECT
        inputs.append(node)
        return len(inputs) - 1

    number = {vertex: i for i, vertex in enumerate(needs)}
    topology = Topology(
        tuple(map(position, needs.values())),
        tuple((number[a], number[b], position(node)) for (a, b), node in edges.items()),
    )
    source, *targets = (number[terminal] for terminal in terminals)
    around, links = _line_graph(topology, {source, *targets} if len(targets) == 1 else {source})
    # No shortest path enters a vertex that the source reaches directly, or leaves the last one.
    first, last = set(around[source]), set(around[targets[0]] if len(targets) == 1 else ())
    shared = [(SOURCE, head) for head in around[source]]
    shared += [(tail, head) for tail, head in links if head not in first and tail not in last]
    if len(shared) * len(targets) > _MOST_LINKS:
        raise LimitError(
            f"{len(terminals):,} terminals in one tangle of {len(edges):,} links are too many; "
            "name fewer"
        )
    nets, nodes = [], tuple(inputs)
    for target in targets:
        wiring = Wiring(shared + [(tail, TARGET) for tail in around[target]])
        wiring.topology, wiring.ends = topology, (source, target)
        nets.append(circuit.add(Net(wiring, nodes)))
    return nets


def _line_graph(
    topology: Topology, ends: set[int]
) -> tuple[list[list[int]], dict[tuple[int, int], None]]:
    """The inputs next to each vertex, and the pairs of inputs that touch, but not at the ends."""
    vertices = topology.vertices
    around: list[list[int]] = [[] for _ in vertices]
    for a, b, own in topology.edges:
        for vertex, other in ((a, b), (b, a)):
            if (nearest := vertices[other] if own == PERFECT else own) != PERFECT:
                around[vertex].append(nearest)
    links: list[tuple[int, int]] = []
    for vertex, own in enumerate(vertices):
        if own != PERFECT:
            links += [link for other in around[vertex] for link in ((own, other), (other, own))]
        elif vertex not in ends:
            links += permutations(around[vertex], 2)
    return around, dict.fromkeys(links)
