"""Distributions fitted to life data. SciPy's optimisers are slow to import, so it stands apart."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from pmscore.analysis.cases import as_level
from pmscore.analysis.inference import priors
from pmscore.analysis.inference.fits import band
from pmscore.analysis.inference.likelihood import FITTED, Likelihood
from pmscore.errors import ModelError, located
from pmscore.formats.tables.evidence import LivesSource, read_lives
from pmscore.mission import Mission, compiled_for, model_of
from pmscore.model.laws import Law
from pmscore.model.model import Model
from pmscore.model.values import as_keyword

_LATTICE = 46_368, 28_657  # Fibonacci numbers: their ratio spreads points evenly over a square


def fit(
    lives: LivesSource, dist: str | Mapping[str, str] = "weibull", *, time_unit: str | None = None
) -> Fits:
    """A law for each type, from a table of type, time and perhaps censored, or {type: times}.

    `dist` is exponential, weibull, lognormal or gamma, or a mapping of those by type. Times that
    state a unit are converted to `time_unit`.
    """

    found, fits = read_lives(lives, time_unit), {}
    if not found:
        raise ModelError('there are no lives to fit; give some, such as {"pump": [13, 5.9]}')
    for name, own in zip(found, priors.by_name(dist, "dist", "type", found, found), strict=True):
        family = as_keyword(own, "dist", FITTED)
        times = found[name].for_fitting(family == "exponential")
        with located(found[name].place), located(f'type "{name}"'):
            fits[name] = Likelihood(family, *times)
    return Fits(fits, {name: own.place for name, own in found.items()}, time_unit)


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
        compiled = compiled_for(mission, model := model_of(mission))
        return band(
            self._applied(model), compiled, self._fits, level, points, draws, seed, executor
        )

    def _applied(self, model: Model) -> Model:
        try:
            return model.with_lifetimes(self)
        except ModelError:
            for name, law in self.items():
                with located(self._places[name]):
                    model.with_lifetimes({name: law})
            raise
