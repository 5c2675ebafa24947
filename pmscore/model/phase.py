"""A phase: a name, a duration, and what must work in it."""

from __future__ import annotations

import copy
import dataclasses
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from pmscore.errors import ModelError, located, warn
from pmscore.model import formula_parser, network
from pmscore.model.formula import ALWAYS, Formula, as_sets, from_sets
from pmscore.model.formula_parser import Scope
from pmscore.model.graph import GRAPH_OPTIONS, Diagram, diagram_of, graph_of
from pmscore.model.graph_names import as_terminals
from pmscore.model.network import Network
from pmscore.model.notation import QUOTED, Text
from pmscore.model.units import Measured, as_given, as_measure, converted, measured
from pmscore.model.values import as_name, as_names, as_table, as_whole, plain

Structure: TypeAlias = Formula | Network
STRUCTURE_KEYS = ("works", "fails", "diagram", "paths", "cuts")
MAX_PHASES = 200_000  # after repeats
_GO_FOR = "go for "
_NO_GO = dict.fromkeys(("go", "otherwise", "check"))
_FORMAT_2_CALL = re.compile(r"\b(?:all|any|standby)\s*\(", re.IGNORECASE)


@dataclasses.dataclass(frozen=True, init=False, repr=False, eq=False)
class Phase:
    """One phase of a mission. Give exactly one of works, fails, diagram, paths and cuts.

    In `Mission.phases` each pass of a repeated phase is a Phase of its own, with a `name` such as
    "sun[3]". Its `stated` is "sun", and its `passes` are (3,): a number for each repeat around it.
    A go condition is a pass of no length, such as "go for survey", whose `is_check` is true.

    Args:
        name: Its name, which no other phase or cycle may have.
        duration: A number in the mission's unit of time, or text such as "10 h". 0 is a demand.
        works: What must work, as a formula with &, |, atleast(k, ...), standby(k, ...), all(...)
            and any(...), of components, types and gates. True if the phase needs nothing.
        fails: A fault tree, as a formula in which a name means "has failed".
        diagram: A block diagram from s to t: text such as "s -- a:b -- c -- t", or a NetworkX or
            igraph graph.
        paths: Lists of components, of which one list must all work.
        cuts: Lists of components, of which no list may all fail.
        gates: Named parts of `works` or `fails`, for this phase alone.
        source: The vertex at which a graph starts.
        target: The vertex at which a graph ends.
        failing: Whether a graph's "vertices", its "links" or "both" can fail.
        terminals: In place of source and target, the vertices that must all be joined, or "all".
            They never fail. In a diagram's text, they take the place of s and t.
        structure: Another phase's `structure`.
        repeat: How many times the phase runs.
        replace: Components or types that become new as the phase ends.
        replace_failed: The same, for those that have failed. The others keep their age.
        go: A formula like that of `works`, checked as each pass starts. It ages nothing, and makes
            no demand.
        otherwise: The name of the `Branch` that the mission takes if `go` is false.

    >>> Phase("cruise", 10, works="(e1 | e2) & nav")
    Phase('cruise', 10, works='(e1 | e2) & nav')
    >>> Phase("run", "2 days", "standby(1, pump)", repeat=30)
    Phase('run', '2 days', works='standby(1, pump)', repeat=30)
    """

    name: str
    duration: float
    structure: Structure
    repeat: int
    replace: tuple[str, ...]
    replace_failed: tuple[str, ...]
    go: str | None
    otherwise: str | None
    check: Phase | None  # its go condition, as a phase of no length
    stated: str
    passes: tuple[int, ...]
    _scope: Scope | None  # where its text names types or shared gates, what they stood for
    _written: Mapping[str, Any]
    drawn: Diagram | None  # a graph, whose attributes may give types and laws

    def __init__(
        self,
        name: str | int,
        duration: float | str,
        works: str | bool | None = None,
        *,
        fails: str | None = None,
        diagram: object = None,
        paths: Iterable[Iterable[str | int]] | None = None,
        cuts: Iterable[Iterable[str | int]] | None = None,
        gates: Mapping[str, str] | None = None,
        source: object = None,
        target: object = None,
        failing: str | None = None,
        terminals: Iterable[object] | str | None = None,
        structure: Structure | None = None,
        repeat: int = 1,
        replace: Iterable[str | int] | None = None,
        replace_failed: Iterable[str | int] | None = None,
        go: str | None = None,
        otherwise: str | int | None = None,
    ) -> None:
        name = as_name(name, "phase name")
        values = (works, fails, diagram, paths, cuts, structure)
        keys = (*STRUCTURE_KEYS, "structure")
        given = {key: value for key, value in zip(keys, values, strict=True) if value is not None}
        with located(f'phase "{name}"'):
            duration = as_measure(measured(duration, "duration", None), "duration")
            drawn = _read_graph(diagram, (source, target, failing, terminals))
            structure, written = _read_structure(given, gates, drawn, terminals)
            vars(self).update(recurrence(repeat, replace, replace_failed))
            check = _check_of(name, go, otherwise)
        vars(self).update(go=go, otherwise=check and check.otherwise, check=check)
        vars(self).update(name=name, stated=name, passes=(), duration=duration, structure=structure)
        vars(self).update(_scope=None, _written=written, drawn=drawn)
        if caution := self.caution():
            warn(caution)

    def __repr__(self) -> str:
        keys = "".join(f", {key}={value!r}" for key, value in list(self.to_dict().items())[2:])
        return f"Phase({self.name!r}, {self.given_duration!r}{keys})"

    @property
    def given_duration(self) -> float | str:
        """Its duration as it was given: a number, or text such as "90 min"."""
        return as_given(self.duration)

    @property
    def is_check(self) -> bool:
        """Whether it is another phase's go condition."""
        return self.otherwise is not None and self.check is None

    def caution(self) -> str | None:
        """A warning, if the phase can never work."""
        if isinstance(self.structure, Network) and not self.structure.can_work():
            path = "joins all its terminals" if self.structure.terminals else "leads from s to t"
            return f'phase "{self.name}": no path {path}, so it always fails; check its links'
        return None

    def _with(self, **changes: object) -> Phase:
        other = object.__new__(Phase)
        vars(other).update(vars(self), **changes)
        return other

    def resolved(self, scope: Scope, time_unit: str | None) -> Phase:
        """The phase in a mission: in its unit, with its types and shared gates written out."""
        changes: dict[str, object] = {}
        if self.check:
            changes["check"] = self.check.resolved(scope, time_unit)
        if self.passes:
            changes |= {"stated": self.name, "passes": ()}
        if self._is_open(scope):
            (key,) = self._written.keys() - {"gates"}
            with located(self._place):
                formula = _parsed(key, self._written[key], self.gates, scope)
            changes |= {"structure": formula, "_scope": scope}
        return (self._with(**changes) if changes else self).in_unit(time_unit)

    @property
    def _place(self) -> str:
        return f'phase "{self.name.removeprefix(_GO_FOR) if self.is_check else self.name}"'

    def in_unit(self, time_unit: str | None) -> Phase:
        """The phase with its duration converted to the mission's unit."""
        if not isinstance(self.duration, Measured):
            return self
        with located(f'phase "{self.name}"'):
            duration = converted(self.duration, "duration", time_unit)
        return self if duration is self.duration else self._with(duration=duration)

    def _is_open(self, scope: Scope) -> bool:
        """Whether its text must be read again, to find what its names stand for."""
        if self._scope is not None:
            return self._scope is not scope
        if not isinstance(formula := self.structure, Formula):
            return False
        settled = formula.is_settled and scope.components.issuperset(formula.components)
        return not settled and bool(self._texts())

    def as_pass(self, passes: tuple[int, ...]) -> Phase:
        """One run of a resolved phase. It names components alone, so it serves in any mission."""
        if not passes and self._scope is None and not self.check:
            return self
        name = f"{self.name}[{','.join(map(str, passes))}]" if passes else self.name
        go = _NO_GO if self.check else {}  # that is a pass of its own
        return self._with(name=name, passes=passes, **self._self_contained(), **go)

    def alone(self) -> Phase:
        """A resolved phase or a pass, under its stated name, with nothing after it."""
        once = {"name": self.stated, "passes": (), "replace": (), "replace_failed": ()}
        return self._with(**once, **self._self_contained(), **_NO_GO)

    def _self_contained(self) -> dict[str, object]:
        written = {} if self._scope or self.is_check else self._written
        return {"repeat": 1, "_scope": None, "_written": written}

    @property
    def is_short(self) -> bool:
        """Whether its text names types or shared gates, which its mission has resolved."""
        return self._scope is not None

    @property
    def needs_format_2(self) -> bool:
        if self.is_short or self.check or recurrence_keys(self):
            return True
        structure = self.structure
        if not isinstance(structure, Formula):
            return bool(structure.terminals)
        calls = (_FORMAT_2_CALL.search(re.sub(QUOTED, "", t)) for t in self._texts().values())
        return structure == ALWAYS or bool(structure.standbys) or any(calls)

    @property
    def components(self) -> tuple[str, ...]:
        """Every component that the phase names, even one that cannot affect it."""
        return self.structure.components

    def __eq__(self, other: object) -> bool:
        """An imported structure equals the text that it is saved as, which may order it anew."""
        if not isinstance(other, Phase) or self.name != other.name:
            return False
        if recurrence_keys(self) != recurrence_keys(other):
            return False
        if (self.check, self.otherwise) != (other.check, other.otherwise):
            return False
        if self.structure == other.structure:
            return self.duration == other.duration
        same = self.structure.canonical() == other.structure.canonical()
        return same and self.duration == other.duration

    def __hash__(self) -> int:
        return hash((self.name, self.duration))

    def to_dict(self, taken: Collection[str] = (), units: bool = False) -> dict[str, Any]:
        """The phase's keys, with `units` as given. A gate that needs a name gets none `taken`."""
        written = copy.deepcopy(dict(self._written)) or self.structure.to_dict(taken)
        duration = self.given_duration if units else plain(self.duration)
        go = {"go": self.go, "otherwise": self.otherwise} if self.check else {}
        return {"name": self.name, "duration": duration, **go, **written, **recurrence_keys(self)}

    def _texts(self) -> dict[str, str]:
        texts = {key: value for key, value in self._written.items() if isinstance(value, str)}
        return texts | {f"gates.{gate}": str(text) for gate, text in self.gates.items()}

    def error_at(self, name: str, cause: str, within: str | None = None) -> ModelError:
        """An error that points at a name in the phase's text, where it has any."""
        shared = self._scope.gates if self._scope else {}
        error = ModelError(cause)
        for key, text in (self._texts() | {f"gates.{k}": v for k, v in shared.items()}).items():
            pattern = network.TOKEN if key == "diagram" else formula_parser.TOKEN
            if found := Text(key, text, pattern).error_at(name, cause):
                error = found
                break
        return (error.at(within) if within else error).at(self._place)

    @property
    def from_graph(self) -> bool:
        """Whether its diagram came as a graph, and not as text."""
        return isinstance(self.structure, Network) and not self._written

    @property
    def gates(self) -> Mapping[str, str]:
        """Its own gates, as written."""
        return dict(self._written.get("gates", {}))

    @property
    def shared_gates(self) -> list[str]:
        """The mission's gates that its text names."""
        texts = (Text(key, text, formula_parser.TOKEN) for key, text in self._texts().items())
        return self._scope.gates_in(texts) if self._scope else []

    @property
    def gate_names(self) -> tuple[str, ...]:
        return tuple(self.gates)


