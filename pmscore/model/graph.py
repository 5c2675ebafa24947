"""A graph from a library or a file, and the block diagram that it stands for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from pmscore.errors import LimitError, ModelError, listed, located, warn
from pmscore.model.graph_attributes import SETTINGS, Attributes, attributes_of, key_of, states_law
from pmscore.model.graph_doubts import (
    is_drawn_otherwise,
    is_figure,
    refuse_unread,
    stated_direction,
)
from pmscore.model.graph_names import (
    Name,
    Span,
    as_terminals,
    name_links,
    name_vertices,
    vertex_name,
)
from pmscore.model.network import ENDS, MAX_LINKS, ONE_WAY_TERMINALS, Namesakes, Network, labels_for
from pmscore.model.values import as_keyword, require_distinct

GRAPH_OPTIONS = ("source", "target", "failing", "terminals")


class Link(NamedTuple):
    tail: str
    head: str
    one_way: bool
    attributes: Attributes
    can_fail: bool = False  # whatever its attributes say


@dataclass(frozen=True)
class Graph:
    """Vertices by their ids, and links between those, with attributes as they are written."""

    vertices: Mapping[str, Attributes]
    links: tuple[Link, ...]
    labels_first: bool = False  # its ids are only numbers, which a program gave
    oriented: bool = True  # a two-way link's tail and head are those that its author wrote
    vertex_defaults: Attributes = field(default_factory=dict)
    link_defaults: Attributes = field(default_factory=dict)
    attributes: Attributes = field(default_factory=dict)  # of the graph as a whole


class Diagram(NamedTuple):
    """A graph's network, and the attributes of each of its components."""

    network: Network
    attributes: Mapping[str, Attributes]


def graph_of(value: Any) -> Graph | None:
    """A NetworkX or igraph graph, recognised without importing either. None for anything else."""
    if hasattr(value, "is_multigraph"):
        return _of_networkx(value)
    if not hasattr(value, "get_edgelist") or not hasattr(value, "vs"):
        return None
    edges = [(edge.source, edge.target, edge.attributes()) for edge in value.es]
    graph = indexed_graph([vertex.attributes() for vertex in value.vs], edges, value.is_directed())
    return replace(graph, attributes={key: value[key] for key in value.attributes()})


def _of_networkx(graph: Any) -> Graph:
    require_distinct([vertex_name(node) for node in graph], "vertex")
    one_way = bool(graph.is_directed())
    defaults = networkx_defaults(graph.graph)
    return Graph(
        {vertex_name(node): data for node, data in graph.nodes(data=True)},
        tuple(
            Link(vertex_name(a), vertex_name(b), one_way, d) for a, b, d in graph.edges(data=True)
        ),
        oriented=one_way,
        vertex_defaults=defaults[0],
        link_defaults=defaults[1],
        attributes=graph.graph,
    )


def networkx_defaults(whole: Attributes) -> tuple[Attributes, Attributes]:
    """NetworkX keeps GraphML's defaults aside, and an empty one as the text "None"."""

    def of(kind: str) -> Attributes:
        given = whole[kind] if isinstance(whole.get(kind), Mapping) else {}
        return {key: value for key, value in given.items() if value != "None"}

    return of("node_default"), of("edge_default")


def indexed_graph(
    vertices: Sequence[Attributes],
    edges: Sequence[tuple[int, int, Attributes]],
    directed: bool,
    first: int = 0,
) -> Graph:
    """As igraph holds one. Its ids are its names if those will do, or else count from `first`."""
    ids = [vertex_name(data["name"]) for data in vertices if data.get("name") not in (None, "")]
    named = len(set(ids)) == len(vertices)
    if not named:
        ids = [str(first + index) for index in range(len(vertices))]
    links = tuple(Link(ids[tail], ids[head], directed, data) for tail, head, data in edges)
    labels_first = not named and any("name" in data for data in vertices)
    return Graph(dict(zip(ids, vertices, strict=True)), links, labels_first, directed)


