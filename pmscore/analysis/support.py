"""Which analysis supports which feature of a mission. The others refuse it by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from pmscore.errors import LimitError
from pmscore.model.model import Model
from pmscore.model.schedule import place_of

FEATURES = ("standby", "repair", "replace", "replace_failed", "repeat", "initial_age", "go")


class Support(NamedTuple):
    features: frozenset[str]
    instead: str  # what to use for a mission that has any other


_ALL = frozenset(FEATURES)
_STRAIGHT = _ALL - {"go"}
_AGEING = frozenset({"repeat", "initial_age"})
_ALONE = _AGEING | {"go"}  # each unit fails once, and on its own
_STRUCTURE = _ALONE | {"standby"}  # a standby has the structure of the same vote
_ONE_PHASE = "components come back, so take a phase on its own, with mission.alone (--alone)"

SUPPORT: Mapping[str, Support] = {
    "reliability": Support(_ALL, ""),
    "outcomes": Support(_ALL, ""),
    "given": Support(_ALL, ""),
    "importance of given": Support(_ALONE, "compare the reliability given other states"),
    "risks": Support(_STRAIGHT, "it would take an abort for a loss, so use outcomes"),
    "bounds": Support(_ALL, ""),  # it refuses what it can neither solve nor prune
    "plan": Support(_ALL, ""),
    "maintenance": Support(_STRAIGHT, "it would leave out the work on a branch"),
    "simulate": Support(_ALL, ""),
    "importance": Support(_ALL, ""),
    "importance by phase": Support(_ALONE, "ask for it by component or by type"),
    "Fussell-Vesely importance": Support(
        _ALONE, "use criticality, and fussell_vesely=False (--no-fussell-vesely)"
    ),
    "cut_sets": Support(_STRUCTURE, "components come back, so use importance or jumps"),
    "jumps": Support(_ALL, ""),
    "mean_time_to_failure": Support(_ALL, ""),
    "study": Support(_ALL, ""),
    "allocate": Support(_ALL, ""),
    "uncertainty": Support(_ALL, ""),
    "band": Support(_ALL, ""),
    "infer": Support(frozenset(), "fit distributions to life data, and use their band"),
    "predict": Support(frozenset({"repeat"}), "fit distributions to the data, and use their band"),
    "signature.reliability": Support(_ALONE, "use the mission's own reliability"),
    "a signature of one phase": Support(_ALL, ""),
    "a signature of several phases": Support(_STRUCTURE, _ONE_PHASE),
    "count_cut_sets of one phase": Support(_ALL, ""),
    "count_cut_sets of several phases": Support(_STRUCTURE, _ONE_PHASE),
}


def features_of(model: Model) -> dict[str, str]:
    """The features that a mission uses, each with one place where it does."""
    found = dict(model.features)
    if repeated := [step for step in model.steps.values() if step.repeat > 1]:
        found["repeat"] = place_of(repeated[0])
    if aged := [kind for kind in model.types if kind.initial_age]:
        found["initial_age"] = f'type "{aged[0].name}"'
    if deciding := [phase for phase in model.stated if phase.check]:
        found["go"] = place_of(deciding[0])
    return found


def unsupported(model: Model, analysis: str) -> str | None:
    """Why the analysis does not take the mission, if it does not."""
    features, instead = SUPPORT[analysis]
    for feature, place in features_of(model).items():
        if feature not in features:
            return f"{place} uses {feature}, which {analysis} does not support; {instead}"
    return None


def require(model: Model, analysis: str) -> None:
    """Refuse a mission that uses a feature which the analysis does not support."""
    if refusal := unsupported(model, analysis):
        raise LimitError(refusal)


def phases_of(analysis: str, phases: int) -> str:
    """The row of an analysis of structure, for so many phases."""
    return f"{analysis} of {'one phase' if phases == 1 else 'several phases'}"
