"""The numerator of Fussell-Vesely importance, and the limit past which it is left out."""

from __future__ import annotations

import math

import numpy as np

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.importance.cut_sets import REMEDY
from pmscore.analysis.support import unsupported
from pmscore.arrays import FloatArray
from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.chances import Chances
from pmscore.engine.cut_sets.occurrence import Occurrence
from pmscore.engine.structure.circuit import FALSE
from pmscore.engine.structure.symmetry import interchangeable
from pmscore.errors import warn
from pmscore.model.model import Model
from pmscore.progress import Progress

MAX_COMPONENTS = 100
MAX_WORK = 30_000_000  # diagram nodes and edges
_MAX_NODES = 2_000_000


def fussell_vesely_of(
    model: Model,
    compiled: Compiled,
    chances: Chances | None,
    sets: list[list[int]],
    insist: bool | None,
) -> FloatArray:
    """For each set of units, the chance that a minimal cut set naming one of them has occurred.

    No chances stand for a mission that cannot fail. Past the limit it is NaN, unless we `insist`.
    """
    if refusal := unsupported(model, "Fussell-Vesely importance"):
        warn(f"fussell_vesely is left out: {refusal}")
        return np.full(len(sets), np.nan)
    if chances is None or FALSE in compiled.roots[: int(chances.stops[0]) + 1]:
        return np.zeros(len(sets))
    if insist:
        with compiled.within_budget("Fussell-Vesely importance", REMEDY):
            return _occurred(compiled, chances, sets, math.inf, math.inf)
    limit = f"{MAX_COMPONENTS} components"
    if len(compiled.names) <= MAX_COMPONENTS:
        try:
            return _occurred(compiled, chances, sets, _MAX_NODES, MAX_WORK)
        except (TooCostly, OverBudget):
            limit = "work"
    warn(
        f"fussell_vesely is left out, as it takes a solve for each row and the mission is past the "
        f"limit of {limit}; ask for it with fussell_vesely=True (--fussell-vesely), or do without "
        "it with False (--no-fussell-vesely)"
    )
    return np.full(len(sets), np.nan)


def _occurred(
    compiled: Compiled, chances: Chances, sets: list[list[int]], max_nodes: float, allowed: float
) -> FloatArray:
    occurred = np.zeros(len(sets))
    row_of = {unit: row for row, units in enumerate(sets) for unit in units}
    parts = compiled.cuts(int(chances.stops[0]), max_nodes)
    with compiled.budget.lock, Progress("Fussell-Vesely", len(row_of)) as progress:
        for cuts in parts:
            occurrence = Occurrence(cuts, compiled.budget, allowed)
            like = {unit: units[0] for units in interchangeable(cuts.part) for unit in units}
            named: dict[int, list[int]] = {}
            for unit in cuts.part.units:
                named.setdefault(row_of[unit], []).append(unit)
            known: dict[tuple[int, ...], float] = {}
            for row, units in named.items():
                key = tuple(sorted(like[unit] for unit in units))
                if key not in known:
                    known[key] = occurrence.chance(units, chances)
                occurred[row] += (1 - occurred[row]) * known[key]
                progress.advance(len(units))
            allowed = occurrence.allowed
    return occurred
