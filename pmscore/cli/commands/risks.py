"""The risk of each phase, or of each pass of a cycle, given that it starts."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "--cycle", metavar="NAME", help="take each pass of this cycle whole (default: each phase)"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.risks(args.cycle), args, lambda frame: _folded(mission, frame, args.cycle))


def _folded(mission: Mission, frame: pd.DataFrame, cycle: str | None) -> str:
    from pmscore.display.risks import folded_risks

    heading = "The probability that the mission is lost in each, given that it starts\n\n"
    rows = folded_risks(mission, frame, cycle)
    if len(rows) == len(frame):
        formats = {"start": digits.time, "end": digits.time, "risk": digits.chance}
        return heading + table(frame, formats)
    formats = dict.fromkeys(("least", "mean", "greatest"), digits.chance)
    shown = table(rows.rename(columns={"worst": "greatest in"}), formats)
    return f"{heading}{shown}\n\n--format csv gives every pass, and plot --kind risk draws them."
