"""One phase as a system of its own, as ReliabilityTheory sees it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.signature.groups import Group
from pmscore.analysis.signature.table import SignatureTable
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray, ObjectArray
from pmscore.errors import ModelError, listed
from pmscore.model.components import ComponentType
from pmscore.model.formula import Formula
from pmscore.model.model import Model


class TypeTable(NamedTuple):
    """A one-phase survival signature, with an axis for each type."""

    types: tuple[str, ...]
    shares: FloatArray  # (2, counts of each type...): of the states that fail, and that work


def alone(model: Model, phase: object) -> Model:
    """A phase with working components and nothing before it. A lone phase needs no name."""
    if phase is None and len(model.stated) > 1:
        raise ModelError(
            f"this is for one phase, and the mission has {len(model.stated)}; give phase "
            f"(--phase) as one of {listed(p.name for p in model.stated)} to take it on its own"
        )
    return model.alone(model.phase_index(phase))


def without_modes(model: Model, method: str) -> Model:
    """Modes that no phase names change no structure. Those that one does are refused."""
    for phase in model.phases:
        for name, mode in phase.structure.events if isinstance(phase.structure, Formula) else ():
            if mode is not None:
                raise ModelError(
                    f'phase "{phase.name}" names the failure mode {name}[{mode}], and {method} '
                    "knows only working and failed; use study to vary the modes' laws"
                )
    if not any(kind.modes for kind in model.types):
        return model
    dropped: dict[str, Any] = {"modes": None}
    types = [ComponentType(kind.name, **kind.given() | dropped) for kind in model.types]
    return replace(model, types=tuple(types))


def type_table(model: Model, built: SignatureTable | None = None) -> TypeTable:
    """For a model of one phase. A table that is `built` serves if it counts the same groups."""
    require(model, "predict")
    model = _independent(model, "a prediction from failure times")
    groups = [Group(m.type.name, dict.fromkeys(m.components, m)) for m in model.meta_types]
    counted = [(set(group.members), group.modes) for group in groups]
    if built is None or counted != [(set(group.members), group.modes) for group in built.groups]:
        built = SignatureTable(model, Compiled(model), groups, 0)
    shape = [len(group.members) + 1 for group in groups]
    return TypeTable(tuple(group.name for group in groups), built.shares.reshape(2, *shape))


def system_signature(model: Model) -> ObjectArray:
    """Samaniego's, as Fractions: the chance that the i-th failure ends a system of one phase."""
    model = _independent(model, "the system signature")
    names = model.phases[0].components
    model = Model((ComponentType("all", names),) if names else (), model.phases)
    groups = [Group("all", dict.fromkeys(names, meta)) for meta in model.meta_types]
    works = (
        SignatureTable(model, Compiled(model), groups, 0)
        .to_frame(True, True)
        .iloc[:, -1]
        .to_numpy()
    )
    if works[0] == works[-1]:
        raise ModelError(
            f'phase "{model.phases[0].name}" {"never" if works[0] else "always"} fails, whatever '
            "its components do, so it has no system signature; check its structure"
        )
    return np.array(np.diff(works)[::-1])


def _independent(model: Model, method: str) -> Model:
    for cause in (meta for meta in model.meta_types if meta.strikes):
        raise ModelError(
            f'{method} needs components that fail independently, and "{cause.type.name}" is a '
            "common cause; remove it, or make it a component of its own type"
        )
    return without_modes(model, method)
