"""What the commands on test data share: their arguments, and how they show limits."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pmscore import digits
from pmscore.cli.loading import add_mission
from pmscore.cli.output import add_output
from pmscore.errors import ModelError, located

if TYPE_CHECKING:
    import pandas as pd

LIVES_HELP = "a CSV or xlsx table with the columns type, time and, if need be, censored"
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


def add_prediction(parser: argparse.ArgumentParser, priors: dict[str, str]) -> None:
    add_mission(parser)
    add_lives(parser)
    parser.add_argument(
        "--at", metavar="T", nargs="+", action="extend", required=True, help="the times"
    )
    add_phase(parser)
    forms = "one number or one for each time; by type, TYPE=X or TYPE=X,X,... or the same as JSON"
    add_priors(parser, priors, forms)
    add_output(parser)


def add_dist(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dist",
        metavar="LAW",
        nargs="+",
        action="extend",
        help="weibull (the default), exponential, lognormal or gamma; by type, TYPE=LAW or JSON",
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
