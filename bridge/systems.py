"""ReliabilityTheory's systems as missions and phases, and back."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from pmsbridge.drawing import draw, draw_network
from pmsbridge.graphs import graph_from_frames, graph_parts
from pmsbridge.logic import tree_of
from pmsbridge.session import running
from pmsbridge.vectors import values_from_r

from pmscore.errors import ModelError, listed, located
from pmscore.formats.imported import Imported
from pmscore.formats.r.graphs import COPY_OF, COPY_TYPE, TYPE, RGraph, system_of
from pmscore.formats.r.signatures import PROBABILITY
from pmscore.mission import Mission
from pmscore.model.formula import ALWAYS, Formula
from pmscore.model.network import ENDS, Network
from pmscore.model.phase import Phase

NEEDS_NOTHING = "it needs nothing (works = true), so it has no system"


def from_r(system: Any, name: str = "system", duration: float | str = 1) -> Mission:
    """One of R's systems as a mission of one phase, with its types and no lifetimes.

    Args:
        system: An rpy2 object: a system, an igraph graph with s and t, or a catalogue's entry.
        name: The phase's name.
        duration: The phase's length.

    >>> from rpy2.robjects import r
    >>> from_r(r("igraph::graph_from_literal(s -- a:b -- t)")).types
    (ComponentType('T1', components=('a', 'b')),)
    """
    imported = _imported(system)
    return Mission(imported.types, [Phase(name, duration, structure=imported.structure)])


def phase_from_r(
    system: Any,
    name: str,
    duration: float | str,
    *,
    repeat: int = 1,
    replace: Iterable[str | int] | None = None,
    replace_failed: Iterable[str | int] | None = None,
) -> Phase:
    """One of R's systems as one phase of a longer mission, which gives the types.

    Args:
        system: An rpy2 object, as for `from_r`.
        name: The phase's name.
        duration: A number in the mission's unit of time, or text such as "10 h".
        repeat: How many times the phase runs.
        replace: Components or types that become new as the phase ends.
        replace_failed: The same, for those that have failed.

    >>> from rpy2.robjects import r
    >>> phase_from_r(r("igraph::graph_from_literal(s -- a -- t)"), "run", "10 h", repeat=3)
    Phase('run', '10 h', diagram='s -- a, a -- t', repeat=3)
    """
    structure = _imported(system).structure
    return Phase(
        name,
        duration,
        structure=structure,
        repeat=repeat,
        replace=replace,
        replace_failed=replace_failed,
    )


def to_r(mission: Mission, phase: str | None = None, *, numbered: bool = False) -> Any:
    """One phase's structure as a ReliabilityTheory system. It warns of what a system cannot show.

    Args:
        mission: The mission.
        phase: The name of a phase, or of one pass of it. By default, the last.
        numbered: Whether to name the components 1 to n, as computeSystemSignature needs.

    >>> import pmscore
    >>> pumps = pmscore.ComponentType("pump", count=2)
    >>> system = to_r(pmscore.Mission([pumps], [pmscore.Phase("run", 1, "any(pump)")]))
    >>> list(system.rclass)
    ['system', 'igraph']
    """
    require_mission(mission)
    chosen = mission.phases[-1] if phase is None else mission.phase(phase)
    if not isinstance(chosen, Phase):
        inner = listed(step.name for step in chosen.phases)
        raise ModelError(f'"{chosen.name}" is a cycle, and a system is one phase; choose {inner}')
    with located(f'phase "{chosen.name}"'):
        if reason := beyond_a_system(mission, chosen):
            raise ModelError(reason)
        types = types_in(mission, chosen)
        structure = chosen.structure
        if isinstance(structure, Network):
            layout = Layout(structure.components, draw_network(structure), types, structure.one_way)
            caution = known_fault(structure)
            if not caution and not structure.can_work():
                caution = "it has no path, on which ReliabilityTheory with igraph 2 answers wrongly"
        else:
            drawing = draw(tree_of(structure))
            layout = Layout(drawing.shows, drawing.edges(), types)
            caution = (
                f"{listed(layout.own_types)} had to be drawn as copies, each set with a type of "
                "its own; in its signature, only the rows with all or none of a set working count"
                if layout.own_types
                else None
            )
        if numbered and layout.own_types:
            raise ModelError(
                f"{listed(layout.own_types)} must be drawn as copies, which computeSystemSignature "
                "would take for separate components; use pmscore's own system signature"
            )
    for text in filter(None, [caution, *_left_behind(mission, chosen)]):
        warnings.warn(f'phase "{chosen.name}": {text}', stacklevel=2)
    return layout.in_r(numbered)


@dataclass(frozen=True)
class Layout:
    """A drawing with its types. Whatever has copies, or no type, gets a type of its own."""

    shows: Sequence[str]
    edges: Sequence[tuple[int, int]]
    types: Mapping[str, str]
    directed: bool = False

    @cached_property
    def own_types(self) -> dict[str, str]:
        taken = {*self.types.values(), PROBABILITY}
        own = {}
        for name, copies in Counter(self.shows).items():
            if copies > 1 or name not in self.types:
                own[name] = _unused(f"{name}.copies", taken)
                taken.add(own[name])
        return own

    @cached_property
    def vertex_types(self) -> list[str]:
        return [self.own_types.get(name) or self.types[name] for name in self.shows]

    def in_r(self, numbered: bool = False) -> Any:
        names, taken, seen = [], {*self.shows, *ENDS}, Counter[str]()
        for name in self.shows:
            seen[name] += 1
            plain = name not in ENDS and seen[name] == 1
            names.append(name if plain else _unused(f"{name}.{seen[name]}", taken))
            taken.add(names[-1])
        columns: dict[str, Sequence[str | None]] = {TYPE: self.vertex_types}
        if numbered:
            names = [str(number) for number in range(1, len(names) + 1)]
            columns["component"] = self.shows
        elif names != list(self.shows):
            columns[COPY_OF] = self.shows
            columns[COPY_TYPE] = [self.types.get(name) for name in self.shows]
        names = ["s", *names, "t"]
        vertices = {"name": names} | {key: [None, *cells, None] for key, cells in columns.items()}
        ends = [(names[tail + 1], names[head + 1]) for tail, head in self.edges]
        edges = pd.DataFrame(ends, columns=["from", "to"]).assign(directed=self.directed)
        return graph_from_frames(pd.DataFrame(vertices), edges if ends else edges[["from", "to"]])


def require_mission(mission: object) -> None:
    if not isinstance(mission, Mission):
        raise ModelError(f"expected a Mission, not a {type(mission).__name__}; use pmscore.load()")


def types_in(mission: Mission, phase: Phase) -> dict[str, str]:
    """The type of each component that the phase uses."""
    type_of = {name: kind.name for kind in mission.types for name in kind.components}
    return {name: type_of[name] for name in phase.components}


def beyond_a_system(mission: Mission, phase: Phase) -> str | None:
    """What the phase has that a system cannot carry."""
    if phase.structure == ALWAYS:
        return NEEDS_NOTHING
    if isinstance(phase.structure, Network) and phase.structure.terminals:
        return "it has terminals, and a system of ReliabilityTheory joins only s and t"
    used = set(phase.components)
    if modes := [kind.name for kind in mission.types if kind.modes and used & set(kind.components)]:
        return f"ReliabilityTheory has no failure modes, which type {listed(modes)} has"
    if shared := [
        kind.name for kind in mission.types if kind.beta_factor and used & set(kind.components)
    ]:
        return (
            f"ReliabilityTheory has no common causes, and type {listed(shared)} has a beta_factor"
        )
    if causes := [cause.name for cause in mission.common_causes if used & set(cause.components)]:
        return f"ReliabilityTheory has no common causes, and {listed(causes)} strikes this phase"
    return None


def _left_behind(mission: Mission, phase: Phase) -> Iterator[str]:
    """What leaves the signature as it is, but makes the package's lifetimes wrong."""
    if isinstance(phase.structure, Formula) and phase.structure.waiting:
        yield "a system has no standby, so it is the same vote, in which every spare runs"
    used = set(phase.components)
    if mended := [
        kind.name for kind in mission.types if kind.repair and used & set(kind.components)
    ]:
        yield f"a system has no repair, which type {listed(mended)} has"


def known_fault(network: Network) -> str | None:
    """Why the package would give no answer for this diagram, or a wrong one."""
    if network.one_way:
        return "it has one-way links, on which ReliabilityTheory answers wrongly"
    if ENDS in network.links:
        return "it has a link from s to t, on which ReliabilityTheory stops with an error"
    return None


def _imported(system: Any) -> Imported:
    with running():
        parts = graph_parts(system)
        vertices, edges = parts["vertices"], parts["edges"]
        attributes = dict(zip(vertices.names, vertices, strict=True)) if len(vertices) else {}
        graph = RGraph(
            lambda key: values_from_r(key, attributes[key]) if key in attributes else [],
            [(a - 1, b - 1) for a, b in zip(parts["tails"], parts["heads"], strict=True)],
            bool(parts["directed"][0]),
            list(edges.names) if len(edges) else [],
        )
        return system_of(graph, next(iter(parts["signature"]), None))


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name
