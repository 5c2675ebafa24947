"""One way through a mission that has branches, as a model that has none."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

from pmscore.model.model import Model
from pmscore.model.phase import Phase
from pmscore.model.schedule import Step, renewals, unrolled


class Leg(NamedTuple):
    """A pass, with the components that become new as it ends."""

    phase: Phase
    replaced: frozenset[str]
    replaced_if_failed: frozenset[str]


def legs_of(model: Model, steps: Sequence[Step]) -> list[Leg]:
    always = renewals(steps, lambda step: model.components_in(step.replace))
    if_failed = renewals(steps, lambda step: model.components_in(step.replace_failed))
    return list(map(Leg, unrolled(steps), always, if_failed))


def flying(model: Model, legs: Sequence[Leg]) -> Model:
    """The mission with these passes. It serves to be solved, not to be shown or saved."""
    course = copy.copy(model)
    kept = {*(field.name for field in fields(Model)), "type_of", "scope", "steps", "written"}
    for key in vars(model).keys() - kept:
        del vars(course)[key]
    phases, replaced, if_failed = zip(*legs, strict=True)
    flown = {phase.stated for phase in phases}
    vars(course).update(phases=phases, replaced=replaced, replaced_if_failed=if_failed)
    vars(course)["stated"] = tuple(phase for phase in model.written if phase.name in flown)
    return course
