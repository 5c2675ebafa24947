"""Fitted laws by type, and the band that their uncertainty puts on R(t)."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pmscore.analysis import reliability
from pmscore.analysis.cases import Draws, as_level, both_ways, check_tail
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.lifetimes import chances_of
from pmscore.analysis.likelihood import Likelihood
from pmscore.arrays import FloatArray
from pmscore.errors import ModelError, located
from pmscore.model.laws import Law
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

if TYPE_CHECKING:
    from pmscore.mission import Mission

USUAL_DRAWS = 4000
_LATTICE = 46_368, 28_657  # Fibonacci numbers: their ratio spreads points evenly over a square


class Fits(Mapping[str, Law]):
    """Each type's law of maximum likelihood, ready for `mission.with_lifetimes`."""

    def __init__(
        self, fits: Mapping[str, Likelihood], places: Mapping[str, str], time_unit: str | None
    ) -> None:
        self._fits, self._places, self._time_unit = fits, places, time_unit

    def __getitem__(self, name: str) -> Law:
        return Law(self._fits[name].dist, dict(self._fits[name].best), self._time_unit)

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"Fits({dict(self)})"

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """A row per type and parameter, with a credible interval. The lower AIC fits better."""
        tail = (1 - as_level(level)) / 2
        steps = np.arange(_LATTICE[0])
        u, v = ((steps * stride % _LATTICE[0] + 0.5) / _LATTICE[0] for stride in (1, _LATTICE[1]))
        rows = []
        for name, fit in self._fits.items():
            data = fit.failures, fit.censored, 2 * (len(fit.best) - fit.log_likelihood)
            for key, values in fit.at(u, v).items():
                low, high = np.quantile(values, [tail, 1 - tail])
                rows.append((name, fit.dist, key, fit.best[key], low, high, *data))
        columns = ["type", "dist", "parameter", "estimate", "low", "high", "failures", "censored"]
        return pd.DataFrame(rows, columns=[*columns, "aic"])

    def band(
        self,
        mission: Mission,
        level: float = 0.9,
        *,
        points: int = 200,
        draws: int | None = None,
        seed: int | None = 0,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """`mission.curve(points)` under these laws, with a credible interval at each time."""
        tail = (1 - as_level(level)) / 2
        if not hasattr(mission, "_model"):
            raise ModelError(f"give a Mission, as from pmscore.load, not {reprlib.repr(mission)}")
        model = self._applied(mission._model)
        at = reliability.curve_instants(model, points)[1]
        stops = Instants(at.phase[1:], at.elapsed[1:])  # the first is before the mission starts
        job = _LawDraws(model, mission._compiled, self._fits, stops, draws, seed)
        curve = reliability.curve(model, mission._compiled, points)
        check_tail(tail, job.count)
        # The limits on the unreliability keep their digits where those on R round to 1.
        (least, low), (most, high) = np.quantile(job.run(executor), [tail, 1 - tail], axis=2)
        return curve.assign(
            low=np.append(1.0, low),
            high=np.append(1.0, high),
            unreliability_low=np.append(0.0, least),
            unreliability_high=np.append(0.0, most),
        )

    def _applied(self, model: Model) -> Model:
        try:
            return model.with_lifetimes(self)
        except ModelError:
            for name, law in self.items():
                with located(self._places[name]):
                    model.with_lifetimes({name: law})
            raise


class _LawDraws(Draws):
    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        fits: Mapping[str, Likelihood],
        stops: Instants,
        count: object,
        seed: object,
    ) -> None:
        super().__init__(model, compiled, len(stops.phase), count, USUAL_DRAWS, seed)
        # In the order of their names, so that the order of a file's rows changes no draw.
        self._fits, self._at = dict(sorted(fits.items())), stops
        for fit in fits.values():
            fit.at(np.zeros(1), np.zeros(1))  # its grid is made once, not by every worker

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        laws = {name: Law(fit.dist, fit.draw(rng, n)) for name, fit in self._fits.items()}
        return both_ways(self.solve(chances_of(self.model.with_lifetimes(laws), self._at, n)))
