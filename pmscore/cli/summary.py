"""A mission's summary, to fit a screen."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from pmscore import digits
from pmscore.cli.tables import printable, table
from pmscore.display import stages
from pmscore.display.decisions import ABORTS, at_the_means, outcome_rows
from pmscore.display.redundancy import ALL_ACTIVE, has_standby, types_by_meaning
from pmscore.display.requirement import Standing
from pmscore.errors import listed
from pmscore.mission import Mission


def summary_text(mission: Mission, summary: pd.DataFrame, standing: Standing | None) -> str:
    rows = stages.folded_summary(mission, summary)
    lost = summary[["lost_at_start", "lost_during"]].to_numpy().cumsum()[-1]
    lines = [mission.name, ""] if mission.name else []
    lines += [f"Reliability    {digits.reliability(summary['reliability_end'].iloc[-1], lost)}"]
    lines += [f"Unreliability  {digits.chance(lost)}"]
    if standing:
        verdict = f"Requirement    {digits.time(standing.requirement)} is {standing.verdict}"
        crossing = standing.crossing(mission)
        lines += [verdict, f"{'':15}{crossing}"] if standing.missed else [f"{verdict}: {crossing}"]
    if mission.branches:
        lines += ["", *outcomes_table(mission.outcomes()).split("\n")]
    lines += ["", *_phases(mission, rows).split("\n")]
    if stages.has_cycles(mission):
        lines += [stages.IN_CYCLES]
    if mission.branches:
        lines += [ABORTS]
    if notes := [*_idle(mission), *_redundancy(mission), *filter(None, [at_the_means(mission)])]:
        lines += ["", *notes]
    return "\n".join(map(printable, lines))


def outcomes_table(outcomes: pd.DataFrame) -> str:
    return table(pd.DataFrame(outcome_rows(outcomes), columns=outcomes.columns))


def _phases(mission: Mission, rows: pd.DataFrame) -> str:
    def reliability(side: str) -> list[str]:
        pair = rows[f"reliability_{side}"], rows[f"unreliability_{side}"]
        return list(map(digits.reliability, *pair))

    time_unit = f" ({mission.time_unit})" if mission.time_unit else ""
    shown = {
        "phase": ["  " * n + name for n, name in zip(rows["depth"], rows["phase"], strict=True)],
        "duration": rows["duration"],
        f"start{time_unit}": rows["start"].map(digits.time),
        f"end{time_unit}": rows["end"].map(digits.time),
        "jump at start": rows["lost_at_start"].map(digits.chance),
        "R after it": reliability("start"),
        "lost during": rows["lost_during"].map(digits.chance),
        "R at end": reliability("end"),
    }
    if stages.has_cycles(mission):  # each pass has its own
        del shown[f"start{time_unit}"], shown["R after it"]
    elif not stages.states_units(mission):
        del shown["duration"]
    return table(pd.DataFrame(shown))


def _idle(mission: Mission) -> Iterator[str]:
    yield from _by_type(
        "In a phase that does not use it, a component of type", mission.idle_assumptions()
    )


def _redundancy(mission: Mission) -> Iterator[str]:
    if has_standby(redundancy := mission.redundancy()):
        yield from _by_type("The redundancy of type", redundancy)
    elif redundancy:
        yield ALL_ACTIVE


def _by_type(heading: str, meanings: Mapping[str, str]) -> Iterator[str]:
    if meanings:
        yield heading
    for meaning, names in types_by_meaning(meanings).items():
        yield f"  {listed(names, len(names))} is {meaning}"
