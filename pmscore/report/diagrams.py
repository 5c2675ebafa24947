"""Each phase's block diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.patches import Circle, FancyBboxPatch, Patch, Rectangle
from matplotlib.text import Text

from pmscore.errors import LimitError, listed, located
from pmscore.mission import Mission
from pmscore.model.components import beta_cause
from pmscore.model.formula import Formula
from pmscore.model.phase import Phase, Structure
from pmscore.model.schedule import phases_in
from pmscore.report.canvas import BLUE, GREY, INK, ORANGE, axes_for, room
from pmscore.report.drawing import FONT, PAGE_WIDTH, Block, Drawing, Point, note, stacked
from pmscore.report.formula_layout import formula_rows
from pmscore.report.lettering import literal
from pmscore.report.network_layout import network_rows

MARGIN = 4.0
ZOOM = 1.35  # the largest scale: a diagram of three blocks need not fill a page
_TALLEST, _GAP = 2_400.0, 22.0
_COLOURS = {  # the face and the edge
    "component": ("#e4eef8", BLUE),
    "repeated": ("#fdeedb", ORANGE),
    "spare": ("#ffffff", BLUE),
    "repeated spare": ("#ffffff", ORANGE),
    "part": ("#d9dde3", INK),
    "frame": ("#ffffff", INK),
    "vote": ("#ffffff", INK),
    "end": (INK, INK),
    "break": ("#ffffff", GREY),
}


def plot_diagram(
    mission: Mission, ax: Axes | None = None, *, phase: str | int | None = None
) -> Axes:
    """Block diagrams: a phase works while working blocks lead from s to t. Spares are dashed.

    A diagram that is too large to read is a LimitError.

    Args:
        mission: The mission to draw.
        ax: The Matplotlib Axes to draw on. By default, those of a new pyplot figure.
        phase: The phase or the cycle to draw. By default, every phase.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> plot_diagram(mission, phase="hold").has_data()
    True
    """
    drawing = diagram_of(mission, phase)
    return draw(drawing, axes_for(ax, size_of(drawing, ZOOM)))


def diagram_of(mission: Mission, phase: str | int | None) -> Drawing:
    phases = phases_in(mission.schedule if phase is None else [mission.phase(phase)])
    whole = Drawing()
    x = y = 0.0
    for alike in by_structure(phases):
        if whole.height > _TALLEST:
            raise LimitError(
                "the phases' diagrams are too many for one picture; give one as phase (--phase)"
            )
        own = stacked([note(names_of(alike), bold=True), *rows_of(mission, alike[0])])
        if x and x + own.width > PAGE_WIDTH:  # small ones stand side by side
            x, y = 0, whole.height + _GAP
        whole.put(own, x, y)
        x += own.width + _GAP
    return whole


def by_structure(phases: Sequence[Phase]) -> list[list[Phase]]:
    """Phases with the same structure share a diagram."""
    alike: dict[Structure, list[Phase]] = {}
    for phase in phases:
        alike.setdefault(phase.structure, []).append(phase)
    return list(alike.values())


def names_of(phases: Sequence[Phase], most: int = 8) -> str:
    rest = f" and {len(phases) - most:,} more" if len(phases) > most else ""
    return ", ".join(phase.name for phase in phases[:most]) + rest


def rows_of(mission: Mission, phase: Phase) -> list[Drawing]:
    """The phase's diagram, then a line for each common cause, as no block can show one."""
    structure = phase.structure
    with located(f'phase "{phase.name}"'):
        if isinstance(structure, Formula):
            rows = formula_rows(structure, _counted(mission))
        else:
            rows = network_rows(structure)
    used = set(phase.components)
    causes = [(beta_cause(kind), kind.components) for kind in mission.types if kind.beta_factor]
    causes += [(cause.name, cause.components) for cause in mission.common_causes]
    remarks = [
        note(f'Common cause "{cause}" fails {listed(struck)} at once.')
        for cause, strikes in causes
        if (struck := [name for name in strikes if name in used])
    ]
    if len(remarks) > 8:
        remarks[7:] = [note(f"{len(remarks) - 7:,} more common causes strike this phase.")]
    return [*rows, stacked(remarks, 2)] if remarks else rows


