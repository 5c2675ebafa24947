"""From laws, stress and idle rules to each meta-type's chances in each phase."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pmscore.analysis.competing import first_to_occur
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, States, laid_out
from pmscore.errors import ModelError, located
from pmscore.model.laws import AnyLaw, Law, is_fixed
from pmscore.model.model import MetaType, Model
from pmscore.model.timeline import Instants


def _states(model: Model) -> list[States]:
    """Those of each meta-type."""
    return laid_out(len(meta.type.modes) or 1 for meta in model.meta_types)


def row_count(model: Model) -> int:
    return max((states.end for states in _states(model)), default=0)


def chances_of(
    model: Model, stops: Instants, cases: int = 1, durations: FloatArray | None = None
) -> Chances:
    """The engine's input, for stops in phase order.

    For a study, laws may hold arrays (cases), `durations` may be (phases, cases), and the stops'
    elapsed times (stops, cases).
    """
    windows = _Windows(model, stops, cases, durations)
    metas = list(zip(model.meta_types, _states(model), strict=True))
    values = np.empty((row_count(model), len(windows.phase), cases))
    known: dict[tuple[int, tuple[int, ...], float], States] = {}
    with np.errstate(all="ignore"):
        for meta, states in metas:
            kind = meta.type
            always_on = kind.idle == "running" and isinstance(kind.lifetime, Law)
            key = (
                id(kind),
                () if always_on and not is_fixed(kind.lifetime) else meta.phases,
                meta.share,
            )
            if (twin := known.setdefault(key, states)) != states:
                values[states.rows] = values[twin.rows]
                continue
            with located(f'{"common cause" if meta.strikes else "type"} "{kind.name}"'):
                windows.fill(values[states.rows], meta)
    n = windows.phases
    by_unit = dict(enumerate([states for meta, states in metas for _ in meta.components]))
    return Chances(by_unit, values[:, :n].copy(), stops.phase, values[:, n:].copy())


class _Windows:
    """The stretches of time: each phase up to the last stop's, then each stop's part."""

    def __init__(
        self, model: Model, stops: Instants, cases: int, durations: FloatArray | None
    ) -> None:
        self.phases = n = int(stops.phase[-1]) + 1
        self.model = model
        self.phase = np.concatenate([np.arange(n), stops.phase])
        self.length = np.empty((len(self.phase), cases))
        self.length[:n] = (model.timeline.durations[:, None] if durations is None else durations)[
            :n
        ]
        self.length[n:] = stops.elapsed.reshape(len(stops.phase), -1)

    def fill(self, out: FloatArray, meta: MetaType) -> None:
        """Each mode's chance and then survival's, (modes + 1, windows, cases)."""
        kind = meta.type
        used = np.zeros((len(self.model.phases), 1))
        used[list(meta.phases)] = 1
        age, span = self._ages(meta, used)
        used = used[self.phase]
        if kind.idle == "shielded":
            span = span * used
        if kind.modes:
            _compete(out, list(kind.modes.values()), age, span, used)
        elif kind.lifetime is not None:
            _apply(out, kind.lifetime, age, span, used, meta.share)
        elif kind.per_phase:
            out[0], out[1] = 0, 1
            for name, law in self.model.by_stated(kind.per_phase).items():
                at = np.flatnonzero(np.isin(self.phase, self.model.passes(name)))
                part = out[:, at]
                applies = np.maximum(used[at], kind.idle == "running")
                start = age[at] * (kind.clock == "age")
                with located(f"per_phase.{name}"):
                    _apply(part, law, start, span[at], applies, meta.share)
                out[:, at] = part
        else:
            raise ModelError(
                "it has no lifetime, which a probability needs (a signature does not); add one, "
                'such as lifetime = { dist = "exponential", rate = 0.001 }'
            )

    def _ages(self, meta: MetaType, used: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The age as each window opens, and how much it grows in it."""
        kind = meta.type
        speed = np.maximum(used, kind.idle_speed) * self.model.stress_of(kind)[:, None]
        span = speed[self.phase] * self.length
        age = np.zeros((self.phases + 1, span.shape[1]))
        np.cumsum(span[: self.phases], axis=0, out=age[1:])
        return kind.initial_age + age[self.phase], span


def _hazard(law: AnyLaw, age: FloatArray, span: FloatArray) -> FloatArray:
    hazard = law.hazard(age, span)
    # Past the end of a bounded life the hazard is inf - inf, and any further use is fatal.
    return np.where(span > 0, np.where(np.isnan(hazard), np.inf, np.maximum(hazard, 0)), 0)


def _apply(
    out: FloatArray, law: AnyLaw, age: FloatArray, span: FloatArray, used: FloatArray, share: float
) -> None:
    if isinstance(law, Law) and is_fixed(law):
        fail, survive = law.on_demand()
        if share == 1:
            out[0], out[1] = np.where(used, fail, 0), np.where(used, survive, 1)
            return
        hazard = np.where(used, -np.where(fail < 0.5, np.log1p(-fail), np.log(survive)), 0)
    else:
        hazard = _hazard(law, age, span)
    if share != 1:
        hazard = hazard * share if share else np.zeros(hazard.shape)
    # expm1 keeps the digits of a rare failure, which 1 - exp would lose.
    out[0], out[1] = -np.expm1(-hazard), np.exp(-hazard)


def _compete(
    out: FloatArray, laws: Sequence[AnyLaw], age: FloatArray, span: FloatArray, used: FloatArray
) -> None:
    """Fixed modes take their share as the phase starts, and the others race for what is left."""
    left = np.ones(span.shape)
    timed = [mode for mode, law in enumerate(laws) if not is_fixed(law)]
    for mode, law in enumerate(laws):
        if isinstance(law, Law) and mode not in timed:
            out[mode] = used * law.on_demand()[0]
            left = np.maximum(left - out[mode], 0)
    out[-1] = left
    if timed:

        def hazards(age: FloatArray, span: FloatArray) -> FloatArray:
            return np.array(
                np.broadcast_arrays(*(_hazard(laws[m], age, span) for m in timed), age)[:-1]
            )

        out[timed] = left * first_to_occur(hazards, age, span)
        out[-1] *= np.exp(-hazards(age, span).sum(axis=0))
