"""The part of the page that says what to improve: types, then components, then the cut sets."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pmscore import digits
from pmscore.analysis.importance.folded_cut_sets import NotQuickError
from pmscore.display.like_rows import EACH, like_components
from pmscore.display.names import Names, joined, many
from pmscore.errors import LimitError
from pmscore.mission import Mission
from pmscore.report import bars
from pmscore.report.bars import largest, percent
from pmscore.report.content import Heading, Item, PageTable, Picture, within_reach
from pmscore.report.figures import inline_svg, new_axes

_TOP = 10
_AS_GOOD = 0.995
_FEW_TYPES, _MOST_WORK = 30, 400_000  # types, and types times the uses of components
_MEASURES = ["Criticality", "Birnbaum", "RAW", "RRW"]
_DEFINITIONS = (
    "With Q the unreliability, Q₀ its value if what a row names is failed from the start and Q₁ if "
    "it never fails: criticality is 1 - Q₁/Q, Birnbaum importance Q₀ - Q₁, risk achievement worth "
    "(RAW) Q₀/Q, and risk reduction worth (RRW) Q/Q₁."
)


class QuickCutSets:
    """The cut sets get one trial of bounded size, which the jumps depend on too."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._fit: bool | None = None

    def require(self, command: str) -> None:
        if self._fit is None:
            self._fit = True
            try:
                self._mission.count_cut_sets(quick=True)
            except LimitError as error:  # any other refusal is for the analysis itself to give
                self._fit = not isinstance(error, NotQuickError)
        if not self._fit:
            raise LimitError(
                "finding the cut sets takes more work or memory than a report allows; "
                f'"pmscore {command}" keeps on for longer'
            )


class Improvements:
    """Making one does the work, as the answer names the first thing to improve."""

    def __init__(self, mission: Mission, trial: QuickCutSets) -> None:
        self._mission, self._trial = mission, trial
        self._types: pd.DataFrame | None = None
        self._components: pd.DataFrame | None = None
        self._several = sum(kind.count > 1 for kind in mission.types)
        self.items = within_reach("The importance of the types", self._by_type)
        if self._several and (self._types is not None or self._too_many_types()):
            self.items += [Heading("By component")]
            self.items += within_reach("The importance of the components", self._by_component)
        self.items += [Heading("The likeliest ways to fail")]
        self.items += within_reach("The minimal cut sets", self._cut_sets)

    def first(self) -> Iterator[str]:
        frame = self._components if self._types is None else self._types
        if frame is None or not (most := frame["criticality"].max()) > 0:
            return
        names = frame[frame["criticality"] >= _AS_GOOD * most].iloc[:, 0].tolist()
        if len(names) > 1:
            which, effect = joined(names, 4), "If any one of them never failed"
        elif frame is self._types and (count := self._sizes().get(names[0], 1)) > 1:
            which, effect = f"type {names[0]}", f"If none of its {count:,} components ever failed"
        else:
            which, effect = names[0], "If it never failed"
        share = f"about {percent(most)}" if len(names) > 1 else percent(most)
        yield f"Improve {which} first. {effect}, the unreliability would fall by {share}."

    def _sizes(self) -> dict[str, int]:
        return {kind.name: kind.count for kind in self._mission.types}

    def _too_many_types(self) -> bool:
        """Each type of several components takes two solves of the whole mission."""
        uses = sum(len(phase.components) for phase in self._mission.phases)
        return self._several > _FEW_TYPES and self._several * uses > _MOST_WORK

    def _by_type(self) -> Iterator[Item]:
        if self._too_many_types():
            raise LimitError(
                f"ranking {self._several:,} types of a mission this large takes more work than a "
                'report allows; "pmscore importance --by type" keeps on for longer'
            )
        frame = self._types = self._mission.importance("type", fussell_vesely=False)
        if len(frame) > 1:
            ax = new_axes(bars.size_for(min(len(frame), bars.TOP)))
            bars.plot_importance(frame, ax)
            yield Picture(inline_svg(ax, "importance", "Types by criticality"))
        top, sizes = _most_critical(frame), self._sizes()
        rows = [
            (row["type"], f"{sizes[row['type']]:,}" if row["type"] in sizes else "", *_figures(row))
            for _, row in top.iterrows()
        ]
        caption = f"{_how_many(top, frame)}A type is taken whole. {_DEFINITIONS}"
        yield PageTable(["Type", "Components", *_MEASURES], "lrrrrr", rows, caption)

    def _by_component(self) -> Iterator[Item]:
        self._components = self._mission.importance(fussell_vesely=False)
        frame = like_components(self._components)
        top = _most_critical(frame)
        rows = [(row["component"], row["type"], *_figures(row)) for _, row in top.iterrows()]
        caption = _how_many(top, frame) + (EACH if top["count"].max() > 1 else "")
        if self._types is None:
            caption += f" {_DEFINITIONS}"
        yield PageTable(["Component", "Type", *_MEASURES], "llrrrr", rows, caption)

    def _cut_sets(self) -> Iterator[Item]:
        self._trial.require("cut-sets")
        frame, names = self._mission.folded_cut_sets(_TOP), Names(self._mission)
        sets, total = frame["sets"].tolist(), int(frame["total"].iloc[0])
        rows = [
            (names.failures(failed), phase, digits.chance(probability), many(count))
            for failed, phase, probability, count in zip(
                frame["failed"], frame["phase"], frame["probability"], sets, strict=True
            )
        ]
        caption = f"The mission has {many(total)} minimal cut set{'s' if total > 1 else ''}."
        if sum(sets) < total:
            caption += f" These rows are the {len(rows)} likeliest."
        if max(sets) > 1:
            caption += " A row's probability is that of at least one of its sets."
        yield PageTable(
            ["Failed", "By the end of phase", "Probability", "Sets"], "llrr", rows, caption
        )


def _most_critical(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.iloc[largest(frame["criticality"].to_numpy(), _TOP)]


def _how_many(top: pd.DataFrame, frame: pd.DataFrame) -> str:
    return f"The {len(top)} most critical of {len(frame):,}. " if len(top) < len(frame) else ""


def _figures(row: pd.Series) -> list[str]:
    worths = ["infinite" if row[name] == np.inf else f"{row[name]:.4g}" for name in ("raw", "rrw")]
    return [percent(row["criticality"]), digits.chance(row["birnbaum"]), *worths]
