"""From the sums over some draws to an estimate, its standard error and its interval."""

from __future__ import annotations

import math
from typing import NamedTuple

from pmscore.errors import warn

_FEW_EFFECTIVE, _MANY_EFFECTIVE = 30, 300


class Tally(NamedTuple):
    """Sums over some draws. `other` is for the failures that hold no known cut set."""

    failures: float
    true_samples: float
    true_failures: float
    weight: float
    square: float
    other_weight: float
    other_square: float


def binomial(failures: int, samples: int, level: float) -> tuple[float, float, float, float]:
    """The estimate, its standard error and its interval."""
    estimate = failures / samples
    error = math.sqrt(estimate * (1 - estimate) / samples)
    return estimate, error, *_clopper_pearson(failures, samples, level)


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


def weighted(
    tally: Tally, samples: int, log_scale: float, log_unseen: float, level: float
) -> tuple[float, float, float, float]:
    """The estimate, its standard error and its interval."""
    from scipy.special import stdtrit

    estimate = tally.weight / samples * math.exp(log_scale)
    effective = _effective(tally.weight, tally.square)
    spread = math.sqrt(max(1 / effective - 1 / samples, 0)) if effective else 0
    # Where the draws have hardly met a failure that the search missed, they cannot vouch for those.
    met = _effective(tally.other_weight, tally.other_square)
    unseen = 0 if met >= _FEW_EFFECTIVE else math.exp(min(log_unseen, 0))
    if met < _MANY_EFFECTIVE:  # their weights have a long tail, which may hold as much again
        unseen = max(unseen, tally.other_weight / samples * math.exp(log_scale))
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