def diagram_of(
    graph: Graph,
    source: object = None,
    target: object = None,
    failing: object = None,
    terminals: object = None,
) -> Diagram:
    """Vertices fail, and so do links that name a component or a law, unless `failing` says."""
    what = (
        None if failing is None else as_keyword(failing, "failing", ("vertices", "links", "both"))
    )
    vertices = {}
    for node, data in graph.vertices.items():
        with located(f'vertex "{node}"'):
            vertices[node] = attributes_of(data, graph.vertex_defaults)
    if terminals is not None and (source is not None or target is not None):
        raise ModelError("terminals is in place of source and target; keep one or the other")
    wanted = None if terminals is None else as_terminals(terminals)
    names, ends = name_vertices(vertices, graph.labels_first, source, target, wanted)
    for node, data in vertices.items():
        with located(f'vertex "{names[node].own}"'):
            refuse_unread(data, can_fail=what != "links" and (wanted == () or node not in ends))
        if wanted is not None:
            continue
        if node in ends and states_law(data):
            warn(
                f'the end "{names[node].own}" has a law, but ends never fail; to use it, add an '
                "end beyond it"
            )
    fallible = [node for node in vertices if node not in ends and what != "links"]
    parts = {names[node]: vertices[node] for node in fallible}
    # A vertex that cannot fail is known by a key that no name can be: one with a space in front.
    keys = {node: f" {node}" for node in vertices} | {n: names[n].own for n in fallible}
    links = _read_links(graph, names, what)
    if wanted is not None:
        _check_terminals({ends[node]: vertices[node] for node in ends}, not wanted, links, what)
    _warn_of_mirrors(links, names)
    if what is None and not any(link.can_fail for link in links):
        _refuse_law_of_whole(graph.attributes)
    spans = [_span(link, names, ends if wanted is None else {}) for link in links if link.can_fail]
    named = name_links(spans, {name.own for name in parts})
    if wanted is not None:
        labels = labels_for(list(ends.values()), {name.own for name in named})
        ends = {node: labels[name] for node, name in ends.items()}
    keys |= ends
    link_names = iter(named)
    steps: list[tuple[str, str]] = []
    for link in links:
        path = [keys[link.tail], keys[link.head]]
        if link.can_fail:
            name = next(link_names)
            path.insert(1, name.own)
            if _said(parts.setdefault(name, link.attributes)) != _said(link.attributes):
                raise ModelError(
                    f'the two links "{name.own}" differ; make them alike, or rename one'
                )
        steps += pairwise(path)
        if not link.one_way:
            steps += pairwise(reversed(path))
    attributes = {name.own: data for name, data in parts.items()}
    if wanted is None and (clashing := sorted(attributes.keys() & ENDS)):
        raise ModelError(f'"{clashing[0]}" is kept for an end of a diagram; rename that component')
    if what == "links":
        steps = _without_junctions(steps)
    joined = [] if wanted is None else list(ends.values())
    network = Network.of([*ends.values(), *attributes], steps, joined)
    return Diagram(replace(network, namesakes=_namesakes(list(parts))), attributes)


def _check_terminals(
    terminals: Mapping[str, Attributes], every: bool, links: list[Link], what: str | None
) -> None:
    """Terminals never fail, so where every vertex is one, only links can."""
    if any(link.one_way for link in links):
        raise ModelError(ONE_WAY_TERMINALS)
    if len(terminals) < 2:
        raise ModelError('terminals is "all", and the graph has fewer than two vertices')
    if what == "links":
        return
    mortal = [name for name, data in terminals.items() if states_law(data)]
    if every and (what or mortal or not any(link.can_fail for link in links)):
        raise ModelError(
            'terminals never fail, so with terminals = "all" no vertex can; set failing to '
            '"links", or list the terminals'
        )
    if mortal:
        warn(
            f"the terminal {listed(mortal)} has a distribution, but terminals never fail; to use "
            "it, add a terminal beyond it"
        )


