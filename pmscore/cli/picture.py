"""--plot, for a command whose result has a picture."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

SUFFIXES = (".png", ".svg", ".pdf")


def add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="PATH", help="also draw it, as a .png, .svg or .pdf")


def check_plot(args: argparse.Namespace) -> None:
    """Refuse a wrong path before the work, not after it."""
    if args.plot is not None:
        from pmscore.report import destination

        destination.check(Path(args.plot), "a plot", SUFFIXES)


def draw(args: argparse.Namespace, kind: str, result: object, **options: Any) -> None:
    if args.plot is not None:
        from pmscore.report import decisions, figures

        with figures.house_style():
            ax = figures.new_axes(decisions.SIZE)
            figures.save(getattr(decisions, f"plot_{kind}")(result, ax, **options), Path(args.plot))
