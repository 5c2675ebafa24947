"""R(t) under distributions fitted to life data, with a band for the fits' uncertainty."""

from __future__ import annotations

import argparse

import pmscore
from pmscore.cli import evidence
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.workers import add_workers, executor_for


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    evidence.add_lives(parser)
    evidence.add_fit(parser, "the mission's")
    evidence.add_level(parser)
    parser.add_argument(
        "--points", metavar="N", type=int, default=200, help="about so many times (default 200)"
    )
    evidence.add_draws(parser, "4,000")
    add_workers(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    options = evidence.fit_options(args)
    with opened(args) as mission, executor_for(args) as executor:
        fits = pmscore.fit(args.lives, **options, time_unit=args.time_unit or mission.time_unit)
        drawing = {"draws": args.draws, "seed": args.seed, "executor": executor}
        band = fits.band(mission, args.level, points=args.points, **drawing)
        emit(band, args, evidence.band_table)
