"""Importance measures, from one pass down and one pass up the compiled structure.

Q is the unreliability, Q0 its value with a component failed from the start, and Q1 with one that
never fails. Q0 - Q1 and Q - Q1 are summed from the effects, not taken as differences, except in a
subsystem whose units wait or come back.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.importance.fussell_vesely import fussell_vesely_of
from pmscore.analysis.importance.pinned import Pinning
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, Effect
from pmscore.engine.diagrams.layers import WORKS
from pmscore.engine.routes.conditioning import changed, outcomes_with
from pmscore.engine.routes.effects import CANCELLATION, is_doubtful
from pmscore.errors import ModelError, listed, warn
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.values import as_keyword
from pmscore.progress import Progress

_TELESCOPE_WORK = 2e9
_SOLVE_OVERHEAD = 20_000  # for each unit, in inner steps


class Measures(NamedTuple):
    """Floats, or arrays of them."""

    spared: Any  # Q1
    gain: Any  # Q0 - Q1
    saving: Any  # Q - Q1

    def columns(self, q: float) -> dict[str, FloatArray]:
        spared, gain, saving = (np.asarray(values, float) for values in self)
        return {
            "birnbaum": gain,
            "criticality": np.clip(saving / q, None, 1) if q else np.zeros(len(gain)),
            "raw": _ratio(spared + gain, np.full(len(gain), q)),
            "rrw": _ratio(spared + saving, spared),
        }


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """0 / 0 is 1, as nothing changes."""
    with np.errstate(all="ignore"):
        return np.where(top == bottom, 1.0, top / bottom)


def importance(
    model: Model, compiled: Compiled, by: str, t: float | None, side: str, cuts: bool | None
) -> pd.DataFrame:
    require(model, "importance")
    by = as_keyword(by, "choice for by", ("component", "type", "phase"))
    if t is not None and np.ndim(t):
        raise ModelError("importance is for one time; call it once for each")
    if not (cuts is None or isinstance(cuts, bool | np.bool_)):
        raise ModelError(f"fussell_vesely must be True, False or None, not {cuts!r}")
    if by == "phase" and cuts:
        raise ModelError("Fussell-Vesely importance is by component or by type, not by phase")
    if by == "phase":
        require(model, "importance by phase")
    elif cuts:
        require(model, "Fussell-Vesely importance")
    study = _Study(model, compiled, model.timeline.locate(t, side))
    units, types = in_order(model, compiled)
    if by == "phase":
        frame = study.by_phase(units, types)
    elif by == "type":
        members: dict[str, list[int]] = {}
        for unit in units:
            members.setdefault(types[unit], []).append(unit)
        sets = list(members.values())
        frame = {"type": list(members), **study.by_set(sets).columns(study.q)}
    else:
        sets = [[unit] for unit in units]
        frame = {"component": [compiled.names[u] for u in units], "type": [types[u] for u in units]}
        frame |= study.by_set(sets).columns(study.q)
    if by != "phase" and (cuts or cuts is None):
        occurred = fussell_vesely_of(
            model, compiled, study.chances if study.q else None, sets, cuts
        )
        frame["fussell_vesely"] = np.minimum(occurred / (study.q or 1), 1)
    if study.doubtful:
        names = listed([compiled.names[unit] for unit in sorted(study.doubtful)])
        bound = 1e-10 if model.features else 1e-14
        warn(
            f"the Birnbaum and criticality of {names} are so small beside the unreliability that "
            f"their digits could not be kept; read them as within {bound * study.q:.0e} and {bound}"
        )
    return pd.DataFrame(frame)


def in_order(model: Model, compiled: Compiled) -> tuple[list[int], list[str]]:
    """The units as the mission lists them, and each unit's type."""
    types = [compiled.kinds[kind].type.name for kind in compiled.circuit.kinds]
    place = {name: i for i, name in enumerate(model.type_of)}
    return sorted(range(len(types)), key=lambda u: place.get(compiled.names[u], len(place))), types


def mix_of(fails: FloatArray) -> FloatArray:
    """A unit that is set failed is in each mode in proportion to that mode's chance."""
    total = fails.sum(axis=0)
    return np.asarray(total / total.sum() if total.any() else np.ones(len(total)) / len(total))


