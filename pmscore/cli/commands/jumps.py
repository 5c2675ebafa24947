"""Why R(t) jumps: the failures that do no harm until a phase starts, the likeliest first."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit, is_for_people
from pmscore.cli.tables import printable, table

if TYPE_CHECKING:
    from pmscore.mission import Mission


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("--phase", metavar="NAME", help="only the jump as this phase starts")
    parser.add_argument(
        "--top", metavar="N", type=int, default=10, help="how many for each jump (default 10)"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        if is_for_people(args):
            print(_folded(mission, args.phase, args.top))
        else:
            emit(mission.jumps(args.phase, top=args.top), args)


def _folded(mission: Mission, phase: str | None, top: int) -> str:
    import pandas as pd

    from pmscore.display.like_rows import SUMS, causes_of, largest_jumps
    from pmscore.display.names import Names

    names = Names(mission)
    jumps = largest_jumps(mission, mission.summary()) if phase is None else []
    # With nothing to explain, the call still checks its arguments.
    asked = [jump.name for jump in jumps] or [phase or mission.phases[0].name]
    causes = [cause for name in asked for cause in causes_of(mission, names, name, top)]
    if not causes:
        return "R(t) does not jump."
    frame = pd.DataFrame(causes).drop(columns="sets")
    notes = [SUMS] if any(cause.sets > 1 for cause in causes) else []
    notes += [
        f"{jump.name} is the largest of {jump.passes:,} such jumps, which together lose "
        f"{digits.chance(jump.total)}."
        for jump in jumps
        if jump.passes > 1
    ]
    shown = table(frame, {"t": digits.time, "probability": digits.chance})
    return "\n".join([shown, "", *map(printable, notes)]) if notes else shown
