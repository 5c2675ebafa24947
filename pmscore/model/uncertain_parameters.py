"""Where a mission's uncertain parameters are, and which of them share a draw."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pmscore.model.components import UNCERTAIN_KEYS, CommonCause, ComponentType
from pmscore.model.laws import Law
from pmscore.model.model import Model
from pmscore.model.uncertain import Uncertain
from pmscore.model.variants import Setting


class Variable(NamedTuple):
    """One draw, and every parameter that takes it."""

    name: str
    places: dict[Setting, Uncertain]


def uncertain_in(part: ComponentType | CommonCause) -> Iterator[tuple[Setting, Uncertain]]:
    laws = {Setting(part.name, "lifetime"): part.lifetime}
    if isinstance(part, ComponentType):
        for key in ("per_phase", "modes"):
            laws |= {Setting(part.name, key, k): law for k, law in getattr(part, key).items()}
        laws[Setting(part.name, "repair")] = part.repair
    for place, law in laws.items():
        for name, value in law.parameters.items() if isinstance(law, Law) else ():
            if isinstance(value, Uncertain):
                yield place._replace(parameter=name), value
    for key in UNCERTAIN_KEYS:
        if isinstance(value := getattr(part, key, None), Uncertain):
            yield Setting(part.name, key), value


def name_of(setting: Setting) -> str:
    """As the column of a study would name it, such as "pump.rate" or "pump.repair.mean"."""
    key = None if setting.key in ("lifetime", "per_phase", "modes") else setting.key
    return ".".join(filter(None, (setting.owner, key, setting.entry, setting.parameter)))


def variables_of(model: Model) -> list[Variable]:
    """In the order of their names, so that the order of a file's rows changes no draw."""
    found: dict[object, Variable] = {}
    for parts in (model.types, model.common_causes):
        for setting, value in (pair for part in parts for pair in uncertain_in(part)):
            fresh = Variable(value.shared or name_of(setting), {})
            found.setdefault(value.shared or setting, fresh).places[setting] = value
    return sorted(found.values(), key=lambda variable: variable.name)
