"""Runs a program of joins, and gives for each the state that every pair of states makes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from pmscore.arrays import IntArray
from pmscore.engine.budget import Budget, OverBudget
from pmscore.engine.diagrams.partitions import joins
from pmscore.engine.diagrams.partitions.numbering import PAIR_BYTES, Numbering
from pmscore.engine.diagrams.partitions.program import BRANCH, Join, Step
from pmscore.engine.diagrams.partitions.transfer import Transfer
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.structure.topology import PERFECT

_KEEPING = 2  # steps are kept for reuse while so many times their size would fit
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
    repeats: bool  # its children are an earlier table's own array


def tables_of(program: Sequence[Join], budget: Budget) -> Iterator[Table]:
    widest = list(accumulate((join.width for join in program[::-1]), max))[::-1]
    stack: list[IntArray] = []
    numbering, transfer, pairs = Numbering(), None, 0
    apart = joined = 0
    for at, join in enumerate(program):
        right = stack.pop() if join.element == BRANCH else _states_of(join)
        left = joins.NOTHING if join.opens else stack.pop()
        pairs += len(left) * len(right)
        expect(20 * pairs)
        if len(left) * len(right) > _MOST_PAIRS:
            raise OverBudget(math.inf)
        held = _STATE_BYTES * (sum(map(len, stack)) + len(left) + len(right))
        held += PAIR_BYTES * len(left) * len(right)
        if transfer and not budget.allows(held + _KEEPING * transfer.nbytes):
            transfer.forget()
        budget.require(held + (transfer.nbytes if transfer else 0))
        if join.step:
            transfer = transfer or Transfer(left, _run_of_steps(program, at))
            repeats = transfer.knows(join.step)
            children, states, known = transfer.taken(join.step), transfer.states, len(left)
        else:
            transfer, repeats, known, apart, joined = None, False, 0, 0, 0
            children, states = numbering.joined(left, right, join)
        if len(states) > _LARGE:
            growth = _LEAST_GROWTH ** (widest[at] - join.width)
            budget.require((_STATE_BYTES + 2 * PAIR_BYTES) * len(states) * growth)
        stack.append(states)
        if known < len(states) and not (apart and joined):
            ends = _ends_in(states, known)
            apart, joined = apart or ends[0], joined or ends[1]
        yield Table(join, children, len(states), apart, joined, repeats)


def _run_of_steps(program: Sequence[Join], at: int) -> Iterator[Step]:
    while at < len(program) and (step := program[at].step):
        yield step
        at += 1


@kernel
def _ends_in(states: IntArray, first: int) -> tuple[int, int]:
    """1 plus the places of APART and of JOINED, from `first` on; or 0."""
    apart = joined = 0
    for state in range(first, len(states)):
        if states[state] == joins.APART:
            apart = state + 1
        elif states[state] == joins.JOINED:
            joined = state + 1
    return apart, joined


def _states_of(join: Join) -> IntArray:
    if join.element == PERFECT:
        return joins.NOTHING
    return joins.EDGE if join.step or len(join.slots) == 2 else joins.VERTEX
