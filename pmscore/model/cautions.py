"""Warnings of what a mission's author wrote that cannot affect the answer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pmscore.errors import listed
from pmscore.model.branches import unreached
from pmscore.model.components import ComponentType
from pmscore.model.formula import Formula
from pmscore.model.laws import is_fixed

if TYPE_CHECKING:
    from pmscore.model.model import Model


def cautions(model: Model) -> Iterator[str]:
    if unreachable := unreached(model.schedule, model.branches):
        yield f"no go condition leads to branch {listed(unreachable)}; name it in an otherwise"
    if unused := [name for name in model.type_of if name not in model.named]:
        yield f"no phase uses component {listed(unused)}; it is left out of every result"
    if model.gates:
        gates = [name for phase in model.written for name in phase.shared_gates]
        reached = set(model.scope.reached_from(gates))
        if unused := [name for name in model.gates if name not in reached]:
            yield f"no phase uses gate {listed(unused)}; name it in a phase's works, or remove it"
    for kind in model.types:
        for cause in (*_of_ageing(model, kind), *_of_waiting(model, kind)):
            yield f'type "{kind.name}": {cause}'
    yield from _of_standbys(model)


def _of_ageing(model: Model, kind: ComponentType) -> Iterator[str]:
    if kind.stress and is_fixed(kind.lifetime):
        yield "stress speeds up age, so a probability of failure on demand ignores it"
    if kind.initial_age and kind.per_phase and kind.clock == "phase":
        yield 'per_phase starts its clock in each phase, so initial_age needs clock = "age"'
    elif kind.initial_age and kind.has_law and all(map(is_fixed, kind.lifetimes)):
        yield "a probability of failure on demand is the same at any initial_age"
    if kind.idle == "paused" and (kind.per_phase or kind.stress):
        used = {phase for name in kind.components for phase in model.written_uses[name]}
        given = (*kind.per_phase, *kind.stress)
        if idle := [name for name in given if used.isdisjoint(model.within(name))]:
            yield (
                f"it is paused in phase {listed(idle)}, so the distribution or stress given there "
                'has no effect; idle = "running" would apply it'
            )


def _of_waiting(model: Model, kind: ComponentType) -> Iterator[str]:
    plain = isinstance(kind.idle, str) and kind.redundancy == "active"
    if plain and kind.dormant is None and not kind.start_failure:
        return
    uses = {len(model.written_uses[name]) for name in kind.components} - {0}
    if not uses:
        return
    waits = not model.waiting.isdisjoint(kind.components)
    fix = "for a spare that waits to be switched in, write standby(k, ...)"
    if not isinstance(kind.idle, str) and not waits and uses == {model.phase_count}:
        yield (
            f"idle = {kind.idle:g} has no effect, as every phase names its components and none of "
            f"them waits; {fix}"
        )
    if kind.dormant is not None and not waits:
        yield f"dormant has no effect, as none of its components waits; {fix}"
    if kind.start_failure and model.spares.isdisjoint(kind.components):
        yield f"start_failure has no effect, as none of its components is a spare; {fix}"
    if kind.redundancy == "standby" and not waits and kind.needed != kind.count:
        yield (
            'redundancy = "standby" has no effect, as it applies where a formula has the type\'s '
            "bare name, and none of its components waits"
        )


def _of_standbys(model: Model) -> Iterator[str]:
    found: dict[str, list[str]] = {}
    for phase in model.written:
        if isinstance(formula := phase.structure, Formula):
            for index in sorted(formula.standbys):
                if cause := _changes_nothing(model, formula, index):
                    found.setdefault(cause, []).append(phase.name)
    for cause, phases in found.items():
        yield f"phase {listed(dict.fromkeys(phases))}: {cause}"


def _changes_nothing(model: Model, formula: Formula, index: int) -> str | None:
    k, members = formula.gates[index]
    names = formula.under([index])
    waiting = names & formula.waiting
    if k == len(members):
        cause = "has no spare, as all its members are on line; add one, or write all(...)"
    elif not waiting:
        cause = "changes nothing, as the phase also names them outside it, so they always run"
    elif all(
        model.type_of[name].dormant_speed == 1
        and not (model.type_of[name].start_failure and name in formula.spares)
        for name in waiting
    ):
        cause = (
            "changes nothing, as its spares age at full speed and always start; give their type "
            "a dormant factor below 1, or write atleast"
        )
    else:
        return None
    return f"the standby of {listed(sorted(names), 4)} {cause}"
