"""Importance where units wait or come back: their subsystem is solved with them pinned.

A pinned unit is perfect, or has failed from the start and is never restored.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.dynamics.wear import KindWear
from pmscore.analysis.kinds import Kind
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, States
from pmscore.engine.routes.leaves import Leaves, difference, first_alike, solved
from pmscore.engine.routes.route import Leaf
from pmscore.engine.routes.solver import Solver
from pmscore.engine.structure.circuit import Circuit, Subsystem
from pmscore.engine.structure.dynamics import Habit
from pmscore.model.components import ComponentType
from pmscore.model.laws import exponential, fixed
from pmscore.model.model import Model

Pins = Mapping[
    int, FloatArray | None
]  # by unit: the mix of modes in which it has failed, if it has
_CANCELLATION = 1e-10  # a difference this much smaller than its terms may keep only two digits


class Difference(NamedTuple):
    spared: float  # Q1
    gain: float  # Q0 - Q1
    saving: float  # Q - Q1
    doubtful: bool


class Pinning:
    """For chances with one case, that end at their one stop."""

    def __init__(self, model: Model, compiled: Compiled, solver: Solver, chances: Chances) -> None:
        self._model, self._planner, self._last = model, compiled.planner, int(chances.stops[0])
        self._kinds, self._leaves = compiled.kinds, Leaves(solver, chances)
        self._known: dict[tuple[int, ...], Difference] = {}
        self._first: dict[int, int] = {}  # of its like, for each unit that must be pinned
        self._used: set[int] = set()
        for leaf in self._leaves.all:
            self._used.update(u for u, uses in leaf.part.uses.items() if uses[0] <= self._last)
            if leaf.route and leaf.part.features:
                alike = first_alike(leaf.route).items()
                self._first |= {unit: first for unit, first in alike if unit not in leaf.shared}

    def takes(self, units: list[int]) -> bool:
        return any(unit in self._first for unit in units)

    def difference(self, mixes: Mapping[int, FloatArray]) -> Difference | None:
        """For some units together, unless no phase so far has used any."""
        mixes = {unit: mix for unit, mix in mixes.items() if unit in self._used}
        if not mixes:
            return None
        key = tuple(mixes) if len(mixes) > 1 else tuple(self._first.get(u, u) for u in mixes)
        if key not in self._known:
            leaf = self._leaves.around(mixes)
            spared, failed = self._solve(leaf, dict.fromkeys(mixes)), self._solve(leaf, mixes)
            weight = leaf.others[2]
            (gain, size), (saving, own) = (
                difference(x, spared, weight) for x in (failed, leaf.own)
            )
            self._known[key] = Difference(
                float(leaf.others[:2].sum() + weight @ spared[:2].sum(axis=0)),
                gain,
                saving,
                abs(gain) < _CANCELLATION * size or abs(saving) < _CANCELLATION * own,
            )
        return self._known[key]

    def _solve(self, leaf: Leaf, pins: Pins) -> FloatArray:
        circuit, chances = pinned(self._model, self._kinds, leaf.part.circuit, leaf.chances, pins)
        part = Subsystem(circuit, leaf.part.clauses)
        return solved(self._planner, part, chances, leaf.shared)[:, 0]


def pinned(
    model: Model, kinds: Sequence[Kind], circuit: Circuit, chances: Chances, pins: Pins
) -> tuple[Circuit, Chances]:
    """A circuit with the same nodes, and chances that end at their stop, with some units pinned."""
    dynamics, kinetics = circuit.dynamics, chances.kinetics
    assert dynamics and kinetics
    pins, struck = dict(pins), set[int]()
    for group in circuit.groups(pins):
        for cause, units in group.shocks.items():
            struck |= units
            if pins.get(cause) is not None:  # it acts through what it strikes
                pins |= {unit: np.ones(1) for unit in units} | {cause: None}
    numbers, habits, states = list(circuit.kinds), list(dynamics.habits), dict(chances.states)
    blocks, wears = [chances.whole], {}
    made: dict[tuple[int, bool, bool], tuple[int, Habit, States, KindWear]] = {}
    for unit, mix in pins.items():
        if (key := (numbers[unit], mix is None, unit in struck)) not in made:
            modes = circuit.modes[unit]
            steps = np.zeros((modes + 1, *chances.whole.shape[1:]))
            steps[-1] = 1
            if mix is not None:
                steps[:, 0] = np.append(mix, 0)[:, None]
            habit, kind = _stand_in(model, modes, mix)
            if mix is None and unit in struck:
                habit, kind = _restored_like(habit, kind, habits[unit], kinds[numbers[unit]])
            wear = KindWear(model, kind, kinetics.durations)
            made[key] = len(kinds) + len(made), habit, States(sum(map(len, blocks)), modes), wear
            blocks.append(steps)
        numbers[unit], habits[unit], states[unit], wears[unit] = made[key]
    circuit = circuit.copy()
    circuit.kinds, circuit.dynamics = numbers, replace(dynamics, habits=habits)
    whole, wear_of = np.concatenate(blocks), kinetics.wear
    kinetics = replace(kinetics, wear=lambda unit: wears.get(unit) or wear_of(unit))
    return circuit, Chances(states, whole, chances.stops, whole[:, -1:].copy(), kinetics)


def _stand_in(model: Model, modes: int, mix: FloatArray | None) -> tuple[Habit, Kind]:
    # A chain starts in one state, so a mix of modes is drawn as the first phase starts.
    drawn = mix is not None and modes > 1
    laws = [exponential(rate=0)] * modes
    if mix is not None and drawn:
        laws = [fixed(failure=share) for share in mix]
    given: dict[str, Any] = {"modes": {f"mode{i}": law for i, law in enumerate(laws)}}
    own = ComponentType("pinned", ["pinned"], **(given if modes > 1 else {"lifetime": laws[0]}))
    still = frozenset(range(len(model.stated)))
    habit = Habit(demands=drawn, broken=int(mix is not None and not drawn), still=still)
    return habit, Kind(own, own.components, (0,))


def _restored_like(habit: Habit, kind: Kind, real: Habit, own: Kind) -> tuple[Habit, Kind]:
    """A common cause can fail a perfect unit, which then comes back as the real one would."""
    given: dict[str, Any] = kind.type.given()
    given.update(repair=own.type.repair, repair_in=own.type.repair_in or None)
    habit = habit._replace(repaired=real.repaired, renewed=real.renewed | real.inspected)
    return habit, replace(kind, type=ComponentType("pinned", **given))
