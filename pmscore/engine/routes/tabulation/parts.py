"""Splits a circuit into subsystems that are small, once a few units are taken as shared.

Nodes are a circuit's, whose units have one mode. Gate g is true when `votes[g]` of the nodes
inputs[starts[g]:starts[g + 1]] are.
"""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.kernel import inlined, kernel

_WIDEST, _MOST_SHARED, _FEWEST_PARTS = 12, 6, 3
MOST_ENTRIES = 2**18  # in any one table
_MOST_TRUTHS = 8 * MOST_ENTRIES  # of the inputs of one part's gates, in all its states
_ANY_PART, _NO_PART = -1, -2
_PLANNED_PART = 1e6  # inner steps: what a planned route costs for a subsystem


@kernel
def parts_of(
    votes: IntArray, starts: IntArray, inputs: IntArray, roots: IntArray, units: int
) -> tuple[IntArray, IntArray, IntArray, IntArray, float]:
    """The cheapest split, and its work. It has no parts if none beats a planned route.

    It gives for each node the phases in which that is a clause, as bits; the shared units; each
    unit's part, or -1 if it is in none; and each part's scope, as bits for the shared units.
    """
    first = units + 2
    asked = np.zeros(first + len(votes), np.int64)
    for phase in range(len(roots)):
        asked[roots[phase]] |= 1 << phase
    for gate in range(len(votes) - 1, -1, -1):
        if votes[gate] == starts[gate + 1] - starts[gate]:  # an "and" asks for each of its inputs
            for i in range(starts[gate], starts[gate + 1]):
                asked[inputs[i]] |= asked[first + gate]
            asked[first + gate] = 0
    asked[1] = 0
    clauses = _supports(starts, inputs, asked, units)
    shared, bits = np.zeros(_MOST_SHARED, np.int64), np.zeros(units, np.int64)
    best, least = 0, math.inf
    best_parts: IntArray = shared[:0]
    best_scopes: IntArray = shared[:0]
    met = _neighbours(clauses, units)
    for count in range(_MOST_SHARED + 1 if len(clauses) else 0):
        part_of, scopes, sizes = _split(clauses, bits)
        # Each part also looks through the whole circuit for its own gates.
        work = 4.0 * len(scopes) * len(asked)
        work += _work(scopes, sizes, _loads(starts, inputs, part_of, bits), count, len(roots))
        if len(scopes) >= _FEWEST_PARTS and work < min(least, _PLANNED_PART * len(scopes)):
            best, best_parts, best_scopes, least = count, part_of, scopes, work
        # The next to be shared is the unit of the largest part that meets most others.
        chosen, rank = -1, 0
        for unit in range(units):
            if part_of[unit] >= 0 and sizes[part_of[unit]] * (units + 1) + met[unit] > rank:
                chosen, rank = unit, sizes[part_of[unit]] * (units + 1) + met[unit]
        if count == _MOST_SHARED or chosen < 0:
            break
        shared[count], bits[chosen] = chosen, 1 << count
    return asked, shared[:best], best_parts, best_scopes, least


@inlined
def _supports(starts: IntArray, inputs: IntArray, asked: IntArray, units: int) -> IntArray:
    """A row for each clause: how many units it has, then those. None if some has too many."""
    rows = np.zeros((len(asked), _WIDEST + 2), np.int32)
    met_by = np.zeros(units, np.int64)
    count = 0
    for node in range(2, len(asked)):
        if node < units + 2:
            rows[node, 0], rows[node, 1] = 1, node - 2
        else:
            for i in range(starts[node - units - 2], starts[node - units - 1]):
                for place in range(rows[inputs[i], 0]):
                    unit = rows[inputs[i], 1 + place]
                    if met_by[unit] != node and rows[node, 0] <= _WIDEST:
                        met_by[unit], rows[node, 1 + rows[node, 0]] = node, unit
                        rows[node, 0] += 1
        if asked[node] and rows[node, 0] > _WIDEST:
            return rows[:0]
    for node in range(len(asked)):
        if asked[node]:
            for place in range(_WIDEST + 1):
                rows[count, place] = rows[node, place]
            count += 1
    return rows[:count]


