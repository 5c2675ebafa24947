"""The outcomes by an exact route, or by pruning where that leaves a gap too small to matter."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import ExitStack, suppress
from typing import NamedTuple

import numpy as np

from pmscore import digits
from pmscore.analysis.bounds import rounded_outwards
from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.arrays import FloatArray
from pmscore.engine.budget import GIB, OverBudget, TooCostly, memory_limit
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.layers import EARLIER, OUTCOMES, WORKS
from pmscore.engine.diagrams.race import USUAL_NODES
from pmscore.engine.pruning.enclosure import Enclosure
from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.enclosing import Enclosing, has_networks, seconds_of
from pmscore.engine.routes.route import Route
from pmscore.engine.structure.circuit import Net
from pmscore.errors import LimitError
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

EXACT = 1e-12  # a relative gap that is no more than the rounding of an exact route
_MOST_FOR_TWO = 2 * USUAL_NODES  # of the diagrams of two networks
_LARGE_NET = 65  # units
_SLOW, _SLOW_NETWORK = 3, 30  # seconds of an exact sweep, past which pruning is tried first
# Pruning goes on for so many seconds of a typical machine, while its relative gap is below these.
_MOST_EFFORT = 8.0
_WORTH = ((1e-9, _MOST_EFFORT), (1e-7, 4.0), (1e-4, 2.0))
_AT_FIRST, _FOR_A_REFUSAL, _FOR_ANY_BOUNDS = 0.7, 1.2, 2.5


class _TooManyNodes(OverBudget):
    def __str__(self) -> str:
        return (
            f"needs over {self.needed:,.0f} nodes of decision diagrams, or the work of as many, "
            "and so much is tried only with a memory budget above 4 GiB"
        )


class Answers(NamedTuple):
    """Pruning does not tell in which phase a mission failed, so it has all of that as EARLIER."""

    outcomes: FloatArray  # (3, stops)
    pruned: bool


def answers(model: Model, compiled: Compiled, stops: Instants, last: int, success: bool) -> Answers:
    """Planned up to a `last` phase. Unless `success` is wanted, a tiny one may lack its digits."""
    chances = chances_of(model, stops)
    if len(stops.phase) == 1 and (small := compiled.planner.tabulation(int(stops.phase[0]))):
        return Answers(small.outcomes(chances)[:, :, 0], False)
    networks = has_networks(compiled.circuit)
    patience = _patience(model, compiled, networks)
    with _Pruned(compiled, chances, stops, success) as pruned, compiled.within_budget():
        try:
            solver = compiled.planner.solver(last, patience)
            slow = _SLOW_NETWORK if networks else _SLOW
            if any(_is_slow(route, int(stops.phase[-1]), slow) for route in solver.routes):
                with suppress(OverBudget):
                    if pruned.suffices(0):
                        return Answers(pruned.outcomes(), True)
            return Answers(solver.outcomes(chances)[:, :, 0], False)
        except TooCostly:
            refusal: OverBudget = _TooManyNodes(patience)
        except OverBudget as error:
            refusal = error.with_traceback(None)
        dynamics = compiled.circuit.dynamics
        if dynamics and any(map(dynamics.features, refusal.units)):
            raise refusal
        if pruned.suffices(_FOR_A_REFUSAL):
            return Answers(pruned.outcomes(), True)
        if not refusal.units:
            refusal.units = pruned.enclosing.loosest.units
        stop = pruned.latest
        t = float(model.timeline.changes[stops.phase[stop]] + stops.elapsed[stop])
        raise _with_bounds(model, compiled, refusal, pruned.found[stop], t)


def _patience(model: Model, compiled: Compiled, networks: bool) -> float:
    """The most nodes that are tried. One network's frontier foretells its size, so it has no limit.

    Where phases have different networks of the same units their states multiply, and the sweep is
    too large well before the diagrams are.
    """
    circuit = compiled.circuit
    if model.features or memory_limit() > 4 * GIB:
        return math.inf
    if not networks:
        return USUAL_NODES
    by_phase = {
        frozenset(n for n in circuit.conjuncts(root) if isinstance(circuit.gates.get(n), Net))
        for root in set(compiled.roots)
    }
    uses: Counter[int] = Counter()
    for nets in by_phase:
        uses.update(frozenset[int]().union(*set(map(circuit.support, nets))))
    if sum(count > 2 for count in uses.values()) >= _LARGE_NET:
        return USUAL_NODES
    return _MOST_FOR_TWO if sum(count > 1 for count in uses.values()) >= _LARGE_NET else math.inf


def _is_slow(route: Route, last: int, seconds: float) -> bool:
    """The sweep of several phases may be far longer than its diagrams, and than its guess."""
    if not isinstance(route, AcrossComponents) or last in route.swept:
        return False
    return sum(phase <= last for phase in route.part.by_phase) > 1 and seconds_of(route) > seconds


def _with_bounds(
    model: Model, compiled: Compiled, refusal: OverBudget, found: Enclosure, t: float
) -> LimitError:
    bounds = rounded_outwards(model, compiled, found, EXACT)
    when = "" if math.isclose(t, model.timeline.changes[-1]) else f" at t = {digits.time(t)}"
    remedy = (
        f"the unreliability{when} is certainly {bounds}; narrow that with bounds, estimate it with "
        "simulate, or raise the budget (--memory, or pmscore.set_memory_budget)"
    )
    try:
        with compiled.within_budget(remedy=remedy):
            raise refusal
    except LimitError as error:
        error.bounds = bounds
        return error


class _Pruned(ExitStack):
    """Encloses the stops from the last, which is the hardest. It can go on where it gave up."""

    def __init__(
        self, compiled: Compiled, chances: Chances, stops: Instants, success: bool
    ) -> None:
        super().__init__()
        self._planner, self._chances, self._success = compiled.planner, chances, success
        self._waiting = np.lexsort((stops.elapsed, stops.phase)).tolist()
        self.latest = self._waiting[-1]
        self._phase = -1
        self.enclosing: Enclosing
        self.found: dict[int, Enclosure] = {}

    def suffices(self, least_effort: float) -> bool:
        def effort(best: Enclosure) -> float:
            worth = [seconds for gap, seconds in _WORTH if best.gap <= gap * best.fails]
            unknown = _FOR_ANY_BOUNDS if least_effort and best.gap >= 1 else 0
            return max(least_effort, unknown, _AT_FIRST, *worth)

        while self._waiting:
            if (stop := self._waiting[-1]) not in self.found:
                if (phase := int(self._chances.stops[stop])) != self._phase:
                    self.close()
                    self.enclosing = self.enter_context(Enclosing(self._planner, phase))
                    self._phase = phase
                self.enclosing.begin(self._chances.select(slice(stop, stop + 1)))
            reached = self.enclosing.tighten(self._enough, _MOST_EFFORT, effort)
            self.found[stop] = self.enclosing.best
            if not reached:
                return False
            self._waiting.pop()
        return True

    def _enough(self, best: Enclosure) -> float:
        return EXACT * (min(best.fails, best.works) if self._success else best.fails)

    def outcomes(self) -> FloatArray:
        outcomes = np.zeros((OUTCOMES, len(self.found)))
        for stop, (fails, gap, works) in self.found.items():
            outcomes[[EARLIER, WORKS], stop] = fails + gap / 2, works + gap / 2
        return outcomes
