"""Certain limits on the unreliability, for a mission that may be too large to solve."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from pmscore import digits
from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.support import require
from pmscore.engine.pruning.enclosure import Enclosure
from pmscore.engine.routes.enclosing import Enclosing
from pmscore.errors import LimitError, ModelError
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.values import as_number
from pmscore.progress import OutOfTime, time_limit

# Relative errors: of a distribution's probabilities, of each step that a unit takes, and of the
# series and integrals that solve spares and maintenance.
_OF_DISTRIBUTIONS, _OF_A_STEP, _OF_CHAINS = 1e-13, 2.0**-52, 1e-9


@dataclass(frozen=True)
class Bounds:
    """Limits that certainly enclose the unreliability, from `Mission.bounds`.

    Attributes:
        low: The unreliability is no less.
        high: It is no more.
        reached: Whether the gap is within the precision that was asked for. If not, time or memory
            ran out first, or the rounding is larger.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> bounds = Mission([pumps], [Phase("run", 100, "any(pump)")]).bounds()
    >>> round(bounds.low, 7), round(bounds.high, 7), bounds.reached
    (0.0090559, 0.0090559, True)
    """

    low: float
    high: float
    reached: bool

    @property
    def relative_gap(self) -> float:
        """(high - low) / low."""
        gap = self.high - self.low
        return gap / self.low if self.low else math.inf if gap else 0.0

    @property
    def reliability_low(self) -> float:
        """1 - high, rounded down."""
        rest = 1 - self.high
        return math.nextafter(rest, 0) if 1 - rest < self.high else rest

    @property
    def reliability_high(self) -> float:
        """1 - low, rounded up."""
        rest = 1 - self.low
        return math.nextafter(rest, 1) if 1 - rest > self.low else rest

    def to_frame(self) -> pd.DataFrame:
        """One row, with a column for each attribute."""
        names = "low", "high", "relative_gap", "reliability_low", "reliability_high", "reached"
        return pd.DataFrame({name: [getattr(self, name)] for name in names})

    def __str__(self) -> str:
        return "between {} and {}".format(*digits.limits(self.low, self.high))


def bounds(
    model: Model, compiled: Compiled, rel: float, seconds: float, t: float | str | None, side: str
) -> Bounds:
    require(model, "bounds")
    rel = as_number(rel, "rel")
    seconds = math.inf if seconds == math.inf else as_number(seconds, "seconds", above=True)
    at = model.timeline.locate(t, side)
    if len(at.phase) != 1:
        raise ModelError(f"bounds takes one time, not {len(at.phase)}; ask for each in turn")
    if at.phase[0] < 0:
        return Bounds(0.0, 0.0, True)
    # A gap within the rounding is not worth narrowing.
    goal = max(rel - 4 * _rounding(model, compiled), _OF_DISTRIBUTIONS)
    with time_limit(seconds), Enclosing(compiled.planner, int(at.phase[0])) as enclosing:
        _begin(model, compiled, enclosing, at, seconds)
        enclosing.tighten(lambda best: goal * best.fails)
        return rounded_outwards(model, compiled, enclosing.best, rel)


def _begin(
    model: Model, compiled: Compiled, enclosing: Enclosing, at: Instants, seconds: float
) -> None:
    chances = chances_of(model, at)
    try:
        with compiled.within_budget():
            enclosing.begin(chances)
    except (LimitError, OutOfTime) as error:
        if not model.features:
            raise
        feature, place = next(iter(model.features.items()))
        late = f"that took over {seconds:g} s; allow more, or estimate it with simulate"
        raise LimitError(
            f"{place} uses {feature}, so bounds can only come from an exact solution, and "
            + (late if isinstance(error, OutOfTime) else f"there is none: {error}")
        ) from None


def _rounding(model: Model, compiled: Compiled) -> float:
    """The answer is a sum of positive products, each with a factor for a unit in a phase."""
    steps = len(compiled.names) * (len(model.phases) + 4)
    return _OF_DISTRIBUTIONS + _OF_A_STEP * steps + (_OF_CHAINS if model.features else 0)


def rounded_outwards(model: Model, compiled: Compiled, found: Enclosure, rel: float) -> Bounds:
    rounding = _rounding(model, compiled)
    low, high = min(found.fails, 1) * (1 - rounding), min(found.high * (1 + rounding), 1.0)
    return Bounds(low, high, high - low <= rel * low)
