"""The chances of a network's elements, from those of its units, in lanes for one sweep."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.engine.diagrams.layers import EARLIER, LOST, OUTCOMES, WORKS
from pmscore.engine.structure.circuit import Subsystem
from pmscore.engine.structure.elements import Elements


class Worlds(NamedTuple):
    """Some lanes, each with its column and the states of the shared units, which are bits."""

    column: IntArray
    world: IntArray
    shares: FloatArray  # (shared units, 2, lanes): the chance of its state before, and its change
    terms: list[FloatArray]
    elements: FloatArray  # (elements, 3, lanes)


def worlds_of(
    elements: Elements, names: Sequence[int], units: FloatArray, lanes: int
) -> Iterator[Worlds]:
    """Each column of the units' outcomes, in each state of the shared units, some at a time."""
    n = units.shape[2]
    total = n << len(elements.shared)
    for first in range(0, total, lanes):
        world, column = np.divmod(np.arange(first, min(first + lanes, total)), n)
        own = dict(zip(names, units[:, :, column], strict=True))
        shares = np.zeros((len(elements.shared), 2, len(column)))
        for bit, unit in enumerate(elements.shared):
            works, (failed, lost, working) = world >> bit & 1, own[unit]
            shares[bit] = np.where(works, [lost + working, -lost], [failed, lost])
            own[unit] = np.array([1.0 - works, 0.0 * works, works])
        terms = elements.outcomes(own)
        yield Worlds(column, world, shares, terms, np.array([terms[i] for i in elements.roots]))


def failure_given(failure: FloatArray, odds: FloatArray, bit: int) -> FloatArray:
    """From (worlds, cases): the failure with one shared unit failed, and with it working."""
    for other in range(len(odds)):
        if other != bit:
            failure = failure * odds[other][np.arange(len(failure)) >> other & 1]
    return np.asarray(failure.reshape(-1, 2, failure.shape[1] << bit).sum(axis=(0, 2)))


def merged(outcomes: FloatArray) -> FloatArray:
    """The units' outcomes once what was lost has become the past."""
    merged = outcomes.copy()
    merged[:, EARLIER], merged[:, LOST] = outcomes[:, EARLIER] + outcomes[:, LOST], 0
    return merged


def unit_outcomes(
    part: Subsystem, chances: Chances, lasts: IntArray, stops: IntArray | None = None
) -> FloatArray:
    """(units, 3, moments, cases): failed by some phases' ends, lost by the stops, or working."""
    states = [chances.states[unit] for unit in part.units]
    survival = np.array([own.survival for own in states])
    modes = np.array([row for own in states for row in range(own.first, own.survival)])
    firsts = np.cumsum([0, *(own.modes for own in states[:-1])])
    alive = np.cumprod(np.insert(chances.whole[survival], 0, 1, axis=1), axis=1)
    fails = alive[:, :-1] * np.add.reduceat(chances.whole[modes], firsts)
    outcomes = np.zeros((len(states), OUTCOMES, len(lasts), chances.cases))
    outcomes[:, EARLIER] = np.insert(fails, 0, 0, axis=1).cumsum(axis=1)[:, lasts + 1]
    outcomes[:, WORKS] = alive[:, lasts + 1]
    if stops is not None:
        phases, partial = chances.stops[stops], chances.partial[:, stops]
        outcomes[:, LOST] = alive[:, phases] * np.add.reduceat(partial[modes], firsts)
        outcomes[:, WORKS] = alive[:, phases] * partial[survival]
        for i in np.flatnonzero(phases > lasts + 1):  # they were idle in between
            outcomes[:, LOST, i] += fails[:, lasts[i] + 1 : phases[i]].sum(axis=1)
    return outcomes
