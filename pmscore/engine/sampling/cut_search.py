"""Finds how one clause is likely to fail, by trial, for importance sampling to aim at."""

from __future__ import annotations

import math
from collections import Counter
from itertools import chain, pairwise

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.sampling.sampler import Sampler

FEW_VARIABLES = 12  # so few that trying every state finds every cut set
_RUNGS, _TRIES_A_RUNG = 32, 32
_LONGEST_CUT = 64
_REPAIR_SHARES = np.geomspace(0.5, 0.05, 24)
_GENERATIONS = 4

Cut = tuple[int, ...]


def log_sum(logs: FloatArray) -> float:
    return float(np.logaddexp.reduce(logs, initial=-np.inf))


def log_chances(sampler: Sampler, cuts: list[Cut], phases: IntArray) -> FloatArray:
    """The log of the chance that each cut set has occurred by the end of its phase."""
    owner = np.arange(len(cuts)).repeat([len(cut) for cut in cuts])
    members = np.fromiter(chain.from_iterable(cuts), np.int64)
    logs = np.log(sampler.failed_by[members, phases[owner]])
    return np.asarray(np.bincount(owner, logs, len(cuts)), float)


class Target:
    """A clause in its last phase. States are (variables, cases), and true where one has failed."""

    def __init__(self, sampler: Sampler, node: int, phase: int) -> None:
        self.sampler, self.node, self.phase = sampler, node, phase
        self.variables = sampler.variables([node])
        self.chances = sampler.failed_by[self.variables, phase]
        self._unit = np.unique(sampler.unit_of[self.variables], return_inverse=True)[1]

    def fails(self, states: BoolArray) -> BoolArray:
        return self.sampler.fails([self.node], self.variables, states)

    def unit_total(self, values: FloatArray) -> FloatArray:
        """For each variable, the sum over its unit's modes."""
        return np.asarray(np.bincount(self._unit, values)[self._unit], float)

    def every_cut(self) -> list[Cut]:
        cases = np.arange(2 ** len(self.variables))
        bits = 1 << np.arange(len(self.variables))[:, None]
        states = (cases & bits) > 0
        fails = self.fails(states)
        minimal = fails & ~(states & fails[cases ^ bits]).any(axis=0)
        return self._as_cuts(states[:, minimal])

    def _as_cuts(self, states: BoolArray) -> list[Cut]:
        """Leaves out those that cannot occur."""
        if len(self._unit) and self._unit[-1] + 1 < len(self._unit):
            starts = np.flatnonzero(np.diff(self._unit, prepend=-1))
            states = states[:, np.add.reduceat(states, starts, dtype=int).max(axis=0) <= 1]
        states = states[:, ~states[self.chances == 0].any(axis=0)]
        members = self.variables[states.T.nonzero()[1]].tolist()
        return [
            tuple(members[a:b]) for a, b in pairwise([0, *states.sum(axis=0).cumsum().tolist()])
        ]

    def tilted(self, chances: FloatArray, tilts: FloatArray) -> FloatArray:
        """(variables, tilts): the chances with each one's odds multiplied by exp(tilt)."""
        total = np.minimum(self.unit_total(chances), 1)[:, None]
        return np.asarray(
            chances[:, None] / np.maximum((1 - total) * np.exp(-tilts) + total, 1e-300)
        )

    def drawn(self, rng: np.random.Generator, chances: FloatArray, tilts: FloatArray) -> BoolArray:
        return self.sampler.choose(rng, self.variables, self.tilted(chances, tilts), len(tilts))

    def even_tilt(self, rng: np.random.Generator, chances: FloatArray) -> float:
        """The least tilt at which the clause fails about half the time."""
        low, high = 0.0, min(10 - np.log(chances[chances > 0].min(initial=1)), 690)
        for _ in range(3):
            rungs = np.linspace(low, high, _RUNGS)
            fails = self.fails(self.drawn(rng, chances, rungs.repeat(_TRIES_A_RUNG)))
            tilt = float(low + (high - low) * (1 - fails.mean()))
            low, high = max(tilt - (high - low) / 8, 0), tilt + (high - low) / 8
        return tilt

    def search(self, rng: np.random.Generator, tilt: float, cases: int) -> Counter[Cut]:
        """Minimal cut sets, and how often each turned up."""
        # Equal chances find the short cuts of very reliable units, which the true ones would hide.
        equal = np.where(self.chances > 0, 1e-6, 0)
        equal_tilt, spread = self.even_tilt(rng, equal), rng.normal(0, 0.5, cases)
        starts = np.hstack(
            [
                self.drawn(rng, self.chances, tilt + spread[: cases // 2]),
                self.drawn(rng, equal, equal_tilt + spread[cases // 2 :]),
            ]
        )
        found = Counter(self._minimised(rng, starts, np.zeros_like(starts)))
        row = {variable: i for i, variable in enumerate(self.variables.tolist())}
        for _ in range(_GENERATIONS if found else 0):
            # Likely cut sets lie near each other: drop a member of one, and fail others at random.
            cuts = list(found)
            logs = log_chances(self.sampler, cuts, np.full(len(cuts), self.phase))
            weights = np.exp(logs - logs.max()) / np.array([found[cut] for cut in cuts])
            kept = np.zeros((len(row), cases), np.bool_)
            dropped = kept.copy()
            for case, index in enumerate(rng.choice(len(cuts), cases, p=weights / weights.sum())):
                if members := [row[variable] for variable in cuts[index]]:
                    kept[members, case] = dropped[members[case % len(members)], case] = True
            starts = (kept | self.drawn(rng, self.chances, tilt + spread)) & ~dropped
            found.update(self._minimised(rng, starts, kept))
        return found

    def log_missed(self, found: Counter[Cut]) -> float:
        """Chao's estimate of the chance of the cut sets that a search never met."""
        seen = ([cut for cut, n in found.items() if n == times] for times in (1, 2))
        once, twice = (log_chances(self.sampler, c, np.full(len(c), self.phase)) for c in seen)
        if not len(once):
            return -math.inf
        return float(2 * log_sum(once) - math.log(2) - max(log_sum(twice), once.max()))

    def _minimised(self, rng: np.random.Generator, states: BoolArray, kept: BoolArray) -> list[Cut]:
        """Repair whatever the failure does not need: first many at a time, but none `kept`."""
        fails = self.fails(states)
        states, kept = states[:, fails], kept[:, fails]
        if not fails.any():
            return []
        for share in _REPAIR_SHARES:
            spared = rng.integers(256, size=states.shape, dtype=np.uint8) >= 256 * share
            trial = states & (kept | spared)
            fails = self.fails(trial)
            states &= trial | ~fails
        short = states.sum(axis=0) <= _LONGEST_CUT
        states, kept = states[:, short], kept[:, short]
        cases, rows = states.T.nonzero()
        turn = np.log(self.chances[rows] + 1e-300) + rng.gumbel(size=len(rows))
        order = np.lexsort((turn, kept[rows, cases], cases))
        cases, rows = cases[order], rows[order]
        rank = np.arange(len(cases)) - np.searchsorted(cases, cases)
        for step in range(rank.max(initial=-1) + 1):
            now = rank == step
            states[rows[now], cases[now]] = False
            states[rows[now], cases[now]] = ~self.fails(states)[cases[now]]
        return self._as_cuts(states)
