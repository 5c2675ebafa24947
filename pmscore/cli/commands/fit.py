"""Fit a lifetime distribution to each type's life data, which may be censored."""

from __future__ import annotations

import argparse

import pmscore
from pmscore.cli import evidence
from pmscore.cli.output import add_output, check_output, emit


def configure(parser: argparse.ArgumentParser) -> None:
    evidence.add_lives(parser)
    evidence.add_fit(parser, "that in the heading of the times")
    evidence.add_level(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    check_output(args)
    fits = pmscore.fit(args.lives, **evidence.fit_options(args), time_unit=args.time_unit)
    emit(fits.summary(args.level), args)
