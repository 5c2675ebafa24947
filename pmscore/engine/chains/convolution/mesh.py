"""The distribution of the moment at which an heir is called, as masses in slots.

A stretch has a slot for its very beginning, and then panels. A panel's slots are at Gauss's points,
and stand for a density that is a polynomial. Each slot has a mark: the moments, up to its panel's
end, at which cumulative chances are taken, and from which masses are found again.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.chains.convolution.course import Moments
from pmscore.engine.chains.panels import Rule, cut

_NARROWEST = 1e-13  # of its distance from the beginning of its stretch
_NEAREST = 1e-60  # and of the first edge that was asked for, for the panel at the beginning


class Mesh:
    """`edges` are in order, and each stretch's begin with 0. A panel ends at each other edge."""

    def __init__(self, edges: Moments, order: int) -> None:
        self.edges, self.order = edges, order
        self.is_panel: BoolArray = edges.time > 0
        self.starts = np.where(self.is_panel, np.append(0, edges.time[:-1]), 0)
        self.ends: IntArray = np.where(self.is_panel, order, 1).cumsum()  # each edge's slots
        self.size = int(self.ends[-1])
        self.edge_of = np.arange(len(self.ends)).repeat(np.diff(self.ends, prepend=0))
        self.slots = self.ends[self.is_panel, None] + np.arange(-order, 0)  # by panel
        self.marks = self._placed(Rule.lobatto(order + 1).points[1:])
        self.marks.time[self.ends - 1] = edges.time

    @classmethod
    def through(cls, moments: Moments, lengths: FloatArray, order: int) -> Mesh:
        """As far as the last of some moments, with an edge at each."""
        last = int(moments.stretch.max())
        stretch = np.concatenate([np.arange(last + 1), np.arange(last), moments.stretch])
        time = np.concatenate([np.zeros(last + 1), lengths[:last], moments.time])
        return cls(_in_order(stretch, time), order)

    def _placed(self, shares: FloatArray) -> Moments:
        time = np.zeros(self.size)
        start, end = self.starts[self.is_panel], self.edges.time[self.is_panel]
        time[self.slots] = start[:, None] + np.outer(end - start, shares)
        return Moments(self.edges.stretch[self.edge_of], time)

    def edge_at(self, moments: Moments) -> IntArray:
        known, asked = [
            own.stretch + 1j * own.time for own in (self.edges, moments)
        ]  # ordered by pairs
        return np.asarray(np.searchsorted(known, asked))

    def masses(self, gained: FloatArray) -> FloatArray:
        """From what has come by each mark since its panel began, along the first axis."""
        own = gained[self.slots]
        gained[self.slots] = np.moveaxis(np.tensordot(_derivative(self.order), own, (1, 1)), 0, 1)
        return gained

    def unresolved(self, masses: FloatArray) -> FloatArray:
        """By edge: how much of a panel's mass is in the last terms of its polynomial."""
        rule, found = Rule.gauss(self.order), np.zeros(len(self.ends))
        found[self.is_panel] = rule.tail(masses[self.slots] / rule.weights)
        return found

    def refined(self, rough: BoolArray) -> Mesh | None:
        """With some panels cut, unless none can be. A density may have a pole at a beginning."""
        start, end = self.starts, self.edges.time
        rough = rough & (end - start > _NARROWEST * end) & (end > _NEAREST * end.max())
        if not rough.any():
            return None
        stretch, start, end = self.edges.stretch[rough], start[rough], end[rough]
        source, _, ends = cut(start, end, start < end / 64)
        stretch = np.append(self.edges.stretch, stretch[source])
        return Mesh(_in_order(stretch, np.append(self.edges.time, ends)), self.order)


def _in_order(stretch: IntArray, time: FloatArray) -> Moments:
    pairs = np.unique(stretch + 1j * time)
    return Moments(pairs.real.astype(np.int64), pairs.imag.copy())


@cache
def _derivative(order: int) -> FloatArray:
    """(slots, marks): the masses under the polynomial that is 0 as a panel begins."""
    gauss, series = Rule.gauss(order), Rule.lobatto(order + 1).series[1:]
    slopes = legendre.legval(2 * gauss.points - 1, legendre.legder(series.T))
    return np.asarray(2 * (slopes * gauss.weights).T)
