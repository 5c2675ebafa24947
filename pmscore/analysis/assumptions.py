"""What a result takes for granted, in words."""

from __future__ import annotations

from pmscore.errors import listed
from pmscore.model.components import ComponentType
from pmscore.model.formula import Formula
from pmscore.model.laws import is_fixed
from pmscore.model.model import Model
from pmscore.model.network import Network
from pmscore.model.phase import Structure

_MEANINGS = {
    "paused": "paused (it neither ages nor fails)",
    "running": "running (it ages and can fail)",
    "shielded": "shielded (it ages but cannot fail)",
}


def idle_assumptions(model: Model) -> dict[str, str]:
    """For each type that is ever idle, what it does then."""
    named, phases = model.named, model.phase_count
    return {
        kind.name: _while_idle(kind, model)
        for kind in model.types
        if any(name in named and len(model.written_uses[name]) < phases for name in kind.components)
    }


def _while_idle(kind: ComponentType, model: Model) -> str:
    if not kind.per_phase and kind.has_law and all(map(is_fixed, kind.lifetimes)):
        return "paused (a probability of failure on demand applies only in the phases that use it)"
    if kind.idle == "running" and kind.per_phase:
        given = model.by_stated(kind.per_phase)
        uses = {model.written_uses[name] for name in kind.components} - {()}
        if all(len(used) == len(given) for used in uses):
            return "running (it ages but cannot fail, as per_phase names no phase where it is idle)"
        if len(given) < model.phase_count:
            return "running (it ages, and can fail in the phases that per_phase names)"
    if isinstance(kind.idle, str):
        return _MEANINGS[kind.idle]
    if kind.idle in (0, 1):
        return _MEANINGS["running" if kind.idle else "paused"]
    return f"slowed (it ages at {kind.idle:g} of the speed and can fail)"


def redundancy(model: Model) -> dict[str, str]:
    """For each type that has any, whether its redundancy is active or standby."""
    active: dict[str, list[str]] = {}
    for phase in (phase for phase in model.written if not phase.is_check):
        for name in {model.type_of[name].name for name in _active(phase.structure)}:
            active.setdefault(name, []).append(phase.name)
    found = {}
    for kind in model.types:
        if not model.waiting.isdisjoint(kind.components):
            also = f"; active in {listed(active[kind.name], 3)}" if kind.name in active else ""
            found[kind.name] = _on_standby(kind) + also
        elif kind.name in active:
            found[kind.name] = "active"
    return found


def _on_standby(kind: ComponentType) -> str:
    speed = kind.dormant_speed
    heat = {0.0: "cold", 1.0: "hot"}.get(speed, "warm")
    notes = [f"dormant factor {speed:g}"] if heat == "warm" else []
    if kind.start_failure:
        notes.append(f"start failure {kind.start_failure:g}")
    return f"{heat} standby ({', '.join(notes)})" if notes else f"{heat} standby"


def _active(structure: Structure) -> set[str]:
    """The components that run, although the phase has a way round them."""
    if not isinstance(structure, Formula):
        return set(structure.components) - _on_every_path(structure)
    slack = [
        index
        for index, (k, inputs) in enumerate(structure.gates)
        if (k > 1 if structure.fails else k < len(inputs))
    ]
    return structure.under(slack) - structure.waiting


def _on_every_path(network: Network) -> set[str]:
    if network.terminals:
        return network.parting_terminals()
    heads: dict[str, list[str]] = {}
    for tail, head in network.links:
        heads.setdefault(tail, []).append(head)
    before, reached = {"s": "s"}, ["s"]
    for vertex in reached:
        fresh = [head for head in heads.get(vertex, ()) if head not in before]
        before |= dict.fromkeys(fresh, vertex)
        reached += fresh
    if "t" not in before:
        return set(network.components)
    path = ["t"]
    while path[-1] != "s":
        path.append(before[path[-1]])
    # A vertex of one path is on all of them, unless a detour from before it lands past it.
    place = {vertex: i for i, vertex in enumerate(reversed(path))}
    found, furthest = set(), 0
    for vertex, i in place.items():
        if furthest <= i:
            found.add(vertex)
        detour = [vertex]
        for tail in detour:
            for head in heads.pop(tail, ()):
                if head in place:
                    furthest = max(furthest, place[head])
                else:
                    detour.append(head)
    return found
