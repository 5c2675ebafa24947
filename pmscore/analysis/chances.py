"""The engine's input: every unit's chances, up to the instants at which an answer is wanted."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from pmscore.analysis.dynamics.wear import Wears
from pmscore.analysis.kinds import kinds_of
from pmscore.analysis.lifetimes import Ageing, ageing_key
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, laid_out
from pmscore.engine.kinetics import Kinetics
from pmscore.model.model import Model
from pmscore.model.timeline import Instants


def row_count(model: Model) -> int:
    return sum((len(kind.type.modes) or 1) + 1 for kind in kinds_of(model))


def chances_of(
    model: Model, stops: Instants, cases: int = 1, durations: FloatArray | None = None
) -> Chances:
    """For stops in phase order.

    For a study, laws may hold arrays (cases), `durations` may be (phases, cases), and the stops'
    elapsed times (stops, cases).
    """
    n = int(stops.phase[-1]) + 1
    # The windows of time: each phase up to the last stop's, then each stop's part of its own.
    phase = np.concatenate([np.arange(n), stops.phase])
    length = np.empty((len(phase), cases))
    length[:n] = (model.timeline.durations[:, None] if durations is None else durations)[:n]
    length[n:] = stops.elapsed.reshape(len(stops.phase), -1)
    kinds = kinds_of(model)
    layout = laid_out(len(kind.type.modes) or 1 for kind in kinds)
    values = np.empty((layout[-1].end if layout else 0, len(phase), cases))
    alike: dict[Hashable, dict[int, list[int]]] = {}
    for index, kind in enumerate(kinds):
        alike.setdefault(ageing_key(kind), {}).setdefault(id(kind.type), []).append(index)
    with np.errstate(all="ignore"):
        for by_type in alike.values():
            twins = [*by_type.values()]
            ageing = Ageing(model, kinds[twins[0][0]], length[:n])
            for place, steps in ageing.alike([kinds[own[0]].type for own in twins], phase, length):
                for index in twins[place]:
                    values[layout[index].rows] = steps
    of_unit = [index for index, kind in enumerate(kinds) for _ in kind.components]
    kinetics = None
    if model.features:
        wears = Wears(model, kinds, of_unit, length[:n])
        kinetics = Kinetics(wears, length[:n], length[n:], np.arange(cases))
    by_unit = {unit: layout[index] for unit, index in enumerate(of_unit)}
    return Chances(by_unit, values[:, :n].copy(), stops.phase, values[:, n:].copy(), kinetics)
