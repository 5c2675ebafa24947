"""A signature as a heat map: its first counts down the side, and the others across."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from pmscore.analysis.signature.signature import Signature
from pmscore.analysis.signature.table import PROBABILITY
from pmscore.arrays import FloatArray, IntArray
from pmscore.errors import LimitError, ModelError
from pmscore.report import lettering
from pmscore.report.canvas import INK, SMALL, WIDTH, axes_for, room

MOST_VECTORS = 64  # along one side, where each needs its label
_MOST_COUNTS = 2_000  # along a side of one count, where a few labels serve
_MOST_ROWS = 200_000
_WHOLE = 24  # up to this many on a side, the rows of 0 are drawn too
_DIGITS = 7.0  # points


class Side(NamedTuple):
    names: list[str]
    vectors: IntArray
    places: IntArray  # of each of the table's rows


class HeatMap(NamedTuple):
    down: Side
    across: Side
    values: FloatArray  # NaN where the counts cannot occur together
    remark: str

    @property
    def size(self) -> tuple[float, float]:
        """In inches."""
        rows = len(self.down.vectors)
        cells = min(0.3 * rows, 3.4) if len(self.down.names) < 2 else min(0.3 * rows, 2 + rows / 14)
        return WIDTH, max(cells, 1.6) + 0.9 + 0.14 * len(self.across.names)

    @property
    def has_blanks(self) -> bool:
        return bool(np.isnan(self.values).any())


def plot_signature(signature: Signature | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A cell for each row of a signature, or of its frame. Counts that cannot occur are blank.

    A large table is drawn without its lines of 0. One that is still too large is a LimitError.

    Args:
        signature: What `mission.signature()` returns, or its frame.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> plot_signature(mission.signature()).has_data()
    True
    """
    grid = grid_of(signature)
    return draw_grid(grid, axes_for(ax, grid.size))


def grid_of(signature: Signature | pd.DataFrame) -> HeatMap:
    if not isinstance(signature, Signature) and PROBABILITY not in getattr(
        signature, "columns", ()
    ):
        raise ModelError("give a signature, as mission.signature() returns it, or its frame")
    if len(signature) > _MOST_ROWS:
        raise _too_large(len(signature))
    frame = signature.to_frame() if isinstance(signature, Signature) else signature
    values = frame[PROBABILITY].to_numpy(float)
    counts = frame.drop(columns=PROBABILITY)
    down, across = _split(counts, np.ones(len(frame), bool))
    remark = ""
    vectors = [len(side.vectors) for side in (down, across) if len(side.names) > 1]
    if max(vectors, default=0) > _WHOLE and 0 < np.count_nonzero(values) < len(values):
        down, across = _split(counts, values > 0)
        remark = "The signature is 0 for all counts that are not shown"
    for side in (down, across):
        if len(side.vectors) > (MOST_VECTORS if len(side.names) > 1 else _MOST_COUNTS):
            raise _too_large(len(frame))
    cells = np.full((len(down.vectors), len(across.vectors)), np.nan)
    shown = (down.places >= 0) & (across.places >= 0)
    cells[down.places[shown], across.places[shown]] = values[shown]
    return HeatMap(down, across, cells, remark)


def _too_large(rows: int) -> LimitError:
    return LimitError(
        f"the signature's {rows:,} rows are too many to read as a heat map; an earlier phase, or "
        "pooled groups, may give a smaller table"
    )


def _split(counts: pd.DataFrame, wanted: np.ndarray) -> tuple[Side, Side]:
    """Part the columns where the longer side is shortest. The sides hold the `wanted` rows."""
    names, table = [str(name) for name in counts.columns], counts.to_numpy(np.int64)
    before, after = _ranks(table), _ranks(table[:, ::-1], leading=True)[::-1]
    sizes = [
        max(len(np.unique(first[wanted])), len(np.unique(rest[wanted])))
        for first, rest in zip(before, after, strict=True)
    ]
    cut = int(np.argmin(sizes))
    return (
        _side(names[:cut], table[:, :cut], before[cut], wanted),
        _side(names[cut:], table[:, cut:], after[cut], wanted),
    )


