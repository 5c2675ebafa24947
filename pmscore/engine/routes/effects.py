"""Each unit's effect on the mission, with the digits of a tiny one kept."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.chances import Chances, Effect, both
from pmscore.engine.routes.route import Chooser, Route

# A difference this much smaller than its terms has lost five of its sixteen digits.
CANCELLATION = 1e-5
_MAX_WORK = 2e7


def careful_effects(
    planner: Chooser,
    route: Route,
    chances: Chances,
    weight: FloatArray,
    skip: frozenset[int] = frozenset(),
) -> dict[int, Effect]:
    """A route's effects, worked out again without subtraction wherever that lost digits.

    Where that is out of reach, the effect's `scale` still shows the loss. Units that wait or come
    back have none, and nor have those that are solved with them.
    """
    phases = chances.whole.shape[1]
    last = max((phase for phase in route.part.by_phase if phase < phases), default=None)
    if last is None or (route.part.features and not route.parts):
        return {}
    if last < phases - 1:
        chances = chances.until(last)
    effects = {u: e for u, e in route.effects(chances, weight).items() if u not in skip}
    if doubtful := {unit for unit, e in effects.items() if is_doubtful(e, chances, unit)}:
        try:
            exact = planner.exact(route, _MAX_WORK)
            effects |= exact.exact_effects(chances, weight, doubtful, 10 * _MAX_WORK)
        except (TooCostly, OverBudget):
            pass
    if last < phases - 1:
        after = np.zeros((phases - 1 - last, 1))
        for unit, (spared, gain, scale) in effects.items():
            rest = after.repeat(gain.shape[1], axis=1)
            effects[unit] = Effect(spared, np.vstack([gain, rest]), np.vstack([scale, rest]))
    return effects


def is_doubtful(effect: Effect, chances: Chances, unit: int) -> bool:
    """Whether digits were lost from the gain of failing at once, or from the expected gain."""
    margin = effect.gain - CANCELLATION * effect.scale
    if margin.min() >= 0:
        return False
    return bool(margin[0].sum() < 0 or np.vdot(chances.failures(unit), margin) < 0)


def all_but_each(outcomes: Sequence[FloatArray], outside: FloatArray) -> list[FloatArray]:
    """For each of some independent parts, the outcomes of all the others and `outside`."""
    before = list(accumulate(outcomes[:-1], both, initial=outside))
    after = list(accumulate(outcomes[:0:-1], both))[::-1]
    return [*map(both, before, after), before[-1]]