def _check_of(name: str, go: object, otherwise: object) -> Phase | None:
    if go is None and otherwise is None:
        return None
    if go is None:
        raise ModelError("it has otherwise, but no go condition that would lead there; add go")
    if otherwise is None:
        raise ModelError("go needs otherwise, the name of the branch to take if it is false")
    check = Phase(_GO_FOR + name, 0, True)
    formula, branch = _parsed("go", go, {}), as_name(otherwise, "otherwise")
    vars(check).update(structure=formula, otherwise=branch, _written={"go": str(go)})
    return check


def _parsed(
    key: str, text: object, gates: Mapping[str, str], scope: Scope | None = None
) -> Formula:
    """A go condition switches nothing on, so a standby in it is a vote."""
    formula = formula_parser.parse_formula(key, text, gates, scope)
    return dataclasses.replace(formula, standbys=frozenset()) if key == "go" else formula


def recurrence(repeat: object, replace: object, replace_failed: object) -> dict[str, Any]:
    """The arguments that a phase and a cycle share, checked."""
    return {
        "repeat": as_whole(repeat, "repeat", MAX_PHASES),
        "replace": as_names(replace, "replace"),
        "replace_failed": as_names(replace_failed, "replace_failed"),
    }


def recurrence_keys(step: object) -> dict[str, Any]:
    """Those of them that differ from their defaults, as a file has them."""
    own = vars(step)
    keys = {"repeat": own["repeat"]} if own["repeat"] > 1 else {}
    return keys | {key: list(own[key]) for key in ("replace", "replace_failed") if own[key]}


