"""The rest of the mission, given that it has lasted until a time, and what is known then."""

from __future__ import annotations

import argparse

from pmscore import digits
from pmscore.cli import picture
from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import printable, table


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add = parser.add_argument
    add("--at", metavar="T", required=True, help='the time, such as 48 or "2 days"')
    for flag, state in (("--failed", "are down"), ("--working", "work")):
        what = f"the components, or types, that {state} then"
        add(flag, metavar="NAME", nargs="+", action="extend", default=[], help=what)
    add("--side", choices=("left", "right"), default="left", help="before or after a change then")
    add("--show", choices=("outcomes", "curve", "importance"), default="outcomes", type=str.lower)
    add("--points", metavar="N", type=int, default=200, help="of the whole mission's curve (200)")
    picture.add_plot(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    picture.check_plot(args)
    with opened(args) as mission:
        from pmscore.cli.summary import outcomes_table

        rest = mission.given(time_in(mission, args.at), args.failed, args.working, side=args.side)
        heading = f"{printable(repr(rest)[1:-1])}:\n\n"
        if args.show == "outcomes":
            emit(rest.outcomes(), args, lambda frame: heading + outcomes_table(frame))
        elif args.show == "curve":
            shown = {"t": digits.time, "reliability": digits.reliability}
            emit(rest.curve(args.points), args, lambda frame: heading + table(frame, shown))
        else:
            ranked = rest.importance().sort_values("criticality", ascending=False, kind="stable")
            emit(ranked.sort_index(), args, lambda _: heading + table(ranked))
        picture.draw(args, "given", rest)
