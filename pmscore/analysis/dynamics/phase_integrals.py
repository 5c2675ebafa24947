"""Integrates over phases a quantity whose values cost a sweep, however many are asked at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Inexact
from pmscore.engine.chains.panels import Rule, cut
from pmscore.model.timeline import Instants

_POINTS, _ROUNDS = 17, 40
_TOLERANCE = 1e-8  # of the last terms of a panel's series; the integral's error is far less
_SETTLED = 4.0  # a panel of so many mean times needs no cutting


def over_phases(
    values: Callable[[Instants], FloatArray],
    phase: IntArray,
    durations: FloatArray,
    rates: FloatArray,
) -> FloatArray:
    """The integrals (rows) of positive `values` (rows, instants).

    As a phase starts they settle, at about its rate. A panel's ends are among its points, so no
    such layer is missed if the rate is misjudged.
    """
    rule = Rule.lobatto(_POINTS)
    cuts = np.ceil(np.log(np.maximum(durations * rates / _SETTLED, 1)) / np.log(4)).astype(int)
    owner = np.arange(len(phase)).repeat(cuts + 1)
    level = np.concatenate([np.arange(n, -1, -1) for n in cuts])
    end = durations[owner] / 4.0**level
    start = np.where(level == cuts[owner], 0, end / 4)
    total: FloatArray = np.zeros(1)
    for _ in range(_ROUNDS):
        times = np.minimum(start[:, None] + np.outer(end - start, rule.points), end[:, None])
        found = values(Instants(phase[owner].repeat(_POINTS), times.ravel()))
        found = found.reshape(-1, *times.shape) * (end - start)[:, None]
        areas = found @ rule.weights
        rough = (rule.tail(found) > _TOLERANCE * (total + areas.sum(axis=1))[:, None]).any(axis=0)
        total = total + areas[:, ~rough].sum(axis=1)
        if not rough.any():
            return np.asarray(total)
        source, start, end = cut(start[rough], end[rough], start[rough] == 0)
        owner = owner[rough][source]
    raise Inexact("the chance that it is down is too rough to integrate")
