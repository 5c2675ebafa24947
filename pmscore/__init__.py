"""Exact reliability of phased missions, by survival signatures.

`load` reads a mission from a file, and `Mission` builds one from `ComponentType`, `Phase` and
`Cycle`. Its methods give the results.

>>> wheels = ComponentType("RW", count=4, needed=3, lifetime=exponential(fit=600))
>>> round(Mission([wheels], [Phase("orbit", "15 years", "RW")]).reliability(), 4)
0.9689
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from pmscore.errors import LimitError, ModelError, PmscoreError, PmscoreWarning

if TYPE_CHECKING:
    from pmscore import report as report
    from pmscore.analysis.bounds import Bounds
    from pmscore.analysis.given.given import Given
    from pmscore.analysis.inference.posterior import Posterior
    from pmscore.analysis.signature.signature import Signature
    from pmscore.analysis.simulation import Simulation
    from pmscore.analysis.uncertainty.uncertainty import Uncertainty
    from pmscore.design import allocate
    from pmscore.fitting import Fits, fit
    from pmscore.formats.r.signatures import read_signature
    from pmscore.formats.registry import write_frame
    from pmscore.inference import (
        infer,
        mean_time_to_failure,
        predict,
        predict_bounds,
        study,
        system_signature,
    )
    from pmscore.mission import Mission, from_dict, load, set_memory_budget, set_threads
    from pmscore.model.branches import Branch
    from pmscore.model.components import CommonCause, ComponentType
    from pmscore.model.laws import exponential, fixed, gamma, lognormal, weibull
    from pmscore.model.phase import Phase
    from pmscore.model.schedule import Cycle

__version__ = "0.1.0"
__all__ = [
    "Bounds",
    "Branch",
    "CommonCause",
    "ComponentType",
    "Cycle",
    "Fits",
    "Given",
    "LimitError",
    "Mission",
    "ModelError",
    "Phase",
    "PmscoreError",
    "PmscoreWarning",
    "Posterior",
    "Signature",
    "Simulation",
    "Uncertainty",
    "allocate",
    "exponential",
    "fit",
    "fixed",
    "from_dict",
    "gamma",
    "infer",
    "load",
    "lognormal",
    "mean_time_to_failure",
    "predict",
    "predict_bounds",
    "read_signature",
    "set_memory_budget",
    "set_threads",
    "study",
    "system_signature",
    "weibull",
    "write_frame",
]

# Imported on first use, so that `pmscore --help` waits for neither NumPy nor pandas.
_HOMES = {
    "design": ("allocate",),
    "fitting": ("Fits", "fit"),
    "analysis.bounds": ("Bounds",),
    "analysis.given.given": ("Given",),
    "analysis.inference.posterior": ("Posterior",),
    "analysis.signature.signature": ("Signature",),
    "analysis.simulation": ("Simulation",),
    "analysis.uncertainty.uncertainty": ("Uncertainty",),
    "formats.r.signatures": ("read_signature",),
    "formats.registry": ("write_frame",),
    "inference": (
        "infer",
        "mean_time_to_failure",
        "predict",
        "predict_bounds",
        "study",
        "system_signature",
    ),
    "mission": ("Mission", "from_dict", "load", "set_memory_budget", "set_threads"),
    "model.branches": ("Branch",),
    "model.components": ("CommonCause", "ComponentType"),
    "model.laws": ("exponential", "fixed", "gamma", "lognormal", "weibull"),
    "model.phase": ("Phase",),
    "model.schedule": ("Cycle",),
}


def _find(name: str) -> Any:
    if name == "report":
        return importlib.import_module("pmscore.report")
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"pmscore.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'pmscore' has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __getattr__ = _find


def __dir__() -> list[str]:
    return [*__all__, "__version__", "report"]