def _read_graph(diagram: object, options: tuple[object, ...]) -> Diagram | None:
    if diagram is not None and (graph := graph_of(diagram)) is not None:
        return diagram_of(graph, *options)
    for key, value in zip(GRAPH_OPTIONS, options, strict=True):
        if value is not None and not (key == "terminals" and isinstance(diagram, str)):
            raise ModelError(f"{key} goes with a graph, in a file or from Python; remove it")
    return None


def _read_structure(
    given: dict[str, Any], gates: object, drawn: Diagram | None, terminals: object
) -> tuple[Structure, dict[str, Any]]:
    """The structure, and the keys that state it as its author did."""
    if not given:
        raise ModelError(
            f"it has no structure; add one of {', '.join(STRUCTURE_KEYS)}, or works = true if it "
            "needs nothing"
        )
    if len(given) > 1:
        raise ModelError(f"it has both {' and '.join(given)}; keep one")
    ((key, value),) = given.items()
    if isinstance(value, bool) and (key, value) != ("works", True):
        raise ModelError(
            f"{key} cannot be {str(value).lower()}; for a phase that needs nothing, write "
            "works = true"
        )
    if key == "works" and value is True:
        if gates is not None and as_table(gates, "gates", "{}"):
            raise ModelError("works = true needs nothing, so it uses no gates; remove them")
        return ALWAYS, given
    if key in ("works", "fails"):
        named = {} if gates is None else as_table(gates, "gates", '{ power = "a | b" }')
        formula = formula_parser.parse_formula(key, value, named)
        return formula, {key: str(value)} | ({"gates": named} if named else {})
    if gates is not None:
        raise ModelError(f"gates go with works or fails, not with {key}; remove them")
    if key == "diagram" and not drawn and terminals is not None:
        if not (names := as_terminals(terminals)):
            raise ModelError(
                'terminals never fail, so "all" would leave this diagram no component; list them, '
                'or give a graph with failing = "links"'
            )
        return network.parse_diagram(value, names), given | {"terminals": list(names)}
    if key == "diagram":
        return (drawn.network, {}) if drawn else (network.parse_diagram(value), given)
    if key == "structure":
        if not isinstance(value, Formula | Network):
            raise ModelError("structure takes another phase's .structure; give text as works")
        if isinstance(value, Formula) and not value.is_settled:
            raise ModelError("that structure votes among types; give its text as works or fails")
        return value, {}
    sets = as_sets(key, value)
    return from_sets(sets, fails=key == "cuts"), {key: sets}
