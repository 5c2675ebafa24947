"""Where a result goes, and in what form."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pmscore.cli.tables import table
from pmscore.errors import ModelError
from pmscore.formats import registry

if TYPE_CHECKING:
    import pandas as pd


def add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        type=str.lower,
        help="a table for people (the default), or the frame at full precision",
    )
    group.add_argument(
        "-o",
        "--output",
        dest="table_file",
        metavar="PATH",
        type=Path,
        help="write the frame to a file, in the format that its extension names",
    )


def check_output(args: argparse.Namespace) -> None:
    """Refuse a wrong output before the work, not after it."""
    path = getattr(args, "table_file", None)
    if path is None:
        return
    registry.module_for("write_frame", path)
    if args.format and path.suffix.lower() != f".{args.format}":
        raise ModelError(f"{path}: the extension picks the format, so leave out --format")
    if not path.parent.is_dir():
        raise ModelError(f'{path}: there is no folder "{path.parent}"; create it first')
    inputs = [v for key, v in vars(args).items() if isinstance(v, Path) and key != "table_file"]
    if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
        raise ModelError(f"{path}: the result would replace its own input; choose another name")


def is_for_people(args: argparse.Namespace) -> bool:
    """Whether the result is to be read, and so may be folded. A frame keeps every row."""
    return args.table_file is None and args.format in (None, "table")


def emit(
    frame: pd.DataFrame,
    args: argparse.Namespace,
    for_people: Callable[[pd.DataFrame], str] = table,
) -> None:
    from pmscore.formats.export import text as frames

    if args.table_file is not None:
        registry.write_frame(frame, args.table_file)
    elif args.format == "csv":
        frames.write_csv(frame, sys.stdout)
    elif args.format == "json":
        frames.write_json(frame, sys.stdout)
    else:
        print(for_people(frame))
