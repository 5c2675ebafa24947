"""Fit a lifetime law to each type's failure times, some of which may be censored."""

from __future__ import annotations

import argparse

import pmscore
from pmscore.cli import evidence
from pmscore.cli.output import add_output, check_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    evidence.add_lives(parser)
    evidence.add_dist(parser)
    evidence.add_level(parser)
    parser.add_argument(
        "--time-unit", metavar="UNIT", help="convert times that state a unit to this"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    check_output(args)
    fits = pmscore.fit(args.lives, **evidence.given(args, "dist"), time_unit=args.time_unit)
    emit(fits.summary(args.level), args)
