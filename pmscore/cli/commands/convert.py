"""Save a mission, a fault tree or a graph as a mission file that stands alone."""

from __future__ import annotations

import argparse
from pathlib import Path

from pmscore.cli.loading import add_mission, opened
from pmscore.errors import ModelError
from pmscore.formats import registry


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("saved", metavar="OUT", type=Path, help="a .toml, .json or .xlsx file")
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")


def run(args: argparse.Namespace) -> None:
    registry.module_for("write_model", args.saved)
    if args.saved.exists() and not args.force:
        raise ModelError(
            f"{args.saved}: the file exists; choose another name, or add --force to replace it"
        )
    with opened(args) as mission:
        pass  # so that a fault in writing is not put down to the input
    mission.save(args.saved)
