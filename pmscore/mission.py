"""The Mission: it holds a model and its compiled structure, and delegates."""

from __future__ import annotations

import html
import os
import reprlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, overload

import pandas as pd

from pmscore.analysis import reliability
from pmscore.analysis.assumptions import idle_assumptions
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.importance.cut_sets import count_cut_sets, cut_sets
from pmscore.analysis.importance.jumps import jumps
from pmscore.analysis.importance.measures import importance
from pmscore.analysis.plan import Plan
from pmscore.analysis.signature.groups import groups_frame, groups_of
from pmscore.analysis.signature.signature import Signature
from pmscore.analysis.simulation import Simulation, simulate
from pmscore.analysis.support import phases_of, require
from pmscore.arrays import FloatArray, Times
from pmscore.engine.budget import GIB, memory_limit, set_memory_limit
from pmscore.errors import ModelError, PmscoreWarning, unknown, warn
from pmscore.formats import registry
from pmscore.formats.mission.schema import model_from_dict
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.model import Model
from pmscore.model.phase import Phase
from pmscore.model.schedule import Cycle
from pmscore.model.values import as_name, as_number


class Mission:
    """A phased mission. It never changes; its structure is compiled on first use, and kept.

    >>> from pmscore import exponential
    >>> pumps = ComponentType("pump", ["a", "b"], exponential(rate=0.001))
    >>> mission = Mission([pumps], [Phase("fill", 10, "a & b"), Phase("hold", 100, "a | b")])
    >>> round(mission.reliability(), 5)
    0.97132
    """

    def __init__(
        self,
        types: Iterable[ComponentType] | Mapping[str, Any],
        phases: Iterable[Phase | Cycle | Mapping[str, Any]],
        *,
        common_causes: Iterable[CommonCause | Mapping[str, Any]] = (),
        name: str | None = None,
        time_unit: str | None = None,
        gates: Mapping[str, str] | None = None,
        requirement: float | None = None,
    ) -> None:
        content = {"types": types, "phases": phases, "common_causes": common_causes, "gates": gates}
        labels = {"name": name, "time_unit": time_unit, "requirement": requirement}
        self._model, self._warnings = _read(lambda: model_from_dict(content | labels, Path()))
        self._structure: Compiled | None = None

    @classmethod
    def _of(
        cls, model: Model, structure: Compiled | None = None, warnings: tuple[str, ...] = ()
    ) -> Mission:
        mission = cls.__new__(cls)
        mission._model, mission._structure, mission._warnings = model, structure, warnings
        return mission

    @property
    def _compiled(self) -> Compiled:
        if self._structure is None:
            self._structure = Compiled(self._model)
        return self._structure

    @property
    def name(self) -> str | None:
        return self._model.name

    @property
    def time_unit(self) -> str | None:
        return self._model.time_unit

    @property
    def types(self) -> tuple[ComponentType, ...]:
        return self._model.types

    @property
    def phases(self) -> tuple[Phase, ...]:
        return self._model.phases

    @property
    def schedule(self) -> tuple[Phase | Cycle, ...]:
        """The phases and cycles as they were stated."""
        return self._model.schedule

    @property
    def gates(self) -> Mapping[str, str]:
        """The named formulas that every phase may use."""
        return dict(self._model.gates)

    @property
    def requirement(self) -> float | None:
        """The reliability that must be reached, if the mission states one."""
        return self._model.requirement

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every warning that the input raised."""
        of_phases = filter(None, (phase.caution() for phase in self._model.stated))
        return tuple(dict.fromkeys([*self._warnings, *of_phases, *self._model.cautions()]))

    def phase(self, name: str | int) -> Phase | Cycle:
        """A phase or a cycle as it was stated, or one pass of it.

        Args:
            name: Its name, or that of a pass, such as "sun[3]".
        """
        step = self._model.steps.get(as_name(name, "phase name"))
        return step or self._model.phases[self._model.phase_index(name)]

    def type(self, name: str | int) -> ComponentType:
        """A type of component.

        Args:
            name: The type's name.
        """
        types = {kind.name: kind for kind in self.types}
        if (name := as_name(name, "type name")) not in types:
            raise ModelError(unknown("type", name, types))
        return types[name]

    @property
    def common_causes(self) -> tuple[CommonCause, ...]:
        return self._model.common_causes

    @property
    def duration(self) -> float:
        return float(self._model.timeline.changes[-1])

    @property
    def phase_changes(self) -> FloatArray:
        """The time at which each of `phases` starts, and then the time at which the last ends."""
        return self._model.timeline.changes.copy()

    def time_of(self, t: float | str) -> float:
        """A time as a number in the mission's unit.

        Args:
            t: Text with a unit, such as "2 days", or a number.
        """
        return self._model.timeline.time_of(t)

    @overload
    def reliability(self, t: float | None = None, side: str = "left") -> float: ...
    @overload
    def reliability(self, t: Times, side: str = "left") -> FloatArray: ...
    def reliability(self, t: float | Times | None = None, side: str = "left") -> float | FloatArray:
        """R(t), or with no t the whole mission's. At a phase change, "right" is after the jump."""
        return reliability.shaped_like(t, reliability.reliability_of(self._outcomes(t, side)))

    @overload
    def unreliability(self, t: float | None = None, side: str = "left") -> float: ...
    @overload
    def unreliability(self, t: Times, side: str = "left") -> FloatArray: ...
    def unreliability(
        self, t: float | Times | None = None, side: str = "left"
    ) -> float | FloatArray:
        """1 - R(t), summed directly, so that 1e-80 keeps its digits."""
        return reliability.shaped_like(t, reliability.unreliability_of(self._outcomes(t, side)))

    def _outcomes(self, t: float | Times | None, side: str) -> FloatArray:
        at = self._model.timeline.locate(t, side)
        return reliability.outcomes_at(self._model, self._compiled, at)

    def summary(self) -> pd.DataFrame:
        """A row per phase: R just after it starts and at its end, and what is lost at and in it."""
        return reliability.summary(self._model, self._compiled)

    def curve(self, points: int = 200) -> pd.DataFrame:
        """R(t) at about so many times, for plotting, with both sides of each jump."""
        return reliability.curve(self._model, self._compiled, points)

    def meta_types(self) -> pd.DataFrame:
        """The components of one type that are used in the same phases, a row for each group."""
        return groups_frame(self._model, groups_of(self._model, "meta"))

    def idle_assumptions(self) -> dict[str, str]:
        """For each type that is ever idle, what it is taken to do then."""
        return idle_assumptions(self._model)

    def signature(
        self,
        phase: str | None = None,
        groups: str | Mapping[str, Iterable[str | int]] = "meta",
    ) -> Signature:
        """The survival signature after a phase, by "meta" types, "pooled" or named groups."""
        return Signature(self._model, self._compiled, phase, groups)

    def importance(
        self,
        by: str = "component",
        *,
        t: float | None = None,
        side: str = "left",
        fussell_vesely: bool | None = None,
    ) -> pd.DataFrame:
        """Birnbaum, criticality, RAW, RRW and Fussell-Vesely, by "component", "type" or "phase".

        Fussell-Vesely takes a solve for each row: True insists on it, False leaves it out, and
        None leaves it empty, with a warning, if the mission is large.
        """
        return importance(self._model, self._compiled, by, t, side, fussell_vesely)

    def cut_sets(self, top: int | None = 20) -> pd.DataFrame:
        """The most probable minimal cut sets, or with None all; `total` is how many there are.

        Each is a list of (component, the phase by whose end it has failed).
        """
        return cut_sets(self._model, self._compiled, top)

    def count_cut_sets(self) -> int:
        """The exact number of minimal cut sets. It needs no lifetimes."""
        require(self._model, phases_of("count_cut_sets", len(self.phases)))
        return count_cut_sets(self._compiled)

    def jumps(self, phase: str | None = None, *, top: int = 10) -> pd.DataFrame:
        """The likeliest failures that do no harm until a phase starts, and then end the mission.

        With no phase it explains every jump, which takes some solves for each.
        """
        return jumps(self._model, self._compiled, phase, top)

    def simulate(
        self,
        samples: int = 100_000,
        seed: int | None = None,
        executor: Executor | None = None,
        *,
        method: str = "auto",
        level: float = 0.95,
    ) -> Simulation:
        """A Monte Carlo estimate of the unreliability, "plain" or by "importance" sampling.

        The same seed gives the same result with any executor, or none.
        """
        return simulate(self._model, self._compiled, samples, seed, executor, method, level)

    def plan(self) -> Plan:
        """The route chosen for each subsystem, and its cost."""
        require(self._model, "plan")
        return Plan(self._compiled)

    def with_lifetimes(self, laws: Mapping[str, object]) -> Mission:
        """A mission with other laws for some types or causes. It shares the compiled structure."""
        return Mission._of(self._model.with_lifetimes(laws), self._compiled, self._warnings)

    def to_dict(self) -> dict[str, Any]:
        """The content of the mission's file."""
        return self._model.to_dict()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the mission, in the format that the extension names."""
        registry.write_model(self._model, Path(path))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mission) and self._model == other._model

    def __hash__(self) -> int:
        return hash(tuple(phase.name for phase in self.phases))

    def __getstate__(self) -> dict[str, Any]:
        return {"_model": self._model, "_structure": None, "_warnings": self._warnings}

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        sizes = {"component": len(self._model.type_of), "type": len(self.types)}
        sizes["phase"] = len(self.phases)
        counts = [f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in sizes.items()]
        return f"<Mission{name}: {', '.join(counts)}>"

    def _repr_html_(self) -> str:
        phases = [(p.name, p.duration, ", ".join(p.components)) for p in self.phases]
        types = [
            (
                kind.name,
                ", ".join(kind.components),
                kind.lifetime or kind.per_phase or kind.modes or "",
                kind.idle,
            )
            for kind in self.types
        ]
        tables = (
            pd.DataFrame(phases, columns=["phase", "duration", "uses"]),
            pd.DataFrame(types, columns=["type", "components", "law", "idle"]),
        )
        shown = [table.map(_shortened).to_html(index=False, max_rows=30) for table in tables]
        return f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>{''.join(shown)}"


def model_of(mission: object, wanted: str = "a Mission") -> Model:
    """For the functions that share the facade with Mission. Layers above use its interface."""
    if not isinstance(mission, Mission):
        raise ModelError(f"give {wanted}, as from pmscore.load, not {reprlib.repr(mission)}")
    return mission._model


def compiled_for(mission: Mission, model: Model) -> Compiled:
    """The mission's compiled structure if `model` is its own, and else a new one."""
    return mission._compiled if model == mission._model else Compiled(model)


