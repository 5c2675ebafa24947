"""One phase's survival signature by sampling, where the exact table is out of reach.

A sample puts each type's components in a random order, and a row of counts lets the first so many
work. So one sample serves every row, and the estimate never falls as more components work.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from pmscore.analysis.counts import as_count, as_seed
from pmscore.analysis.lowering import Lowering
from pmscore.analysis.signature.groups import groups_of
from pmscore.analysis.signature.one_phase import alone, without_modes
from pmscore.analysis.signature.table import ERROR, MAX_ROWS, PROBABILITY
from pmscore.analysis.support import require
from pmscore.arrays import IntArray
from pmscore.engine.structure import bitsets
from pmscore.errors import LimitError, located
from pmscore.model.model import Model
from pmscore.model.values import require_distinct
from pmscore.progress import Progress

_FLAGS_AT_ONCE = 2**23
_MOST_FLAGS = 1e12  # some tens of minutes


def estimate_signature(model: Model, phase: object, samples: object, seed: object) -> pd.DataFrame:
    model = without_modes(alone(model, phase), "an estimated signature")
    require(model, "a signature of one phase")
    count = as_count(samples, "samples", least=2, most=10**9)
    rng = np.random.default_rng(as_seed(seed))
    lowering, groups = Lowering(model), groups_of(model, "meta")
    with located("the signature's columns"):
        require_distinct([*(group.name for group in groups), PROBABILITY, ERROR], "the name")
    units = [[lowering.unit[name] for name in group.members] for group in groups]
    shape = [len(own) + 1 for own in units]
    if math.prod(shape) > MAX_ROWS:
        raise LimitError(f"the signature would have over {MAX_ROWS:,} rows; give it fewer types")
    working = _working(lowering, units, count, rng).ravel() if units else np.array([count])
    counts = np.indices(shape).reshape(len(shape), len(working))
    # Half a sample each way, so that a share of 0 or 1 is not taken for certain.
    share = (working + 0.5) / (count + 1)
    one_state = (counts % (np.array(shape, int)[:, None] - 1) == 0).all(axis=0)
    error = np.where(one_state, 0, np.sqrt(share * (1 - share) / count))
    columns = {group.name: own for group, own in zip(groups, counts, strict=True)}
    return pd.DataFrame(columns | {PROBABILITY: working / count, ERROR: error})


def _working(
    lowering: Lowering, units: list[list[int]], samples: int, rng: np.random.Generator
) -> IntArray:
    """For each row, the samples that work. The largest type's least count is found by halving."""
    largest = max(range(len(units)), key=lambda group: len(units[group]))
    size, everyone = len(units[largest]), sum(map(len, units))
    shape = [1 if group == largest else len(own) + 1 for group, own in enumerate(units)]
    lines = np.indices(shape, np.int32).reshape(len(shape), -1)
    if lines.shape[1] * samples * everyone * size.bit_length() > _MOST_FLAGS:
        raise LimitError(f"{samples:,} samples of this signature would take too long; take fewer")
    width = int(np.clip(_FLAGS_AT_ONCE // everyone, 1, samples))
    depth = max(1, _FLAGS_AT_ONCE // (everyone * width))
    least = np.zeros((lines.shape[1], size + 2), np.int64)
    with Progress("sampling the signature", samples * len(least)) as progress:
        for first in range(0, samples, width):
            n = min(width, samples - first)
            orders = (np.arange(len(own), dtype=np.int32)[:, None].repeat(n, 1) for own in units)
            places = [rng.permuted(order, axis=0)[:, None] for order in orders]
            for line in range(0, len(least), depth):
                found = _least(lowering, units, places, lines[:, line : line + depth], largest)
                np.add.at(least, (line + np.arange(len(found))[:, None], found), 1)
                progress.advance(found.size)
    working = least[:, :-1].cumsum(axis=1).reshape(*np.delete(shape, largest), size + 1)
    return np.moveaxis(working, -1, largest)


def _least(
    lowering: Lowering,
    units: list[list[int]],
    places: list[IntArray],
    lines: IntArray,
    largest: int,
) -> IntArray:
    """(lines, samples): how many of the largest type must work, or one more than it has."""
    circuit, truth = lowering.circuit, dict[int, int]()

    def let_work(group: int, count: IntArray) -> None:
        flags = (places[group] < count).reshape(len(units[group]), -1)
        truth.update(
            zip((circuit.first[u] for u in units[group]), bitsets.pack(flags), strict=True)
        )

    for group, counts in enumerate(lines):
        let_work(group, counts[:, None])
    least = np.zeros((lines.shape[1], places[0].shape[2]), np.int32)
    for power in reversed(range((len(units[largest]) + 1).bit_length())):
        let_work(largest, least + 2**power - 1)
        holding = bitsets.all_hold(circuit, lowering.roots, truth, least.size)
        works = bitsets.unpack([(holding, least.size)])[: least.size].reshape(least.shape)
        least[~works] += 2**power
    return np.minimum(least, len(units[largest]) + 1)
