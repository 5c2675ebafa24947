"""Importance sampling for missions that are followed by events.

Each draw comes from the true probabilities or from one source aimed at one clause. A loss is
weighed against every source that could own it, so the estimate is unbiased however they are tuned.
"""

from __future__ import annotations

import math

import numpy as np

from pmscore.arrays import BoolArray, FloatArray
from pmscore.engine.events.follower import Follower
from pmscore.engine.events.records import Mixture, Records
from pmscore.engine.events.wiring import Wiring
from pmscore.engine.sampling.aims import Forcing
from pmscore.engine.sampling.clause_survey import survey
from pmscore.engine.sampling.cut_search import log_sum
from pmscore.engine.sampling.proposal import TRUE_SHARE
from pmscore.progress import Progress

_TRIALS = 20
_DRAWS_AN_AIM, _LESSON_DRAWS, _LEAST_DRAWS = 150, 80, 1500
_TRIAL_STEPS, _TUNING_STEPS = 1.5e6, 6e6
_STEADY = 100  # equal weights that a trial must be worth, to end the tuning early
_NEGLIGIBLE = math.log(1e-3)  # of the unreliability
_MET_CUT, _MET_UNKNOWN = 3, 30  # losses, after which the draws can speak for themselves
# Of the aimed draws: by what the cut sets could add, evenly, and by what they were seen to add.
_BY_BOUND, _EVENLY, _BY_CREDIT = 0.2, 0.15, 0.65


