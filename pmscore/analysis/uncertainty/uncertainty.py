"""The spread of a mission's reliability, as `Mission.uncertainty` returns it."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.analysis.cases import Interval, as_level, check_tail, with_band
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.reliability import curve_frame, curve_instants
from pmscore.analysis.support import require
from pmscore.analysis.uncertainty.draws import ParameterDraws, checked_variables, percentiles
from pmscore.errors import ModelError, warn
from pmscore.model.checks import as_requirement
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.values import as_number

_TRUSTED_ERROR = 0.1
_BAND_DRAWS = 1000


class Uncertainty:
    """A mission's reliability over draws of its uncertain parameters, from `Mission.uncertainty`.

    Attributes:
        reliability: The mean over the draws. It is not the point result, which uses their means.
        unreliability: The mean of that, with its own digits.
        error: The standard error of both, as from independent draws. The true one is smaller.
        draws: How many there are.
        requirement: The mission's, if it states one.

    >>> rate = {"median": 1e-5, "error_factor": 3}
    >>> pumps = {"pump": {"count": 2, "lifetime": {"rate": rate}}}
    >>> found = Mission(pumps, [Phase("run", 1000, "any(pump)")]).uncertainty()
    >>> f"{found.unreliability:.1e}", [round(end, 4) for end in found.interval(0.9)]
    ('2.4e-04', [0.9991, 1.0])
    """

    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        draws: int | None,
        seed: int | None,
        executor: Executor | None,
    ) -> None:
        require(model, "uncertainty")
        self._model, self._compiled, self._seed = model, compiled, seed
        self._variables = checked_variables(model)
        end = model.timeline.locate(None, "left")
        self._job = ParameterDraws(model, compiled, self._variables, end, draws, seed)
        self._failure, self._success = both = self._job.run(executor)[:, 0]
        self.unreliability, self.reliability = both.mean(axis=1).tolist()
        self.draws, self.requirement = self._job.count, model.requirement
        self.error = float(both[int(self.reliability < 0.5)].std(ddof=1)) / math.sqrt(self.draws)
        if self.error > _TRUSTED_ERROR * self.unreliability:
            warn(
                "a few draws dominate the mean unreliability, so it may well be higher than it "
                "seems; use more draws, or quote the percentiles"
            )

    def __repr__(self) -> str:
        shown = digits.reliability(self.reliability, self.unreliability)
        return f"<Uncertainty: mean reliability {shown}, of {self.draws:,} draws>"

    def interval(self, level: float = 0.9) -> Interval:
        """The `low` and `high` reliability that hold a share of the draws, with equal tails.

        Args:
            level: That share.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> [round(end, 2) for end in doubtful.uncertainty().interval(0.8)]
        [0.95, 0.98]
        """
        check_tail(tail := (1 - as_level(level)) / 2, self.draws)
        return Interval(*np.quantile(self._success, [tail, 1 - tail]).tolist())

    def percentiles(self, levels: Iterable[float] = (5, 50, 95)) -> pd.DataFrame:
        """For each `percentile`, that of the `reliability` and that of the `unreliability`.

        Args:
            levels: Percentages, from 0 to 100.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> doubtful.uncertainty().percentiles([50]).round(3).iloc[0].tolist()
        [50.0, 0.971, 0.029]
        """
        given = np.array([as_number(x, "a percentile", most=100) for x in np.ravel([levels])])
        check_tail(np.minimum(given, 100 - given).min(initial=50) / 100 or 1e-9, self.draws)
        success, failure = np.percentile([self._success, self._failure], given, axis=1).T
        return pd.DataFrame({"percentile": given, "reliability": success, "unreliability": failure})

    def probability_of_meeting(self, requirement: float | None = None) -> float:
        """The share of the draws whose reliability reaches a requirement.

        Args:
            requirement: By default, the mission's own.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> round(doubtful.uncertainty().probability_of_meeting(0.97132), 2)
        0.5
        """
        if (needed := as_requirement(requirement) or self.requirement) is None:
            raise ModelError("the mission states no requirement; give one, such as 0.99")
        if needed > 0.5:
            return float(np.mean(self._failure <= digits.allowed_loss(needed)))
        return float(np.mean(self._success >= needed))

    def importance(self) -> pd.DataFrame:
        """Whose doubt matters most: a row for each `parameter`, the greatest `share` first.

        `rank_correlation` is Spearman's, with the unreliability, and `share` is its square over
        the sum of those. `p05`, `median` and `p95` are the parameter's own, in the mission's unit.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> doubtful.uncertainty().importance().round(2).iloc[0].tolist()
        ['pump.mean', 1.0, -1.0, 550.0, 1000.0, 1450.0]
        """
        ranks = pd.Series(self._failure).rank().to_numpy() - (self.draws + 1) / 2
        products, first = np.zeros(len(self._variables)), 0
        for rng, n in self._job.generators():
            products += (self._job.shares(rng, n) - 0.5) @ ranks[first : first + n]
            first += n
        scale = math.sqrt(ranks @ ranks * self.draws / 12)
        correlation = np.clip(products / (scale or 1), -1, 1)
        frame = pd.DataFrame(
            {
                "parameter": [variable.name for variable in self._variables],
                "share": correlation**2 / (correlation @ correlation or 1),
                "rank_correlation": correlation,
            }
        )
        own = [percentiles(next(iter(variable.places.values()))) for variable in self._variables]
        frame[["p05", "median", "p95"]] = np.array(own)
        return frame.sort_values("share", ascending=False, kind="stable", ignore_index=True)

    def band(
        self,
        level: float = 0.9,
        *,
        points: int = 50,
        draws: int | None = None,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """The mean R(t), with `low` and `high` at each time, as `Fits.band` lays them out.

        Args:
            level: The share of the draws between them.
            points: About how many times to give.
            draws: It draws anew, by default 1,000 times at most.
            executor: A pool from `concurrent.futures`, to share the work.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> doubtful.uncertainty().band(0.8)[["t", "low", "high"]].round(2).iloc[-1].tolist()
        [110.0, 0.95, 0.98]
        """
        tail = (1 - as_level(level)) / 2
        times, at = curve_instants(self._model, points)
        stops = Instants(at.phase[1:], at.elapsed[1:])
        count = min(self.draws, _BAND_DRAWS) if draws is None else draws
        job = ParameterDraws(self._model, self._compiled, self._variables, stops, count, self._seed)
        check_tail(tail, job.count)
        drawn = job.run(executor)
        failure, success = drawn.mean(axis=2)
        means = np.column_stack([[0, 0, 1], [failure, 0 * failure, success]])
        return with_band(curve_frame(self._compiled, times, at, means), drawn, tail)

    def to_frame(self) -> pd.DataFrame:
        """The `reliability` and `unreliability` of each draw.

        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> doubtful.uncertainty(500).to_frame().shape
        (500, 2)
        """
        return pd.DataFrame({"reliability": self._success, "unreliability": self._failure})

    def plot(self, ax: Any = None) -> Any:
        """Draw the spread of the unreliability, and return the Matplotlib Axes.

        Args:
            ax: The Axes to draw on. By default, those of a new pyplot figure.

        >>> from matplotlib.figure import Figure
        >>> doubtful = mission.with_lifetimes({"pump": {"mean": {"low": 500, "high": 1500}}})
        >>> doubtful.uncertainty().plot(Figure().add_subplot()).get_xlabel()
        'unreliability'
        """
        return importlib.import_module("pmscore.report").plot_uncertainty(self, ax)
