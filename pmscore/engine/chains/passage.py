"""One passage of probability through a chain, at given rates."""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.chains import moves
from pmscore.engine.chains.chain import Chain
from pmscore.engine.chains.flow import enter
from pmscore.engine.chains.integration import hazard_rates, integrated
from pmscore.engine.chains.transient import Transient
from pmscore.engine.kinetics import Kinetics


class Passage:
    """Mass is (cases, ..., *births, states): the last state is what the present phase has lost.

    A unit that keeps its age through an inspection has an axis of its own, for the phases at
    whose start it may have been new. Rates differ along those axes, and along no others.
    """

    def __init__(self, chain: Chain, kinetics: Kinetics, budget: Budget, phases: int) -> None:
        self._chain, self._kinetics, self._transient = chain, kinetics, Transient(budget)
        banks = chain.layout.banks
        self._births = {i: [0] for i, bank in enumerate(banks) if bank.habit.timed}
        self._aged = [i for i, bank in enumerate(banks) if bank.habit.inspected]
        self._rates = np.zeros((phases, kinetics.variants, chain.book.channels))
        for index, bank in enumerate(banks):
            own = self._rates[:, :, self._channels(index)].transpose(2, 0, 1)
            own[moves.STARTED] = 1
            for wear in map(kinetics.wear, bank.strings[0]):
                own[moves.NOT_STARTED] += own[moves.STARTED] * wear.start_failure
                own[moves.STARTED] *= 1 - wear.start_failure
                if bank.habit.repaired:
                    own[moves.REPAIR] = wear.repair[:phases]
                if bank.habit.demands:
                    own[moves.DEMANDED :: 3] = wear.demands[:-1, :phases]
                    own[moves.SPARED] = wear.demands[-1, :phases]
                if not bank.habit.timed:
                    own[moves.RUNNING :: 3] += wear.rates[:, :phases]
                    own[moves.WAITING :: 3] += wear.rates[:, :phases] * wear.dormant

    @property
    def start(self) -> tuple[int, ...]:
        """The shape of its own axes before the mission."""
        return (1,) * (len(self._aged) + 1)

    def _channels(self, bank: int) -> slice:
        return slice(*self._chain.book.banks[bank : bank + 2, moves.CHANNEL])

    def _variants(self, x: FloatArray) -> IntArray:
        return self._kinetics.variant.repeat(math.prod(x.shape[1:-1]))

    def enter(self, x: FloatArray, phase: int) -> FloatArray:
        """From the steady states as the phase before ended, with no last state for what it lost."""
        chain = self._chain
        if phase:
            x = self._renewed(x, phase - 1)
        rows = np.ascontiguousarray(x).reshape(math.prod(x.shape[:-1]), x.shape[-1])
        space = chain.spaces[chain.layout.setting_of[phase]]
        entered = enter(space, chain.links[phase], rows, self._rates[phase], self._variants(x))
        return entered.reshape(*x.shape[:-1], -1)

    def _renewed(self, x: FloatArray, phase: int) -> FloatArray:
        layout = self._chain.layout
        for bank, births in self._births.items():
            habit = layout.banks[bank].habit
            axis = self._aged.index(bank) - len(self._aged) - 1 if habit.inspected else None
            if phase in habit.renewed:
                births[:] = [phase + 1]
                x = x if axis is None else x.sum(axis, keepdims=True)
            elif axis is not None and phase in habit.inspected:
                births.append(phase + 1)
                failed = self._chain.failed[layout.setting_of[phase]][:, bank] > 0
                x = np.concatenate([x * ~failed, (x * failed).sum(axis, keepdims=True)], axis)
        return x

    def advance(self, x: FloatArray, phase: int, start: FloatArray, end: FloatArray) -> None:
        """Change `x`, which is contiguous, from one time in a phase to another (variants)."""
        spans = np.maximum(end - start, 0)
        if not spans.any():
            return
        layout = self._chain.layout
        setting = layout.setting_of[phase]
        space, rows = self._chain.spaces[setting], x.reshape(-1, x.shape[-1])
        still = layout.settings[setting].still
        if timed := [bank for bank in self._births if layout.banks[bank].unit not in still]:
            self._integrate(x, timed, phase, start, spans)
        elif len(space.moves):
            self._transient.advance(space, rows, self._rates[phase], self._variants(x), spans)

    def _integrate(
        self, x: FloatArray, timed: list[int], phase: int, start: FloatArray, spans: FloatArray
    ) -> None:
        layout, variants = self._chain.layout, self._kinetics.variants
        space, rows = self._chain.spaces[layout.setting_of[phase]], x.reshape(-1, x.shape[-1])
        if not len(columns := np.flatnonzero(rows[:, :-1].any(axis=1))):
            return
        grid = (variants, *(len(self._births[bank]) for bank in self._aged))
        each = math.prod(grid[1:])
        variant = self._variants(x)[columns] * each + columns % each
        wears = {bank: self._kinetics.wear(layout.banks[bank].unit) for bank in timed}
        ages, gains = {}, {}
        for bank, wear in wears.items():
            age = wear.ages(phase, np.array(self._births[bank])) + wear.speed[phase] * start
            ages[bank], gains[bank] = age, wear.speed[phase] * spans

        def table(by_bank: dict[int, FloatArray]) -> FloatArray:
            """(variants * births, channels), given some rates (modes, births, variants)."""
            rates = np.empty((*grid, self._rates.shape[2]))
            rates[...] = self._rates[phase].reshape(variants, *[1] * len(self._aged), -1)
            for bank, values in by_bank.items():
                shape = [values.shape[1] if other == bank else 1 for other in self._aged]
                values = (values * wears[bank].speed[phase]).T.reshape(variants, *shape, -1)
                own = rates[..., self._channels(bank)]
                own[..., moves.RUNNING :: 3] = own[..., moves.WAITING :: 3] = values
            return rates.reshape(variants * each, -1)

        def rates_at(share: float) -> FloatArray:
            return table(
                {b: hazard_rates(wears[b], phase, ages[b] + share * gains[b]) for b in timed}
            )

        with np.errstate(all="ignore"):
            mean = {
                b: np.minimum(wears[b].hazards(phase, ages[b], gains[b] + 0 * ages[b]), 30)
                / np.where(gains[b] > 0, gains[b], 1)
                for b in timed
            }
            before = rows[columns]
            before[:, -1] = 0
            rough, spans = before.copy(), spans.repeat(each)
            self._transient.advance(space, rough, table(mean), variant, spans)
            new = any((ages[bank] <= 1e-3 * gains[bank]).any() for bank in timed)
            after = integrated(space, before, rough, rates_at, variant, spans[variant], new)
        after[:, -1] += rows[columns, -1]
        rows[columns] = after
