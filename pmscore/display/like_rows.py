"""Rows of importance and of jumps, with like components and the passes of a phase as one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmscore.display.names import Names, joined
from pmscore.display.stages import phase_stages
from pmscore.mission import Mission

EACH = "A row of several components gives the figures of each one."
SUMS = "A row of several sets of failures gives the sum of their probabilities."
_MEASURES = ("birnbaum", "criticality", "raw", "rrw", "fussell_vesely")
_AGREEMENT = 1e-7
_MOST_CAUSES, _MOST_APART = 2_000, 100


def like_components(importance: pd.DataFrame) -> pd.DataFrame:
    """Components of one type with the same figures share a row, and `count` says how many."""
    if "component" not in importance.columns:
        return importance.assign(count=1)
    values = importance[[name for name in _MEASURES if name in importance.columns]].to_numpy(float)
    labels = importance[[name for name in ("type", "phase") if name in importance.columns]]
    keys = list(labels.itertuples(index=False)) if labels.shape[1] else list(range(len(values)))
    groups: list[list[int]] = []
    latest: dict[Hashable, list[int]] = {}
    figures = values.tolist()
    # Sorted on rounded values, so that the last digits of one measure cannot part a group.
    rounded = np.array([[float(f"{value:.6g}") for value in row] for row in figures])
    for row in np.lexsort(rounded.T[::-1]).tolist() if values.size else ():
        group = latest.get(keys[row])
        if group is None or not all(map(_agree, figures[group[0]], figures[row])):
            group = latest[keys[row]] = []
            groups.append(group)
        group.append(row)
    groups = sorted(map(sorted, groups))
    names = [str(name) for name in importance["component"]]
    return importance.iloc[[group[0] for group in groups]].assign(
        component=[joined([names[row] for row in group], 4) for group in groups],
        count=[len(group) for group in groups],
    )


def _agree(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_AGREEMENT) or (math.isnan(a) and math.isnan(b))


def worst_passes(mission: Mission, importance: pd.DataFrame) -> pd.DataFrame:
    """Of importance by phase, each component's most critical pass of each phase."""
    if "phase" not in importance.columns:
        return importance
    frame = importance.reset_index(drop=True)
    keys = pd.DataFrame({"a": frame["component"], "b": frame["phase"].map(Names(mission).stated)})
    order = frame["criticality"].map(lambda value: -float(f"{value:.10g}")).argsort(kind="stable")
    return frame.loc[keys.iloc[order].drop_duplicates().index.sort_values()]


class Jump(NamedTuple):
    """The largest jump among the passes of one phase."""

    name: str  # of that pass
    size: float
    passes: int  # that jump
    total: float  # of their jumps


class _Set(NamedTuple):
    failed: list[str]
    probability: float
    share: float


class JumpCause(NamedTuple):
    phase: str
    t: float
    failed: str
    sets: int
    probability: float  # the sum of its sets', up to the whole jump
    share: float


def largest_jumps(mission: Mission, summary: pd.DataFrame) -> list[Jump]:
    sizes, found = summary["lost_at_start"].to_numpy(), []
    for stage in phase_stages(mission):
        if (own := sizes[stage.starts]).any():
            at = stage.starts[own.argmax()]
            found.append(
                Jump(summary["phase"].iloc[at], own.max(), int(np.count_nonzero(own)), own.sum())
            )
    return found


def causes_of(mission: Mission, names: Names, phase: str, top: int) -> list[JumpCause]:
    """The likeliest causes of one jump. More are sought while like ones may yet make up a row."""
    asked = top
    while True:
        frame = mission.jumps(phase, top=asked)
        rows = list(map(_Set, frame["failed"], frame["probability"], frame["share"]))
        kinds = Counter(_kind(row, names) for row in rows)
        alike = len(kinds) < len(rows) or len(rows) == 1
        if len(rows) < asked or asked >= _MOST_CAUSES or not alike or len(kinds) > top:
            break
        asked = min(8 * asked, _MOST_CAUSES)
    found = [JumpCause(frame["phase"][0], frame["t"][0], *row) for row in _folded(rows, names)]
    return sorted(found, key=lambda row: -float(f"{row.probability:.10g}"))[:top]


def _kind(row: _Set, names: Names) -> tuple[str, ...]:
    """The meta-types of what has failed. A failure mode is of its own kind."""
    return tuple(sorted(_type(name, names) for name in row.failed))


def _type(name: str, names: Names) -> str:
    return str(names.meta_type_of.get(name, f"mode {name}"))


def _folded(
    rows: list[_Set], names: Names, by_size: bool = False
) -> Iterator[tuple[str, int, float, float]]:
    """Rows become one where they are every way to choose so many of each kind, or very many."""
    groups: dict[Hashable, list[_Set]] = {}
    for row in rows:
        size = f"{row.probability:.6g}" if by_size else None
        groups.setdefault((_kind(row, names), size), []).append(row)
    place = {name: i for i, name in enumerate(names.type_of)}
    for group in groups.values():
        seen = Counter(name for row in group for name in row.failed)
        among: dict[tuple[str, bool], list[str]] = {}  # those in every set stand apart
        for name in sorted(seen, key=lambda name: place.get(name, len(place))):
            among.setdefault((_type(name, names), seen[name] == len(group)), []).append(name)
        failed = [(len(set(own) & set(group[0].failed)), own) for own in among.values()]
        total, share = sum(row.probability for row in group), sum(row.share for row in group)
        figures = len(group), total / max(share, 1), min(share, 1)
        if len(group) == math.prod(math.comb(len(own), k) for k, own in failed):
            yield names.failures(failed), *figures
        elif len(group) > _MOST_APART:
            yield f"{joined(group[0].failed)}, and at least {len(group) - 1:,} like it", *figures
        elif not by_size:
            yield from _folded(group, names, True)
        else:
            yield from ((joined(row.failed, 40), 1, row.probability, row.share) for row in group)
