"""The "and" or "or" of two diagrams, built from the top, with its rarest parts left out.

Where a pair of nodes is dropped, a constant or one of the two stands in. An optimistic stand-in is
true wherever the right function is, and a pessimistic one only there. A pair's risk bounds the
probability of reaching it and then being wrong.
"""

from __future__ import annotations

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.diagrams.bdd import LEVEL
from pmscore.engine.kernel import kernel
from pmscore.engine.pruning.weights import Q, R, after
from pmscore.engine.structure.circuit import FALSE, TRUE

FULL = -1.0


def pair_bytes(modes: int) -> int:
    return 48 + 20 * modes


@kernel
def product(
    nodes: IntArray,
    weights: FloatArray,
    spans: IntArray,
    odds: FloatArray,
    modes: int,
    a: int,
    b: int,
    either: bool,
    optimistic: bool,
    threshold: float,
    room: int,
) -> tuple[IntArray, float]:
    """A program for `Diagrams.run`, whose last row is the result, and the sum of the risks.

    Neither node is constant. The sum is FULL if there are more than `room` pairs, a power of two.
    Pairs wait in a list for each unit, so that all of a pair's mass is known when it is judged.
    """
    pairs, mass = np.empty((room, 2), np.int32), np.empty(room)
    children = np.empty((room, modes + 1), np.int32)  # a node, or ~ the number of a pair
    following, kept = np.empty(room, np.int32), np.empty(room, np.int32)
    result = np.empty(room, np.int32)
    waiting, table = np.full(len(spans), -1, np.int32), np.zeros(2 * room, np.int32)
    decisive = TRUE if either else FALSE
    top = spans[min(nodes[a, LEVEL], nodes[b, LEVEL]), 0]
    pairs[0, 0], pairs[0, 1], mass[0], following[0], waiting[top] = a, b, 1, -1, 0
    count, n_kept, rows, risked = 1, 0, 0, 0.0
    for first in range(top, len(spans)):
        pair, end = int(waiting[first]), int(spans[first, 1])
        while pair >= 0:
            f, g = int(pairs[pair, 0]), int(pairs[pair, 1])
            if weights[f, Q] < weights[g, Q]:
                f, g = g, f
            if optimistic and either:
                stand_in, risk = TRUE, weights[g, Q]
            elif optimistic or either:
                stand_in, risk = g if either else f, min(weights[g, Q], weights[f, R])
            else:
                stand_in, risk = FALSE, weights[f, R]
            risk *= mass[pair]
            if risk <= threshold:
                result[pair] = stand_in
                risked += risk
                pair = int(following[pair])
                continue
            kept[n_kept], n_kept, rows = pair, n_kept + 1, rows + end - first
            for level in range(first, end + 1):
                x, y = after(nodes, f, level, end), after(nodes, g, level, end)
                x, y = min(x, y), max(x, y)
                if x <= TRUE or x == y:
                    children[pair, level - first] = decisive if decisive in (x, y) else y
                    continue
                mixed = ((x * 0x2545F491 + y) & 0xFFFFFFFF) * 0x5BD1E995
                place = (mixed ^ mixed >> 29) & (2 * room - 1)
                while table[place] and (pairs[table[place], 0] != x or pairs[table[place], 1] != y):
                    place = (place + 1) & (2 * room - 1)
                if not table[place]:
                    if count == room:
                        return children[:0], FULL
                    unit = spans[min(nodes[x, LEVEL], nodes[y, LEVEL]), 0]
                    pairs[count, 0], pairs[count, 1], mass[count] = x, y, 0
                    following[count], waiting[unit], table[place] = waiting[unit], count, count
                    count += 1
                chance = odds[level, Q] if level < end else odds[first, R]
                mass[table[place]] += mass[pair] * chance
                children[pair, level - first] = ~table[place]
            pair = int(following[pair])
    program = np.empty((rows + 1, 3), np.int32)
    row = 0
    for index in range(n_kept - 1, -1, -1):
        pair = int(kept[index])
        level = min(nodes[pairs[pair, 0], LEVEL], nodes[pairs[pair, 1], LEVEL])
        first, end = int(spans[level, 0]), int(spans[level, 1])
        rest = FALSE
        for level in range(end, first - 1, -1):
            child = int(children[pair, level - first])
            child = child if child >= 0 else int(result[~child])
            if level < end:
                program[row, 0], program[row, 1], program[row, 2] = level + 2, rest, child
                child, row = ~row, row + 1
            rest = child
        result[pair] = rest
    program[row, 0], program[row, 1], program[row, 2] = TRUE, result[0], FALSE
    return program, risked
