"""A network's decision diagram, by sweeping a frontier across it.

The frontier is the undecided vertices next to decided ones. A state says who reaches whom on it,
through working decided vertices. Deciding a vertex eliminates it, as in Gaussian elimination.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import TooCostly
from pmscore.engine.diagrams.bdd import NODE_BYTES, Diagrams
from pmscore.engine.growth import Growth
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.structure.circuit import FALSE, SOURCE, TARGET, TRUE, Net
from pmscore.progress import Progress

MAX_WIDTH = 61  # a row of a state is the bits of one word
_BATCH = 1 << 20


class _Schedule(NamedTuple):
    """Vertices hold slots 1, 2, ... while on the frontier. Row 0 is SOURCE, and bit 0 is TARGET."""

    slots: list[int]  # of the vertex decided at each step
    fresh: list[dict[int, int]]  # the links that each step adds, as bits by row
    widths: list[int]
    more_from_source: int  # the number of steps after which SOURCE gains no more links
    more_to_target: int


def network_diagram(diagrams: Diagrams, net: Net, inputs: Sequence[int], order: list[int]) -> int:
    """The diagram of a network whose vertices work when their `inputs` are true."""
    schedule = _schedule(net, order)
    rows = max(schedule.slots) + 1
    if rows > MAX_WIDTH + 1:
        return _fixpoint(diagrams, net, inputs)
    states: IntArray = np.zeros((1, -(-rows // (63 // rows))), np.int64)
    fresh = np.zeros((len(order), rows), np.int64)
    for step, links in enumerate(schedule.fresh):
        for row, bits in links.items():
            fresh[step, row] = bits
    growth = Growth(diagrams.budget, schedule.widths)
    layers, total = [], 0
    with Progress("sweeping a network", len(order)) as progress:
        for step, slot in enumerate(schedule.slots):
            total += len(states)
            diagrams.frontier_work += len(states)
            if total > diagrams.max_nodes:
                raise TooCostly
            if len(states) > 500:
                expect(total * rows)
                held = total * (8 + NODE_BYTES) + 4 * states.nbytes
                growth.require(step, len(states) * (8 + NODE_BYTES), held)
            children, states = _decide(
                states,
                fresh[step],
                slot,
                step < schedule.more_from_source,
                step < schedule.more_to_target,
            )
            layers.append(children)
            progress.advance()
    return _reduce(diagrams, layers, [inputs[vertex] for vertex in order])


def frontier_widths(net: Net, order: list[int]) -> list[int]:
    """How many vertices are on the frontier after each step."""
    return _schedule(net, order).widths


def _schedule(net: Net, order: list[int]) -> _Schedule:
    step_of = dict(zip(order, range(len(order)), strict=True))
    enters = dict(step_of)
    for a, b in net.links:
        if a >= 0 and b >= 0:
            if step_of[b] < enters[a]:
                enters[a] = step_of[b]
            if step_of[a] < enters[b]:
                enters[b] = step_of[a]
    entering: list[list[int]] = [[] for _ in order]
    for vertex in order:
        entering[enters[vertex]].append(vertex)
    slot, widths, rows = {SOURCE: 0, TARGET: 0}, [], 1
    free: list[int] = []
    for vertex, newcomers in zip(order, entering, strict=True):
        for newcomer in newcomers:
            slot[newcomer] = free.pop() if free else rows
            rows = max(rows, slot[newcomer] + 1)
        free.append(slot[vertex])
        widths.append(rows - 1 - len(free))
    enters[SOURCE] = enters[TARGET] = 0
    fresh: list[dict[int, int]] = [{} for _ in order]
    for a, b in net.links:
        links = fresh[enters[a] if enters[a] > enters[b] else enters[b]]
        links[slot[a]] = links.get(slot[a], 0) | 1 << slot[b]
    return _Schedule(
        [slot[vertex] for vertex in order],
        fresh,
        widths,
        max(enters[b] for a, b in net.links if a == SOURCE),
        max(enters[a] for a, b in net.links if b == TARGET),
    )


@kernel
def _decide(
    states: IntArray, fresh: IntArray, slot: int, source_open: bool, target_open: bool
) -> tuple[IntArray, IntArray]:
    """Each state's children (failed, works), and the distinct next states, numbered from 2.

    `states` is (n, words), with a state's rows packed into its words.
    """
    rows, words = len(fresh), states.shape[1]
    per_word, bit = 63 // rows, 1 << slot
    children = np.empty((len(states), 2), np.int32)
    found = np.empty((2 * len(states), words), np.int64)
    size = 4
    while size < 3 * len(states):
        size *= 2
    table = np.zeros(size, np.int32)
    reach = np.empty(rows, np.int64)
    count = 0
    for state in range(len(states)):
        for word in range(words):
            packed = states[state, word]
            for row in range(word * per_word, min(rows, (word + 1) * per_word)):
                reach[row] = packed & ((1 << rows) - 1) | fresh[row]
                packed >>= rows
        for works in range(2):
            onward = int(reach[slot]) * works
            source = int(reach[0] | onward if reach[0] & bit else reach[0]) & ~bit
            children[state, works] = TRUE if source & 1 else FALSE
            if source & 1 or not (source or source_open):
                continue
            key = targets = 0
            for word in range(words):
                packed = 0
                for row in range(min(rows, (word + 1) * per_word) - 1, word * per_word - 1, -1):
                    heads = int(reach[row] | onward if reach[row] & bit else reach[row])
                    # Links into what the source reaches, or out of what reaches the target, are
                    # never needed, and dropping them makes equivalent states equal.
                    heads = 1 if heads & 1 else heads & ~(source | bit | 1 << row)
                    heads = source if row == 0 else 0 if row == slot else heads
                    targets |= heads
                    packed = packed << rows | heads
                found[count, word] = packed
                key = ((key ^ packed ^ packed >> 31) & 0xFFFFFFFF) * 0x5BD1E995
                key ^= key >> 29
            if not (targets & 1 or target_open):
                continue
            place = key & (size - 1)
            while table[place]:
                word = 0
                while word < words and found[table[place] - 2, word] == found[count, word]:
                    word += 1
                if word == words:
                    break
                place = (place + 1) & (size - 1)
            if not table[place]:
                table[place] = count + 2
                count += 1
            children[state, works] = table[place]
    return children, found[:count]


def _reduce(diagrams: Diagrams, layers: list[IntArray], inputs: list[int]) -> int:
    """Make nodes of the states, from the last layer up. Small layers share one program."""
    below: IntArray = np.empty(0, np.int32)
    while layers:
        batch, size = [], 0
        while layers and size < _BATCH:
            batch.append(layers.pop())
            size += len(batch[-1])
        sizes = np.array([len(layer) for layer in batch])
        children = np.concatenate(batch)[:, ::-1]
        starts = np.cumsum(sizes) - sizes
        program = np.empty((size, 3), np.int32)
        program[:, 0] = np.repeat(inputs[len(layers) : len(layers) + len(batch)][::-1], sizes)
        earlier = np.repeat(np.roll(starts, 1) - 2, sizes).astype(np.int32)[:, None]
        program[:, 1:] = np.where(children > TRUE, ~(children + earlier), children)
        program[: sizes[0], 1:] = np.concatenate([[FALSE, TRUE], below])[children[: sizes[0]]]
        below = diagrams.run(program)[starts[-1] :]
    return int(below[0])


def _fixpoint(diagrams: Diagrams, net: Net, inputs: Sequence[int]) -> int:
    """For a frontier too wide for a word: spread "is reached" along the links until it settles."""
    tails: dict[int, list[int]] = {}
    for tail, head in net.links:
        tails.setdefault(head, []).append(tail)
    works = [*inputs, TRUE, TRUE]
    reached = [FALSE] * (len(works) - 1) + [TRUE]
    while True:
        before = list(reached)
        for head, sources in tails.items():
            entered = diagrams.at_least(1, [reached[tail] for tail in sources])
            reached[head] = diagrams.at_least(2, [entered, works[head]])
        if reached == before:
            return reached[TARGET]
