"""What to improve: importance by component, by type, or by component and phase."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "--by",
        choices=("component", "type", "phase"),
        type=str.lower,
        default="component",
        help="what a row is (default: a component)",
    )
    parser.add_argument(
        "--at", metavar="T", help='up to this time, such as 48 or "2 days" (default: the end)'
    )
    parser.add_argument(
        "--side",
        choices=("left", "right"),
        type=str.lower,
        default="left",
        help="before (the default) or after a jump at that time",
    )
    parser.add_argument(
        "--fussell-vesely",
        action=argparse.BooleanOptionalAction,
        help="insist on it, or leave it out (default: give it unless the mission is large)",
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        t = None if args.at is None else time_in(mission, args.at)
        frame = mission.importance(args.by, t=t, side=args.side, fussell_vesely=args.fussell_vesely)
        emit(frame, args, lambda _: _most_critical_first(mission, frame))


def _most_critical_first(mission: Mission, frame: pd.DataFrame) -> str:
    from pmscore.display.like_rows import EACH, like_components, worst_passes

    passes = worst_passes(mission, frame)
    rows = like_components(passes)
    # Rounded, so that components that are alike stay in their own order.
    rounded = rows["criticality"].map(lambda value: -float(f"{value:.10g}"))
    notes = [EACH] if len(rows) < len(passes) else []
    if len(passes) < len(frame):
        notes.append("A phase that repeats is shown by its most critical pass.")
    shown = table(rows.iloc[rounded.argsort(kind="stable")].drop(columns="count"))
    return "\n".join([shown, "", *notes]) if notes else shown
