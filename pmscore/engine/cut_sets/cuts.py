"""The minimal cut sets of one subsystem, phase by phase, held as families and never listed."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.bdd import NODE_BYTES
from pmscore.engine.diagrams.compiler import compile_phases
from pmscore.engine.diagrams.zdd import NO_SETS, Families, Family
from pmscore.engine.routes.route import blaming
from pmscore.engine.structure.circuit import FALSE, TRUE, Subsystem
from pmscore.progress import Progress


class Cuts:
    """Level i stands for the failure `events[i]`: a unit, and one of its modes."""

    def __init__(self, part: Subsystem, budget: Budget, max_nodes: float = math.inf) -> None:
        self.part = part
        modes = part.circuit.modes
        with blaming(part):
            self.diagrams = compile_phases(part, budget, max_nodes)
            self.events = [(u, mode) for u in self.diagrams.order for mode in range(modes[u])]
            bdd, possible, self._intact = self._with_constraints(self.diagrams.nodes)
            self._families = families = Families(bdd, budget, max_nodes)
            own = families.minimal_cuts(list(self.diagrams.roots.values()))
            if len(self.events) > len(part.units):
                own = [families.tolerated(family, [possible]) for family in own]
        self._own = dict(zip(self.diagrams.roots, own, strict=True))
        if max_nodes < math.inf:  # a trial, which must show that the rest fits too
            _ = self.minimal
            families.max_nodes = math.inf

    @property
    def nbytes(self) -> int:
        return self.diagrams.nodes.nbytes + len(self._families.nodes) * NODE_BYTES

    def _with_constraints(self, nodes: IntArray) -> tuple[IntArray, int, int]:
        """The table with two more functions: no unit is in two modes, and nothing has failed."""
        more: list[tuple[int, int, int]] = []

        def add(level: int, low: int, high: int) -> int:
            more.append((level, low, high))
            return len(nodes) + len(more) - 1

        possible = intact = after_one = TRUE
        for level, (unit, mode) in reversed(list(enumerate(self.events))):
            intact = add(level, FALSE, intact)
            if mode == self.part.circuit.modes[unit] - 1:
                after_one = possible
            else:
                possible = add(level, after_one, possible)
            if mode:
                after_one = add(level, FALSE, after_one)
        return np.concatenate([nodes, np.array(more, np.int32).reshape(-1, 3)]), possible, intact

    @cached_property
    def minimal(self) -> dict[int, Family]:
        """By phase, the mission's minimal cut sets.

        What has failed stays failed, so a set that also cuts a later phase is minimal only there.
        """
        found, later = {}, dict[int, None]()
        with blaming(self.part), Progress("finding cut sets", len(self._own)) as progress:
            for phase, root in reversed(self.diagrams.roots.items()):
                if root not in later:
                    family = self._families.tolerated(self._own[phase], list(later)[::-1])
                    if family != NO_SETS:
                        found[phase] = self._families.extract(family)
                later[root] = None
                progress.advance()
        return dict(reversed(found.items()))

    def sudden(self, phase: int, fails: FloatArray) -> Family:
        """A phase's own minimal cut sets that can be complete as it starts, with no failure before.

        `fails` (levels, phases) has each event's chance in each phase up to that moment.
        """
        can = fails > 0
        never = np.asarray(~can.any(axis=1))
        latest = np.where(never, phase, phase - can[:, ::-1].argmax(axis=1))
        with blaming(self.part):
            family = self._families.tolerated(self._own[phase], [self._intact], never)
            # A phase must tolerate whichever members cannot fail after it.
            ends = [*np.unique(latest[latest < phase]).tolist(), phase]
            for first, end in pairwise(ends):
                roots = [root for p, root in self.diagrams.roots.items() if first <= p < end]
                family = self._families.tolerated(family, roots, latest <= first)
        return self._families.extract(family)
