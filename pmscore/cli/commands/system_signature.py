"""Samaniego's signature of one phase: the probability that the i-th failure ends it."""

from __future__ import annotations

import argparse

import pmscore
from pmscore.cli import evidence
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    evidence.add_phase(parser)
    parser.add_argument("--exact", action="store_true", help="fractions, not decimals")
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    import pandas as pd

    with opened(args) as mission:
        chances = pmscore.system_signature(mission, args.phase, args.exact)
        emit(pd.DataFrame({"failure": range(1, len(chances) + 1), "probability": chances}), args)
