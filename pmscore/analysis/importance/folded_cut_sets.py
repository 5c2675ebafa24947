"""Minimal cut sets with like ones together, as "any 3 of these 40", found without listing them."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count
from pmscore.analysis.importance.cut_sets import REMEDY, count_cut_sets, event_chances, labels
from pmscore.analysis.importance.ranking import MAX_LISTED, contenders
from pmscore.analysis.importance.together import ByPhaseEnd
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.cut_sets.cuts import Cuts
from pmscore.engine.cut_sets.like_sets import likeliest_alike
from pmscore.engine.structure.circuit import FALSE, Vote
from pmscore.engine.structure.symmetry import interchangeable
from pmscore.errors import LimitError
from pmscore.model.model import Model

_MOST_NODES = 4_000_000  # in the decision diagrams of a quick trial


class NotQuickError(LimitError):
    """The cut sets may be within reach, but not of a quick trial."""


class _Row(NamedTuple):
    cost: float  # minus the log of the sum of its sets' probabilities, which bounds its own
    phase: int
    failed: list[tuple[int, list[tuple[int, int]]]]  # so many of these units and modes
    probability: float


def try_quickly(compiled: Compiled) -> None:
    """Cut sets can take hours where R(t) takes seconds. What this trial finds is kept."""
    # A vote of k in n takes k (n - k + 1) steps even where it adds no node, as when the phases
    # vote on the same components, so the limit on nodes would not stop it.
    votes = [gate for gate in compiled.circuit.gates.values() if isinstance(gate, Vote)]
    try:
        if sum(k * (len(inputs) - k + 1) for k, inputs in votes) > _MOST_NODES:
            raise TooCostly
        if FALSE not in compiled.roots:
            with compiled.budget.lock:
                compiled.cuts(len(compiled.roots) - 1, _MOST_NODES)
    except (TooCostly, OverBudget):
        raise NotQuickError("the cut sets take more work or memory than quick allows") from None


def folded_cut_sets(model: Model, compiled: Compiled, top: int | None) -> pd.DataFrame:
    require(model, "cut_sets")
    top = None if top is None else as_count(top, "top", most=MAX_LISTED)
    last = len(model.phases) - 1
    chances = chances_of(model, model.timeline.end_of(last))
    total = count_cut_sets(compiled)
    if FALSE in compiled.roots:  # a phase that always fails needs no failure at all
        rows = [_Row(0, compiled.roots.index(FALSE), [], 1.0)]
    else:
        with compiled.budget.lock, compiled.within_budget("finding the cut sets", REMEDY):
            parts = [cuts for cuts in compiled.cuts(last) if cuts.minimal]
        streams: list[Iterator[_Row]] = []
        for cuts in parts:
            failed = np.minimum(event_chances(model, compiled, cuts, chances).cumsum(axis=1), 1)
            classes = _classes(cuts)
            for levels in classes:  # a spare's bound may differ from that of its like
                failed[levels] = failed[levels].max(axis=0)
            streams += [_rows(cuts, classes, p, failed[:, p]) for p in cuts.minimal]
        if model.features:
            together = ByPhaseEnd(model, compiled)
            exact = partial(_exact, together)
            rows = contenders(heapq.merge(*streams), top, total, exact, lambda: together.solves)
        else:
            rows = contenders(heapq.merge(*streams), top, total)
        rows = sorted(rows, key=lambda row: (-row.probability, row.phase, row.failed))[:top]
    sets = [math.prod(math.comb(len(own), k) for k, own in row.failed) for row in rows]
    whole = np.int64 if total < 2**63 else object
    return pd.DataFrame(
        {
            "failed": [[(k, labels(compiled, own)) for k, own in row.failed] for row in rows],
            "phase": [compiled.phase_names[row.phase] for row in rows],
            "order": np.array([sum(k for k, _ in row.failed) for row in rows], np.int64),
            "sets": pd.Series(sets, dtype=whole),
            "probability": np.array([row.probability for row in rows], float),
            "total": pd.Series([total] * len(rows), dtype=whole),
        }
    )


def _exact(together: ByPhaseEnd, row: _Row) -> _Row:
    if not together.depends(event for _, events in row.failed for event in events):
        return row
    return row._replace(probability=together.probability(row.failed, row.phase))


def _classes(cuts: Cuts) -> list[list[int]]:
    """The levels of each class of several interchangeable units, which have one mode each."""
    level = {unit: i for i, (unit, _) in enumerate(cuts.events)}
    found = (units for units in interchangeable(cuts.part) if len(units) > 1)
    return [sorted(level[unit] for unit in units) for units in found]


def _rows(cuts: Cuts, classes: list[list[int]], phase: int, failed: FloatArray) -> Iterator[_Row]:
    like = {level: tuple(levels) for levels in classes for level in levels[:1]}
    first = {level: levels[0] for levels in classes for level in levels}
    for cost, levels in likeliest_alike(cuts.minimal[phase], failed, classes):
        taken = Counter(first.get(level, level) for level in levels)
        chosen = [(k, like.get(level, (level,))) for level, k in taken.items()]
        events = [(k, sorted(cuts.events[level] for level in own)) for k, own in chosen]
        chances = sorted(_at_least(k, len(own), float(failed[own[0]])) for k, own in chosen)
        yield _Row(cost, phase, sorted(events, key=lambda pair: pair[1]), math.prod(chances))


def _at_least(k: int, n: int, chance: float) -> float:
    if k == n:
        return chance**n
    from scipy import special  # slow to import

    return float(special.betainc(k, n - k + 1, chance))
