"""The plots for a decision: the front of designs, the doubt, the outcomes, and what remains."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pmscore import Given, Uncertainty, digits
from pmscore.display.front import measure_of
from pmscore.errors import ModelError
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
from pmscore.report.lettering import literal, shortened

SIZE = (WIDTH, 3.0)
_BINS, _DECADES = 50, 8


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = axes_for(ax, SIZE)
    open_frame(ax)
    ax.set_xlabel(x, **literal(x))
    ax.set_ylabel(y)
    return ax


def _require(frame: object, column: str, source: str) -> None:
    if not isinstance(frame, pd.DataFrame) or column not in frame.columns:
        raise ModelError(f"give the frame that {source} returns")


def plot_front(
    front: pd.DataFrame, ax: Axes | None = None, *, requirement: float | None = None
) -> Axes:
    """The least unreliability that each mass or cost can buy, with the chosen design marked.

    Args:
        front: What `pmscore.allocate` returns.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        requirement: A reliability at which to draw a line.

    >>> from pmscore import Mission, Phase, allocate
    >>> pumps = {"pump": {"count": 2, "mass": 5, "lifetime": {"rate": 0.01}}}
    >>> plot_front(allocate(Mission(pumps, [Phase("run", 30, "any(pump)")]))).get_xlabel()
    'mass'
    """
    _require(front, "chosen", "allocate")
    measure = measure_of(front)
    ax = _axes(ax, measure, "unreliability")
    x, y = front[measure], front["unreliability"]
    (line,) = ax.step(x, y, where="post", color=BLUE, linewidth=1.2, marker="o", markersize=2.5)
    entries = [(line, "the best design for its " + measure)]
    if (chosen := front["chosen"]).any():
        (dot,) = ax.plot(x[chosen], y[chosen], "o", color=ORANGE, markersize=7)
        entries.append((dot, f"chosen, at {digits.number(x[chosen].iloc[0])}"))
    if requirement is not None and requirement < 1:
        level = ax.axhline(digits.allowed_loss(requirement), color=RED, linestyle="--", lw=1.1)
        entries.append((level, f"requirement, R = {digits.time(requirement)}"))
    if (y > 0).all():
        ax.set_yscale("log")
    legend(ax, entries, loc="upper right")
    return ax


def plot_uncertainty(uncertainty: Uncertainty, ax: Axes | None = None) -> Axes:
    """A histogram of the draws' unreliability, with its mean and the requirement.

    Args:
        uncertainty: What `Mission.uncertainty` returns.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.

    >>> from pmscore import Mission, Phase
    >>> pump = {"pump": {"count": 1, "lifetime": {"rate": {"median": 1e-4, "error_factor": 3}}}}
    >>> plot_uncertainty(Mission(pump, [Phase("run", 30, "pump")]).uncertainty()).get_xscale()
    'log'
    """
    ax = _axes(ax, "unreliability", "share of the draws")
    drawn = uncertainty.to_frame()["unreliability"].to_numpy()
    top = drawn.max() or 1.0
    drawn = np.maximum(drawn, top * 10.0**-_DECADES)  # a log scale has no place for 0
    edges = np.geomspace(0.99 * drawn.min(), 1.01 * top, _BINS).tolist()
    ax.hist(drawn, edges, weights=np.full(len(drawn), 1 / len(drawn)), color=BLUE, alpha=0.55)
    ax.set_xscale("log")
    mean = uncertainty.unreliability
    entries = [(ax.axvline(mean or drawn[0], color=ORANGE), f"mean, {digits.chance(mean)}")]
    if (needed := uncertainty.requirement) is not None and needed < 1:
        level = ax.axvline(digits.allowed_loss(needed), color=RED, linestyle="--", linewidth=1.1)
        entries.append((level, f"requirement, R = {digits.time(needed)}"))
    legend(ax, entries, loc="best")
    return ax


def plot_outcomes(outcomes: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The probability of each outcome, on a log scale so that a rare loss shows.

    Args:
        outcomes: What `outcomes()` returns, of a mission or of what `given` leaves of it.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.

    >>> from pmscore import Mission, Phase
    >>> pump = {"pump": {"count": 1, "lifetime": {"rate": 1e-4}}}
    >>> plot_outcomes(Mission(pump, [Phase("run", 30, "pump")]).outcomes()).get_xlabel()
    'probability'
    """
    _require(outcomes, "outcome", "outcomes")
    ax = _axes(ax, "probability", "")
    values, rows = outcomes["probability"].to_numpy(), np.arange(len(outcomes))
    floor = min(values[values > 0].min(), 0.1) / 10
    colours = [BLUE, *[GREY] * (len(values) - 2), RED]
    bars = ax.barh(rows, np.maximum(values, floor) - floor, 0.6, floor, color=colours)
    ax.bar_label(bars, [f"{value:.4g}" for value in values], padding=3, fontsize=SMALL)
    names = [shortened(name) for name in outcomes["outcome"]]
    ax.set_yticks(rows, names, **literal(*names))
    ax.set(xscale="log", xlim=(floor, 1), ylim=(len(values) - 0.5, -0.5))
    return ax


def plot_given(given: Given, ax: Axes | None = None) -> Axes:
    """The remaining R(t). Several on one Axes compare what might be known.

    Args:
        given: What `Mission.given` returns.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.

    >>> from pmscore import Mission, Phase
    >>> pumps = {"pump": {"count": 2, "lifetime": {"rate": 0.01}}}
    >>> plot_given(Mission(pumps, [Phase("run", 30, "any(pump)")]).given(9, ["pump1"])).get_xlabel()
    'time'
    """
    unit = f" ({given.time_unit})" if given.time_unit else ""
    ax = _axes(ax, f"time{unit}", "remaining reliability")
    curve, label = given.curve(), shortened(repr(given)[1:-1], 80)
    ax.plot(curve["t"], curve["reliability"], linewidth=1.7, label=label)
    ax.ticklabel_format(axis="y", useOffset=False)
    legend(ax, [(line, str(line.get_label())) for line in ax.lines], loc="best")
    return ax
