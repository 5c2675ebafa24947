"""The parts of the page for a decision, where the mission has the inputs for them."""

from __future__ import annotations

from collections.abc import Iterator

from pmscore import allocate, digits
from pmscore.display import front as folded
from pmscore.display.decisions import outcome_rows, spread
from pmscore.errors import LimitError, ModelError
from pmscore.mission import Mission
from pmscore.model.schedule import phases_in
from pmscore.progress import OutOfTime, time_limit
from pmscore.report import decisions
from pmscore.report.bars import percent
from pmscore.report.content import Item, PageTable, Paragraph, Picture
from pmscore.report.figures import inline_svg, new_axes

_MOST_PARAMETERS, _MOST_TYPES, _SECONDS = 10, 10, 20


def outcomes(mission: Mission) -> Iterator[Item]:
    lines = [mission.schedule, *(branch.phases for branch in mission.branches)]
    rows = [(p.name, p.go, p.otherwise or "") for s in lines for p in phases_in(s) if p.go]
    yield PageTable(["As this starts", "Go if", "Otherwise"], "lll", rows)
    flown = [(b.name, ", ".join(s.name for s in b.phases) or "nothing") for b in mission.branches]
    yield PageTable(["Branch", "Flies"], "ll", flown)
    found = mission.outcomes()
    caption = "A branch's row is the probability of taking it, and of coming to its end."
    yield PageTable(["Outcome", "Probability"], "lr", outcome_rows(found), caption)
    ax = decisions.plot_outcomes(found, new_axes((decisions.SIZE[0], 0.8 + 0.3 * len(found))))
    yield Picture(inline_svg(ax, "outcomes", "The probability of each outcome"))


def uncertainty(mission: Mission) -> Iterator[Item]:
    try:
        with time_limit(_SECONDS):
            found = mission.uncertainty()
    except OutOfTime:
        raise LimitError(f"it takes over {_SECONDS} s; run the command uncertainty") from None
    yield PageTable((), "ll", list(spread(found, 0.9)))
    ax = decisions.plot_uncertainty(found, new_axes(decisions.SIZE))
    yield Picture(inline_svg(ax, "uncertainty", "The spread of the unreliability"))
    ranked = found.importance().head(_MOST_PARAMETERS)
    rows = [
        (name, percent(share), *map(digits.number, ends))
        for name, share, _, *ends in ranked.itertuples(index=False)
    ]
    columns = ["Parameter", "Share of the doubt", "Its 5th percentile", "Median", "95th"]
    yield PageTable(
        columns, "lrrrr", rows, "Whose doubt matters most, by squared rank correlation."
    )


def measure_for(mission: Mission) -> str | None:
    """Mass, or else cost, if a type with a count has it."""
    counted = [kind for kind in mission.types if kind.is_counted]
    given = (m for m in ("mass", "cost") if any(getattr(kind, m) is not None for kind in counted))
    return next(given, None)


def designs(mission: Mission, measure: str) -> Iterator[Item]:
    try:
        front = allocate(mission, None, measure, seconds=_SECONDS)
    except ModelError as error:
        raise LimitError(str(error)) from None
    tried = "Each type that can vary was tried with up to two fewer and two more."
    yield Paragraph(" ".join([tried, *folded.findings(mission, front, mission.requirement)]))
    ax = decisions.plot_front(front, new_axes(decisions.SIZE), requirement=mission.requirement)
    yield Picture(inline_svg(ax, "front", f"Unreliability against {measure}"))
    if len(names := list(front.columns[:-5])) <= _MOST_TYPES:
        rows = [
            (*map(str, counts), digits.number(size), digits.reliability(r, q), "chosen" * chosen)
            for *counts, size, r, q, chosen, _ in folded.some_of(front).itertuples(index=False)
        ]
        columns = [*names, measure.capitalize(), "Reliability", ""]
        yield PageTable(columns, "r" * (len(columns) - 1) + "l", rows)
