"""The parts of the page that need lifetimes: the answer, the losses and what to improve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.engine.budget import OverBudget, TooCostly
from pmscore.engine.structure.circuit import Vote
from pmscore.errors import LimitError
from pmscore.mission import Mission
from pmscore.report import bars, curves
from pmscore.report.bars import largest, percent
from pmscore.report.canvas import WIDTH
from pmscore.report.content import (
    Bullets,
    Heading,
    Headline,
    Item,
    PageTable,
    Paragraph,
    Picture,
    counted,
    joined,
    within_reach,
)
from pmscore.report.figures import inline_svg, new_axes

_MOST_PHASES, _MOST_JUMPS, _CAUSES_EACH, _TOP = 30, 5, 4, 10
_MOST_NODES = 4_000_000  # in the decision diagrams of the cut sets


class Results:
    """Making one solves the mission, and raises what that does."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.summary = mission.summary()
        self.losses = self.summary[["lost_at_start", "lost_during"]].to_numpy()
        self.lost = self.losses.sum(axis=1)
        self.unreliability = mission.unreliability()
        self.unit = f" ({mission.time_unit})" if mission.time_unit else ""
        self._importance: pd.DataFrame | None = None
        # Found now, as the answer names the first thing to improve.
        self._ranking = within_reach("The importance of the components", self._components)
        self._ways = within_reach("The minimal cut sets", self._cut_sets)

    def answer(self) -> Iterator[Item]:
        q = self.unreliability
        figures = [
            ("Reliability", digits.reliability(self.mission.reliability(), q)),
            ("Unreliability", digits.chance(q)),
        ]
        if 1e-9 <= q <= 0.1:
            figures.append(("Missions lost", f"1 in {float(f'{1 / q:.3g}'):,.{int(q > 0.01)}f}"))
        yield Headline(figures)
        findings = ["The figures are exact for the stated laws and assumptions, not simulated."]
        if not q:
            findings.append("Under them, the mission cannot fail.")
        elif len(self.lost) > 1:
            worst = largest(self.lost, 1)[0]
            jumps = self.losses[:, 0].sum() / self.lost.sum()
            findings.append(
                f'Phase "{self.summary["phase"][worst]}" loses most: '
                f"{percent(self.lost[worst] / self.lost.sum())} of the unreliability."
                + (f" Jumps as phases start make up {percent(jumps)}." if jumps else "")
            )
        yield Bullets([*findings[1:], *self._first_to_improve(), findings[0]])

    def _first_to_improve(self) -> Iterator[str]:
        frame = self._importance
        if frame is not None and (most := frame["criticality"].max()) > 0:
            names = frame["component"][frame["criticality"] >= 0.995 * most].tolist()
            one, about = ("any one of them", "about ") if len(names) > 1 else ("it", "")
            yield (
                f"Improve {joined(names, 4)} first. If {one} never failed, the unreliability "
                f"would fall by {about}{percent(most)}."
            )

    def curves(self) -> Iterator[Item]:
        """At these heights, both print on the first page."""
        if not 0 < self.unreliability < curves.FLAT:
            ax = curves.plot_reliability(self.mission, new_axes((WIDTH, 2.8)))
            yield Picture(
                inline_svg(ax, "reliability", "Reliability over time"),
                "The chance that the mission has not failed by time t."
                + " It jumps where a new phase needs what has already failed, or makes a demand."
                * bool(self.losses[:, 0].any()),
            )
        if 0 < self.unreliability < 0.1:
            ax = curves.plot_unreliability(self.mission, new_axes((WIDTH, 2.3)))
            yield Picture(
                inline_svg(ax, "unreliability", "Unreliability over time"),
                "The chance that it has failed by time t, on a log scale.",
            )

    def where_lost(self) -> Iterator[Item]:
        if self.unreliability and len(self.lost) > 1:
            ax = new_axes(bars.size_for(min(len(self.lost), bars.TOP)))
            bars.plot_losses(self.mission, ax)
            yield Picture(inline_svg(ax, "losses", "Losses by phase"))
        yield self._phases()
        if self.losses[:, 0].any():
            yield Heading("Why it jumps")
            yield from within_reach("The causes of the jumps", self._jumps)

    def _phases(self) -> PageTable:
        kept = np.sort(largest(self.lost, _MOST_PHASES))
        rows = [
            (
                row.phase,
                *map(digits.time, (row.start, row.end)),
                *map(digits.chance, (row.lost_at_start, row.lost_during)),
                digits.reliability(row.reliability_end, so_far),
            )
            for row, so_far in zip(
                self.summary.iloc[kept].itertuples(), self.lost.cumsum()[kept], strict=True
            )
        ]
        times = [f"{side}{self.unit}" for side in ("Start", "End")]
        caption = f"The {len(kept)} phases that lose most, of {len(self.lost):,}."
        columns = ["Phase", *times, "Lost as it starts", "Lost during it", "R at its end"]
        return PageTable(columns, "lrrrrr", rows, caption * (len(kept) < len(self.lost)))

    def _jumps(self) -> Iterator[Item]:
        self._require_cut_sets("jumps")
        sizes = self.losses[:, 0]
        kept = [i for i in np.sort(largest(sizes, _MOST_JUMPS)) if sizes[i]]
        rows = [
            (row.phase, _all_of(row.failed), digits.chance(row.probability), percent(row.share))
            for name in self.summary["phase"].iloc[kept]
            for row in self.mission.jumps(phase=name, top=_CAUSES_EACH).itertuples()
        ]
        every = np.count_nonzero(sizes)
        which = "each jump" if len(kept) == every else f"the {len(kept)} largest of {every:,} jumps"
        yield PageTable(
            ["Phase that starts", "Failed by then", "Probability", "Share of the jump"],
            "llrr",
            rows,
            f"The likeliest causes of {which}, at most {_CAUSES_EACH} apiece: failures that did "
            "not end the mission earlier, and do here. They can overlap, so shares need not "
            "add up.",
        )

    def what_to_improve(self) -> Iterator[Item]:
        if not self.unreliability:
            yield Paragraph("Nothing: under the stated laws, the mission cannot fail.")
            return
        yield from self._ranking
        yield Heading("The likeliest ways to fail")
        yield from self._ways

    def _components(self) -> Iterator[Item]:
        if not self.unreliability:
            return
        frame = self._importance = self.mission.importance(fussell_vesely=False)
        ax = bars.plot_importance(frame, new_axes(bars.size_for(min(len(frame), bars.TOP))))
        yield Picture(inline_svg(ax, "importance", "Components by criticality"))
        top = frame.iloc[largest(frame["criticality"].to_numpy(), _TOP)]
        rows = [
            (
                row.component,
                row.type,
                percent(row.criticality),
                digits.chance(row.birnbaum),
                *("infinite" if v == np.inf else f"{v:.4g}" for v in (row.raw, row.rrw)),
            )
            for row in top.itertuples()
        ]
        yield PageTable(
            ["Component", "Type", "Criticality", "Birnbaum", "RAW", "RRW"],
            "llrrrr",
            rows,
            f"The {len(top)} most critical of {len(frame):,}. "
            * (len(top) < len(frame))
            + "With Q the unreliability, Q₀ its value if the component is failed from the start "
            "and Q₁ if it never fails: criticality is 1 - Q₁/Q, Birnbaum importance Q₀ - Q₁, "
            "risk achievement worth (RAW) Q₀/Q, and risk reduction worth (RRW) Q/Q₁.",
        )

    @cached_property
    def _cut_sets_fit(self) -> bool:
        compiled = self.mission._compiled
        # A vote of k in n takes k (n - k + 1) steps even where it adds no node, as when the phases
        # vote on the same components, so the trial's limit on nodes would not stop it.
        gates = [gate for gate in compiled.circuit.gates.values() if isinstance(gate, Vote)]
        if sum(k * (len(inputs) - k + 1) for k, inputs in gates) > _MOST_NODES:
            return False
        try:
            compiled.cuts(len(self.lost) - 1, _MOST_NODES)
        except (TooCostly, OverBudget):
            return False
        return True

    def _require_cut_sets(self, command: str) -> None:
        """They can take hours where R(t) takes seconds, so a trial of bounded size goes first."""
        if not self._cut_sets_fit:
            raise LimitError(
                "finding the cut sets takes more work or memory than a report allows; "
                f'"pmscore {command}" keeps on for longer'
            )

    def _cut_sets(self) -> Iterator[Item]:
        if not self.unreliability:
            return
        self._require_cut_sets("cut-sets")
        frame, total = self.mission.cut_sets(top=_TOP), self.mission.count_cut_sets()
        rows = [
            (
                _all_of([name for name, _ in row.cut_set]),
                joined(dict.fromkeys(phase for _, phase in row.cut_set)),
                digits.chance(row.probability),
            )
            for row in frame.itertuples()
        ]
        count = counted(total, "minimal cut set")
        if total >= 10**15:
            count = f"over 10^{int(math.log10(total))} minimal cut sets"
        caption = f"The mission has {count}."
        caption += f" These are the {len(frame)} likeliest." * (len(frame) < total)
        yield PageTable(["Failed", "By the end of phase", "Probability"], "llr", rows, caption)


def _all_of(names: list[str]) -> str:
    return joined(names) or "nothing: the phase always fails"
