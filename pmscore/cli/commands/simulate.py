"""Estimate the unreliability by Monte Carlo, for a mission that is too large to solve."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.workers import add_workers, executor_for

if TYPE_CHECKING:
    from pmscore.analysis.simulation import Simulation


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument(
        "--samples", metavar="N", type=float, default=100_000, help="how many (default 100000)"
    )
    parser.add_argument("--seed", type=int, help="repeat an earlier run (default: a new seed)")
    parser.add_argument(
        "--method",
        choices=("auto", "plain", "importance"),
        type=str.lower,
        default="auto",
        help="auto, the default, takes importance sampling when failure is rare",
    )
    parser.add_argument(
        "--level", type=float, default=0.95, help="the interval's confidence (default 0.95)"
    )
    add_workers(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with opened(args) as mission, executor_for(args) as executor:
        result = mission.simulate(
            args.samples, args.seed, executor, method=args.method, level=args.level
        )
        emit(result.to_frame(), args, lambda _: _for_people(result))


def _for_people(result: Simulation) -> str:
    how = "importance sampling" if result.method == "importance" else "plain Monte Carlo"
    return (
        f"Unreliability  {digits.chance(result.unreliability)} (an estimate)\n"
        f"{f'{100 * result.level:g}% interval':<13}  "
        f"{digits.chance(result.low)} to {digits.chance(result.high)}\n\n"
        f"By {how}: {result.failures:,} failures in {result.samples:,} samples, seed {result.seed}"
    )
