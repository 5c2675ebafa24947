"""A graph's file as a mission of one phase, or as a phase's structure."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from pmscore.formats.graphs.carried_types import carried_by, lone_duration
from pmscore.formats.graphs.chosen_keys import with_chosen_keys
from pmscore.formats.graphs.edge_list import read_edge_list
from pmscore.formats.graphs.gml import read_gml
from pmscore.formats.graphs.graphml import read_graphml
from pmscore.formats.imported import Imported, one_phase
from pmscore.model.graph import Diagram, Graph, Link, diagram_of
from pmscore.model.model import Model
from pmscore.model.values import folded

_READERS = {".graphml": read_graphml, ".gml": read_gml}


def read_model(
    path: Path,
    source: object = None,
    target: object = None,
    failing: str | None = None,
    mission_time: float | str = 1,
    terminals: object = None,
) -> Model:
    duration, unit = lone_duration(mission_time)
    diagram = _diagram(path, source, target, failing, terminals)
    return one_phase(carried_by(diagram, unit, alone=True), "system", duration, unit)


def read_structure(
    path: Path,
    source: object = None,
    target: object = None,
    failing: str | None = None,
    terminals: object = None,
    *,
    time_unit: str | None = None,
) -> Imported:
    return carried_by(_diagram(path, source, target, failing, terminals), time_unit)


def _diagram(
    path: Path, source: object, target: object, failing: str | None, terminals: object
) -> Diagram:
    if read := _READERS.get(path.suffix.lower()):
        graph = _by_vertex(with_chosen_keys(read(path)))
    else:
        graph = read_edge_list(path, links_fail=folded(str(failing)) != "vertices")
    return diagram_of(graph, source, target, failing, terminals)


def _by_vertex(graph: Graph) -> Graph:
    """Links in NetworkX's order, so that a file and its graph give a signature the same columns."""
    position = {node: index for index, node in enumerate(graph.vertices)}

    def pair(link: Link) -> tuple[int, ...]:
        ends = (position[link.tail], position[link.head])
        return ends if link.one_way else tuple(sorted(ends))

    rank = {ends: index for index, ends in enumerate(dict.fromkeys(map(pair, graph.links)))}
    links = sorted(graph.links, key=lambda link: (pair(link)[0], rank[pair(link)]))
    return replace(graph, links=tuple(links))
