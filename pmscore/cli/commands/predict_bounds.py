"""The least and the greatest that predict gives over a set of priors."""

from __future__ import annotations

import argparse

import pmscore
from pmscore import digits
from pmscore.cli import evidence
from pmscore.cli.output import emit
from pmscore.cli.tables import table

_FLAGS = {
    "n_lower": "the prior's least strength, alpha + beta (default 2)",
    "n_upper": "its greatest strength (default 2)",
    "y_lower": "its least mean, alpha / (alpha + beta) (default 0.5)",
    "y_upper": "its greatest mean (default 0.5)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    evidence.add_prediction(parser, _FLAGS)


def run(args: argparse.Namespace) -> None:
    priors = evidence.given(args, *_FLAGS)
    with evidence.predicting(args) as (system, times):
        bounds = pmscore.predict_bounds(system, times, args.lives, **priors, phase=args.phase)
        formats = {"t": digits.time, "lower": digits.reliability, "upper": digits.reliability}
        emit(bounds, args, lambda frame: table(frame, formats))
