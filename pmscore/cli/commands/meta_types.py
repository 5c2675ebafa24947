"""The meta-types: the components of one type that are used in the same phases."""

from __future__ import annotations

import argparse

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.meta_types(), args)
