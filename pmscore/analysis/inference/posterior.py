"""What pass-or-fail tests of components say about a phased mission."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.analysis.cases import Draws, Interval, as_level, both_ways, check_tail
from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.inference import beta
from pmscore.analysis.inference.posterior_blocks import Key, blocks_of, exact_outcomes
from pmscore.analysis.signature.one_phase import without_modes
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray
from pmscore.engine.chances import Chances
from pmscore.errors import ModelError, listed, warn
from pmscore.model.laws import fixed, is_fixed
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

USUAL_DRAWS = 10_000
EXACT_WORK = 5e9  # inner steps: some seconds
_TRUSTED_ERROR = 0.1


class Evidence(NamedTuple):
    """The tests of one type in one phase, and its prior."""

    tested: int
    survived: int
    alpha: float
    beta: float


def tested_keys(model: Model) -> list[Key]:
    """Each type and phase that has a chance of its own, in the mission's order."""
    used: dict[str, set[int]] = {}
    for meta in model.meta_types:
        if not meta.strikes:
            used.setdefault(meta.type.name, set()).update(meta.phases)
    return [(name, phase) for name, phases in used.items() for phase in sorted(phases)]


def testable(model: Model) -> Model:
    """The model, if counts of survivors can stand in for its types' laws."""
    require(model, "infer")
    for kind in (meta.type for meta in model.meta_types if meta.share < 1 and not meta.strikes):
        raise ModelError(
            f'type "{kind.name}": infer cannot carry a beta_factor, as the tests do not say which '
            "failures were common; write the cause out under [[common_causes]], with its own "
            "distribution"
        )
    exposed = {
        meta.type.name: None
        for meta in model.meta_types
        if not meta.strikes
        and meta.type.idle not in ("paused", "shielded", 0)
        and not is_fixed(meta.type.lifetime)
        and len(meta.phases) <= meta.phases[-1]
    }
    if exposed:
        warn(
            f"type {listed(exposed)} can fail while idle, but infer counts failures only in the "
            "phases that use a component; let the tests of its next phase include the wait"
        )
    return without_modes(model, "infer")