def _ranks(table: IntArray, leading: bool = False) -> list[IntArray]:
    """Each row's rank by its first 0, 1, 2, ... columns. With `leading`, the latest counts most."""
    ranks: list[IntArray] = [np.zeros(len(table), np.int64)]
    for column in table.T:
        span = column.max(initial=0) + 1
        keys = column * len(table) + ranks[-1] if leading else ranks[-1] * span + column
        ranks.append(np.unique(keys, return_inverse=True)[1])
    return ranks


def _side(names: list[str], table: IntArray, ranks: IntArray, wanted: np.ndarray) -> Side:
    kept, first = np.unique(ranks[wanted], return_index=True)
    places = np.where(np.isin(ranks, kept), np.searchsorted(kept, ranks), -1)
    return Side(names, table[wanted][first], places)


def draw_grid(grid: HeatMap, ax: Axes) -> Axes:
    rows, columns = grid.values.shape
    # Even 0 has a tint, so that it is not taken for a blank.
    colours = mpl.colors.ListedColormap(mpl.colormaps["Blues"](np.linspace(0.1, 0.9, 48)))
    few = max(rows, columns) <= MOST_VECTORS
    mesh = ax.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        np.ma.masked_invalid(grid.values),
        cmap=colours,
        vmin=0,
        vmax=1,
        edgecolors="white" if few else "none",
        linewidth=0.5,
        rasterized=not few,
    )
    bar = ax.figure.colorbar(mesh, ax=ax, fraction=0.04, pad=0.02)
    bar.set_label("survival signature, Φ")
    for strips in bar.ax.collections:  # or a viewer shows seams between them
        strips.set_edgecolor("face")
    bar.ax.tick_params(labelsize=SMALL)
    across, down = (0.85 * side for side in room(ax))
    _label_side(ax.xaxis, grid.across, across)
    _label_side(ax.yaxis, grid.down, down)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    if grid.remark:
        ax.set_title(grid.remark, fontsize=SMALL, loc="left")
    if across / columns > 3.2 * _DIGITS and down / rows > 1.3 * _DIGITS:
        for (row, column), value in np.ndenumerate(grid.values):
            if not np.isnan(value):
                style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": _DIGITS}
                ax.text(column, row, _share(value), color="w" if value > 0.6 else INK, **style)
    return ax


def _share(value: float) -> str:
    """Only a true 0 or 1 is written as one."""
    if value in (0, 1):
        return f"{value:.0f}"
    return "<.01" if value < 0.005 else ">.99" if value >= 0.995 else f"{value:.2f}"


def _label_side(axis: Axis, side: Side, span: float) -> None:
    labels = [" ".join(map(str, vector)) for vector in side.vectors]
    pitch = span / len(labels)
    size, step, upright = SMALL, 1, False
    if len(side.names) == 1:
        step = next(n * 10**e for e in range(9) for n in (1, 2, 5) if n * 10**e * pitch >= 18)
    else:
        size = min(SMALL, max(pitch, 4))
        upright = isinstance(axis, XAxis) and lettering.width(labels[-1], size) + 8 > pitch
    style: dict[str, Any] = {"fontsize": size, "rotation": 90 * upright}
    axis.set_ticks(range(0, len(labels), step), labels[::step], **style)
    axis.set_tick_params(length=0)
    modes = any(name.endswith("]") for name in side.names)
    counted = "number working, or failed in a [mode]" if modes else "number working"
    names = ", ".join(lettering.shortened(name, 48) for name in side.names)
    title = "\n".join(
        textwrap.wrap(f"{counted}: {names}" if names else "", max(int(span / 4.6), 24))
    )
    axis.set_label_text(title, fontsize=SMALL, **lettering.literal(title))
