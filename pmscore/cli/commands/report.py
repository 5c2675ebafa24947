"""One self-contained HTML page for a design review, fit to print."""

from __future__ import annotations

import argparse
from pathlib import Path

from pmscore.cli.loading import add_mission, opened


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "-o", "--output", metavar="PATH", type=Path, required=True, help="the .html file to write"
    )


def run(args: argparse.Namespace) -> None:
    from pmscore.report import destination, page

    destination.check(args.output, "a report", page.SUFFIXES)
    with opened(args) as mission:
        page.write_report(mission, args.output, source=args.file)
