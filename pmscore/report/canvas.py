"""What the plots share: their colours, their Axes and their legends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pmscore.errors import ModelError
from pmscore.report.lettering import literal, visible

# Blue and orange stay apart for the colour-blind, and in grey.
BLUE, ORANGE, INK, GREY, PALE = "#1f5f9e", "#e07b18", "#20262e", "#6b7480", "#eef1f5"
RED = "#b5313b"
WIDTH = 7.0  # inches: the text width of a printed page
SMALL = 8.5  # points: names and ticks


def axes_for(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The caller's Axes, or else a new pyplot figure's, which a notebook shows."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise ModelError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax


def room(ax: Axes) -> tuple[float, float]:
    """The width and height of an Axes, in points."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    ax.set_axisbelow(True)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], **placing: Any) -> None:
    # The labels go in afterwards, as Matplotlib hides one that starts with an underscore.
    handles = [handle for handle, _ in entries]
    box = ax.legend(handles, ["-"] * len(entries), fontsize=SMALL, frameon=False, **placing)
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set(text=visible(label), **literal(label))
