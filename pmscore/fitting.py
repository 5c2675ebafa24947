"""Distributions fitted to life data. SciPy's optimisers are slow to import, so it stands apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.cases import as_level
from pmscore.analysis.inference import priors
from pmscore.analysis.inference.fits import band
from pmscore.analysis.inference.likelihood import FITTED, Likelihood
from pmscore.errors import ModelError, listed, located
from pmscore.formats.life_data import Lives, LivesSource, only_type, read_lives
from pmscore.formats.tables.reader import reading
from pmscore.mission import Mission, compiled_for, model_of
from pmscore.model.laws import Law
from pmscore.model.model import Model
from pmscore.model.values import as_keyword, as_name, as_number, as_table

_LATTICE = 46_368, 28_657  # Fibonacci numbers: their ratio spreads points evenly over a square


def fit(
    lives: LivesSource,
    dist: str | Mapping[str, str] = "weibull",
    *,
    shape: float | Mapping[str, float] | None = None,
    type: str | None = None,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> Fits:
    """Fit a lifetime distribution to each type's life data, by maximum likelihood.

    Args:
        lives: A frame, or a CSV, xlsx or R file, with a column `time` (or `lower` and `upper`,
            for failures found at inspections) and perhaps `type`, `censored` and `count`. Or
            failure times alone: a list, or a mapping of lists by type.
        dist: "weibull", "exponential", "lognormal" or "gamma", or a mapping of those by type.
        shape: The known shape of a Weibull or gamma, or a mapping of those for some types. Only
            the scale is then estimated.
        type: The type that the data is for, if it names none. Otherwise that is called "T1".
        time_unit: The unit to fit in, to which times that state a unit are converted. By default
            it is the unit in the heading of the times, if there is one.
        columns: Which heading is which column, such as {"time": "Hours", "failed": "cens"}.
        ignore: The headings of columns to pass over.
        encoding: That of a text file, such as "cp1257".

    >>> import pandas as pd
    >>> fans = pd.DataFrame({"hours": [150, 400], "failed": [1, 0], "count": [1, 20]})
    >>> round(fit(fans, shape=2, type="fan")["fan"].parameters["scale"])
    1795
    """
    with reading(columns, ignore, encoding):
        found = _of_type(read_lives(lives, time_unit), type)
    if not found:
        raise ModelError('there is no life data to fit; give some, such as {"pump": [13, 5.9]}')
    if isinstance(shape, Mapping):  # the types that it leaves out have their shapes estimated
        shape = dict.fromkeys(found) | as_table(shape, "shape", "")  # type: ignore[assignment]
    dists = priors.by_name(dist, "dist", "type", found, found)
    shapes = priors.by_name(shape, "shape", "type", found, found)
    fits = {}
    for (name, own), word, known in zip(found.items(), dists, shapes, strict=True):
        family = as_keyword(word, "dist", FITTED)
        with located(f'type "{name}"'):
            given = _known_shape(known, family)
        times = own.for_fitting(family == "exponential")
        with located(own.place), located(f'type "{name}"'):
            fits[name] = _Fit(Likelihood(family, *times, given), own.place, own.named)
    unit = next(iter(found.values())).time_unit
    return Fits(fits, unit, unit != time_unit)


def _of_type(found: dict[str, Lives], name: str | None) -> dict[str, Lives]:
    if name is None or not found:
        return found
    name = as_name(name, "type")
    if list(found) != [name] and any(own.named for own in found.values()):
        raise ModelError(
            f"type is for life data that names none, and this names {listed(found)}; remove it"
        )
    [own] = found.values()
    return {name: replace(own, named=True)}


def _known_shape(shape: object, dist: str) -> float | None:
    if shape is None:
        return None
    if dist not in ("weibull", "gamma"):
        raise ModelError(
            f"the {dist} distribution has no shape; give shape by type, for a Weibull or gamma"
        )
    return as_number(shape, "shape", least=0.01, most=1000)


class _Fit(NamedTuple):
    likelihood: Likelihood
    place: str
    named: bool


class Fits(Mapping[str, Law]):
    """What `fit` returns: each type's distribution, ready for `mission.with_lifetimes`.

    >>> fit({"pump": [10, 30]}, "exponential")["pump"]
    exponential(rate=0.05)
    """

    def __init__(self, fits: Mapping[str, _Fit], time_unit: str | None, by_heading: bool) -> None:
        self._fits, self._time_unit, self._unit_by_heading = fits, time_unit, by_heading

    def __getitem__(self, name: str) -> Law:
        own = self._fits[name].likelihood
        return Law(own.dist, dict(own.best), self._time_unit)

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"Fits({dict(self)})"

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """A row per type and parameter, with a credible interval from `low` to `high`.

        `failures` counts those found at inspections too, and `censored` the units that still
        worked. Of two distributions for the same data, the one with the lower `aic` fits better.
        A last column gives the `time_unit`, if it is known.

        Args:
            level: The credibility of the intervals, whose tails are equal.

        >>> table = fit({"pump": [10, 30]}, "exponential").summary(0.8)
        >>> table[["low", "estimate", "high"]].round(3).to_numpy().tolist()
        [[0.013, 0.05, 0.097]]
        """
        tail = (1 - as_level(level)) / 2
        steps = np.arange(_LATTICE[0])
        u, v = ((steps * stride % _LATTICE[0] + 0.5) / _LATTICE[0] for stride in (1, _LATTICE[1]))
        rows = []
        for name, (fit, _, _) in self._fits.items():
            data = fit.failures, fit.censored, 2 * (fit.estimated - fit.log_likelihood)
            for key, values in fit.at(u, v).items():
                low, high = np.quantile(values, [tail, 1 - tail])
                rows.append((name, fit.dist, key, fit.best[key], low, high, *data))
        columns = ["type", "dist", "parameter", "estimate", "low", "high", "failures", "censored"]
        table = pd.DataFrame(rows, columns=[*columns, "aic"])
        return table.assign(time_unit=self._time_unit) if self._time_unit else table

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
        """The mission's curve under these distributions, with a credible interval at each time.

        To `mission.curve(points)` it adds `low`, `high`, `unreliability_low` and
        `unreliability_high`.

        Args:
            mission: Its types that have no life data keep their distributions, as known.
            level: The credibility of the interval at each time.
            points: About how many times the curve has.
            draws: How many sets of parameters to draw: 4,000, or fewer for a costly mission.
            seed: That of the draws. None draws afresh.
            executor: A `concurrent.futures.Executor` or a Dask client, to share out the draws.

        >>> import pmscore
        >>> pumps = pmscore.ComponentType("pump", ["a", "b"])
        >>> mission = pmscore.Mission([pumps], [pmscore.Phase("run", 2, works="a | b")])
        >>> end = fit({"pump": [10, 30]}, "exponential").band(mission).iloc[-1]
        >>> [round(float(end[name]), 2) for name in ("low", "reliability", "high")]
        [0.96, 0.99, 1.0]
        """
        compiled = compiled_for(mission, model := model_of(mission))
        likelihoods, laws, places = {}, {}, {}
        for name, (likelihood, place, named) in self._fits.items():
            if self._unit_by_heading and not model.time_unit:
                raise ModelError(
                    f'the times are in "{self._time_unit}", but the mission does not say what its '
                    f'own unit is; set time_unit = "{self._time_unit}" or the like'
                ).at(place)
            kind = name if named else only_type([kind.name for kind in model.types], place)
            likelihoods[kind], laws[kind], places[kind] = likelihood, self[name], place
        fitted = _applied(model, laws, places)
        return band(
            fitted, compiled.suiting(fitted), likelihoods, level, points, draws, seed, executor
        )


def _applied(model: Model, laws: Mapping[str, Law], places: Mapping[str, str]) -> Model:
    try:
        return model.with_lifetimes(laws)
    except ModelError:
        for name, law in laws.items():
            with located(places[name]):
                model.with_lifetimes({name: law})
        raise
