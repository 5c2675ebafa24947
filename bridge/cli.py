"""The `pmsbridge` command."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pmsbridge import survey
from pmsbridge.installer import OFFLINE, install

import pmscore
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.main import REFUSED, dispatch
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import printable, table

if TYPE_CHECKING:
    import pandas as pd

DISAGREES = 1


def main(argv: Sequence[str] | None = None) -> int:
    return dispatch(build_parser(), argv)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pmsbridge", description="Check pmscore against R's ReliabilityTheory, and set up R."
    )
    parser.add_argument("--version", action="version", version=f"pmsbridge {pmscore.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        text = run.__doc__ or ""
        added = commands.add_parser(
            name, help=text.partition("\n")[0], description=text, allow_abbrev=False
        )
        added.set_defaults(run=run)
        return added

    check = command("crosscheck", _crosscheck)
    add_mission(check)
    check.add_argument(
        "--max-seconds",
        metavar="S",
        type=float,
        default=120,
        help="leave out a phase that the package would need longer for (default 120)",
    )
    add_output(check)
    command("doctor", _doctor).add_argument(
        "--rpy2", action="store_true", help="print only the pip requirement that fits this R"
    )
    setup = command("install", _install)
    setup.add_argument("--repos", metavar="URL", help="a repository in place of your CRAN mirror")
    setup.add_argument("--library", metavar="FOLDER", type=Path, help="the R library to install to")
    setup.add_argument(
        "--offline",
        action="store_true",
        default=os.environ.get(OFFLINE, "0") not in ("", "0"),
        help=f"leave CRAN alone (as does {OFFLINE}=1)",
    )
    setup.add_argument("--cran-only", action="store_true", help="leave out pmscore's own R package")
    setup.add_argument(
        "--no-vignette",
        action="store_true",
        help="leave out that package's vignette, which is quicker",
    )
    return parser


def _crosscheck(args: argparse.Namespace) -> int:
    """Compare each phase's signature with ReliabilityTheory's.

    Exits with 0 if every phase that needs anything agrees, 1 if any differs, and else 2.
    """
    from pmsbridge.comparison import AGREES, DIFFERS, SKIPPED, crosscheck

    with opened(args) as mission:
        report = crosscheck(mission, args.max_seconds)
    stated = [phase.stated for phase in mission.phases]
    emit(report, args, lambda frame: _report(frame.assign(phase=stated).drop_duplicates("phase")))
    statuses = set(report["status"]) - {SKIPPED}
    return DISAGREES if DIFFERS in statuses else 0 if statuses == {AGREES} else REFUSED


def _report(report: pd.DataFrame) -> str:
    from pmsbridge.comparison import AGREES, SKIPPED

    shown = report[["phase", "rows", "max_difference", "status", "route"]]
    agreeing = (report["status"] == AGREES).sum()
    lines = [*table(shown).split("\n"), ""]
    lines.append(
        f"ReliabilityTheory confirms {agreeing} of {(report['status'] != SKIPPED).sum()} phases."
    )
    for reason, alike in report[report["status"] != AGREES].groupby("reason", sort=False):
        if alike["differences"].any():
            for phase, rows in zip(alike["phase"], alike["differences"], strict=True):
                lines += [f"{phase}: {reason}", *(f"  {row}" for row in rows)]
        else:
            lines.append(f"{', '.join(alike['phase'])}: {reason}")
    return "\n".join(map(printable, lines))


def _doctor(args: argparse.Namespace) -> int:
    """Say what there is of R, and how to mend what there is not.

    Exits with 0 if everything is there, and else 2.
    """
    if args.rpy2:
        print(survey.fitting_rpy2(survey.require_r()))
        return 0
    parts = {name: part for name, part in survey.survey().items() if name not in survey.OPTIONAL}
    for name, part in parts.items():
        label = "pmscore, in R" if name == "pmscore" else name
        print(f"{label:19}{' '.join(filter(None, [part.version, part.problem]))}")
    if cures := dict.fromkeys(part.cure for part in parts.values() if part.problem):
        print("\nTo mend this, run:", *cures, sep="\n  ")
    return REFUSED if cures else 0


def _install(args: argparse.Namespace) -> int:
    """Install the R side: ReliabilityTheory from your CRAN mirror, and pmscore's R package."""
    install(
        args.repos,
        args.library,
        offline=args.offline,
        own_package=not args.cran_only,
        vignette=not args.no_vignette,
    )
    return 0
