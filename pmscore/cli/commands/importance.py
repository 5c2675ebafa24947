"""What to improve: importance by component, by type, or by component and phase."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table

if TYPE_CHECKING:
    import pandas as pd


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "--by",
        choices=("component", "type", "phase"),
        type=str.lower,
        default="component",
        help="what a row is (default: a component)",
    )
    parser.add_argument("--at", metavar="T", help="up to this time (default: the end)")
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
        emit(frame, args, _most_critical_first)


def _most_critical_first(frame: pd.DataFrame) -> str:
    # Rounded, so that components that are alike stay in their own order.
    rounded = frame["criticality"].map(lambda value: -float(f"{value:.10g}"))
    return table(frame.iloc[rounded.argsort(kind="stable")])
