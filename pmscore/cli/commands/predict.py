"""One phase's posterior predictive reliability, from components' failure times."""

from __future__ import annotations

import argparse

import pmscore
from pmscore import digits
from pmscore.cli import evidence
from pmscore.cli.output import emit
from pmscore.cli.tables import table


def configure(parser: argparse.ArgumentParser) -> None:
    evidence.add_prediction(
        parser,
        {
            "alpha": "as if so many had survived (default 1)",
            "beta": "and so many failed (default 1)",
        },
    )


def run(args: argparse.Namespace) -> None:
    import pandas as pd

    prior = evidence.given(args, "alpha", "beta")
    with evidence.predicting(args) as (system, times):
        values = pmscore.predict(system, times, args.lives, **prior, phase=args.phase)
        formats = {"t": digits.time, "reliability": digits.reliability}
        emit(pd.DataFrame({"t": times, "reliability": values}), args, lambda f: table(f, formats))
