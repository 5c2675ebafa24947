"""The route by which each subsystem is solved, and its estimated cost."""

from __future__ import annotations

import argparse

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import printable


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        plan = mission.plan()
        emit(plan.to_frame(), args, lambda _: "\n".join(map(printable, str(plan).split("\n"))))
