"""Component types and common causes: who fails, and by what law."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pmscore.errors import ModelError, located
from pmscore.model.laws import AnyLaw, as_law, is_fixed
from pmscore.model.values import as_components, as_keyword, as_name, as_number, as_table, plain

IDLE = ("paused", "running", "shielded")
TYPE_KEYS = (
    "components",
    "lifetime",
    "stress",
    "per_phase",
    "clock",
    "idle",
    "modes",
    "beta_factor",
)
_DEFAULTS: Mapping[str, object] = {"clock": "phase", "idle": "paused"}


@dataclass(frozen=True, init=False, repr=False)
class ComponentType:
    """Components of one make. They need no law until a probability is asked for.

    >>> ComponentType("engine", ["e1", "e2"], {"dist": "exponential", "rate": 0.001})
    ComponentType('engine', components=('e1', 'e2'), lifetime=exponential(rate=0.001))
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

    def __init__(
        self,
        name: str | int,
        components: Iterable[str | int],
        lifetime: object = None,
        *,
        stress: Mapping[str, float] | None = None,
        per_phase: Mapping[str, object] | None = None,
        clock: str = "phase",
        idle: str | float = "paused",
        modes: Mapping[str, object] | None = None,
        beta_factor: float | None = None,
    ) -> None:
        name = as_name(name, "type name")
        with located(f'type "{name}"'):
            factors = {} if stress is None else as_table(stress, "stress", "{ launch = 5 }")
            if beta_factor is not None:
                beta_factor = as_number(beta_factor, "beta_factor", most=1)
            vars(self).update(
                name=name,
                components=as_components(components),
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
                beta_factor=beta_factor,
            )
            self._check()

    def _check(self) -> None:
        sources = [key for key in ("lifetime", "per_phase", "modes") if getattr(self, key)]
        if len(sources) > 1:
            raise ModelError(f"it has both {' and '.join(sources)}; keep one")
        if self.per_phase and self.stress:
            raise ModelError("stress goes with lifetime; put it into the per_phase laws instead")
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
        demands = [law.to_dict() for law in self.modes.values() if is_fixed(law)]
        if sum(law.get("failure", 1 - law.get("reliability", 1)) for law in demands) > 1 + 1e-15:
            raise ModelError("its fixed modes exclude each other, so they must add up to 1 or less")

    @property
    def has_law(self) -> bool:
        return bool(self.lifetime or self.per_phase or self.modes)

    def given(self) -> dict[str, Any]:
        """The arguments that differ from their defaults."""
        values = {key: getattr(self, key) for key in TYPE_KEYS}
        return {
            k: value for k, value in values.items() if value not in (None, {}, _DEFAULTS.get(k))
        }

    def __repr__(self) -> str:
        keys = "".join(f", {key}={value!r}" for key, value in self.given().items())
        return f"ComponentType({self.name!r}{keys})"

    def to_dict(self) -> dict[str, Any]:
        with located(f'type "{self.name}"'):
            return {key: _written(value) for key, value in self.given().items()}

    def with_lifetime(self, law: object) -> ComponentType:
        """This type with another law, or with a table of laws by mode or by phase."""
        given = self.given()
        table = isinstance(law, Mapping) and not any(str(key).lower() == "dist" for key in law)
        if table and isinstance(law, Mapping) and self.modes:
            laws = as_table(law, "modes", "{ open = ... }")
            given["modes"] = {**self.modes, **laws}
            if len(given["modes"]) == len(self.modes):
                return ComponentType(self.name, **given)
        if self.modes:
            raise ModelError(f'type "{self.name}": give laws by mode, for {", ".join(self.modes)}')
        if table and isinstance(law, Mapping):
            given |= {"lifetime": None, "per_phase": {**self.per_phase, **law}}
        else:
            given |= {"lifetime": law, "per_phase": None, "clock": "phase"}
        return ComponentType(self.name, **given)


@dataclass(frozen=True, init=False)
class CommonCause:
    """An event on the mission's clock that fails all these components at once."""

    name: str
    components: tuple[str, ...]
    lifetime: AnyLaw | None

    def __init__(
        self, name: str | int, components: Iterable[str | int], lifetime: object = None
    ) -> None:
        name = as_name(name, "common cause's name")
        with located(f'common cause "{name}"'):
            law = None if lifetime is None else as_law(lifetime)
            vars(self).update(name=name, components=as_components(components), lifetime=law)

    def to_dict(self) -> dict[str, Any]:
        with located(f'common cause "{self.name}"'):
            return {key: _written(value) for key, value in vars(self).items() if value is not None}


def _laws(table: object, key: str) -> dict[str, AnyLaw]:
    if table is None:
        return {}
    laws = as_table(table, key, '{ NAME = { dist = "exponential", rate = 0.001 } }')
    return {name: as_law(law, f"{key}.{name}") for name, law in laws.items()}


def _written(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, float):
        return plain(value)
    return value if isinstance(value, str) else value.to_dict()
