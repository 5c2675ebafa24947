"""The risk of each pass of a cycle, which saws up and down between inspections."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pmscore.display.risks import busiest_cycle
from pmscore.mission import Mission
from pmscore.report.canvas import BLUE, WIDTH, axes_for, open_frame
from pmscore.report.lettering import literal, shortened

SIZE = (WIDTH, 2.8)
_MOST_DOTS, _MOST_NAMED = 60, 12


def plot_risk(mission: Mission, ax: Axes | None = None, *, cycle: str | None = None) -> Axes:
    """The probability that the mission is lost in each pass of a cycle, given that it starts.

    Args:
        mission: The mission to draw.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        cycle: A cycle, or a phase that repeats. By default the one that runs most often or, if
            nothing repeats, each phase in turn.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> plot_risk(Mission([pumps], [Phase("shift", 8, "any(pump)", repeat=20)])).get_xlabel()
    'shift, counted from the start of the mission'
    """
    cycle = busiest_cycle(mission) if cycle is None else cycle
    return draw_risk(mission.risks(cycle), cycle, ax)


def draw_risk(risks: pd.DataFrame, cycle: str | None, ax: Axes | None) -> Axes:
    ax = axes_for(ax, SIZE)
    open_frame(ax)
    ax.grid(axis="y", color="#dde1e7", linewidth=0.6)
    number, few = np.arange(1, len(risks) + 1), len(risks) <= _MOST_DOTS
    marker = "o" if few else ""
    ax.plot(number, risks["risk"], color=BLUE, linewidth=1.3, marker=marker, markersize=3.5)
    ax.update_datalim([(1, 0)])
    ax.autoscale_view()
    ax.set_ylim(bottom=0, auto=None)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set_ylabel("probability of loss,\ngiven that it starts")
    if cycle is None and len(risks) <= _MOST_NAMED:
        names = [shortened(name, 18) for name in risks["name"]]
        ax.set_xticks(number, names, rotation=90 if len(names) > 5 else 0, **literal(*names))
        return ax
    ax.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    label = f"{shortened(str(cycle or 'phase'))}, counted from the start of the mission"
    ax.set_xlabel(label, **literal(label))
    return ax
