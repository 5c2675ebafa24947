"""GML, which NetworkX parses once the text is as it needs it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from pmscore.errors import LimitError, ModelError
from pmscore.formats.io.text import read_text
from pmscore.model.graph import Graph, Link, networkx_defaults
from pmscore.model.graph_attributes import Attributes
from pmscore.model.graph_doubts import stated_direction
from pmscore.model.graph_names import is_numbered, vertex_name
from pmscore.model.values import require_distinct

_TOKEN = re.compile(
    r'(?P<text>"[^"]*")|#.*|\b(?P<list>graph|edge)\s*\[|(?<![\w.])(?:(?P<special>NaN|Inf)|'
    r"(?P<digits>\d+)(?P<exponent>[eE][-+]?\d+)|(?P<own>directed|multigraph|key))(?![\w.])"
)
# Keys that NetworkX would act on are hidden from it behind this.
_HIDDEN = "pmscore_"
_ORDER = f"{_HIDDEN}order"


def read_gml(path: Path) -> Graph:
    graph = _parsed(_TOKEN.sub(_rewritten, read_text(path)))
    whole = _restored(graph.graph)
    one_way = bool(stated_direction(whole))
    require_distinct([vertex_name(node) for node in graph], "node")
    vertices = {vertex_name(node): _restored(data) for node, data in graph.nodes(data=True)}
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2][_ORDER])
    links = tuple(Link(vertex_name(a), vertex_name(b), one_way, _restored(d)) for a, b, d in edges)
    # NetworkX writes the defaults that it has read from GraphML as lists of the graph's.
    return Graph(vertices, links, is_numbered(vertices), True, *networkx_defaults(whole), whole)


def _rewritten(token: re.Match[str]) -> str:
    """Every graph is parsed as a directed multigraph, so that each link stays as written."""
    if token["text"]:  # NetworkX reads a line at a time
        return " ".join(token[0].splitlines()) + "\n" * token[0].count("\n")
    if token["digits"]:  # it would read igraph's 1e-05 as 1
        return f"{token['digits']}.0{token['exponent']}"
    if token["special"]:
        return token[0].upper()
    if token["own"]:
        return _HIDDEN + token[0]
    if token["list"] == "graph":
        return f"{token[0]} directed 1 multigraph 1 "
    return f"{token[0]} {_ORDER} {token.start()} " if token["list"] else ""


def _restored(data: Attributes) -> Attributes:
    return {key.removeprefix(_HIDDEN): value for key, value in data.items() if key != _ORDER}


def _parsed(text: str) -> Any:
    import networkx

    faults = (networkx.NetworkXError, ValueError, LookupError, TypeError, AttributeError)
    try:
        return networkx.parse_gml(text, label=None)
    except RecursionError:
        raise LimitError("its lists nest hundreds deep; no graph needs that") from None
    except faults as error:
        # Its column is that of the rewritten text, which the user has not seen.
        cause = re.sub(r" at \((\d+), \d+\)$", r" in line \1", str(error))
        cause = cause if len(cause) < 200 else f"{cause[:150]} ... {cause[-30:]}"
        raise ModelError(f"it cannot be read as a graph: {cause}; export it again") from None
