"""Draws of a mission whose components each fail once and on their own: a fate for each."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial

import numpy as np

from pmscore.analysis.chances import chances_of
from pmscore.analysis.chunks import run_chunks
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.simulation.intervals import Tally
from pmscore.arrays import FloatArray
from pmscore.engine.sampling.proposal import Proposal
from pmscore.engine.sampling.sampler import Sampler
from pmscore.model.model import Model

_PILOT = 4096


class ByFates:
    def __init__(self, model: Model, compiled: Compiled, rng: np.random.Generator) -> None:
        last = len(model.phases) - 1
        chances = chances_of(model, model.timeline.end_of(last))
        self._sampler, self._rng = Sampler.of(compiled.until(last), chances), rng

    def pilot(self) -> tuple[int, int]:
        """The failures in a trial, and its size."""
        size = min(_PILOT, self._sampler.chunk)
        return int(self._sampler.lost(self._sampler.draw(self._rng, size)).sum()), size

    def plain(self, seed: int, samples: int, executor: Executor | None) -> int:
        """The failures."""
        return int(self._tally(None, seed, samples, executor).failures)

    def weighted(
        self, seed: int, samples: int, executor: Executor | None
    ) -> tuple[Tally, float, float]:
        """The sums, and the logs of the weights' unit and of what the draws may have missed."""
        proposal = Proposal(self._sampler, self._rng)
        tally = self._tally(proposal, seed, samples, executor)
        return tally, proposal.log_scale, proposal.log_unseen

    def _tally(
        self, proposal: Proposal | None, seed: int, samples: int, executor: Executor | None
    ) -> Tally:
        work = partial(_run_chunk, self._sampler, proposal, seed, samples)
        chunks = run_chunks(work, range(0, samples, self._sampler.chunk), executor, "simulating")
        return Tally(*sum(chunks, np.zeros(7)).tolist())


def _run_chunk(
    sampler: Sampler, proposal: Proposal | None, seed: int, samples: int, first: int
) -> FloatArray:
    """A chunk's draws depend on the seed and on its place alone, not on who runs it."""
    rng = np.random.default_rng(np.random.SeedSequence([seed, 1], spawn_key=[first]))
    size = min(sampler.chunk, samples - first)
    if proposal is None:
        n = sampler.lost(sampler.draw(rng, size)).sum()
        return np.array(Tally(n, size, n, n, n, n, n), float)
    histories, true = proposal.draw(rng, size)
    lost = sampler.lost(histories)
    weights, known = proposal.weights(histories[:, lost])
    with np.errstate(over="ignore"):
        sums = [(part**power).sum() for part in (weights, weights[~known]) for power in (1, 2)]
    return np.array(Tally(lost.sum(), true, lost[:true].sum(), *sums), float)
