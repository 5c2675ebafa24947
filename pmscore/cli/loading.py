"""The arguments that name a mission, which most commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pmscore
from pmscore.cli.output import check_output
from pmscore.errors import ModelError, located
from pmscore.formats.io.files import reserving
from pmscore.formats.registry import FILE_OPTIONS, check_writer
from pmscore.formats.tables.choices import TABLE_OPTIONS


def add_mission(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the mission, in any known format")
    parser.add_argument(
        "--memory", metavar="GIB", type=float, help="the memory budget for exact work (default 4)"
    )
    parser.add_argument(
        "--threads", metavar="N", type=int, help="the cores that exact work may use (default: all)"
    )
    group = parser.add_argument_group("if FILE is an R file, a fault tree or a graph")

    def add(flag: str, option: str, metavar: str, text: str, action: str = "store") -> None:
        group.add_argument(flag, dest=f"read_{option}", metavar=metavar, help=text, action=action)

    add("--object", "object", "NAME", "the system to take from an R file")
    add("--mission-time", "mission_time", "TIME", "its one phase's length (a tree's is 8760 h)")
    add("--top-gate", "top", "NAME", "the top gate, if a tree has several")
    add("--house-event", "house_events", "NAME=true|false", "set a house event", "append")
    add("--include", "include", "FILE", "another file of the same Open-PSA model", "append")
    add("--deviates", "deviates", "mean", "keep only the means of a tree's deviates")
    add("--source", "source", "VERTEX", "where a graph starts, by name or id (default s)")
    add("--target", "target", "VERTEX", "where it ends (default t)")
    group.add_argument(
        "--terminals",
        dest="read_terminals",
        metavar="VERTEX",
        nargs="+",
        action="extend",
        help="in place of those two, the vertices that must all be joined, or all",
    )
    add("--failing", "failing", "WHAT", "what fails in a graph: vertices, links or both")
    _add_table_options(parser)


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """For a command with a table of data: --column, --ignore and --encoding are then for that."""
    _add_table_options(parser)
    parser.set_defaults(reads_data=True)


def table_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those of `columns`, `ignore` and `encoding` that were given."""
    return _given(args, TABLE_OPTIONS)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    if parser.get_default("reads_tables"):
        return
    parser.set_defaults(reads_tables=True)
    group = parser.add_argument_group("how to read a table")
    for flag, option, metavar, text, action in (
        ("--column", "columns", "NAME=HEADING", "say which column is which", "append"),
        ("--ignore", "ignore", "HEADING", "pass over a column", "append"),
        ("--encoding", "encoding", "NAME", "that of a text file, such as cp1257", "store"),
    ):
        group.add_argument(flag, dest=f"read_{option}", metavar=metavar, help=text, action=action)


@contextmanager
def opened(args: argparse.Namespace) -> Iterator[pmscore.Mission]:
    """The mission, with its file's name in front of any error that it gives."""
    check_output(args)
    if output := getattr(args, "table_file", None):
        check_writer(output)
    with ExitStack() as settings:
        if args.memory is not None:
            settings.callback(pmscore.set_memory_budget, pmscore.set_memory_budget(args.memory))
        if args.threads is not None:
            settings.callback(pmscore.set_threads, pmscore.set_threads(args.threads))
        with located(args.file), reserving(output):
            yield pmscore.load(args.file, **_options(args))


def time_in(mission: pmscore.Mission, word: str) -> float:
    """A time after --at, which may state its unit."""
    from pmscore.model.units import as_time

    with suppress(ValueError):
        return float(word)
    time = as_time(word, "--at", mission.time_unit)
    if not isinstance(time, float):
        raise ModelError(f'--at: "{word}" is not a time; write a number, or "36 h" in quotes')
    return time


def _options(args: argparse.Namespace) -> dict[str, Any]:
    for_data = TABLE_OPTIONS if getattr(args, "reads_data", False) else ()
    options = _given(args, [key for key in (*FILE_OPTIONS, "mission_time") if key not in for_data])
    if len(options.get("terminals", ())) == 1:  # one alone is never meant, so commas part them
        options["terminals"] = options["terminals"][0].split(",")
    return options


def _given(args: argparse.Namespace, keys: Iterable[str]) -> dict[str, Any]:
    given = {key: getattr(args, f"read_{key}", None) for key in keys}
    return {key: value for key, value in given.items() if value is not None}
