"""A graph from a library or a file, and the block diagram that it stands for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from pmscore.errors import LimitError, ModelError, unknown, warn
from pmscore.model.graph_attributes import Attributes, attributes_of, states_law, warn_of_unread
from pmscore.model.network import ENDS, MAX_LINKS, Network
from pmscore.model.values import as_keyword, as_name, require_distinct

GRAPH_OPTIONS = ("source", "target", "failing")

_IDLESS = {"id": None}


class Link(NamedTuple):
    tail: str
    head: str
    one_way: bool
    attributes: Attributes


@dataclass(frozen=True)
class Graph:
    vertices: Mapping[str, Attributes]
    links: tuple[Link, ...]


class Diagram(NamedTuple):
    """A graph's network, and the attributes of each of its components."""

    network: Network
    attributes: Mapping[str, Attributes]


def graph_of(value: Any) -> Graph | None:
    """A NetworkX or igraph graph, recognised without importing either. None for anything else."""
    if hasattr(value, "is_multigraph"):
        vertices = [(vertex_name(node), data) for node, data in value.nodes(data=True)]
        edges = [(vertex_name(a), vertex_name(b), data) for a, b, data in value.edges(data=True)]
    elif hasattr(value, "get_edgelist") and hasattr(value, "vs"):
        names = value.vs["name"] if "name" in value.vs.attributes() else range(value.vcount())
        vertices = [(vertex_name(names[v.index]), v.attributes()) for v in value.vs]
        edges = [(vertices[e.source][0], vertices[e.target][0], e.attributes()) for e in value.es]
    else:
        return None
    require_distinct([name for name, _ in vertices], "vertex")
    one_way = bool(value.is_directed())
    links = tuple(Link(a, b, one_way, attributes_of(data)) for a, b, data in edges)
    return Graph({name: attributes_of(data) for name, data in vertices}, links)


def vertex_name(node: object) -> str:
    return str(node) if isinstance(node, tuple) else as_name(node, "vertex name")


def diagram_of(
    graph: Graph, source: object = None, target: object = None, failing: object = None
) -> Diagram:
    """Vertices fail, and so do links that name a component or a law, unless `failing` says."""
    what = (
        None if failing is None else as_keyword(failing, "failing", ("vertices", "links", "both"))
    )
    if what != "vertices":
        warn_of_unread(link.attributes for link in graph.links)
    ends = _ends(graph, source, target)
    inner = {name: data for name, data in graph.vertices.items() if name not in ends}
    parts = {} if what == "links" else dict(inner)
    # A vertex that cannot fail is known by a key that no name can be: one with a space in front.
    keys = {name: name if name in parts else f" {name}" for name in inner} | ends
    steps: list[tuple[str, str]] = []
    for link, name in zip(graph.links, _link_names(graph, what, ends), strict=True):
        if name in inner and what != "links":
            raise ModelError(f'"{name}" is both a vertex and a link; rename one')
        path = [keys[link.tail], *([name] if name else []), keys[link.head]]
        steps += pairwise(path)
        if not link.one_way:
            steps += pairwise(reversed(path))
        if name:
            first = parts.setdefault(name, link.attributes)
            if first | _IDLESS != link.attributes | _IDLESS:
                raise ModelError(f'the two links "{name}" differ; make them alike, or rename one')
    for name in parts.keys() & ENDS:
        raise ModelError(f'"{name}" is kept for an end of a diagram; rename that component')
    if what == "links":
        steps = _without_junctions(steps)
    return Diagram(Network.of([*ENDS, *parts], steps), parts)


def _ends(graph: Graph, source: object, target: object) -> dict[str, str]:
    ends: dict[str, str] = {}
    for key, given, end in (("source", source, "s"), ("target", target, "t")):
        name = end if given is None else vertex_name(given)
        if name not in graph.vertices:
            cause = unknown("vertex", name, graph.vertices)
            raise ModelError(f"{key}: {cause}; name the graph's two ends with source and target")
        if ends.setdefault(name, end) != end:
            raise ModelError(f'source and target are both "{name}"; name two vertices')
        if states_law(graph.vertices[name]):
            warn(
                f'the end "{name}" has a law, but ends never fail; to use it, add an end beyond it'
            )
    return ends


def _link_names(graph: Graph, what: str | None, ends: Mapping[str, str]) -> list[str | None]:
    """The component that each link is, if it can fail."""
    names: list[str | None] = []
    spans: dict[str, set[str]] = {}
    counts: dict[str, int] = {}
    for tail, head, one_way, data in graph.links:
        stated = "component" in data or "comptype" in data or states_law(data)
        if what == "vertices" or not (what or stated):
            names.append(None)
            continue
        if given := [data[key] for key in ("component", "name", "label") if key in data]:
            name = as_name(given[0], "link's name")
        else:
            # Libraries list a two-way link either way round, and its name must not depend on that.
            pair = sorted((tail, head), key=lambda v: ({"s": 0, "t": 2}.get(ends.get(v, ""), 1), v))
            name = "-".join((tail, head) if one_way else pair)
            counts[name] = counts.get(name, 0) + 1
            name += f"-{counts[name]}" * (counts[name] > 1)
        if spans.setdefault(name, {tail, head}) != {tail, head}:
            raise ModelError(
                f'two links between different vertices are both "{name}"; a component can be in '
                "only one place of a diagram, so rename one, or write the phase as works"
            )
        names.append(name)
    if (
        not what
        and not any(names)
        and any({"name", "label", "type"} & set(e.attributes) for e in graph.links)
    ):
        warn(
            "the links have names or types, but are taken never to fail; set failing to "
            '"vertices" to confirm that, or to "links" or "both"'
        )
    return names


def _without_junctions(steps: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Where vertices cannot fail, each link leads straight to each link that it meets."""
    into: dict[str, list[str]] = {}
    out_of: dict[str, list[str]] = {}
    for tail, head in steps:
        into.setdefault(head, []).append(tail)
        out_of.setdefault(tail, []).append(head)
    meetings = [(into[key], out_of.get(key, [])) for key in into if key.startswith(" ")]
    if sum(len(before) * len(after) for before, after in meetings) > MAX_LINKS:
        raise LimitError(f"its links meet in over {MAX_LINKS:,} pairs; write it as a formula")
    direct = [step for step in steps if " " not in (step[0][0], step[1][0])]
    return direct + [(a, b) for before, after in meetings for a in before for b in after]
