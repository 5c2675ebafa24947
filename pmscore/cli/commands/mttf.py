"""The mean time to failure of one phase's system, if that phase went on for ever."""

from __future__ import annotations

import argparse

import pmscore
from pmscore import digits
from pmscore.cli import evidence
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import printable


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    evidence.add_phase(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    import pandas as pd

    with opened(args) as mission:
        mean = pmscore.mean_time_to_failure(mission, args.phase)
        name = args.phase or mission.phases[0].name
        told = f"Mean time to failure  {digits.number(mean)} {printable(mission.time_unit or '')}"
        frame = pd.DataFrame({"phase": [name], "mean_time_to_failure": [mean]})
        emit(frame, args, lambda _: told.rstrip())
