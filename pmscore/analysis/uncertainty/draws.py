"""Draws of a mission's uncertain parameters, each solved exactly."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pmscore.analysis.cases import Draws, both_ways
from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.study import check_demands
from pmscore.arrays import FloatArray
from pmscore.errors import LimitError, ModelError, warn
from pmscore.model.components import ComponentType, beta_cause
from pmscore.model.laws import AnyLaw, Law, range_of
from pmscore.model.model import MetaType, Model
from pmscore.model.timeline import Instants
from pmscore.model.uncertain import UNKNOWN, Uncertain
from pmscore.model.uncertain_parameters import Variable, name_of, variables_of
from pmscore.model.variants import Setting, varied

USUAL_DRAWS = 10_000
_NOTICED = 1e-3  # of the draws, outside a parameter's range


def checked_variables(model: Model) -> list[Variable]:
    if not (variables := variables_of(model)):
        raise ModelError(
            "no parameter is uncertain; write one as in rate = { median = 1e-5, error_factor = 3 }"
            ", or give a parts list a column EF"
        )
    for setting, value in (pair for variable in variables for pair in variable.places.items()):
        if value.dist == UNKNOWN:
            raise LimitError(
                f"{name_of(setting)} cannot be drawn, as {value.parameters['reason']}; state its "
                "own distribution in a mission file"
            )
        tails = value.quantile(np.array([_NOTICED, 1 - _NOTICED]))
        if (tails != _in_range(setting, tails)).any():
            warn(
                f"over {_NOTICED:.1%} of the draws of {name_of(setting)} are out of its range, and "
                "are moved to the nearer end of that; a beta or a uniform would stay inside"
            )
    return variables


def _in_range(setting: Setting, values: FloatArray) -> FloatArray:
    least, most, above = range_of(setting.parameter or "failure")
    return np.clip(values, least + 1e-300 * above, most)


class ParameterDraws(Draws):
    """Each batch is a Latin hypercube, which is unbiased, and steadier than plain draws."""

    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        variables: list[Variable],
        at: Instants,
        count: object,
        seed: object,
    ) -> None:
        super().__init__(model, compiled, len(at.phase), count, USUAL_DRAWS, seed)
        self._variables, self._at = variables, at

    def shares(self, rng: np.random.Generator, n: int) -> FloatArray:
        """(variables, n): the percentile of each draw, as a share."""
        strata = rng.permuted(np.tile(np.arange(n), (len(self._variables), 1)), axis=1)
        return np.asarray(np.clip((strata + rng.random(strata.shape)) / n, 1e-17, 1 - 1e-16))

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        values = {
            setting: _in_range(setting, value.quantile(shares))
            for variable, shares in zip(self._variables, self.shares(rng, n), strict=True)
            for setting, value in variable.places.items()
        }
        check_demands(self.model, values, lambda _: "a draw")
        return both_ways(self.solve(chances_of(_drawn(self.model, values), self._at, n)))


def _drawn(model: Model, values: Mapping[Setting, FloatArray]) -> Model:
    """Only a distribution takes arrays past the model's checks, so the rest go in afterwards."""
    drawn = varied(model, {setting: own for setting, own in values.items() if setting.parameter})
    betas = {beta_cause(kind): kind.name for kind in model.types if kind.beta_factor}
    changed: dict[str, ComponentType] = {}

    def of(meta: MetaType) -> MetaType:
        name = meta.type.name
        beta = values.get(Setting(betas.get(name, name), "beta_factor"))
        if name not in changed:
            changed[name] = own = copy.copy(meta.type)
            for key in ("dormant", "start_failure"):
                vars(own)[key] = values.get(Setting(name, key), getattr(own, key))
            if beta is not None:
                share = beta if meta.strikes else 1 - beta
                laws = {phase: _sharing(law, share) for phase, law in own.per_phase.items()}
                vars(own).update(lifetime=_sharing(own.lifetime, share), per_phase=laws)
        return replace(meta, type=changed[name], share=meta.share if beta is None else 1.0)

    vars(drawn)["meta_types"] = tuple(map(of, drawn.meta_types))
    return drawn


def _sharing(law: AnyLaw | None, share: FloatArray) -> AnyLaw | None:
    if law is None:
        return None
    if not isinstance(law, Law):
        raise LimitError("an uncertain beta_factor needs one of pmscore's own distributions")
    return replace(law, parameters={**law.parameters, "share": share})


def percentiles(value: Uncertain) -> FloatArray:
    return value.quantile(np.array([0.05, 0.5, 0.95]))
