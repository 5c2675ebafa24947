"""What-if studies: many variants of a mission's numbers, solved together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from typing import Any

import numpy as np

from pmscore.analysis.cases import Job, both_ways
from pmscore.analysis.chances import chances_of
from pmscore.analysis.chunks import run_chunks
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.support import require
from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.chances import Chances
from pmscore.errors import ModelError, located
from pmscore.model.laws import Law, is_fixed
from pmscore.model.model import Model
from pmscore.model.timeline import Instants
from pmscore.model.variants import Setting, restructured, varied

Columns = Mapping[Setting, FloatArray]

_HABIT_FORMING = ("idle", "dormant", "start_failure", "shape", "shift")


def study(
    model: Model,
    compiled: Compiled,
    columns: Columns,
    place: Callable[[int], str],
    executor: Executor | None,
) -> FloatArray:
    """Unreliability and reliability (2, variants). `place` names a variant in an error."""
    require(model, "study")
    count = len(next(iter(columns.values())))
    check_demands(model, columns, place)
    results = np.empty((2, count))
    marks = list(_marks(model, columns))
    for rows in _alike(marks, count):
        own = model
        if marks:
            first = {setting: float(values[rows[0]]) for setting, values in columns.items()}
            with located(place(rows[0])):
                own = varied(restructured(model, first), first)
        same = _shape(own) == _shape(model)
        structure = compiled.suiting(own) if same else Compiled(own)
        job = _Variants(own, structure)
        with located(place(rows[0])) if marks else nullcontext():
            width = job.width(1)
        batches = [
            {setting: values[rows[first : first + width]] for setting, values in columns.items()}
            for first in range(0, len(rows), width)
        ]
        results[:, rows] = np.hstack(list(run_chunks(job.batch, batches, executor, "solving")))
    return results


class _Variants(Job):
    def batch(self, columns: Columns) -> FloatArray:
        count = len(next(iter(columns.values())))
        durations = self.model.timeline.durations[:, None].repeat(count, axis=1)
        for setting, values in columns.items():
            if setting.key == "duration":
                durations[list(self.model.passes(setting.owner))] = values
        last = np.array([len(durations) - 1])
        groups = _alike([v for setting, v in columns.items() if not setting.takes_arrays], count)
        parts = []
        for rows in groups:
            own = {s: v[rows] if s.takes_arrays else float(v[rows[0]]) for s, v in columns.items()}
            end = Instants(last, durations[-1:, rows])
            parts.append(chances_of(varied(self.model, own), end, len(rows), durations[:, rows]))
        if len(parts) > 1 and not self.model.features:  # else each has kinetics of its own
            whole = np.concatenate([part.whole for part in parts], axis=2)
            partial = np.concatenate([part.partial for part in parts], axis=2)
            parts = [Chances(parts[0].states, whole, last, partial)]
        results = np.empty((2, count))
        outcomes = np.concatenate([self.solve(part)[:, 0] for part in parts], axis=1)
        results[:, np.concatenate(groups)] = both_ways(outcomes)
        return results


def _alike(columns: list[Any], count: int) -> list[IntArray]:
    """The rows, in groups that agree in these columns."""
    if not columns:
        return [np.arange(count)]
    group = np.unique(np.transpose(columns), axis=0, return_inverse=True)[1].ravel()
    return np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])


def _marks(model: Model, columns: Columns) -> Iterator[Any]:
    """What rows must agree in, to share a compiled structure."""
    dynamic = model.features or any(setting.restructures for setting in columns)
    for setting, values in columns.items():
        if setting.restructures:
            yield values
        elif setting.key == "beta_factor":  # 0 has no common cause
            yield values > 0
        elif dynamic and (setting.parameter or setting.key) in _HABIT_FORMING:
            # A spare that is cold or hot, or a life that is exponential, moves in other ways.
            yield from (values == 0, values == 1)


def _shape(model: Model) -> object:
    types = [(kind.count, kind.needed, bool(kind.beta_factor)) for kind in model.types]
    return types, [step.repeat for step in model.steps.values()]


def check_demands(model: Model, columns: Columns, place: Callable[[int], str]) -> None:
    modes = {setting: values for setting, values in columns.items() if setting.key == "modes"}
    for kind in varied(model, modes).types if modes else ():
        laws = [law for law in kind.modes.values() if isinstance(law, Law) and is_fixed(law)]
        for row in np.flatnonzero(sum(law.on_demand()[0] for law in laws) > 1 + 1e-15).tolist():
            raise ModelError(
                f'{place(row)}: type "{kind.name}": its fixed modes exclude each other, so they '
                "must add up to 1 or less"
            )
