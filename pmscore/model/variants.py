"""What a study can vary in a mission, and the name of the column that varies it."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from pmscore.errors import LimitError, ModelError, listed, located, unknown
from pmscore.model.components import MAX_COUNT, CommonCause, ComponentType
from pmscore.model.laws import FAMILIES, Law, as_parameter, is_fixed, is_shifted
from pmscore.model.model import Model
from pmscore.model.phase import MAX_PHASES
from pmscore.model.schedule import steps_in, with_repeats
from pmscore.model.trade import PARAMETERS, RATE_UNITS
from pmscore.model.units import Quantity, as_rate, as_ratio, as_time
from pmscore.model.values import as_number, as_whole

_COUNTS = {"count": MAX_COUNT, "needed": MAX_COUNT, "repeat": MAX_PHASES}
_SHARES = ("idle", "beta_factor", "dormant", "start_failure")
_TIMES = ("duration", "initial_age", "mean", "scale", "shift")
_LAW_KEYS = ("lifetime", "per_phase", "modes")
_HINTS = {
    "count": "give the type a count in place of its list of components",
    "needed": "give the type needed, and write its bare name in the formulas",
    "dormant": "none of the type's components waits in a standby",
    "start_failure": "none of the type's components waits in a standby",
}

Part = TypeVar("Part", ComponentType, CommonCause)


class Setting(NamedTuple):
    """A number in a mission, by the keys that lead to it in the mission file."""

    owner: str  # a type, a common cause, a phase or a cycle
    key: str
    entry: str | None = None  # the phase or the mode, where the key holds a table
    parameter: str | None = None  # where that leads to a law

    @property
    def takes_arrays(self) -> bool:
        return self.parameter is not None or self.key == "duration"

    @property
    def restructures(self) -> bool:
        """Whether it changes the components or the phases, and so goes to `restructured`."""
        return self.key in _COUNTS

    def check(self, value: object) -> float:
        if self.parameter in RATE_UNITS:
            return as_number(value, RATE_UNITS[self.parameter])
        if self.parameter is not None:
            return as_parameter(self.parameter, value)
        if self.restructures:
            return as_whole(value, self.key, _COUNTS[self.key])
        if self.key in _SHARES:
            return as_number(value, self.key, most=1)
        return as_number(value, self.key)

    def read(self, given: Quantity, time_unit: str | None) -> float:
        """A cell's value in the column's own unit: the mission's, or FIT for a column of FIT."""
        what = self.parameter or self.key
        if what in RATE_UNITS and given.unit:
            rate, one = (as_rate(value, what, "h", what) for value in (given, 1))
            assert isinstance(rate, float) and isinstance(one, float)
            return self.check(given.number if given.unit.lower() == what else rate / one)
        if what == "rate":
            return self.check(as_rate(given, what, time_unit))
        if what in _TIMES:
            return self.check(as_time(given, what, time_unit))
        return self.check(as_ratio(given, what))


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
    """The model with other values, where a law's may be arrays. Durations are left alone.

    A setting that `restructures` must have its value in the model already.
    """
    types, changes = {kind.name: kind for kind in model.types}, {}
    for setting, value in values.items():
        owner, key, _, parameter = setting
        if key in _COUNTS:
            if getattr(model.steps[owner] if key == "repeat" else types[owner], key) != value:
                raise LimitError(f'this analysis cannot vary "{owner}.{key}"; edit the mission')
        elif parameter in RATE_UNITS:
            one = as_rate(1, f"{owner}.{RATE_UNITS[parameter]}", model.time_unit, parameter)
            changes[setting._replace(parameter="rate")] = value * one
        elif key != "duration":
            changes[setting] = value
    return model.with_parts(
        with_settings(model.types, changes), with_settings(model.common_causes, changes)
    )


def with_settings(given: Iterable[Part], values: Mapping[Setting, Any]) -> list[Part]:
    """Types or causes with those of the values that are theirs."""
    parts = {part.name: part for part in given}
    for (owner, key, entry, parameter), value in values.items():
        if owner not in parts:
            continue
        old = getattr(parts[owner], key)
        if parameter is not None:
            law = old if entry is None else old[entry]
            kept = {k: v for k, v in law.parameters.items() if k not in _choice(parameter)}
            value = Law(law.dist, kept | {parameter: value})
        # The constructor's checks are for numbers, and each value has been through its own.
        parts[owner] = copy.copy(parts[owner])
        vars(parts[owner])[key] = value if entry is None else {**old, entry: value}
    return list(parts.values())


def restructured(model: Model, values: Mapping[Setting, float]) -> Model:
    """The model with other counts, numbers needed and repeats. Other settings are left alone."""
    wanted: dict[str, dict[str, int]] = {key: {} for key in _COUNTS}
    for setting, value in values.items():
        if setting.restructures:
            wanted[setting.key][setting.owner] = int(setting.check(value))
    if not any(wanted.values()):
        return model
    types = []
    for kind in model.types:
        given = kind.given()
        given["needed"] = wanted["needed"].get(kind.name, kind.needed)
        if kind.name in wanted["count"]:
            given |= {"components": None, "count": wanted["count"][kind.name]}
        types.append(ComponentType(kind.name, **given))
    schedule = with_repeats(model.schedule, wanted["repeat"])
    other = replace(model, types=tuple(types), schedule=schedule)
    for name in wanted["count"]:
        with located(f"{name}.count"):
            _check_joined(model, other, name)
    return other


