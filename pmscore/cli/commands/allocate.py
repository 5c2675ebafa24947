"""How many of each type? The designs that no other beats on both mass and reliability."""

from __future__ import annotations

import argparse
import re
from typing import TYPE_CHECKING

import pmscore
from pmscore import digits
from pmscore.cli import picture
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table
from pmscore.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission

_RUN = re.compile(r"\s*(\d{1,6})\s*(?:(?:-|\.\.|:)\s*(\d{1,6})\s*)?")


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add = parser.add_argument
    add(
        "--count",
        action="append",
        metavar="TYPE=COUNTS",
        help="the counts to try, such as RW=3-7 or SA=38,40,42; repeat it for each type "
        "(default: up to two fewer and two more of each type that can vary)",
    )
    add("--minimise", "--minimize", choices=("mass", "cost"), default="mass", type=str.lower)
    add("--requirement", type=float, metavar="R", help="in place of the mission's own")
    add("--seconds", type=float, default=60, help="when to stop short of proof (default: 60)")
    add("--check", action="store_true", help="exit with 1 if no design meets the requirement")
    picture.add_plot(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> int:
    counts = _counts(args.count) if args.count else None
    picture.check_plot(args)
    with opened(args) as mission:
        required = mission.requirement if args.requirement is None else args.requirement
        if args.check and required is None:
            raise ModelError("--check needs a requirement; give --requirement, or state one")
        front = pmscore.allocate(
            mission, counts, args.minimise, requirement=required, seconds=args.seconds
        )
        emit(front, args, lambda frame: _shown(mission, frame, required))
        picture.draw(args, "front", front, requirement=required)
    return int(args.check and not front["chosen"].any())


def _counts(given: list[str]) -> dict[str, list[int]]:
    counts: dict[str, list[int]] = {}
    for text in given:
        name, _, runs = text.rpartition("=")
        for run in runs.split(","):
            if not name or not (found := _RUN.fullmatch(run)):
                raise ModelError(f'--count "{text}": write it as in RW=3-7 or SA=38,40,42')
            first, last = sorted(int(end or found[1]) for end in found.groups())
            counts.setdefault(name.strip(), []).extend(range(first, last + 1))
    return counts


def _shown(mission: Mission, front: pd.DataFrame, required: float | None) -> str:
    from pmscore.display import front as folded

    rows = folded.some_of(front)
    shown = rows.drop(columns=["chosen", "proven"]).assign(
        reliability=list(map(digits.reliability, rows["reliability"], rows["unreliability"]))
    )
    shown[" "] = ["<- chosen" if chosen else "" for chosen in rows["chosen"]]
    lines = [*folded.findings(mission, front, required), ""]
    lines.append(table(shown, {"unreliability": digits.chance}))
    if len(rows) < len(front):
        lines += ["", f"These are {len(rows)} of them. --format csv gives them all."]
    return "\n".join(lines)
