"""GraphML. NetworkX's reader is not used, as it merges links by id and loses some defaults."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pmscore.errors import ModelError
from pmscore.formats.io.text import read_text
from pmscore.formats.io.xml_tree import Element, parse_xml
from pmscore.model.graph import Graph, Link
from pmscore.model.graph_attributes import SETTINGS, Attributes, key_of
from pmscore.model.graph_names import is_numbered
from pmscore.model.values import require_distinct

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_NUMERIC = ("int", "integer", "long", "float", "double")


class _Key(NamedTuple):
    name: str
    domain: str  # "node", "edge", "all" and so on
    numeric: bool
    default: Element | None

    def value(self, element: Element) -> object:
        text = "".join(inner.text for inner in _within(element)).strip()
        for number in (int, float) if self.numeric else ():
            with suppress(ValueError):
                return number(text)
        return text


def read_graphml(path: Path) -> Graph:
    root = parse_xml(read_text(path), path)
    graph = _only_graph(root)
    keys: dict[str, list[_Key]] = {}
    for element in _children(root, "key"):
        keys.setdefault(element.need("id"), []).append(_key(element))
    nodes = _children(graph, "node")
    require_distinct([node.need("id") for node in nodes], "node")
    vertices = {node.need("id"): _data(node, keys) for node in nodes}
    usual = graph.attributes.get("edgedefault", "undirected").strip().lower()
    if usual not in ("directed", "undirected"):
        raise graph.error(f'edgedefault must be "directed" or "undirected", not "{usual}"')
    links = []
    for edge in _children(graph, "edge"):
        tail, head = edge.need("source"), edge.need("target")
        if strays := [end for end in (tail, head) if end not in vertices]:
            raise edge.error(
                f'the edge leads to "{strays[0]}", which is no node; add it, or mend it'
            )
        directed = edge.attributes.get("directed", str(usual == "directed")).strip().lower()
        if directed not in _BOOLEANS:
            raise edge.error(f'directed must be "true" or "false", not "{directed}"')
        links.append(Link(tail, head, _BOOLEANS[directed], _data(edge, keys)))
    return Graph(
        vertices,
        tuple(links),
        is_numbered(vertices),
        vertex_defaults=_defaults(keys, "node"),
        link_defaults=_defaults(keys, "edge"),
        attributes=_data(graph, keys),
    )


def _only_graph(root: Element) -> Element:
    elements = [root]
    for element in elements:
        elements += element.children if element.tag not in ("data", "key") else ()
    graphs = [element for element in elements if element.tag in ("graph", "hyperedge", "locator")]
    if len(graphs) > 1:
        raise graphs[1].error("a second graph, a group or a hyperedge is not supported; remove it")
    if root.tag != "graphml" or not _children(root, "graph"):
        raise ModelError("it cannot be read as a graph: it has no <graph> in a <graphml>")
    for element in graphs[0].children:
        if element.tag not in ("node", "edge", "data", "desc"):
            raise element.error(f"it cannot be read as a graph: <{element.tag}> is not GraphML's")
    if strays := _children(root, "node") + _children(root, "edge"):
        raise strays[0].error(f"this <{strays[0].tag}> is outside the <graph>; move it inside")
    return graphs[0]


def _key(element: Element) -> _Key:
    given = {name: value.strip() for name, value in element.attributes.items()}
    return _Key(
        given.get("yfiles.type") or given.get("attr.name") or element.need("id"),
        given.get("for", "all").lower(),
        given.get("attr.type", "").lower() in _NUMERIC,
        next(iter(_children(element, "default")), None),
    )


def _defaults(keys: dict[str, list[_Key]], domain: str) -> Attributes:
    """A default for all elements gives way to one for their own kind."""
    defaults: Attributes = {}
    for scope in ("all", domain):
        found: Attributes = {}
        for key in (key for namesakes in keys.values() for key in namesakes):
            if key.domain == scope and key.default and (value := key.value(key.default)) != "":
                _put(found, key.name, value, key.default)
        defaults |= found
    return defaults


def _data(element: Element, keys: dict[str, list[_Key]]) -> Attributes:
    data: Attributes = {}
    for item in _children(element, "data"):
        if not (declared := keys.get(item.need("key"))):
            raise item.error(
                f'it cannot be read as a graph: no <key> has the id "{item.need("key")}"; add one'
            )
        # Some programs give a key of nodes and a key of edges the same id.
        key = next((key for key in declared if key.domain == element.tag), declared[0])
        if item.children and key_of(key.name)[0] not in SETTINGS:
            data |= _drawing(item)
        else:
            _put(data, key.name, key.value(item), item)
    return data


def _put(data: Attributes, name: str, value: object, element: Element) -> None:
    if data.get(name, "") in ("", value):
        data[name] = value
    elif value != "" and key_of(name)[0] in (*SETTINGS, "component", "directed"):
        raise element.error(f'"{name}" is given twice, as {data[name]} and {value}; keep one')


def _drawing(item: Element) -> Attributes:
    """The label and the arrowheads that yEd draws, the latter in GML's words for them."""
    drawn: Attributes = {}
    for element in _within(item):
        if element.tag in ("NodeLabel", "EdgeLabel") and element.text.strip():
            drawn.setdefault("label", element.text)
        elif element.tag == "Arrows":
            drawn["graphics"] = {f"{end}Arrow": head for end, head in element.attributes.items()}
    return drawn


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def _within(element: Element) -> Iterator[Element]:
    """The element and all inside it, in the file's order."""
    waiting = [element]
    while waiting:
        yield (element := waiting.pop())
        waiting += reversed(element.children)
