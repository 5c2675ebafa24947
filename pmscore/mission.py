"""The Mission: it holds a model and its compiled structure, and delegates."""

from __future__ import annotations

import html
import importlib
import os
import reprlib
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, overload

import pandas as pd

from pmscore.analysis import reliability
from pmscore.analysis.assumptions import idle_assumptions, redundancy
from pmscore.analysis.bounds import Bounds, bounds
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.given.evidence import evidence_of
from pmscore.analysis.given.given import Given
from pmscore.analysis.importance.cut_sets import count_cut_sets, cut_sets
from pmscore.analysis.importance.folded_cut_sets import folded_cut_sets, try_quickly
from pmscore.analysis.importance.jumps import jumps
from pmscore.analysis.importance.measures import importance
from pmscore.analysis.maintenance import maintenance
from pmscore.analysis.outcomes import outcomes
from pmscore.analysis.plan import Plan
from pmscore.analysis.risks import risks
from pmscore.analysis.signature.estimate import estimate_signature
from pmscore.analysis.signature.groups import groups_frame, groups_of
from pmscore.analysis.signature.signature import Signature
from pmscore.analysis.simulation import Simulation, simulate
from pmscore.analysis.support import phases_of, require
from pmscore.analysis.uncertainty.uncertainty import Uncertainty
from pmscore.arrays import AnyTimes, FloatArray, Times
from pmscore.engine.budget import GIB, memory_limit, set_memory_limit
from pmscore.engine.threads import MOST_THREADS, set_thread_count
from pmscore.errors import ModelError, recorded, unknown
from pmscore.formats import registry
from pmscore.formats.mission.schema import model_from_dict
from pmscore.model.branches import Branch
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.model import Model
from pmscore.model.phase import Phase
from pmscore.model.schedule import Cycle, length_of, steps_in
from pmscore.model.uncertain_parameters import variables_of
from pmscore.model.values import as_name, as_number


