"""From test data to reliability, and what-if studies: checks the arguments, and delegates."""

from __future__ import annotations

from collections.abc import Mapping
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
from pmscore.formats.tables.evidence import (
    LivesSource,
    TableSource,
    lives_for,
    read_tests,
)
from pmscore.formats.tables.variant_tables import read_variants
from pmscore.mission import Mission, compiled_for, model_of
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
) -> Posterior:
    """A phased mission's reliability from a table of type, phase, tested and survived.

    Each type's chance of surviving each phase has a Beta(alpha, beta) prior. Either parameter may
    be a mapping by type, whose values may be mappings by phase.
    """
    model = testable(model_of(mission))
    keys, counts = tested_keys(model), read_tests(tests, model)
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
) -> FloatArray:
    """One phase's posterior predictive reliability at each time, from failure times by type.

    A prior's parameter is a number, a list by time, or a mapping or frame of those by type.
    """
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
) -> pd.DataFrame:
    """The least and greatest `predict` over priors of strength n and mean y: t, lower, upper."""
    given = _tested(signature, phase, times, test_data)
    n, y = given.range(n_lower, n_upper, "n"), given.range(y_lower, y_upper, "y")
    lower, upper = predictive.bounds(given.table.shares, given.survived, given.failed, n, y)
    return pd.DataFrame({"t": given.times, "lower": lower, "upper": upper})


def system_signature(mission: Mission, phase: str | None = None, exact: bool = False) -> Any:
    """Samaniego's: an array of the chances that the 1st, 2nd, ... failure ends one phase.

    It takes all components to be alike, whatever their types. `exact` gives Fractions.
    """
    chances = one_phase.system_signature(one_phase.alone(model_of(mission), phase))
    return chances if exact else chances.astype(float)


def mean_time_to_failure(mission: Mission, phase: str | None = None) -> float:
    """The mean life of one phase's system, if that phase went on for ever. It may be inf."""
    model = one_phase.alone(model_of(mission), phase)
    compiled = compiled_for(mission, model)
    return mean_life.mean_time_to_failure(model, compiled)


def study(
    mission: Mission, variants: TableSource | Mapping[str, Any], *, executor: Executor | None = None
) -> pd.DataFrame:
    """The table of variants, with each row's reliability and unreliability.

    Its columns are named like "pump.rate", "pump.launch.rate" and "launch.duration".
    """
    model = model_of(mission)
    frame, columns, place = read_variants(variants, model)
    failure, success = solve_variants(model, compiled_for(mission, model), columns, place, executor)
    return frame.assign(reliability=success, unreliability=failure)


class _Tested(NamedTuple):
    """A one-phase system, and how many of each type's test units outlived each time."""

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
    at = []
    for n, time in enumerate(np.asarray(times, object).ravel().tolist(), 1):
        with located(f"times, row {n}"):
            at.append(as_number(time, "time"))
    if phase is not None and not isinstance(system, Mission):
        raise ModelError("phase goes with a mission, not with a signature; remove it")
    if isinstance(system, pd.DataFrame):
        with located("the signature"):
            table = from_frame(system)
        known, unit = list(table.types), None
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
        known, unit = [kind.name for kind in model.types], model.time_unit
    lives = lives_for(test_data, unit, table.types, known)
    survived = np.reshape([own.outliving(np.array(at)) for own in lives], (len(lives), len(at)))
    tested = np.reshape([len(own.times) for own in lives], (-1, 1))
    return _Tested(table, known, np.array(at), survived, tested - survived)


def _pairs(keys: list[tuple[str, int]], phases: list[str], most: int = 6) -> str:
    shown = ", ".join(f'type "{name}" in phase "{phases[phase]}"' for name, phase in keys[:most])
    return shown + (f" and {len(keys) - most:,} more" if len(keys) > most else "")
