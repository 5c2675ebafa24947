"""The sweep across components, keeping only the states that matter most.

A state is a node for each phase, and each node has its own probability q of being false. The state
fails with at least max q. It fails with at most 1 - prod(1 - q), because coherent structures of
independent components are positively associated. Competing modes are not, so while a unit with
several is still to come, the limit is sum q. A state that is dropped adds its limits to the totals.
"""

from __future__ import annotations

import math
import time
from collections.abc import Mapping

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget, memory_limit
from pmscore.engine.diagrams.bdd import LOW
from pmscore.engine.diagrams.branching import OUTCOMES, WORKS, next_layer
from pmscore.engine.kernel import expect, kernel
from pmscore.engine.pruning.effort import COLUMN, EDGE, STEP
from pmscore.engine.pruning.enclosure import Enclosure
from pmscore.engine.pruning.weights import Levels, Q, R, Weighed
from pmscore.engine.structure.circuit import TRUE, Subsystem
from pmscore.engine.threads import share_out, slices
from pmscore.progress import time_left

_FAILS, _GAP, _WORKS = 0, 1, 2
_STATES_PER_JOB = 2**15
_MOST_PER_LAYER = 2**27  # entries of states: a few seconds between looks at the clock, at worst


class PrunedSweep:
    """For one diagram of each of a subsystem's phases, all over the same levels."""

    def __init__(
        self, part: Subsystem, levels: Levels, diagrams: Mapping[int, Weighed], budget: Budget
    ) -> None:
        self._budget = budget
        budget.require(2 * sum(d.nodes.nbytes + d.weights.nbytes for d in diagrams.values()))
        self._nodes, self._weights, self._roots = _in_one_table(list(diagrams.values()))
        self.nbytes = self._nodes.nbytes + self._weights.nbytes
        column = {phase: index for index, phase in enumerate(diagrams)}
        self._steps = [
            (
                (levels.starts[step], levels.starts[step + 1]),
                np.array([column[phase] for phase in uses], np.int32),
                levels.chances.fates(unit, uses, slice(0, 1))[:, 0].copy(),
            )
            for step, unit in enumerate(levels.order)
            if (uses := part.uses.get(unit))
        ]
        self._competing = max((end for (a, end), _, _ in self._steps if end - a > 1), default=0)

    @property
    def widest(self) -> int:
        """The most states that a layer may keep, within the budget."""
        fates, columns = max((len(s[2]) for s in self._steps), default=1), len(self._roots)
        room = memory_limit() - self._budget.held - self.nbytes
        return max(int(min(room / (8 * columns + 64), _MOST_PER_LAYER / columns) / fates), 0)

    def run(self, width: int) -> tuple[Enclosure, float]:
        """The bounds and the work, with `width` states in a layer, or fewer if time runs short."""
        width = min(width, self.widest)
        states: IntArray = self._roots[None].copy()
        mass: FloatArray = np.ones(1)
        totals, level, done, work, start = [], 0, 0, 0.0, time.monotonic()
        for step, (levels, columns, fates) in enumerate(self._steps):
            most = width
            if done > 100_000 or time_left() < 0:
                # Layers narrow towards the end, so this one may have twice an even share.
                share = 2 * max(time_left(), 0) / (len(self._steps) - step + 1)
                most = int(min(width, share * done / max(time.monotonic() - start, 1e-9)))
            states, mass, dropped = self._pruned(states, mass, most, level >= self._competing)
            totals.append(dropped)
            if not len(states):
                break
            done += len(states)
            work += STEP + len(states) * len(fates) * (EDGE + COLUMN * len(self._roots))
            expect(done * len(fates) * len(self._roots))
            children, states = next_layer(states, self._nodes, levels, columns, self._require)
            below = _flow(children, mass, fates, len(states))
            totals.append(np.array([below[:WORKS].sum(), 0, below[WORKS]]))
            mass, level = below[OUTCOMES:], levels[1]
        totals.append(self._pruned(states, mass, 0, level >= self._competing)[2])
        return Enclosure(*map(math.fsum, np.transpose(totals).tolist())), work

    def _require(self, space: float) -> None:
        self._budget.require(self.nbytes + space)

    def _pruned(
        self, states: IntArray, mass: FloatArray, most: int, associated: bool
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """The states whose gaps weigh most, their mass, and the others' enclosure."""
        shares = np.empty((3, len(states)))
        jobs = slices(len(states), _STATES_PER_JOB)
        share_out(
            lambda job: _judge(
                states, mass, self._weights, associated, job.start, job.stop, shares
            ),
            jobs,
        )
        cut, spare = 0.0, len(states) - most - 1
        if spare >= 0:
            cut = float(np.partition(shares[_GAP], spare)[spare])
        return _keep(states, mass, shares, cut, min(most, len(states)))


def _in_one_table(diagrams: list[Weighed]) -> tuple[IntArray, FloatArray, IntArray]:
    """The nodes, their weights and the roots. Only the constants are shared."""
    nodes = np.concatenate([diagrams[0].nodes[:2], *(d.nodes[2:] for d in diagrams)])
    weights = np.concatenate([diagrams[0].weights[:2], *(d.weights[2:] for d in diagrams)])
    roots, shift = [], 0
    for diagram in diagrams:
        children = nodes[shift + 2 : shift + len(diagram.nodes), LOW:]
        np.add(children, shift, out=children, where=children > TRUE)
        roots.append(diagram.root + shift if diagram.root > TRUE else diagram.root)
        shift += len(diagram.nodes) - 2
    return nodes, weights, np.array(roots, np.int32)


@kernel
def _judge(
    states: IntArray,
    mass: FloatArray,
    weights: FloatArray,
    associated: bool,
    start: int,
    stop: int,
    shares: FloatArray,
) -> None:
    """Split the mass of some states in three, into `shares` (3, states)."""
    for state in range(start, stop):
        q, r = 0.0, 1.0  # of the phase that is likeliest to fail
        union, spared, total = 0.0, 1.0, 0.0  # of the others
        for i in range(states.shape[1]):
            other_q, other_r = weights[states[state, i], Q], weights[states[state, i], R]
            if other_q > q or (other_q == q and other_r < r):
                q, r, other_q, other_r = other_q, other_r, q, r
            union += spared * other_q
            spared *= other_r
            total += other_q
        gap = r * union if associated else min(r, total)
        shares[_FAILS, state] = mass[state] * q
        shares[_GAP, state] = mass[state] * gap
        shares[_WORKS, state] = mass[state] * (r * spared if associated else r - gap)


@kernel
def _keep(
    states: IntArray, mass: FloatArray, shares: FloatArray, cut: float, most: int
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The states whose gap is above `cut`, their mass, and Kahan's sums of the others' shares."""
    kept, kept_mass = np.empty((most, states.shape[1]), np.int32), np.empty(most)
    sums, lost = np.zeros(3), np.zeros(3)
    count = 0
    for state in range(len(states)):
        if shares[_GAP, state] > cut:
            for i in range(states.shape[1]):
                kept[count, i] = states[state, i]
            kept_mass[count] = mass[state]
            count += 1
            continue
        for i in range(3):
            term = shares[i, state] - lost[i]
            total = sums[i] + term
            lost[i], sums[i] = (total - sums[i]) - term, total
    return kept[:count], kept_mass[:count], sums


@kernel
def _flow(children: IntArray, mass: FloatArray, fates: FloatArray, states: int) -> FloatArray:
    """The mass of the outcomes and of the next states. The outcomes' long sums are Kahan's."""
    below, lost = np.zeros(states + OUTCOMES), np.zeros(OUTCOMES)
    for state in range(len(children)):
        for fate in range(len(fates)):
            child, term = np.uint32(children[state, fate]), mass[state] * fates[fate]
            if child >= OUTCOMES:
                below[child] += term
            else:
                term -= lost[child]
                total = below[child] + term
                lost[child], below[child] = (total - below[child]) - term, total
    return below
