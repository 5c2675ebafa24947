"""What is known of components at a time, as what is known of the engine's units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from pmscore import digits
from pmscore.analysis.compiled import Compiled
from pmscore.arrays import BoolArray, FloatArray
from pmscore.engine.chances import Chances
from pmscore.errors import LimitError, ModelError, listed, located
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.values import as_names

_MOST_CAUSES = 8  # each may have struck or not, which doubles the work


class Known(NamedTuple):
    """The mission has kept to its schedule until `at`, and `works` says what is seen then."""

    t: float
    at: Instants
    works: Mapping[str, bool]

    @property
    def phase(self) -> int:
        return int(self.at.phase[0])

    def precedes(self, at: Instants) -> BoolArray:
        same = (at.phase == self.phase) & (at.elapsed > self.at.elapsed)
        return np.asarray((at.phase > self.phase) | same)

    def then(self, later: Instants) -> Instants:
        """Its own instant, and those."""
        now = self.at
        return Instants(np.append(now.phase, later.phase), np.append(now.elapsed, later.elapsed))

    def impossible(self, why: str) -> ModelError:
        return ModelError(f"what is given at t = {digits.time(self.t)} cannot have happened: {why}")


def evidence_of(model: Model, t: object, failed: object, working: object, side: str) -> Known:
    works: dict[str, bool] = {}
    for key, names in (("failed", failed), ("working", working)):
        with located(key):
            for name in sorted(model.components_in(as_names(names, key))):
                if works.setdefault(name, key == "working") != (key == "working"):
                    raise ModelError(f'"{name}" is given as failed too; keep one')
                if name not in model.named:
                    raise ModelError(f'no phase uses "{name}"; leave it out')
    time = model.timeline.time_of(t)
    evidence = Known(time, model.timeline.locate(time, side), works)
    if evidence.phase < 0 and (down := [name for name in works if not works[name]]):
        raise evidence.impossible(f"{listed(down)} cannot have failed before the mission starts")
    return evidence


def cases_of(compiled: Compiled, evidence: Known) -> Iterator[dict[int, bool]]:
    """Whether each unit works, in cases that exclude each other.

    A common cause is a unit of its own, so what it strikes may be down by either.
    """
    dynamics = compiled.circuit.dynamics
    causes: dict[str, list[int]] = {name: [] for name in evidence.works}
    for kind in compiled.kinds:
        unit = compiled.unit[kind.components[0]]
        group = dynamics.group_of.get(unit) if dynamics else None
        for name in causes.keys() & kind.strikes:
            if name not in compiled.unit:
                raise LimitError(
                    f'"{name}" is used only on a branch, and shares the common cause '
                    f'"{kind.type.name}", which given does not support; leave it out'
                )
            if not (group and unit in group.shocks):  # a shock fails the units themselves
                causes[name].append(unit)
    known = {unit: True for name, own in causes.items() if evidence.works[name] for unit in own}
    unknown = sorted({unit for own in causes.values() for unit in own} - known.keys())
    if len(unknown) > _MOST_CAUSES:
        raise LimitError(
            f"the failed components have {len(unknown)} common causes that may have struck, and "
            f"the limit is {_MOST_CAUSES}; give more of the components that work"
        )
    for spared in product((True, False), repeat=len(unknown)):
        case = known | dict(zip(unknown, spared, strict=True))
        for name, works in evidence.works.items():
            if name in compiled.unit and all(case[unit] for unit in causes[name]):
                case[compiled.unit[name]] = works
        yield case


def conditioned(chances: Chances, unit: int, born: int, works: bool) -> tuple[FloatArray, float]:
    """A unit's chances (whole, then partial) given its state at the first stop, and that state's.

    It fails on its own, and was last new as phase `born` started.
    """
    rows, now, n = chances.states[unit].rows, int(chances.stops[0]), chances.whole.shape[1]
    steps = np.concatenate([chances.whole[rows], chances.partial[rows]], axis=1)[:, :, 0]
    ongoing = np.append(now, n + np.flatnonzero(chances.stops == now))
    past = np.column_stack([steps[:, born:now], steps[:, n]])
    alive = np.append(1, past[-1].cumprod())
    if works:
        steps[:-1, born:now], steps[-1, born:now] = 0, 1
        steps[:-1, ongoing] = np.maximum(steps[:-1, ongoing] - past[:-1, -1:], 0)
        steps[:, ongoing] /= past[-1, -1] or 1
        return steps, float(alive[-1])
    fails = past[:-1] * alive[:-1]
    left = np.append(fails.sum(axis=0)[::-1].cumsum()[::-1], 0)
    past[:-1], past[-1] = fails, np.where(left[:-1] > 0, left[1:], 1)
    past /= np.where(left[:-1] > 0, left[:-1], 1)
    steps[:, born:now], steps[:, ongoing] = past[:, :-1], past[:, -1:]
    return steps, float(left[0])
