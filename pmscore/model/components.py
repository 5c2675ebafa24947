"""Component types and common causes: who fails, and by what law."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.model.laws import AnyLaw, Law, as_law, is_fixed, is_shifted, is_uncertain, law_in_unit
from pmscore.model.trade import is_one_law
from pmscore.model.uncertain import Uncertain
from pmscore.model.uncertain_tables import Parameter, as_share
from pmscore.model.units import Measured, as_given, as_measure, converted, measured
from pmscore.model.values import (
    as_components,
    as_keyword,
    as_name,
    as_names,
    as_number,
    as_table,
    as_whole,
    folded,
    plain,
)

MAX_COUNT = 100_000
MAX_COUNTED = 1_000_000  # components in all, where types have counts
IDLE = ("paused", "running", "shielded")
REDUNDANCY = ("active", "standby")
_FORMAT_1_KEYS = (
    *("components", "lifetime", "stress", "per_phase"),
    *("clock", "idle", "modes", "beta_factor"),
)
_FORMAT_2_KEYS = (
    *("needed", "redundancy", "initial_age", "dormant", "start_failure"),
    *("repair", "repair_in", "mass", "cost"),
)
TYPE_KEYS = (*_FORMAT_1_KEYS, "count", *_FORMAT_2_KEYS)
UNCERTAIN_KEYS = ("beta_factor", "dormant", "start_failure")  # beside those of distributions
_DEFAULTS: Mapping[str, object] = {
    "clock": "phase",
    "idle": "paused",
    "redundancy": "active",
    "initial_age": 0,
    "start_failure": 0,
    "repair_in": (),
}


class _Counted(tuple[str, ...]):
    """Names that came from a count. A copy of the type that keeps them is saved as that count."""

    __slots__ = ()


@dataclass(frozen=True, init=False, repr=False)
class ComponentType:
    """Components of one make. They need no lifetime until a probability is asked for.

    A time or a rate is a number in the mission's unit, or text with a unit, such as "2 years".
    A distribution's parameters, `beta_factor`, `dormant` and `start_failure` may be uncertain, as
    in {"median": 0.01, "error_factor": 3}.

    Args:
        name: The type's name. As an argument in a formula, it stands for all its components.
        components: Their names.
        lifetime: Their lifetime distribution: `weibull(2, 500)` or the like, a table as in a
            mission file, or a SciPy distribution.
        count: In place of `components`: 4 of "RW" are RW1 to RW4, and 1 has the type's name.
        needed: How many must work where a formula has the type's bare name.
        redundancy: Whether the others are "active" then, or wait on "standby".
        stress: By phase or cycle, how many times as fast they age there.
        per_phase: In place of `lifetime`, a distribution for each phase or cycle.
        clock: Whether `per_phase` counts time from the start of the "phase", or by "age".
        idle: What they do in a phase that does not name them: "paused", "running", "shielded"
            (they age but cannot fail), or a share of their speed, such as 0.1.
        modes: In place of `lifetime`, a distribution for each competing failure mode.
        beta_factor: The share of the hazard that strikes them all at once.
        initial_age: Their age as the mission starts, when they all work.
        dormant: The share of their speed at which they age while they wait in a standby: 0 is
            cold, and 1 is hot. By default it is what `idle` says.
        start_failure: The probability that one fails as it starts to run as a spare.
        repair: The distribution of the time to repair one, after which it is new.
        repair_in: The only phases or cycles in which repair goes on. By default, all.
        mass: Of one component, in any unit.
        cost: Of one component, in any currency.

    >>> ComponentType("engine", ["e1", "e2"], {"dist": "exponential", "rate": 0.001})
    ComponentType('engine', components=('e1', 'e2'), lifetime=exponential(rate=0.001))
    >>> ComponentType("RW", count=4, lifetime={"FIT": 600}, needed=3).components
    ('RW1', 'RW2', 'RW3', 'RW4')
    """

    name: str
    components: tuple[str, ...]
    lifetime: AnyLaw | None
    stress: Mapping[str, float]
    per_phase: Mapping[str, AnyLaw]
    clock: str
    idle: str | float
    modes: Mapping[str, AnyLaw]
    beta_factor: float | None
    needed: int | None
    redundancy: str
    initial_age: float
    dormant: float | None
    start_failure: float
    repair: AnyLaw | None
    repair_in: tuple[str, ...]
    mass: float | None
    cost: float | None

    def __init__(
        self,
        name: str | int,
        components: Iterable[str | int] | None = None,
        lifetime: object = None,
        *,
        count: int | None = None,
        needed: int | None = None,
        redundancy: str = "active",
        stress: Mapping[str, float] | None = None,
        per_phase: Mapping[str, object] | None = None,
        clock: str = "phase",
        idle: str | float = "paused",
        modes: Mapping[str, object] | None = None,
        beta_factor: Parameter | None = None,
        initial_age: float | str = 0.0,
        dormant: Parameter | None = None,
        start_failure: Parameter = 0.0,
        repair: object = None,
        repair_in: Iterable[str | int] | None = None,
        mass: float | None = None,
        cost: float | None = None,
    ) -> None:
        name = as_name(name, "type name")
        with located(f'type "{name}"'):
            factors = {} if stress is None else as_table(stress, "stress", "{ launch = 5 }")
            vars(self).update(
                name=name,
                components=_members(name, components, count),
                lifetime=None if lifetime is None else as_law(lifetime),
                stress={key: as_number(value, f"stress.{key}") for key, value in factors.items()},
                per_phase=_laws(per_phase, "per_phase"),
                clock=as_keyword(clock, "clock", ("phase", "age")),
                idle=(
                    as_keyword(idle, "idle", IDLE)
                    if isinstance(idle, str)
                    else as_number(idle, "idle", most=1)
                ),
                modes=_laws(modes, "modes"),
                beta_factor=None if beta_factor is None else as_share(beta_factor, "beta_factor"),
                needed=None if needed is None else as_whole(needed, "needed", 2**31),
                redundancy=as_keyword(redundancy, "redundancy", REDUNDANCY),
                initial_age=as_measure(measured(initial_age, "initial_age", None), "initial_age"),
                dormant=None if dormant is None else as_share(dormant, "dormant"),
                start_failure=as_share(start_failure, "start_failure"),
                repair=None if repair is None else _repair(repair),
                repair_in=as_names(repair_in, "repair_in"),
                mass=None if mass is None else as_number(mass, "mass"),
                cost=None if cost is None else as_number(cost, "cost"),
            )
            if repair_in is not None and repair is not None and not self.repair_in:
                raise ModelError("repair_in is empty; list its phases, or remove it and repair")
            self._check()

    def _check(self) -> None:
        if self.needed and self.needed > self.count:
            raise ModelError(f"needed is {self.needed:,}, and it has only {self.count:,}")
        if self.redundancy == "standby" and self.needed is None:
            raise ModelError('redundancy = "standby" goes with needed, the number on line; add it')
        if self.repair_in and self.repair is None:
            raise ModelError("repair_in goes with repair, the time that a repair takes; add it")
        if not self.per_phase and not self.modes and self.clock == "phase":
            return
        sources = [key for key in ("lifetime", "per_phase", "modes") if getattr(self, key)]
        if len(sources) > 1:
            raise ModelError(f"it has both {' and '.join(sources)}; keep one")
        if self.per_phase and self.stress:
            raise ModelError(
                "stress goes with lifetime; put it into the per_phase distributions instead"
            )
        if self.per_phase and self.idle not in ("paused", "running"):
            raise ModelError(
                f'idle = {self.idle!r} needs a lifetime; with per_phase, use "paused" or "running"'
            )
        if self.clock == "age" and sources and not self.per_phase:
            raise ModelError("clock goes with per_phase; remove it")
        if self.modes and self.beta_factor:
            raise ModelError(
                "beta_factor is ambiguous with modes, as it does not say which mode strikes; "
                "write the cause out under [[common_causes]]"
            )
        demands = [law for law in self.modes.values() if isinstance(law, Law) and is_fixed(law)]
        if sum(law.on_demand()[0] for law in demands) > 1 + 1e-15:
            raise ModelError("its fixed modes exclude each other, so they must add up to 1 or less")

    @property
    def has_law(self) -> bool:
        return bool(self.lifetime or self.per_phase or self.modes)

    @property
    def count(self) -> int:
        return len(self.components)

    @property
    def idle_speed(self) -> float:
        """The share of its speed at which it ages in a phase that does not name it."""
        return float(self.idle != "paused") if isinstance(self.idle, str) else self.idle

    @property
    def dormant_speed(self) -> float:
        """The share of its speed at which it ages while it waits in a standby."""
        return self.idle_speed if self.dormant is None else self.dormant

    @property
    def lifetimes(self) -> list[AnyLaw]:
        """Its one lifetime distribution, or those by phase or by mode."""
        own = [] if self.lifetime is None else [self.lifetime]
        return [*own, *self.per_phase.values(), *self.modes.values()]

    @property
    def is_counted(self) -> bool:
        """Whether it was given a count, and not a list of components."""
        own = self.components
        return isinstance(own, _Counted) and own == _numbered(self.name, len(own))

    @property
    def needs_format_2(self) -> bool:
        later_keys = self.given().keys() & _FORMAT_2_KEYS
        later_keys |= {"beta_factor"} if isinstance(self.beta_factor, Uncertain) else set()
        return bool(self.is_counted or later_keys or any(map(_is_later, self.lifetimes)))

    def given(self) -> dict[str, Any]:
        """The arguments that differ from their defaults. A count is given as its components."""
        values = {key: getattr(self, key) for key in (*_FORMAT_1_KEYS, *_FORMAT_2_KEYS)}
        return {
            k: value for k, value in values.items() if value not in (None, {}, _DEFAULTS.get(k))
        }

    def _short(self) -> dict[str, Any]:
        given = self.given()
        if self.is_counted:
            return {"count": len(given.pop("components")), **given}
        return given

    def __repr__(self) -> str:
        shown = {k: as_given(v) if isinstance(v, Measured) else v for k, v in self._short().items()}
        keys = "".join(f", {key}={value!r}" for key, value in shown.items())
        return f"ComponentType({self.name!r}{keys})"

    def to_dict(self, units: bool = False) -> dict[str, Any]:
        """Its table in a mission file: in the mission's unit, or with `units` as it was given."""
        with located(f'type "{self.name}"'):
            return {key: _written(value, units) for key, value in self._short().items()}

    def in_unit(self, time_unit: str | None) -> ComponentType:
        """This type with its times and rates converted to the mission's unit."""
        laws = [*self.lifetimes, self.repair]
        if not any(isinstance(law, Law) and law.has_units for law in laws) and not self.initial_age:
            return self
        own = copy.copy(self)
        with located(f'type "{self.name}"'):
            for key in ("lifetime", "per_phase", "modes", "repair"):
                vars(own)[key] = _in_unit(getattr(self, key), key, time_unit)
            vars(own)["initial_age"] = converted(self.initial_age, "initial_age", time_unit)
        return own

    def _has_entries(self, table: Mapping[Any, Any]) -> bool:
        """Whether it holds tables for its own modes or phases, which may be named "failure"."""
        own = {*self.modes, *self.per_phase}
        return any(key in own and isinstance(value, Mapping) for key, value in table.items())

    def with_lifetime(self, law: object) -> ComponentType:
        """This type with another law, or with a table of laws by mode or by phase."""
        given = self.given()
        table = isinstance(law, Mapping) and (self._has_entries(law) or not is_one_law(law))
        if table and isinstance(law, Mapping) and self.modes:
            laws = as_table(law, "modes", "{ open = ... }")
            given["modes"] = {**self.modes, **laws}
            if len(given["modes"]) == len(self.modes):
                return ComponentType(self.name, **given)
        if self.modes:
            modes = ", ".join(self.modes)
            raise ModelError(f'type "{self.name}": give a distribution by mode, for {modes}')
        if table and isinstance(law, Mapping):
            given |= {"lifetime": None, "per_phase": {**self.per_phase, **law}}
        else:
            given |= {"lifetime": law, "per_phase": None, "clock": "phase"}
        return ComponentType(self.name, **given)