def _refuse_law_of_whole(attributes: Attributes) -> None:
    """It may be meant for every link, and these would be taken never to fail."""
    numeric = {key: value for key, value in attributes.items() if is_figure(value)}
    if stated := [key for key in numeric if states_law({key_of(key)[0]: numeric[key]})]:
        raise ModelError(
            f'the graph as a whole has the attribute "{stated[0]}", which does not reach its '
            "vertices or links; give it to those, or set failing to say which of them can fail"
        )


def _read_links(graph: Graph, names: Mapping[str, Name], what: str | None) -> list[Link]:
    """The links with their attributes read, and with their direction and `can_fail` settled."""
    links, misdrawn = [], []
    for tail, head, one_way, written, can_fail in graph.links:
        label = f"{names[tail].own}-{names[head].own}"
        with located(f'link "{label}"'):
            data = attributes_of(written, graph.link_defaults)
            refuse_unread(data, can_fail=what != "vertices")
            stated = stated_direction(data)
            if stated and not graph.oriented:
                raise ModelError(
                    "it is directed, in a graph that keeps no directions; make the graph directed, "
                    "and set directed to false on its two-way links"
                )
        if stated is None and is_drawn_otherwise(written, one_way):
            misdrawn.append((label, one_way))
        can_fail = can_fail or "component" in data or "comptype" in data or states_law(data)
        can_fail = can_fail if what is None else what != "vertices"
        links.append(Link(tail, head, one_way if stated is None else stated, data, can_fail))
    _warn_of_arrows(misdrawn)
    described = any({"name", "label", "type"} & link.attributes.keys() for link in links)
    if what is None and described and not any(link.can_fail for link in links):
        warn(
            "the links have names or types, but are taken never to fail; set failing to "
            '"vertices" to confirm that, or to "links" or "both"'
        )
    return links


def _warn_of_arrows(misdrawn: list[tuple[str, bool]]) -> None:
    if labels := [label for label, one_way in misdrawn if one_way]:
        warn(
            f"link {listed(labels)} is read one way, as the graph says, but is not drawn with one "
            "arrowhead at its target; if it goes both ways, make the graph undirected, or give "
            "the link the attribute directed = no"
        )
    if labels := [label for label, one_way in misdrawn if not one_way]:
        warn(
            f"link {listed(labels)} is read both ways, as the graph says, but is drawn with one "
            "arrowhead; if it goes one way, make the graph directed"
        )


def _warn_of_mirrors(links: list[Link], names: Mapping[str, Name]) -> None:
    """A list of each vertex's neighbours has every link twice, which would pass for a spare."""
    written = [
        (link.tail, link.head, link.attributes.get("name", link.attributes.get("label")))
        for link in links
        if link.can_fail and not link.one_way and link.tail != link.head
        if "component" not in link.attributes
    ]
    known = set(written)
    mirrored = [(a, b, label) for a, b, label in written if (b, a, label) in known]
    if mirrored and len(mirrored) == len(written) > 2:
        a, b = (names[node].own for node in mirrored[0][:2])
        warn(
            f'every link is listed both ways, as "{a}-{b}" and "{b}-{a}" are, and each is taken as '
            "two in parallel; if it is one, list it once, or give both the same component"
        )


def _span(link: Link, names: Mapping[str, Name], ends: Mapping[str, str]) -> Span:
    pair = [link.tail, link.head]
    if not link.one_way:
        # Libraries list a two-way link either way round, and its name must not depend on that.
        pair.sort(key=lambda node: ({"s": 0, "t": 2}.get(ends.get(node, ""), 1), names[node].own))
    return Span(names[pair[0]], names[pair[1]], link.one_way, link.attributes)


def _said(data: Attributes) -> Attributes:
    """What a link's attributes say of its component."""
    return {key: data[key] for key in data if key in SETTINGS or key in ("type", "comptype")}


def _namesakes(names: list[Name]) -> dict[str, Namesakes]:
    own = {name.own for name in names}
    bearers: dict[str, list[Name]] = {}
    for name in names:
        for shown in dict.fromkeys(name.shown):
            if shown not in own:
                bearers.setdefault(shown, []).append(name)
    return {
        shown: Namesakes(tuple(name.own for name in group), any(name.by_id for name in group))
        for shown, group in bearers.items()
    }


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
