"""An order of a graph's vertices that keeps the frontier narrow, by a beam search.

The frontier is the vertices that are placed and still have a neighbour that is not.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import accumulate

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.kernel import expect, kernel

_WIDEST = 40
_OPEN_EDGE = 0.06  # the cost of an edge that leaves the frontier, where a vertex on it costs 1
_MEMORY = 0.7  # how much of an order's past cost still counts against it after a step


def narrow_order(near: Mapping[int, Collection[int]], beam: int) -> list[int]:
    """For a connected graph. It is empty if every order that was tried is far too wide."""
    vertices = list(near)
    number = {vertex: i for i, vertex in enumerate(vertices)}
    starts = np.array(list(accumulate(map(len, near.values()), initial=0)), np.int64)
    others = np.array([number[v] for vertex in vertices for v in near[vertex]], np.int64)
    # Good sweeps start at the rim, so a thin beam tries the far ends first.
    rim = _by_distance(near, _by_distance(near, vertices[0])[-1])
    ranked = dict.fromkeys(v for pair in zip(rim[::-1], rim, strict=True) for v in pair)
    firsts = np.array([number[vertex] for vertex in ranked][:beam], np.int64)
    codes = np.array([hash((i, len(vertices))) >> 2 for i in number.values()], np.int64)
    expect(30 * beam * len(others))
    return [vertices[i] for i in _search(starts, others, firsts, codes, beam)]


def _by_distance(near: Mapping[int, Collection[int]], start: int) -> list[int]:
    found, seen = [start], {start}
    for vertex in found:
        fresh = [other for other in near[vertex] if other not in seen]
        seen.update(fresh)
        found += fresh
    return found


@kernel
def _search(
    starts: IntArray, others: IntArray, firsts: IntArray, codes: IntArray, beam: int
) -> IntArray:
    """Vertex v's neighbours are others[starts[v]:starts[v + 1]]. `codes` hash sets of vertices.

    For each order in the beam, `left` counts each placed vertex's unplaced neighbours, and is -1
    for a vertex that is not placed.
    """
    n = len(codes)
    left = np.full((2, beam, n), -1, np.int32)
    fronts = np.zeros((2, beam, _WIDEST + 1), np.int64)  # the width, then the vertices
    keys, costs = np.zeros((2, beam), np.int64), np.zeros((2, beam))
    trail = np.zeros((n, beam, 2), np.int32)  # the order that each one extends, and by what
    moves, ranks = np.zeros((beam * 64, 2), np.int64), np.zeros(beam * 64)
    touched, closes, met = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    count, now = 1, 0
    for step in range(n):
        offers = 0
        for order in range(count):
            found = reach = 0
            width = fronts[now, order, 0]
            for place in range(1, width + 1):
                vertex = fronts[now, order, place]
                for other in others[starts[vertex] : starts[vertex + 1]]:
                    if left[now, order, other] < 0:
                        met[found] = other
                        found += touched[other] == 0
                        touched[other] += 1
                        closes[other] += left[now, order, vertex] == 1
                        reach += 1
            if step == 0:
                found = len(firsts)
                for place in range(found):
                    met[place] = firsts[place]
            for vertex in met[:found]:
                onward = starts[vertex + 1] - starts[vertex] - touched[vertex]
                after = width - closes[vertex] + (onward > 0)
                if after < _WIDEST and offers < len(ranks):
                    outlook = _OPEN_EDGE * (reach - touched[vertex] + onward)
                    ranks[offers] = _MEMORY * costs[now, order] + after + outlook
                    moves[offers, 0], moves[offers, 1] = order, vertex
                    offers += 1
                touched[vertex] = closes[vertex] = 0
        if offers == 0:
            return np.zeros(0, np.int64)
        count, then = 0, 1 - now
        known = np.zeros(4 * beam + 1, np.int64)
        for offer in np.argsort(ranks[:offers]):
            order, vertex = moves[offer, 0], moves[offer, 1]
            key = keys[now, order] ^ codes[vertex]
            place = key % len(known)
            while known[place] and keys[then, known[place] - 1] != key:
                place = (place + 1) % len(known)
            if known[place]:
                continue
            known[place] = count + 1
            for other in range(n):
                left[then, count, other] = left[now, order, other]
            left[then, count, vertex] = width = 0
            for other in others[starts[vertex] : starts[vertex + 1]]:
                if left[then, count, other] < 0:
                    left[then, count, vertex] += 1
                else:
                    left[then, count, other] -= 1
            for place in range(fronts[now, order, 0] + 1):
                other = fronts[now, order, place] if place else vertex
                if left[then, count, other] > 0:
                    width += 1
                    fronts[then, count, width] = other
            fronts[then, count, 0], keys[then, count] = width, key
            costs[then, count] = ranks[offer]
            trail[step, count, 0], trail[step, count, 1] = order, vertex
            count += 1
            if count == beam:
                break
        now = then
    best, order = np.zeros(n, np.int64), 0
    for step in range(n - 1, -1, -1):
        order, best[step] = trail[step, order, 0], trail[step, order, 1]
    return best
