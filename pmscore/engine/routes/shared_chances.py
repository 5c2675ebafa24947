"""Units that share one uncertain chance, and so fail together more often than by coincidence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray


class SharedChance(NamedTuple):
    """In `phase`, any of these units are as likely to be the ones that fail as any others.

    `failures(n)` gives, for each k from n down to 0, the chance that just k fail when 0 ... n were
    working. The units have one mode, and make up whole classes.
    """

    phase: int
    units: frozenset[int]
    failures: Callable[[int], Iterable[FloatArray]]

    def axes(self, classes: Sequence[list[int]]) -> list[int]:
        return [axis for axis, units in enumerate(classes) if units[0] in self.units]

    def passes(self, classes: Sequence[list[int]]) -> int:
        """How many times `thinned` goes over the states."""
        return len(self.units) * (len(self.axes(classes)) + 2)

    def thinned(
        self, state: FloatArray, classes: Sequence[list[int]], sizes: Sequence[int]
    ) -> FloatArray:
        """`state` (cases, states) after these failures. The first class has the shortest stride.

        It is Horner's rule, over the number that fail, in the step "one more fails, at random".
        """
        start = state.reshape(len(state), *sizes[::-1])
        members = {
            axis: np.arange(sizes[axis])[::-1].reshape(-1, *[1] * axis)
            for axis in self.axes(classes)
        }
        working = np.asarray(sum(members.values()))
        chances = iter(self.failures(len(self.units)))
        result = start * next(chances)[working]
        for chance in chances:
            each, result = result / np.maximum(working, 1), start * chance[working]
            for axis, own in members.items():
                inner = (slice(None),) * axis
                result[..., 1:, *inner] += each[..., :-1, *inner] * own[:-1]
        return np.asarray(result).reshape(state.shape)