def _counted(mission: Mission) -> dict[str, tuple[str, int]]:
    """The type and the number of each component that is named for them, as a count names it."""
    return {
        name: (kind.name, number)
        for kind in mission.types
        for number, name in enumerate(kind.components, 1)
        if name == f"{kind.name}{number}"
    }


def size_of(drawing: Drawing, scale: float) -> tuple[float, float]:
    """In inches."""
    return (drawing.width + 2 * MARGIN) * scale / 72, (drawing.height + 2 * MARGIN) * scale / 72


def draw(drawing: Drawing, ax: Axes) -> Axes:
    across, down = room(ax)
    width, height = drawing.width + 2 * MARGIN, drawing.height + 2 * MARGIN
    scale = min(across / width, down / height)
    spare_x, spare_y = (MARGIN + max(scale / ZOOM - 1, 0) * side / 2 for side in (width, height))
    ax.set(xlim=(-spare_x, drawing.width + spare_x), ylim=(drawing.height + spare_y, -spare_y))
    ax.set_aspect("equal")
    ax.set_axis_off()
    thickness = 0.8 * min(scale, ZOOM)
    # As lists, since Matplotlib 3.8 takes a tuple of two for a colour and its opacity.
    faces, edges = ([_COLOURS[item.kind][i] for item in drawing.blocks] for i in (0, 1))
    shapes = [_shape(item) for item in drawing.blocks]
    dashes = ["--" if item.kind.endswith("spare") else "-" for item in drawing.blocks]
    collections = (
        PatchCollection(
            shapes, facecolors=faces, edgecolors=edges, linewidths=thickness, linestyles=dashes
        ),
        LineCollection(drawing.wires, colors=INK, linewidths=thickness, capstyle="round"),
        PolyCollection([_head(*arrow) for arrow in drawing.arrows], color=INK, linewidths=0),
    )
    for collection in collections:
        ax.add_collection(collection, autolim=False)
    for x, y, width, height, label, kind in drawing.blocks:
        if label:
            colour = {"end": "white", "break": GREY}.get(kind, INK)
            _write(ax, x + width / 2, y + height / 2, label, color=colour, ha="center")
    for x, y, text, bold in drawing.notes:
        _write(ax, x, y, text, color=INK, fontweight="bold" if bold else "normal")
    return ax


class _Label(Text):
    """Text that grows and shrinks with its block, whatever size the Axes ends up."""

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (FONT, 0)])
        # Set on the font itself, as set_fontsize would ask for another redraw.
        self.get_fontproperties().set_size(abs(right - left) / renderer.points_to_pixels(1.0))
        super().draw(renderer)


def _write(ax: Axes, x: float, y: float, text: str, **style: Any) -> None:
    # On a baseline, or names with and without descenders would stand at different heights.
    lines = text.split("\n")
    for i, line in enumerate(lines):
        baseline = y + FONT * (0.36 + 1.25 * (i - (len(lines) - 1) / 2))
        label = _Label(x, baseline, line, fontsize=FONT, in_layout=False, **style, **literal(line))
        ax.add_artist(label)


def _shape(item: Block) -> Patch:
    x, y, width, height, _, kind = item
    if kind in ("end", "break"):
        return Circle((x + width / 2, y + height / 2), width / 2)
    if kind in ("vote", "frame"):
        rounding = height / 2 if kind == "vote" else 3
        return FancyBboxPatch((x, y), width, height, f"round,pad=0,rounding_size={rounding}")
    return Rectangle((x, y), width, height)


def _head(behind: Point, tip: Point) -> list[Point]:
    angle = math.atan2(behind[1] - tip[1], behind[0] - tip[0])
    barbs = [
        (tip[0] + 5 * math.cos(a), tip[1] + 5 * math.sin(a)) for a in (angle - 0.36, angle + 0.36)
    ]
    return [tip, *barbs]
