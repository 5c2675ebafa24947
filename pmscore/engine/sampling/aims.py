"""Ways of drawing missions by events so that one clause fails, which learn from their draws."""

from __future__ import annotations

import math
from typing import NamedTuple, Self

import numpy as np

from pmscore.arrays import BoolArray, FloatArray, IntArray
from pmscore.engine.events.records import BRANCHED, FORCED, MEMBER, SOURCE, TILTED, Records
from pmscore.engine.sampling.cut_search import log_sum

_DOWN = 0.7  # the expected copies of a history in which one member of a cut set is down
_LEAST_WORK = 60  # the steps that a mission's copies may take, or as many as the mission itself
_FEW_CLOCKS = 32  # each is tuned on its own; of more, those of a kind are tuned together
_ENOUGH_HITS, _ENOUGH_DRAWS, _LESSONS = 8, 60, 3
# For a density of 1 / (1 + haste x)^2 on (0, 1), the mean of -log x.
_HASTE = np.geomspace(1e-3, 1e250, 3000)
_EARLINESS = (1 + 1 / _HASTE) * np.log1p(_HASTE)


class Goal(NamedTuple):
    """A clause, and by failure clock what the envelope says of the phases that have it."""

    clause: int
    last_phase: int
    hazard: FloatArray
    spells: FloatArray
    kind: IntArray
    restored: BoolArray
    window: FloatArray  # how long before a pass ends a failure may still be there, or inf
    passes: int


class Aim:
    """Sources that share their parameters: one for each of some sets of clocks.

    A member that is restored branches. What is done with the others is up to the subclass.
    """

    style: int

    def __init__(self, goal: Goal, sets: list[tuple[int, ...]], together: bool = False) -> None:
        self.clause, self.last_phase = goal.clause, goal.last_phase
        self.sizes = np.array([len(clocks) for clocks in sets], np.int64)
        self.clocks = np.array([clock for clocks in sets for clock in clocks], np.int64)
        self._owner = np.arange(len(sets)).repeat(self.sizes)
        self.probability = -np.expm1(-goal.hazard[self.clocks])
        self.restored = goal.restored[self.clocks]
        self.spells = np.ones(len(sets))
        np.maximum.at(self.spells, self._owner, goal.spells[self.clocks])
        few = len(np.unique(self.clocks)) <= _FEW_CLOCKS
        labels = 0 * self.clocks if together else self.clocks if few else goal.kind[self.clocks]
        self._label = np.unique(labels, return_inverse=True)[1]
        self.gain = np.zeros(len(self.clocks))
        self.value = np.zeros(len(self.clocks))
        self._log_effort = math.log(_LEAST_WORK / 4)
        self._window = np.full(len(self.clocks), np.inf)
        self.lessons = 0
        self.credit = np.zeros(len(sets))  # each source's part of the last estimate

    def closing(self, goal: Goal) -> Self:
        """Aim instead at failures so late in a pass that the next one meets them unrepaired."""
        self._window = goal.window[self.clocks]
        self.spells = np.full(len(self.sizes), float(goal.passes))
        return self

    @property
    def is_closing(self) -> bool:
        return bool(np.isfinite(self._window).any())

    def _by_source(self, values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self._owner, values, len(self.sizes)), float)

    def _pooled(self, values: FloatArray) -> FloatArray:
        """For each member, the sum over those that are tuned with it."""
        return np.asarray(np.bincount(self._label, values * ~self.restored)[self._label], float)

    def _gains(self) -> FloatArray:
        return np.where(self.restored, np.clip(self.gain, 0, 200), 0)

    def _log_entries(self) -> FloatArray:
        """Low enough that the copies' work does not grow with the length of the mission."""
        copies = self._by_source(np.log1p(self.probability * np.expm1(self._gains())))
        return np.minimum(self._log_effort - copies - np.log(self.spells), 0)

    def records(self) -> tuple[Records, Records]:
        """Its sources, without their shares and slices, and their members."""
        sources, members = np.zeros(len(self.sizes), SOURCE), np.zeros(len(self.clocks), MEMBER)
        sources["clause"], sources["last_phase"] = self.clause, self.last_phase
        sources["log_entry"], sources["is_cut"] = self._log_entries(), self.style == FORCED
        sources["top_gain"] = self._gains().max(initial=0)
        sources["windowed"], members["window"] = self.is_closing, self._window
        members["clock"], members["most"] = self.clocks, self.probability
        members["style"] = np.where(self.restored, BRANCHED, self.style)
        members["value"] = np.where(self.restored, self._gains(), self.value)
        return sources, members

    def shares(self) -> FloatArray:
        return np.ones(1)

    @property
    def is_tuned(self) -> bool:
        return self.lessons >= _LESSONS

    def learn(self, sources: Records, members: Records) -> None:
        """From the tallies of a trial."""
        self.credit = sources["credit"]
        draws, hits, extra = (sources[key].sum() for key in ("draws", "own_hits", "extra"))
        if sources["crowded"].any():
            self._log_effort = min(self._log_effort, self._most_effort()) - 4
            self.lessons = 0
            return
        if draws >= _ENOUGH_DRAWS / 4 and self.restored.any():
            allowed = max(sources["work"].sum() - extra, _LEAST_WORK * draws)
            change = math.log(min(allowed / (extra + 1), 10))
            self._log_effort = min(self._log_effort, self._most_effort()) + change
        if hits >= _ENOUGH_HITS:
            self.lessons += 1
            if square := sources["square"].sum():
                self._refit(members, self.credit.sum(), self.credit.sum() ** 2 / square)
        elif draws >= _ENOUGH_DRAWS and hits < 0.03 * draws:
            self._push()

    def _most_effort(self) -> float:
        """Beyond this every source enters at once, and more changes nothing."""
        copies = self._by_source(np.log1p(self.probability * np.expm1(self._gains())))
        return float((copies + np.log(self.spells)).max())

    def _push(self) -> None:
        """Try harder, as the clause hardly ever failed."""

    def _refit(self, members: Records, weight: float, effective: float) -> None:
        """Move towards the weighted losses, which are worth so many equal ones."""


