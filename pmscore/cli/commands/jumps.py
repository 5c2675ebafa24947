"""Why R(t) jumps: the failures that do no harm until a phase starts, the likeliest first."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table

if TYPE_CHECKING:
    import pandas as pd


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("--phase", metavar="NAME", help="only the jump as this phase starts")
    parser.add_argument(
        "--top", metavar="N", type=int, default=10, help="how many for each jump (default 10)"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.jumps(args.phase, top=args.top), args, _for_people)


def _for_people(frame: pd.DataFrame) -> str:
    if frame.empty:
        return "R(t) does not jump."
    return table(frame, {"t": digits.time, "probability": digits.chance})
