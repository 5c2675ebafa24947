"""From test data to reliability, and what-if studies: checks the arguments, and delegates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pmscore.analysis import mean_life
from pmscore.analysis.inference import predictive, priors
from pmscore.analysis.inference.posterior import Evidence, Posterior, testable, tested_keys
from pmscore.analysis.signature import one_phase
from pmscore.analysis.signature.frames import from_frame
from pmscore.analysis.signature.signature import Signature
from pmscore.analysis.study import study as solve_variants
from pmscore.arrays import FloatArray, Times
from pmscore.errors import ModelError, located, warn
from pmscore.formats.life_data import LivesSource, lives_for
from pmscore.formats.tables.choices import reading
from pmscore.formats.tables.evidence import TableSource, read_tests
from pmscore.formats.tables.variant_tables import read_variants
from pmscore.mission import Mission, compiled_for, model_of
from pmscore.model.units import as_time
from pmscore.model.values import as_number

System: TypeAlias = "Signature | Mission | pd.DataFrame"
Prior: TypeAlias = "float | Times | Mapping[str, Any] | pd.DataFrame"


def infer(
    mission: Mission,
    tests: TableSource,
    alpha: float | Mapping[str, Any] = 1,
    beta: float | Mapping[str, Any] = 1,
    *,
    draws: int | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> Posterior:
    """A phased mission's reliability, from pass-or-fail tests of its components.

    Each type's probability of surviving each phase has a Beta(alpha, beta) prior.

    Args:
        mission: Its structure and its common causes are used. Its types need no lifetimes.
        tests: A frame, or a CSV or xlsx file, with the columns type, phase, tested and survived.
        alpha: As if so many had survived before the tests: a number, or a mapping by type, whose
            values may be mappings by phase.
        beta: As if so many had failed, in the same forms.
        draws: How many draws give the credible limits: 10,000, or fewer for a costly mission.
        seed: That of the draws. None draws afresh.
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the draws.
        columns: Which heading of the table is which column, such as {"tested": "Units"}.
        ignore: The headings of columns to pass over.
        encoding: That of a text file, such as "cp1257".

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> tests = pd.DataFrame({"type": ["pump"], "phase": "run", "tested": 8, "survived": 8})
    >>> round(infer(mission, tests).reliability, 4)
    0.9818
    """
    model = testable(model_of(mission))
    keys = tested_keys(model)
    with reading(columns, ignore, encoding):
        counts = read_tests(tests, model)
    phases = [phase.name for phase in model.phases]
    uses: dict[str, list[str]] = {}
    for name, phase in keys:
        uses.setdefault(name, []).append(phases[phase])
    types = {kind.name: None for kind in model.types}
    alphas = priors.by_phase(alpha, "alpha", uses, types, phases)
    betas = priors.by_phase(beta, "beta", uses, types, phases)
    evidence = {
        key: Evidence(*counts.get(key, (0, 0)), a, b)
        for key, a, b in zip(keys, alphas, betas, strict=True)
    }
    if unused := [key for key in counts if key not in evidence]:
        warn(f"the mission does not use {_pairs(unused, phases)}, so those tests have no effect")
    if untested := [key for key in keys if not evidence[key].tested]:
        warn(f"there is no test data for {_pairs(untested, phases)}, so the prior alone is used")
    compiled = compiled_for(mission, model)
    return Posterior(model, compiled, evidence, draws, seed, executor)


def predict(
    signature: System,
    times: float | Times,
    test_data: LivesSource,
    alpha: Prior = 1,
    beta: Prior = 1,
    *,
    phase: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> FloatArray:
    """One phase's posterior predictive reliability at each time, from life data by type.

    It assumes no distribution. At each time, each type's reliability has a Beta(alpha, beta) prior.

    Args:
        signature: A signature of one phase, its frame, or a mission.
        times: The times at which to predict: numbers, or text such as "2 days".
        test_data: Life data, in any form that `fit` takes. Each item must be known to have worked
            or failed at each of the times.
        alpha: As if so many had survived before the tests: a number, a list by time, or a mapping
            or frame of those by type.
        beta: As if so many had failed, in the same forms.
        phase: With a mission of several phases, the one to take on its own.
        columns: Which heading of the table is which column, such as {"time": "Hours"}.
        ignore: The headings of columns to pass over.
        encoding: That of a text file, such as "cp1257".

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> predict(mission, [5, 25], {"pump": [20, 30, 40]}).round(3).tolist()
    [0.933, 0.8]
    """
    with reading(columns, ignore, encoding):
        given = _tested(signature, phase, times, test_data)
    a, b = given.prior(alpha, "alpha"), given.prior(beta, "beta")
    return predictive.predictive(given.table.shares, a + given.survived, b + given.failed)


def predict_bounds(
    signature: System,
    times: float | Times,
    test_data: LivesSource,
    n_lower: Prior = 2,
    n_upper: Prior = 2,
    y_lower: Prior = 0.5,
    y_upper: Prior = 0.5,
    *,
    phase: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The least and greatest `predict` over a set of priors, as a frame of t, lower and upper.

    Args:
        signature: A signature of one phase, its frame, or a mission.
        times: The times at which to predict: numbers, or text such as "2 days".
        test_data: Life data, in any form that `fit` takes. Each item must be known to have worked
            or failed at each of the times.
        n_lower: The least strength of a prior, as a number of tests: a number, a list by time, or
            a mapping or frame of those by type.
        n_upper: The greatest strength, in the same forms.
        y_lower: The least prior mean of a type's reliability, in the same forms.
        y_upper: The greatest prior mean.
        phase: With a mission of several phases, the one to take on its own.
        columns: Which heading of the table is which column, such as {"time": "Hours"}.
        ignore: The headings of columns to pass over.
        encoding: That of a text file, such as "cp1257".

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> bounds = predict_bounds(mission, 5, {"pump": [20, 30, 40]}, y_upper=0.9)
    >>> bounds.round(3).to_numpy().tolist()
    [[5.0, 0.933, 0.992]]
    """
    with reading(columns, ignore, encoding):
        given = _tested(signature, phase, times, test_data)
    n, y = given.range(n_lower, n_upper, "n"), given.range(y_lower, y_upper, "y")
    lower, upper = predictive.bounds(given.table.shares, given.survived, given.failed, n, y)
    return pd.DataFrame({"t": given.times, "lower": lower, "upper": upper})


