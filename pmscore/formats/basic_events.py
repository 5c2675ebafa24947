"""A fault tree's basic events as types and causes. The tree knows one phase; a mission has many."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from pmscore.errors import ModelError, listed, warn
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.laws import AnyLaw, Law, as_law
from pmscore.model.phase import Phase
from pmscore.model.units import hours_in


class Exponential(NamedTuple):
    rate: float

    def hazard(self, time: float) -> float:
        return self.rate * time

    def faster(self, speed: float) -> Exponential:
        return Exponential(self.rate * speed)

    def share(self, share: float) -> Exponential:
        return self.faster(share)


class Weibull(NamedTuple):
    scale: float
    shape: float
    shift: float

    def hazard(self, time: float) -> float:
        try:
            return math.pow(max(time - self.shift, 0) / self.scale, self.shape)
        except OverflowError:
            return math.inf

    def faster(self, speed: float) -> Weibull:
        return Weibull(self.scale / speed, self.shape, self.shift / speed)

    def share(self, share: float) -> Weibull:
        return self._replace(scale=self.scale * math.pow(share, -1 / self.shape))


Chance: TypeAlias = float | Exponential | Weibull


@dataclass(frozen=True)
class BasicEvent:
    """Its times are in hours. A member of a beta-factor `group` has the group's whole chance."""

    place: str = field(compare=False)
    chance: Chance | None = None
    defined: bool = True
    group: str | None = None
    beta: float = 0.0


@dataclass(frozen=True)
class Conventions:
    """What the mission says that its trees' events do across phases. None is not said."""

    idle: str | None = None
    constants: str | None = None