@inlined
def _neighbours(clauses: IntArray, units: int) -> IntArray:
    """For each unit, how many units are in a clause with it."""
    latest, earlier = np.full(units, -1, np.int64), np.zeros(clauses.shape, np.int64)
    for clause in range(len(clauses)):
        for place in range(1, 1 + clauses[clause, 0]):
            earlier[clause, place] = latest[clauses[clause, place]]
            latest[clauses[clause, place]] = clause * (_WIDEST + 1) + place
    met, met_by = np.zeros(units, np.int64), np.full(units, -1, np.int64)
    for unit in range(units):
        use = latest[unit]
        while use >= 0:
            clause, own = divmod(use, _WIDEST + 1)
            for place in range(1, 1 + clauses[clause, 0]):
                met[unit] += met_by[clauses[clause, place]] != unit
                met_by[clauses[clause, place]] = unit
            use = earlier[clause, own]
    return met


@inlined
def _leader(leaders: IntArray, unit: int) -> int:
    while leaders[unit] != unit:
        leaders[unit] = leaders[leaders[unit]]
        unit = leaders[unit]
    return unit


@inlined
def _split(clauses: IntArray, bits: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Each unit's part, or -1; and each part's scope and size. A shared unit has one of the `bits`.

    Clauses on shared units alone make a part of no size for each scope.
    """
    leaders = np.arange(len(bits))
    own, needs = np.full(len(clauses), -1, np.int64), np.zeros(len(clauses), np.int64)
    for clause in range(len(clauses)):
        for place in range(1, 1 + clauses[clause, 0]):
            unit = int(clauses[clause, place])
            needs[clause] |= bits[unit]
            if not bits[unit]:
                if own[clause] >= 0:
                    leaders[_leader(leaders, unit)] = _leader(leaders, int(own[clause]))
                own[clause] = unit
    numbers = np.full(len(bits) + (1 << _MOST_SHARED), -1, np.int64)
    scopes, sizes = np.zeros(len(clauses), np.int64), np.zeros(len(clauses), np.int64)
    count = 0
    for clause in range(len(clauses)):
        key = _leader(leaders, int(own[clause])) if own[clause] >= 0 else len(bits) + needs[clause]
        if numbers[key] < 0:
            numbers[key], count = count, count + 1
        scopes[numbers[key]] |= needs[clause]
    part_of = np.empty(len(bits), np.int64)
    for unit in range(len(bits)):
        part_of[unit] = numbers[_leader(leaders, unit)]
        if part_of[unit] >= 0:
            sizes[part_of[unit]] += 1
    return part_of, scopes[:count], sizes[:count]


@inlined
def _loads(starts: IntArray, inputs: IntArray, part_of: IntArray, bits: IntArray) -> IntArray:
    """How many inputs the gates within each part have. Last come those on shared units alone."""
    first = len(bits) + 2
    loads = np.zeros(first + (1 << _MOST_SHARED), np.int64)
    owners = np.full(first + len(starts), _NO_PART, np.int64)
    for unit in range(len(bits)):
        if bits[unit] or part_of[unit] >= 0:
            owners[unit + 2] = _ANY_PART if bits[unit] else part_of[unit]
    for gate in range(len(starts) - 1):
        own = _ANY_PART
        for i in range(starts[gate], starts[gate + 1]):
            other = int(owners[inputs[i]])
            if own == _ANY_PART:
                own = other
            elif other != _ANY_PART and other != own:
                own = _NO_PART
        owners[first + gate] = own
        if own != _NO_PART:
            loads[own] += starts[gate + 1] - starts[gate]
    return loads


@inlined
def _work(scopes: IntArray, sizes: IntArray, loads: IntArray, shared: int, phases: int) -> float:
    seen = np.zeros(1 << shared, np.int64)
    work = 0.0
    for part in range(len(scopes)):
        given = 0
        for bit in range(shared):
            given += scopes[part] >> bit & 1
        states = 2.0 ** min(sizes[part], _WIDEST) * (phases + 1.0) ** given
        if sizes[part] + given > _WIDEST or max(states, (phases + 1.0) ** shared) > MOST_ENTRIES:
            return math.inf
        truths = 2.0 ** (sizes[part] + given) * (loads[part] + loads[_ANY_PART])
        if truths > _MOST_TRUTHS:
            return math.inf
        work += truths / 8 + states * phases * (sizes[part] + 2) / (1 + given)
        work += 4 * (phases + 1.0) ** shared * (not seen[scopes[part]])
        seen[scopes[part]] = 1
    return work
