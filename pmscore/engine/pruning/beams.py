"""A network's frontier sweep that keeps only its likeliest states.

A vertex that would lead to a rare state is taken to work, for an optimistic answer, or to fail, for
a pessimistic one. That changes far less than giving the state up, and soon leads to a common one.
Where the frontier is too wide for any state to be common, the vertices that matter least are so
taken in every state.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.diagrams.frontier import MAX_WIDTH, _decide, _schedule
from pmscore.engine.kernel import expect
from pmscore.engine.structure.circuit import FALSE, SOURCE, TRUE, Net
from pmscore.progress import check_time

_FOLLOWED = 2  # times the width: how many states are kept in all, with those that stand in
_TRIAL = 16  # how many times narrower a trial sweep is
_SHARES = (math.inf, 0.7, 0.55)  # of the width's bits, that the frontier's entropy may be


class Beam:
    """A net, whose vertices are decided in an order. Sweep it only if its frontier `fits`."""

    def __init__(self, net: Net, order: list[int]) -> None:
        self._net, self._order = net, order
        self._schedule = _schedule(net, order)
        self._rows = max(self._schedule.slots) + 1
        self.fits = self._rows <= MAX_WIDTH + 1
        self.exact = True  # of the last sweep
        self.work = 0  # states, in all the sweeps
        self._failed = 0.0

    def layers(self, odds: FloatArray, lean: int, width: int) -> Iterator[IntArray]:
        """Each step's children (states, 2), for vertices that fail or work with `odds` (steps, 2).

        `lean` is TRUE for an optimistic sweep, and FALSE for a pessimistic one.
        """
        entropy = -(odds * np.log2(np.maximum(odds, 1e-300))).sum(axis=1)
        share, trial = _SHARES[0], max(width // _TRIAL, 2)
        if self._load(entropy).max() > _SHARES[-1] * math.log2(max(width, 2)):

            def looseness(share: float) -> float:
                for _ in self._sweep(odds, lean, trial, self._free(entropy, share, trial)):
                    pass
                return -self._failed if lean == TRUE else self._failed

            share = min(_SHARES, key=looseness)
        return self._sweep(odds, lean, width, self._free(entropy, share, width))

    def _sweep(
        self, odds: FloatArray, lean: int, width: int, free: BoolArray
    ) -> Iterator[IntArray]:
        schedule, rows = self._schedule, self._rows
        states: IntArray = np.zeros((1, -(-rows // (63 // rows))), np.int64)
        mass: FloatArray = np.ones(1)
        self.exact, self._failed = bool(free.all()), 0.0
        for step, slot in enumerate(schedule.slots):
            check_time()
            self.work += len(states)
            expect(self.work * rows)
            fresh = np.zeros(rows, np.int64)
            fresh[list(schedule.fresh[step])] = list(schedule.fresh[step].values())
            opens = step < schedule.more_from_source, step < schedule.more_to_target
            children, states = _decide(states, fresh, slot, *opens)
            if not free[step]:
                children[:, 1 - lean] = children[:, lean]
            flow = np.outer(mass, odds[step]).ravel()
            mass = _gathered(children, flow, len(states))
            if len(states) > width or not free[step]:
                other = children[:, 1 - lean]
                np.copyto(other, children[:, lean], where=~_likeliest(mass, width)[other])
                mass = _gathered(children, flow, len(states))
                kept = _likeliest(mass, _FOLLOWED * width)
                numbers = np.where(kept, kept.cumsum() - 1, lean).astype(np.int32)
                mass[lean] += mass[~kept].sum()
                children, states, mass = numbers[children], states[kept[2:]], mass[kept]
                self.exact = False
            self._failed, mass = self._failed + mass[FALSE], mass[2:]
            yield children

    @cached_property
    def _links(self) -> IntArray:
        """(2, links), by the steps of their ends. SOURCE and TARGET keep their numbers."""
        steps = np.append(np.argsort(self._order), [-2, -1])
        return np.asarray(steps[np.array(list(self._net.links)).T])

    @cached_property
    def _felt_until(self) -> IntArray:
        """For each step's vertex, the step that decides the last of its neighbours."""
        links = self._links[:, (self._links >= 0).all(axis=0)]
        last = np.arange(len(self._order))
        np.maximum.at(last, links.min(axis=0), links.max(axis=0))
        return last

    def _load(self, entropy: FloatArray) -> FloatArray:
        """After each step, the entropy of the decided vertices next to the frontier."""
        return np.asarray(entropy - np.bincount(self._felt_until, entropy, len(entropy))).cumsum()

    def _free(self, entropy: FloatArray, share: float, width: int) -> BoolArray:
        """The vertices that may go either way: as many as the frontier bears, the busiest first."""
        free = np.ones(len(entropy), bool)
        if math.isfinite(share):
            load, most = np.zeros(len(entropy)), share * math.log2(max(width, 2))
            for step in self._busiest:
                felt = load[step : self._felt_until[step]]
                free[step] = felt.max(initial=-math.inf) + entropy[step] <= most
                felt += entropy[step] * free[step]
        return free

    @cached_property
    def _busiest(self) -> list[int]:
        """The steps, by the current through their vertices if the links were resistors."""
        from scipy import sparse
        from scipy.sparse import csgraph, linalg

        n = len(self._order)
        tails, heads = self._links % (n + 2)
        joined = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (n + 2, n + 2))
        laplacian = csgraph.laplacian(joined.maximum(joined.T)).tocsc()
        voltage = np.zeros(n + 2)
        voltage[SOURCE] = 1
        inner = (laplacian[:n, :n] + 1e-12 * sparse.identity(n)).tocsc()
        voltage[:n] = linalg.spsolve(inner, -(laplacian @ voltage)[:n])
        drops = np.abs(voltage[tails] - voltage[heads])
        current = np.bincount(tails, drops, n + 2) + np.bincount(heads, drops, n + 2)
        return [int(step) for step in np.argsort(-current[:n].round(9), kind="stable")]


def _gathered(children: IntArray, flow: FloatArray, states: int) -> FloatArray:
    return np.asarray(np.bincount(children.ravel(), flow, states + 2), float)


def _likeliest(mass: FloatArray, most: int) -> BoolArray:
    """The two constants, and no more than `most` states."""
    spare = len(mass) - 2 - most - 1
    chosen: BoolArray = mass > (np.partition(mass[2:], spare)[spare] if spare >= 0 else 0)
    chosen[:2] = True
    return chosen