class Events:
    """The basic events of all of a mission's trees. Its own `types` may overrule them."""

    def __init__(
        self,
        trees: Sequence[Mapping[str, BasicEvent]],
        phases: Sequence[Phase],
        types: Sequence[ComponentType],
        own_idle: Collection[str],
    ) -> None:
        own = {name for kind in types if kind.has_law for name in kind.components}
        self._phases, self._own = phases, own
        told = [kind for kind in types if kind.idle != "paused" or kind.name in own_idle]
        self._told = {name for kind in told for name in kind.components}
        self._events: dict[str, BasicEvent] = {}
        for name, event in (pair for tree in trees for pair in tree.items()):
            first = self._events.setdefault(name, event)
            if first.chance is None and event.defined:
                self._events[name] = event
            elif event.chance is not None and event != first and name not in own:
                raise ModelError(
                    f'{event.place}: "{name}" has another law at {first.place}; '
                    "settle it under [types]"
                )
        self._uses: dict[str, list[str]] = {name: [] for name in self._events}
        for phase in phases:
            for name in self._uses.keys() & phase.components:
                self._uses[name].append(phase.name)

    def as_types(
        self, time_unit: str | None, conventions: Conventions, taken: Collection[str]
    ) -> tuple[list[ComponentType], list[CommonCause]]:
        """Events with one law are one type, named for the law; any other is named for itself."""
        self._warn(time_unit, conventions)
        hours = float(hours_in(time_unit) or 1)
        end = hours * sum(phase.duration for phase in self._phases)
        alike: dict[object, list[str]] = {}
        groups: dict[str, list[str]] = {}
        for name, event in self._events.items():
            once = conventions.constants == "once" and isinstance(event.chance, float)
            key = (event.chance, event.group, event.beta, once and self._uses[name][0])
            alike.setdefault(name if event.chance is None else key, []).append(name)
            if event.group and event.beta:
                groups.setdefault(event.group, []).append(name)
        types, names = [], set(taken)
        for members in alike.values():
            event = self._events[members[0]]
            law = _law(_part(event.chance, 1 - event.beta, end), hours)
            name = event.group or (members[0] if len(members) == 1 else _label(law))
            while name in names:
                name += "_"
            names.add(name)
            types.append(ComponentType(name, members, **self._keys(law, members, conventions)))
        causes = [self._cause(*group, end, hours, conventions, taken) for group in groups.items()]
        return types, causes

    def _keys(self, law: AnyLaw | None, members: list[str], given: Conventions) -> dict[str, Any]:
        if not isinstance(self._events[members[0]].chance, float):
            return {"lifetime": law, "idle": given.idle or "paused"}
        if given.constants != "once":
            return {"lifetime": law}
        used = {phase for name in members for phase in self._uses[name]}
        first, *later = [phase.name for phase in self._phases if phase.name in used]
        spent = dict.fromkeys(later, _law(0.0, 1))
        return {"per_phase": {first: law, **spent}} if later else {"lifetime": law}

    def _cause(
        self,
        group: str,
        members: list[str],
        end: float,
        hours: float,
        conventions: Conventions,
        taken: Collection[str],
    ) -> CommonCause:
        event, name = self._events[members[0]], f"{group}_ccf"
        chance = None if name in taken else event.chance
        if isinstance(chance, float):
            phases = {phase for member in members for phase in self._uses[member]}
            if len(phases) > 1 and conventions.constants == "once":
                raise ModelError(
                    f'{event.place}: group "{group}" has a constant chance, and a common cause '
                    f'cannot strike just once; give "{name}" a law under [[common_causes]]'
                )
        elif chance is not None and chance.hazard(end) > 0.002:
            warn(
                f'{event.place}: group "{group}" splits a probability, and pmscore splits a '
                "hazard; they are matched at the mission's end, and earlier chances can be low "
                f"by up to {1 + math.expm1(-chance.hazard(end)) / chance.hazard(end):.1%}"
            )
        return CommonCause(name, members, _law(_part(event.chance, event.beta, end), hours))

    def _warn(self, time_unit: str | None, conventions: Conventions) -> None:
        chances = {n: e.chance for n, e in self._events.items() if e.chance and n not in self._own}
        timed = [name for name, chance in chances.items() if not isinstance(chance, float)]
        again = [n for n, c in chances.items() if isinstance(c, float) and len(self._uses[n]) > 1]
        idle = [n for n in timed if len(self._uses[n]) < len(self._phases) and n not in self._told]
        if again and not conventions.constants:
            warn(
                f"the constant chance of {listed(again, 4)} is met again in each phase that uses "
                'it; under [fault_trees], set constants = "each" to confirm that, or "once"'
            )
        if idle and not conventions.idle:
            warn(
                f"{listed(idle, 4)} cannot fail while no tree uses it; under [fault_trees], set "
                'idle = "paused" to confirm that, or "running" for the whole mission time'
            )
        if timed and time_unit and not hours_in(time_unit):
            warn(f'a fault tree\'s times are in hours; each hour is taken as one "{time_unit}"')


def _part(chance: Chance | None, share: float, end: float) -> Chance | None:
    """Open-PSA shares out a probability. A law's hazard is scaled to give that share at `end`."""
    if chance is None or share == 1:
        return chance
    if isinstance(chance, float):
        return chance * share
    if not share:
        return Exponential(0.0)
    hazard = min(chance.hazard(end), 1e300)
    return chance.share(-math.log1p(share * math.expm1(-hazard)) / hazard if hazard else share)


def _law(chance: Chance | None, hours: float) -> AnyLaw | None:
    if chance is None or isinstance(chance, float):
        return None if chance is None else Law("fixed", {"failure": chance})
    scaled = chance.faster(hours)
    if isinstance(scaled, Exponential):
        return as_law({"dist": "exponential", "rate": scaled.rate})
    if not scaled.shift:
        return as_law({"dist": "weibull", "shape": scaled.shape, "scale": scaled.scale})
    from scipy.stats import weibull_min

    return as_law(weibull_min(scaled.shape, loc=scaled.shift, scale=scaled.scale))


def _label(law: AnyLaw | None) -> str:
    parameters = law.parameters if isinstance(law, Law) else {}
    return " ".join(f"{key}={value:g}" for key, value in parameters.items()) or "shifted Weibull"
