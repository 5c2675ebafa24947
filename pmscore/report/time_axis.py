"""The time axis of a curve: its phases, their names, and room for the short ones."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from pmscore.arrays import FloatArray
from pmscore.display.stages import has_cycles, stages
from pmscore.mission import Mission
from pmscore.report import lettering
from pmscore.report.canvas import GREY, PALE, SMALL, room

_MOST_WIDENED = 20  # with more phases, none has room to spare
_MOST_SHADED = 120
_MARGIN = 0.015  # so that a jump at either end stands clear of the frame
_CLEAR = 45  # points between a round time and a phase change
_MARK = "phases"


def spans_of(mission: Mission) -> tuple[list[str], FloatArray]:
    """The names of the outermost phases and cycles, and the times at which they start and end."""
    outer = [stage for stage in stages(mission) if not stage.depth]
    edges = [*(stage.starts[0] for stage in outer), len(mission.phases)]
    return [stage.label for stage in outer], mission.phase_changes[edges]


def widths_of(mission: Mission, to_scale: bool) -> FloatArray | None:
    """Each phase's share of the axis, or None if time is drawn to scale."""
    durations = np.diff(spans_of(mission)[1])
    lasting = durations > 0
    if to_scale or not 1 < lasting.sum() <= _MOST_WIDENED:
        return None
    shares, least = durations / durations.sum(), min(0.16, 0.8 / lasting.sum())
    if shares[lasting].min() > least / 5:
        return None
    widths: FloatArray = np.where(lasting, np.maximum(shares, least), 0)
    return widths / float(widths.sum())


def draw_time_axis(ax: Axes, mission: Mission, widths: FloatArray | None) -> None:
    """Data stay in the mission's time, so whatever the caller adds lands in the right place."""
    names, changes = spans_of(mission)
    if any(line.get_gid() == _MARK for line in ax.collections):  # a second curve, to compare
        ax.set_xlim(right=max(ax.get_xlim()[1], changes[-1]))
        return
    label = f"time ({lettering.shortened(mission.time_unit)})" if mission.time_unit else "time"
    times, first = np.unique(changes, return_index=True)
    if len(times) == 1:
        times, places = np.array([-1.0, 1.0]), np.array([0.0, 1.0])
    elif widths is None:
        places = times / times[-1]
    else:
        places = np.append(0, widths.cumsum())[first]
        label += ", not to scale: short phases are widened"
    place, time = partial(_stretch, times, places), partial(_stretch, places, times)
    if widths is not None:
        ax.set_xscale("function", functions=(place, time))
    ax.set_xlim(*time([-_MARGIN, 1 + _MARGIN]))
    ax.set_xlabel(label, **lettering.literal(label))
    span = room(ax)[0]
    if widths is not None or not changes[-1]:
        ticks = np.unique(changes)
        if has_cycles(mission):  # one long cycle would have no tick of its own
            round_times = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, ticks[-1]))
            apart = np.abs(place(round_times)[:, None] - place(ticks)).min(axis=1) * span
            ticks = np.union1d(ticks, round_times[(round_times < ticks[-1]) & (apart > _CLEAR)])
        _tick_changes(ax, ticks, place(ticks) * span)
    _shade(ax, changes)
    edges = place(changes) * span
    names = [lettering.shortened(name, 24 + 12 * has_cycles(mission)) for name in names]
    names, wanted, found, upright = _place_names(names, edges, span)
    # As ticks, the names get their room from the layout, and a title goes above them.
    ax.xaxis.remove_overlapping_locs = False
    ax.tick_params("x", which="minor", length=0, pad=9, labeltop=True, labelbottom=False)
    ax.set_xticks(
        time(found / span),
        names,
        minor=True,
        rotation=90 * upright,
        fontsize=SMALL,
        **lettering.literal(*names),
    )
    for start, end in zip(time(wanted / span), time(found / span), strict=True):
        leader = ax.annotate(
            "",
            (start, 1),
            (end, 7),
            xycoords=("data", "axes fraction"),
            textcoords=("data", "offset points"),
            arrowprops={"arrowstyle": "-", "color": GREY, "lw": 0.6, "shrinkA": 0, "shrinkB": 0},
        )
        leader.set_in_layout(False)


def _stretch(old: FloatArray, new: FloatArray, values: ArrayLike) -> FloatArray:
    """Straight between the knots, and on past both ends."""
    values = np.asarray(values, float)
    piece = np.clip(np.searchsorted(old, values) - 1, 0, len(old) - 2)
    share = (values - old[piece]) / (old[piece + 1] - old[piece])
    return np.asarray(new[piece] + share * (new[piece + 1] - new[piece]))


def _tick_changes(ax: Axes, times: FloatArray, places: FloatArray) -> None:
    """A tick at each phase change, with its time where that fits."""
    labels, free = [], math.inf
    for time, place in zip(times[::-1], places[::-1], strict=True):
        label = f"{time:.8g}"
        half = lettering.width(label, SMALL) / 2 + 2
        labels.append(label if place + half <= free else "")
        free = place - half if labels[-1] else free
    ax.set_xticks(times, labels[::-1])


def _shade(ax: Axes, changes: FloatArray) -> None:
    times = np.unique(changes) if len(changes) <= _MOST_SHADED else changes[:0]
    for start, end in list(pairwise(times))[::2] if len(times) > 2 else ():
        ax.axvspan(start, end, color=PALE, linewidth=0, zorder=0)
    across = ax.get_xaxis_transform()
    ax.vlines(times, 0, 1, "#c9cfd8", transform=across, linewidth=0.5, zorder=0.5, gid=_MARK)


def _place_names(
    names: list[str], edges: FloatArray, span: float
) -> tuple[list[str], FloatArray, FloatArray, bool]:
    """The names that fit, their phases' middles, where they go, and whether they stand upright."""
    middles = (edges[:-1] + edges[1:]) / 2
    sizes = np.array([lettering.width(name, SMALL) + 7 for name in names])
    if sizes.sum() <= span:
        found = _spread(middles, sizes, span)
        if np.abs(found - middles).max() <= span / 8:
            return names, middles, found, False
    pitch = SMALL * 1.35
    if len(names) * pitch > span:  # some, at even steps, to show the way
        steps = np.linspace(edges[0], edges[-1], max(2, int(span / pitch / 2.5)))
        kept = np.unique(np.clip(np.searchsorted(edges, steps) - 1, 0, len(names) - 1))
        names, middles = [names[i] for i in kept], middles[kept]
    return names, middles, _spread(middles, np.full(len(names), pitch), span), True


def _spread(wanted: FloatArray, sizes: FloatArray, span: float) -> FloatArray:
    """The nearest middles at which the labels keep their order and do not touch."""
    packed = sizes.cumsum() - sizes / 2
    runs: list[list[float]] = []  # of labels that touch, and so move as one
    for shift in wanted - packed:
        runs.append([shift])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    shifts = np.repeat([np.mean(run) for run in runs], [len(run) for run in runs])
    return np.asarray(packed + np.clip(shifts, 0, max(span - sizes.sum(), 0)))
