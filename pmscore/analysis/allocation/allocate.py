"""Searches every independent block of types at once, and lays their joint front out as a frame."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from functools import reduce

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.analysis.allocation.counts import checked_counts, nearby_counts
from pmscore.analysis.allocation.designs import Block, Blocks, helping, with_counts
from pmscore.analysis.allocation.search import Design, Front, Search, joined
from pmscore.analysis.support import require
from pmscore.errors import LimitError, ModelError, listed, warn
from pmscore.model.checks import as_requirement
from pmscore.model.model import Model
from pmscore.model.values import as_keyword, as_number
from pmscore.progress import Progress

MEASURES = ("mass", "cost")
RESULTS = ("reliability", "unreliability", "chosen", "proven")


def allocate(
    model: Model, counts: object, minimise: str, requirement: object, seconds: float | None
) -> pd.DataFrame:
    require(model, "allocate")
    measure = as_keyword(minimise, "choice for minimise", MEASURES)
    needed = model.requirement if requirement is None else as_requirement(requirement)
    limit = math.inf if seconds is None else as_number(seconds, "seconds")
    tried = (
        nearby_counts(model, measure) if counts is None else checked_counts(model, counts, measure)
    )
    if clash := [name for name in tried if name in (measure, *RESULTS)]:
        raise ModelError(f'type "{clash[0]}" has the name of a column of the result; rename it')
    each = {kind.name: getattr(kind, measure) or 0.0 for kind in model.types}
    fronts, unproven = _Searches(model, tried, each).run(limit)
    front = reduce(joined, fronts.values())
    names = [name for block in fronts for name in block]
    columns = {name: np.array(tried[name])[front.designs[:, names.index(name)]] for name in tried}
    rest = math.fsum(kind.count * each[kind.name] for kind in model.types if kind.name not in tried)
    frame = pd.DataFrame(columns)
    frame[measure] = [float(f"{mass:.14g}") for mass in front.mass + rest]
    frame["reliability"], frame["unreliability"] = np.exp(-front.hazard), -np.expm1(-front.hazard)
    meets = np.zeros(len(frame), bool)
    if needed is not None:
        meets = frame["unreliability"].to_numpy() <= digits.allowed_loss(needed) * (1 + 1e-12)
    frame["chosen"], frame["proven"] = meets & (meets.cumsum() == 1), not unproven
    if unproven:
        warn(
            f"the search of {listed(unproven)} stopped after {limit:g} seconds, short of proof; "
            "each reliability is exact, but a design that was not tried could beat some of these. "
            "Allow more seconds, or try fewer counts"
        )
    if needed is not None and not meets.any():
        warn(_unmet(frame, list(tried), measure, needed))
    return frame


def _unmet(frame: pd.DataFrame, names: list[str], measure: str, needed: float) -> str:
    best = frame.iloc[-1]
    return (
        f"no design that was tried meets the requirement of {needed:.15g}; the best reaches "
        f"{digits.reliability(best['reliability'], best['unreliability'])}, at a {measure} of "
        f"{digits.number(best[measure])}, with {_described({n: best[n] for n in names})}"
    )


def _described(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


class _Searches:
    """Each round states one design, which holds what every block's search asks for next."""

    def __init__(self, model: Model, counts: dict[str, list[int]], each: dict[str, float]) -> None:
        self._model, self._counts = model, counts
        self._stated = {name: own[-1] for name, own in counts.items()}  # the last that could be
        self._blocks = Blocks(with_counts(model, self._stated), counts)
        helps = helping(model, self._stated)
        self._searches = {
            block: Search(
                [[each[name] * count for count in counts[name]] for name in block],
                [name in helps for name in block],
            )
            for block in self._blocks.all
        }

    def run(self, seconds: float) -> tuple[dict[Block, Front], list[str]]:
        """Each block's front, and the types whose search the time cut short."""
        running = {block: search.run() for block, search in self._searches.items()}
        asked = {block: next(search) for block, search in running.items()}
        most = max(math.prod(len(self._counts[name]) for name in block) for block in running)
        deadline = time.monotonic() + seconds
        with Progress("trying designs", float(min(most, 1e9))) as progress:
            while asked:
                for block, hazard in self._hazards(asked).items():
                    try:
                        asked[block] = running[block].send(hazard)
                    except StopIteration:
                        del asked[block]
                progress.advance()
                if time.monotonic() > deadline:
                    break
        fronts = {block: search.front() for block, search in self._searches.items()}
        return fronts, [name for block in asked for name in block]

    def _hazards(self, asked: Mapping[Block, Design]) -> dict[Block, float]:
        counts = {
            name: self._counts[name][position]
            for block, design in asked.items()
            for name, position in zip(block, design, strict=True)
        }
        try:
            design = with_counts(self._model, self._stated | counts)
        except ModelError:
            if len(asked) == 1:
                return dict.fromkeys(asked, math.nan)
            return {block: self._hazards({block: own})[block] for block, own in asked.items()}
        self._stated |= counts
        try:
            return self._blocks.hazards(design, asked)
        except LimitError as error:
            raise error.at(f"with {_described(counts)}") from None
