"""What an igraph graph means as a system, whether it comes from a file or from a live R."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pmscore.errors import LimitError, ModelError, listed
from pmscore.formats.imported import Imported
from pmscore.model.components import ComponentType
from pmscore.model.formula import Formula, from_sets
from pmscore.model.graph_attributes import key_of, states_law
from pmscore.model.model import Model
from pmscore.model.network import ENDS, Network
from pmscore.model.phase import Phase
from pmscore.model.values import as_name, require_distinct

TYPE = "compType"
DEFAULT_TYPE = "T1"
# On a vertex that is one of several copies of a component: that component, and its real type.
COPY_OF, COPY_TYPE = "copyOf", "copyType"
MAX_PATHS = 2000


@dataclass(frozen=True)
class RGraph:
    """Edges join positions among the vertices. `column` gives a vertex attribute, or []."""

    column: Callable[[str], Sequence[Any]]
    edges: Sequence[tuple[int, int]]
    directed: bool
    edge_attributes: Sequence[str] = ()


def system_of(graph: RGraph, signature_length: int | None = None) -> Imported:
    """A catalogue's signature has an entry for each thing that can fail, which tells what does."""
    if states_law(dict.fromkeys(key_of(key)[0] for key in graph.edge_attributes if key != "dist")):
        raise ModelError(
            "its edges have distributions, and in a system only vertices fail; save it with "
            "saveRDS() and read that file, which keeps them"
        )
    names = [as_name(name, "vertex name") for name in graph.column("name")]
    require_distinct(names, "vertex")
    if missing := [end for end in ENDS if end not in names]:
        raise ModelError(f'the graph has no vertex named {listed(missing)}; name its ends "s", "t"')
    if TYPE in graph.edge_attributes:
        raise ModelError(
            f"its edges have a {TYPE}, so it is a network whose edges fail; in a system only "
            "vertices do, so draw each such edge as a vertex"
        )
    links = [(names[tail], names[head]) for tail, head in graph.edges]
    if signature_length in (None, len(names) - 2):
        return _failing_vertices(graph, names, links)
    if signature_length == len(links):
        return _failing_edges(links, graph.directed)
    raise ModelError(
        f"its signature has {signature_length} entries, which fits neither its {len(names) - 2} "
        f"components nor its {len(links)} edges; save the graph alone"
    )


def one_phase(system: Imported, name: str, duration: float = 1) -> Model:
    return Model(system.types, (Phase(name, duration, structure=system.structure),))


def _failing_vertices(graph: RGraph, names: list[str], links: list[tuple[str, str]]) -> Imported:
    def attribute(key: str) -> dict[str, str]:
        pairs = zip(names, graph.column(key), strict=False)
        return {n: as_name(v, key) for n, v in pairs if v is not None and n not in ENDS}

    back = [] if graph.directed else [(head, tail) for tail, head in links]
    network = Network.of(names, links + back)
    types = attribute(TYPE) if graph.column(TYPE) else dict.fromkeys(names, DEFAULT_TYPE)
    types |= attribute(COPY_TYPE)
    if untyped := [name for name in network.components if name not in types]:
        raise ModelError(f"component {listed(untyped)} has no {TYPE}; set it with setCompTypes()")
    copies = attribute(COPY_OF)
    members: dict[str, dict[str, None]] = {}
    for name in network.components:
        members.setdefault(types[name], {})[copies.get(name, name)] = None
    # The order that ReliabilityTheory's columns have in most locales: a, b, B.
    order = sorted(members, key=lambda kind: (kind.casefold(), kind.swapcase()))
    kinds = tuple(ComponentType(kind, list(members[kind])) for kind in order)
    return Imported(_merged(network, copies) if copies else network, kinds)


def _failing_edges(links: list[tuple[str, str]], directed: bool) -> Imported:
    """Edge i becomes the component ei, linked to each edge that it meets."""
    names = [f"e{number}" for number in range(1, len(links) + 1)]
    into: dict[str, list[str]] = {"s": ["s"]}
    out_of: dict[str, list[str]] = {"t": ["t"]}
    for name, link in zip(names, links, strict=True):
        for tail, head in [link] if directed else [link, link[::-1]]:
            out_of.setdefault(tail, []).append(name)
            into.setdefault(head, []).append(name)
    meetings = [(a, b) for vertex in into for a in into[vertex] for b in out_of.get(vertex, ())]
    back = [] if directed else [(b, a) for a, b in meetings]
    network = Network.of([*ENDS, *names], meetings + back)
    return Imported(network, (ComponentType(DEFAULT_TYPE, names),) if names else ())


def _merged(network: Network, copies: Mapping[str, str]) -> Formula:
    """The path sets of a drawing in which several vertices are one component."""
    reaching: dict[str, set[frozenset[str]]] = {name: set() for name in (*network.components, "t")}
    heads: dict[str, list[str]] = {}
    for tail, head in network.links:
        if head != "s" and tail != "t":
            heads.setdefault(tail, []).append(head)
    queue = [("s", frozenset[str]())]
    for vertex, path in queue:
        for head in heads.get(vertex, ()):
            longer = path if head == "t" else path | {copies.get(head, head)}
            if not any(known <= longer for known in reaching[head]):
                reaching[head] = {known for known in reaching[head] if not longer < known}
                reaching[head].add(longer)
                queue.append((head, longer))
                if len(reaching[head]) > MAX_PATHS:
                    raise LimitError(
                        f"its copies give over {MAX_PATHS:,} paths; write it as a formula"
                    )
    paths = sorted(sorted(path) for path in reaching["t"])
    if not paths or not paths[0]:
        raise ModelError(
            f"it has {COPY_OF} set, yet it cannot fail or cannot work; check its links"
        )
    # A phase uses even a component that cannot affect it.
    everything = list(dict.fromkeys(copies.get(name, name) for name in network.components))
    spare = set(everything).difference(*paths)
    return from_sets([*paths, everything] if spare else paths, fails=False)
