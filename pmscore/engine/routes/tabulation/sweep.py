"""Solves each small subsystem for every history of its shared units, and sums those out.

The circuit and its split are as `parts` has them. A state has a bit set for each failed unit.
A history says of each unit of a scope in which phase it fails, or that it survives: it is a number
with a digit for each, to the base of the phases plus one.
"""

from __future__ import annotations

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.kernel import inlined, kernel


@kernel
def tabulate(
    votes: IntArray,
    starts: IntArray,
    inputs: IntArray,
    asked: IntArray,
    shared: IntArray,
    part_of: IntArray,
    scopes: IntArray,
    rows: IntArray,
    steps: FloatArray,
) -> FloatArray:
    """The three outcomes. Unit u fails in a phase by steps[rows[u]], and lasts by the next row."""
    phases, unmet = steps.shape[1], asked.copy()
    total, known = np.zeros((3, (phases + 1) ** len(shared))), 0
    total[2, 0] = 1
    units = np.empty(len(part_of), np.int64)
    for scope in range(1 << len(shared)):
        if scope >> known:  # a shared unit is brought in only when it is first needed
            _bring_in(total, (phases + 1) ** known, rows[shared[known]], steps)
            known += 1
        alike = np.zeros((3, 0))
        for part in range(len(scopes)):
            if scopes[part] != scope:
                continue
            own = 0
            for unit in range(len(part_of)):
                if part_of[unit] == part:
                    units[own], own = unit, own + 1
            n = own
            for bit in range(len(shared)):
                if scope >> bit & 1:
                    units[n], n = shared[bit], n + 1
            works = _truth(votes, starts, inputs, unmet, units[:n], phases)
            outcomes = _carried(works, units[:own], n - own, rows, steps)
            for history in range(alike.shape[1]):
                _join(outcomes, history, alike, history)
            alike = outcomes
        if alike.size:
            within = _within(scope, known, phases + 1)
            for history in range(len(within)):
                _join(total, history, alike, within[history])
    sums = np.zeros(3)
    for history in range(total.shape[1]):
        for outcome in range(3):
            sums[outcome] += total[outcome, history]
    for node in range(len(unmet)):
        assert not unmet[node], "every clause is in some part"
    return sums


@inlined
def _bring_in(total: FloatArray, filled: int, row: int, steps: FloatArray) -> None:
    """Part each of the `filled` columns by the fates of one more unit, which has these steps."""
    phases = steps.shape[1]
    fates = np.ones(phases + 1)
    for phase in range(phases):
        fates[phase] = fates[phases] * steps[row, phase]
        fates[phases] *= steps[row + 1, phase]
    for outcome in range(3):
        for fate in range(phases, -1, -1):
            for history in range(filled):
                at = np.uint32(fate * filled + history)
                total[outcome, at] = total[outcome, history] * fates[fate]


@inlined
def _within(scope: int, count: int, base: int) -> IntArray:
    """For each history of the first `count` shared units, that of a scope among them."""
    found, filled, weight = np.zeros(base**count, np.int64), 1, 1
    for bit in range(count):
        step = weight * (scope >> bit & 1)
        for history in range(filled, filled * base):
            found[history] = found[np.uint32(history - filled)] + step
        filled, weight = filled * base, weight + step * (base - 1)
    return found


@inlined
def _join(x: FloatArray, i: int, y: FloatArray, j: int) -> None:
    """Column i of x becomes that and column j of y together, as by `chances.both`."""
    x_alive, y_alive = x[1, i] + x[2, i], y[1, j] + y[2, j]
    x[0, i] = x[0, i] * (y[0, j] + y_alive) + x_alive * y[0, j]
    x[1, i] = x[1, i] * y_alive + x[2, i] * y[1, j]
    x[2, i] *= y[2, j]


