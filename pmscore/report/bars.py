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
    """The chance that the mission is lost as each phase starts, and during it.

    Of more than `top` phases, those that lose most are shown, in the mission's order.
    """
    summary = mission.summary()
    at_start, during = (summary[name].to_numpy() for name in ("lost_at_start", "lost_during"))
    lost = at_start + during
    kept = np.sort(largest(lost, top))
    ax = axes_for(ax, size_for(len(kept)))
    rows = np.arange(len(kept))
    jump = ax.barh(rows, at_start[kept], 0.66, color=ORANGE)
    rest = ax.barh(rows, during[kept], 0.66, left=at_start[kept], color=BLUE)
    shares = [percent(value / lost.sum()) if value else "0" for value in lost[kept]]
    _label_bars(ax, summary["phase"].iloc[kept].tolist(), lost[kept], shares, lost.max())
    which = f" (the {len(kept)} largest of {len(lost):,})" if len(kept) < len(lost) else ""
    ax.set_xlabel(f"chance that the mission is lost in the phase{which}")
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
) -> Axes:
    """The `top` components by one measure, from a mission or any frame of its importance()."""
    measure = as_measure(measure)
    frame = importance
    if isinstance(frame, Mission):
        frame = frame.importance(fussell_vesely=measure == "fussell_vesely")
    columns = getattr(frame, "columns", ())
    keys = [key for key in ("component", "type") if key in columns][:1]
    if measure not in columns or not keys:
        raise ModelError(
            f'give a mission, or a frame from its importance() that has the column "{measure}"'
        )
    values = frame[measure].to_numpy(float)
    kept = largest(values, top)
    keys += ["phase"] * ("phase" in columns)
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
    ax.set(xlim=(0, 1.14 * longest or 1), ylim=(max(len(names), 1) - 0.4, -0.6))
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
