"""Finds the subsystems of a mission, and the few units that they share."""

from __future__ import annotations

from collections.abc import Iterator

from pmscore.engine.structure.circuit import Clause, Subsystem
from pmscore.engine.structure.dynamics import Group

_TRIES = 4


def split(whole: Subsystem, shared: frozenset[int] = frozenset()) -> list[Subsystem]:
    """Parts that have only `shared` units in common. Clauses on those alone go by their scope."""
    scopes = {node: whole.circuit.reach(node) for node in whole.nodes}
    group: dict[int, list[int]] = {}
    own = {scope: scope - shared for scope in set(scopes.values())}
    for rest in set(own.values()):
        members: list[int] = []
        for unit in rest:
            other = group.setdefault(unit, [unit])
            if other is not members:
                if len(other) > len(members):
                    members, other = other, members
                members += other
                group.update(dict.fromkeys(other, members))
    keys = {scope: group[min(rest)][0] if rest else scope for scope, rest in own.items()}
    parts: dict[object, list[Clause]] = {}
    for clause in whole.clauses:
        parts.setdefault(keys[scopes[clause.node]], []).append(clause)
    if len(parts) == 1:
        return [whole]
    return [Subsystem(whole.circuit, tuple(clauses)) for clauses in parts.values()]


def shared_candidates(whole: Subsystem) -> Iterator[frozenset[int]]:
    """Sets of units that may hold the whole together: those that meet far more units than most."""
    units, dynamics = frozenset(whole.units), whole.circuit.dynamics
    scopes = list({whole.circuit.reach(node) & units for node in whole.nodes})
    if max(map(len, scopes)) == len(units):
        return
    member_of: dict[int, list[int]] = {unit: [] for unit in whole.units}
    for index, scope in enumerate(scopes):
        for unit in scope:
            member_of[unit].append(index)
    alike: dict[tuple[int, ...], list[int]] = {}
    for unit, indices in member_of.items():
        alike.setdefault(tuple(indices), []).append(unit)
    by_degree: dict[int, list[int]] = {}
    for key, members in alike.items():
        met = frozenset().union(*(scopes[index] for index in key))
        by_degree.setdefault(len(met), []).extend(members)
    degrees = sorted(by_degree, reverse=True)
    cuts, above = [], 0
    for i in range(1, len(degrees)):
        above += len(by_degree[degrees[i - 1]])
        if 2 * above <= len(whole.units):
            cuts.append(i)
    widest_gaps = sorted(cuts, key=lambda i: degrees[i] / degrees[i - 1])[:_TRIES]
    offered: set[frozenset[int]] = set()
    if ties := _between_groups(whole, scopes):
        offered.add(ties)
        yield ties
    for i in dict.fromkeys(widest_gaps + cuts[-1:]):
        found = [unit for degree in degrees[:i] for unit in by_degree[degree]]
        # Only a unit that fails once, and on its own, has few enough fates to be given.
        shared = frozenset(unit for unit in found if not (dynamics and dynamics.features(unit)))
        if shared and shared not in offered:
            offered.add(shared)
            yield shared


def _between_groups(whole: Subsystem, scopes: list[frozenset[int]]) -> frozenset[int]:
    """The plain units that meet several groups in separate clauses, such as buses."""
    dynamics, met = whole.circuit.dynamics, dict[int, set[frozenset[Group]]]()
    for scope in scopes if dynamics else ():
        if groups := frozenset(whole.circuit.groups(scope)):
            for unit in scope:
                met.setdefault(unit, set()).add(groups)
    return frozenset(
        unit
        for unit, own in met.items()
        if len(own) > 1 and dynamics and not dynamics.features(unit)
    )