def _shortened(cell: object) -> str:
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    return text if len(text) <= 100 else f"{text[:97]}..."


def _read(read: Callable[[], Model]) -> tuple[Model, tuple[str, ...]]:
    """A model, and the warnings that reading it raised. The caller sees those too."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PmscoreWarning)
            model = read()
    finally:
        for item in caught:
            if issubclass(item.category, PmscoreWarning):
                warn(str(item.message))
            else:
                warnings.warn_explicit(item.message, item.category, item.filename, item.lineno)
    model.warn_of_unused()
    return model, tuple(str(w.message) for w in caught if issubclass(w.category, PmscoreWarning))


def load(path: str | os.PathLike[str], **options: Any) -> Mission:
    """Read a mission from any supported file. `options` pick what to take from a foreign one."""
    model, raised = _read(lambda: registry.read_model(Path(path), options))
    return Mission._of(model, None, raised)


def from_dict(content: Mapping[str, Any]) -> Mission:
    """A mission from the content of a mission file. Paths in it start at the current folder."""
    model, raised = _read(lambda: model_from_dict(content, Path()))
    return Mission._of(model, None, raised)


def set_memory_budget(gib: float) -> float:
    """Set the memory, in GiB, that an exact solution may take. Returns the budget before."""
    before = memory_limit() / GIB
    set_memory_limit(as_number(gib, "the memory budget", above=True) * GIB)
    return before
