"""How likely each clock is to have struck, were its unit never to wait.

This only guides the draws: an error here costs precision, and biases nothing.
"""

from __future__ import annotations

from collections import Counter
from functools import cache

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.events.curves import cumulative
from pmscore.engine.events.follower import Follower
from pmscore.engine.events.records import STANDBY
from pmscore.engine.events.wiring import Wiring

_KEPT, _IF_FAILED, _NEW = range(3)


class Envelope:
    """Failure clocks that fare alike share a `kind`.

    `peaks[kind, root]` is the most hazard that one has met, and not been rid of, in any phase with
    that structure. `totals[kind]` is all that it meets in the mission, and `restarts[kind]` how
    often it could fail to start again, were the units before it to fail as often.
    `repair_times[kind]` is the mean, or inf.
    """

    def __init__(self, follower: Follower, wiring: Wiring) -> None:
        self._p = p = follower.process
        self._durations = np.diff(p.passes["until"], prepend=0)
        self._root = p.passes["edge"] - p.nodes["first"][-1]
        self._renewals, self._renewal_of = self._renewal_table()
        self._roles = _roles(wiring, set(np.flatnonzero(p.units["start"]).tolist()))
        kinds: dict[object, int] = {}
        found: list[FloatArray] = []
        self.kind = np.zeros(np.count_nonzero(~p.clocks["repairs"]), np.int64)
        self.restored: BoolArray = p.clocks["restored"][: len(self.kind)]
        for clock in range(len(self.kind)):
            unit, _, first, end, *_ = p.clocks[clock].tolist()
            victims = p.lists[first:end]
            renewals = self._renewals[:, victims].min(axis=1)
            repairs = p.units["repair"][victims]
            mending = {p.setting_of[:, r].tobytes() for r in repairs} if repairs.min() >= 0 else ()
            starter = unit if unit >= 0 and p.units["first"][unit] == clock else -1
            role = [roles.get(starter) for roles in self._roles]
            key = (
                *(p.setting_of[:, clock].tobytes(), follower.ages[clock], renewals.tobytes()),
                *(frozenset(mending), tuple(role), p.units["start"][starter] if any(role) else 0),
            )
            self.kind[clock] = kinds.setdefault(key, len(kinds))
            if len(kinds) > len(found):
                rate = self._repair_rate(repairs) if mending else np.zeros(len(p.passes))
                leaps = self._starts(role, p.units["start"][starter] if any(role) else 0)
                found.append(self._summary(clock, follower.ages[clock], renewals, rate, leaps))
        summaries = np.array(found).reshape(len(found), len(wiring.roots) + 3)
        self.peaks = summaries[:, :-3]
        self.totals, self.restarts, self.repair_times = summaries[:, -3:].T

    def _renewal_table(self) -> tuple[IntArray, IntArray]:
        """What each distinct maintenance does to each unit, and the one before each pass."""
        p = self._p
        bounds = np.array([p.passes[key] for key in ("first_new", "first_if_failed", "end_new")]).T
        distinct, which = np.unique(bounds, axis=0, return_inverse=True)
        table = np.full((len(distinct), len(p.units)), _KEPT, np.int8)
        for row, (first, middle, end) in zip(table, distinct, strict=True):
            row[p.lists[first:middle]], row[p.lists[middle:end]] = _NEW, _IF_FAILED
        return table, which.ravel()

    def _repair_rate(self, repairs: IntArray) -> FloatArray:
        """In each pass, one over the mean time of the slowest of some repairs."""
        p = self._p
        times = np.append(0, p.passes["until"][-1] * np.geomspace(1e-15, 1, 400))
        rates = []
        for column in np.unique(p.setting_of[:, repairs], axis=1).T:
            settings = p.settings[column[p.passes["stated"]]]
            pending = np.exp(-cumulative(p.curves, p.knots, settings["curve"][0], times[:-1]))
            rates.append(settings["running"] / max(pending @ np.diff(times), 1e-300))
        return np.asarray(np.min(rates, axis=0))

    def _starts(self, role: list[tuple[int, int] | None], hazard: float) -> FloatArray:
        """A spare starts again only in a phase that gives it another role."""
        names, times = np.array([entry or (-1, 0) for entry in role])[self._root].T
        starts = np.where(np.diff(names, prepend=-1) != 0, times, 0)
        return np.asarray(starts * min(hazard, 40))

    def _summary(
        self, clock: int, age: float, renewals: IntArray, repair: FloatArray, starts: FloatArray
    ) -> FloatArray:
        """Its peak under each root, and then its total, restarts and repair time."""
        p, renewed = self._p, renewals[self._renewal_of]
        settings = p.settings[p.setting_of[p.passes["stated"], clock]]
        span = settings["running"] * self._durations
        grown = np.cumsum(span) - span
        fresh = (renewed == _NEW) | settings["restarts"]
        ages = grown - np.maximum.accumulate(np.where(fresh, grown, -age))
        met = np.zeros(len(span))
        for curve in np.unique(settings["curve"]).tolist():
            at = settings["curve"] == curve
            met[at] = self._hazards(curve, ages[at], span[at], self.restored[clock])
        leaps = np.minimum(settings["demand"], 40) + starts
        if self.restored[clock]:
            mended, held = repair * self._durations, np.zeros(len(span))
            gained = met * np.where(mended > 1e-9, -np.expm1(-mended) / np.maximum(mended, 1e-9), 1)
            left = 0.0
            steps = zip(
                *(x.tolist() for x in (renewed, leaps, np.exp(-mended), gained)), strict=True
            )
            for index, (renewal, leap, kept, gain) in enumerate(steps):
                begun = leap + (left if renewal == _KEPT else 0)
                left = begun * kept + gain
                held[index] = max(begun, left)
        else:
            held = np.cumsum(met + leaps) * 1.0001  # a bound, whatever the rounding
        peaks = np.zeros(p.nodes["end"][-1] - p.nodes["first"][-1])
        np.maximum.at(peaks, self._root, held)
        restarts = repair @ self._durations + np.count_nonzero(renewed) if starts.any() else 0
        fastest = repair.max()
        return np.append(peaks, [(met + leaps).sum(), restarts, 1 / fastest if fastest else np.inf])

    def _hazards(self, curve: int, ages: FloatArray, span: FloatArray, recurs: bool) -> FloatArray:
        def total(ages: FloatArray) -> FloatArray:
            return cumulative(self._p.curves, self._p.knots, curve, ages)

        life = np.inf
        if recurs:  # it is renewed on failing, so it is seldom much older than its usual life
            grid = (ages + span).max() * np.geomspace(1e-12, 1, 200)
            life = grid[total(grid) >= 1].min(initial=np.inf)
        ages, part = np.minimum(ages, life), np.minimum(span, life)
        met = (total(ages + part) - total(ages)) * span / np.where(part > 0, part, 1)
        return np.where((total(ages) > 1e14) & (span > 0), 40, np.clip(met, 0, 1e14))


def _roles(wiring: Wiring, starters: set[int]) -> list[dict[int, tuple[int, int]]]:
    """Under each root, each spare's clauses, as a number, and how many spares it is part of."""

    @cache
    def of_clause(clause: int) -> tuple[set[int], Counter[int]]:
        below, times = wiring.below([clause]), Counter[int]()
        for gate in (wiring.gates[node] for node in below if node >= wiring.leaves):
            for member in gate.inputs[gate.k :] if gate.kind == STANDBY else ():
                times.update(wiring.below([member]) & starters)
        return below & starters, times

    numbers: dict[tuple[int, ...], int] = {}
    roles = []
    for root in wiring.roots:
        clauses: dict[int, list[int]] = {}
        times = Counter[int]()
        for clause in wiring.gates[root].inputs if starters else ():
            units, own = of_clause(clause)
            times.update(own)
            for unit in units:
                clauses.setdefault(unit, []).append(clause)
        roles.append(
            {u: (numbers.setdefault(tuple(clauses[u]), len(numbers)), n) for u, n in times.items()}
        )
    return roles
