"""The survival signature of a phased mission, and the paper's sum over it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, overload

import numpy as np

from pmscore.analysis.chances import chances_of
from pmscore.analysis.compiled import Compiled
from pmscore.analysis.reliability import at_instants, reliability_of, shaped_like, unreliability_of
from pmscore.analysis.signature.groups import Count, Group, groups_frame, groups_of
from pmscore.analysis.signature.table import SignatureTable
from pmscore.analysis.support import phases_of, require
from pmscore.arrays import FloatArray, IntArray, Times
from pmscore.engine.chances import Chances
from pmscore.errors import ModelError
from pmscore.model.model import Model
from pmscore.model.timeline import Instants

if TYPE_CHECKING:
    import pandas as pd

_ENTRIES_AT_ONCE = 2**22
_AGREEMENT = 1e-11


class Signature:
    """For each vector of counts, the share of its histories in which the phases so far all work."""

    def __init__(self, model: Model, compiled: Compiled, phase: object, groups: object) -> None:
        self._model, self._compiled = model, compiled
        self._last = model.phase_index(phase)
        require(model, phases_of("a signature", self._last + 1))
        self._groups = groups_of(model, groups)
        self._tables: dict[int, SignatureTable] = {}
        self._table(self._last)

    @property
    def phases(self) -> tuple[str, ...]:
        """The phases that it covers."""
        return tuple(self._compiled.phase_names[: self._last + 1])

    def groups(self) -> pd.DataFrame:
        """A row for each group that it counts: group, type, components, phases."""
        return groups_frame(self._model, self._table(self._last).groups)

    def to_frame(self, exact: bool = False, zeros: bool = True) -> pd.DataFrame:
        """The table. `exact` gives Fractions, and `zeros=False` drops the rows of 0."""
        return self._table(self._last).to_frame(exact, zeros)

    @overload
    def reliability(self, t: float | None = None, side: str = "left") -> float: ...
    @overload
    def reliability(self, t: Times, side: str = "left") -> FloatArray: ...
    def reliability(self, t: float | Times | None = None, side: str = "left") -> float | FloatArray:
        """R(t) by the paper's sum over the table of the phase at t. No t is the table's end."""
        return shaped_like(t, reliability_of(self._outcomes(t, side)))

    @overload
    def unreliability(self, t: float | None = None, side: str = "left") -> float: ...
    @overload
    def unreliability(self, t: Times, side: str = "left") -> FloatArray: ...
    def unreliability(
        self, t: float | Times | None = None, side: str = "left"
    ) -> float | FloatArray:
        """1 - R(t), summed directly."""
        return shaped_like(t, unreliability_of(self._outcomes(t, side)))

    def __len__(self) -> int:
        return len(self._table(self._last))

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self.to_frame()}"

    def _repr_html_(self) -> str:
        import html

        table = self.to_frame().to_html(max_rows=40, max_cols=40, index=False)
        return f"<p>{html.escape(self._heading())}</p>{table}"

    def _heading(self) -> str:
        return f'Survival signature after phase "{self.phases[-1]}", {len(self):,} rows'

    def _table(self, last: int) -> SignatureTable:
        if last not in self._tables:
            self._tables[last] = SignatureTable(self._model, self._compiled, self._groups, last)
        return self._tables[last]

    def _outcomes(self, t: float | Times | None, side: str) -> FloatArray:
        require(self._model, "signature.reliability")
        at = self._model.timeline.locate(t, side, self._last)
        return at_instants(self._solve, at, max(1, _ENTRIES_AT_ONCE // len(self)))

    def _solve(self, at: Instants) -> FloatArray:
        chances = chances_of(self._model, at)
        outcomes = np.zeros((3, len(at.phase)))
        for phase, stops in chances.by_phase():
            table = self._table(phase)
            total = table.shares[:, :, None].repeat(stops.stop - stops.start, axis=2)
            for group, counts, vectors in zip(
                table.groups, table.counts, table.vectors, strict=True
            ):
                steps = self._conditional_chances(group, counts, chances, stops)
                weights = _vector_chances(vectors, counts, steps)
                total = total.reshape(2, len(vectors), -1, total.shape[-1])
                total = np.einsum("ovrt,vt->ort", total, weights)
            outcomes[1:, stops] = total[:, 0]
        return outcomes

    def _conditional_chances(
        self, group: Group, counts: list[Count], chances: Chances, stops: slice
    ) -> list[FloatArray]:
        """For each count, (survival then each mode, stops) since a member was last used."""
        shared: dict[int, tuple[str, FloatArray]] = {}
        for name, meta in {id(meta): (n, meta) for n, meta in group.members.items()}.values():
            used = [phase for phase in meta.phases if phase <= counts[-1].phase]
            unit = self._compiled.unit[name]
            for since, phase in zip([-1, *used], used, strict=False):
                own = chances.between(unit, since + 1, phase, stops)
                other, known = shared.setdefault(phase, (name, own))
                if not np.allclose(own, known, rtol=_AGREEMENT, atol=0):
                    raise ModelError(
                        f'group "{group.name}": "{other}" and "{name}" have different conditional '
                        f'reliabilities in phase "{self._compiled.phase_names[phase]}", as they '
                        "differ in age or in time idle, so the pooled table is a right count but "
                        "does not give R(t). Pooling needs exponential laws, or per_phase laws on "
                        'the phase\'s clock, and no failures while idle; use groups="meta"'
                    )
        return [np.roll(shared[count.phase][1], 1, axis=0) for count in counts]


def _vector_chances(vectors: IntArray, counts: list[Count], steps: list[FloatArray]) -> FloatArray:
    """The chance (vectors, stops) of each of a group's vectors: a product of multinomials."""
    by_count = vectors.reshape(len(vectors), len(counts), -1)
    most = sum(count.newcomers for count in counts)
    log_factorial = np.array([math.lgamma(n + 1) for n in range(most + 1)])
    logs = np.zeros((len(vectors), steps[0].shape[1]))
    for i, (count, step) in enumerate(zip(counts, steps, strict=True)):
        before = by_count[:, list(count.earlier)].sum(axis=1)
        began, working = before[:, 0] + count.newcomers, by_count[:, i, 0]
        failed = list((by_count[:, i] - before).T[1:]) or [began - working]
        logs += log_factorial[began, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            for n, chance in zip([working, *failed], step, strict=True):
                logs += np.where(n[:, None] > 0, np.outer(n, np.log(chance)), 0)
                logs -= log_factorial[n, None]
    return np.exp(logs)
