"""The risk of each pass: the probability that the mission is lost in it, given that it starts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.reliability import outcomes_at
from pmscore.analysis.support import require
from pmscore.engine.diagrams.layers import LOST, WORKS
from pmscore.model.model import Model
from pmscore.model.schedule import Cycle, length_of
from pmscore.model.timeline import Instants
from pmscore.model.values import as_name


def risks(model: Model, compiled: Compiled, cycle: object) -> pd.DataFrame:
    require(model, "risks")
    names, timeline = compiled.phase_names, model.timeline
    phases = np.arange(len(names))[:, None]
    if cycle is not None:
        name = as_name(cycle, "cycle name")
        passes, step = model.passes(name), model.steps[name]
        phases = np.reshape(passes, (-1, length_of(step.phases) if isinstance(step, Cycle) else 1))
        names = _pass_names(model, name, phases[:, 0].tolist())
    flat = phases.ravel()
    outcomes = outcomes_at(model, compiled, Instants(flat, timeline.durations[flat]))
    lost, works = outcomes[[LOST, WORKS]].reshape(2, *phases.shape)
    with np.errstate(invalid="ignore"):  # a pass that cannot start has no risk
        risk = lost.sum(axis=1) / (lost.sum(axis=1) + works[:, -1])
    start, end = timeline.changes[phases[:, 0]], timeline.changes[phases[:, -1] + 1]
    return pd.DataFrame({"name": names, "start": start, "end": end, "risk": risk})


def _pass_names(model: Model, name: str, firsts: list[int]) -> list[str]:
    """A cycle's pass is numbered as its first phase is, less the repeats within the cycle."""
    step, inner = model.steps[name], 0
    while isinstance(step, Cycle):
        step = step.phases[0]
        inner += step.repeat > 1
    numbers = (model.phases[first].passes for first in firsts)
    kept = (own[: len(own) - inner] for own in numbers)
    return [f"{name}[{','.join(map(str, own))}]" if own else name for own in kept]
