"""The exact reliability: phase by phase, at given times, or as a curve."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened, time_in
from pmscore.cli.output import add_output, emit, is_for_people
from pmscore.cli.tables import printable, table
from pmscore.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

    from pmscore.mission import Mission

MISSED = 1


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
    parser.add_argument(
        "--check", action="store_true", help="exit with 1 if the mission's requirement is missed"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> int:
    if args.side and not args.at:
        raise ModelError("--side goes with --at; add the times, or remove it")
    with opened(args) as mission:
        from pmscore.cli.summary import summary_text
        from pmscore.display.requirement import standing

        if args.check and mission.requirement is None:
            raise ModelError("--check needs a requirement; add one such as requirement = 0.99")
        whole = not args.at and args.curve is None
        summary = mission.summary() if whole or args.check else None
        told = args.check or is_for_people(args)
        found = standing(mission, summary) if summary is not None and told else None
        if args.at:
            words = _with_units(args.at)
            frame = _at(mission, [time_in(mission, word) for word in words], args.side or "left")
            shown = list(map(_as_given, frame["t"], words))
            emit(frame, args, lambda _: _points(frame.assign(t=shown)))
        elif args.curve is not None:
            frame = mission.curve(args.curve)
            emit(frame, args, lambda _: _points(frame.assign(t=frame["t"].map(digits.time))))
        elif summary is not None:
            emit(summary, args, lambda frame: summary_text(mission, frame, found))
    if not (args.check and found and found.missed):
        return 0
    if not (whole and is_for_people(args)):
        verdict = f"the requirement of {digits.time(found.requirement)} is {found.verdict}"
        print(printable(f"{verdict}: {found.crossing(mission)}"), file=sys.stderr)
    return MISSED


def _with_units(words: list[str]) -> list[str]:
    """A unit that was typed without quotes goes with the number before it."""
    from pmscore.model.units import hours_in

    times: list[str] = []
    for word in words:
        if times and hours_in(word):
            times[-1] += f" {word}"
        else:
            times.append(word)
    return times


def _as_given(t: float, word: str) -> str:
    return f"{digits.time(t)} ({word.strip()})" if word.strip()[-1].isalpha() else digits.time(t)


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
    return table(frame.assign(reliability=list(shown)), {"unreliability": digits.chance})
