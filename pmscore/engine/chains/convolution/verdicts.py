"""What a subsystem's clauses make of the times at which its heirs, and other units, fail.

Nothing comes back within a life, so each clause is checked once: as the last phase that needs it
ends, or at the stop. A unit's fate is the first such check at which it is found failed.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.budget import Inexact
from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit

_MOST_WAYS = 200_000


class Verdicts:
    """`checks` holds each check's node, and the last is at the stop.

    What is left of the nodes, once some variables are known, is a state. `tables[i]` gives the
    next for each state and fate of step i, and `outcomes` has the row of each final state.
    A step is a unit's variables, and its fates are as in Chances.
    """

    def __init__(
        self, circuit: Circuit, checks: Sequence[int], steps: Sequence[Sequence[int]], heirs: int
    ) -> None:
        self.heirs = heirs  # the first steps
        self._circuit, states, ways = circuit.copy(), [tuple(checks)], 0
        self.tables: list[IntArray] = []
        for variables in steps:
            fates = [(check, v) for check in range(len(checks)) for v in variables]
            if (ways := ways + len(states) * len(fates)) > _MOST_WAYS:
                raise Inexact(
                    "a spare in it has a lifetime that is not exponential, and its phases tie the "
                    "members to each other, and to other components, in too many ways"
                )
            nodes = {node for state in states for node in state}
            left = {
                failed: self._circuit.rewrite(
                    self._circuit, nodes, {v: FALSE if v == failed else TRUE for v in variables}
                )
                for failed in (-1, *variables)
            }
            number: dict[tuple[int, ...], int] = {}
            table = [
                number.setdefault(_after(state, left[-1], left[failed], check), len(number))
                for state in states
                for check, failed in (*fates, (0, -1))
            ]
            self.tables.append(np.array(table, np.int64).reshape(len(states), -1))
            states = list(number)
        self.outcomes = np.array([0 if FALSE in s[:-1] else 1 + s[-1] for s in states], np.int64)


def _after(
    state: tuple[int, ...], working: dict[int, int], failed: dict[int, int], check: int
) -> tuple[int, ...]:
    nodes = tuple((working if i < check else failed)[node] for i, node in enumerate(state))
    return (FALSE,) * len(nodes) if FALSE in nodes[:-1] else nodes