@inlined
def _truth(
    votes: IntArray,
    starts: IntArray,
    inputs: IntArray,
    unmet: IntArray,
    units: IntArray,
    phases: int,
) -> BoolArray:
    """(phases, states): whether the `unmet` clauses on just these units hold, which meets them."""
    states, first = 1 << len(units), len(unmet) - len(votes)
    works = np.ones((phases, states), np.bool_)
    place = np.full(len(unmet), -1, np.int64)
    for bit in range(len(units)):
        place[units[bit] + 2] = bit
    count = len(units)
    for gate in range(len(votes)):
        i = starts[gate]
        while i < starts[gate + 1] and place[inputs[i]] >= 0:
            i += 1
        if i == starts[gate + 1]:
            place[first + gate], count = count, count + 1
    values = np.zeros((count, states), np.int32)
    for node in range(len(unmet)):
        if place[node] < 0:
            continue
        own = values[place[node]]
        if node < first:
            for state in range(states):
                own[state] = ~state >> place[node] & 1
        else:
            for item in inputs[starts[node - first] : starts[node - first + 1]]:
                other = values[place[item]]
                for state in range(states):
                    own[state] += other[state]
            needed = votes[node - first]
            for state in range(states):
                own[state] = own[state] >= needed
        for phase in range(phases):
            if unmet[node] >> phase & 1:
                for state in range(states):
                    works[phase, state] &= own[state] > 0
        unmet[node] = 0
    return works


@inlined
def _carried(
    works: BoolArray, units: IntArray, given: int, rows: IntArray, steps: FloatArray
) -> FloatArray:
    """(3, histories): a subsystem's outcomes, for each history of so many `given` units."""
    phases, states = len(works), 1 << len(units)
    most = (phases + 1) ** given
    mass, outcomes = np.zeros(most * states), np.zeros((3, most))
    mass[0] = 1
    before, down = np.zeros(most, np.int64), np.zeros(most, np.int64)
    fails, lasts = np.zeros(len(units)), np.ones(len(units))
    # The histories are told apart only as far as they have gone, so the base grows with the phase.
    for phase in range(phases):
        # The units need to have aged only by a phase that asks something of them.
        for bit in range(len(units)):
            fails[bit] += lasts[bit] * steps[rows[units[bit]], phase]
            lasts[bit] *= steps[rows[units[bit]] + 1, phase]
        for bit in range(0 if works[phase, -1] else len(units)):
            fail, survive, fails[bit], lasts[bit] = fails[bit], lasts[bit], 0.0, 1.0
            for pair in range((phase + 1) ** given * states >> 1):
                at = pair + (pair >> bit << bit)
                working = mass[np.uint32(at)]
                mass[np.uint32(at + (1 << bit))] += fail * working
                mass[np.uint32(at)] = survive * working
        # Each comes from one that is no later in the list, so the last is made first.
        for history in range(_branched(before, down, given, phase, states) - 1, -1, -1):
            source, start = before[history] * states, history * states
            lost = kept = 0.0
            for state in range(states):
                here = mass[np.uint32(source + state)]
                stays = here * works[phase, np.uint32(down[history] + state)]
                mass[np.uint32(start + state)] = stays
                lost, kept = lost + (here - stays), kept + stays
            earlier = outcomes[0, before[history]] + outcomes[1, before[history]]
            outcomes[0, history], outcomes[1, history], outcomes[2, history] = earlier, lost, kept
    return outcomes


@inlined
def _branched(before: IntArray, down: IntArray, given: int, phase: int, states: int) -> int:
    """Count the histories to a phase's end. Each has its history `before`, and its units `down`."""
    filled = weight = 1
    before[0] = down[0] = 0
    for bit in range(given):
        for digit in range(phase + 1, -1, -1):
            for history in range(filled):
                at = np.uint32(digit * filled + history)
                before[at] = before[history] + min(digit, phase) * weight
                down[at] = down[history] + (digit <= phase) * (states << bit)
        filled, weight = filled * (phase + 2), weight * (phase + 1)
    return filled
