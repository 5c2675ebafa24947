"""Many cases of one compiled structure, solved in batches, here or on an executor."""

from __future__ import annotations

import numbers
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmscore.analysis.chances import row_count
from pmscore.analysis.chunks import run_chunks
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.counts import as_count, as_seed
from pmscore.analysis.reliability import reliability_of, unreliability_of
from pmscore.arrays import FloatArray
from pmscore.engine.budget import memory_limit, set_memory_limit
from pmscore.engine.chances import Chances
from pmscore.engine.routes.solver import Solver
from pmscore.errors import LimitError, ModelError, warn
from pmscore.model.model import Model
from pmscore.model.values import as_number

MAX_RESULTS = 20_000_000
_CHANCES_AT_ONCE = 2**21
_CASES_AT_ONCE = 2048
_WORK_AT_ONCE = 2e9
_WORK_FOR_DRAWS = 2e10  # inner steps: of the order of a minute
_LEAST_DRAWS = 200
_LEAST_IN_TAIL = 5

_latest: dict[str, Compiled] = {}  # in a worker: the structure of the job that it last served


class Job:
    """A structure that a worker process compiles once, however many batches it is sent."""

    def __init__(self, model: Model, compiled: Compiled) -> None:
        self.model = model
        self._compiled: Compiled | None = compiled
        self._name, self._memory = uuid.uuid4().hex, memory_limit()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_compiled": None}

    @property
    def compiled(self) -> Compiled:
        if self._compiled is None:
            set_memory_limit(self._memory)
            self._compiled = _latest.get(self._name) or Compiled(self.model)
            _latest.clear()
            _latest[self._name] = self._compiled
        return self._compiled

    @property
    def solver(self) -> Solver:
        return self.compiled.solver(len(self.model.phases) - 1)

    def solve(self, chances: Chances) -> FloatArray:
        with self.compiled.within_budget():
            return self.solver.outcomes(chances)

    def work(self, stops: int) -> float:
        """Roughly the inner steps that one case takes."""
        spread = max(1, stops / len(self.model.phases))
        return sum(route.work for route in self.solver.routes) * spread + 10 * self._entries(stops)

    def width(self, stops: int) -> int:
        """The cases in a batch. It does not depend on the workers, so neither does any result."""
        most = min(_CHANCES_AT_ONCE / self._entries(stops), _WORK_AT_ONCE / self.work(stops))
        return int(np.clip(most, 1, _CASES_AT_ONCE))

    def _entries(self, stops: int) -> int:
        return (row_count(self.model) + 1) * (len(self.model.phases) + stops)


class Draws(Job, ABC):
    """Seeded draws of what is uncertain, each solved exactly at the same stops."""

    def __init__(
        self, model: Model, compiled: Compiled, stops: int, count: object, usual: int, seed: object
    ) -> None:
        super().__init__(model, compiled)
        self._stops = stops
        self._seed = np.random.SeedSequence(as_seed(seed))
        if count is None:
            affordable = min(_WORK_FOR_DRAWS / self.work(stops), MAX_RESULTS / stops)
            count = int(np.clip(affordable, _LEAST_DRAWS, usual))
        self.count = as_count(count, "draws", least=2, most=MAX_RESULTS)
        if self.count * stops > MAX_RESULTS:
            raise LimitError(
                f"{self.count:,} draws at {stops:,} times are over the limit of {MAX_RESULTS:,} "
                "results; ask for fewer"
            )

    @abstractmethod
    def sample(self, rng: np.random.Generator, n: int) -> FloatArray:
        """Unreliability and reliability (2, stops, n)."""

    def run(self, executor: Executor | None) -> FloatArray:
        solved = run_chunks(self._batch, self._batches(), executor, "drawing")
        return np.concatenate(list(solved), axis=2)

    def generators(self) -> Iterator[tuple[np.random.Generator, int]]:
        """What `run` gives to `sample`, afresh."""
        return ((self._generator(first), n) for first, n in self._batches())

    def _batches(self) -> list[tuple[int, int]]:
        width = self.width(self._stops)
        return [(i, min(width, self.count - i)) for i in range(0, self.count, width)]

    def _generator(self, first: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed.entropy, spawn_key=(first,)))

    def _batch(self, batch: tuple[int, int]) -> FloatArray:
        return self.sample(self._generator(batch[0]), batch[1])


class Interval(NamedTuple):
    low: float
    high: float


def both_ways(outcomes: FloatArray) -> FloatArray:
    """Unreliability and reliability, along the first axis."""
    return np.array([unreliability_of(outcomes), reliability_of(outcomes)])


def with_band(curve: pd.DataFrame, drawn: FloatArray, tail: float) -> pd.DataFrame:
    """From draws (2, stops, n) at each of a curve's times but its first."""
    # The limits on the unreliability keep their digits where those on R round to 1.
    (least, low), (most, high) = np.quantile(drawn, [tail, 1 - tail], axis=2)
    return curve.assign(
        low=np.append(1.0, low),
        high=np.append(1.0, high),
        unreliability_low=np.append(0.0, least),
        unreliability_high=np.append(0.0, most),
    )


def as_level(level: object) -> float:
    if isinstance(level, numbers.Real) and (float(level) <= 0 or float(level) >= 1):
        raise ModelError(f"level must be between 0 and 1, such as 0.9 for 90%, not {level}")
    return as_number(level, "level")


def check_tail(tail: float, draws: int) -> None:
    """Warn where a quantile would rest on next to no draws."""
    if tail * draws < _LEAST_IN_TAIL - 1e-9:
        warn(
            f"{draws:,} draws are too few for this level, so its limits are unsure; "
            f"ask for {round(20 * _LEAST_IN_TAIL / tail):,} or more"
        )
