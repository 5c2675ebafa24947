"""A source of draws in which one of some sets of failures is made to occur."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.sampling.cut_search import Cut, log_chances, log_sum
from pmscore.engine.sampling.sampler import Sampler

_WORDS_AT_ONCE = 2**20


class _Order(NamedTuple):
    """The sets of one size."""

    first: int
    variables: IntArray  # (sets, size)
    phases: IntArray


class ForcedSets:
    def __init__(self, sampler: Sampler, log_shares: Mapping[tuple[Cut, int], float]) -> None:
        """Each set has the phase by which it fails, and the log of a share, in any unit."""
        self._sampler = sampler
        sets = sorted(log_shares, key=lambda item: len(item[0]))
        phases = np.array([phase for _, phase in sets])
        logs = np.array([log_shares[item] for item in sets])
        logs -= log_sum(logs)
        self._shares = np.exp(logs)
        logs -= log_chances(sampler, [cut for cut, _ in sets], phases)
        self._log_most = logs.max()
        self._ratios = np.exp(logs - self._log_most)
        self._orders: list[_Order] = []
        first = 0
        for _, alike in groupby((cut for cut, _ in sets), len):
            variables = np.array(list(alike), np.int64)
            self._orders.append(_Order(first, variables, phases[first : first + len(variables)]))
            first += len(variables)

    def apply(self, rng: np.random.Generator, histories: IntArray) -> None:
        chosen = rng.choice(len(self._shares), histories.shape[1], p=self._shares)
        for first, variables, phases in self._orders:
            cases = np.flatnonzero((chosen >= first) & (chosen < first + len(phases)))
            sets, size = np.take(chosen, cases) - first, variables.shape[1]
            where = cases.repeat(size), phases[sets].repeat(size)
            self._sampler.force(rng, histories, variables[sets].ravel(), *where)

    def log_ratio(self, histories: IntArray) -> FloatArray:
        """How much likelier each history is from this source than in truth. 64 share a word."""
        samples, never = histories.shape[1], self._sampler.never
        histories = np.pad(histories, ((0, 0), (0, 64 - samples % 64)), constant_values=never)
        total = np.zeros(histories.shape[1])
        for first, variables, phases in self._orders:
            step = max(1, _WORDS_AT_ONCE * 64 // len(total) // max(variables.shape[1], 1))
            for start in range(0, len(phases), step):
                codes = variables[start : start + step] * never + phases[start : start + step, None]
                events, members = np.unique(codes, return_inverse=True)
                by = (events % never).astype(histories.dtype)[:, None]
                words = np.packbits(histories[events // never] <= by, axis=1).view(np.uint64)
                complete = np.bitwise_and.reduce(words[members.reshape(codes.shape)], axis=1)
                sets, word = complete.nonzero()
                hit, bit = (
                    np.unpackbits(complete[sets, word].view(np.uint8)).reshape(-1, 64).nonzero()
                )
                ratios = self._ratios[first + start + sets[hit]]
                total += np.bincount(word[hit] * 64 + bit, ratios, len(total))
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(total[:samples]) + self._log_most)