@dataclass(frozen=True, init=False)
class CommonCause:
    """An event on the mission's clock that fails several components at once.

    Args:
        name: Its name, which no component or type may have.
        components: The components that it fails. A type's name stands for all of its own.
        lifetime: The distribution of the time at which it strikes.

    >>> CommonCause("fire", ["a", "b"], {"rate": 1e-6})
    CommonCause(name='fire', components=('a', 'b'), lifetime=exponential(rate=1e-06))
    """

    name: str
    components: tuple[str, ...]
    lifetime: AnyLaw | None
    _short: tuple[str, ...] | None = field(compare=False, repr=False)  # where that names types

    def __init__(
        self, name: str | int, components: Iterable[str | int], lifetime: object = None
    ) -> None:
        name = as_name(name, "common cause's name")
        with located(f'common cause "{name}"'):
            law = None if lifetime is None else as_law(lifetime)
            components = as_components(components)
            vars(self).update(name=name, components=components, lifetime=law, _short=None)

    @property
    def named(self) -> tuple[str, ...]:
        """Its components and types, as written."""
        return self._short or self.components

    @property
    def needs_format_2(self) -> bool:
        return self.named != self.components or _is_later(self.lifetime)

    def to_dict(self, units: bool = False) -> dict[str, Any]:
        """Its table in a mission file: in the mission's unit, or with `units` as it was given."""
        with located(f'common cause "{self.name}"'):
            given = {"name": self.name, "components": self.named, "lifetime": self.lifetime}
            return {key: _written(v, units) for key, v in given.items() if v is not None}

    def resolved(
        self, members: Callable[[str], Iterable[str]], time_unit: str | None
    ) -> CommonCause:
        """The cause in a mission: in its unit, with the `members` of each name written out."""
        own = copy.copy(self)
        with located(f'common cause "{self.name}"'):
            components = tuple(dict.fromkeys(c for name in self.named for c in members(name)))
            law = _in_unit(self.lifetime, "lifetime", time_unit)
        short = None if components == self.named else self.named
        vars(own).update(components=components, lifetime=law, _short=short)
        return own


