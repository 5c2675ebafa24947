"""`simulate`: checks its arguments, picks how to draw the missions, and gives the estimate."""

from __future__ import annotations

import math
import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count, as_seed
from pmscore.analysis.simulation import intervals
from pmscore.analysis.simulation.by_events import ByEvents
from pmscore.analysis.simulation.by_fates import ByFates
from pmscore.analysis.support import require
from pmscore.errors import ModelError
from pmscore.model.model import Model
from pmscore.model.values import as_keyword, as_number

MAX_SAMPLES = 10**12
_COMMON = 0.02  # an unreliability at which importance sampling gains little
_PLENTY = 1000  # failures, for a relative error of 3%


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


def simulate(
    model: Model,
    compiled: Callable[[], Compiled],
    samples: int,
    seed: int | None,
    executor: Executor | None,
    method: str,
    level: float,
) -> Simulation:
    """A mission with events is never compiled, so no limit of the exact solution can stop it."""
    require(model, "simulate")
    samples = as_count(samples, "samples", most=MAX_SAMPLES)
    if (seed := as_seed(seed)) is None:
        seed = secrets.randbits(31)
    method = as_keyword(method, "method", ("auto", "plain", "importance"))
    if not 0 < (level := as_number(level, "level", least=-math.inf)) < 1:
        raise ModelError(f"level must be between 0 and 1, such as 0.95, not {level:g}")
    # The draws that shape the method are never counted, or the interval would be biased.
    rng = np.random.default_rng([seed, 0])
    draws = ByEvents(model, rng) if model.features else ByFates(model, compiled(), rng)
    if method == "auto":
        seen, pilot = draws.pilot()
        common = seen >= 10 and seen / pilot >= min(_COMMON, _PLENTY / samples)
        method = "plain" if common else "importance"
    if method == "plain":
        failures = draws.plain(seed, samples, executor)
        estimate, error, low, high = intervals.binomial(failures, samples, level)
    else:
        tally, log_scale, log_unseen = draws.weighted(seed, samples, executor)
        failures = int(tally.failures)
        estimate, error, low, high = intervals.weighted(
            tally, samples, log_scale, log_unseen, level
        )
    return Simulation(estimate, low, high, level, error, method, samples, failures, seed)
