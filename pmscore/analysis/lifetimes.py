"""From laws, stress and idle rules to each kind of unit's chances in each phase."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import repeat

import numpy as np

from pmscore.analysis.competing import first_to_occur
from pmscore.analysis.kinds import Kind
from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.threads import slices
from pmscore.errors import ModelError, located
from pmscore.model.components import ComponentType
from pmscore.model.laws import AnyLaw, Law, is_fixed
from pmscore.model.model import Model

_AT_ONCE = 2**16  # hazards of like types; each takes several arrays while it is worked out


class Ageing:
    """How a kind ages over some phases, of `durations` (phases, cases), if it never waits."""

    def __init__(self, model: Model, kind: Kind, durations: FloatArray) -> None:
        self.model, self.kind = model, kind
        self.used = np.zeros((len(model.phases), 1))
        self.used.put(kind.phases, 1)
        if model.checks:
            self.used[model.checks] = 0
        stress = model.stress_of(kind.type)[:, None]
        self.speed: FloatArray = np.maximum(self.used, kind.type.idle_speed) * stress
        self._clock = np.zeros((len(durations) + 1, durations.shape[1]))
        np.add.accumulate(self.speed[: len(durations)] * durations, out=self._clock[1:])

    def age(self, phase: IntArray | int, birth: IntArray | None = None) -> FloatArray:
        """As phases start, if it was new as `birth` started: by default, at its last renewal."""
        if birth is None and not self.kind.renewed:
            return np.asarray(self.kind.type.initial_age + self._clock[phase])
        if birth is None:
            births = np.append(0, np.array(self.kind.renewed) + 1)
            birth = births[np.searchsorted(births, np.atleast_1d(phase), "right") - 1]
        first = self.kind.type.initial_age * (birth == 0)[:, None]
        return np.asarray(first + (self._clock[phase] - self._clock[birth]))

    def fill(self, out: FloatArray, phase: IntArray, age: FloatArray, length: FloatArray) -> None:
        """Each mode's chance and then survival's, (modes + 1, windows, cases).

        A window is the first `length` of a phase, which it starts at an age.
        """
        kind = self.kind
        with located(f'{"common cause" if kind.strikes else "type"} "{kind.type.name}"'):
            self._fill(out, phase, age, self.speed[phase] * length)

    def alike(
        self, types: Sequence[ComponentType], phase: IntArray, length: FloatArray
    ) -> Iterator[tuple[int, FloatArray]]:
        """Each type's place in the list, and what `fill` gives from the phases' starts.

        They are distinct, and of kinds that have this one's `ageing_key`.
        """
        age = self.age(phase)
        if not _is_plain(own := self.kind.type):
            out = np.empty(((len(own.modes) or 1) + 1, *length.shape))
            self.fill(out, phase, age, length)
            yield 0, out
            return
        families: dict[Hashable, dict[int, Law]] = {}
        for place, kind in enumerate(types):
            law = kind.lifetime
            assert isinstance(law, Law)
            families.setdefault((law.dist, *law.parameters), {})[place] = law
        span = self._exposed(phase, self.speed[phase] * length)
        for family in families.values():
            places, laws = [*family], [*family.values()]
            for some in slices(len(laws), _AT_ONCE // (length.size or 1) + 1):
                out = np.empty((2, len(laws[some]), *length.shape))
                _apply(out, _stacked(laws[some]), age, span, self.used[phase], self.kind.share)
                yield from zip(places[some], out.swapaxes(0, 1), strict=True)

    def _exposed(self, phase: IntArray, span: FloatArray) -> FloatArray:
        return span * self.used[phase] if self.kind.type.idle == "shielded" else span

    def _fill(self, out: FloatArray, phase: IntArray, age: FloatArray, span: FloatArray) -> None:
        kind, share, used = self.kind.type, self.kind.share, self.used[phase]
        span = self._exposed(phase, span)
        if kind.modes:
            _compete(out, list(kind.modes.values()), age, span, used)
        elif kind.lifetime is not None:
            _apply(out, kind.lifetime, age, span, used, share)
        elif kind.per_phase:
            out[0], out[1] = 0, 1
            for name, law in self.model.by_stated(kind.per_phase).items():
                at = np.flatnonzero(np.isin(phase, self.model.passes(name)))
                part = out[:, at]
                applies = np.maximum(used[at], kind.idle == "running")
                start = age[at] * (kind.clock == "age")
                with located(f"per_phase.{name}"):
                    _apply(part, law, start, span[at], applies, share)
                out[:, at] = part
        else:
            raise ModelError(
                "it has no lifetime, which a probability needs (a signature does not); add one, "
                'such as lifetime = { dist = "exponential", rate = 0.001 }'
            )


def ageing_key(kind: Kind) -> Hashable:
    """The same for kinds that age alike, and differ at most in their one plain lifetime."""
    own, law = kind.type, kind.type.lifetime
    always_on = own.idle == "running" and isinstance(law, Law) and not is_fixed(law)
    uses = () if always_on else kind.phases, kind.share, kind.renewed
    return (uses, always_on, own.idle, own.initial_age) if _is_plain(own) else (uses, id(own))


def _is_plain(own: ComponentType) -> bool:
    """Whether it has one lifetime and no stress, with numbers where a study would have arrays."""
    if not isinstance(law := own.lifetime, Law) or own.stress or not isinstance(own.idle, str):
        return False
    return all(map(isinstance, (own.initial_age, *law.parameters.values()), repeat(float)))


def _stacked(laws: Sequence[Law]) -> Law:
    """Laws with the same parameters as one, whose hazard has a first axis for them."""
    columns = np.array([[*law.parameters.values()] for law in laws], float).T
    return Law(laws[0].dist, dict(zip(laws[0].parameters, columns[..., None, None], strict=True)))


def hazard_met(law: AnyLaw, age: FloatArray, span: FloatArray) -> FloatArray:
    hazard = law.hazard(age, span)
    # Past the end of a bounded life the hazard is inf - inf, and any further use is fatal.
    return np.where(span > 0, np.maximum(np.fmin(hazard, np.inf), 0), 0)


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
        hazard = hazard_met(law, age, span)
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
                np.broadcast_arrays(*(hazard_met(laws[m], age, span) for m in timed), age)[:-1]
            )

        out[timed] = left * first_to_occur(hazards, age, span)
        out[-1] *= np.exp(-hazards(age, span).sum(axis=0))
