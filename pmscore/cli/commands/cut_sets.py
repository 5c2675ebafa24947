"""The minimal cut sets, the most probable first, and their exact number."""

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
    many = parser.add_mutually_exclusive_group()
    many.add_argument("--top", metavar="N", type=int, default=20, help="how many (default 20)")
    many.add_argument("--all", dest="top", action="store_const", const=None, help="list them all")
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.cut_sets(args.top), args, _for_people)


def _for_people(frame: pd.DataFrame) -> str:
    if frame.empty:
        return "There are no cut sets: no failures can end this mission."
    sets = frame["cut_set"].tolist()
    shown = frame[["probability", "order"]].assign(
        **{
            "by the end of": [cut[0][1] if cut else "" for cut in sets],
            "failed": [[name for name, _ in cut] or "nothing: a phase cannot work" for cut in sets],
        }
    )
    total = int(frame["total"].iloc[0])
    heading = f"The {len(frame):,} most probable of" if len(frame) < total else "All"
    return f"{heading} {total:,} minimal cut sets\n\n{table(shown, {'probability': digits.chance})}"
