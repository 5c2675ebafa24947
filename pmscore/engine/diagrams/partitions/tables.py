"""Runs a program of joins, and gives for each the state that every pair of states makes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, OverBudget
from pmscore.engine.diagrams.partitions import joins
from pmscore.engine.diagrams.partitions.numbering import PAIR_BYTES, Numbering
from pmscore.engine.diagrams.partitions.program import BRANCH, Join
from pmscore.engine.kernel import expect
from pmscore.engine.structure.topology import PERFECT

_MOST_PAIRS = 2**31 - 1
_STATE_BYTES = 40  # its word and its mass, on both sides of a join
_LARGE = 200_000  # states, from which a layer says how large the wider ones will be
_LEAST_GROWTH = 2.2  # of a layer, with each vertex on the frontier


class Table(NamedTuple):
    join: Join
    children: IntArray  # (left, right): 1 plus the state that they make, or 0 if they never meet
    size: int
    apart: int  # the child in which the terminals are apart for good, or 0
    joined: int


def tables_of(program: Sequence[Join], budget: Budget) -> Iterator[Table]:
    widest = list(accumulate((join.width for join in program[::-1]), max))[::-1]
    stack: list[IntArray] = []
    numbering, pairs = Numbering(), 0
    for join, ahead in zip(program, widest, strict=True):
        right = stack.pop() if join.element == BRANCH else _states_of(join)
        left = joins.NOTHING if join.opens else stack.pop()
        pairs += len(left) * len(right)
        expect(20 * pairs)
        if len(left) * len(right) > _MOST_PAIRS:
            raise OverBudget(math.inf)
        held = _STATE_BYTES * (sum(map(len, stack)) + len(left) + len(right))
        budget.require(held + PAIR_BYTES * len(left) * len(right))
        children, states = numbering.joined(left, right, join)
        if len(states) > _LARGE:
            budget.require(
                (_STATE_BYTES + 2 * PAIR_BYTES)
                * len(states)
                * _LEAST_GROWTH ** (ahead - join.width)
            )
        stack.append(states)
        ended = np.flatnonzero(states >= joins.APART)
        apart, joined = (1 + ended[states[ended] == end] for end in (joins.APART, joins.JOINED))
        yield Table(join, children, len(states), int(apart.sum()), int(joined.sum()))


def _states_of(join: Join) -> IntArray:
    if join.element == PERFECT:
        return joins.NOTHING
    return joins.EDGE if len(join.slots) == 2 else joins.VERTEX
