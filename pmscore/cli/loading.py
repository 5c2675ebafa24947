"""The arguments that name a mission, which most commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pmscore
from pmscore.cli.output import check_output
from pmscore.errors import located


def add_mission(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the mission, in any known format")
    group = parser.add_argument_group("reading and solving")
    group.add_argument("--object", metavar="NAME", help="the system to take from an R file")
    group.add_argument(
        "--memory", metavar="GIB", type=float, help="the memory budget for exact work (default 4)"
    )


@contextmanager
def opened(args: argparse.Namespace) -> Iterator[pmscore.Mission]:
    """The mission, with its file's name in front of any error that it gives."""
    check_output(args)
    before = None if args.memory is None else pmscore.set_memory_budget(args.memory)
    options = {key: getattr(args, key) for key in ("object",) if getattr(args, key) is not None}
    try:
        with located(args.file):
            yield pmscore.load(args.file, **options)
    finally:
        if before is not None:
            pmscore.set_memory_budget(before)
