"""Limits that certainly enclose the unreliability, for a mission too large to solve."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit

if TYPE_CHECKING:
    from pmscore import Bounds


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add = parser.add_argument
    add("--rel", type=float, default=1e-6, help="the gap to reach, over the lower limit (1e-6)")
    add("--seconds", type=float, default=60, help="when to stop at the latest (default 60)")
    add("--at", metavar="T", help='a time, such as 48 or "2 days" (default: the end)')
    add("--side", choices=("left", "right"), default="left", help="before or after a jump then")
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        t = None if args.at is None else time_in(mission, args.at)
        found = mission.bounds(args.rel, args.seconds, t=t, side=args.side)
        emit(found.to_frame(), args, lambda _: _told(found, args.rel))


def _told(found: Bounds, rel: float) -> str:
    least, most = digits.limits(found.reliability_low, found.reliability_high, "f")
    verdict = "within" if found.reached else "as far as time, memory and rounding allow; not"
    return (
        f"Unreliability  {found}\n"
        f"Reliability    between {least} and {most}\n"
        f"Relative gap   {found.relative_gap:.1e}, {verdict} the {rel:g} asked for"
    )
