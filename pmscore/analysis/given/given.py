"""The rest of a mission, as `Mission.given` returns it."""

from __future__ import annotations

import importlib
from typing import Any, overload

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.analysis import reliability
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.given.evidence import Known
from pmscore.analysis.given.importance import importance_for
from pmscore.analysis.given.rest import Rest, remaining
from pmscore.analysis.importance.measures import importance
from pmscore.analysis.outcomes import outcomes
from pmscore.analysis.support import require
from pmscore.arrays import AnyTimes, FloatArray, Times
from pmscore.errors import listed
from pmscore.model.model import Model
from pmscore.model.timeline import Instants


class Given:
    """The rest of a mission that has kept to its schedule so far, from `Mission.given`.

    Attributes:
        t: The time of what is known, in the mission's unit.
        failed: The components that are known to be down then.
        working: Those that are known to work.

    >>> rest = mission.given("20 h", failed=["pump1"])
    >>> round(rest.reliability(), 5), rest.failed
    (0.91393, ('pump1',))
    """

    def __init__(self, model: Model, compiled: Compiled, evidence: Known) -> None:
        require(model, "given")
        self._model, self._compiled, self._evidence = model, compiled, evidence
        self.t = evidence.t
        self.failed = tuple(name for name, works in evidence.works.items() if not works)
        self.working = tuple(name for name, works in evidence.works.items() if works)
        # What cannot have happened is refused here, even if none of the mission is left.
        end = model.timeline.locate(None, "left")
        if not evidence.precedes(end).any():
            Rest(model, compiled, evidence).ends(0)
        self._end = remaining(model, compiled, evidence, end)

    def __repr__(self) -> str:
        known = {"failed": self.failed, "working": self.working}
        states = "".join(f", with {listed(names)} {key}" for key, names in known.items() if names)
        return f"<Given that it has lasted until t = {digits.time(self.t)}{states}>"

    def _outcomes(self, t: AnyTimes | None, side: str) -> FloatArray:
        at = self._model.timeline.locate(t, side)
        return (
            self._end if t is None else remaining(self._model, self._compiled, self._evidence, at)
        )

    @overload
    def reliability(self, t: float | str | None = None, side: str = "left") -> float: ...
    @overload
    def reliability(self, t: Times | list[str], side: str = "left") -> FloatArray: ...
    def reliability(self, t: AnyTimes | None = None, side: str = "left") -> float | FloatArray:
        """The probability of success from here, or of lasting until a time.

        Args:
            t: A time since the mission's start, or several. By default, its end.
            side: At a phase change, "left" is before any jump, and "right" is after it.

        >>> mission.given(20, failed=["pump1"]).reliability([20, 30]).round(5)
        array([1.     , 0.99005])
        """
        return reliability.shaped_like(t, reliability.reliability_of(self._outcomes(t, side)))

    @overload
    def unreliability(self, t: float | str | None = None, side: str = "left") -> float: ...
    @overload
    def unreliability(self, t: Times | list[str], side: str = "left") -> FloatArray: ...
    def unreliability(self, t: AnyTimes | None = None, side: str = "left") -> float | FloatArray:
        """1 - `reliability`, with its own digits.

        Args:
            t: A time since the mission's start, or several. By default, its end.
            side: At a phase change, "left" is before any jump, and "right" is after it.

        >>> round(mission.given(20, working=["pump"]).unreliability(), 5)
        0.00741
        """
        return reliability.shaped_like(t, reliability.unreliability_of(self._outcomes(t, side)))

    def curve(self, points: int = 200) -> pd.DataFrame:
        """The remaining R(t), in the layout of `Mission.curve`.

        Args:
            points: About how many times to give, if all the mission were left.

        >>> mission.given(20).curve().iloc[0].tolist()
        [20.0, 'hold', 1.0, 0.0]
        """
        times, at = reliability.curve_instants(self._model, points)
        later = self._evidence.precedes(at)
        at = self._evidence.then(Instants(at.phase[later], at.elapsed[later]))
        found = remaining(self._model, self._compiled, self._evidence, at)
        return reliability.curve_frame(self._compiled, np.append(self.t, times[later]), at, found)

    def outcomes(self) -> pd.DataFrame:
        """The `probability` of each `outcome` from here, as in `Mission.outcomes`.

        >>> mission.given(20, failed=["pump1"]).outcomes().round(4)
           outcome  probability
        0  success       0.9139
        1     lost       0.0861
        """
        if self._evidence.phase < 0:
            return outcomes(self._model, self._compiled)

        def solve(course: Model, compiled: Compiled, first: int) -> FloatArray:
            return Rest(course, compiled, self._evidence).ends(first)

        return outcomes(self._model, self._compiled, solve)

    def importance(self) -> pd.DataFrame:
        """Each component's measures for the rest of the mission.

        They compare its failing now with its failing no more. One that is down has none.

        >>> mission.given(20, failed=["pump1"]).importance()["birnbaum"].round(4).tolist()
        [0.0, 1.0]
        """
        require(self._model, "importance of given")
        if self._evidence.phase < 0:
            return importance(self._model, self._compiled, "component", None, "left", False)
        return importance_for(Rest(self._model, self._compiled, self._evidence))

    def plot(self, ax: Any = None) -> Any:
        """Draw the remaining R(t), and return the Matplotlib Axes.

        Args:
            ax: The Axes to draw on. By default, those of a new pyplot figure.

        >>> from matplotlib.figure import Figure
        >>> mission.given(20, failed=["pump1"]).plot(Figure().add_subplot()).get_ylabel()
        'remaining reliability'
        """
        return importlib.import_module("pmscore.report").plot_given(self, ax)

    @property
    def time_unit(self) -> str | None:
        """The mission's."""
        return self._model.time_unit
