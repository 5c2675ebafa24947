"""A phase: a name, a duration, and what must work in it."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from pmscore.errors import ModelError, located, warn
from pmscore.model import formula_parser, network
from pmscore.model.formula import Formula, as_sets, from_sets
from pmscore.model.graph import GRAPH_OPTIONS, Diagram, diagram_of, graph_of
from pmscore.model.network import Network
from pmscore.model.notation import Text
from pmscore.model.values import as_name, as_number, as_table, plain

Structure: TypeAlias = Formula | Network
STRUCTURE_KEYS = ("works", "fails", "diagram", "paths", "cuts")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Phase:
    """One phase of a mission. Give exactly one of works, fails, diagram, paths and cuts.

    A diagram may be a NetworkX or igraph graph. `source` and `target` then name its ends, and
    `failing` says whether its "vertices", its "links" or "both" can fail.

    >>> Phase("cruise", 10, works="(e1 | e2) & nav")
    Phase('cruise', 10, works='(e1 | e2) & nav')
    """

    name: str
    duration: float
    structure: Structure
    _written: Mapping[str, Any]
    _drawn: Diagram | None  # a graph, whose attributes may give types and laws

    def __init__(
        self,
        name: str | int,
        duration: float,
        works: str | None = None,
        *,
        fails: str | None = None,
        diagram: object = None,
        paths: Iterable[Iterable[str | int]] | None = None,
        cuts: Iterable[Iterable[str | int]] | None = None,
        gates: Mapping[str, str] | None = None,
        source: object = None,
        target: object = None,
        failing: str | None = None,
        structure: Structure | None = None,
    ) -> None:
        name = as_name(name, "phase name")
        values = (works, fails, diagram, paths, cuts, structure)
        keys = (*STRUCTURE_KEYS, "structure")
        given = {key: value for key, value in zip(keys, values, strict=True) if value is not None}
        with located(f'phase "{name}"'):
            duration = as_number(duration, "duration")
            drawn = _read_graph(diagram, (source, target, failing))
            structure, written = _read_structure(given, gates, drawn)
        if isinstance(structure, Network) and not structure.can_work():
            warn(f'phase "{name}": no path leads from s to t, so it always fails; check its links')
        vars(self).update(
            name=name, duration=duration, structure=structure, _written=written, _drawn=drawn
        )

    def __repr__(self) -> str:
        keys = "".join(f", {key}={value!r}" for key, value in list(self.to_dict().items())[2:])
        return f"Phase({self.name!r}, {plain(self.duration)}{keys})"

    @property
    def components(self) -> tuple[str, ...]:
        """Every component that the phase names, even one that cannot affect it."""
        return self.structure.components

    def __eq__(self, other: object) -> bool:
        """An imported structure equals the text that it is saved as, which may order it anew."""
        if not isinstance(other, Phase) or self.name != other.name:
            return False
        if self.structure == other.structure:
            return self.duration == other.duration
        return self.duration == other.duration and self._canonical() == other._canonical()

    def __hash__(self) -> int:
        return hash((self.name, self.duration))

    def _canonical(self) -> object:
        if isinstance(self.structure, Network):
            return set(self.structure.components), set(self.structure.links)
        return self.structure.canonical()

    def to_dict(self, taken: Collection[str] = ()) -> dict[str, Any]:
        """The phase's keys. Any gate that needs a name gets one that is not `taken`."""
        written = copy.deepcopy(dict(self._written))
        if not written:
            structure = self.structure
            written = (
                structure.to_dict(taken) if isinstance(structure, Formula) else structure.to_dict()
            )
        return {"name": self.name, "duration": plain(self.duration), **written}

    def error_at(self, name: str, cause: str) -> ModelError:
        """An error that points at a name in the phase's text, where it has any."""
        cause = f'phase "{self.name}": {cause}'
        texts = {key: value for key, value in self._written.items() if isinstance(value, str)}
        texts |= {f"gates.{gate}": text for gate, text in self._written.get("gates", {}).items()}
        for key, text in texts.items():
            pattern = network.TOKEN if key == "diagram" else formula_parser.TOKEN
            if error := Text(key, text, pattern).error_at(name, cause):
                return error
        return ModelError(cause)

    @property
    def _from_graph(self) -> bool:
        return isinstance(self.structure, Network) and not self._written

    @property
    def gate_names(self) -> tuple[str, ...]:
        return tuple(self._written.get("gates", ()))


def _read_graph(diagram: object, options: tuple[object, ...]) -> Diagram | None:
    if (graph := graph_of(diagram)) is not None:
        return diagram_of(graph, *options)
    for key, value in zip(GRAPH_OPTIONS, options, strict=True):
        if value is not None:
            raise ModelError(f"{key} goes with a graph, in a file or from Python; remove it")
    return None


def _read_structure(
    given: dict[str, Any], gates: object, drawn: Diagram | None
) -> tuple[Structure, dict[str, Any]]:
    """The structure, and the keys that state it as its author did."""
    if not given:
        raise ModelError(f"it has no structure; add one of {', '.join(STRUCTURE_KEYS)}")
    if len(given) > 1:
        raise ModelError(f"it has both {' and '.join(given)}; keep one")
    ((key, value),) = given.items()
    if key in ("works", "fails"):
        named = {} if gates is None else as_table(gates, "gates", '{ power = "a | b" }')
        formula = formula_parser.parse_formula(key, value, named)
        return formula, {key: str(value)} | ({"gates": named} if named else {})
    if gates is not None:
        raise ModelError(f"gates go with works or fails, not with {key}; remove them")
    if key == "diagram":
        return (drawn.network, {}) if drawn else (network.parse_diagram(value), given)
    if key == "structure":
        if not isinstance(value, Formula | Network):
            raise ModelError("structure takes another phase's .structure; give text as works")
        return value, {}
    sets = as_sets(key, value)
    return from_sets(sets, fails=key == "cuts"), {key: sets}