class EventProposal:
    """`steps` is the work of one mission: given for a true one, and kept for one of its draws."""

    def __init__(
        self, follower: Follower, wiring: Wiring, rng: np.random.Generator, steps: float
    ) -> None:
        self._follower = follower
        self._findings = findings = list(survey(follower, wiring, rng))
        self._aims = [aim for finding in findings for aim in finding.aims]
        self._bounds = np.array([f.log_bound for f in findings for _ in f.aims])
        self._ends = np.cumsum([1] + [len(aim.sizes) for aim in self._aims])
        self._log_scale = max(log_sum(np.array([f.log_bound for f in findings])), -600)
        self._log_estimate = -math.inf
        self.steps, self.most_steps = steps, 1e3 * steps + 1e7
        self._steady, spent = False, 0.0
        with Progress("tuning the draws", _TRIALS) as progress:
            for _ in range(_TRIALS):
                untuned = self._matter() & ~np.array([aim.is_tuned for aim in self._aims], bool)
                if not untuned.any():
                    break
                draws = max(_DRAWS_AN_AIM * int(untuned.sum()), _LEAST_DRAWS)
                draws = int(min(draws, 200 + _TRIAL_STEPS / steps))
                self._try(rng, self._first_in_line(untuned, draws), draws)
                spent += draws * self.steps
                if spent > _TUNING_STEPS and self._steady:
                    break
                progress.advance()
        for _ in range(2 if self._aims else 0):
            self._try(rng, None, int(min(_LEAST_DRAWS, 100 + _TRIAL_STEPS / steps)))
        self.mixture = self._mixture(self._shares())

    def _matter(self) -> BoolArray:
        return np.asarray(self._bounds >= self._log_estimate + _NEGLIGIBLE)

    def _first_in_line(self, untuned: BoolArray, draws: int) -> FloatArray:
        """As many aims as the draws can teach, those whose clauses could add most first."""
        order = np.flatnonzero(untuned)[np.argsort(-self._bounds[untuned], kind="stable")]
        chosen = np.zeros(len(untuned))
        chosen[order[: max(draws // _LESSON_DRAWS, 4)]] = 1
        return chosen

    def _spread(self, by_aim: FloatArray) -> FloatArray:
        parts = [share * aim.shares() for share, aim in zip(by_aim, self._aims, strict=True)]
        return _scaled(np.concatenate([np.zeros(0), *parts]))

    def _shares(self) -> FloatArray:
        """Of the aimed sources."""
        logs = [
            aim.log_bounds()
            if type(aim) is Forcing and not aim.is_closing
            else np.full(len(aim.sizes), -np.inf)
            for aim in self._aims
        ]
        bounds = np.concatenate([np.zeros(0), *logs])
        credit = np.concatenate([np.zeros(0), *(aim.credit for aim in self._aims)])
        pooled = self._spread(np.array([aim.credit.sum() for aim in self._aims]))
        return _scaled(
            _BY_BOUND * _scaled(np.exp(bounds - max(log_sum(bounds), -1e300)))
            + _EVENLY * self._spread(np.where(self._matter(), 1, 1e-2))
            + _BY_CREDIT * (0.8 * pooled + 0.2 * _scaled(credit))
        )

    def _mixture(self, shares: FloatArray) -> Mixture:
        true = self._follower.true_mixture()
        parts = [(true.sources, true.members), *(aim.records() for aim in self._aims)]
        sources, members = (np.concatenate(x, dtype=x[0].dtype) for x in zip(*parts, strict=True))
        sizes = np.concatenate([[0], *(aim.sizes for aim in self._aims)])
        sources["first"], sources["end"] = sizes.cumsum() - sizes, sizes.cumsum()
        shares = shares * (1 - TRUE_SHARE)
        with np.errstate(divide="ignore"):
            sources["log_share"] = np.log(np.append(1 - shares.sum(), shares))
        first_of = 1 + np.searchsorted(sources["clause"][1:], np.arange(len(true.first_of)))
        return Mixture(sources, members, first_of.astype(np.int64), float(self._log_scale))

    def _try(self, rng: np.random.Generator, explored: FloatArray | None, draws: int) -> None:
        shares = self._shares()
        if explored is not None:
            shares = 0.25 * shares + 0.75 * self._spread(explored)
        mixture = self._mixture(shares)
        out = self._follower.follow(mixture, rng, draws, self.most_steps / 100, learning=True)
        for aim, first, end in zip(self._aims, self._ends, self._ends[1:], strict=False):
            members = out.members[mixture.sources["first"][first] : mixture.sources["end"][end - 1]]
            aim.learn(out.sources[first:end], members)
        self.steps = out.sources["work"].sum() / draws
        if out.scores.any():
            self._steady = 1 / (_scaled(out.scores) ** 2).sum() > _STEADY
            # Without its greatest term, so that one lucky draw cannot make a clause look small.
            with np.errstate(divide="ignore"):
                self._log_estimate = self._log_scale + np.log(
                    np.sort(out.scores)[:-1].sum() / draws
                )
            self._log_scale = max(self._log_scale + math.log(out.scores.mean()), -600)

    def log_unseen(self, tallies: Records, samples: int) -> float:
        """About the most that the ways of failing which the draws have hardly met could add."""
        unknown, bounds, weights = [], [np.zeros(0)], [np.full(1, -np.inf)]
        slices = map(slice, self._ends, self._ends[1:])
        for finding in self._findings:
            own = [(aim, next(slices)) for aim in finding.aims]
            if not own or tallies["novel"][own[-1][1]].max() < _MET_UNKNOWN:
                unknown.append(finding.log_unseen)
            if own and isinstance(aim := own[0][0], Forcing):
                rare = tallies["hits"][own[0][1]] < _MET_CUT
                bounds.append(aim.log_bounds()[rare])
                weights.append(
                    (aim.log_weights() - self.mixture.sources["log_share"][own[0][1]])[rare]
                )
        # By the rule of three: what never came up in the draws is worth about three of its losses.
        missed = np.concatenate(weights).max() + math.log(3 / samples)
        return log_sum(np.array([*unknown, min(log_sum(np.concatenate(bounds)), missed)]))


def _scaled(values: FloatArray) -> FloatArray:
    return np.asarray(values / (values.sum() or 1))
