"""Graphs in GraphML and GML, which NetworkX reads, and as a table of links."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

from pmscore.errors import LimitError, ModelError
from pmscore.formats.graphs.carried_types import carried_by
from pmscore.formats.imported import Imported, one_phase
from pmscore.formats.io.text import read_text
from pmscore.formats.io.xml_tree import Element, parse_xml
from pmscore.formats.tables.reader import Row, read_table
from pmscore.formats.tables.rows import warn_of_twins
from pmscore.model.graph import (
    Graph,
    Link,
    diagram_of,
    vertex_name,
)
from pmscore.model.graph_attributes import NUMBERS, Attributes, attributes_of
from pmscore.model.model import Model
from pmscore.model.numerals import read_quantity
from pmscore.model.units import as_time
from pmscore.model.values import as_number, folded, require_distinct

_ENDS = ("source", "target")
_WORDS = ("component", "name", "type", "dist", "idle")
_ALIASES = {
    **dict.fromkeys(["from", "tail", "u", "V1", "node1", "node 1"], "source"),
    **dict.fromkeys(["to", "head", "v", "V2", "node2", "node 2"], "target"),
    **dict.fromkeys(["link", "edge"], "component"),
    **dict.fromkeys(["one way", "direction"], "directed"),
    "distribution": "dist",
    "compType": "type",
}
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_GML_NUMBER = re.compile(r'"[^"]*"|#.*|(?<![\w.])(?:(\d+)([eE][-+]?\d+)|(NaN|Inf))(?![\w.])')


def read_model(
    path: Path,
    source: object = None,
    target: object = None,
    failing: str | None = None,
    mission_time: float | str = 1,
) -> Model:
    # A time with a unit, such as "36 h", makes that the unit of the graph's laws.
    unit = (read_quantity(str(mission_time)) or (0, ""))[1] or None
    duration = as_number(as_time(mission_time, "mission_time", unit), "mission_time")
    diagram = diagram_of(_graph(path, source, target), source, target, failing)
    return one_phase(carried_by(diagram, unit, alone=True), "system", duration, unit)


def read_structure(
    path: Path,
    source: object = None,
    target: object = None,
    failing: str | None = None,
    *,
    time_unit: str | None = None,
) -> Imported:
    return carried_by(diagram_of(_graph(path, source, target), source, target, failing), time_unit)


def _graph(path: Path, source: object, target: object) -> Graph:
    if path.suffix.lower() not in (".graphml", ".gml"):
        return _edge_list(path)
    gml = path.suffix.lower() == ".gml"
    graph = _parsed(_gml(read_text(path)) if gml else _graphml(read_text(path), path), gml)
    defaults = [graph.graph.get(f"{kind}_default", {}) for kind in ("node", "edge")]
    vertices = {node: attributes_of(defaults[0] | data) for node, data in graph.nodes(data=True)}
    ends = [vertex_name(end if v is None else v) for v, end in ((source, "s"), (target, "t"))]
    names = _names(vertices, ends)
    require_distinct(list(names.values()), "vertex")
    links = [
        Link(names[tail], names[head], graph.is_directed(), attributes_of(defaults[1] | data))
        for tail, head, data in graph.edges(data=True)
    ]
    return Graph({names[node]: data for node, data in vertices.items()}, tuple(links))


def _graphml(text: str, path: Path) -> str:
    """It passes the guards on XML first, as NetworkX has none, and skips what it cannot read."""
    elements = [parse_xml(text, path)]
    for element in elements:
        elements += element.children if element.tag != "data" else ()
    graphs = [element for element in elements if element.tag in ("graph", "hyperedge")]
    if len(graphs) > 1:
        raise graphs[1].error("a second graph, a group or a hyperedge is not supported; remove it")
    nodes = [element.need("id") for element in elements if element.tag == "node"]
    require_distinct(nodes, "node")
    known = set(nodes)
    _check_edges([element for element in elements if element.tag == "edge"], known, graphs)
    for key in (element for element in elements if element.tag == "key"):
        has_default = any(child.tag == "default" for child in key.children)
        stated = folded(key.attributes.get("attr.name", "")) in (*NUMBERS, "dist", "idle")
        if has_default and stated and key.attributes.get("for", "all") == "all":
            raise key.error('a default for "all" is not supported; write for="node" or for="edge"')
    return text.lstrip()


def _check_edges(edges: list[Element], nodes: set[str], graphs: list[Element]) -> None:
    one_way = any(graph.attributes.get("edgedefault") == "directed" for graph in graphs)
    usual = ("true", "1") if one_way else ("false", "0")
    seen: dict[tuple[str, ...], Element] = {}
    for edge in edges:
        ends = [edge.need("source"), edge.need("target")]
        for end in set(ends) - nodes:
            raise edge.error(f'the edge leads to "{end}", which is no node; add it, or mend it')
        if edge.attributes.get("directed", usual[0]).lower() not in usual:
            raise edge.error(
                "one-way and two-way edges cannot be mixed here; make the graph directed, with an "
                "edge each way for a two-way link"
            )
        name = edge.attributes.get("id")
        if name and seen.setdefault((name, *(ends if one_way else sorted(ends))), edge) is not edge:
            raise edge.error(f'two parallel edges have the id "{name}"; rename or remove one')


def _gml(text: str) -> str:
    """As NetworkX needs it. It would read igraph's 1e-05 as 1, and refuse its parallel links."""
    text = _GML_NUMBER.sub(
        lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0].upper() if m[3] else m[0], text
    )
    if re.search(r"\bmultigraph\s+1", text):
        return text
    return re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)


