"""Variable elimination over the fates of shared units."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.budget import Budget
from pmscore.engine.chances import both

ENTRY_BYTES = 96  # three outcomes, and the temporaries of a product
_HOPELESS = 1e15  # entries in one table


class Factor(NamedTuple):
    """Outcomes for each combination of some units' fates."""

    scope: tuple[int, ...]  # ascending
    values: FloatArray  # (3, cases, *fates)

    def spread(self, scope: tuple[int, ...]) -> FloatArray:
        """The values, with an axis of length 1 for each further unit of a wider scope."""
        sizes = dict(zip(self.scope, self.values.shape[2:], strict=True))
        return self.values.reshape(*self.values.shape[:2], *(sizes.get(u, 1) for u in scope))


class Elimination(NamedTuple):
    order: list[int]
    work: float
    largest: float  # entries in one table


def plan_elimination(
    scopes: Iterable[Collection[int]], fates: Mapping[int, int], keep: Collection[int] = ()
) -> Elimination:
    """Always sum out the unit whose neighbours have the fewest combinations."""
    near: dict[int, set[int]] = {unit: set() for unit in fates}
    for scope in scopes:
        for unit in scope:
            near[unit].update(scope)

    def size(unit: int) -> float:
        return math.prod([float(fates[other]) for other in near[unit] if other != unit])

    sizes = {unit: size(unit) for unit in near if unit not in keep}
    order: list[int] = []
    work, largest = 0.0, 1.0
    while sizes:
        unit = min(sizes, key=sizes.__getitem__)
        if sizes[unit] > _HOPELESS:
            return Elimination([*order, *sizes], math.inf, _HOPELESS)
        result = sizes.pop(unit)
        others = near[unit] - {unit}
        # The last product is summed as it is made, so the whole of it is rarely held.
        spare = min((fates[other] for other in others), default=1)
        largest = max(largest, result, result * fates[unit] / spare)
        work += result * fates[unit]
        order.append(unit)
        for other in others:
            near[other] = (near[other] | others) - {unit}
            if other in sizes:
                sizes[other] = size(other)
    return Elimination(order, work, largest)


def product(x: Factor, y: Factor) -> Factor:
    scope = tuple(sorted({*x.scope, *y.scope}))
    return Factor(scope, both(x.spread(scope), y.spread(scope)))


def eliminate(factors: list[Factor], order: Iterable[int], budget: Budget) -> Factor:
    """The product of the factors, summed over the units in `order`."""
    for unit in order:
        touched = sorted((f for f in factors if unit in f.scope), key=lambda f: f.values.size)
        factors = [factor for factor in factors if unit not in factor.scope]
        *rest, last = touched
        if not rest:
            scope = tuple(other for other in last.scope if other != unit)
            factors.append(Factor(scope, last.values.sum(axis=2 + last.scope.index(unit))))
            continue
        sizes = {u: n for f in rest for u, n in zip(f.scope, f.values.shape[2:], strict=True)}
        budget.require(ENTRY_BYTES * last.values.shape[1] * math.prod(sizes.values()))
        factors.append(_summed_product(reduce(product, rest), last, unit))
    return reduce(product, factors)


def _summed_product(x: Factor, y: Factor, unit: int) -> Factor:
    """As matrix products, which are many times faster than multiplying and then summing."""
    common = [u for u in x.scope if u in y.scope and u != unit]
    own_x, own_y = ([u for u in a.scope if u not in b.scope] for a, b in ((x, y), (y, x)))
    sizes = {u: n for f in (x, y) for u, n in zip(f.scope, f.values.shape[2:], strict=True)}

    def matrices(factor: Factor, rows: list[int], columns: list[int]) -> FloatArray:
        axes = [2 + factor.scope.index(u) for u in (*common, *rows, *columns)]
        shape = [math.prod(sizes[u] for u in units) for units in (rows, columns)]
        return factor.values.transpose(0, 1, *axes).reshape(3, -1, *shape)

    values = both(matrices(x, own_x, [unit]), matrices(y, [unit], own_y), np.matmul)
    units = [*common, *own_x, *own_y]
    values = values.reshape(3, -1, *(sizes[u] for u in units))
    return Factor(
        tuple(sorted(units)), values.transpose(0, 1, *(2 + np.argsort(units).astype(int)))
    )