class Forcing(Aim):
    """Each source makes one cut set fail, as it would if nothing waited."""

    style = FORCED

    def __init__(self, goal: Goal, cuts: list[tuple[int, ...]]) -> None:
        super().__init__(goal, cuts)
        # The member that comes back soonest is the likeliest to fail last. It need not stay down,
        # so it counts by all its failures in a spell of the next soonest.
        spells = goal.spells[self.clocks]
        order = np.lexsort((spells, self._owner))
        ends = self.sizes.cumsum()[self.sizes > 0]
        last = order[ends - 1]
        others = np.where(self.sizes[self.sizes > 0] > 1, spells[order[ends - 2 + (ends < 2)]], 1)
        self.probability[last] *= np.where(self.restored[last], spells[last] / others, 1)
        self.spells[self._owner[last]] = others
        self.gain = np.log(_DOWN / self.probability)

    def closing(self, goal: Goal) -> Self:
        self.probability = -np.expm1(-goal.hazard[self.clocks])
        self.gain = np.log(_DOWN / self.probability)
        return super().closing(goal)

    def log_bounds(self) -> FloatArray:
        """About the most that each cut set can add to the unreliability."""
        return np.minimum(self._by_source(np.log(self.probability)) + np.log(self.spells), 0)

    def log_weights(self) -> FloatArray:
        """What a loss by each cut set weighs, if its own source is the only one."""
        forced = self._by_source(np.log(self.probability) * ~self.restored)
        return forced - np.maximum(self._log_entries() + self._by_source(self._gains()), 0)

    def shares(self) -> FloatArray:
        logs = self.log_bounds()
        return np.asarray(np.exp(logs - log_sum(logs)))

    @property
    def is_tuned(self) -> bool:
        return not self.restored.any() or super().is_tuned


class Hastening(Forcing):
    """The members fail early, as they must where each waits for the one before."""

    @property
    def is_tuned(self) -> bool:
        return self.lessons >= _LESSONS

    def _set_haste(self, haste: FloatArray) -> None:
        self.value = np.minimum(haste, 1e280 * self.probability) / self.probability

    def _push(self) -> None:
        haste = np.minimum(self.value * self.probability, 1e100)
        self._set_haste(4 + haste * (4 + np.sqrt(haste)))
        self.gain += 0.5

    def _refit(self, members: Records, weight: float, effective: float) -> None:
        seen = self._pooled(members["weight"]) / weight * effective
        found = -self._pooled(members["first"]) / weight * effective
        before = np.interp(self.value * self.probability, _HASTE, _EARLINESS)
        self._set_haste(np.interp((found + 2 * before) / (seen + 2), _EARLINESS, _HASTE))


class Tilting(Aim):
    """One source, in which the hazards of some clocks are multiplied."""

    style = TILTED

    def __init__(
        self, goal: Goal, clocks: IntArray, factors: FloatArray, together: bool = False
    ) -> None:
        super().__init__(goal, [tuple(clocks.tolist())], together)
        self.value, self.gain = np.maximum(factors, 1), np.log(factors)

    def _push(self) -> None:
        failures = np.minimum(self.probability * self.value, 1).sum()
        factor = min(1 + 4 / math.sqrt(failures), 4)
        self.value = np.minimum(self.value * factor, 1e280)
        self.gain += math.log(factor) / 4

    def _refit(self, members: Records, weight: float, effective: float) -> None:
        """By cross-entropy: failures over the hazard met, with two made up at the old factor."""
        failures = self._pooled(members["first"]) / weight * effective
        expected = self._pooled(members["second"] * self.value) / weight * effective
        self.value = np.clip(self.value * (failures + 2) / (expected + 2), 1, 1e280)
