"""The entry point: finds the commands, and turns errors into messages and exit codes."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence

import pmscore
from pmscore.cli import commands
from pmscore.errors import PmscoreError, PmscoreWarning

REFUSED = 2
INTERRUPTED = 130
CLOSED_PIPE = 141
_OF_THE_BRIDGE = ("crosscheck", "doctor", "install")


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    parser = build_parser()
    if not words:
        parser.print_help(sys.stderr)
        return REFUSED
    if words[0] in _OF_THE_BRIDGE:
        parser.error(f'that is a command of the R bridge; run "pmsbridge {words[0]}"')
    return dispatch(parser, words)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pmscore",
        description=pmscore.__doc__,
        epilog='To begin: "pmscore example space.toml", then "pmscore reliability space.toml".',
    )
    parser.add_argument("--version", action="version", version=f"pmscore {pmscore.__version__}")
    chosen = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        text = module.__doc__ or ""
        command = chosen.add_parser(
            found.name.replace("_", "-"),
            help=text.partition("\n")[0].replace("%", "%%"),
            description=text,
            allow_abbrev=False,  # or a new flag could break a script that shortened an old one
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def dispatch(parser: argparse.ArgumentParser, argv: Sequence[str] | None) -> int:
    """Run the chosen command's `run`, and give its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would pick a code page
    args = parser.parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", PmscoreWarning)
            warnings.showwarning = _show_warning
            code: int | None = args.run(args)
        sys.stdout.flush()
    except PmscoreError as error:
        print(f"error: {error}", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except (OSError, MemoryError) as error:
        print(f"error: {str(error) or 'this machine has run out of memory'}", file=sys.stderr)
        return REFUSED
    return code or 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)