class Posterior:
    """A mission's reliability, given tests. Each draw of the probabilities is solved exactly.

    `pmscore.infer` makes one.

    >>> import pmscore
    >>> pump = pmscore.ComponentType("pump", ["a"])
    >>> mission = pmscore.Mission([pump], [pmscore.Phase("run", 10, works="a")])
    >>> tests = pd.DataFrame({"type": ["pump"], "phase": "run", "tested": 21, "survived": 21})
    >>> pmscore.infer(mission, tests)
    <Posterior: reliability 0.95652 (exact)>
    """

    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        evidence: Mapping[Key, Evidence],
        draws: int | None,
        seed: int | None,
        executor: Executor | None,
    ) -> None:
        self._model, self._evidence = model, evidence
        laws = {
            key: (e.alpha + e.survived, e.beta + (e.tested - e.survived))
            for key, e in evidence.items()
        }
        self._job = job = _ChanceDraws(model, compiled, laws, draws, seed)
        # The executor may be shut down by the time that an interval is asked for.
        self._drawn = None if executor is None else job.run(executor)
        keys = [
            own
            for meta, own in zip(model.meta_types, job.keys, strict=True)
            for _ in meta.components
        ]
        blocks = blocks_of(job.solver, keys, laws, job.known)
        allowed = max(EXACT_WORK, job.count * job.work(len(model.phases)))
        self._exact = bool(sum(block.work for block in blocks) <= allowed)
        if self._exact:
            with compiled.within_budget():
                self._means = both_ways(exact_outcomes(blocks, len(model.phases)))
            self._errors = np.zeros(len(model.phases))
            return
        self._means = self._samples().mean(axis=2)
        self._errors = self._samples().std(axis=2, ddof=1).max(axis=0) / math.sqrt(job.count)
        # Where a few draws hold most of the mean, the spread misses the still rarer ones too.
        skewed = (self._errors > _TRUSTED_ERROR * self._means[0]).any()
        warn(
            f"the exact posterior predictive value is out of reach, so it is the mean of "
            f"{job.count:,} draws, with a standard error of {self.error:.2g}"
            + "; a few draws dominate, so the unreliability may well be higher than that suggests: "
            "use more draws, or quote the credible limits" * int(skewed)
        )

    @property
    def reliability(self) -> float:
        """The posterior predictive probability that the whole mission succeeds."""
        return float(self._means[1, -1])

    @property
    def unreliability(self) -> float:
        """1 - reliability, summed directly."""
        return float(self._means[0, -1])

    @property
    def exact(self) -> bool:
        """False where `reliability` is the mean of the draws."""
        return self._exact

    @property
    def error(self) -> float:
        """The standard error of `reliability`: 0 where that is exact."""
        return float(self._errors[-1])

    @property
    def draws(self) -> int:
        return self._job.count

    def interval(self, level: float = 0.9, phase: str | None = None) -> Interval:
        """A credible interval, with equal tails, for R at the end of a phase or of the mission.

        Args:
            level: Its credibility.
            phase: The phase at whose end to take it. By default, the mission's last.

        >>> import pmscore
        >>> pump = pmscore.ComponentType("pump", ["a"])
        >>> mission = pmscore.Mission([pump], [pmscore.Phase("run", 10, works="a")])
        >>> tests = pd.DataFrame({"type": ["pump"], "phase": "run", "tested": 21, "survived": 21})
        >>> [round(end, 2) for end in pmscore.infer(mission, tests).interval(0.9)]
        [0.87, 1.0]
        """
        index, tail = self._model.phase_index(phase), (1 - as_level(level)) / 2
        check_tail(tail, self.draws)
        return Interval(*np.quantile(self._samples()[1, index], [tail, 1 - tail]).tolist())

    def at_least(self, level: float = 0.9, phase: str | None = None) -> float:
        """The reliability that is reached or exceeded, with this credibility.

        Args:
            level: The credibility.
            phase: The phase at whose end to take it. By default, the mission's last.

        >>> import pmscore
        >>> pump = pmscore.ComponentType("pump", ["a"])
        >>> mission = pmscore.Mission([pump], [pmscore.Phase("run", 10, works="a")])
        >>> tests = pd.DataFrame({"type": ["pump"], "phase": "run", "tested": 21, "survived": 21})
        >>> round(pmscore.infer(mission, tests).at_least(0.9), 2)
        0.9
        """
        index, tail = self._model.phase_index(phase), 1 - as_level(level)
        check_tail(min(tail, 1 - tail), self.draws)
        return float(np.quantile(self._samples()[1, index], tail))

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """A row per phase, for the mission up to its end.

        Args:
            level: The credibility of the interval, and of the limit on one side.

        >>> import pmscore
        >>> pump = pmscore.ComponentType("pump", ["a"])
        >>> mission = pmscore.Mission([pump], [pmscore.Phase("run", 10, works="a")])
        >>> tests = pd.DataFrame({"type": ["pump"], "phase": "run", "tested": 21, "survived": 21})
        >>> pmscore.infer(mission, tests).summary()["at_least"].round(2).tolist()
        [0.9]
        """
        level = as_level(level)
        tail = (1 - level) / 2
        check_tail(min(tail, level), self.draws)
        failure, success = self._samples()
        low, high, at_least = np.quantile(success, [tail, 1 - tail, 1 - level], axis=1)
        least, most, at_most = np.quantile(failure, [tail, 1 - tail, level], axis=1)
        return pd.DataFrame(
            {
                "phase": [phase.name for phase in self._model.phases],
                "reliability": self._means[1],
                "low": low,
                "high": high,
                "at_least": at_least,
                "unreliability": self._means[0],
                "unreliability_low": least,
                "unreliability_high": most,
                "unreliability_at_most": at_most,
                "exact": self._exact,
                "error": self._errors,
            }
        )

    def evidence(self) -> pd.DataFrame:
        """A row per type and phase: its tests, and its Beta posterior with the mean of that."""
        rows = [
            (name, self._model.phases[phase].name, e.tested, e.survived, a, b, a / (a + b))
            for (name, phase), e in self._evidence.items()
            for a, b in [self._job.laws[name, phase]]
        ]
        columns = ["type", "phase", "tested", "survived", "alpha", "beta", "mean"]
        return pd.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        how = "exact" if self.exact else f"mean of {self.draws:,} draws, error {self.error:.2g}"
        shown = digits.reliability(self.reliability, self.unreliability)
        return f"<Posterior: reliability {shown} ({how})>"

    def _samples(self) -> FloatArray:
        if self._drawn is None:
            self._drawn = self._job.run(None)
        return self._drawn


class _ChanceDraws(Draws):
    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        laws: Mapping[Key, tuple[float, float]],
        count: object,
        seed: object,
    ) -> None:
        super().__init__(model, compiled, len(model.phases), count, USUAL_DRAWS, seed)
        self.laws = laws
        self.keys = [
            [] if meta.strikes else [(meta.type.name, phase) for phase in meta.phases]
            for meta in model.meta_types
        ]
        # Common causes keep their laws. Components are perfect until a chance is put in.
        perfect = model.with_lifetimes({kind.name: fixed(failure=0) for kind in model.types})
        ends = Instants(np.arange(len(model.phases)), model.timeline.durations)
        self.known: Chances = chances_of(perfect, ends)

    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        place = {key: i for i, key in enumerate(self.laws)}
        a, b = np.reshape(list(self.laws.values()), (-1, 2)).T
        drawn = beta.draw(rng, a, b, n)
        values = self.known.whole.repeat(n, axis=2)
        for meta, keys in enumerate(self.keys):
            phases = [phase for _, phase in keys]
            values[2 * meta : 2 * meta + 2, phases] = drawn[:, [place[key] for key in keys]]
        return both_ways(self.solve(replace(self.known, whole=values, partial=values)))
