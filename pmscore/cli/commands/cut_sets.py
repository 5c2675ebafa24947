"""The minimal cut sets, the most probable first, and their exact number."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit, is_for_people
from pmscore.cli.tables import table

if TYPE_CHECKING:
    from pmscore.mission import Mission


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    many = parser.add_mutually_exclusive_group()
    many.add_argument("--top", metavar="N", type=int, default=20, help="how many rows (default 20)")
    many.add_argument("--all", dest="top", action="store_const", const=None, help="list them all")
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        if is_for_people(args):
            print(_folded(mission, args.top))
        else:
            emit(mission.cut_sets(args.top), args)


def _folded(mission: Mission, top: int | None) -> str:
    import pandas as pd

    from pmscore.display.names import Names, many

    frame = mission.folded_cut_sets(top)
    if frame.empty:
        return "There are no cut sets: no failures can end this mission."
    shown = {
        "probability": frame["probability"].map(digits.chance),
        "order": frame["order"],
        "sets": [many(sets) for sets in frame["sets"]],
        "by the end of": frame["phase"],
        "failed": frame["failed"].map(Names(mission).failures),
    }
    listed, total = sum(frame["sets"].tolist()), int(frame["total"].iloc[0])
    heading = f"The {many(listed)} most probable of" if listed < total else "All"
    if listed == len(frame):
        del shown["sets"]
        return f"{heading} {many(total)} minimal cut sets\n\n{table(pd.DataFrame(shown))}"
    heading = f"{many(listed)} of" if listed < total else "All"
    return (
        f"{heading} {many(total)} minimal cut sets, like ones together, the most probable first\n\n"
        f"{table(pd.DataFrame(shown))}\n\nA row's probability is that of at least one of its sets."
    )
