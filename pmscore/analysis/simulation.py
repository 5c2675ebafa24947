"""Monte Carlo estimates, for missions that are too large to solve."""

from __future__ import annotations

import math
import secrets
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of
from pmscore.analysis.chunks import run_chunks
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.sampling.proposal import Proposal
from pmscore.engine.sampling.sampler import Sampler
from pmscore.errors import ModelError, warn
from pmscore.model.model import Model
from pmscore.model.values import as_keyword, as_number

MAX_SAMPLES = 10**12
_PILOT = 4096
_COMMON = 0.02  # an unreliability at which importance sampling gains little
_PLENTY = 1000  # failures, for a relative error of 3%
_FEW_EFFECTIVE = 30


@dataclass(frozen=True)
class Simulation:
    """An estimate. The interval from `low` to `high` holds the truth with confidence `level`."""

    unreliability: float
    low: float
    high: float
    level: float
    standard_error: float
    method: str
    samples: int
    failures: int
    seed: int

    @property
    def reliability(self) -> float:
        return 1 - self.unreliability

    @property
    def relative_error(self) -> float:
        """The standard error over the estimate."""
        return self.standard_error / self.unreliability if self.unreliability else math.inf

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(self)])


class _Tally(NamedTuple):
    """Sums over some draws. `other` is for the failures that hold no known cut set."""

    failures: float
    true_samples: float
    true_failures: float
    weight: float
    square: float
    other_weight: float
    other_square: float


def simulate(
    model: Model,
    compiled: Compiled,
    samples: int,
    seed: int | None,
    executor: Executor | None,
    method: str,
    level: float,
) -> Simulation:
    require(model, "simulate")
    samples = as_count(samples, "samples", most=MAX_SAMPLES)
    seed = secrets.randbits(31) if seed is None else as_count(seed, "seed", least=0, most=2**128)
    method = as_keyword(method, "method", ("auto", "plain", "importance"))
    if not 0 < (level := as_number(level, "level", least=-math.inf)) < 1:
        raise ModelError(f"level must be between 0 and 1, such as 0.95, not {level:g}")
    last = len(model.phases) - 1
    sampler = Sampler(compiled.until(last), chances_of(model, model.timeline.end_of(last)))
    # The draws that shape the method are never counted, or the interval would be biased.
    rng = np.random.default_rng([seed, 0])
    if method == "auto":
        pilot = min(_PILOT, sampler.chunk)
        seen = sampler.lost(sampler.draw(rng, pilot)).sum()
        common = seen >= 10 and seen / pilot >= min(_COMMON, _PLENTY / samples)
        method = "plain" if common else "importance"
    proposal = Proposal(sampler, rng) if method == "importance" else None
    work = partial(_run_chunk, sampler, proposal, seed, samples)
    sums = sum(
        run_chunks(work, range(0, samples, sampler.chunk), executor, "simulating"), np.zeros(7)
    )
    tally = _Tally(*sums.tolist())
    if proposal is None:
        estimate = tally.failures / samples
        error = math.sqrt(estimate * (1 - estimate) / samples)
        low, high = _clopper_pearson(tally.failures, samples, level)
    else:
        estimate, error, low, high = _weighted(tally, samples, proposal, level)
    return Simulation(estimate, low, high, level, error, method, samples, int(tally.failures), seed)


def _run_chunk(
    sampler: Sampler, proposal: Proposal | None, seed: int, samples: int, first: int
) -> FloatArray:
    """A chunk's draws depend on the seed and on its place alone, not on who runs it."""
    rng = np.random.default_rng(np.random.SeedSequence([seed, 1], spawn_key=[first]))
    size = min(sampler.chunk, samples - first)
    if proposal is None:
        n = sampler.lost(sampler.draw(rng, size)).sum()
        return np.array(_Tally(n, size, n, n, n, n, n), float)
    histories, true = proposal.draw(rng, size)
    lost = sampler.lost(histories)
    weights, known = proposal.weights(histories[:, lost])
    with np.errstate(over="ignore"):
        sums = [(part**power).sum() for part in (weights, weights[~known]) for power in (1, 2)]
    return np.array(_Tally(lost.sum(), true, lost[:true].sum(), *sums), float)


def _clopper_pearson(failures: float, samples: float, level: float) -> tuple[float, float]:
    """The exact binomial interval, which is sound with no failures too."""
    from scipy.special import betainccinv, betaincinv

    tail = (1 - level) / 2
    low = betaincinv(failures, samples - failures + 1, tail) if failures else 0
    high = betainccinv(failures + 1, samples - failures, tail) if failures < samples else 1
    return float(low), float(high)


def _effective(weight: float, square: float) -> float:
    """How many equal weights would be as steady."""
    return weight * (weight / square) if square else 0


def _weighted(
    tally: _Tally, samples: int, proposal: Proposal, level: float
) -> tuple[float, float, float, float]:
    """The estimate, its standard error and its interval."""
    from scipy.special import stdtrit

    estimate = tally.weight / samples * math.exp(proposal.log_scale)
    effective = _effective(tally.weight, tally.square)
    spread = math.sqrt(max(1 / effective - 1 / samples, 0)) if effective else 0
    # Where the draws have hardly met a failure that the search missed, they cannot vouch for those.
    met = _effective(tally.other_weight, tally.other_square) >= _FEW_EFFECTIVE
    unseen = 0 if met else math.exp(min(proposal.log_unseen, 0))
    error = estimate * spread
    if effective < _FEW_EFFECTIVE or unseen > estimate / 2 or not spread:
        if spread or unseen or 0 < effective < _FEW_EFFECTIVE:
            error = math.inf  # the weights' own spread would claim a precision that is not there
            warn(
                "importance sampling has not met enough of the ways in which this mission fails to "
                "judge its own error, so the interval rests on the unweighted draws alone and the "
                "estimate may be far too low; take more samples"
            )
        low, high = _clopper_pearson(tally.true_failures, tally.true_samples, level)
    else:
        # The weights are skewed, so the logarithm of their mean is nearer to normal than it is.
        factor = math.exp(stdtrit(effective - 1, (1 + level) / 2) * spread)
        low, high = estimate / factor, estimate * factor + unseen
    return min(estimate, 1), error, min(low, estimate, 1), min(max(high, estimate), 1)
