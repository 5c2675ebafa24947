"""A whole mission, with the checks that need all its parts together."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pmscore.errors import ModelError, listed, located, unknown, warn
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.formula import Formula
from pmscore.model.laws import Law, is_fixed
from pmscore.model.network import ENDS
from pmscore.model.phase import Phase
from pmscore.model.timeline import Timeline
from pmscore.model.trade import in_unit
from pmscore.model.units import hours_in
from pmscore.model.values import as_name, as_table, look_alike, require_distinct

FORMAT_VERSION = 1


@dataclass(frozen=True)
class MetaType:
    """The components of one type that are used in the same phases, or one common cause.

    A cause has the components that it `strikes`, and a `type` of its own that holds its law.
    `share` is the part of the type's hazard that is left, or given, to it by a beta factor.
    """

    type: ComponentType
    components: tuple[str, ...]
    phases: tuple[int, ...]
    strikes: tuple[str, ...] = ()
    share: float = 1.0


@dataclass(frozen=True)
class Model:
    """Types, phases and common causes that are known to fit together."""

    types: tuple[ComponentType, ...]
    phases: tuple[Phase, ...]
    common_causes: tuple[CommonCause, ...] = ()
    name: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        if not self.phases:
            raise ModelError("the mission has no phases; add at least one [[phases]]")
        require_distinct([phase.name for phase in self.phases], "phase")
        require_distinct([kind.name for kind in self.types], "type")
        if not math.isfinite(sum(phase.duration for phase in self.phases)):
            raise ModelError("the durations add up to more than a number can hold")
        for phase in self.phases:
            self._check_phase(phase)
        for kind in self.types:
            with located(f'type "{kind.name}"'):
                self._check_phase_names(kind)
                self._check_units(kind.lifetime, *kind.per_phase.values(), *kind.modes.values())
        self._check_causes()

    @cached_property
    def type_of(self) -> dict[str, ComponentType]:
        """Each component's type, in the order in which the types list them."""
        owners: dict[str, ComponentType] = {}
        for kind in self.types:
            for name in kind.components:
                if owners.setdefault(name, kind) is not kind:
                    raise ModelError(
                        f'component "{name}" is in two types, "{owners[name].name}" and '
                        f'"{kind.name}"; remove it from one'
                    )
        return owners

    @cached_property
    def uses(self) -> dict[str, tuple[int, ...]]:
        """The phases that use each component."""
        uses: dict[str, list[int]] = {name: [] for name in self.type_of}
        for index, phase in enumerate(self.phases):
            for name in phase.components:
                uses[name].append(index)
        return {name: tuple(phases) for name, phases in uses.items()}

    @cached_property
    def meta_types(self) -> tuple[MetaType, ...]:
        """In the order of the types and their components, then the causes. None is unused."""
        found, causes = [], []
        for kind in self.types:
            split: dict[tuple[int, ...], list[str]] = {}
            for name in kind.components:
                split.setdefault(self.uses[name], []).append(name)
            split.pop((), None)
            beta = kind.beta_factor or 0.0
            found += [MetaType(kind, tuple(v), used, share=1 - beta) for used, v in split.items()]
            if beta and split:
                shared: dict[str, Any] = {"components": [beta_cause(kind)], "beta_factor": None}
                own = ComponentType(beta_cause(kind), **kind.given() | shared)
                causes.append(self._cause(own, kind.components, beta))
        for cause in self.common_causes:
            own = ComponentType(cause.name, [cause.name], cause.lifetime, idle="running")
            causes.append(self._cause(own, cause.components, 1.0))
        return (*found, *(cause for cause in causes if cause.phases))

    def _cause(self, own: ComponentType, strikes: tuple[str, ...], share: float) -> MetaType:
        phases = tuple(sorted({index for name in strikes for index in self.uses[name]}))
        return MetaType(own, own.components, phases, strikes, share)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline([phase.duration for phase in self.phases])

    @cached_property
    def _phase_indices(self) -> dict[str, int]:
        return {phase.name: index for index, phase in enumerate(self.phases)}

    def phase_index(self, name: object) -> int:
        """A phase's position, from its name. None is the last phase."""
        if name is None:
            return len(self.phases) - 1
        name = as_name(name, "phase name")
        if name not in self._phase_indices:
            raise ModelError(unknown("phase", name, self._phase_indices))
        return self._phase_indices[name]

    def with_lifetimes(self, laws: Mapping[str, object]) -> Model:
        """The same structure, with other laws for some types or common causes."""
        laws = as_table(laws, "the lifetimes", '{"pump": weibull(2, 500)}')
        known = [part.name for part in self.types] + [part.name for part in self.common_causes]
        for name in laws.keys() - known:
            raise ModelError(unknown("type", name, known))
        for name, law in laws.items():
            laws[name] = in_unit(law, f'type "{name}"', self.time_unit)
        types = [t.with_lifetime(laws[t.name]) if t.name in laws else t for t in self.types]
        causes = [
            CommonCause(cause.name, cause.components, laws.get(cause.name, cause.lifetime))
            for cause in self.common_causes
        ]
        return replace(self, types=tuple(types), common_causes=tuple(causes))

    def to_dict(self) -> dict[str, Any]:
        content = {
            "format": FORMAT_VERSION,
            "name": self.name,
            "time_unit": self.time_unit,
            "types": {kind.name: kind.to_dict() for kind in self.types},
            "common_causes": [cause.to_dict() for cause in self.common_causes] or None,
            "phases": [phase.to_dict(self.type_of) for phase in self.phases],
        }
        return {key: value for key, value in content.items() if value is not None}

    def warn_of_unused(self) -> None:
        """Point out what the author wrote that cannot affect the answer."""
        if unused := [name for name, phases in self.uses.items() if not phases]:
            warn(f"no phase uses component {listed(unused)}; it is left out of every result")
        for kind in self.types:
            if kind.stress and is_fixed(kind.lifetime):
                warn(f'type "{kind.name}": stress speeds up age, so a fixed law ignores it')
            if kind.idle == "paused" and (kind.per_phase or kind.stress):
                used = {self.phases[i].name for name in kind.components for i in self.uses[name]}
                if idle := [name for name in (*kind.per_phase, *kind.stress) if name not in used]:
                    warn(
                        f'type "{kind.name}": it is paused in phase {listed(idle)}, so the law or '
                        'stress given there has no effect; idle = "running" would apply it'
                    )

    def _check_phase(self, phase: Phase) -> None:
        for name in phase.components:
            if name not in self.type_of:
                cause = unknown("component", name, self.type_of)
                hint = "" if "did you mean" in cause else "; list it under a type"
                if phase._from_graph:
                    hint += '; or, if only the links can fail, set failing = "links"'
                if look_alike(name) in map(look_alike, self.type_of):
                    hint = "; they look alike but store an accent differently, so copy the name"
                raise phase.error_at(name, cause + hint)
        if not isinstance(phase.structure, Formula):
            for end in self.type_of.keys() & ENDS:
                cause = f'"{end}" is an end of the diagram, so rename the component "{end}"'
                raise phase.error_at(end, cause)
            return
        for name in self.type_of.keys() & phase.gate_names:
            raise phase.error_at(name, f'"{name}" is both a gate and a component; rename one')
        for name, mode in phase.structure.events:
            if mode is not None and mode not in (kind := self.type_of[name]).modes:
                cause = f'type "{kind.name}" of "{name}": {unknown("mode", mode, kind.modes)}'
                raise phase.error_at(mode, cause)

    def _check_phase_names(self, kind: ComponentType) -> None:
        for key in ("stress", "per_phase"):
            for name in getattr(kind, key):
                with located(key):
                    self.phase_index(name)
        if kind.per_phase:
            used = sorted({index for name in kind.components for index in self.uses[name]})
            names = [self.phases[index].name for index in used]
            if missing := [name for name in names if name not in kind.per_phase]:
                raise ModelError(
                    f"per_phase has no law for phase {listed(missing)}, which uses it; add one"
                )

    def _check_units(self, *laws: object) -> None:
        own = self.time_unit
        for unit in {law.time_unit for law in laws if isinstance(law, Law)}:
            if own and unit and (hours_in(unit) or unit) != (hours_in(own) or own):
                raise ModelError(
                    f'the laws are in "{unit}" and the mission in "{own}"; fit them with '
                    "time_unit=mission.time_unit"
                )

    def _check_causes(self) -> None:
        betas = [kind for kind in self.types if kind.beta_factor]
        names = [cause.name for cause in self.common_causes] + [beta_cause(t) for t in betas]
        require_distinct(names, "common cause")
        for name in set(names) & {*self.type_of, *(kind.name for kind in self.types)}:
            raise ModelError(f'common cause "{name}" shares its name with a component or a type')
        for cause in self.common_causes:
            with located(f'common cause "{cause.name}"'):
                self._check_struck(cause.components)
                self._check_units(cause.lifetime)
        for kind in betas:
            laws = [kind.lifetime, *kind.per_phase.values()]
            alike = kind.idle in ("running", 1) and not is_fixed(laws[0])
            if not alike and len({self.uses[name] for name in kind.components} - {()}) > 1:
                raise ModelError(
                    f'type "{kind.name}": beta_factor is ambiguous, as its components are used in '
                    "different phases and so age differently; write the cause out under "
                    "[[common_causes]]"
                )

    def _check_struck(self, components: tuple[str, ...]) -> None:
        for name in components:
            if name not in self.type_of:
                raise ModelError(unknown("component", name, self.type_of))
            if not self.type_of[name].modes:
                continue
            for phase in (self.phases[index] for index in self.uses[name]):
                events = phase.structure.events if isinstance(phase.structure, Formula) else ()
                if any(event.component == name and event.mode for event in events):
                    raise ModelError(
                        f'phase "{phase.name}" names modes of "{name}", and a cause does not say '
                        "in which mode it strikes; make the cause a component, and name it in fails"
                    )


def beta_cause(kind: ComponentType) -> str:
    """The name of the common cause that a type's beta factor stands for."""
    return f"{kind.name}_ccf"
