"""The user's `columns` and `ignore`, applied to a graph's attributes as to a table's headings."""

from __future__ import annotations

from dataclasses import replace

from pmscore.errors import ModelError, unknown
from pmscore.formats.tables.choices import current_choices
from pmscore.model.graph import Graph
from pmscore.model.graph_attributes import SETTINGS, Attributes, key_of
from pmscore.model.units import hours_in, is_unit, split_heading
from pmscore.model.values import folded

_KNOWN = sorted([*SETTINGS, "component", "name", "label", "type", "directed"])


def with_chosen_keys(graph: Graph) -> Graph:
    if not (choices := current_choices()):
        return graph
    holders = [*graph.vertices.values(), *(link.attributes for link in graph.links)]
    holders += [graph.vertex_defaults, graph.link_defaults, graph.attributes]
    headings = {folded(heading): heading for data in holders for heading in data}
    renamed: dict[str, str | None] = {}
    for choice in choices:
        choice.headings += headings.values()
        if heading := headings.get(folded(choice.heading)):
            choice.met = True
            renamed[folded(heading)] = choice.column and _key_for(choice.column, heading)

    def applied(data: Attributes) -> Attributes:
        # An attribute that the user names displaces one that has the usual key.
        kept = {k: v for k, v in data.items() if folded(k) not in renamed}
        named = {key: v for k, v in data.items() if (key := renamed.get(folded(k)))}
        displaced = {key_of(key)[0] for key in named}
        return {k: v for k, v in kept.items() if key_of(k)[0] not in displaced} | named

    return replace(
        graph,
        vertices={node: applied(data) for node, data in graph.vertices.items()},
        links=tuple(link._replace(attributes=applied(link.attributes)) for link in graph.links),
        vertex_defaults=applied(graph.vertex_defaults),
        link_defaults=applied(graph.link_defaults),
        attributes=applied(graph.attributes),
    )


def _key_for(column: str, heading: str) -> str:
    """The key, with the heading's unit unless it has its own."""
    key, unit = key_of(column)
    if key not in _KNOWN:
        raise ModelError(unknown("attribute", column, _KNOWN)).at("columns")
    stated = heading if hours_in(heading) else split_heading(heading)[1]
    if unit or not stated or key not in SETTINGS:
        return column
    if not is_unit(stated):
        raise ModelError(
            f'"{stated}" in "{heading}" is not a known unit; give one, as in "{key} (h)"'
        ).at("columns")
    return f"{key} ({stated})"
