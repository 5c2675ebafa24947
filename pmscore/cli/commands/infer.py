"""Reliability from pass-or-fail tests of components, with credible limits."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import pmscore
from pmscore.cli import evidence
from pmscore.cli.loading import add_data_options, add_mission, opened, table_options
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table
from pmscore.cli.workers import add_workers, executor_for

if TYPE_CHECKING:
    import pandas as pd


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "tests",
        metavar="TESTS",
        type=Path,
        help="a CSV or xlsx table with the columns type, phase, tested and survived",
    )
    add_data_options(parser)
    evidence.add_level(parser)
    evidence.add_draws(parser, "10,000")
    parser.add_argument(
        "--evidence", action="store_true", help="show each type and phase's posterior instead"
    )
    evidence.add_priors(
        parser,
        {
            "alpha": "as if so many had survived (default 1)",
            "beta": "and so many failed (default 1)",
        },
        'a number, TYPE=X for each type, or JSON by type and phase: {"pump": {"launch": 2}}',
    )
    add_workers(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    from pmscore.analysis.cases import as_level

    level, prior = as_level(args.level), evidence.given(args, "alpha", "beta")
    with opened(args) as mission, executor_for(args) as executor:
        drawing = {"draws": args.draws, "seed": args.seed, "executor": executor}
        posterior = pmscore.infer(mission, args.tests, **prior, **drawing, **table_options(args))
        if args.evidence:
            emit(posterior.evidence(), args)
        else:
            emit(posterior.summary(level), args, lambda frame: _told(frame, level, posterior.draws))


def _told(frame: pd.DataFrame, level: float, draws: int) -> str:
    columns = evidence.in_digits(frame, "reliability", "low", "high", "at_least")
    shown = frame[["phase"]].assign(**columns)
    last, end, percent = shown.iloc[-1], frame.iloc[-1], f"{100 * level:.10g}%"
    how = "exact" if end["exact"] else f"mean of the draws, standard error {end['error']:.2g}"
    return (
        f"Reliability  {last['reliability']} (posterior predictive, {how})\n"
        f"At least     {last['at_least']} with {percent} credibility\n"
        f"Between      {last['low']} and {last['high']} with {percent} credibility\n\n"
        f"{table(shown)}\n\nEach row is for the mission up to that phase's end. "
        f"Limits are from {draws:,} draws."
    )
