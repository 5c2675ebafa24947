"""Draws of a mission with spares, repair or replacement, which is followed event by event."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial

import numpy as np

from pmscore.analysis.chunks import run_chunks
from pmscore.analysis.simulation.intervals import Tally
from pmscore.analysis.simulation.process import follower_of
from pmscore.arrays import FloatArray
from pmscore.engine.events.follower import Follower
from pmscore.engine.events.histories import MOST_STEPS
from pmscore.engine.events.records import SOURCE_TALLY, Mixture, Records
from pmscore.engine.sampling.event_proposal import EventProposal
from pmscore.errors import LimitError, warn
from pmscore.model.model import Model

_PILOT = 4096
_PILOT_STEPS = 5e6
_CHUNK_STEPS = 2e6  # about a fifth of a second


class ByEvents:
    """It has the methods of `ByFates`. Work is counted in steps, never timed, so that a seed
    settles every choice."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._follower, self._wiring = follower_of(model)
        self._true, self._rng = self._follower.true_mixture(), rng
        self._steps = 0.0
        for size in (1, 15):
            out = self._follower.follow(self._true, rng, size)
            _require_finished(out.sources)
            self._steps += out.sources["work"].sum() / 16

    def pilot(self) -> tuple[int, int]:
        size = min(_PILOT, int(_PILOT_STEPS / self._steps) + 32)
        sums, _ = _run_chunk(self._follower, self._true, MOST_STEPS, self._rng, size)
        return int(sums[0]), size

    def plain(self, seed: int, samples: int, executor: Executor | None) -> int:
        tally, _ = self._tally(self._true, self._steps, MOST_STEPS, seed, samples, executor)
        if not tally.failures:
            warn(
                f"failure is too rare to see in {samples:,} missions, so the estimate of 0 says "
                "nothing; only the interval's upper limit does. Take more samples, or importance "
                "sampling"
            )
        return int(tally.failures)

    def weighted(
        self, seed: int, samples: int, executor: Executor | None
    ) -> tuple[Tally, float, float]:
        proposal = EventProposal(self._follower, self._wiring, self._rng, self._steps)
        mixture, most = proposal.mixture, min(proposal.most_steps, MOST_STEPS)
        tally, sources = self._tally(mixture, proposal.steps, most, seed, samples, executor)
        # A mission whose branches were given up might have held any weight.
        log_unseen = 0.0 if sources["crowded"].any() else proposal.log_unseen(sources, samples)
        return tally, mixture.log_scale, log_unseen

    def _tally(
        self,
        mixture: Mixture,
        steps: float,
        most_steps: float,
        seed: int,
        samples: int,
        executor: Executor | None,
    ) -> tuple[Tally, Records]:
        size = min(int(_CHUNK_STEPS / steps) + 1, 2**15)
        work = partial(_run_seeded, self._follower, mixture, most_steps, seed, samples, size)
        sums, sources = np.zeros(7), np.zeros(len(mixture.sources), SOURCE_TALLY)
        for part, by_source in run_chunks(work, range(0, samples, size), executor, "simulating"):
            sums += part
            for key in ("hits", "novel", "crowded"):
                sources[key] += by_source[key]
        return Tally(*sums.tolist()), sources


def _run_seeded(
    follower: Follower,
    mixture: Mixture,
    most_steps: float,
    seed: int,
    samples: int,
    size: int,
    first: int,
) -> tuple[FloatArray, Records]:
    """A chunk's draws depend on the seed and on its place alone, not on who runs it."""
    rng = np.random.default_rng(np.random.SeedSequence([seed, 1], spawn_key=[first]))
    return _run_chunk(follower, mixture, most_steps, rng, min(size, samples - first))


def _run_chunk(
    follower: Follower, mixture: Mixture, most_steps: float, rng: np.random.Generator, size: int
) -> tuple[FloatArray, Records]:
    scores, sources, _ = follower.follow(mixture, rng, size, most_steps)
    _require_finished(sources)
    true = sources[0]["draws"], sources[0]["own_hits"]
    with np.errstate(over="ignore"):
        tally = Tally(int(np.count_nonzero(scores)), *true, scores.sum(), (scores**2).sum(), 0, 0)
    return np.array(tally, float), sources


def _require_finished(sources: Records) -> None:
    if sources[0]["crowded"]:
        raise LimitError(
            f"one mission has over {MOST_STEPS:,.0f} failures and repairs, which is too many to "
            "follow; check the units of the rates, or simulate a shorter mission"
        )
