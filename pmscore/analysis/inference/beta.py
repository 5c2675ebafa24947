"""The Beta law of a chance of survival: its counts, its Gauss rule and its draws.

A chance comes with its complement, as (failure, survival), so that the smaller keeps its digits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from pmscore.arrays import FloatArray


def log_rising(x: ArrayLike, n: int) -> FloatArray:
    """The logs of 1, x, x (x + 1), ... up to n factors, along a new last axis."""
    start = np.asarray(x, float)[..., None]
    with np.errstate(divide="ignore"):
        # A difference of lgammas would lose digits after a million tests.
        sums = np.log(start + np.arange(n)).cumsum(axis=-1)
    return np.concatenate([np.zeros(start.shape), sums], axis=-1)


def log_factorials(n: int) -> FloatArray:
    return np.array([math.lgamma(i + 1) for i in range(n + 1)])


def beta_binomial(n: int, alpha: ArrayLike, beta: ArrayLike) -> FloatArray:
    """The chances that 0 ... n of n components survive, along a new last axis."""
    factorials = log_factorials(n)
    logs = log_rising(alpha, n) - factorials + (log_rising(beta, n) - factorials)[..., ::-1]
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def failures_among(alpha: float, beta: float, most: int) -> Iterator[FloatArray]:
    """For each k from `most` down to 0, the chance that just k of 0 ... `most` components fail."""
    up, down, every = log_rising([alpha, beta, alpha + beta], most) - log_factorials(most)
    for failed in range(most, -1, -1):
        chance = np.zeros(most + 1)
        chance[failed:] = np.exp(up[: most + 1 - failed] + down[failed] - every[failed:])
        yield chance


def gauss_rule(degree: int, alpha: float, beta: float) -> tuple[FloatArray, FloatArray]:
    """Chances (2, nodes) and weights that give the exact mean of any polynomial of this degree."""
    n = degree // 2 + 1
    failure, by_failure = _nodes(n, beta, alpha)
    survival, by_survival = (values[::-1] for values in _nodes(n, alpha, beta))
    rare = failure < 0.5
    chances = np.where(rare, [failure, 1 - failure], [1 - survival, survival])
    return chances, np.where(rare, by_failure, by_survival)


def _nodes(n: int, a: float, b: float) -> tuple[FloatArray, FloatArray]:
    """Golub and Welsch's rule for Beta(a, b), in a form that keeps tiny nodes and weights exact."""
    k = np.arange(1.0, n)
    total = a + b + (2 * k - 1)
    odd = np.append(a / (a + b), (a + k) / total * (a + b + (k - 1)) / (total + 1))
    even = k / total * (b + (k - 1)) / (a + b + (2 * k - 2))
    # The Jacobi matrix is this factor's square, and LAPACK finds a bidiagonal matrix's singular
    # values to full relative precision.
    factor = np.diag(np.sqrt(odd)) + np.diag(np.sqrt(even), 1)
    nodes = np.linalg.svd(factor, compute_uv=False) ** 2
    centre, step = odd + np.append(0, even), np.append(0, np.sqrt(odd[:-1]) * np.sqrt(even))
    before, now, squares = np.zeros(n), np.ones(n), np.ones(n)
    with np.errstate(all="ignore"):
        for i in range(n - 1):
            before, now = now, ((nodes - centre[i]) * now - step[i] * before) / step[i + 1]
            squares += now**2
        return nodes, np.nan_to_num(1 / squares)


def draw(rng: np.random.Generator, alpha: FloatArray, beta: FloatArray, n: int) -> FloatArray:
    """Chances (2, laws, n)."""
    shape = np.array([beta, alpha])[..., None]
    size = (*shape.shape[:-1], n)
    # Gamma draws by their logs, as those of a small shape underflow.
    logs = np.log(rng.standard_gamma(shape + 1, size)) - rng.standard_exponential(size) / shape
    return np.asarray(np.exp(logs - np.logaddexp(*logs)))
