"""The expected number of replacements and repairs of each type, in one mission."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of, row_count
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.dynamics.phase_integrals import over_phases
from pmscore.analysis.reliability import outcomes_at, reliability_of
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.budget import Inexact
from pmscore.engine.routes.census import Census, Watch
from pmscore.errors import LimitError, listed
from pmscore.model.components import beta_cause
from pmscore.model.model import MetaType, Model
from pmscore.model.timeline import Instants

_CHANCES_AT_ONCE = 2**23
_WHAT, _REMEDY = "counting its maintenance", "raise the budget (--memory, or set_memory_budget)"


def maintenance(model: Model, compiled: Compiled) -> pd.DataFrame:
    require(model, "maintenance")
    restored = frozenset[str]().union(*model.replaced, *model.replaced_if_failed)
    types = [k for k in model.types if k.repair or not restored.isdisjoint(k.components)]
    counts = np.zeros((2, len(types)))
    if types:
        if (whole := _with_unused(model)) is not model:
            model, compiled = whole, Compiled(whole)
        row = {name: i for i, kind in enumerate(types) for name in kind.components}
        with compiled.within_budget(_WHAT, _REMEDY):
            counts[0] = _scheduled(model, compiled, row) + _on_failure(model, compiled, row)
            counts[1] = _repairs(model, compiled, row)
    names = pd.Series([kind.name for kind in types], dtype=str)
    return pd.DataFrame({"type": names, "replacements": counts[0], "repairs": counts[1]})


def _with_unused(model: Model) -> Model:
    """A component that no phase uses can still fail while idle, and be restored."""
    inspected = frozenset[str]().union(*model.replaced_if_failed)
    followed = {meta.components[0] for meta in model.meta_types if meta.strikes}
    metas, features = [], dict(model.features)
    for kind in model.types:
        names = tuple(
            name
            for name in kind.components
            if not model.stated_uses[name] and (kind.repair or name in inspected)
        )
        if not names:
            continue
        causes = [c.name for c in model.common_causes if not set(names).isdisjoint(c.components)]
        if not followed.issuperset([*causes, beta_cause(kind)] if kind.beta_factor else causes):
            raise LimitError(
                f"no phase uses {listed(list(names), 4)}, or anything else that the same common "
                "cause strikes, so their maintenance is not counted; remove them from the mission"
            )
        metas.append(MetaType(kind, names, (), share=1 - (kind.beta_factor or 0)))
        if kind.repair:
            features.setdefault("repair", f'type "{kind.name}"')
    if not metas:
        return model
    whole = copy.copy(model)
    vars(whole).update(meta_types=(*metas, *model.meta_types), features=features)
    return whole


def _ends(model: Model, lists: Sequence[frozenset[str]]) -> Instants:
    phases = np.flatnonzero([bool(names) for names in lists])
    return Instants(phases, model.timeline.durations[phases])


def _scheduled(model: Model, compiled: Compiled, row: dict[str, int]) -> FloatArray:
    counts, at = np.zeros(max(row.values()) + 1), _ends(model, model.replaced)
    if len(at.phase):
        alive = reliability_of(outcomes_at(model, compiled, at))
        for phase, share in zip(at.phase, alive, strict=True):
            np.add.at(counts, [row[name] for name in model.replaced[phase]], share)
    return counts


def _on_failure(model: Model, compiled: Compiled, row: dict[str, int]) -> FloatArray:
    lists = [a - b for a, b in zip(model.replaced_if_failed, model.replaced, strict=True)]
    names, at = sorted(frozenset[str]().union(*lists)), _ends(model, lists)
    if not names:
        return np.zeros(max(row.values()) + 1)
    weights = np.array([[name in own for own in lists] for name in names], float)
    return np.asarray(_tally(model, compiled, row, names, weights, len(at.phase))(at).sum(axis=1))


def _repairs(model: Model, compiled: Compiled, row: dict[str, int]) -> FloatArray:
    """A component that is down is mended at its rate of repair, so they add up as an integral."""
    names = [name for name, kind in model.type_of.items() if kind.repair]
    if not names:
        return np.zeros(max(row.values()) + 1)
    assert compiled.circuit.dynamics
    durations, units = model.timeline.durations, [compiled.unit[name] for name in names]
    if timed := [unit for unit in units if compiled.circuit.dynamics.habits[unit].timed_repair]:
        raise Inexact("its time to repair is not exponential", timed[0])
    last = np.array([len(durations) - 1])
    kinetics = chances_of(model, Instants(last, durations[last])).kinetics
    assert kinetics
    rates = np.array([kinetics.wear(unit).repair[:, 0] for unit in units])
    tally = _tally(model, compiled, row, names, rates, len(durations))
    phases = np.flatnonzero(rates.any(axis=0) & (durations > 0))
    if not len(phases):
        return np.zeros(max(row.values()) + 1)
    return over_phases(tally, phases, durations[phases], rates.max(axis=0)[phases])


def _tally(
    model: Model,
    compiled: Compiled,
    row: dict[str, int],
    names: list[str],
    weights: FloatArray,
    checks: int,
) -> Callable[[Instants], FloatArray]:
    """Gives (types, instants): the components that are down, each by its weight in the phase."""
    census = Census(compiled.planner, _watches(compiled, names), checks)
    most = max(1, _CHANCES_AT_ONCE // (row_count(model) + len(names)))

    def tally(at: Instants) -> FloatArray:
        totals = np.zeros((max(row.values()) + 1, len(at.phase)))
        order = np.argsort(at.phase, kind="stable")
        for batch in np.split(order, range(most, len(order), most)):
            own = weights[:, at.phase[batch]]
            chances = chances_of(model, Instants(at.phase[batch], at.elapsed[batch]))
            for name, values in zip(names, census.down(chances, own > 0) * own, strict=True):
                totals[row[name], batch] += values
        return totals

    return tally


def _watches(compiled: Compiled, names: list[str]) -> list[Watch]:
    """A cause in a group fails its units for real. Any other is a unit beside them."""
    assert compiled.circuit.dynamics
    causes: dict[str, list[int]] = {}
    for kind in (kind for kind in compiled.kinds if kind.strikes):
        if (cause := compiled.unit[kind.components[0]]) not in compiled.circuit.dynamics.group_of:
            for name in kind.strikes:
                causes.setdefault(name, []).append(cause)
    return [(compiled.unit[name], *causes.get(name, ())) for name in names]
