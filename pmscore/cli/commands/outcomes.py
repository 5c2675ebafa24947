"""The probability of success, of each branch flown to its end, and of loss."""

from __future__ import annotations

import argparse

from pmscore.cli import picture
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    picture.add_plot(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    picture.check_plot(args)
    with opened(args) as mission:
        from pmscore.cli.summary import outcomes_table

        emit(outcomes := mission.outcomes(), args, outcomes_table)
        picture.draw(args, "outcomes", outcomes)