class Mission:
    """A phased mission. It never changes; its structure is compiled on first use, and kept.

    Args:
        types: The `ComponentType`s, or a table of them by name as in a mission file, or a parts
            list as a path or a frame.
        phases: The `Phase`s and `Cycle`s, in order, or tables as in a mission file.
        common_causes: Any `CommonCause`s, or tables as in a mission file.
        name: A label for results and reports.
        time_unit: The unit of every bare time and rate, such as "h". Where all of them state their
            own, it may be left out, and is then hours.
        gates: Named formulas, in the sense of `works`, that every phase may use.
        requirement: The reliability that must be reached, such as 0.9.
        branches: The `Branch`es that its go conditions lead to, or tables as in a mission file.

    The examples in the methods' help use this mission:

    >>> mission = Mission(
    ...     {"pump": {"count": 2, "lifetime": {"mean": "1000 h"}}},
    ...     [Phase("fill", "10 h", "all(pump)"), Phase("hold", "100 h", "any(pump)")],
    ... )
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
        branches: Iterable[Branch | Mapping[str, Any]] = (),
    ) -> None:
        content = {"types": types, "phases": phases, "common_causes": common_causes, "gates": gates}
        rest = {
            "branches": branches,
            "name": name,
            "time_unit": time_unit,
            "requirement": requirement,
        }
        self._model, self._warnings = _read(lambda: model_from_dict(content | rest, Path()))
        self._structure: Compiled | None = None
        self._compiling = threading.Lock()

    @classmethod
    def _of(
        cls, model: Model, structure: Compiled | None = None, warnings: tuple[str, ...] = ()
    ) -> Mission:
        mission = cls.__new__(cls)
        mission._model, mission._structure, mission._warnings = model, structure, warnings
        mission._compiling = threading.Lock()
        return mission

    @property
    def _compiled(self) -> Compiled:
        if self._structure is None:
            with self._compiling:
                self._structure = self._structure or Compiled(self._model)
        return self._structure

    @property
    def name(self) -> str | None:
        """Its label, if it has one."""
        return self._model.name

    @property
    def time_unit(self) -> str | None:
        """The unit of its bare times, and of the times in its results."""
        return self._model.time_unit

    @property
    def types(self) -> tuple[ComponentType, ...]:
        """Its types of component, in the order given."""
        return self._model.types

    @property
    def phases(self) -> tuple[Phase, ...]:
        """Every pass of every phase, in order. `schedule` has them as they were stated."""
        return self._model.phases

    @property
    def schedule(self) -> tuple[Phase | Cycle, ...]:
        """The phases and cycles as they were stated."""
        return self._model.schedule

    @property
    def branches(self) -> tuple[Branch, ...]:
        """What it flies instead, where a go condition is false."""
        return self._model.branches

    @property
    def gates(self) -> Mapping[str, str]:
        """The named formulas that every phase may use."""
        return dict(self._model.gates)

    @property
    def requirement(self) -> float | None:
        """The reliability that must be reached, if the mission states one."""
        return self._model.requirement

    @property
    def uncertain(self) -> tuple[str, ...]:
        """The names of its uncertain parameters. All results but `uncertainty` use their means."""
        return tuple(variable.name for variable in variables_of(self._model))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every warning that the input raised."""
        of_phases = filter(None, (phase.caution() for phase in self._model.written))
        return tuple(dict.fromkeys([*self._warnings, *of_phases, *self._model.cautions()]))

    def phase(self, name: str | int) -> Phase | Cycle:
        """A phase or a cycle as it was stated, or one pass of it.

        Args:
            name: Its name, or that of a pass, such as "sun[3]".

        >>> mission.phase("fill")
        Phase('fill', '10 h', works='all(pump)')
        """
        step = self._model.steps.get(as_name(name, "phase name"))
        return step or self._model.phases[self._model.phase_index(name)]

    def type(self, name: str | int) -> ComponentType:
        """A type of component.

        Args:
            name: The type's name.

        >>> mission.type("pump").components
        ('pump1', 'pump2')
        """
        types = {kind.name: kind for kind in self.types}
        if (name := as_name(name, "type name")) not in types:
            raise ModelError(unknown("type", name, types))
        return types[name]

    @property
    def common_causes(self) -> tuple[CommonCause, ...]:
        """The common causes that it states. Those of beta factors are not among them."""
        return self._model.common_causes

    @property
    def duration(self) -> float:
        """The time at which it ends, in its `time_unit`."""
        return float(self._model.timeline.changes[-1])

    @property
    def phase_changes(self) -> FloatArray:
        """The time at which each of `phases` starts, and then the time at which the last ends."""
        return self._model.timeline.changes.copy()

    def time_of(self, t: float | str) -> float:
        """A time as a number in the mission's unit.

        Args:
            t: Text with a unit, or a number.

        >>> mission.time_of("2 days")
        48.0
        """
        return self._model.timeline.time_of(t)

    @overload
    def reliability(self, t: float | str | None = None, side: str = "left") -> float: ...
    @overload
    def reliability(self, t: Times | list[str], side: str = "left") -> FloatArray: ...
    def reliability(self, t: AnyTimes | None = None, side: str = "left") -> float | FloatArray:
        """R(t), the probability that the mission has not failed by a time.

        Args:
            t: A time, or a list or array of times: numbers in the mission's unit, or text such as
                "2 days". By default, the end of the mission.
            side: At a phase change, "left" is before any jump, and "right" is after it.

        >>> mission.reliability([10, "2 days"]).round(5)
        array([0.9802 , 0.97884])
        """
        found = self._outcomes(t, side, success=True)
        return reliability.shaped_like(t, reliability.reliability_of(found))

    @overload
    def unreliability(self, t: float | str | None = None, side: str = "left") -> float: ...
    @overload
    def unreliability(self, t: Times | list[str], side: str = "left") -> FloatArray: ...
    def unreliability(self, t: AnyTimes | None = None, side: str = "left") -> float | FloatArray:
        """1 - R(t), summed directly, so that 1e-80 keeps its digits.

        Args:
            t: A time, or a list or array of times: numbers in the mission's unit, or text such as
                "2 days". By default, the end of the mission.
            side: At a phase change, "left" is before any jump, and "right" is after it.

        >>> round(mission.unreliability("10 h"), 5)
        0.0198
        """
        found = self._outcomes(t, side, success=False)
        return reliability.shaped_like(t, reliability.unreliability_of(found))

    def _outcomes(self, t: AnyTimes | None, side: str, success: bool) -> FloatArray:
        at = self._model.timeline.locate(t, side)
        return reliability.answers_at(self._model, self._compiled, at, success)[0]

    def bounds(
        self,
        rel: float = 1e-6,
        seconds: float = 60,
        *,
        t: float | str | None = None,
        side: str = "left",
    ) -> Bounds:
        """Limits `low` and `high` that certainly enclose the unreliability, at any size.

        Spares and maintenance are taken only where they can be solved exactly in the time.

        Args:
            rel: It stops once the gap is no more than this, times `low`.
            seconds: It stops by then at the latest, with the limits that it has reached.
            t: One time: a number, or text such as "2 days". By default, the end of the mission.
            side: At a phase change, "left" is before any jump, and "right" is after it.

        >>> limits = mission.bounds(rel=1e-4, seconds=10)
        >>> limits.low <= mission.unreliability() <= limits.high
        True
        """
        return bounds(self._model, self._compiled, rel, seconds, t, side)

    def summary(self) -> pd.DataFrame:
        """A row per pass: R just after it starts and at its end, and what is lost at and in it.

        >>> mission.summary()[["phase", "reliability_end"]].round(4)
          phase  reliability_end
        0  fill           0.9802
        1  hold           0.9713
        """
        return reliability.summary(self._model, self._compiled)

    def curve(self, points: int = 200) -> pd.DataFrame:
        """R(t) for plotting, with both sides of each jump.

        Args:
            points: About how many times to give. Every pass has at least its two ends.

        >>> list(mission.curve(50).columns)
        ['t', 'phase', 'reliability', 'unreliability']
        """
        return reliability.curve(self._model, self._compiled, points)

    def outcomes(self) -> pd.DataFrame:
        """The `probability` of each `outcome`: "success", each branch flown to its end, "lost".

        Every other result counts a branch as failure: `reliability()` is that of success.

        >>> hold = Phase("hold", "100 h", "any(pump)", go="all(pump)", otherwise="stop")
        >>> phases = [Phase("fill", "10 h", "any(pump)"), hold]
        >>> Mission(mission.types, phases, branches=[Branch("stop")]).outcomes().round(4)
           outcome  probability
        0  success       0.9713
        1     stop       0.0197
        2     lost       0.0090
        """
        return outcomes(self._model, self._compiled)

    def given(
        self,
        t: float | str,
        failed: Iterable[str | int] = (),
        working: Iterable[str | int] = (),
        *,
        side: str = "left",
    ) -> Given:
        """The rest of the mission, given that it has lasted until a time, and what is known then.

        Args:
            t: The time: a number, or text such as "2 days".
            failed: The components, or whole types, that are down then.
            working: Those that work then. The states of all others are unknown.
            side: At a phase change, "left" is before any replacement, go condition or demand.

        >>> round(mission.given("20 h", failed=["pump1"]).reliability(), 5)
        0.91393
        """
        evidence = evidence_of(self._model, t, failed, working, side)
        return Given(self._model, self._compiled, evidence)

    def uncertainty(
        self, draws: int | None = None, seed: int | None = 0, executor: Executor | None = None
    ) -> Uncertainty:
        """The spread of the reliability that follows from that of the uncertain parameters.

        Args:
            draws: How many times to draw them: by default 10,000, or fewer for a costly mission.
            seed: The same seed gives the same result on any executor. None is random.
            executor: A pool of threads or processes from `concurrent.futures`, to share the work.

        >>> rate = {"median": "1000 FPMH", "error_factor": 3}
        >>> round(mission.with_lifetimes({"pump": {"rate": rate}}).uncertainty().reliability, 2)
        0.96
        """
        return Uncertainty(self._model, self._compiled, draws, seed, executor)

    def risks(self, cycle: str | None = None) -> pd.DataFrame:
        """The probability that the mission is lost in each pass, given that the pass starts.

        A jump as it starts counts in it. A pass that cannot start has NaN.

        Args:
            cycle: A cycle, such as a sortie, or a phase: each of its passes is taken whole. By
                default, every pass of every phase has a row.

        >>> mission.risks().round(4)
           name  start    end    risk
        0  fill    0.0   10.0  0.0198
        1  hold   10.0  110.0  0.0091
        """
        return risks(self._model, self._compiled, cycle)

    def meta_types(self) -> pd.DataFrame:
        """The components of one type that are used in the same phases, a row for each group.

        >>> mission.meta_types()["group"].tolist()
        ['pump']
        """
        return groups_frame(self._model, groups_of(self._model, "meta"))

    def idle_assumptions(self) -> dict[str, str]:
        """For each type that some phase does not name, what it is taken to do then.

        >>> mission.idle_assumptions()  # both phases name both pumps
        {}
        """
        return idle_assumptions(self._model)

    def redundancy(self) -> dict[str, str]:
        """For each type that has any redundancy, whether that is active or standby.

        >>> mission.redundancy()
        {'pump': 'active'}
        """
        return redundancy(self._model)

    def signature(
        self,
        phase: str | None = None,
        groups: str | Mapping[str, Iterable[str | int]] = "meta",
    ) -> Signature:
        """The survival signature of the phases up to the end of one.

        Args:
            phase: The last phase or pass that it covers. By default, the mission's last.
            groups: What it counts: "meta" types, which are the components of one type that are used
                in the same phases; whole types, "pooled"; or a table of components by group.

        >>> mission.signature("fill").to_frame().iloc[:, -1].tolist()
        [0.0, 0.0, 1.0]
        """
        return Signature(self._model, self._compiled, phase, groups)

    def estimate_signature(
        self, phase: str | None = None, samples: int = 20_000, seed: int | None = 0
    ) -> pd.DataFrame:
        """One phase's signature by sampling, for a system too large for the exact table.

        It has ReliabilityTheory's layout, and then each row's `standard_error`.

        Args:
            phase: The phase to take on its own. A mission of one phase needs none.
            samples: How many. Each serves every row, so the rows' errors go together.
            seed: The same seed gives the same table. None is random.

        >>> mission.estimate_signature("hold")["Probability"].tolist()
        [0.0, 1.0, 1.0]
        """
        return estimate_signature(self._model, phase, samples, seed)

    def importance(
        self,
        by: str = "component",
        *,
        t: float | str | None = None,
        side: str = "left",
        fussell_vesely: bool | None = None,
    ) -> pd.DataFrame:
        """Birnbaum, criticality, RAW, RRW and Fussell-Vesely importance.

        Args:
            by: A row for each "component", each "type", or each component in each "phase".
            t: One time: a number, or text such as "2 days". By default, the end of the mission.
            side: At a phase change, "left" is before any jump, and "right" is after it.
            fussell_vesely: It takes a solve for each row. True insists on it, False leaves it out,
                and None leaves it empty, with a warning, if the mission is large.

        >>> mission.importance("type")["type"].tolist()
        ['pump']
        """
        if isinstance(t, str):
            t = self.time_of(t)
        return importance(self._model, self._compiled, by, t, side, fussell_vesely)

    def cut_sets(self, top: int | None = 20) -> pd.DataFrame:
        """The most probable minimal cut sets. `total` is how many there are.

        Each is a list of (component, the phase by whose end it has failed).

        Args:
            top: How many to list, or None for all.

        >>> mission.cut_sets(1)["cut_set"][0]
        [('pump1', 'hold'), ('pump2', 'hold')]
        """
        return cut_sets(self._model, self._compiled, top)

    def count_cut_sets(self, *, quick: bool = False) -> int:
        """The exact number of minimal cut sets. It needs no lifetimes.

        Args:
            quick: Whether to give up, with a LimitError, where the work is long. What it finds is
                kept for `cut_sets` and `jumps`.

        >>> mission.count_cut_sets()
        3
        """
        require(self._model, phases_of("count_cut_sets", len(self.phases)))
        if quick:
            try_quickly(self._compiled)
        return count_cut_sets(self._compiled)

    def folded_cut_sets(self, top: int | None = 20) -> pd.DataFrame:
        """The minimal cut sets with like ones in one row, such as any 3 of 40, the likeliest first.

        A row's `failed` is a list of (k, components): k of each have failed by the end of `phase`.
        It stands for so many `sets` of the `total`, and `probability` is that of at least one.

        Args:
            top: How many rows, or None for all.

        >>> pumps = ComponentType("pump", count=3, lifetime={"rate": 0.001})
        >>> row = Mission([pumps], [Phase("run", 10, "atleast(2, pump)")]).folded_cut_sets().iloc[0]
        >>> row["failed"], int(row["sets"])
        ([(2, ['pump1', 'pump2', 'pump3'])], 3)
        """
        return folded_cut_sets(self._model, self._compiled, top)

    def jumps(self, phase: str | None = None, *, top: int = 10) -> pd.DataFrame:
        """The likeliest failures that do no harm until a phase starts, and then end the mission.

        Args:
            phase: The phase or pass whose start to explain. By default, every one with a jump,
                which takes some solves for each.
            top: How many sets of failures to list for each jump.

        >>> len(mission.jumps())  # "hold" needs less than "fill" did
        0
        """
        return jumps(self._model, self._compiled, phase, top)

    def maintenance(self) -> pd.DataFrame:
        """The expected number of `replacements` and `repairs` in one mission, for each `type`.

        A row covers all the components of a type that is replaced or repaired. Only work done
        while the mission is not lost counts, and a repair counts once it is completed.
        Replacements include those on schedule, and those as the last phase ends.

        >>> pumps = {"pump": {"count": 2, "lifetime": {"rate": 0.001}, "repair": {"mean": 10}}}
        >>> Mission(pumps, [Phase("run", 1000, "any(pump)")]).maintenance().round(2)
           type  replacements  repairs
        0  pump           0.0      1.9
        """
        return maintenance(self._model, self._compiled)

    def simulate(
        self,
        samples: int = 100_000,
        seed: int | None = None,
        executor: Executor | None = None,
        *,
        method: str = "auto",
        level: float = 0.95,
    ) -> Simulation:
        """A Monte Carlo estimate of the unreliability, with a confidence interval.

        Args:
            samples: How many missions to fly.
            seed: The same seed gives the same result on any executor. By default it is random.
            executor: A pool of threads or processes from `concurrent.futures`, to share the work.
            method: "plain", "importance" sampling for rare failures, or "auto" to choose.
            level: The confidence of the interval.

        >>> estimate = mission.simulate(10_000, seed=1, level=0.999)
        >>> estimate.low < mission.unreliability() < estimate.high
        True
        """
        return simulate(self._model, lambda: self._compiled, samples, seed, executor, method, level)

    def plan(self) -> Plan:
        """The route chosen for each subsystem, and its cost. Print it, or take `to_frame()`.

        >>> mission.plan().to_frame()["components"].tolist()
        [['pump1', 'pump2']]
        """
        require(self._model, "plan")
        return Plan(self._compiled)

    def with_lifetimes(self, laws: Mapping[str, object]) -> Mission:
        """A mission with other lifetime distributions. It shares the compiled structure.

        Args:
            laws: A distribution by the name of each type or common cause to change, or for a type a
                table of them by mode or by phase. The result of `fit` serves.

        >>> round(mission.with_lifetimes({"pump": exponential(fit=50_000)}).reliability(), 5)
        0.99898
        """
        model = self._model.with_lifetimes(laws)
        return Mission._of(model, self._compiled.suiting(model), self._warnings)

    def alone(self, phase: str) -> Mission:
        """One phase as a mission of its own, with every component working as it starts.

        Args:
            phase: The name of the phase.

        >>> mission.alone("hold").signature().to_frame().iloc[:, -1].tolist()
        [0.0, 1.0, 1.0]
        """
        return Mission._of(self._model.alone(self._model.phase_index(phase)))

    def to_dict(self) -> dict[str, Any]:
        """The content of the mission's file, in the short form in which it was stated.

        >>> mission.to_dict()["phases"][0]
        {'name': 'fill', 'duration': '10 h', 'works': 'all(pump)'}
        """
        return self._model.to_dict()

    def plot(self, kind: str = "reliability", ax: Any = None, **options: Any) -> Any:
        """Draw the mission, and return the Matplotlib Axes.

        Args:
            kind: "reliability", "unreliability", "losses", "risk", "importance", "diagram" or
                "signature".
            ax: The Axes to draw on. By default, those of a new pyplot figure.
            options: Those of `pmscore.report.plot_KIND`, such as `label`, `by` or `phase`.

        >>> from matplotlib.figure import Figure
        >>> mission.plot("losses", Figure().add_subplot()).figure.savefig("losses.png")
        """
        # By name, as the plots are a layer above, and Matplotlib is slow to load.
        return importlib.import_module("pmscore.report").plot(self, kind, ax, **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the mission, in the short form in which it was stated.

        Args:
            path: A file whose extension names the format: .toml, .json or .xlsx.

        >>> mission.save("pumps.toml")
        """
        registry.write_model(self._model, Path(path))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mission) and self._model == other._model

    def __hash__(self) -> int:
        return hash(tuple(phase.name for phase in self.phases))

    def __getstate__(self) -> dict[str, Any]:
        return {"_model": self._model, "_structure": None, "_warnings": self._warnings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _compiling=threading.Lock())

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        sizes = {"component": len(self._model.type_of), "type": len(self.types)}
        sizes["phase"] = length_of(self.schedule)
        counts = [f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in sizes.items()]
        return f"<Mission{name}: {', '.join(counts)}>"

    def _repr_html_(self) -> str:
        phases = [
            (step.name, "", step.repeat, ", ".join(inner.name for inner in step.phases))
            if isinstance(step, Cycle)
            else (step.name, step.given_duration, step.repeat, ", ".join(step.components))
            for step in steps_in(self.schedule)
        ]
        types = [
            (
                kind.name,
                ", ".join(kind.components),
                kind.lifetime or kind.per_phase or kind.modes or "",
                kind.idle,
            )
            for kind in self.types
        ]
        schedule = pd.DataFrame(phases, columns=["phase", "duration", "repeat", "uses"])
        tables = (
            schedule if schedule["repeat"].max() > 1 else schedule.drop(columns="repeat"),
            pd.DataFrame(types, columns=["type", "components", "lifetime", "idle"]),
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
    with recorded() as raised:
        model = read()
    model.warn_of_unused()
    return model, tuple(raised)


def load(path: str | os.PathLike[str], **options: Any) -> Mission:
    """Read a mission from a file.

    Args:
        path: A mission file (.toml, .json) or a workbook (.xlsx); or, as a mission of one phase,
            an Open-PSA fault tree (.xml), a graph (.graphml, .gml, .csv) or an R system (.rds).
        **options: What to take from such a file, as on the manual's page for its format.
            `duration` is that of the one phase. `top`, `house_events`, `include` and `deviates`
            are for a fault tree; `source`, `target` and `failing` for a graph; `object` for R's
            files; and `columns`, `ignore` and `encoding` for tables.

    >>> mission.save("pumps.toml")
    >>> load("pumps.toml")
    <Mission: 2 components, 1 type, 2 phases>
    """
    model, raised = _read(lambda: registry.read_model(Path(path), options))
    return Mission._of(model, None, raised)


def from_dict(content: Mapping[str, Any]) -> Mission:
    """A mission from the content of a mission file.

    Args:
        content: Its keys and values. Paths in it start at the current folder.

    >>> types = {"pump": {"count": 3, "needed": 2, "lifetime": {"FIT": 500}}}
    >>> phases = [{"name": "run", "duration": "1 year", "works": "pump"}]
    >>> from_dict({"types": types, "phases": phases})
    <Mission: 3 components, 1 type, 1 phase>
    """
    model, raised = _read(lambda: model_from_dict(content, Path()))
    return Mission._of(model, None, raised)


def set_memory_budget(gib: float) -> float:
    """Set the memory that an exact solution may take, and return the budget before.

    Args:
        gib: The budget, in GiB.

    >>> before = set_memory_budget(0.5)
    >>> set_memory_budget(before)
    0.5
    """
    before = memory_limit() / GIB
    set_memory_limit(as_number(gib, "the memory budget", above=True) * GIB)
    return before


def set_threads(threads: int | None) -> int | None:
    """Set how many threads a large solution may use, and return the setting before.

    No digit of an exact answer depends on it.

    Args:
        threads: How many. None is the default: the environment's PMSCORE_THREADS, or else one for
            each core that the process may use, up to 8.

    >>> before = set_threads(1)
    >>> set_threads(before)
    1
    """
    if threads is not None:
        threads = as_count(threads, "the number of threads", most=MOST_THREADS)
    return set_thread_count(threads)
