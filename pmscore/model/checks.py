"""The checks that need a mission's parts together. Each looks at stated phases, never at passes."""

from __future__ import annotations

import math
import numbers
from collections import Counter
from operator import itemgetter
from typing import TYPE_CHECKING

from pmscore.errors import ModelError, listed, located, unknown
from pmscore.model.components import ComponentType, beta_cause
from pmscore.model.formula import Formula
from pmscore.model.formula_parser import parse_formula
from pmscore.model.laws import Law, is_exponential, is_fixed
from pmscore.model.notation import quote
from pmscore.model.phase import Phase
from pmscore.model.schedule import duration_of, phases_in, place_of
from pmscore.model.units import as_ratio, hours_in
from pmscore.model.values import as_number, look_alike, require_distinct

if TYPE_CHECKING:
    from pmscore.model.model import Model


def as_requirement(value: object) -> float | None:
    if value is None:
        return None
    value = as_ratio(value, "requirement")
    if isinstance(value, numbers.Real) and 1 < float(value) <= 100:
        raise ModelError(
            f"requirement is a reliability, from 0 to 1, not {value}; for {value}%, write "
            f"{float(value) / 100:.12g}"
        )
    return as_number(value, "requirement", most=1, above=True)


def check_names(model: Model) -> None:
    """Before any formula is resolved: no name may mean two things, and shared gates are sound."""
    components, scope = model.type_of, model.scope
    if clashes := [name for name in model.gates if name in components]:
        raise ModelError(f'gates: "{clashes[0]}" is both a gate and a component; rename one')
    if not model.gates:
        return
    for phase in phases_in(model.every_step):
        if clashes := [name for name in phase.gate_names if name in model.gates]:
            raise ModelError(
                f'phase "{phase.name}": gate "{clashes[0]}" is under [gates] too; rename one'
            )
    # All are read here, so that one which no phase uses cannot hide a mistake.
    formula = parse_formula("works", " & ".join(map(quote, model.gates)), {}, scope)
    for name in formula.components:
        if name not in components:
            errors = (text.error_at(name, scope.unknown(name)) for text in scope.texts.values())
            raise next(error for error in errors if error)


def check_phases(model: Model) -> None:
    if not math.isfinite(duration_of(model.every_step)):
        raise ModelError("the durations add up to more than a number can hold")
    for phase in model.written:
        _check_known(model, phase)
        if isinstance(phase.structure, Formula) and phase.structure.standbys:
            _check_members(phase, phase.structure)
    for step in model.steps.values():
        for key in ("replace", "replace_failed"):
            if names := getattr(step, key):
                with located(f"{place_of(step)}: {key}"):
                    model.components_in(names)
    if any(name.endswith("]") for name in model.steps):  # it might be the name of a pass
        passes = [phase.name for phase in model.phases if phase.passes]
        require_distinct([*model.steps, *passes], "phase")


def check_parts(model: Model) -> None:
    """What depends on the types' and the causes' numbers and distributions."""
    for phase in model.written:
        if isinstance(phase.structure, Formula):
            _check_modes(model, phase, phase.structure)
    for kind in model.types:
        if kind.stress or kind.per_phase or kind.repair_in or model.time_unit:
            with located(f'type "{kind.name}"'):
                _check_phase_names(model, kind)
                _check_units(model, *kind.lifetimes, kind.repair)
    for phase in model.written:
        if isinstance(phase.structure, Formula) and phase.structure.standbys:
            _check_can_wait(model, phase, phase.structure)
    _check_causes(model)
    _check_recurring(model)


def _check_known(model: Model, phase: Phase) -> None:
    if not model.scope.components.issuperset(phase.components):
        name = next(name for name in phase.components if name not in model.type_of)
        raise phase.error_at(name, _unknown_component(model, phase, name))
    if not isinstance(phase.structure, Formula):
        # A graph's terminal may be a vertex that can fail in another phase.
        labels = () if phase.structure.terminals and phase.from_graph else phase.structure.ends
        if ends := [end for end in labels if end in model.type_of]:
            cause = f'"{ends[0]}" is an end of the diagram, so rename the component "{ends[0]}"'
            if phase.structure.terminals:
                cause = (
                    f'"{ends[0]}" is both a component and a terminal, which never fails; add a '
                    "terminal beyond it"
                )
            raise phase.error_at(ends[0], cause)
    elif clashes := [name for name in phase.gate_names if name in model.type_of]:
        cause = f'"{clashes[0]}" is both a gate and a component; rename one'
        raise phase.error_at(clashes[0], cause)


def _unknown_component(model: Model, phase: Phase, name: str) -> str:
    scope = model.scope
    if name in scope.types or name in scope.gates:
        what = "gate" if name in scope.gates else "type"
        return (
            f'unknown component "{name}": that is a {what}, which only the text of works or fails '
            "can name; list the components here"
        )
    cause = scope.unknown(name)
    if look_alike(name) in map(look_alike, model.type_of):
        return cause + "; they look alike but store an accent differently, so copy the name"
    if not cause.suggestions:
        cause += "; list it under a type"
    if phase.from_graph:
        cause += '; or, if only the links can fail, set failing = "links"'
    return cause


def _check_members(phase: Phase, formula: Formula) -> None:
    members = [formula.gates[index].inputs for index in sorted(formula.standbys)]
    for inputs in members:
        item, times = Counter(inputs).most_common(1)[0]
        if times > 1:
            names = sorted(formula.under([item]))
            cause = f"a standby has the member of {listed(names)} twice; remove one"
            raise phase.error_at(names[0], cause)
    for item, times in Counter(item for inputs in members for item in inputs if item < 0).items():
        if times > 1:
            name = formula.events[~item].component
            raise phase.error_at(
                name,
                f'"{name}" is a member of two standbys, and one spare cannot stand in twice; for a '
                "spare that two units share, write standby(2, a, b, spare)",
            )


