"""The expected number of replacements and of repairs of each type."""

from __future__ import annotations

import argparse

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.maintenance(), args)
