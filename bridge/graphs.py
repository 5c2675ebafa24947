"""igraph objects as a frame of vertices and a frame of edges, and back."""

from __future__ import annotations

from typing import Any

import pandas as pd
from pmsbridge.session import call, running
from pmsbridge.vectors import columns_to_r, frame_from_r, require_r_object

from pmscore.errors import ModelError, listed, located, unknown
from pmscore.model.values import as_name, require_distinct

_OURS = ("from", "to", "directed")


def graph_frames(system: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Vertices (name, then each attribute) and edges (from, to, then each attribute).

    The edges of a directed graph have a column `directed`, which a CSV file keeps too.

    Args:
        system: An rpy2 object: a system, or any igraph graph.

    >>> from rpy2.robjects import r
    >>> vertices, edges = graph_frames(r("igraph::graph_from_literal(s -- a -- t)"))
    >>> edges.to_numpy().tolist()
    [['s', 'a'], ['a', 't']]
    """
    with running():
        parts = graph_parts(system)
        vertices, attributes = frame_from_r(parts["vertices"]), frame_from_r(parts["edges"])
        size, directed = parts["size"][0], parts["directed"][0]
        tails, heads = list(parts["tails"]), list(parts["heads"])
    if taken := [name for name in _OURS if name in attributes]:
        raise ModelError(f"the edge attribute {listed(taken)} is a column of the frame; rename it")
    names = _names(vertices.pop("name") if "name" in vertices else range(1, size + 1))
    vertices.insert(0, "name", pd.Series(names, dtype=object))
    ends = {"from": [names[i - 1] for i in tails], "to": [names[i - 1] for i in heads]}
    edges = pd.DataFrame(ends, dtype=object)
    if directed:
        edges["directed"] = True
    return vertices, edges.join(attributes)


def graph_from_frames(vertices: pd.DataFrame, edges: pd.DataFrame) -> Any:
    """An igraph graph in R, from frames. With s, t and a compType it is a system.

    Args:
        vertices: A column `name`, and one for each attribute.
        edges: The columns `from` and `to`, one for each attribute, and `directed` if they are.

    >>> import pandas as pd
    >>> vertices = pd.DataFrame({"name": ["s", "a", "t"], "compType": [None, "pump", None]})
    >>> edges = pd.DataFrame({"from": ["s", "a"], "to": ["a", "t"]})
    >>> list(graph_from_frames(vertices, edges).rclass)
    ['system', 'igraph']
    """
    for frame, noun, needed in ((vertices, "vertices", ["name"]), (edges, "edges", _OURS[:2])):
        if not isinstance(frame, pd.DataFrame) or not set(needed) <= set(frame.columns):
            raise ModelError(f"the {noun} must be a frame with the column {listed(needed)}")
        require_distinct([str(name) for name in frame.columns], f"in the {noun}, column")
    names = _names(vertices["name"])
    position = {name: i for i, name in enumerate(names, 1)}
    ends = []
    for row, pair in enumerate(zip(edges["from"], edges["to"], strict=True), 1):
        with located(f"edge {row}"):
            for name in map(_name, pair):
                if name not in position:
                    raise ModelError(unknown("vertex", name, names))
                ends.append(position[name])
    flags = edges["directed"].tolist() if "directed" in edges else [False]
    if not all(isinstance(flag, bool) for flag in flags) or len(set(flags)) > 1:
        raise ModelError(
            "directed must be True for every edge, or False for every edge; in a directed graph, "
            "give a two-way link as two edges"
        )
    with running() as robjects:
        return call(
            "graphOf",
            columns_to_r(vertices.assign(name=names)),
            columns_to_r(edges.drop(columns=list(_OURS), errors="ignore")),
            robjects.IntVector(ends),
            all(flags),
        )


def graph_parts(system: Any) -> dict[str, Any]:
    """What graphParts in graphs.R gives. This runs inside `session.running`."""
    require_r_object(system, "a system or an igraph object")
    parts = call("graphParts", system)
    if parts.typeof.name == "NILSXP":
        raise ModelError(
            f"expected a system or an igraph object, not an R {system.rclass[0]}; "
            "make one with createSystem()"
        )
    return dict(zip(parts.names, parts, strict=True))


def _name(value: object) -> str:
    return value if isinstance(value, str) else as_name(value, "vertex name")


def _names(values: Any) -> list[str]:
    names = [_name(value) for value in values]
    require_distinct(names, "vertex")
    return names
