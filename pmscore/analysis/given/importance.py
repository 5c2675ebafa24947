"""What matters for the rest of a mission. A component fails just after the evidence, or no more."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pmscore.analysis.given.rest import Rest
from pmscore.analysis.importance.measures import Measures, in_order, mix_of
from pmscore.engine.diagrams.layers import WORKS

_ROUNDING = 1e-13


def importance_for(rest: Rest) -> pd.DataFrame:
    model, compiled, now = rest.model, rest.compiled, rest.evidence.phase
    end = model.timeline.locate(None, "left")
    solver = compiled.solver(len(model.phases) - 1)
    first = now + int(rest.evidence.at.elapsed[0] == model.timeline.durations[now])
    gain, saving, alive = np.zeros(len(compiled.names)), np.zeros(len(compiled.names)), 0.0
    for _, chances, weight in rest.cases(end):
        with compiled.within_budget():
            alive += weight * solver.outcomes(chances.select(slice(1)))[WORKS, 0, 0]
            effects = solver.effects(compiled.planner, chances.select(slice(1, 2)))
        for unit, effect in effects.items() if first < len(model.phases) else ():
            so_far = chances.partial[chances.states[unit].rows, 0, 0]
            before = chances.steps(unit)[-1, :now, 0].prod()
            fails, gains = chances.failures(unit)[now:], np.maximum(effect.gain, 0)
            fails[0] = np.maximum(fails[0] - before * so_far[:-1], 0)
            saving[unit] += weight * np.vdot(fails, gains[now:])
            gain[unit] += weight * before * so_far[-1] * (gains[first] @ mix_of(fails))
    q = float(rest.outcomes_at(end)[:WORKS].sum())
    units, types = in_order(model, compiled)
    gain, saving = gain[units] / alive, np.minimum(saving[units] / alive, q)
    spared = np.where(q - saving > _ROUNDING * q, q - saving, 0)
    names = {"component": [compiled.names[u] for u in units], "type": [types[u] for u in units]}
    return pd.DataFrame(names | Measures(spared, gain, saving).columns(q))
