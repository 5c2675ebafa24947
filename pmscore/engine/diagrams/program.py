"""Gates as rows (f, g, h), each "if f then g else h", which one kernel then runs.

An operand is a node, or ~i for the result of row i.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pmscore.arrays import IntArray
from pmscore.engine.structure.circuit import FALSE, TRUE

_LARGE_VOTE = 300  # rows; from here on NumPy lays them out more quickly than a loop


class Program:
    def __init__(self) -> None:
        self._blocks: list[IntArray] = []
        self._before = 0  # the rows in the blocks
        self._operands: list[int] = []

    def __len__(self) -> int:
        return self._before + len(self._operands) // 3

    def rows(self) -> IntArray:
        self._close_block()
        return np.concatenate(self._blocks)

    def _close_block(self) -> None:
        self._blocks.append(np.array(self._operands, np.int32).reshape(-1, 3))
        self._before, self._operands = len(self), []

    def copy(self, operand: int) -> int:
        """The same function, in a row of its own."""
        self._operands += operand, TRUE, FALSE
        return -len(self)

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        """True when k or more inputs are. It is quickest with the deepest inputs first."""
        n = len(inputs)
        if k in (1, n):
            return self._join(inputs, either=k == 1)
        if k * (n - k + 1) > _LARGE_VOTE:
            return self._large_vote(k, inputs)
        enough = [TRUE] + [FALSE] * k  # for each j: j or more of the inputs so far are true
        last = -len(self)
        for seen, node in enumerate(inputs, 1):
            for j in range(min(seen, k), max(0, k - 1 - (n - seen)), -1):
                self._operands += node, enough[j - 1], enough[j]
                enough[j] = last = last - 1
        return last

    def _large_vote(self, k: int, inputs: Sequence[int]) -> int:
        """Row (i, j) is "more than i of the first i + j + 1 inputs are true"."""
        self._close_block()
        shape = k, len(inputs) - k + 1
        results = ~np.arange(len(self), len(self) + shape[0] * shape[1]).reshape(shape)
        rows = np.empty((*shape, 3), np.int32)
        rows[:, :, 0] = np.lib.stride_tricks.sliding_window_view(np.array(inputs), shape[1])
        rows[0, :, 1], rows[1:, :, 1] = TRUE, results[:-1]
        rows[:, 0, 2], rows[:, 1:, 2] = FALSE, results[:, :-1]
        self._blocks.append(rows.reshape(-1, 3))
        self._before += results.size
        return -len(self)

    def _join(self, inputs: Sequence[int], either: bool) -> int:
        """Join them pair by pair, so that no large result is rebuilt for each input."""
        waiting, last = list(inputs), -len(self)
        while len(waiting) > 1:
            joined = []
            for i in range(1, len(waiting), 2):
                f, g = waiting[i], waiting[i - 1]
                self._operands += (f, TRUE, g) if either else (f, g, FALSE)
                joined.append(last := last - 1)
            waiting = joined + waiting[2 * len(joined) :]
        return waiting[0]
