"""R(t), and the unreliability on a log scale."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from pmscore import digits
from pmscore.arrays import FloatArray
from pmscore.digits import allowed_loss
from pmscore.display.stages import has_cycles
from pmscore.mission import Mission
from pmscore.report.canvas import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SMALL,
    WIDTH,
    axes_for,
    legend,
    open_frame,
)
from pmscore.report.curve_points import from_band, own_curve
from pmscore.report.time_axis import draw_time_axis, widths_of

SIZE = (WIDTH, 3.4)
FLAT = 1e-9  # below this unreliability, the ticks of R would be rows of nines
_DECADES = 12
_MOST_DOTS, _MOST_JUMPS = 30, 150  # more would hide the curve, which still holds them all
_COLOURS = (BLUE, "#2a9d6f", "#8e4fa8", "#8a6d1d", "#5c5c5c")
_CURVE, _JUMPS, _SHADE, _REMARK = "curve", "jumps", "band", "remark"
_REQUIREMENT = "requirement"


def plot_reliability(
    mission: Mission,
    ax: Axes | None = None,
    *,
    band: pd.DataFrame | None = None,
    label: str | None = None,
    to_scale: bool = False,
) -> Axes:
    """R(t), with its phases and cycles named, its jumps marked, and a line at its requirement.

    Args:
        mission: The mission to draw.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        band: A frame of t, reliability, low and high, to draw in place of the mission's own curve.
        label: The curve's name in the legend, which curves on one Axes share.
        to_scale: Whether to keep time to scale. If not, short phases are widened, and it says so.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> plot_reliability(mission, label="as designed").get_ylabel()
    'reliability, R(t)'
    """
    ax = _plot(mission, ax, "reliability", band, label, to_scale)
    ax.set_ylabel("reliability, R(t)")
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    if min(values.min() for values in _drawn(ax)) > 1 - FLAT:
        ax.set_ylim(0, 1.05, auto=None)
        certain = band is None and len(_drawn(ax)) == 1 and not mission.unreliability()
        _remark(ax, "R is 1 throughout" if certain else "R is too near 1: plot the unreliability")
    _explain(ax, "left")
    return ax


def plot_unreliability(
    mission: Mission,
    ax: Axes | None = None,
    *,
    band: pd.DataFrame | None = None,
    label: str | None = None,
    to_scale: bool = False,
) -> Axes:
    """1 - R(t) on a log scale, which shows a rare failure.

    Args:
        mission: The mission to draw.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        band: A frame of t, reliability, low and high, to draw in place of the mission's own curve.
        label: The curve's name in the legend, which curves on one Axes share.
        to_scale: Whether to keep time to scale. If not, short phases are widened, and it says so.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> plot_unreliability(mission).get_yscale()
    'log'
    """
    ax = _plot(mission, ax, "unreliability", band, label, to_scale)
    ax.set_ylabel("unreliability, 1 - R(t)")
    ends = [values.max() for values in _drawn(ax) if values.any()]
    if not ends:  # a log scale has no place for 0
        ax.set_ylim(1e-6, 1)
        _remark(ax, "the unreliability is 0 throughout")
    ax.set_yscale("log")
    # The first moments can be a hundred decades down, which would flatten the rest.
    if ends and ax.get_ylim()[0] < (floor := min(ends) * 10.0**-_DECADES):
        ax.set_ylim(floor, 4 * ax.dataLim.ymax, auto=None)
    if ax.get_ylim()[1] > 1e4 * ax.get_ylim()[0]:  # the ticks between decades would run together
        ax.yaxis.set_minor_locator(NullLocator())
    _explain(ax, "right")
    return ax


def _plot(
    mission: Mission,
    ax: Axes | None,
    column: str,
    band: pd.DataFrame | None,
    label: str | None,
    to_scale: bool,
) -> Axes:
    widths = widths_of(mission, to_scale)
    curve = own_curve(mission, column, widths) if band is None else from_band(mission, column, band)
    ax = axes_for(ax, SIZE)
    for text in [text for text in ax.texts if text.get_gid() == _REMARK]:
        text.remove()  # it was about an earlier curve alone
        ax.set_autoscaley_on(True)
    t, values, bounds = curve
    open_frame(ax)
    ax.grid(axis="y", color="#dde1e7", linewidth=0.6)
    draw_time_axis(ax, mission, widths)
    colour = _COLOURS[sum(line.get_gid() == _CURVE for line in ax.lines) % len(_COLOURS)]
    marker = "o" if t[0] == t[-1] else ""
    (line,) = ax.plot(t, values, color=colour, linewidth=1.7, marker=marker, gid=_CURVE)
    line.set_label("" if label is None else str(label))
    if bounds is not None:
        ax.fill_between(t, *bounds, color=colour, alpha=0.18, linewidth=0, gid=_SHADE)
    if mission.requirement is not None:
        _mark_requirement(ax, mission.requirement, column)
    # Rounding can part the two sides of a phase change at which nothing is lost.
    moved = ~np.isclose(values[:-1], values[1:], rtol=1e-14, atol=0)
    jumps = np.flatnonzero((t[:-1] == t[1:]) & moved)
    if 0 < len(jumps) <= _MOST_JUMPS:
        few = len(jumps) <= (_MOST_DOTS // 3 if has_cycles(mission) else _MOST_DOTS)
        ends = np.stack([values[jumps], values[jumps + 1], np.full(len(jumps), np.nan)], axis=1)
        ax.plot(
            t[jumps].repeat(3),
            ends.ravel(),
            color=ORANGE,
            linewidth=2.2,
            solid_capstyle="butt",
            marker="o" if few else "",
            markersize=3.5,
            gid=_JUMPS,
        )
    return ax


def _mark_requirement(ax: Axes, requirement: float, column: str) -> None:
    level = requirement if column == "reliability" else allowed_loss(requirement)
    label = f"requirement, R = {digits.time(requirement)}"
    if level and not any(line.get_label() == label for line in ax.lines):
        ax.axhline(level, color=RED, linestyle="--", linewidth=1.1, gid=_REQUIREMENT, label=label)


def _drawn(ax: Axes) -> list[FloatArray]:
    return [np.asarray(line.get_ydata()) for line in ax.lines if line.get_gid() == _CURVE]


def _explain(ax: Axes, side: str) -> None:
    """A legend for all the curves on the Axes, earlier ones too."""
    entries: list[tuple[Artist, str]] = [
        (line, str(line.get_label()))
        for line in ax.lines
        if line.get_gid() in (_CURVE, _REQUIREMENT) and line.get_label()
    ]
    for mark, meaning in ((_SHADE, "uncertainty band"), (_JUMPS, "jump as a phase starts")):
        entries += [(a, meaning) for a in ax.get_children() if a.get_gid() == mark][:1]
    if entries:
        legend(ax, entries, loc=f"{'center' if _requirement_is_low(ax) else 'lower'} {side}")


def _requirement_is_low(ax: Axes) -> bool:
    scale = ax.yaxis.get_transform().transform
    bottom, top = scale(np.array(ax.get_ylim()))
    levels = [line.get_ydata() for line in ax.lines if line.get_gid() == _REQUIREMENT]
    return any(scale(np.asarray(level))[0] < bottom + 0.3 * (top - bottom) for level in levels)


def _remark(ax: Axes, text: str) -> None:
    middle: dict[str, Any] = {"ha": "center", "va": "center", "transform": ax.transAxes}
    ax.text(0.5, 0.5, text, color=GREY, fontsize=SMALL + 1, gid=_REMARK, **middle)
