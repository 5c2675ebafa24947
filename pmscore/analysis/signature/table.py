"""One table of the signature's family: exact counts of histories, row by row."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pmscore.analysis.compiled import Compiled
from pmscore.analysis.signature.groups import Group
from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.compiler import compile_phases
from pmscore.engine.diagrams.counting import count_histories
from pmscore.engine.diagrams.layers import build_layers
from pmscore.engine.routes.route import blaming
from pmscore.errors import LimitError, ModelError, located
from pmscore.model.model import Model
from pmscore.model.values import require_distinct

MAX_ROWS = 5_000_000
MAX_CELLS = 100_000_000
PROBABILITY, ERROR = "Probability", "standard_error"
_REMEDY = "R(t) is still available, as reliability and summary never build the table"
_OR_ESTIMATE = f"{_REMEDY}; and estimate_signature (--estimate) samples that of one phase"


class SignatureTable:
    """A group's vector holds, for each of its counts, those working and then those in each mode."""

    def __init__(
        self, model: Model, compiled: Compiled, groups: Sequence[Group], last: int
    ) -> None:
        counts = [group.counts(last) for group in groups]
        self.groups = [group for group, own in zip(groups, counts, strict=True) if own]
        self.counts = [own for own in counts if own]
        self._columns = self._name_columns(model)
        self._require_printable(last)
        group_of, uses, adds = {}, {}, {}
        for g, (group, own) in enumerate(zip(self.groups, self.counts, strict=True)):
            known: dict[tuple[int, ...], IntArray] = {}
            for name, meta in group.members.items():
                if used := tuple(phase for phase in meta.phases if phase <= last):
                    if used not in known:
                        known[used] = _adds(used, [count.phase for count in own], len(group.modes))
                    unit = compiled.unit[name]
                    group_of[unit], uses[unit], adds[unit] = g, used, known[used]
        part, budget = compiled.until(last), Budget(compiled.budget.held)
        with compiled.within_budget("the signature", _OR_ESTIMATE), blaming(part):
            diagrams = compile_phases(part, budget, spare=sorted(adds.keys() - part.units))
            graph = build_layers(diagrams, uses, last, budget)
            self.vectors, self._working, self._possible = count_histories(
                graph, group_of, adds, budget
            )

    def _name_columns(self, model: Model) -> dict[str, tuple[int, int]]:
        """Each column's group, and its position in that group's vector."""
        columns = []
        for g, (group, own) in enumerate(zip(self.groups, self.counts, strict=True)):
            labels = [group.name, *(f"{group.name}[{mode}]" for mode in group.modes)]
            for i, count in enumerate(own):
                prefix = f"{model.phases[count.phase].name}." if len(model.phases) > 1 else ""
                for j, label in enumerate(labels):
                    columns.append((count.phase, g, i * len(labels) + j, prefix + label))
        with located("the signature's columns"):
            require_distinct([column[3] for column in columns] + [PROBABILITY], "the name")
        return {name: (g, position) for _, g, position, name in sorted(columns)}

    def _require_printable(self, last: int) -> None:
        rows = math.prod([group.vectors(last) for group in self.groups])
        if rows > MAX_ROWS or rows * len(self._columns) > MAX_CELLS:
            size = f"{rows:,.0f}" if rows < 1e15 else "over 10^15"
            raise LimitError(
                f"the signature would have {size} rows of {len(self._columns):,} counts, and the "
                f"limit is {MAX_ROWS:,} rows or {MAX_CELLS:,} counts in all; {_REMEDY}. An earlier "
                "phase, or pooled groups, may give a smaller table"
            )

    def __len__(self) -> int:
        return len(self._working)

    @cached_property
    def shares(self) -> FloatArray:
        """The shares of histories that fail and that work: (2, a vector of each group...)."""
        shares = [(self._possible - self._working) / self._possible, self._working / self._possible]
        return np.array(shares, float)

    def to_frame(self, exact: bool, zeros: bool) -> pd.DataFrame:
        if not isinstance(exact, bool | np.bool_) or not isinstance(zeros, bool | np.bool_):
            raise ModelError("exact and zeros must each be True or False")
        rows = np.arange(len(self)) if zeros else np.flatnonzero(self._working)
        inner = [math.prod(map(len, self.vectors[g + 1 :])) for g in range(len(self.vectors))]
        which = [rows // n % len(v) for n, v in zip(inner, self.vectors, strict=True)]
        places = self._columns.values()
        keys = [self.vectors[g][:, i].astype(np.int32)[which[g]] for g, i in places]
        order = np.lexsort(keys[::-1]) if keys else rows * 0
        columns: dict[str, Any] = {
            name: key[order].astype(np.int64) for name, key in zip(self._columns, keys, strict=True)
        }
        rows = rows[order]
        if exact:
            pairs = zip(self._working[rows].tolist(), self._possible[rows].tolist(), strict=True)
            columns[PROBABILITY] = np.array([Fraction(*pair) for pair in pairs], object)
        else:
            columns[PROBABILITY] = self.shares[1, rows]
        return pd.DataFrame(columns, copy=False)


def _adds(used: tuple[int, ...], phases: list[int], modes: int) -> IntArray:
    """What each fate of a member adds to its group's vector."""
    ways = modes or 1
    adds = np.zeros((len(used) * ways + 1, len(phases), 1 + modes), np.int64)
    for use, phase in enumerate(used):
        column = phases.index(phase)
        adds[(use + 1) * ways :, column, 0] = 1
        for mode in range(modes):
            adds[mode : (use + 1) * ways : ways, column, 1 + mode] = 1
    return adds.reshape(len(adds), -1)
