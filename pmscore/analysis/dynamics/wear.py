"""Each kind's rates and hazards, for the routes that follow time within a phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pmscore.analysis.kinds import Kind
from pmscore.analysis.lifetimes import Ageing, hazard_met
from pmscore.arrays import FloatArray, IntArray
from pmscore.model.laws import AnyLaw, Law, is_fixed
from pmscore.model.model import Model


class Wears:
    """Each unit's Wear, made when it is first asked for."""

    def __init__(
        self, model: Model, kinds: Sequence[Kind], of_unit: Sequence[int], durations: FloatArray
    ) -> None:
        self._model, self._kinds, self._of_unit, self._durations = model, kinds, of_unit, durations
        self._made: dict[int, KindWear] = {}

    def __call__(self, unit: int) -> KindWear:
        if (index := self._of_unit[unit]) not in self._made:
            self._made[index] = KindWear(self._model, self._kinds[index], self._durations)
        return self._made[index]


class KindWear:
    """The engine's Wear, for one kind over some phases of `durations` (phases, variants)."""

    def __init__(
        self, model: Model, kind: Kind, durations: FloatArray, variant: int | None = None
    ) -> None:
        self._model, self._kind, self._durations, self._variant = model, kind, durations, variant
        self._ageing = Ageing(model, kind, durations)
        self._modes = len(kind.type.modes) or 1
        self.speed = self._ageing.speed[: len(durations)]
        self.dormant, self.start_failure = (
            np.asarray(share)[variant] if variant is not None and np.ndim(share) else share
            for share in (kind.type.dormant_speed, kind.type.start_failure)
        )

    def of(self, variant: int) -> KindWear:
        return KindWear(self._model, self._kind, self._durations[:, [variant]], variant)

    @cached_property
    def rates(self) -> FloatArray:
        kind, (phases, variants) = self._kind.type, self._durations.shape
        rates = np.zeros((self._modes, phases, variants))
        names = self._model.by_stated(kind.per_phase)
        groups = [self._model.passes(name) for name in names] if names else [range(phases)]
        for passes in groups:
            if at := [phase for phase in passes if phase < phases]:
                rates[:, at] = self._met(at[0], np.zeros((1, variants)), np.ones((1, variants)))
        exposed = self._ageing.used[:phases] if kind.idle == "shielded" else 1
        return np.asarray(rates * self.speed * exposed)

    @cached_property
    def demands(self) -> FloatArray:
        none = np.zeros(self._durations.shape)
        return self._steps(np.arange(len(none)), none, none)

    @cached_property
    def repair(self) -> FloatArray:
        law, (phases, variants) = self._kind.type.repair, self._durations.shape
        assert law
        with np.errstate(all="ignore"):
            rate = hazard_met(law, np.zeros(variants), np.ones(variants))
        return np.asarray(self._model.repairs_in(self._kind.type)[:phases, None] * rate)

    def ages(self, phase: int, births: IntArray) -> FloatArray:
        kind = self._kind.type
        return self._ageing.age(phase, births) * (not kind.per_phase or kind.clock == "age")

    def hazards(self, phase: int, age: FloatArray, span: FloatArray) -> FloatArray:
        exposed = self._kind.type.idle != "shielded" or self._ageing.used[phase, 0] > 0
        return self._met(phase, age, span * exposed)

    def _met(self, phase: int, age: FloatArray, span: FloatArray) -> FloatArray:
        kind = self._kind.type
        met = np.zeros((self._modes, *np.broadcast_shapes(age.shape, span.shape)))
        with np.errstate(all="ignore"):
            for mode, law in enumerate(kind.modes.values() or [self._model.law_in(kind, phase)]):
                if law is not None and not is_fixed(law) and self._kind.share:
                    met[mode] = hazard_met(self._own(law), age, span) * self._kind.share
        return met

    def _own(self, law: AnyLaw) -> AnyLaw:
        if self._variant is None or not isinstance(law, Law):
            return law
        given = {k: v[self._variant] if np.ndim(v) else v for k, v in law.parameters.items()}
        return replace(law, parameters=given)

    def steps(self, phase: int, births: IntArray, elapsed: FloatArray) -> FloatArray:
        age = self._ageing.age(phase, births)
        return self._steps(np.full(len(births), phase), age, np.broadcast_to(elapsed, age.shape))

    def _steps(self, phase: IntArray, age: FloatArray, length: FloatArray) -> FloatArray:
        steps = np.empty((self._modes + 1, *age.shape))
        with np.errstate(all="ignore"):
            self._ageing.fill(steps, phase, age, length)
        return steps
