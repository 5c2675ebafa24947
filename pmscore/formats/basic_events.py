"""A fault tree's basic events as types and causes. The tree knows one phase; a mission has many."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

from pmscore.errors import LimitError, ModelError, listed, warn
from pmscore.formats.event_chances import (
    Chance,
    Exponential,
    Glm,
    Shares,
    Weibull,
    changed,
    shared_out,
)
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.laws import AnyLaw, Law, as_law
from pmscore.model.phase import Phase
from pmscore.model.uncertain import Uncertain
from pmscore.model.units import hours_in

MAX_CAUSES = 4095  # of one group: every set of 12 members


@dataclass(frozen=True)
class BasicEvent:
    """Its times are in hours. A member of a common-cause `group` has the group's whole chance."""

    place: str = field(compare=False)
    chance: Chance | None = None
    defined: bool = True
    group: str | None = None
    shares: Shares = Shares(1, 1.0, ())  # noqa: RUF009 - it is a tuple
    deviates: tuple[Uncertain, ...] = field(default=(), compare=False)  # as its file states them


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
        for name, event in (pair for tree in _named_apart(trees) for pair in tree.items()):
            first = self._events.setdefault(name, event)
            if first.chance is None and event.defined:
                self._events[name] = event
            elif event.chance is not None and event != first and name not in own:
                raise ModelError(
                    f'{event.place}: "{name}" has another distribution at {first.place}; '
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
            key = (event.chance, event.group, event.shares, once and self._uses[name][0])
            alike.setdefault(name if event.chance is None else key, []).append(name)
            if event.group and event.shares.together:
                groups.setdefault(event.group, []).append(name)
        types, names = [], set(taken)
        for members in alike.values():
            event = self._events[members[0]]
            chance = event.chance
            if chance is not None:
                chance = shared_out(chance, [(event.shares.alone, 1)], end)
            name = event.group or (members[0] if len(members) == 1 else _label(chance, hours))
            while name in names:
                name += "_"
            names.add(name)
            keys = self._keys(chance, hours, members, conventions)
            types.append(ComponentType(name, members, **keys))
        causes = []
        for group, members in groups.items():
            causes += self._causes(group, members, end, hours, conventions, taken)
        return types, causes

    def _keys(
        self, chance: Chance | None, hours: float, members: list[str], given: Conventions
    ) -> dict[str, Any]:
        if isinstance(chance, Glm):
            again = [name for name in members if len(self._uses[name]) > 1]
            if given.constants == "once" and (again := [n for n in again if n not in self._own]):
                raise ModelError(
                    f'{self._events[again[0]].place}: "{again[0]}" fails on demand or in running, '
                    'and constants = "once" cannot hold for one of two modes; split it into two '
                    "events, or give it a distribution under [types]"
                )
            running = _law(Exponential(chance.rate), hours)
            laws = {"demand": _law(chance.demand, hours), "running": running}
            return {"modes": laws, "idle": given.idle or "paused"}
        law = None if chance is None else _law(chance, hours)
        if not isinstance(chance, float):
            return {"lifetime": law, "idle": given.idle or "paused"}
        if given.constants != "once":
            return {"lifetime": law}
        used = {phase for name in members for phase in self._uses[name]}
        first, *later = [phase.name for phase in self._phases if phase.name in used]
        spent = dict.fromkeys(later, _law(0.0, 1))
        return {"per_phase": {first: law, **spent}} if later else {"lifetime": law}

    def _causes(
        self,
        group: str,
        members: list[str],
        end: float,
        hours: float,
        conventions: Conventions,
        taken: Collection[str],
    ) -> list[CommonCause]:
        """One for each set of the members in use. Events that differ only in others are merged."""
        event = self._events[members[0]]
        assert event.chance is not None
        causes, timed = [], False
        for name, struck in self._struck_sets(group, members, taken).items():
            events = event.shares.striking(len(struck), len(members))
            for part, chance in _apart(name, shared_out(event.chance, events, end)).items():
                if name in taken or part in taken:  # the mission's own cause takes its place
                    causes += [CommonCause(part, struck)] if part in taken else []
                    continue
                if not isinstance(chance, float):
                    timed = True
                elif conventions.constants == "once":
                    self._check_struck_once(group, part, struck)
                causes.append(CommonCause(part, struck, _law(chance, hours)))
        hazard = event.chance.hazard(end) if timed and not isinstance(event.chance, float) else 0
        if hazard > 0.002:
            warn(
                f'{event.place}: group "{group}" splits a probability, and pmscore splits a '
                "hazard; they are matched at the mission's end, and earlier values can be low "
                f"by up to {1 + math.expm1(-hazard) / hazard:.1%}"
            )
        return causes

    def _struck_sets(
        self, group: str, members: list[str], taken: Collection[str]
    ) -> dict[str, tuple[str, ...]]:
        """By the name of the cause."""
        event, n, whole = self._events[members[0]], len(members), f"{group}_ccf"
        others = [other for name in members if (other := self._events[name]) != event]
        if whole in taken and (others or n > event.shares.size):
            return {whole: tuple(members)}
        if others or n > event.shares.size:
            raise ModelError(
                f'{self._events[members[-1]].place}: the files disagree on group "{group}"; '
                "define it alike in each, or rename one"
            )
        sizes = [k for k in range(1, n + 1) if event.shares.striking(k, n)]
        if sum(math.comb(n, k) for k in sizes) > MAX_CAUSES:
            raise LimitError(
                f'{event.place}: the {n} members of group "{group}" need over {MAX_CAUSES:,} '
                "common causes, which is the limit; drop its top levels, or use a beta factor"
            )
        return {
            whole if k == n else f"{whole}_{'+'.join(struck)}": struck
            for k in sizes
            for struck in combinations(members, k)
        }

    def _check_struck_once(self, group: str, cause: str, struck: Sequence[str]) -> None:
        if len({phase for member in struck for phase in self._uses[member]}) > 1:
            raise ModelError(
                f'{self._events[struck[0]].place}: group "{group}" has a constant probability, and '
                f'a common cause cannot strike just once; give "{cause}" a distribution under '
                "[[common_causes]]"
            )

    def _warn(self, time_unit: str | None, conventions: Conventions) -> None:
        chances = {n: e.chance for n, e in self._events.items() if e.chance and n not in self._own}
        timed = [name for name, chance in chances.items() if not isinstance(chance, float)]
        constant = [name for name, chance in chances.items() if isinstance(chance, float | Glm)]
        again = [name for name in constant if len(self._uses[name]) > 1]
        idle = [n for n in timed if len(self._uses[n]) < len(self._phases) and n not in self._told]
        if again and not conventions.constants:
            warn(
                f"the constant probability of {listed(again, 4)} is met again in each phase "
                'that uses it; under [fault_trees], set constants = "each" to confirm that, or '
                '"once"'
            )
        if idle and not conventions.idle:
            warn(
                f"{listed(idle, 4)} cannot fail while no tree uses it; under [fault_trees], set "
                'idle = "paused" to confirm that, or "running" for the whole mission time'
            )
        if timed and time_unit and not hours_in(time_unit):
            warn(f'a fault tree\'s times are in hours; each hour is taken as one "{time_unit}"')


def _named_apart(trees: Sequence[Mapping[str, BasicEvent]]) -> Iterator[Mapping[str, BasicEvent]]:
    """A parameter is one draw in all the files that define it alike, and only in those."""
    meanings: dict[str | None, list[Uncertain]] = {}
    names: dict[str | None, str] = {}

    def renamed(number: float) -> float:
        if isinstance(number, Uncertain) and number.shared in names:
            return number.sharing(names[number.shared])
        return number

    for tree in trees:
        names.clear()
        for deviate in {deviate for event in tree.values() for deviate in event.deviates}:
            if deviate not in (known := meanings.setdefault(deviate.shared, [])):
                known.append(deviate)
            if rank := known.index(deviate):
                names[deviate.shared] = f"{deviate.shared} ({rank + 1})"
        yield {
            name: replace(e, chance=changed(e.chance, renamed)) if names and e.chance else e
            for name, e in tree.items()
        }


def _apart(name: str, chance: Chance) -> dict[str, float | Exponential | Weibull]:
    """A common cause has no modes, so one that can also strike on demand is two."""
    if isinstance(chance, Glm):
        return {name: Exponential(chance.rate), f"{name}_demand": chance.demand}
    return {name: chance}


def _law(chance: float | Exponential | Weibull, hours: float) -> AnyLaw:
    if isinstance(chance, float):
        return Law("fixed", {"failure": chance})
    scaled = chance.faster(hours)
    if isinstance(scaled, Exponential):
        return as_law({"dist": "exponential", "rate": scaled.rate})
    shift = {"shift": scaled.shift} if scaled.shift else {}
    return as_law({"dist": "weibull", "shape": scaled.shape, "scale": scaled.scale} | shift)


def _label(chance: Chance | None, hours: float) -> str:
    if isinstance(chance, Glm):
        return f"{_label(chance.demand, hours)} {_label(Exponential(chance.rate), hours)}"
    if isinstance(chance, Weibull) and chance.shift:
        return "shifted Weibull"  # missions may name the type so
    law = None if chance is None else _law(chance, hours)
    parameters = law.parameters if isinstance(law, Law) else {}
    return " ".join(f"{key}={value:g}" for key, value in parameters.items())
