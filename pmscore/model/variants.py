"""What a study can vary in a mission, and the name of the column that varies it."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pmscore.errors import ModelError, listed, unknown
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.laws import FAMILIES, Law, as_parameter
from pmscore.model.model import Model
from pmscore.model.values import as_number


class Setting(NamedTuple):
    """A number in a mission, by the keys that lead to it in the mission file."""

    owner: str  # a type, a common cause or a phase
    key: str
    entry: str | None = None  # the phase or the mode, where the key holds a table
    parameter: str | None = None  # where that leads to a law

    @property
    def takes_arrays(self) -> bool:
        return self.parameter is not None or self.key == "duration"

    def check(self, value: object) -> float:
        if self.parameter is not None:
            return as_parameter(self.parameter, value)
        if self.key in ("idle", "beta_factor"):
            return as_number(value, self.key, most=1)
        return as_number(value, self.key)


def settings_for(model: Model, columns: list[str]) -> list[Setting]:
    """The setting that each column names."""
    known: dict[str, set[Setting]] = {}
    for name, setting in _offered(model):
        known.setdefault(name, set()).add(setting)
    settings: list[Setting] = []
    taken: dict[tuple[object, ...], str] = {}
    for column in columns:
        alike = [column] if column in known else [n for n in known if n.lower() == column.lower()]
        found = set().union(*(known[name] for name in alike))
        if not found:
            raise ModelError(_unknown(column, list(known)))
        if len(found) > 1:
            raise ModelError(
                f'column "{column}" could mean more than one thing; check its letter case, or '
                "rename the type, phase or mode that makes it so"
            )
        settings += found
        slot = (*settings[-1][:3], _choice(settings[-1].parameter))
        if slot in taken:
            raise ModelError(f'columns "{taken[slot]}" and "{column}" set one value; remove one')
        taken[slot] = column
    return settings


def varied(model: Model, values: Mapping[Setting, Any]) -> Model:
    """The model with other values, where a law's may be arrays. Durations are left alone."""
    parts: dict[str, ComponentType | CommonCause] = {kind.name: kind for kind in model.types}
    parts |= {cause.name: cause for cause in model.common_causes}
    for (owner, key, entry, parameter), value in values.items():
        if key == "duration":
            continue
        old = getattr(parts[owner], key)
        if parameter is not None:
            law = old if entry is None else old[entry]
            kept = {k: v for k, v in law.parameters.items() if k not in _choice(parameter)}
            value = Law(law.dist, kept | {parameter: value})
        # The constructor's checks are for numbers, and each value has been through its own.
        parts[owner] = copy.copy(parts[owner])
        vars(parts[owner])[key] = value if entry is None else {**old, entry: value}
    changed: list[Any] = [
        [parts[part.name] for part in own] for own in (model.types, model.common_causes)
    ]
    return model.with_parts(*changed)


def _choice(parameter: str | None) -> tuple[str | None, ...]:
    """The parameters that say the same thing as this one, in any family."""
    for choice in (("rate", "mean", "scale"), ("reliability", "failure")):
        if parameter in choice:
            return choice
    return (parameter,)


def _offered(model: Model) -> Iterator[tuple[str, Setting]]:
    for phase in model.stated:
        yield f"{phase.name}.duration", Setting(phase.name, "duration")
    for cause in model.common_causes:
        yield from _of_law(cause.lifetime, Setting(cause.name, "lifetime"))
    for kind in model.types:
        yield from _of_law(kind.lifetime, Setting(kind.name, "lifetime"))
        for key in ("per_phase", "modes"):
            for entry, law in getattr(kind, key).items():
                yield from _of_law(law, Setting(kind.name, key, entry))
        if not kind.modes:
            yield f"{kind.name}.beta_factor", Setting(kind.name, "beta_factor")
        if not kind.per_phase and getattr(kind.lifetime, "dist", None) != "fixed":
            yield f"{kind.name}.idle", Setting(kind.name, "idle")
            for name in model.steps:
                yield f"{kind.name}.stress.{name}", Setting(kind.name, "stress", name)


def _of_law(law: object, place: Setting) -> Iterator[tuple[str, Setting]]:
    for choice in FAMILIES[law.dist] if isinstance(law, Law) else ():
        for parameter in choice:
            setting = place._replace(parameter=parameter)
            yield ".".join(filter(None, (place.owner, place.entry, parameter))), setting
            yield ".".join(filter(None, setting)), setting


def _unknown(column: str, known: list[str]) -> str:
    owner, _, last = column.rpartition(".")
    own = [name for name in known if name.startswith(f"{owner}.")]
    short = [n for n in own if not any(f".{k}." in n for k in ("lifetime", "per_phase", "modes"))]
    if narrower := [name for name in short if name.endswith(f".{last}")]:
        return f'column "{column}" must say which law it means, as in {listed(narrower)}'
    if own:
        return f'unknown column "{column}" (expected one of {listed(short or own)})'
    return (
        f"{unknown('column', column, known)}; write TYPE.PARAMETER, TYPE.PHASE.PARAMETER or "
        'PHASE.duration, or "variant" for labels'
    )
