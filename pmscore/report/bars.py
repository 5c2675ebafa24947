"""Bar charts: where the mission is lost, and what matters most."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pmscore.analysis.counts import as_count
from pmscore.arrays import FloatArray
from pmscore.display.like_rows import like_components, worst_passes
from pmscore.display.stages import phase_stages
from pmscore.errors import ModelError
from pmscore.mission import Mission
from pmscore.model.values import as_keyword
from pmscore.report.canvas import BLUE, INK, ORANGE, SMALL, WIDTH, axes_for, legend, open_frame
from pmscore.report.lettering import literal, shortened

TOP = 15
MOST_BARS = 200
MEASURES = {
    "criticality": "criticality: the share of the unreliability that goes if it never fails",
    "birnbaum": "Birnbaum importance",
    "raw": "risk achievement worth",
    "rrw": "risk reduction worth",
    "fussell_vesely": "Fussell-Vesely importance",
}


def plot_losses(mission: Mission, ax: Axes | None = None, *, top: int = TOP) -> Axes:
    """The probability that the mission is lost as each phase starts, and during it.

    A phase that repeats has one bar, for all its passes.

    Args:
        mission: The mission to draw.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        top: Of more phases than this, those that lose most are shown, in the mission's order.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> ax = plot_losses(mission, top=1)
    >>> [name.get_text() for name in ax.get_yticklabels()]
    ['fill']
    """
    return draw_losses(mission, mission.summary(), ax, top)


def draw_losses(mission: Mission, summary: pd.DataFrame, ax: Axes | None, top: int) -> Axes:
    phases = phase_stages(mission)
    losses = summary[["lost_at_start", "lost_during"]].to_numpy()
    at_start, during = np.array([losses[phase.starts].sum(axis=0) for phase in phases]).T
    lost = at_start + during
    kept = np.sort(largest(lost, top))
    ax = axes_for(ax, size_for(len(kept)))
    rows = np.arange(len(kept))
    jump = ax.barh(rows, at_start[kept], 0.66, color=ORANGE)
    rest = ax.barh(rows, during[kept], 0.66, left=at_start[kept], color=BLUE)
    shares = [percent(value / lost.sum()) if value else "0" for value in lost[kept]]
    _label_bars(ax, [phases[i].total_label for i in kept], lost[kept], shares, lost.max())
    which = f" (the {len(kept)} largest of {len(lost):,})" if len(kept) < len(lost) else ""
    ax.set_xlabel(f"probability that the mission is lost in the phase{which}")
    ax.set_title("percentages are of the mission's unreliability", fontsize=SMALL, loc="right")
    entries = [(jump[0], "as it starts"), (rest[0], "during it")]
    legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    return ax


def plot_importance(
    importance: Mission | pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str = "criticality",
    top: int = TOP,
    by: str | None = None,
) -> Axes:
    """What matters most, by one measure. Like components share a bar, which is that of each one.

    Args:
        importance: A mission, or any frame from its `importance()`.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        measure: "criticality", "birnbaum", "raw", "rrw" or "fussell_vesely".
        top: How many bars, at most.
        by: With a mission, whether a bar is a "component" (the default), a "type", or a component
            in a "phase".

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> ax = plot_importance(mission, by="type", top=1)
    >>> [name.get_text() for name in ax.get_yticklabels()]
    ['pump']
    """
    measure = as_measure(measure)
    return draw_importance(importance_rows(importance, by, measure), ax, measure, top)


def importance_rows(frame: Mission | pd.DataFrame, by: str | None, measure: str) -> pd.DataFrame:
    if isinstance(frame, Mission):
        every = frame.importance(by or "component", fussell_vesely=measure == "fussell_vesely")
        frame = worst_passes(frame, every)
    elif by is not None:
        raise ModelError("by goes with a mission, not with its frame; remove it")
    columns = set(getattr(frame, "columns", ()))
    if measure not in columns or not columns & {"component", "type"}:
        raise ModelError(
            f'give a mission, or a frame from its importance() that has the column "{measure}"'
        )
    return like_components(frame)


def draw_importance(frame: pd.DataFrame, ax: Axes | None, measure: str, top: int) -> Axes:
    values = frame[measure].to_numpy(float)
    kept = largest(values, top)
    keys = ["component" if "component" in frame.columns else "type"]
    keys += ["phase"] if "phase" in frame.columns else []
    names = [" in ".join(map(str, row)) for row in frame[keys].iloc[kept].to_numpy()]
    values = values[kept]
    longest = values[np.isfinite(values)].max(initial=0) or 1.0
    # An infinite bar runs past every other, and is hatched, as it has no length to read.
    lengths = np.nan_to_num(values, nan=0, posinf=1.15 * longest)
    ax = axes_for(ax, size_for(len(kept)))
    bars = ax.barh(np.arange(len(kept)), lengths, 0.66, color=BLUE)
    for row in np.flatnonzero(np.isinf(values)):
        bars[row].set(facecolor="white", edgecolor=BLUE, hatch="///")
    is_share = measure in ("criticality", "fussell_vesely")
    words = {"inf": "infinite", "nan": "not defined"}
    labels = [words.get(str(v)) or (percent(v) if is_share else f"{v:.3g}") for v in values]
    labels = [
        f"{text} each" if n > 1 else text
        for text, n in zip(labels, frame["count"].iloc[kept], strict=True)
    ]
    _label_bars(ax, names, lengths, labels, lengths.max(initial=0))
    if is_share:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    ax.set_xlabel(MEASURES[measure])
    if len(kept) < len(frame):
        ax.set_title(f"the {len(kept)} largest of {len(frame):,}", fontsize=SMALL, loc="left")
    return ax


def as_measure(measure: object) -> str:
    return as_keyword(measure, "measure", MEASURES)


def largest(values: FloatArray, top: int) -> np.ndarray:
    """The positions of the largest values. Those that differ by rounding keep their order."""
    top = as_count(top, "top", most=MOST_BARS)
    return np.argsort([-float(f"{value:.10g}") for value in values], kind="stable")[:top]


def percent(share: float) -> str:
    """Never rounded to none, or to all."""
    if 0 < share < 0.001:
        return "< 0.1%"
    return "> 99.9%" if 0.999 < share < 1 - 1e-12 else f"{share:.1%}"


def size_for(bars: int) -> tuple[float, float]:
    return WIDTH, 0.85 + 0.21 * min(max(bars, 2), MOST_BARS)


def _label_bars(
    ax: Axes, names: Sequence[str], ends: FloatArray, labels: Sequence[str], longest: float
) -> None:
    open_frame(ax)
    names = [shortened(name, 40) for name in names]
    ax.set_yticks(range(len(names)), names, **literal(*names))
    ax.tick_params("y", length=0)
    ax.set(xlim=(0, 1.18 * longest or 1), ylim=(max(len(names), 1) - 0.4, -0.6))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    style: dict[str, Any] = {
        "textcoords": "offset points",
        "va": "center",
        "fontsize": SMALL,
        "color": INK,
    }
    for row, (end, label) in enumerate(zip(ends, labels, strict=True)):
        ax.annotate(label, (end, row), (3, 0), **style, **literal(label))
