"""The parts of the page that give the answer, and say where the mission is lost."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pmscore import Bounds, digits
from pmscore.display import like_rows, stages
from pmscore.display.decisions import ABORTS, at_the_means
from pmscore.display.names import Names, counted, joined
from pmscore.display.redundancy import ALL_ACTIVE, has_standby
from pmscore.display.requirement import standing
from pmscore.mission import Mission
from pmscore.report import bars, curves
from pmscore.report.bars import largest, percent
from pmscore.report.canvas import WIDTH
from pmscore.report.content import (
    Bullets,
    Heading,
    Headline,
    Item,
    Missing,
    PageTable,
    Paragraph,
    Picture,
    within_reach,
)
from pmscore.report.figures import inline_svg, new_axes
from pmscore.report.improvements import Improvements, QuickCutSets

_MOST_PHASES, _MOST_JUMPS, _CAUSES_EACH = 30, 5, 4
_NEGLIGIBLE = 1e-6  # of the largest jump
_SECONDS = 10  # to narrow bounds
_INDENT = "\N{EM SPACE}"


def only_bounds(mission: Mission, reached: Bounds) -> Iterator[Item]:
    """For a mission that is too large to solve."""
    found = min(reached, mission.bounds(seconds=_SECONDS), key=lambda own: own.high - own.low)
    success = digits.limits(found.reliability_low, found.reliability_high, "f")
    failure = digits.limits(found.low, found.high)
    figures = [("Reliability", " to ".join(success)), ("Unreliability", " to ".join(failure))]
    if (needed := mission.requirement) is not None:
        allowed = digits.allowed_loss(needed)
        verdict = "met" if found.high <= allowed else "missed" if found.low > allowed else "open"
        figures.append((f"Requirement of {digits.time(needed)}", verdict))
    yield Headline(figures)
    yield Paragraph("These are bounds. They are certain, and the true value lies between them.")
    yield Missing("The curve, the losses and what to improve", "they do not fit the memory budget")


class Results:
    """Making one solves the mission, and raises what that does."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.summary = mission.summary()
        self.losses = self.summary[["lost_at_start", "lost_during"]].to_numpy()
        self.lost = {  # by each phase as stated, in all its passes
            stage.step.name: float(self.losses[stage.starts].sum())
            for stage in stages.phase_stages(mission)
        }
        self.unreliability = mission.unreliability()
        self._standing = standing(mission, self.summary)
        self._trial = QuickCutSets(mission)
        self._improvements = Improvements(mission, self._trial) if self.unreliability else None

    def answer(self) -> Iterator[Item]:
        q = self.unreliability
        figures = [
            ("Reliability", digits.reliability(self.mission.reliability(), q)),
            ("Unreliability", digits.chance(q)),
        ]
        if 1e-9 <= q <= 0.1:
            ending = "lost or aborted" if self.mission.branches else "lost"
            figures.append(
                (f"Missions {ending}", f"1 in {float(f'{1 / q:.3g}'):,.{int(q > 0.01)}f}")
            )
        if found := self._standing:
            required = digits.time(found.requirement)
            figures.append((f"Requirement of {required}", "missed" if found.missed else "met"))
        yield Headline(figures)
        yield Bullets(list(self._findings()))

    def _findings(self) -> Iterator[str]:
        if found := self._standing:
            yield f"The requirement is {found.verdict}. {found.crossing(self.mission)}."
        if not self.unreliability:
            yield "Under the stated distributions and assumptions, the mission cannot fail."
        elif len(self.lost) > 1:
            worst = stages.phase_stages(self.mission)[
                largest(np.array([*self.lost.values()]), 1)[0]
            ]
            passes = f", in its {len(worst.starts):,} passes" if len(worst.starts) > 1 else ""
            total, jumps = self.losses.sum(), self.losses[:, 0].sum()
            yield (
                f'Phase "{worst.step.name}" loses most{passes}: '
                f"{percent(self.lost[worst.step.name] / total)} of the unreliability."
                + (f" Jumps as phases start make up {percent(jumps / total)}." if jumps else "")
            )
        if self._improvements:
            yield from self._improvements.first()
        if has_standby(redundancy := self.mission.redundancy()):
            waiting = [name for name, meaning in redundancy.items() if meaning != "active"]
            yield f"Spares of type {joined(waiting)} wait on standby. Other redundancy is active."
        elif redundancy:
            yield ALL_ACTIVE
        if self.mission.branches:
            yield f"{ABORTS} The outcomes below tell it from a loss."
        if means := at_the_means(self.mission):
            yield means
        yield "The figures are exact for the stated distributions and assumptions, not simulated."

    def curves(self) -> Iterator[Item]:
        """At these heights, both print on the first page."""
        if not 0 < self.unreliability < curves.FLAT:
            ax = curves.plot_reliability(self.mission, new_axes((WIDTH, 2.7)))
            caption = "The probability that the mission has not failed by time t."
            if self.losses[:, 0].any():
                caption += (
                    " It jumps where a new phase needs what has already failed, or makes a demand."
                )
            yield Picture(inline_svg(ax, "reliability", "Reliability over time"), caption)
        if 0 < self.unreliability < 0.1:
            ax = curves.plot_unreliability(self.mission, new_axes((WIDTH, 2.2)))
            yield Picture(
                inline_svg(ax, "unreliability", "Unreliability over time"),
                "The probability that it has failed by time t, on a log scale.",
            )

    def where_lost(self) -> Iterator[Item]:
        if self.unreliability and len(self.lost) > 1:
            ax = new_axes(bars.size_for(min(len(self.lost), bars.TOP)))
            bars.draw_losses(self.mission, self.summary, ax, bars.TOP)
            yield Picture(inline_svg(ax, "losses", "Losses by phase"))
        yield self._phases()
        if self.losses[:, 0].any():
            yield Heading("Why it jumps")
            yield from within_reach("The causes of the jumps", self._jumps)

    def _phases(self) -> PageTable:
        frame = stages.folded_summary(self.mission, self.summary)
        # A cycle loses at least what its phases do, so it is kept wherever they are.
        lost = (frame["lost_at_start"] + frame["lost_during"]).to_numpy()
        kept = frame.iloc[np.sort(largest(lost, _MOST_PHASES))]
        rows = [
            (
                _INDENT * row["depth"] + row["phase"],
                row["duration"],
                digits.time(row["end"]),
                *map(digits.chance, (row["lost_at_start"], row["lost_during"])),
                digits.reliability(row["reliability_end"], row["unreliability_end"]),
            )
            for _, row in kept.iterrows()
        ]
        notes = [stages.IN_CYCLES] if stages.has_cycles(self.mission) else []
        if len(kept) < len(frame):
            notes.append(f"The {len(kept)} phases that lose most, of {len(frame):,}.")
        end = f"End ({self.mission.time_unit})" if self.mission.time_unit else "End"
        columns = ["Phase", "Duration", end, "Lost as it starts", "Lost during it", "R at its end"]
        return PageTable(columns, "lrrrrr", rows, " ".join(notes))

    def _jumps(self) -> Iterator[Item]:
        self._trial.require("jumps")
        every, names = like_rows.largest_jumps(self.mission, self.summary), Names(self.mission)
        totals = np.array([jump.total for jump in every])
        kept = [every[i] for i in np.sort(largest(totals, _MOST_JUMPS))]
        kept = [jump for jump in kept if jump.total >= _NEGLIGIBLE * totals.max()]
        causes = [
            cause
            for jump in kept
            for cause in like_rows.causes_of(self.mission, names, jump.name, _CAUSES_EACH)
        ]
        rows = [(c.phase, c.failed, digits.chance(c.probability), percent(c.share)) for c in causes]
        which = "each jump" if kept == every else f"the {len(kept)} largest of {len(every):,} jumps"
        notes = [
            f"The likeliest causes of {which}, at most {_CAUSES_EACH} apiece: failures that did "
            "not end the mission earlier, and do here. They can overlap, so shares need not add up."
        ]
        notes += [like_rows.SUMS] if any(cause.sets > 1 for cause in causes) else []
        notes += [
            f"{jump.name} is the largest of {counted(jump.passes, 'such jump')}."
            for jump in kept
            if jump.passes > 1
        ]
        columns = ["Phase that starts", "Failed by then", "Probability", "Share of the jump"]
        yield PageTable(columns, "llrr", rows, " ".join(notes))

    def what_to_improve(self) -> list[Item]:
        if self._improvements is None:
            return [Paragraph("Nothing: under the stated distributions, the mission cannot fail.")]
        return self._improvements.items