def _parsed(text: str, gml: bool) -> Any:
    import networkx

    faults = (
        networkx.NetworkXError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        SyntaxError,
    )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="networkx")  # of ports and untyped keys
            return networkx.parse_gml(text, label=None) if gml else networkx.parse_graphml(text)
    except RecursionError:
        raise LimitError("its lists nest hundreds deep; no graph needs that") from None
    except faults as error:
        cause = str(error)[:200]
        raise ModelError(f"it cannot be read as a graph: {cause}; export it again") from None


def _names(vertices: dict[Any, Attributes], ends: list[str]) -> dict[Any, str]:
    """Programs that number their nodes keep the user's names in `name` or `label`."""
    ids = {node: vertex_name(node) for node in vertices}
    namings = [
        {node: vertex_name(data.get(key, node)) for node, data in vertices.items()}
        for key in ("name", "label")
        if any(key in data for data in vertices.values())
    ]
    numbered = all(re.fullmatch(r"n?\d+", name) for name in ids.values())
    namings.insert(len(namings) if numbered else 0, ids)
    return next((names for names in namings if set(ends) <= set(names.values())), namings[0])


def _edge_list(path: Path) -> Graph:
    columns = (*_ENDS, "directed", *_WORDS, *NUMBERS)
    try:
        table = read_table(path, columns, _ENDS, aliases=_ALIASES, headless=True)
    except ModelError:
        if _lists_parts(path):
            raise ModelError(
                "this is a parts list, which has no phases; name it in a mission file, as in "
                f'components = "{path.name}"'
            ) from None
        raise
    links = tuple(_link(row, table.columns) for row in table)
    vertices: dict[str, Attributes] = {name: {} for link in links for name in link[:2]}
    warn_of_twins(dict.fromkeys(vertices, table.place), "vertices")
    return Graph(vertices, links)


def _lists_parts(path: Path) -> bool:
    """Whether its header names components, and no end of a link."""
    aliases = {alias: name for alias, name in _ALIASES.items() if name in _ENDS}
    aliases |= dict.fromkeys(["part", "tag"], "component")
    try:
        table = read_table(path, _ENDS, ["component"], aliases=aliases, keep_others=True)
    except ModelError:
        return False
    return not set(_ENDS).intersection(table.columns)


def _link(row: Row, columns: tuple[str, ...]) -> Link:
    filled = [key for key in columns if row.has(key)]
    data: Attributes = {key: row.name(key) for key in filled if key in _WORDS}
    data |= {key: row.quantity(key) for key in filled if key in NUMBERS}
    one_way = "directed" in filled and row.flag("directed", _DIRECTIONS)
    if folded(data.get("type", "")) in _DIRECTIONS:  # as Gephi writes it
        one_way = _DIRECTIONS[folded(data.pop("type"))]
    if "type" in data:
        data["comptype"] = data["type"]  # in a table of links, a type says that the link can fail
    return Link(row.name("source"), row.name("target"), one_way, data)