class _Study:
    """The mission up to one instant, and each unit's effect on it."""

    def __init__(self, model: Model, compiled: Compiled, at: Instants) -> None:
        self.model, self.compiled, self.modes = model, compiled, compiled.circuit.modes
        self.begun = bool(at.phase[0] >= 0)
        at = Instants(np.maximum(at.phase, 0), at.elapsed)
        self.chances = chances_of(model, at).ending_at_stop()
        self.solver = compiled.solver(int(at.phase[0]))
        self.doubtful: set[int] = set()
        self.q = 0.0
        self.effects: dict[int, Effect] = {}
        self._pinning: Pinning | None = None
        if self.begun:
            with compiled.within_budget():
                self.q = float(self.solver.outcomes(self.chances)[:WORKS].sum())
                self.effects = self.solver.effects(compiled.planner, self.chances)
                if model.features:
                    self._pinning = Pinning(model, compiled, self.solver, self.chances)
        self._telescope_work = _TELESCOPE_WORK

    def _of_unit(self, unit: int, effect: Effect | None, chances: Chances) -> Measures:
        if effect is None:
            return Measures(self.q, 0.0, 0.0)
        if is_doubtful(effect, chances, unit):
            self.doubtful.add(unit)
        fails = self.chances.failures(unit)
        gain = np.maximum(effect.gain, 0)
        at_once = gain[0, 0] if self.modes[unit] == 1 else gain[0] @ mix_of(fails)
        return Measures(effect.spared, at_once, np.vdot(fails, gain))

    def by_set(self, sets: list[list[int]]) -> Measures:
        """Each set of units fails, or is spared, as one."""
        if not sets:
            return Measures([], [], [])
        pinning = self._pinning
        pinned = [bool(pinning and pinning.takes(units)) for units in sets]
        rows = np.empty((3, len(sets)))
        others = [units for units, taken in zip(sets, pinned, strict=True) if not taken]
        rows[:, np.logical_not(pinned)] = self._by_effects(others)
        with self.compiled.within_budget(), Progress("ranking", sum(pinned)) as progress:
            for row in np.flatnonzero(pinned):
                rows[:, row] = self._by_pinning(sets[row])
                progress.advance()
        return Measures(*rows)

    def _by_pinning(self, units: list[int]) -> Measures:
        assert self._pinning
        found = self._pinning.difference({u: mix_of(self.chances.failures(u)) for u in units})
        if found is None:
            return Measures(self.q, 0.0, 0.0)
        if found.doubtful:
            self.doubtful.update(units)
        return Measures(*found[:3])

    def _by_effects(self, sets: list[list[int]]) -> Measures:
        several = [units for units in sets if len(units) > 1 and self.begun]
        changes = [
            {unit: self._certain(unit, failed) for unit in units}
            for units in several
            for failed in (False, True)
        ]
        with self.compiled.within_budget():
            solved = outcomes_with(self.solver, self.chances, changes)[:WORKS].sum(axis=0)
            pairs = iter(solved.reshape(-1, 2).tolist())
            rows = [
                self._of_several(units, *next(pairs))
                if len(units) > 1 and self.begun
                else self._of_unit(units[0], self.effects.get(units[0]), self.chances)
                for units in sets
            ]
        return Measures(*np.array(rows, float).reshape(-1, 3).T)

    def _certain(self, unit: int, failed: bool) -> FloatArray:
        return self.chances.certain(unit, mix_of(self.chances.failures(unit)) if failed else None)

    def _of_several(self, units: list[int], spared: float, failed: float) -> Measures:
        gain, saving = failed - spared, self.q - spared
        if not (active := [unit for unit in units if unit in self.effects]):
            return Measures(self.q, 0.0, 0.0)
        if gain < CANCELLATION * failed:
            gain = self._telescoped(active, True, gain)
        if saving < CANCELLATION * self.q:
            saving = self._telescoped(active, False, saving)
        return Measures(spared, gain, saving)

    def _telescoped(self, units: list[int], failed: bool, rough: float) -> float:
        """A tiny difference, as the sum of what sparing one more unit at a time takes away."""
        work = sum(route.work for route in self.solver.routes) + _SOLVE_OVERHEAD * len(self.modes)
        if len(units) * work > self._telescope_work:
            self.doubtful.update(units)
            return max(rough, 0)
        self._telescope_work -= len(units) * work
        change = {unit: self._certain(unit, True) for unit in units if failed}
        total = 0.0
        for unit in units:
            change.pop(unit, None)
            chances = changed(self.chances, [change])
            effects = self.solver.effects(self.compiled.planner, chances)
            measures = self._of_unit(unit, effects.get(unit), chances)
            total += measures.gain if failed else measures.saving
            change[unit] = self._certain(unit, False)
        return total

    def by_phase(self, units: list[int], types: list[str]) -> dict[str, Any]:
        """A unit's hazard in one phase is made certain, or is taken away."""
        phases = self.chances.whole.shape[1] if self.begun else 0
        kinds, ways = self.compiled.circuit.kinds, max(self.modes, default=1)
        fail, gain = np.zeros((2, phases, len(units), ways))
        survive, mix = np.ones((phases, len(units))), np.zeros((len(units), ways))
        spared, shown = np.full(len(units), self.q), np.zeros((len(units), phases), bool)
        for i, unit in enumerate(units if phases else ()):
            n, steps = self.modes[unit], self.chances.steps(unit)[:, :, 0]
            fail[:, i, :n], survive[:, i] = steps[:-1].T, steps[-1]
            mix[i, :n] = mix_of(self.chances.failures(unit))
            shown[i, [p for p in self.compiled.kinds[kinds[unit]].phases if p < phases]] = True
            if (effect := self.effects.get(unit)) is not None:
                spared[i] = self._of_unit(unit, effect, self.chances).spared
                gain[:, i, :n] = np.maximum(effect.gain, 0)
        alive, before, later = np.ones(survive.shape), *np.zeros((2, *survive.shape))
        loss = (fail * gain).sum(axis=2)
        alive[1:] = survive[:-1].cumprod(axis=0)
        before[1:] = (alive * loss)[:-1].cumsum(axis=0)
        # What failing now adds to failing later, built up so that nearly equal terms never meet.
        ahead = gain.copy()
        for p in range(phases - 2, -1, -1):
            later[p] = loss[p + 1] + survive[p + 1] * later[p + 1]
            steps = gain[p][:, :, None] - gain[p + 1][:, None, :]
            ahead[p] = (steps * fail[p + 1][:, None, :]).sum(axis=2)
            ahead[p] += survive[p + 1][:, None] * (gain[p] - gain[p + 1] + ahead[p + 1])
        who, when = np.nonzero(shown | fail.any(axis=2).T)
        measures = Measures(
            (spared + before + alive * later)[when, who],
            (alive * (ahead * mix).sum(axis=2))[when, who],
            (alive * (ahead * fail).sum(axis=2))[when, who],
        )
        return {
            "component": [self.compiled.names[units[k]] for k in who],
            "type": [types[units[k]] for k in who],
            "phase": [self.compiled.phase_names[k] for k in when],
            **measures.columns(self.q),
        }
