"""Why R(t) jumps: the failures that earlier phases tolerate, and a new phase does not."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.importance.cut_sets import REMEDY, CutSet, event_chances, labels, likeliest
from pmscore.analysis.importance.together import AtJump, Event
from pmscore.analysis.reliability import outcomes_at
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.layers import LOST, WORKS
from pmscore.engine.routes.conditioning import outcomes_with
from pmscore.engine.routes.solver import Solver
from pmscore.errors import listed, warn
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.progress import Progress

MAX_TOP = 10_000
_SEARCH_WORK = 2e9  # inner steps for one phase change, before the search for better ones stops
_MOST_TRIED = 5_000
_BATCH = 64
_ROUNDING = 1 + 1e-12


def jumps(model: Model, compiled: Compiled, phase: object, top: int) -> pd.DataFrame:
    require(model, "jumps")
    top = as_count(top, "top", most=MAX_TOP)
    asked = np.arange(len(model.phases)) if phase is None else np.array([model.phase_index(phase)])
    sizes = outcomes_at(model, compiled, Instants(asked, np.zeros(len(asked))))[LOST]
    rows, unproven = [], []
    with Progress("explaining the jumps", len(sizes[sizes > 0])) as progress:
        for index, size in zip(asked[sizes > 0].tolist(), sizes[sizes > 0], strict=True):
            name, t = compiled.phase_names[index], model.timeline.changes[index]
            found, proven = _explain(model, compiled, index, int(asked[-1]), top)
            rows += [
                (name, t, labels(compiled, cut.events), chance, min(chance / size, 1))
                for chance, cut in found
            ]
            unproven += [] if proven else [name]
            progress.advance()
    if unproven:
        warn(
            f"phase {listed(unproven)} has too many cut sets to try them all; the probabilities "
            "shown are exact, but a set that is not shown could rank higher"
        )
    frame = pd.DataFrame(rows, columns=["phase", "t", "failed", "probability", "share"])
    return frame.astype(dict.fromkeys(["t", "probability", "share"], float))


def _explain(
    model: Model, compiled: Compiled, phase: int, last: int, top: int
) -> tuple[list[tuple[float, CutSet]], bool]:
    """Try the phase's cut sets in the order of their own chances, which bound the exact ones."""
    chances = chances_of(model, Instants(np.array([phase]), np.zeros(1))).ending_at_stop()
    streams: list[Iterator[CutSet]] = []
    with compiled.budget.lock, compiled.within_budget("finding the cut sets", REMEDY):
        for cuts in compiled.cuts(last):
            if phase in cuts.part.by_phase:
                fails = event_chances(model, compiled, cuts, chances)
                # A cause that a chain holds counts among the failures of what it strikes.
                shocks = {c for g in compiled.circuit.groups(cuts.part.units) for c in g.shocks}
                fails[[unit in shocks for unit, _ in cuts.events]] = 0
                failed = np.minimum(fails.sum(axis=1), 1)
                streams.append(likeliest(cuts, cuts.sudden(phase, fails), phase, failed))
    candidates = heapq.merge(*streams)
    with compiled.within_budget():
        kind: type[AtJump | _Earlier] = AtJump if model.features else _Earlier
        earlier = kind(compiled, compiled.solver(last), chances)
    found: list[tuple[float, CutSet]] = []
    tried = 0
    while batch := list(islice(candidates, min(max(top, tried), _BATCH))):
        if len(found) == top and batch[0].probability * earlier.best <= found[-1][0] * _ROUNDING:
            break
        if tried >= top and (tried >= _MOST_TRIED or earlier.work > _SEARCH_WORK):
            return found, False
        with compiled.within_budget():
            exact = earlier.probabilities([cut.events for cut in batch])
        found += [(chance, cut) for chance, cut in zip(exact, batch, strict=True) if chance > 0]
        found = sorted(found, key=lambda item: (-item[0], item[1].events))[:top]
        tried += len(batch)
    return found, True


class _Earlier:
    """The phases before a jump. `best` bounds their chance of working, given any failures."""

    def __init__(self, compiled: Compiled, solver: Solver, chances: Chances) -> None:
        self._solver, self._chances, self._modes = solver, chances, compiled.circuit.modes
        self._last = int(chances.stops[0]) - 1
        self._known: dict[tuple[tuple[int, int], ...], float] = {}
        self.work, self.best = 0.0, 1.0
        # Failing in a harmless mode spares a unit the others, so with modes a failure can help.
        if self._last >= 0 and max(self._modes, default=1) == 1:
            self.best = float(solver.outcomes(chances.until(self._last))[WORKS, 0, 0])

    def probabilities(self, sets: Sequence[Sequence[Event]]) -> list[float]:
        """For each set, the chance that they worked, and that it has all failed by the jump."""
        failures = cache(self._chances.failures)
        alone = (math.prod(sorted(failures(u)[:, m].sum() for u, m in own)) for own in sets)
        return [float(p * s) for p, s in zip(alone, self._survival_given(sets), strict=True)]

    def _survival_given(self, batch: Sequence[Sequence[Event]]) -> list[float]:
        if self._last < 0:
            return [1.0] * len(batch)
        like = self._solver.classes
        keys = [
            tuple(sorted((like[u].first if u in like else u, mode) for u, mode in cut))
            for cut in batch
        ]
        fresh = {key: cut for key, cut in zip(keys, batch, strict=True) if key not in self._known}
        changes = [{u: self._bound_to_fail(u, m) for u, m in c} for c in fresh.values()]
        outcomes = outcomes_with(self._solver, self._chances.until(self._last), changes)
        self._known.update(zip(fresh, outcomes[WORKS].tolist(), strict=True))
        self.work += len(fresh) * sum(route.work for route in self._solver.routes)
        return [self._known[key] for key in keys]

    def _bound_to_fail(self, unit: int, mode: int) -> FloatArray:
        """A unit's chances in each phase, given that it fails in a mode by the jump."""
        fails = self._chances.failures(unit)[:, mode]
        yet = np.append(fails[::-1].cumsum()[::-1], 0)  # the chance of failing now or later
        steps = self._chances.certain(unit)
        steps[mode] = np.divide(fails, yet[:-1], out=np.ones(len(fails)), where=yet[:-1] > 0)
        steps[-1] = np.divide(yet[1:], yet[:-1], out=np.zeros(len(fails)), where=yet[:-1] > 0)
        return steps
