"""A mission of many small subsystems, split and solved at one stop by kernels alone.

Planning a route for each subsystem costs several times what solving them all does. So here each is
a truth table, and is solved for every history of the few units that it shares with others.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.kernel import expect
from pmscore.engine.routes.tabulation.parts import MOST_ENTRIES, parts_of
from pmscore.engine.routes.tabulation.sweep import tabulate
from pmscore.engine.structure.circuit import FALSE, Circuit, Vote

FEWEST_UNITS = 24  # smaller missions have few subsystems, and so are soon planned
SPACE = 64 * MOST_ENTRIES  # the most bytes that one answer takes
_MOST_PHASES = 62  # they are the bits of a word


class Tabulation(NamedTuple):
    """The arrays that `parts` and `sweep` describe."""

    votes: IntArray
    starts: IntArray
    inputs: IntArray
    asked: IntArray
    shared: IntArray
    part_of: IntArray
    scopes: IntArray
    work: float

    def outcomes(self, chances: Chances) -> FloatArray:
        """(3, 1, 1), for one case at one stop, which is in the last of its phases."""
        expect(self.work)
        states = chances.states
        rows = np.array([states[unit].first for unit in range(len(self.part_of))], np.int64)
        steps = chances.whole[:, :, 0].copy()
        steps[:, -1] = chances.partial[:, 0, 0]
        return tabulate(*self[:-1], rows, steps).reshape(3, 1, 1)


def tabulation_of(circuit: Circuit, roots: Sequence[int]) -> Tabulation | None:
    """For the phases that have these roots. None if the planner's routes would do better."""
    units, gates = len(circuit.modes), list(circuit.gates.values())
    if units < FEWEST_UNITS or len(roots) > _MOST_PHASES or FALSE in roots:
        return None
    if circuit.dynamics or max(circuit.modes) > 1 or {*map(type, gates)} != {Vote}:
        return None
    inputs = [gate.inputs for gate in gates]
    arrays = (
        np.array([gate[0] for gate in gates], np.int64),
        np.fromiter(accumulate(map(len, inputs), initial=0), np.int64),
        np.fromiter(chain.from_iterable(inputs), np.int64),
    )
    expect(10 * len(arrays[2]))
    asked, shared, part_of, scopes, work = parts_of(*arrays, np.array(roots, np.int64), units)
    return Tabulation(*arrays, asked, shared, part_of, scopes, work) if len(scopes) else None