def _check_can_wait(model: Model, phase: Phase, formula: Formula) -> None:
    inside = formula.under(formula.standbys)
    kinds = {model.type_of[name].name: name for name in formula.components if name in inside}
    for name in kinds.values():
        kind = model.type_of[name]
        laws = [model.by_stated(kind.per_phase)[phase.name]] if kind.per_phase else kind.lifetimes
        if any(map(is_fixed, laws)):
            cause = "has a fixed probability of failure on demand"
            fix = "give it a lifetime and a start_failure, or use atleast"
        elif kind.idle == "shielded":
            cause, fix = 'is "shielded" while idle', 'make it "paused" or "running", or use atleast'
        else:
            continue
        raise phase.error_at(
            name, f'"{name}" cannot be inside a standby, as its type "{kind.name}" {cause}; {fix}'
        )


def _check_modes(model: Model, phase: Phase, formula: Formula) -> None:
    for name, mode in filter(itemgetter(1), formula.events):
        if mode is not None and mode not in (kind := model.type_of[name]).modes:
            owner = f'type "{kind.name}" of "{name}"'
            raise phase.error_at(mode, unknown("mode", mode, kind.modes), owner)
        if mode is not None and kind.start_failure and name in model.spares:
            raise phase.error_at(
                mode,
                f'it names a mode of the spare "{name}", and the start_failure of type '
                f'"{kind.name}" does not say in which mode it fails; remove one or the other',
            )


def _check_phase_names(model: Model, kind: ComponentType) -> None:
    for key in ("stress", "per_phase", "repair_in"):
        for name in getattr(kind, key):
            if isinstance(step := model.steps.get(name), Phase) and step.is_check:
                raise ModelError(f'{key}: "{name}" is a go condition, which takes no time')
            if name not in model.steps:
                if (stem := name.rpartition("[")[0]) in model.steps:
                    raise ModelError(f'{key}: "{name}" is one pass; name "{stem}", for every pass')
                raise ModelError(unknown("phase", name, model.steps)).at(key)
    if kind.per_phase:
        used = {phase for name in kind.components for phase in model.written_uses[name]}
        if missing := used - model.by_stated(kind.per_phase).keys():
            names = listed(name for name in model.steps if name in missing)
            raise ModelError(
                f"per_phase has no distribution for phase {names}, which uses it; add one"
            )


def _check_units(model: Model, *laws: object) -> None:
    own = model.time_unit
    for unit in {law.time_unit for law in laws if isinstance(law, Law)}:
        if own and unit and (hours_in(unit) or unit) != (hours_in(own) or own):
            raise ModelError(
                f'the distributions are in "{unit}" and the mission in "{own}"; fit them with '
                "time_unit=mission.time_unit"
            )


def _check_causes(model: Model) -> None:
    betas = [kind for kind in model.types if kind.beta_factor]
    names = [cause.name for cause in model.common_causes] + [beta_cause(kind) for kind in betas]
    require_distinct(names, "common cause")
    if taken := [name for name in names if name in model.type_of or name in model.scope.types]:
        raise ModelError(f'common cause "{taken[0]}" shares its name with a component or a type')
    for cause in model.common_causes:
        with located(f'common cause "{cause.name}"'):
            _check_struck(model, cause.components)
            _check_units(model, cause.lifetime)
    for kind in betas:
        alike = kind.idle in ("running", 1) and not is_fixed(kind.lifetime)
        if not alike and len({model.written_uses[name] for name in kind.components} - {()}) > 1:
            raise ModelError(
                f'type "{kind.name}": beta_factor is ambiguous, as its components are used in '
                "different phases and so age differently; write the cause out under "
                "[[common_causes]]"
            )
        wears = not all(map(is_exponential, kind.lifetimes))
        if wears and kind.dormant_speed != 1 and not model.waiting.isdisjoint(kind.components):
            raise ModelError(
                f'type "{kind.name}": beta_factor is ambiguous, as its components wear, and age '
                "differently while some wait in a standby; write the cause out under "
                "[[common_causes]]"
            )


def _check_struck(model: Model, components: tuple[str, ...]) -> None:
    with_modes = {name for name in components if model.type_of[name].modes}
    for phase in model.written if with_modes else ():
        for name, mode in phase.structure.events if isinstance(phase.structure, Formula) else ():
            if mode and name in with_modes:
                raise ModelError(
                    f'phase "{phase.name}" names modes of "{name}", and a cause does not say '
                    "in which mode it strikes; make the cause a component, and name it in fails"
                )


def _check_recurring(model: Model) -> None:
    """A cause that strikes what is restored must recur, which only a constant rate defines."""
    struck = [
        (f'common cause "{cause.name}"', cause.components)
        for cause in model.common_causes
        if cause.lifetime and not is_exponential(cause.lifetime)
    ] + [
        (f'type "{kind.name}": the common cause of its beta_factor', kind.components)
        for kind in model.types
        if kind.beta_factor and not all(map(is_exponential, kind.lifetimes))
    ]
    if not struck:
        return
    steps = model.steps.values()
    replaced = model.components_in({n for s in steps for n in (*s.replace, *s.replace_failed)})
    for place, components in struck:
        if restored := [n for n in components if n in replaced or model.type_of[n].repair]:
            raise ModelError(
                f"{place} is not exponential, and it strikes {listed(restored)}, which can be "
                "repaired or replaced; a cause recurs at its rate, so give it an exponential "
                "distribution under [[common_causes]]"
            )
