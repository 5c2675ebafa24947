"""The inner loops that move probability through a chain's space.

`x` has a row for each column of the problem: the mass of each steady state, and then what is lost.
A column takes its channels' rates and chances from `rates[variant[column]]`.
"""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chains.space import Space
from pmscore.engine.kernel import borrowing, kernel

MOST_JUMPS = 400.0  # expected in one stretch, so that exp(-jumps) is far from underflow
_NEGLIGIBLE = 1e-16


@borrowing
def _weigh(space: Space, rates: FloatArray, weights: FloatArray, out: FloatArray) -> float:
    """Fill each move's rate or chance, and each steady state's total rate. Gives the greatest."""
    for move in range(len(weights)):
        weights[move] = space.moves[move, 2] * rates[space.moves[move, 1]]
    fastest = 0.0
    for state in range(space.steady):
        total = 0.0
        for move in range(space.first[state], space.first[state + 1]):
            total += weights[move]
        out[state] = total
        fastest = max(fastest, total)
    return fastest


@borrowing
def _spread(
    first: IntArray,
    targets: IntArray,
    weights: FloatArray,
    x: FloatArray,
    scale: float,
    start: int,
    end: int,
    y: FloatArray,
) -> None:
    """Add to `y` what leaves some states. For those that last no time, `x` is `y` itself."""
    for state in range(start, end):
        mass = x[state] * scale
        if mass:
            # Unsigned indices spare the test for a count from the end.
            for move in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                y[np.uint32(targets[move])] += mass * weights[move]


@borrowing
def _condense(space: Space, weights: FloatArray, first: IntArray, targets: IntArray) -> None:
    """Rewrite the moves in place, with one at most from each state to a lost mission.

    In a large chain most moves lead there.
    """
    n, kept = len(first) - 1, 0
    for state in range(n):
        lost = 0.0
        for move in range(space.first[state], space.first[state + 1]):
            if space.moves[move, 0] == n:
                lost += weights[move]
            elif weights[move]:
                targets[kept], weights[kept] = space.moves[move, 0], weights[move]
                kept += 1
        if lost:
            targets[kept], weights[kept] = n, lost
            kept += 1
        first[state + 1] = kept


@kernel
def enter(
    space: Space, link: IntArray, x: FloatArray, rates: FloatArray, variant: IntArray
) -> FloatArray:
    """The mass as a phase starts, from that of the steady states alone as the last ended."""
    n, steady = len(space.first) - 1, space.steady
    result, y = np.zeros((len(x), steady + 1)), np.zeros(n + 1)
    weights, out = np.zeros(len(space.moves) if n > steady else 0), np.zeros(steady)
    for column in range(len(x)):
        if n > steady and (column == 0 or variant[column] != variant[column - 1]):
            _weigh(space, rates[variant[column]], weights, out)
        y[:] = 0.0
        for state in range(len(link)):
            y[link[state]] += x[column, state]
        _spread(space.first, space.moves[:, 0], weights, y, 1.0, steady, n, y)
        for state in range(steady):
            result[column, state] = y[state]
        result[column, steady] = y[n]
    return result


@kernel
def fastest_rates(space: Space, rates: FloatArray) -> FloatArray:
    """For each variant, the greatest rate at which any state is left."""
    weights, out = np.zeros(len(space.moves)), np.zeros(space.steady)
    fastest = np.zeros(len(rates))
    for variant in range(len(rates)):
        fastest[variant] = _weigh(space, rates[variant], weights, out)
    return fastest


@kernel
def slope(space: Space, x: FloatArray, rates: FloatArray, variant: IntArray) -> FloatArray:
    """How fast the mass changes."""
    n, steady = len(space.first) - 1, space.steady
    result, y = np.zeros(x.shape), np.zeros(n + 1)
    weights, out = np.zeros(len(space.moves)), np.zeros(steady)
    for column in range(len(x)):
        if column == 0 or variant[column] != variant[column - 1]:
            _weigh(space, rates[variant[column]], weights, out)
        y[:] = 0.0
        _spread(space.first, space.moves[:, 0], weights, x[column], 1.0, 0, steady, y)
        _spread(space.first, space.moves[:, 0], weights, y, 1.0, steady, n, y)
        for state in range(steady):
            result[column, state] = y[state] - x[column, state] * out[state]
        result[column, steady] = y[n]
    return result


@kernel
def uniformise(
    space: Space, x: FloatArray, rates: FloatArray, variant: IntArray, spans: FloatArray
) -> None:
    """Advance `x` by each variant's span, which must hold no more than about MOST_JUMPS.

    It is a Poisson mixture of steps, all of positive terms. Terms are added until they are
    negligible in every state, and not only in all, so the smallest mass keeps its digits.
    """
    n, steady = len(space.first) - 1, space.steady
    weights, out = np.zeros(len(space.moves)), np.zeros(steady)
    now, after = np.zeros(n + 1), np.zeros(n + 1)
    first, targets = np.zeros(n + 1, np.int64), np.zeros(len(space.moves), np.int32)
    weighed, pace = -1, 0.0
    for column in range(len(x)):
        total, mass = x[column], 0.0
        for state in range(steady):
            mass += total[state]
        if not (mass > 0 and spans[variant[column]] > 0):
            continue
        if variant[column] != weighed:
            weighed = variant[column]
            pace = 1.02 * _weigh(space, rates[weighed], weights, out)  # above all: no state empties
            _condense(space, weights, first, targets)
        jumps = pace * spans[weighed]
        share = math.exp(-jumps)
        for state in range(steady):
            now[state] = total[state]
            total[state] *= share
        now[n] = lost = 0.0
        step, done = 0, jumps == 0
        while not done:
            step += 1
            share *= jumps / step
            after[steady:] = 0.0
            after[n] = now[n]
            for state in range(steady):
                after[state] = now[state] * (1 - out[state] / pace)
            _spread(first, targets, weights, now, 1 / pace, 0, steady, after)
            _spread(first, targets, weights, after, 1.0, steady, n, after)
            now, after = after, now
            lost += share * now[n]
            done = step > jumps and share * now[n] <= _NEGLIGIBLE * lost
            for state in range(steady):
                total[state] += share * now[state]
                done &= share * now[state] <= _NEGLIGIBLE * total[state]
        total[steady] += lost
