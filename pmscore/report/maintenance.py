"""The part of the page for a maintainer: the plan, what it takes, and the risk of each pass."""

from __future__ import annotations

from collections.abc import Iterator

from pmscore import digits
from pmscore.display.names import joined
from pmscore.display.risks import busiest_cycle, folded_risks
from pmscore.display.stages import stages
from pmscore.mission import Mission
from pmscore.model.schedule import steps_in
from pmscore.report import risk
from pmscore.report.content import Item, PageTable, Picture, within_reach
from pmscore.report.figures import inline_svg, new_axes


def is_maintained(mission: Mission) -> bool:
    replaces = (step.replace or step.replace_failed for step in steps_in(mission.schedule))
    return any(replaces) or any(kind.repair for kind in mission.types)


def maintenance(mission: Mission, solved: bool) -> Iterator[Item]:
    yield _plan(mission)
    if solved:
        yield from within_reach("The expected replacements and repairs", lambda: _counts(mission))
        yield from within_reach("The risk of each pass", lambda: _risks(mission))


def _plan(mission: Mission) -> PageTable:
    rows = [
        (joined(names), action, f"as {stage.step.name} ends", f"{len(stage.starts):,}")
        for stage in stages(mission)
        for names, action in (
            (stage.step.replace, "replaced"),
            (stage.step.replace_failed, "replaced if failed"),
        )
        if names
    ]
    rows += [
        (kind.name, "repaired", f"in {joined(kind.repair_in) or 'any phase'}", "")
        for kind in mission.types
        if kind.repair
    ]
    return PageTable(["Components", "Are", "When", "Occasions"], "lllr", rows)


def _counts(mission: Mission) -> Iterator[Item]:
    frame = mission.maintenance()
    rows = [
        (str(name), *map(digits.number, counts)) for name, *counts in frame.itertuples(index=False)
    ]
    columns = [str(name).replace("_", " ").capitalize() for name in frame.columns]
    caption = "The number expected in one mission, for all the components of each type."
    yield PageTable(columns, "l" + "r" * (len(columns) - 1), rows, caption)


def _risks(mission: Mission) -> Iterator[Item]:
    if (cycle := busiest_cycle(mission)) is None:
        return
    risks = mission.risks(cycle)
    row = folded_risks(mission, risks, cycle).iloc[0]
    ax = risk.draw_risk(risks, cycle, new_axes(risk.SIZE))
    yield Picture(
        inline_svg(ax, "risk", f"The risk of each {cycle}"),
        f"The probability that the mission is lost in each {cycle}, given that it starts: from "
        f"{digits.chance(row['least'])} to {digits.chance(row['greatest'])}, in {row['worst']}.",
    )
