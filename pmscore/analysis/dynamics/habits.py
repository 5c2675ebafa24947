"""Which moves each kind of unit can make. Other numbers can change that, and so the compiling."""

from __future__ import annotations

import numpy as np

from pmscore.analysis.kinds import Kind, kinds_of
from pmscore.engine.structure.dynamics import Habit
from pmscore.model.laws import AnyLaw, Law, is_fixed
from pmscore.model.model import Model


def is_memoryless(law: AnyLaw) -> bool:
    if not isinstance(law, Law) or np.any(law.parameters.get("shift", 0)):
        return False
    shaped = law.dist in ("weibull", "gamma") and bool(np.all(law.parameters["shape"] == 1))
    return shaped or law.dist in ("exponential", "fixed")


def habits_of(model: Model) -> list[Habit] | None:
    """By kind, or None for a mission whose units all fail once, and each on its own."""
    return [_habit(model, kind) for kind in kinds_of(model)] if model.features else None


def _habit(model: Model, kind: Kind) -> Habit:
    own = kind.type
    timed = not all(map(is_memoryless, own.lifetimes))
    waits = not model.waiting.isdisjoint(kind.components)
    used = {model.phases[phase].stated for phase in kind.phases}
    safe_idle = own.idle == "shielded" or own.idle_speed == 0
    wears = not all(map(is_fixed, own.lifetimes))
    # Where age does not count, a working unit is as good as a new one.
    ages = timed and not (own.per_phase and own.clock == "phase")
    return Habit(
        rests=waits and own.dormant_speed != 1,
        cold=waits and own.dormant_speed == 0,
        starts=waits and own.start_failure > 0,
        demands=any(map(is_fixed, own.lifetimes)),
        timed=timed,
        lifelong=not own.per_phase,
        repaired=own.repair is not None,
        timed_repair=own.repair is not None and not is_memoryless(own.repair),
        still=frozenset(
            index
            for index, phase in enumerate(model.stated)
            if not wears or phase.is_check or (safe_idle and phase.name not in used)
        ),
        renewed=frozenset(kind.renewed if ages else (*kind.renewed, *kind.inspected)),
        inspected=frozenset(kind.inspected if ages else ()),
    )
