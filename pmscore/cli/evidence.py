"""What the commands on test data share: their arguments, and how they show limits."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pmscore
from pmscore import digits
from pmscore.cli.loading import add_data_options, add_mission, opened, table_options, time_in
from pmscore.cli.output import add_output, check_output
from pmscore.cli.tables import table
from pmscore.errors import ModelError, located

if TYPE_CHECKING:
    import pandas as pd

LIVES_HELP = (
    "life data: a CSV, xlsx or R file with the column time (or lower and upper) and, if need be, "
    "type, censored and count"
)
_COMPLEMENTS = {
    "reliability": "unreliability",
    "low": "unreliability_high",
    "high": "unreliability_low",
    "at_least": "unreliability_at_most",
}


def in_digits(frame: pd.DataFrame, *names: str) -> dict[str, list[str]]:
    """Columns of reliabilities as text. Each takes its digits from its complement."""
    return {n: list(map(digits.reliability, frame[n], frame[_COMPLEMENTS[n]])) for n in names}


def add_level(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=float, default=0.9, help="the credibility (default 0.9)")


def add_draws(parser: argparse.ArgumentParser, usual: str) -> None:
    parser.add_argument(
        "--draws",
        metavar="N",
        type=float,
        help=f"from the posterior (default {usual}, or fewer for a costly mission)",
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="of the draws (default 0)")


def add_phase(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--phase", metavar="NAME", help="where there are several: the one to take on its own"
    )


def add_lives(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("lives", metavar="LIVES", type=Path, help=LIVES_HELP)
    add_data_options(parser)


def add_prediction(parser: argparse.ArgumentParser, priors: dict[str, str]) -> None:
    add_mission(parser)
    add_lives(parser)
    parser.add_argument(
        "--at", metavar="T", nargs="+", action="extend", required=True, help="the times"
    )
    add_phase(parser)
    parser.add_argument(
        "--signature", action="store_true", help="FILE is a survival signature that R saved"
    )
    forms = "one number or one for each time; by type, TYPE=X or TYPE=X,X,... or the same as JSON"
    add_priors(parser, priors, forms)
    add_output(parser)


@contextmanager
def predicting(args: argparse.Namespace) -> Iterator[tuple[Any, list[float]]]:
    """The mission or the signature, and the times. Tables are read as the flags say."""
    from pmscore.formats.tables.reader import reading

    if args.signature:
        check_output(args)
        with reading(**table_options(args)):
            yield pmscore.read_signature(args.file, args.read_object), _values_at(args.at)
    else:
        with opened(args) as mission, reading(**table_options(args)):
            yield mission, [time_in(mission, word) for word in args.at]


def _values_at(words: list[str]) -> list[float]:
    try:
        return [float(word) for word in words]
    except ValueError:
        raise ModelError("a signature has no unit; give plain numbers").at("--at") from None


def fit_options(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `fit` that `add_lives` and `add_fit` ask for, but for the unit."""
    return given(args, "dist", "shape") | table_options(args) | {"type": args.type}


def add_fit(parser: argparse.ArgumentParser, usual_unit: str) -> None:
    parser.add_argument(
        "--dist",
        metavar="DIST",
        nargs="+",
        action="extend",
        help="weibull (the default), exponential, lognormal or gamma; by type, TYPE=DIST or JSON",
    )
    parser.add_argument(
        "--shape",
        metavar="X",
        nargs="+",
        action="extend",
        help="the known shape of a Weibull or gamma; for some types, TYPE=X or JSON",
    )
    parser.add_argument("--type", metavar="NAME", help="the type, if the life data names none")
    parser.add_argument(
        "--time-unit", metavar="UNIT", help=f"the unit to fit in (default: {usual_unit})"
    )


def add_priors(parser: argparse.ArgumentParser, flags: dict[str, str], forms: str) -> None:
    group = parser.add_argument_group("prior", forms)
    for name, meaning in flags.items():
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(flag, metavar="X", nargs="+", action="extend", help=meaning)


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The flags that were given, each as a value, a list, or a table of those by type."""
    found = {}
    for name in names:
        if words := getattr(args, name):
            with located(f"--{name.replace('_', '-')}"):
                found[name] = _parsed(words)
    return found


def _parsed(words: list[str]) -> Any:
    from pmscore.formats.mission.mission_file import parse_json
    from pmscore.model.values import require_distinct

    if len(words) == 1 and words[0].lstrip().startswith(("{", "[")):
        return parse_json(f'{{"value": {words[0]}}}')["value"]
    pairs = [word.rpartition("=") for word in words]
    if not any(joint for _, joint, _ in pairs):
        return _values(words)
    if not all(joint for _, joint, _ in pairs):
        raise ModelError("write one value for all types, or TYPE=VALUE for each")
    require_distinct([name for name, _, _ in pairs], "type")
    return {name: _values(value.split(",")) for name, _, value in pairs}


def _values(words: list[str]) -> Any:
    values: list[float | str] = []
    for word in words:
        try:
            values.append(float(word))
        except ValueError:
            values.append(word)
    return values[0] if len(values) == 1 else values


def band_table(band: pd.DataFrame) -> str:
    shown = band[["t", "phase"]].assign(**in_digits(band, "reliability", "low", "high"))
    return table(shown, {"t": digits.time})
