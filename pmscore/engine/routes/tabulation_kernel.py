"""The inner loops of a tabulation.

Nodes are a circuit's, whose units have one mode. Gate g is true when `votes[g]` of the nodes
inputs[starts[g]:starts[g + 1]] are. `asked` has, as bits, the phases in which a node is a clause.
`parts` has a row (scope, count) for each subsystem: bits for some of the `shared` units, and how
many of `members`, in turn, are its own. Like scopes are side by side. A state has a bit set for
each unit that has failed.

A history says of each unit of a scope in which phase it fails, or that it survives: it is a number
with a digit for each, to the base of the phases plus one.
"""

from __future__ import annotations

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.kernel import inlined, kernel

_SCOPE, _COUNT = 0, 1


@kernel
def tabulate(
    votes: IntArray,
    starts: IntArray,
    inputs: IntArray,
    asked: IntArray,
    shared: IntArray,
    parts: IntArray,
    members: IntArray,
    rows: IntArray,
    steps: FloatArray,
) -> FloatArray:
    """The three outcomes. Unit u fails in a phase by steps[rows[u]], and lasts by the next row."""
    phases, unmet = steps.shape[1], asked.copy()
    total = _priors(shared, rows, steps)
    alike, first = np.zeros((3, 0)), 0
    for part in range(len(parts)):
        scope, own = parts[part, _SCOPE], parts[part, _COUNT]
        units, n = np.empty(own + len(shared), np.int64), own
        for bit in range(own):
            units[bit] = members[first + bit]
        first += own
        for bit in range(len(shared)):
            units[n] = shared[bit]
            n += scope >> bit & 1
        works = _truth(votes, starts, inputs, unmet, units[:n], phases)
        outcomes = _carried(works, units[:own], n - own, rows, steps)
        if part and scope == parts[part - 1, _SCOPE]:
            for history in range(outcomes.shape[1]):
                _join(outcomes, history, alike, history)
        alike = outcomes
        if part + 1 == len(parts) or scope != parts[part + 1, _SCOPE]:
            within = _within(scope, len(shared), phases + 1)
            for history in range(len(within)):
                _join(total, history, alike, within[history])
    assert not unmet.any(), "every clause is in some part"
    sums = np.zeros(3)
    for outcome in range(3):
        for history in range(total.shape[1]):
            sums[outcome] += total[outcome, history]
    return sums


@inlined
def _priors(shared: IntArray, rows: IntArray, steps: FloatArray) -> FloatArray:
    """The probability of each history of all the shared units, as outcomes that always work."""
    phases, filled = steps.shape[1], 1
    total = np.zeros((3, (phases + 1) ** len(shared)))
    total[2, 0] = 1
    fates = np.empty(phases + 1)
    for unit in shared:
        fates[phases] = 1
        for phase in range(phases):
            fates[phase] = fates[phases] * steps[rows[unit], phase]
            fates[phases] *= steps[rows[unit] + 1, phase]
        for fate in range(phases, -1, -1):
            for history in range(filled):
                total[2, fate * filled + history] = total[2, history] * fates[fate]
        filled *= phases + 1
    return total


@inlined
def _within(scope: int, count: int, base: int) -> IntArray:
    """For each history of all the shared units, that of a scope."""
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
    # The histories are told apart only as far as they have gone, so the base grows with the phase.
    for phase in range(phases):
        for bit in range(len(units)):
            fail, survive = steps[rows[units[bit]], phase], steps[rows[units[bit]] + 1, phase]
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
