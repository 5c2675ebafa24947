"""What if? The reliability of each variant in a table of parameters or durations."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import pmscore
from pmscore import digits
from pmscore.cli.loading import add_data_options, add_mission, opened, table_options
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table
from pmscore.cli.workers import add_workers, executor_for
from pmscore.formats.tables.choices import reading

if TYPE_CHECKING:
    import pandas as pd


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "variants",
        metavar="VARIANTS",
        type=Path,
        help="a CSV or xlsx table with columns such as pump.rate and launch.duration",
    )
    add_data_options(parser)
    add_workers(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission, executor_for(args) as executor:
        with reading(**table_options(args)):
            found = pmscore.study(mission, args.variants, executor=executor)
        emit(found, args, _shown)


def _shown(frame: pd.DataFrame) -> str:
    shown = map(digits.reliability, frame["reliability"], frame["unreliability"])
    return table(frame.assign(reliability=list(shown)), {"unreliability": digits.chance})
