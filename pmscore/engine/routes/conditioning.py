"""Solving a compiled mission again, with other chances for some single units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances, States
from pmscore.engine.routes.solver import Solver

Change = Mapping[int, FloatArray]  # for some units: (each mode and survival, phases)

_MOST_SINGLED_OUT = 8  # each doubles the states of a route that counted it with its like
_ENTRIES_AT_ONCE = 2**23


def changed(chances: Chances, changes: Sequence[Change]) -> Chances:
    """A case for each change, from chances with one case that end at their stop."""
    whole = chances.whole.repeat(len(changes), axis=2)
    own: dict[int, FloatArray] = {}
    for case, change in enumerate(changes):
        for unit, steps in change.items():
            if unit not in own:
                own[unit] = whole[chances.states[unit].rows].copy()
            own[unit][:, :, case] = steps[:, : whole.shape[1]]
    states, whole = with_rows(chances.states, whole, own)
    kinetics = chances.kinetics and chances.kinetics.repeated(len(changes))
    return Chances(states, whole, chances.stops, whole[:, -1:].copy(), kinetics)


def with_rows(
    before: Mapping[int, States], values: FloatArray, own: Mapping[int, FloatArray]
) -> tuple[dict[int, States], FloatArray]:
    """The states and the rows, once some units have rows of their own."""
    states, blocks, end = dict(before), [values], len(values)
    known: dict[bytes, int] = {}
    for unit, block in own.items():
        # Units that are still alike share their rows, and so can still be counted together.
        states[unit] = states[unit].at(known.setdefault(block.tobytes(), end))
        if states[unit].first == end:
            blocks.append(block)
            end += len(block)
    return states, np.concatenate(blocks)


def outcomes_with(solver: Solver, chances: Chances, changes: Sequence[Change]) -> FloatArray:
    """The outcomes (3, changes), each with one of the changes."""
    most = max(1, _ENTRIES_AT_ONCE // chances.whole.size)
    batches = _batches(solver, changes, most)
    solved = [solver.outcomes(changed(chances, batch))[:, 0] for batch in batches]
    return np.concatenate([np.empty((3, 0)), *solved], axis=1)


def _batches(solver: Solver, changes: Sequence[Change], most: int) -> Iterator[list[Change]]:
    batch: list[Change] = []
    singled: set[int] = set()
    for change in changes:
        touched = Counter(solver.classes[unit] for unit in change if unit in solver.classes)
        broken = {like for like, n in touched.items() if n < like.size}
        units = {unit for unit in change if solver.classes.get(unit) in broken}
        by_route = Counter(solver.classes[unit].route for unit in singled | units)
        if batch and (len(batch) == most or max(by_route.values(), default=0) > _MOST_SINGLED_OUT):
            yield batch
            batch, singled = [], set()
        batch.append(change)
        singled |= units
    if batch:
        yield batch
