"""Write a commented mission to start from."""

from __future__ import annotations

import argparse
from pathlib import Path

import pmscore
from pmscore.errors import ModelError, located
from pmscore.formats.io.files import write_text

_EXAMPLE = Path(__file__).parent.parent / "example.toml"


def configure(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        nargs="?",
        help="where to write it, in the format that the extension names (default: print it)",
    )
    where.add_argument("-o", "--output", metavar="FILE", type=Path, help="the same as FILE")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> None:
    path, text = args.file or args.output, _EXAMPLE.read_text(encoding="utf-8")
    if path is None:
        print(text, end="")
        return
    with located(path):
        if path.exists() and not args.force:
            raise ModelError("the file exists; choose another name, or add --force to replace it")
        if path.suffix.lower() == ".toml":
            write_text(path, text)
        else:
            pmscore.load(_EXAMPLE).save(path)
