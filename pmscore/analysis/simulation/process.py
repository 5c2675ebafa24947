"""From a model with spares, repair or replacement to the clocks and gates of the event kernel."""

from __future__ import annotations

import math
from functools import cache
from itertools import accumulate

import numpy as np

from pmscore.analysis.lifetimes import hazard_met
from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.events.curves import Curves
from pmscore.engine.events.follower import Follower
from pmscore.engine.events.records import CLOCK, PASS, SETTING, UNIT, Lists, Process, Records
from pmscore.engine.events.wiring import Wiring
from pmscore.errors import ModelError, located
from pmscore.model.formula import Formula
from pmscore.model.laws import AnyLaw, Law, is_exponential, is_fixed
from pmscore.model.model import MetaType, Model
from pmscore.model.network import Network


def follower_of(model: Model) -> tuple[Follower, Wiring]:
    return _Translation(model).finish()


class _Translation:
    """The units' clocks come first, mode by mode, then the causes', then those of repair."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.metas = [meta for meta in model.meta_types if not meta.strikes]
        self.names = [name for meta in self.metas for name in meta.components]
        self.unit = {name: unit for unit, name in enumerate(self.names)}
        modes = [(name, mode) for name in self.names for mode in model.type_of[name].modes]
        self.mode_node = {key: len(self.names) + n for n, key in enumerate(modes)}
        self.wiring = Wiring(len(self.names) + len(modes))
        self.lists, self.curves = Lists(), Curves()
        self.first_pass = [model.passes(phase.name)[0] for phase in model.stated]
        self.clocks: list[tuple[int, int, int, int, bool, bool]] = []
        self.columns: list[list[int]] = []  # each clock's setting in each stated phase
        self.ages: list[float] = []
        self.settings: dict[tuple[float, float, float, int, bool], int] = {}
        self._curve_of: dict[tuple[int, int, float], int] = {}

    def finish(self) -> tuple[Follower, Wiring]:
        model = self.model
        roots = [
            self.wiring.root(self._formula(s) if isinstance(s, Formula) else self._network(s))
            for s in (phase.structure for phase in model.stated)
        ]
        waiting = {self.unit[name] for name in model.waiting & self.unit.keys()}
        nodes, edges = self.wiring.arrays(waiting, self.lists)
        with np.errstate(all="ignore"):
            units = self._add_clocks()
        settings = np.array(list(self.settings), SETTING)
        setting_of = np.array(self.columns, np.int32).reshape(-1, len(roots)).T.copy()
        passes = self._passes(settings, setting_of)
        passes["edge"] = nodes["first"][-1] + np.array(roots)[passes["stated"]]
        curves, knots = self.curves.arrays()
        clocks, lists = np.array(self.clocks, CLOCK), self.lists.array()
        process = Process(
            curves, knots, settings, setting_of, passes, clocks, units, nodes, edges, lists
        )
        return Follower(process, np.array(self.ages, float)), self.wiring

    # Structure

    def _formula(self, formula: Formula) -> int:
        wiring = self.wiring
        node = {
            ~i: self.unit[name] if mode is None else self.mode_node[name, mode]
            for i, (name, mode) in enumerate(formula.events)
        }
        for index, (k, inputs) in enumerate(formula.gates):
            gate = wiring.standby if index in formula.standbys else wiring.vote
            node[index] = gate(
                len(inputs) - k + 1 if formula.fails else k, map(node.__getitem__, inputs)
            )
        # A unit runs even if the phase names only its modes, so a gate that needs nothing has it.
        if by_mode := {self.unit[name] for name, mode in formula.events if mode}:
            return wiring.vote(2, [node[formula.top], wiring.vote(0, by_mode)])
        return node[formula.top]

    def _network(self, network: Network) -> int:
        vertex = {name: i for i, name in enumerate((*network.components, *network.ends))}
        links = [(vertex[tail], vertex[head]) for tail, head in network.links]
        inputs = [self.unit[name] for name in network.components]
        return self.wiring.network(inputs, links, len(network.ends))

    # Clocks

    def _add_clocks(self) -> Records:
        model = self.model
        renewals = {*model.replaced[:-1], *model.replaced_if_failed[:-1]}
        restored = {name for name in self.names if model.type_of[name].repair}.union(*renewals)
        for meta in model.meta_types:
            with located(f'{"common cause" if meta.strikes else "type"} "{meta.type.name}"'):
                waits = {name in model.waiting for name in meta.components}
                columns = {flag: self._failure_columns(meta, flag) for flag in waits}
            for name in meta.components:
                struck = [n for n in meta.strikes or [name] if n in self.unit]
                victims = self.lists.add([self.unit[n] for n in struck])
                recurs = not restored.isdisjoint(struck)
                modes = [self.mode_node[name, mode] for mode in meta.type.modes] or [-1]
                for mode, column in zip(modes, columns[name in model.waiting], strict=True):
                    self.clocks.append((self.unit.get(name, -1), mode, *victims, False, recurs))
                    self.columns.append(column)
                    self.ages.append(meta.type.initial_age)
        kinds = [model.type_of[name] for name in self.names]
        ends = [0, *accumulate(len(kind.modes) or 1 for kind in kinds)]
        units = np.zeros(len(kinds), UNIT)
        units["first"], units["end"], units["repair"] = ends[:-1], ends[1:], -1
        units["start"] = [_as_hazard(kind.start_failure) for kind in kinds]
        for meta in self.metas:
            if meta.type.repair:
                with located(f'type "{meta.type.name}": repair'):
                    curve = self._curve(meta, meta.type.repair, model.timeline.changes[-1], 1.0)
                going = model.repairs_in(meta.type)[self.first_pass].astype(float).tolist()
                column = [self._setting(speed, speed, 0.0, curve, False) for speed in going]
                for unit in map(self.unit.__getitem__, meta.components):
                    units["repair"][unit] = len(self.clocks)
                    self.clocks.append((unit, -1, *self.lists.add([unit]), True, True))
                    self.columns.append(column)
                    self.ages.append(0.0)
        return units

    def _failure_columns(self, meta: MetaType, waits: bool) -> list[list[int]]:
        """For each of its modes, its setting in each stated phase."""
        model, kind = self.model, meta.type
        if not kind.has_law:
            raise ModelError(
                "it has no lifetime, which a probability needs (a signature does not); add one, "
                'such as lifetime = { dist = "exponential", rate = 0.001 }'
            )
        stress, used = model.stress_of(kind), set(meta.phases) - set(model.checks)
        oldest = kind.initial_age + float(stress @ model.timeline.durations)
        columns: list[list[int]] = [[] for _ in range(len(kind.modes) or 1)]
        for index in self.first_pass:
            named = index in used
            running = stress[index] * (1 if named else kind.idle_speed)
            waiting = running * kind.dormant_speed if named and waits else running
            laws: list[AnyLaw | None] = [*kind.modes.values()] or [model.law_in(kind, index)]
            asked = named or (bool(kind.per_phase) and kind.idle == "running")
            demands = _demands(laws, meta.share) if asked else [0.0] * len(laws)
            for column, law, demand in zip(columns, laws, demands, strict=True):
                curve, restarts = -1, False
                if law and not is_fixed(law) and (named or kind.idle != "shielded"):
                    curve = self._curve(meta, law, oldest, meta.share)
                    restarts = bool(kind.per_phase) and kind.clock == "phase"
                column.append(self._setting(running, waiting, demand, curve, restarts))
        return columns

    def _setting(
        self, running: float, waiting: float, demand: float, curve: int, restarts: bool
    ) -> int:
        key = running, waiting, demand, curve, restarts
        return self.settings.setdefault(key, len(self.settings))

    def _curve(self, meta: MetaType, law: AnyLaw, oldest: float, share: float) -> int:
        def hazard(ages: FloatArray) -> FloatArray:
            return hazard_met(law, np.zeros(len(ages)), ages)

        key = id(meta.type), id(law), oldest
        if key not in self._curve_of:
            if is_exponential(law) or not share:
                rate = share and share * float(hazard(np.ones(1))[0])
                self._curve_of[key] = self.curves.constant_rate(rate) if rate else -1
            else:
                self._curve_of[key] = self.curves.tabulated(hazard, oldest or 1.0, share)
        return self._curve_of[key]

    # The schedule

    def _passes(self, settings: Records, setting_of: IntArray) -> Records:
        model = self.model
        number = {phase.name: n for n, phase in enumerate(model.stated)}
        stated = [number[phase.stated] for phase in model.phases]
        acts = settings["restarts"] | (settings["demand"] > 0)

        @cache
        def changes(before: int, now: int) -> tuple[int, int]:
            changed = (setting_of[before] != setting_of[now]) | acts[setting_of[now]] | (before < 0)
            return self.lists.add(np.flatnonzero(changed).tolist())

        @cache
        def renewals(new: frozenset[str], if_failed: frozenset[str]) -> tuple[int, int, int]:
            always, others = (
                sorted(self.unit[name] for name in names if name in self.unit)
                for names in (new, if_failed - new)
            )
            return self.lists.add(always)[0], *self.lists.add(others)

        ends = model.timeline.changes[1:].tolist()
        rows = [(ends[0], stated[0], 0, *changes(-1, stated[0]), 0, 0, 0, False)]
        for index, now in enumerate(stated[1:]):
            renewed = renewals(model.replaced[index], model.replaced_if_failed[index])
            rows.append((ends[index + 1], now, 0, *changes(stated[index], now), *renewed, False))
        passes = np.array(rows, PASS)
        passes["holds"][model.checks] = True
        return passes


def _as_hazard(probability: float) -> float:
    return -math.log1p(-probability) if probability < 1 else math.inf


def _demands(laws: list[AnyLaw | None], share: float) -> list[float]:
    """Each mode's hazard on demand, given that the later ones, which are met first, have passed."""
    hazards, left = [], 1.0
    for law in reversed(laws):
        failure = float(law.on_demand()[0]) if isinstance(law, Law) and is_fixed(law) else 0.0
        hazards.append(
            share * _as_hazard(failure / left) if share and failure and left > 0 else 0.0
        )
        left -= failure
    return hazards[::-1]
