"""The mission's minimal cut sets, the most probable first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.importance.ranking import MAX_LISTED, contenders
from pmscore.analysis.importance.together import ByPhaseEnd, failure_bound
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances
from pmscore.engine.cut_sets.cuts import Cuts
from pmscore.engine.diagrams.zdd import Family
from pmscore.engine.structure.circuit import FALSE
from pmscore.errors import LimitError
from pmscore.model.model import Model

REMEDY = "R(t) and the other importance measures do not need them"


class CutSet(NamedTuple):
    cost: float  # minus the log of its probability, or of a bound on that
    phase: int
    events: list[tuple[int, int]]  # units and their modes
    probability: float


def event_chances(model: Model, compiled: Compiled, cuts: Cuts, chances: Chances) -> FloatArray:
    """(levels, phases): the chance that each level's failure happens in each phase.

    For a unit that waits or comes back, it is a bound.
    """
    rows = [failure_bound(model, compiled, chances, unit).T for unit in cuts.diagrams.order]
    return np.concatenate([np.empty((0, chances.whole.shape[1])), *rows])


def likeliest(cuts: Cuts, family: Family, phase: int, failed: FloatArray) -> Iterator[CutSet]:
    """A family's sets, given each level's chance of having failed."""
    for cost, levels in family.likeliest(failed):
        events = sorted(cuts.events[level] for level in levels)
        yield CutSet(cost, phase, events, math.prod(sorted(failed[levels].tolist())))


def labels(compiled: Compiled, events: Iterable[tuple[int, int]]) -> list[str]:
    """Failures as a fault tree names them."""
    names, modes = compiled.names, compiled.modes
    return [f"{names[u]}[{modes[u][mode]}]" if modes[u] else names[u] for u, mode in events]


def count_cut_sets(compiled: Compiled) -> int:
    if FALSE in compiled.roots:
        return 1
    with compiled.budget.lock, compiled.within_budget("finding the cut sets", REMEDY):
        parts = compiled.cuts(len(compiled.roots) - 1)
        return sum(family.size() for cuts in parts for family in cuts.minimal.values())


def cut_sets(model: Model, compiled: Compiled, top: int | None) -> pd.DataFrame:
    require(model, "cut_sets")
    last = len(model.phases) - 1
    top = None if top is None else as_count(top, "top", most=MAX_LISTED)
    chances = chances_of(model, model.timeline.end_of(last))
    total = count_cut_sets(compiled)
    if top is None and total > MAX_LISTED:
        raise LimitError(
            f"there are {total:,} minimal cut sets, and at most {MAX_LISTED:,} can be listed; "
            "ask for the top few"
        )
    streams: list[Iterable[CutSet]] = []
    if FALSE in compiled.roots:  # a phase that always fails needs no failure at all
        streams.append([CutSet(0, compiled.roots.index(FALSE), [], 1.0)])
    else:
        with compiled.budget.lock, compiled.within_budget("finding the cut sets", REMEDY):
            parts = [(cuts, cuts.minimal) for cuts in compiled.cuts(last)]
        for cuts, minimal in parts:
            failed = np.minimum(event_chances(model, compiled, cuts, chances).cumsum(axis=1), 1)
            streams += [likeliest(cuts, f, p, failed[:, p]) for p, f in minimal.items()]
    if model.features:
        together = ByPhaseEnd(model, compiled)
        exact = partial(_exact, together)
        found = contenders(heapq.merge(*streams), top, total, exact, lambda: together.solves)
    else:
        found = list(islice(heapq.merge(*streams), top))
    found = sorted(found, key=lambda c: (-c.probability, *c[1:]))[:top]
    names = compiled.phase_names
    return pd.DataFrame(
        {
            "cut_set": [[(n, names[c.phase]) for n in labels(compiled, c.events)] for c in found],
            "order": np.array([len(cut.events) for cut in found], np.int64),
            "probability": np.array([cut.probability for cut in found], float),
            "total": np.full(len(found), total, np.int64 if total < 2**63 else object),
        }
    )


def _exact(together: ByPhaseEnd, cut: CutSet) -> CutSet:
    if not together.depends(cut.events):
        return cut
    votes = [(1, [event]) for event in cut.events]
    return cut._replace(probability=together.probability(votes, cut.phase))
