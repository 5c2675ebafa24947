"""A mission of many small subsystems, solved at one stop by one kernel.

Planning a route for each subsystem costs several times what solving them all does. So here each is
a truth table, and is solved for every history of the few units that it shares with others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.kernel import expect
from pmscore.engine.routes.tabulation_kernel import tabulate
from pmscore.engine.structure.circuit import FALSE, Circuit, Vote

FEWEST_UNITS, _MOST_UNITS = 24, 512
_MOST_PHASES = 60  # they are the bits of a word
_FEWEST_PARTS, _WIDEST, _MOST_SHARED = 3, 12, 6
# In inner steps: what a planned route costs for a subsystem, and what is not worth improving on.
_PLANNED_PART, _GOOD_PART = 1e6, 5e4


class _Split(NamedTuple):
    """Sets of units are bits."""

    work: float
    shared: int
    parts: list[int]  # each with the shared units that it needs


class Tabulation(NamedTuple):
    """The kernel's module gives the layout."""

    votes: IntArray
    starts: IntArray
    inputs: IntArray
    asked: IntArray
    shared: IntArray
    parts: IntArray
    members: IntArray
    work: float

    def outcomes(self, chances: Chances) -> FloatArray:
        """(3, 1, 1), for one case at one stop, which is in the last of its phases."""
        expect(self.work)
        units = range(len(self.asked) - len(self.votes) - 2)
        rows = np.array([chances.states[unit].first for unit in units], np.int64)
        steps = chances.whole[:, :, 0].copy()
        steps[:, -1] = chances.partial[:, 0, 0]
        return tabulate(*self[:-1], rows, steps).reshape(3, 1, 1)


def tabulation_of(circuit: Circuit, roots: Sequence[int]) -> Tabulation | None:
    """For the phases that have these roots. None if the planner's routes would do better."""
    n, gates = len(circuit.modes), list(circuit.gates.values())
    if not FEWEST_UNITS <= n <= _MOST_UNITS or len(roots) > _MOST_PHASES or FALSE in roots:
        return None
    if circuit.dynamics or max(circuit.modes) > 1 or {*map(type, gates)} != {Vote}:
        return None
    votes, inputs = zip(*gates, strict=True)
    supports = [0, 0, *[1 << unit for unit in range(n)]]
    for items in inputs:
        support = 0
        for item in items:
            support |= supports[item]
        supports.append(support)
    asked = [0] * len(supports)
    for phase, root in enumerate(roots):
        for node in circuit.conjuncts(root):
            asked[node] |= 1 << phase
    scopes = {support for support, phases in zip(supports, asked, strict=True) if phases}
    if (split := _best_split(scopes, len(roots))) is None:
        return None
    shared = _members(split.shared)
    # Clauses on shared units alone make a part of their own, unless some other part has those.
    loose = [s for s in scopes if not s & ~split.shared and all(s & ~part for part in split.parts)]
    parts = sorted([*split.parts, *loose], key=split.shared.__and__)
    own = [_members(part & ~split.shared) for part in parts]
    layout = [
        (sum([1 << bit for bit, unit in enumerate(shared) if part >> unit & 1]), len(units))
        for part, units in zip(parts, own, strict=True)
    ]
    return Tabulation(
        np.array(votes, np.int64),
        np.fromiter(accumulate(map(len, inputs), initial=0), np.int64),
        np.fromiter(chain.from_iterable(inputs), np.int64),
        np.array(asked, np.int64),
        np.array(shared, np.int64),
        np.array(layout, np.int64),
        np.fromiter(chain.from_iterable(own), np.int64),
        split.work,
    )


def _best_split(scopes: set[int], phases: int) -> _Split | None:
    best = None
    for split in _splits(sorted(scopes), phases):
        limit = best.work if best else _PLANNED_PART * len(split.parts)
        if len(split.parts) >= _FEWEST_PARTS and split.work < limit:
            best = split
            if best.work < _GOOD_PART * len(best.parts):
                break
    return best


def _splits(scopes: list[int], phases: int) -> Iterator[_Split]:
    """With more and more shared: each time, the unit of the largest part that meets most others."""
    if max(map(int.bit_count, scopes), default=_WIDEST + 1) > _WIDEST:
        return
    shared, parts = 0, _merged(scopes, 0)
    met: dict[int, int] = {}  # by a unit's bit, the units that share a clause with it
    while parts:
        if max(map(int.bit_count, parts)) <= _WIDEST:
            yield _Split(_work(parts, shared, phases), shared, parts)
        own = max([part & ~shared for part in parts], key=int.bit_count)
        if shared.bit_count() == _MOST_SHARED:
            return
        within = [scope for scope in scopes if scope & own]
        for scope in () if own & -own in met else within:
            rest = scope
            while bit := rest & -rest:
                met[bit], rest = met.get(bit, 0) | scope, rest ^ bit
        shared |= max([(others.bit_count(), bit) for bit, others in met.items() if bit & own])[1]
        parts = [part for part in parts if not part & own] + _merged(within, shared)


def _merged(scopes: list[int], shared: int) -> list[int]:
    """The unions of scopes that overlap in other units than the shared."""
    parts: list[int] = []
    seen = 0
    for scope in scopes:
        if (own := scope & ~shared) & seen:
            for part in [part for part in parts if part & own]:
                parts.remove(part)
                scope |= part
        if own:
            parts.append(scope)
            seen |= own
    return parts


def _work(parts: list[int], shared: int, phases: int) -> float:
    work = (phases + 1.0) ** shared.bit_count() * 4 * (shared.bit_count() + len(parts))
    for part in parts:
        own, histories = (part & ~shared).bit_count(), (phases + 1) ** (part & shared).bit_count()
        work += 2**own * histories * phases * (own + 2) / (1 + (part & shared).bit_count())
    return work


def _members(units: int) -> list[int]:
    found = []
    while units:
        found.append((units & -units).bit_length() - 1)
        units &= units - 1
    return found
