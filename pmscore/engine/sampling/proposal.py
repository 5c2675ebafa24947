"""Importance sampling: draws in which failure is common, with the weights that undo the bias.

Each draw comes from one source: the true chances; those with a known cut set forced; with all but
one of its members forced, which meets its unknown neighbours; or with every unit of one large
clause made likelier to fail. Its weight is taken against the whole mixture, so the estimate is
unbiased, and no weight exceeds 1 / TRUE_SHARE, whatever the search has missed.
"""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.sampling.cut_search import FEW_VARIABLES, Cut, Target, log_chances, log_sum
from pmscore.engine.sampling.forced_sets import ForcedSets
from pmscore.engine.sampling.sampler import Sampler
from pmscore.progress import Progress

TRUE_SHARE = 0.1
_MOST_CUTS = 100_000
_MOST_NEAR = 2_000
_SEARCH_DRAWS = 2**22  # variables times cases, in one generation of the search
_CASES_A_VARIABLE = 32
_PILOT = 512


def search_cases(target: Target, large: int) -> int:
    """A clause's part of the search, when those that need one have `large` variables in all."""
    return max(min(_SEARCH_DRAWS // large, _CASES_A_VARIABLE * len(target.variables)), 64)


class Tilt:
    """A source in which the odds that each unit of a clause has failed are exp(tilt) times more."""

    def __init__(self, target: Target, tilt: float) -> None:
        self._target, self._tilt = target, tilt
        total = np.minimum(target.unit_total(target.chances), 1)
        scale = (1 - total) * np.exp(-tilt) + total
        self._added = -np.expm1(-tilt) * target.chances / scale
        untouched = -tilt - np.log(scale)  # the log of the chance that nothing is added to a unit
        self._base = float((untouched / target.unit_total(np.ones(len(total)))).sum())

    def apply(self, rng: np.random.Generator, histories: IntArray) -> None:
        sampler, variables = self._target.sampler, self._target.variables
        added = sampler.choose(rng, variables, self._added[:, None], histories.shape[1])
        rows, cases = added.nonzero()
        sampler.force(rng, histories, variables[rows], cases, self._target.phase)

    def log_ratio(self, histories: IntArray) -> FloatArray:
        return self._log_ratio(histories[self._target.variables] <= self._target.phase)

    def _log_ratio(self, states: BoolArray) -> FloatArray:
        return np.asarray(self._base + self._tilt * states.sum(axis=0))

    def log_estimate(self, rng: np.random.Generator) -> float:
        """Roughly, the log of the clause's chance of failing."""
        states = self._target.drawn(rng, self._target.chances, np.full(_PILOT, self._tilt))
        return log_sum(-self._log_ratio(states[:, self._target.fails(states)])) - math.log(_PILOT)


class _Survey:
    """What trials on each clause have shown. All chances are logs."""

    def __init__(self, sampler: Sampler, rng: np.random.Generator) -> None:
        self.tilts: list[Tilt] = []
        self.sizes: list[float] = []
        self.unseen = [-math.inf]
        phase_of: dict[Cut, int] = {}
        searched: set[Cut] = set()
        targets = [Target(sampler, node, phase) for node, phase in sampler.clauses.items()]
        large = sum(len(t.variables) for t in targets if len(t.variables) > FEW_VARIABLES)
        with Progress("finding the likely failures", len(targets)) as progress:
            for target in sorted(targets, key=lambda target: target.phase):
                if len(target.variables) <= FEW_VARIABLES:
                    found = target.every_cut()
                else:
                    found = self._search(rng, target, search_cases(target, large))
                    searched.update(found)
                phase_of |= dict.fromkeys(found, target.phase)
                progress.advance()
        logs = log_chances(sampler, list(phase_of), np.array([*phase_of.values()], np.int64))
        ranked = sorted(zip(phase_of.items(), logs.tolist(), strict=True), key=lambda x: -x[1])
        self.cuts = dict(ranked[:_MOST_CUTS])
        self.unseen += [log for _, log in ranked[_MOST_CUTS:]]
        self.near: dict[tuple[Cut, int], float] = {}
        for (cut, phase), log in [item for item in ranked if item[0][0] in searched][:_MOST_NEAR]:
            for i in range(len(cut) if len(cut) > 1 else 0):
                key = cut[:i] + cut[i + 1 :], phase
                self.near[key] = np.logaddexp(self.near.get(key, -math.inf), log / 2)

    def _search(self, rng: np.random.Generator, target: Target, cases: int) -> list[Cut]:
        tilt = target.even_tilt(rng, target.chances)
        self.tilts += [Tilt(target, tilt), Tilt(target, tilt / 2)]
        self.sizes += [self.tilts[-2].log_estimate(rng)] * 2
        found = target.search(rng, tilt, cases)
        self.unseen.append(target.log_missed(found))
        return list(found)


class Proposal:
    """`log_scale` is near the log of the answer. `log_unseen` estimates the cut sets not found."""

    def __init__(self, sampler: Sampler, rng: np.random.Generator) -> None:
        self._sampler = sampler
        survey = _Survey(sampler, rng)
        sizes = np.array(survey.sizes)
        self.log_unseen = log_sum(np.array(survey.unseen))
        self.log_scale = max(log_sum(np.array([*survey.cuts.values()])), log_sum(sizes), -700)
        forced = [ForcedSets(sampler, sets) for sets in (survey.cuts, survey.near) if sets]
        self._sources: list[ForcedSets | Tilt] = [*forced, *survey.tilts]
        tilts = np.ones(len(sizes)) / max(len(sizes), 1)
        if np.isfinite(sizes).any():
            tilts = 0.2 * tilts + 0.8 * np.exp(sizes - log_sum(sizes))
        shares = np.append(np.ones(len(forced)), tilts)
        shares *= (1 - TRUE_SHARE) / (shares.sum() or 1)
        self._shares = np.append(1 - shares.sum(), shares)

    def draw(self, rng: np.random.Generator, samples: int) -> tuple[IntArray, int]:
        """Histories, and how many of them, from the first, have the true chances."""
        histories = self._sampler.draw(rng, samples)
        ends = rng.multinomial(samples, self._shares).cumsum()
        for source, start, end in zip(self._sources, ends, ends[1:], strict=False):
            source.apply(rng, histories[:, start:end])
        return histories, int(ends[0])

    def weights(self, histories: IntArray) -> tuple[FloatArray, BoolArray]:
        """Each history's weight over exp(log_scale), and whether it holds a known cut set."""
        mixture = np.full(histories.shape[1], math.log(self._shares[0]))
        known = np.zeros(len(mixture), np.bool_)
        for source, share in zip(self._sources, self._shares[1:], strict=True):
            ratio = source.log_ratio(histories)
            mixture = np.logaddexp(mixture, math.log(share) + ratio)
            if source is self._sources[0] and isinstance(source, ForcedSets):
                known = np.isfinite(ratio)
        return np.exp(np.minimum(-mixture - self.log_scale, 700)), known
