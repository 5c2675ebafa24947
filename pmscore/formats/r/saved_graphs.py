"""A saved igraph object: one of ReliabilityTheory's systems, or a graph like any other."""

from __future__ import annotations

from typing import NamedTuple

from pmscore.errors import LimitError, ModelError
from pmscore.formats.graphs.carried_types import carried_by
from pmscore.formats.graphs.chosen_keys import with_chosen_keys
from pmscore.formats.imported import Imported
from pmscore.formats.r.graphs import COPY_OF, COPY_TYPE, TYPE, RGraph, system_of
from pmscore.formats.r.objects import Saved
from pmscore.model.graph import Graph, diagram_of, indexed_graph
from pmscore.model.graph_attributes import SETTINGS, Attributes, attributes_of, key_of, states_law
from pmscore.model.graph_doubts import refuse_unread
from pmscore.model.graph_names import name_vertices
from pmscore.model.network import ENDS, MAX_LINKS

_DAMAGED = (
    "its igraph object is damaged, or laid out in a way that is not known; in R, pass it "
    "through igraph::upgrade_graph() and save it again"
)
_NEEDED = (*SETTINGS, "name", "component", "directed", "comptype", "copyof", "copytype")


class Reading(NamedTuple):
    """What the user has said of the graph. It is `alone` if no mission file gives types."""

    source: object
    target: object
    failing: str | None
    terminals: object
    time_unit: str | None
    alone: bool


def imported_from(saved: Saved, signature_length: int | None, reading: Reading) -> Imported:
    graph = with_chosen_keys(_graph(saved))
    if (
        reading.failing is None
        and reading.terminals is None
        and not _says_more_than_a_system(graph)
    ):
        return system_of(_as_system(graph, reading), signature_length)
    if any(data.get(COPY_OF) is not None for data in graph.vertices.values()):
        raise ModelError(
            f"it has {COPY_OF} set, which goes only with a plain system; remove failing, terminals "
            "and the graph's distributions, and give those under a mission's [types]"
        )
    diagram = diagram_of(graph, reading.source, reading.target, reading.failing, reading.terminals)
    return carried_by(diagram, reading.time_unit, alone=reading.alone)


def _says_more_than_a_system(graph: Graph) -> bool:
    """Distributions, links that are components or have directions, or no names of their own."""
    vertices = [attributes_of(data) for data in graph.vertices.values()]
    links = [attributes_of(link.attributes) for link in graph.links]
    names = [data["name"] for data in graph.vertices.values() if data.get("name") is not None]
    return (
        any(map(states_law, vertices + links))
        or any(data.keys() & {"component", "directed"} for data in links)
        or len(set(map(str, names))) < len(vertices)
    )


def _as_system(graph: Graph, reading: Reading) -> RGraph:
    """With its ends named s and t."""
    vertices = {node: attributes_of(data) for node, data in graph.vertices.items()}
    links = [attributes_of(link.attributes) for link in graph.links]
    names, ends = name_vertices(vertices, graph.labels_first, reading.source, reading.target)
    inner = {node: name.own for node, name in names.items() if node not in ends}
    for data in (*links, *(vertices[node] for node in inner)):
        refuse_unread(data, can_fail=True)
    if clashing := [name for name in inner.values() if name in ENDS]:
        raise ModelError(f'"{clashing[0]}" is kept for an end of a diagram; rename that component')
    if any("comptype" in data for data in links):
        raise ModelError(
            f"its edges have a {TYPE}, so it is a network whose edges fail; set failing to "
            '"links", or to "both" if its vertices fail too'
        )
    columns: dict[str, list[object]] = {
        key: [data.get(key) for data in graph.vertices.values()]
        for key in (TYPE, COPY_OF, COPY_TYPE)
        if any(key in data for data in graph.vertices.values())
    }
    columns["name"] = [(inner | ends)[node] for node in vertices]
    position = {node: index for index, node in enumerate(vertices)}
    edges = [(position[link.tail], position[link.head]) for link in graph.links]
    return RGraph(lambda key: columns.get(key, []), edges, graph.oriented)


def _graph(saved: Saved) -> Graph:
    """An igraph object is a list: size, directed, tails, heads, four indexes, attributes, ..."""
    try:
        parts = saved.items()
        (size,), (directed,), tails, heads = (part.values() for part in parts[:4])
        of_vertices, of_edges = (part.named() for part in parts[8].items()[2:4])
        links = [(int(tail), int(head)) for tail, head in zip(tails, heads, strict=True)]
        ends = {end for link in links for end in link}
        sound = min(ends, default=0) >= 0 and max(ends, default=-1) < int(size)
    except (ValueError, TypeError, IndexError, OverflowError):
        raise ModelError(_DAMAGED) from None
    if not sound:
        raise ModelError(_DAMAGED)
    if size > MAX_LINKS:
        raise LimitError(f"it has over {MAX_LINKS:,} vertices, which is the limit")
    edges = [(*link, data) for link, data in zip(links, _rows(of_edges, len(links)), strict=True)]
    return indexed_graph(_rows(of_vertices, int(size)), edges, bool(directed), first=1)


def _rows(columns: dict[str, Saved], size: int) -> list[Attributes]:
    rows: list[Attributes] = [{} for _ in range(size)]
    for key, column in columns.items():
        try:
            # Setting an attribute from a list leaves a list of single values.
            single = [item.values() or [None] for item in column.items()]
            values = [x[0] if len(x) == 1 else x for x in single] or column.values()
            if len(values) != size:
                raise ModelError(_DAMAGED)
        except ModelError as error:
            if key_of(key)[0] in _NEEDED:
                raise error.at(f'attribute "{key}"') from None
            continue  # such as a layout, which says nothing of failure
        for row, value in zip(rows, values, strict=True):
            row[str(key)] = value
    return rows