def _is_later(law: AnyLaw | None) -> bool:
    """Whether format 1 cannot state it."""
    return is_shifted(law) or is_uncertain(law)


def _numbered(name: str, count: int) -> _Counted:
    return _Counted([name] if count == 1 else (f"{name}{n}" for n in range(1, count + 1)))


def _members(name: str, components: object, count: object) -> tuple[str, ...]:
    number = None if count is None else as_whole(count, "count", MAX_COUNT)
    if components is None:
        if number is None:
            raise ModelError('the key "components" is missing; add it, or a count')
        return _numbered(name, number)
    names = components if isinstance(components, _Counted) else as_components(components)
    if number not in (None, len(names)):
        raise ModelError(f"count is {number:,}, but components lists {len(names):,}; keep one")
    return names


def _repair(value: object) -> AnyLaw:
    if isinstance(value, Mapping) and not any(folded(str(key)) == "mean" for key in value):
        value = {"mean" if folded(str(key)) == "mttr" else key: v for key, v in value.items()}
    if is_fixed(law := as_law(value, "repair")):
        raise ModelError(
            'repair is the time that a repair takes, and "fixed" is a probability of failure on '
            'demand; write { mean = "8 h" } or the like'
        )
    return law


def _in_unit(value: Any, what: str, time_unit: str | None) -> Any:
    if isinstance(value, Mapping):
        return {key: _in_unit(law, f"{what}.{key}", time_unit) for key, law in value.items()}
    with located(what):
        return None if value is None else law_in_unit(value, time_unit)


def _laws(table: object, key: str) -> dict[str, AnyLaw]:
    if table is None:
        return {}
    laws = as_table(table, key, '{ NAME = { dist = "exponential", rate = 0.001 } }')
    return {name: as_law(law, f"{key}.{name}") for name, law in laws.items()}


def _written(value: Any, units: bool) -> Any:
    if isinstance(value, Mapping):
        return {key: _written(item, units) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, Law | Uncertain):
        return value.to_dict(units)
    if isinstance(value, float):
        return as_given(value) if units else plain(value)
    return value if isinstance(value, str | int) else value.to_dict()


def beta_cause(kind: ComponentType) -> str:
    """The name of the common cause that a type's beta factor stands for."""
    return f"{kind.name}_ccf"
