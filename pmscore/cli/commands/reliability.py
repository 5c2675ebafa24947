"""The exact reliability: phase by phase, at given times, or as a curve."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import printable, table
from pmscore.errors import ModelError, listed

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    what = parser.add_mutually_exclusive_group()
    what.add_argument(
        "--at",
        metavar="T",
        nargs="+",
        action="extend",
        help='R at these times, such as 48 or "2 days"',
    )
    what.add_argument(
        "--curve",
        metavar="POINTS",
        type=int,
        nargs="?",
        const=200,
        help="R at about so many times (default 200), with both sides of each jump",
    )
    parser.add_argument(
        "--side",
        choices=("left", "right"),
        type=str.lower,
        help="with --at: before (the default) or after a jump at that time",
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    if args.side and not args.at:
        raise ModelError("--side goes with --at; add the times, or remove it")
    with opened(args) as mission:
        if args.at:
            times = [time_in(mission, word) for word in args.at]
            emit(_at(mission, times, args.side or "left"), args, _points)
        elif args.curve is not None:
            emit(mission.curve(args.curve), args, _points)
        else:
            emit(mission.summary(), args, lambda frame: _summary(mission, frame))


def _at(mission: Mission, times: list[float], side: str) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {
            "t": times,
            "side": side,
            "reliability": mission.reliability(times, side),
            "unreliability": mission.unreliability(times, side),
        }
    )


def _points(frame: pd.DataFrame) -> str:
    shown = map(digits.reliability, frame["reliability"], frame["unreliability"])
    formats = {"t": digits.time, "unreliability": digits.chance}
    return table(frame.assign(reliability=list(shown)), formats)


def _summary(mission: Mission, frame: pd.DataFrame) -> str:
    import pandas as pd

    lost = frame[["lost_at_start", "lost_during"]].to_numpy().cumsum().reshape(-1, 2)
    unit = f" ({mission.time_unit})" if mission.time_unit else ""
    shown = {
        "phase": frame["phase"],
        f"start{unit}": frame["start"].map(digits.time),
        f"end{unit}": frame["end"].map(digits.time),
        "jump at start": frame["lost_at_start"].map(digits.chance),
        "R after it": list(map(digits.reliability, frame["reliability_start"], lost[:, 0])),
        "lost during": frame["lost_during"].map(digits.chance),
        "R at end": list(map(digits.reliability, frame["reliability_end"], lost[:, 1])),
    }
    lines = [mission.name, ""] if mission.name else []
    lines += [f"Reliability    {shown['R at end'][-1]}"]
    lines += [f"Unreliability  {digits.chance(lost[-1, 1])}", ""]
    lines += table(pd.DataFrame(shown)).split("\n")
    alike: dict[str, list[str]] = {}
    for name, meaning in mission.idle_assumptions().items():
        alike.setdefault(meaning, []).append(name)
    if alike:
        lines += ["", "In a phase that does not use it, a component of type"]
        lines += [f"  {listed(names, len(names))} is {meaning}" for meaning, names in alike.items()]
    return "\n".join(map(printable, lines))
