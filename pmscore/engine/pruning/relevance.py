"""A guess at how much an error in each gate would move a phase's probability of failure.

It only steers the pruning, so no bound depends on its being right.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit, Vote


class Relevance(NamedTuple):
    """By node: its probability of being false, and how much an error in that would matter."""

    q: dict[int, float]
    weight: dict[int, float]
    whole: float  # the phase's own probability of failure


def relevance(circuit: Circuit, clauses: Sequence[int], failed: Mapping[int, float]) -> Relevance:
    """From the probability that each variable is false."""
    nodes = circuit.below(clauses)
    q = {FALSE: 1.0, TRUE: 0.0}
    for node in nodes:
        gate = circuit.gates.get(node)
        if isinstance(gate, Vote):
            q[node] = _if_independent(gate.k, [q[item] for item in gate.inputs])
        elif node > TRUE:
            q[node] = 1.0 if gate else failed[node]
    weight = dict.fromkeys(nodes, 0.0) | dict.fromkeys(clauses, 1.0)
    for node in reversed(nodes):
        if gate := circuit.gates.get(node):
            spare = len(gate.inputs) - gate.k if isinstance(gate, Vote) else 0
            ranked = sorted(gate.inputs, key=q.__getitem__, reverse=True)
            for rank, item in enumerate(ranked):
                # An input matters only if so many others fail, and they may well fail together.
                others = q[ranked[spare if rank < spare else spare - 1]] if spare else 1
                weight[item] = min(1, weight[item] + weight[node] * others)
    return Relevance(q, weight, _if_independent(len(clauses), [q[node] for node in clauses]))


def _if_independent(k: int, failing: list[float]) -> float:
    """The probability that fewer than k work."""
    if k == 1:
        return math.prod(failing)
    if k == len(failing):
        either = 0.0
        for q in failing:
            either += (1 - either) * q
        return either
    working = np.ones(1)
    for q in failing:
        working = np.convolve(working, [q, 1 - q])[:k]
    return min(float(working.sum()), 1)
