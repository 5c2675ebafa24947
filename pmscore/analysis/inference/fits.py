"""The band that the uncertainty of fitted distributions puts on R(t)."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from pmscore.analysis import reliability
from pmscore.analysis.cases import Draws, as_level, both_ways, check_tail, with_band
from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.inference.likelihood import Likelihood
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.errors import listed, warn
from pmscore.model.laws import Law
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.uncertain_parameters import variables_of

USUAL_DRAWS = 4000


def band(
    model: Model,
    compiled: Compiled,
    fits: Mapping[str, Likelihood],
    level: float,
    points: int,
    draws: int | None,
    seed: int | None,
    executor: Executor | None,
) -> pd.DataFrame:
    """The curve of a model that has the fitted distributions, with a credible interval."""
    require(model, "band")
    tail = (1 - as_level(level)) / 2
    at = reliability.curve_instants(model, points)[1]
    stops = Instants(at.phase[1:], at.elapsed[1:])  # the first is before the mission starts
    job = _LawDraws(model, compiled, fits, stops, draws, seed)
    curve = reliability.curve(model, compiled, points)
    check_tail(tail, job.count)
    if others := [variable.name for variable in variables_of(model)]:
        warn(
            f"the band is for the fits alone, and takes the uncertain {listed(others)} at the mean"
        )
    return with_band(curve, job.run(executor), tail)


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
