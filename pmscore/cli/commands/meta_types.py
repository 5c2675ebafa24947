"""The meta-types: the components of one type that are used in the same phases."""

from __future__ import annotations

import argparse

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import groups_table


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission:
        emit(mission.meta_types(), args, lambda frame: groups_table(mission, frame))
