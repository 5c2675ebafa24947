"""A whole mission: its parts as they were stated, and the passes and uses that follow from them."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from pmscore.arrays import BoolArray, FloatArray
from pmscore.errors import ModelError, unknown, warn
from pmscore.model import cautions, checks
from pmscore.model.branches import Branch, check_branches, check_go_conditions
from pmscore.model.cached import cached_property
from pmscore.model.components import CommonCause, ComponentType, beta_cause
from pmscore.model.formula import Formula
from pmscore.model.formula_parser import Members, Scope
from pmscore.model.laws import AnyLaw, Law, is_bare
from pmscore.model.phase import Phase
from pmscore.model.schedule import (
    Cycle,
    Step,
    length_of,
    mapped,
    phases_in,
    place_of,
    renewals,
    steps_in,
    unrolled,
)
from pmscore.model.timeline import Timeline
from pmscore.model.units import IMPLIED_UNIT, Measured
from pmscore.model.values import as_name, as_table, plain, require_distinct

FORMAT_VERSION = 2  # the latest; a mission that needs nothing of it is saved as format 1


@dataclass(frozen=True)
class MetaType:
    """The components of one type that are used in the same phases, or one common cause.

    A cause has the components that it `strikes`, and a `type` of its own that holds its law.
    `share` is the part of the type's hazard that is left, or given, to it by a beta factor.
    Only the engine's kinds, which split it further, say as which phases end it is `renewed`, or
    `inspected`.
    """

    type: ComponentType
    components: tuple[str, ...]
    phases: tuple[int, ...]
    strikes: tuple[str, ...] = ()
    share: float = 1.0
    renewed: tuple[int, ...] = ()
    inspected: tuple[int, ...] = ()


@dataclass(frozen=True)
class Model:
    """Types, phases and common causes that are known to fit together.

    Making one converts their units, and resolves the names in their formulas. It looks at each
    stated phase once; the passes are made when they are first asked for. They are those of the
    schedule, with its go conditions all true.
    """

    types: tuple[ComponentType, ...]
    schedule: tuple[Step, ...]
    common_causes: tuple[CommonCause, ...] = ()
    name: str | None = None
    time_unit: str | None = None
    gates: Mapping[str, str] = field(default_factory=dict, compare=False)
    requirement: float | None = None
    branches: tuple[Branch, ...] = ()
    unit_is_implied: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if not self.schedule:
            raise ModelError("the mission has no phases; add at least one [[phases]]")
        length_of(self.schedule)
        check_go_conditions(self.every_step)
        require_distinct([step.name for step in steps_in(self.every_step)], "phase")
        check_branches(self.schedule, self.branches)
        require_distinct([kind.name for kind in self.types], "type")
        own = vars(self)
        own["requirement"] = checks.as_requirement(self.requirement)
        if self.time_unit is None and self._states_every_unit():
            own.update(time_unit=IMPLIED_UNIT, unit_is_implied=True)
        own.update(self._taken(self.types, self.common_causes))
        own.pop("type_of", None)  # it holds the types as they were before their units changed
        checks.check_names(self)
        scope, unit = self.scope, self.time_unit
        lines = [self.schedule, *(branch.phases for branch in self.branches)]
        own["schedule"], *lines = (mapped(s, lambda p: p.resolved(scope, unit)) for s in lines)
        own["branches"] = tuple(map(Branch, (branch.name for branch in self.branches), lines))
        checks.check_phases(self)
        checks.check_parts(self)

    def _taken(
        self, types: Iterable[ComponentType], causes: Iterable[CommonCause]
    ) -> dict[str, object]:
        """The fields for some types and causes, in this mission's unit and with its components."""
        unit = self.time_unit
        return {
            "types": tuple(kind.in_unit(unit) for kind in types),
            "common_causes": tuple(cause.resolved(self._members, unit) for cause in causes),
        }

    def _members(self, name: str) -> tuple[str, ...]:
        """The components that a name means. A component's own name wins over a type's."""
        types = self.scope.types
        if name in self.type_of:
            return (name,)
        if name not in types:
            raise ModelError(unknown("component", name, [*types, *self.type_of]))
        return types[name].components

    def _states_every_unit(self) -> bool:
        """Whether some time or rate states its unit, and none is a bare number."""
        times = [phase.duration for phase in phases_in(self.every_step)]
        times += [kind.initial_age for kind in self.types]
        if any(time and not isinstance(time, Measured) for time in times):
            return False
        laws = [law for kind in self.types for law in (*kind.lifetimes, kind.repair) if law]
        laws += [cause.lifetime for cause in self.common_causes if cause.lifetime]
        return not any(map(is_bare, laws)) and (
            any(isinstance(time, Measured) for time in times)
            or any(isinstance(law, Law) and law.has_units for law in laws)
        )

    # Names

    @cached_property
    def type_of(self) -> dict[str, ComponentType]:
        """Each component's type, in the order in which the types list them."""
        owners: dict[str, ComponentType] = {}
        for kind in self.types:
            for name in kind.components:
                if owners.setdefault(name, kind) is not kind:
                    raise ModelError(
                        f'component "{name}" is in two types, "{owners[name].name}" and '
                        f'"{kind.name}"; remove it from one, or rename it'
                    )
        return owners

    @cached_property
    def scope(self) -> Scope:
        types = {
            kind.name: Members(kind.components, kind.needed, kind.redundancy == "standby")
            for kind in self.types
        }
        return Scope(types, self.gates)

    def components_in(self, names: Iterable[str]) -> frozenset[str]:
        """The components that a list of components and types means."""
        return frozenset(chain.from_iterable(map(self._members, names)))

    # The schedule as stated

    @property
    def every_step(self) -> tuple[Step, ...]:
        """The schedule, and then each branch's."""
        return tuple(chain(self.schedule, *(branch.phases for branch in self.branches)))

    @cached_property
    def steps(self) -> dict[str, Step]:
        """Every stated phase and cycle, by name. Those of branches are among them."""
        return {step.name: step for step in steps_in(self.every_step)}

    @cached_property
    def written(self) -> tuple[Phase, ...]:
        """The phases among the `steps`."""
        return tuple(phases_in(self.every_step))

    @cached_property
    def named(self) -> frozenset[str]:
        """The components that some phase or go condition names, on any branch."""
        return frozenset[str]().union(*(phase.components for phase in self.written))

    @cached_property
    def phase_count(self) -> int:
        """Of those `written`, but for go conditions."""
        return sum(not phase.is_check for phase in self.written)

    @cached_property
    def stated(self) -> tuple[Phase, ...]:
        """The phases that have passes, as stated, and their go conditions."""
        return tuple(phases_in(self.schedule))

    def within(self, name: str) -> list[str]:
        """The stated phases that a phase's or a cycle's name stands for."""
        if name not in self.steps:
            raise ModelError(unknown("phase", name, self.steps))
        step = self.steps[name]
        return [p.name for p in phases_in([step]) if p is step or not p.is_check]

    def by_stated(self, table: Mapping[str, Any]) -> dict[str, Any]:
        """A table by phase or cycle, as one by stated phase. The innermost name wins."""
        if any(isinstance(self.steps[name], Cycle) for name in table):
            outer_first = [name for name in self.steps if name in table]
            return {inner: table[name] for name in outer_first for inner in self.within(name)}
        return dict(table)

    @cached_property
    def stated_uses(self) -> dict[str, tuple[str, ...]]:
        """The `stated` phases and go conditions that name each component."""
        return self._naming(self.stated)

    @cached_property
    def written_uses(self) -> dict[str, tuple[str, ...]]:
        """The `written` phases that use each component, which a go condition does not."""
        return self._naming(phase for phase in self.written if not phase.is_check)

    def _naming(self, phases: Iterable[Phase]) -> dict[str, tuple[str, ...]]:
        uses: dict[str, list[str]] = {name: [] for name in self.type_of}
        for phase in phases:
            own = phase.name
            for name in phase.components:
                uses[name].append(own)
        return dict(zip(uses, map(tuple, uses.values()), strict=True))

    # The passes

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """Every pass of every phase, in order."""
        return tuple(unrolled(self.schedule))

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline([phase.duration for phase in self.phases], self.time_unit)

    @cached_property
    def checks(self) -> list[int]:
        """The passes that are go conditions."""
        return list(self._passes_of(phase.name for phase in self.stated if phase.is_check))

    @cached_property
    def _passes(self) -> dict[str, tuple[int, ...]]:
        found: dict[str, list[int]] = {phase.name: [] for phase in self.written}
        for index, phase in enumerate(self.phases):
            found[phase.stated].append(index)
        return {name: tuple(indices) for name, indices in found.items()}

    def _passes_of(self, stated: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(chain.from_iterable(map(self._passes.__getitem__, stated))))

    def passes(self, name: str) -> tuple[int, ...]:
        """The positions in `phases` of a stated phase's passes, or of all within a cycle."""
        return self._passes.get(name) or self._passes_of(self.within(name))

    @cached_property
    def _phase_indices(self) -> dict[str, int]:
        return {phase.name: index for index, phase in enumerate(self.phases)}

    def phase_index(self, name: object) -> int:
        """A pass's position. A repeated phase or a cycle means its last, and so does None."""
        if name is None:
            return len(self.phases) - 1
        name = as_name(name, "phase name")
        if name in self.steps:
            if not (passes := self._passes[self.within(name)[-1]]):
                raise ModelError(f'phase "{name}" is on a branch, which only outcomes follows')
            return passes[-1]
        stem, bracket, numbers = name.rpartition("[")
        tight = stem + bracket + numbers.replace(" ", "") if bracket else name
        if tight in self._phase_indices:
            return self._phase_indices[tight]
        if len(passes := self._passes.get(stem, ())) > 1:
            first, last = (self.phases[passes[end]].name for end in (0, -1))
            raise ModelError(f'there is no pass "{name}"; they run from "{first}" to "{last}"')
        raise ModelError(unknown("phase", name, self.steps))

    @cached_property
    def uses(self) -> dict[str, tuple[int, ...]]:
        """The passes that use each component."""
        shared = {stated: self._passes_of(stated) for stated in set(self.stated_uses.values())}
        return {name: shared[stated] for name, stated in self.stated_uses.items()}

    def stress_of(self, kind: ComponentType) -> FloatArray:
        """How many times as fast a type ages in each pass."""
        stress = np.ones(len(self.phases))
        for name, factor in self.by_stated(kind.stress).items():
            stress[list(self._passes[name])] = factor
        return stress

    def repairs_in(self, kind: ComponentType) -> BoolArray:
        """Whether a type's repair goes on in each pass."""
        going = np.full(len(self.phases), kind.repair is not None and not kind.repair_in)
        for name in kind.repair_in:
            going[list(self.passes(name))] = True
        return going

    def law_in(self, kind: ComponentType, phase_index: int) -> AnyLaw | None:
        """A type's lifetime distribution in a pass: its one for life, or any from per_phase."""
        if not kind.per_phase:
            return kind.lifetime
        stated = self.phases[phase_index].stated
        law: AnyLaw | None = kind.per_phase.get(stated)
        return law or self.by_stated(kind.per_phase).get(stated)

    @cached_property
    def replaced(self) -> tuple[frozenset[str], ...]:
        """The components that become new as each pass ends."""
        return tuple(renewals(self.schedule, lambda step: self.components_in(step.replace)))

    @cached_property
    def replaced_if_failed(self) -> tuple[frozenset[str], ...]:
        """The components that become new as each pass ends, if they have failed."""
        return tuple(renewals(self.schedule, lambda step: self.components_in(step.replace_failed)))

    # What follows from all the parts

    @cached_property
    def waiting(self) -> frozenset[str]:
        """The components that may wait in a standby, in some phase."""
        formulas = [p.structure for p in self.written if isinstance(p.structure, Formula)]
        return frozenset[str]().union(*(formula.waiting for formula in formulas))

    @cached_property
    def spares(self) -> frozenset[str]:
        """Those of `waiting` that are part of a spare, in some phase."""
        formulas = [p.structure for p in self.written if isinstance(p.structure, Formula)]
        return frozenset[str]().union(*(formula.spares for formula in formulas))

    @cached_property
    def features(self) -> Mapping[str, str]:
        """Those of standby, repair, replace and replace_failed that it uses, with their places."""
        found: dict[str, str] = {}
        for phase in self.stated:
            if isinstance(phase.structure, Formula) and phase.structure.waiting:
                found.setdefault("standby", place_of(phase))
        for kind in self.types:
            if kind.repair and any(self.stated_uses[name] for name in kind.components):
                found.setdefault("repair", f'type "{kind.name}"')
        for key in ("replace", "replace_failed"):
            for step in self.steps.values():
                if getattr(step, key):
                    found.setdefault(key, place_of(step))
        return found

    @cached_property
    def meta_types(self) -> tuple[MetaType, ...]:
        """In the order of the types and their components, then the causes. None is unused."""
        found, causes, uses = [], [], self.stated_uses
        passes: dict[tuple[str, ...], tuple[int, ...]] = {}
        for kind in self.types:
            split: dict[tuple[str, ...], list[str]] = {}
            for name in kind.components:
                split.setdefault(uses[name], []).append(name)
            split.pop((), None)
            beta = kind.beta_factor or 0.0
            for stated, names in split.items():
                if stated not in passes:
                    passes[stated] = self._passes_of(stated)
                found.append(MetaType(kind, tuple(names), passes[stated], (), 1 - beta))
            if beta and split:
                ageing = ("lifetime", "stress", "per_phase", "clock", "idle", "initial_age")
                shared = {key: value for key, value in kind.given().items() if key in ageing}
                own = ComponentType(beta_cause(kind), [beta_cause(kind)], **shared)
                causes.append(self._cause(own, kind.components, beta))
        for cause in self.common_causes:
            own = ComponentType(cause.name, [cause.name], cause.lifetime, idle="running")
            causes.append(self._cause(own, cause.components, 1.0))
        return (*found, *(cause for cause in causes if cause.phases))

    def _cause(self, own: ComponentType, strikes: tuple[str, ...], share: float) -> MetaType:
        phases = self._passes_of({stated for name in strikes for stated in self.stated_uses[name]})
        return MetaType(own, own.components, phases, strikes, share)

    def cautions(self) -> list[str]:
        """What the author wrote that cannot affect the answer."""
        return list(cautions.cautions(self))

    def warn_of_unused(self) -> None:
        for caution in self.cautions():
            warn(caution)

    # Other models

    def with_parts(self, types: Iterable[ComponentType], causes: Iterable[CommonCause]) -> Model:
        """The same components and phases, which are not read again, with other numbers."""
        other = copy.copy(self)
        vars(other).update(self._taken(types, causes))
        for key in ("type_of", "meta_types", "features"):
            vars(other).pop(key, None)
        checks.check_parts(other)
        return other

    def with_lifetimes(self, laws: Mapping[str, object]) -> Model:
        """The same structure, with other laws for some types or common causes."""
        laws = as_table(laws, "the lifetimes", '{"pump": weibull(2, 500)}')
        known = [part.name for part in self.types] + [part.name for part in self.common_causes]
        if strange := [name for name in laws if name not in known]:
            raise ModelError(unknown("type", strange[0], known))
        types = [t.with_lifetime(laws[t.name]) if t.name in laws else t for t in self.types]
        causes = [
            CommonCause(cause.name, cause.named, laws.get(cause.name, cause.lifetime))
            for cause in self.common_causes
        ]
        return self.with_parts(types, causes)

    def alone(self, index: int) -> Model:
        """One pass as a whole mission, of the components that it uses."""
        phase = self.phases[index].alone()
        used = set(phase.components)
        types = []
        for kind in self.types:
            if members := [name for name in kind.components if name in used]:
                given = kind.given()
                given.update(components=members, needed=None, redundancy="active", repair_in=None)
                for key in given.keys() & {"stress", "per_phase"}:
                    table = self.by_stated(given[key])
                    given[key] = {phase.name: table[phase.name]} if phase.name in table else None
                if kind.per_phase and not given["per_phase"]:  # a go condition has no distribution
                    given.pop("clock", None)
                if kind.repair and not self.repairs_in(kind)[index]:
                    del given["repair"]
                types.append(ComponentType(kind.name, **given))
        causes = [
            CommonCause(cause.name, members, cause.lifetime)
            for cause in self.common_causes
            if (members := [name for name in cause.components if name in used])
        ]
        return Model(tuple(types), (phase,), tuple(causes), self.name, self.time_unit)

    # The mission file

    @property
    def format(self) -> int:
        """The earliest version of the mission file that can state it."""
        later = (
            self.gates
            or self.requirement is not None
            or self.unit_is_implied
            or self.branches
            or any(kind.needs_format_2 for kind in self.types)
            or any(cause.needs_format_2 for cause in self.common_causes)
            or any(isinstance(step, Cycle) or step.needs_format_2 for step in self.schedule)
        )
        return 2 if later else 1

    def to_dict(self, units: bool | None = None) -> dict[str, Any]:
        """The content of its file. `units` keeps them as given, which format 2 does by default."""
        version = self.format
        units = version > 1 if units is None else units
        implied = units and self.unit_is_implied and self._states_every_unit()
        taken = {*self.type_of, *self.gates}
        content = {
            "format": version,
            "name": self.name,
            "time_unit": None if implied else self.time_unit,
            "requirement": None if self.requirement is None else plain(self.requirement),
            "types": {kind.name: kind.to_dict(units) for kind in self.types},
            "gates": dict(self.gates) or None,
            "common_causes": [cause.to_dict(units) for cause in self.common_causes] or None,
            "phases": [step.to_dict(taken, units) for step in self.schedule],
            "branches": [branch.to_dict(taken, units) for branch in self.branches] or None,
        }
        return {key: value for key, value in content.items() if value is not None}