def _check_joined(model: Model, other: Model, name: str) -> None:
    """Refuse a count whose added components are left out where all the others are named."""
    before, after = (set(own.scope.types[name].components) for own in (model, other))
    own_gates = {gate for phase in model.written for gate in phase.gate_names}
    if hidden := (after - before) & {*model.scope.types, *own_gates} - {name}:
        raise ModelError(f'it would make a component "{min(hidden)}", a name that is taken')
    for (place, old), (_, new) in zip(_lists(model), _lists(other), strict=True):
        if before <= old and (missing := after - new):
            raise ModelError(
                f"{place} names the type's components one by one, and so would leave out "
                f'{listed(sorted(missing))}; write "{name}" there in their place'
            )


def _lists(model: Model) -> Iterator[tuple[str, frozenset[str]]]:
    for phase in model.written:
        yield f'phase "{phase.name}"', frozenset(phase.components)
    for step in model.steps.values():
        for key in ("replace", "replace_failed"):
            yield f'{key} of "{step.name}"', model.components_in(getattr(step, key))
    for cause in model.common_causes:
        yield f'common cause "{cause.name}"', frozenset(cause.components)


def _choice(parameter: str | None) -> tuple[str | None, ...]:
    """The parameters that say the same thing as this one, in any family."""
    for choice in (("rate", "mean", "scale", *RATE_UNITS), ("reliability", "failure")):
        if parameter in choice:
            return choice
    return (parameter,)


def _offered(model: Model) -> Iterator[tuple[str, Setting]]:
    checks = {phase.name for phase in model.stated if phase.is_check}
    steps = [step.name for step in steps_in(model.schedule) if step.name not in checks]
    for phase in model.stated:
        if not phase.is_check:
            yield f"{phase.name}.duration", Setting(phase.name, "duration")
    for name in steps:
        yield f"{name}.repeat", Setting(name, "repeat")
    for cause in model.common_causes:
        yield from _of_law(cause.lifetime, Setting(cause.name, "lifetime"))
    for kind in model.types:
        yield from _of_law(kind.lifetime, Setting(kind.name, "lifetime"))
        for key in ("per_phase", "modes"):
            for entry, law in getattr(kind, key).items():
                yield from _of_law(law, Setting(kind.name, key, entry))
        yield from _of_law(kind.repair, Setting(kind.name, "repair"))
        timed = not kind.per_phase and not is_fixed(kind.lifetime)
        waits = not model.waiting.isdisjoint(kind.components)
        offered = {
            "beta_factor": not kind.modes,
            "idle": timed,
            "initial_age": timed or kind.clock == "age",
            "dormant": waits,
            "start_failure": waits,
            "count": kind.is_counted,
            "needed": kind.needed,
        }
        yield from ((f"{kind.name}.{k}", Setting(kind.name, k)) for k in offered if offered[k])
        for name in steps if timed else ():
            yield f"{kind.name}.stress.{name}", Setting(kind.name, "stress", name)


def _of_law(law: object, place: Setting) -> Iterator[tuple[str, Setting]]:
    if not isinstance(law, Law):
        return
    names = {parameter: parameter for choice in FAMILIES[law.dist] for parameter in choice}
    if is_shifted(law):
        names["shift"] = "shift"
    if place.key != "repair":
        trade = PARAMETERS[law.dist].items()
        names |= {name: name if name in RATE_UNITS else own for name, own in trade}
    elif "mean" in names:
        yield f"{place.owner}.mttr", place._replace(parameter="mean")
    for name, parameter in names.items():
        setting = place._replace(parameter=parameter)
        if place.key != "repair":
            yield ".".join(filter(None, (place.owner, place.entry, name))), setting
        yield ".".join(filter(None, (*place[:3], name))), setting


def _unknown(column: str, known: list[str]) -> str:
    owner, _, last = column.rpartition(".")
    own = [name for name in known if name.startswith(f"{owner}.")]
    short = [n for n in own if not any(f".{k}." in n for k in _LAW_KEYS)]
    if narrower := [name for name in short if name.endswith(f".{last}")]:
        return f'column "{column}" must say which distribution it means, as in {listed(narrower)}'
    if own and last.lower() in _HINTS:
        return f'column "{column}" does not apply: {_HINTS[last.lower()]}'
    if own:
        trade = {name for names in PARAMETERS.values() for name in names}
        short = [name for name in short if name.rpartition(".")[2] not in trade]
        return f'unknown column "{column}" (expected one of {listed(short or own)})'
    return (
        f"{unknown('column', column, known)}; write TYPE.PARAMETER, TYPE.PHASE.PARAMETER or "
        'PHASE.duration, or "variant" for labels'
    )
