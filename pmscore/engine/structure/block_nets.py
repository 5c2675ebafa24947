"""One block of a two-way network, as nets from its first terminal to each of the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pmscore.engine.structure.circuit import TRUE, Circuit, Net
from pmscore.engine.structure.topology import PERFECT, Topology
from pmscore.engine.structure.wiring import LineGraph, Wiring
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
    graph, n = LineGraph(topology, source, targets), len(targets)
    if graph.most_links * n > _MOST_LINKS and len(graph.links) * n > _MOST_LINKS:
        raise LimitError(
            f"{len(terminals):,} terminals in one tangle of {len(edges):,} links are too many; "
            "name fewer"
        )
    nodes = tuple(inputs)
    return [circuit.add(Net(Wiring(graph, target), nodes)) for target in targets]