def system_signature(mission: Mission, phase: str | None = None, exact: bool = False) -> Any:
    """Samaniego's: an array of the probabilities that the 1st, 2nd, ... failure ends one phase.

    It takes all components to be alike, whatever their types.

    Args:
        mission: Its types need no lifetimes.
        phase: With a mission of several phases, the one to take on its own.
        exact: Whether to give Fractions.

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> system_signature(mission).tolist()
    [0.0, 1.0]
    """
    chances = one_phase.system_signature(one_phase.alone(model_of(mission), phase))
    return chances if exact else chances.astype(float)


def mean_time_to_failure(mission: Mission, phase: str | None = None) -> float:
    """The mean life of one phase's system, if that phase went on for ever. It may be inf.

    Args:
        mission: The mission.
        phase: With a mission of several phases, the one to take on its own.

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> round(mean_time_to_failure(mission), 6)
    150.0
    """
    model = one_phase.alone(model_of(mission), phase)
    compiled = compiled_for(mission, model)
    return mean_life.mean_time_to_failure(model, compiled)


def study(
    mission: Mission,
    variants: TableSource | Mapping[str, Any],
    *,
    executor: Executor | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """What if? The table of variants, with each row's reliability and unreliability.

    Args:
        mission: The mission to vary.
        variants: A frame, a mapping of lists, or a CSV or xlsx file, with a row for each variant.
            Its columns are named like "pump.rate", "pump.launch.rate" and "launch.duration", or
            "pump.dormant", "pump.start_failure", "pump.mttr", "pump.count" and "sortie.repeat".
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the rows.
        columns: Which heading of the table is which column, such as {"pump.rate": "Lambda"}.
        ignore: The headings of columns to pass over.
        encoding: That of a text file, such as "cp1257".

    >>> from pmscore import ComponentType, Phase
    >>> pumps = ComponentType("pump", ["a", "b"], {"rate": 0.01})
    >>> mission = Mission([pumps], [Phase("run", 10, works="a | b")])
    >>> study(mission, {"pump.rate": [0.01, 0.001]})["reliability"].round(4).tolist()
    [0.9909, 0.9999]
    """
    model = model_of(mission)
    with reading(columns, ignore, encoding):
        frame, settings, place = read_variants(variants, model)
    compiled = compiled_for(mission, model)
    failure, success = solve_variants(model, compiled, settings, place, executor)
    return frame.assign(reliability=success, unreliability=failure)


class _Tested(NamedTuple):
    """A one-phase system, and how many of each type's tested items outlived each time."""

    table: one_phase.TypeTable
    known: list[str]
    times: FloatArray
    survived: FloatArray
    failed: FloatArray

    def prior(self, value: Prior, what: str) -> FloatArray:
        return priors.by_time(value, what, self.table.types, self.known, len(self.times))

    def range(self, lower: Prior, upper: Prior, what: str) -> FloatArray:
        ends = np.array([self.prior(lower, f"{what}_lower"), self.prior(upper, f"{what}_upper")])
        for kind, time in np.argwhere(ends[0] > ends[1]):
            low, high = ends[:, kind, time]
            raise ModelError(
                f'type "{self.table.types[kind]}": {what}_lower ({low:g}) is above {what}_upper '
                f"({high:g}); give both, the smaller first"
            )
        return ends


def _tested(system: System, phase: str | None, times: Any, test_data: LivesSource) -> _Tested:
    if phase is not None and not isinstance(system, Mission):
        raise ModelError("phase goes with a mission, not with a signature; remove it")
    if isinstance(system, pd.DataFrame):
        with located("the signature"):
            table = from_frame(system)
        known, time_unit = list(table.types), None
    else:
        if isinstance(system, Signature) and len(system.phases) > 1:
            raise ModelError(
                f"the signature covers {len(system.phases)} phases, and predict is for one; use "
                "infer, or give the mission and a phase to take on its own"
            )
        if isinstance(system, Signature):
            model, phase, built = system._model, system.phases[0], system._table(0)
        else:
            model, built = model_of(system, "a signature, its frame or a Mission"), None
        table = one_phase.type_table(one_phase.alone(model, phase), built)
        known, time_unit = [kind.name for kind in model.types], model.time_unit
    at = []
    for n, time in enumerate(np.asarray(times, object).ravel().tolist(), 1):
        with located(f"times, row {n}"):
            at.append(as_number(as_time(time, "time", time_unit), "time"))
    lives = lives_for(test_data, time_unit, table.types, known)
    survived = np.reshape([own.outliving(np.array(at)) for own in lives], (len(lives), len(at)))
    tested = np.reshape([len(own.times) for own in lives], (-1, 1))
    return _Tested(table, known, np.array(at), survived, tested - survived)


def _pairs(keys: list[tuple[str, int]], phases: list[str], most: int = 6) -> str:
    shown = ", ".join(f'type "{name}" in phase "{phases[phase]}"' for name, phase in keys[:most])
    return shown + (f" and {len(keys) - most:,} more" if len(keys) > most else "")
