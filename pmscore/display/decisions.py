"""Outcomes and uncertainty, in rows and sentences."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from pmscore import Uncertainty, digits
from pmscore.display.names import counted
from pmscore.mission import Mission

ABORTS = 'A branch counts against the reliability, as the jump at its "go for" row.'


def outcome_rows(outcomes: pd.DataFrame) -> list[tuple[str, str]]:
    (_, success), *others = outcomes.itertuples(index=False)
    shown = digits.reliability(success, sum(value for _, value in others))
    return [("success", shown), *((name, digits.chance(value)) for name, value in others)]


def at_the_means(mission: Mission) -> str | None:
    if not mission.uncertain:
        return None
    whose = counted(len(mission.uncertain), "uncertain parameter")
    return f"This point result uses the mean of each of {whose}; uncertainty gives the spread."


def spread(found: Uncertainty, level: float) -> Iterator[tuple[str, str]]:
    tail = 50 * (1 - level)
    ends = found.percentiles([tail, 50, 100 - tail])
    success, failure = ends["reliability"].tolist(), ends["unreliability"].tolist()
    low, median, high = map(digits.reliability, success, failure[::-1])
    yield "Mean reliability", digits.reliability(found.reliability, found.unreliability)
    yield (
        "Mean unreliability",
        f"{digits.chance(found.unreliability)}, give or take {found.error:.1e}",
    )
    yield "Median reliability", median
    yield f"{100 * level:g}% of {found.draws:,} draws", f"from {low} to {high}"
    if found.requirement is not None:
        met = f"met in {100 * found.probability_of_meeting():.4g}% of the draws"
        yield f"Requirement of {digits.time(found.requirement)}", met
