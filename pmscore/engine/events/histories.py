"""The kernel that follows missions from event to event. `records` describes its arrays.

A change reaches only what it touches: truth flows up the gates, power flows down to the units
that run, and a clock is set again when its speed changes.

Rare failures are reached in two ways. A clock that strikes at most once has its threshold drawn
low, which the weight undoes. One that recurs would pile up such weights, so there the history
branches instead: it is copied at a rate that keeps the expected number of copies in any state
equal to that state's importance, and a copy ends when the importance falls below its floor.
"""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.events.clocks import boost
from pmscore.engine.events.records import (
    Mixture,
    Process,
    State,
    Tallies,
)
from pmscore.engine.events.steps import BRANCH, LOST, advance
from pmscore.engine.events.weights import begin, score
from pmscore.engine.kernel import inlined, kernel

MOST_STEPS = 1e8  # in one true mission: some seconds, during which Ctrl-C is not heard


@kernel
def follow(
    p: Process,
    m: Mixture,
    drawn: IntArray,
    stack: State,
    words: IntArray,
    most_steps: float,
    rng: np.random.Generator,
    out: Tallies,
) -> None:
    """Follow a mission from each of the sources `drawn`, with all its branches.

    Row 0 of the stack is the state before the mission. `words` (rows, words) is the stack's own
    memory, by which a row is copied at once. A mission that outgrows the stack, or with its
    branches `most_steps`, is given up and counted as crowded.
    """
    queue, terms = np.empty((2, len(p.edges)), np.int64), np.empty(len(m.sources))
    for sample in range(len(drawn)):
        source, depth, work = drawn[sample], 1, 0
        tally, most = out.sources[source], most_steps if source else MOST_STEPS
        _copy(words, 0)
        begin(p, _layer(stack, 1), m, source, rng)
        while depth:
            s = _layer(stack, depth)
            outcome, weight, steps = advance(p, s, m, source, queue, rng)
            steps += words.shape[1] // 64  # for the copy
            work += steps
            tally["work"] += steps
            tally["extra"] += steps * (depth > 1)
            if outcome == LOST:
                score(p, s, m, source, sample, terms, out)
            if outcome < BRANCH:
                depth -= 1
            elif work > most or depth + 1 == len(words):
                tally["crowded"] += 1
                depth = 0
            elif weight:
                _copy(words, depth)
                depth += 1
                copy = stack.progress[depth, 0]
                rise = 1 + (boost(s, outcome) - 1) * rng.random()
                copy["floor"] = max(copy["lift"], 0.0) + math.log(rise)
                copy["weight"] *= weight
                copy["striking"], copy["redraw"] = outcome, True
        tally["draws"] += 1
        tally["own_hits"] += out.scores[sample] > 0


@inlined
def _copy(words: IntArray, row: int) -> None:
    for i in range(words.shape[1]):
        words[row + 1, i] = words[row, i]


@inlined
def _layer(stack: State, depth: int) -> State:
    clocks, nodes, edges, alarms, progress = stack
    return State(clocks[depth], nodes[depth], edges[depth], alarms[depth], progress[depth])
