"""ReliabilityTheory's tables, put together into the table of a whole phase.

A table is a polynomial: for each vector of counts, how many states have it. Independent parts
multiply. Whether a state works is only ever read from the package's tables.
"""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeAlias

import pandas as pd
from pmsbridge.routes import Question

from pmscore.formats.r.signatures import PROBABILITY

Counts: TypeAlias = tuple[int, ...]
States: TypeAlias = dict[Counts, float]
Ask: TypeAlias = Callable[[Question], pd.DataFrame]


def shares_of(question: Question, types: Sequence[str], ask: Ask) -> dict[Counts, float]:
    """The survival signature, with counts in the order of `types`."""
    working, failed = _states(question, types, ask)
    return {row: working.get(row, 0) / n for row, n in _sum(working, failed).items()}


def _states(question: Question, types: Sequence[str], ask: Ask) -> tuple[States, States]:
    """Those that work, and those that do not."""
    layout, table = question.layout, ask(question)
    sizes = Counter(layout.vertex_types)
    own = list(layout.own_types.values())
    # By which of the parts with a type of their own work: all of a part's copies do, or none.
    working: dict[Counts, States] = {}
    failed: dict[Counts, States] = {}
    for row in table.to_dict("records"):
        if all(row[kind] in (0, sizes[kind]) for kind in own):
            ways = math.prod(math.comb(size, row[kind]) for kind, size in sizes.items())
            number = row[PROBABILITY] * ways
            # A value that is no whole number of states is left as it is, and shows as a difference.
            number = round(number) if math.isclose(number, round(number), rel_tol=1e-14) else number
            up = tuple(int(row[kind] > 0) for kind in own)
            counts = tuple(row[kind] if kind in sizes else 0 for kind in types)
            working.setdefault(up, {})[counts] = number
            failed.setdefault(up, {})[counts] = ways - number
    for name in reversed(layout.own_types):
        if name in question.modules:
            part = _states(question.modules[name], types, ask)
        else:
            one = tuple(int(kind == layout.types[name]) for kind in types)
            part = {one: 1}, {(0,) * len(types): 1}
        working, failed = _with_part(working, *part), _with_part(failed, *part)
    return working[()], failed[()]


def _with_part(tables: dict[Counts, States], up: States, down: States) -> dict[Counts, States]:
    """Put the last part's own states in place of its "works" and "has failed"."""
    return {
        key: _sum(_product(tables[(*key, 1)], up), _product(tables[(*key, 0)], down))
        for key in {key[:-1] for key in tables}
    }


def _product(first: States, second: States) -> States:
    product: States = {}
    terms = [(b, n) for b, n in second.items() if n]
    for a, m in first.items():
        for b, n in terms if m else ():
            counts = tuple(map(operator.add, a, b))
            product[counts] = product.get(counts, 0) + m * n
    return product


def _sum(first: States, second: States) -> States:
    return first | {counts: first.get(counts, 0) + n for counts, n in second.items()}
