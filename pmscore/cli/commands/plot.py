"""A picture as PNG, SVG or PDF: R(t), losses, risk, a diagram, importance or the signature."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.picture import SUFFIXES
from pmscore.errors import ModelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pmscore.mission import Mission

_CURVES = ("reliability", "unreliability")
_KINDS = (*_CURVES, "losses", "risk", "diagram", "importance", "signature")
_APPLIES_TO = {
    "band": _CURVES,
    "to_scale": _CURVES,
    "phase": ("diagram", "signature"),
    "cycle": ("risk",),
    "groups": ("signature",),
    "by": ("importance",),
    "measure": ("importance",),
    "top": ("losses", "importance"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="PATH", type=Path, required=True, help="a .png, .svg or .pdf")
    add("--kind", choices=_KINDS, type=str.lower, default=_KINDS[0], help="(default: reliability)")
    add("--band", metavar="PATH", type=Path, help="a table of t, reliability, low and high to draw")
    add("--to-scale", action="store_true", default=None, help="do not widen short phases")
    add(
        "--phase", metavar="NAME", help="the diagram's (default: all) or the signature's (the last)"
    )
    add("--cycle", metavar="NAME", help="whose risk (default: the one that runs most often)")
    add("--groups", choices=("meta", "pooled"), type=str.lower, help="what the signature counts")
    add("--by", choices=("component", "type", "phase"), type=str.lower, help="whose importance")
    add("--measure", help="criticality (the default), birnbaum, raw, rrw or fussell_vesely")
    add("--top", metavar="N", type=int, help="how many bars, at most (default 15)")


def run(args: argparse.Namespace) -> None:
    for option, kinds in _APPLIES_TO.items():
        if getattr(args, option) is not None and args.kind not in kinds:
            raise ModelError(
                f"--{option.replace('_', '-')} goes with --kind {' or '.join(kinds)}; "
                "add that, or remove it"
            )
    from pmscore.report import destination, figures

    destination.check(args.output, "a plot", SUFFIXES)
    with figures.house_style():
        with opened(args) as mission:
            ax = _plot(mission, args)
        figures.save(ax, args.output)


def _plot(mission: Mission, args: argparse.Namespace) -> Axes:
    from pmscore.display.stages import phase_stages
    from pmscore.report import bars, curve_points, curves, diagrams, figures, heat_map, risk

    top = bars.TOP if args.top is None else args.top
    if args.kind == "diagram":
        return figures.diagram_axes(diagrams.diagram_of(mission, args.phase), diagrams.ZOOM)
    if args.kind == "signature":
        grid = heat_map.grid_of(mission.signature(args.phase, args.groups or "meta"))
        return heat_map.draw_grid(grid, figures.new_axes(grid.size))
    if args.kind == "risk":
        return risk.plot_risk(mission, figures.new_axes(risk.SIZE), cycle=args.cycle)
    if args.kind == "losses":
        ax = figures.new_axes(bars.size_for(min(top, len(phase_stages(mission)))))
        return bars.plot_losses(mission, ax, top=top)
    if args.kind == "importance":
        measure = bars.as_measure(args.measure or "criticality")
        rows = bars.importance_rows(mission, args.by, measure)
        ax = figures.new_axes(bars.size_for(min(top, len(rows))))
        return bars.draw_importance(rows, ax, measure, top)
    band = None if args.band is None else curve_points.read_band(args.band)
    plot = curves.plot_reliability if args.kind == "reliability" else curves.plot_unreliability
    return plot(mission, figures.new_axes(curves.SIZE), band=band, to_scale=bool(args.to_scale))
