"""The engine's input: every unit's chances, up to the instants at which an answer is wanted."""

from __future__ import annotations

import numpy as np

from pmscore.analysis.dynamics.wear import Wears
from pmscore.analysis.kinds import kinds_of
from pmscore.analysis.lifetimes import Ageing
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, States, laid_out
from pmscore.engine.kinetics import Kinetics
from pmscore.model.laws import Law, is_fixed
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
    known: dict[object, States] = {}
    with np.errstate(all="ignore"):
        for kind, states in zip(kinds, layout, strict=True):
            law = kind.type.lifetime
            always_on = kind.type.idle == "running" and isinstance(law, Law) and not is_fixed(law)
            key = id(kind.type), () if always_on else kind.phases, kind.share, kind.renewed
            if (twin := known.setdefault(key, states)) != states:
                values[states.rows] = values[twin.rows]
                continue
            ageing = Ageing(model, kind, length[:n])
            ageing.fill(values[states.rows], phase, ageing.age(phase), length)
    of_unit = [index for index, kind in enumerate(kinds) for _ in kind.components]
    kinetics = None
    if model.features:
        wears = Wears(model, kinds, of_unit, length[:n])
        kinetics = Kinetics(wears, length[:n], length[n:], np.arange(cases))
    by_unit = {unit: layout[index] for unit, index in enumerate(of_unit)}
    return Chances(by_unit, values[:, :n].copy(), stops.phase, values[:, n:].copy(), kinetics)
