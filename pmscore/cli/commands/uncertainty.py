"""How sure is the reliability? Its spread, over draws of the uncertain parameters."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from pmscore import digits
from pmscore.cli import evidence, picture
from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import table
from pmscore.cli.workers import add_workers, executor_for

if TYPE_CHECKING:
    import pandas as pd

    from pmscore import Uncertainty

_MOST_PARAMETERS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    add = parser.add_argument
    add("--draws", metavar="N", type=float, help="default 10,000, or fewer for a costly mission")
    add("--seed", metavar="N", type=int, default=0, help="of the draws (default 0)")
    add("--level", type=float, default=0.9, help="the share of them in the interval (default 0.9)")
    shows = ("summary", "importance", "band", "draws")
    add("--show", choices=shows, default=shows[0], type=str.lower)
    add("--points", metavar="N", type=int, default=50, help="about so many times in the band (50)")
    picture.add_plot(parser)
    add_workers(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    picture.check_plot(args)
    with opened(args) as mission, executor_for(args) as executor:
        found = mission.uncertainty(args.draws, args.seed, executor)
        if args.show == "summary":
            emit(_summary(found, args.level), args, lambda _: _told(found, args.level))
        elif args.show == "band":
            band = found.band(args.level, points=args.points, draws=args.draws, executor=executor)
            emit(band, args, evidence.band_table)
        else:
            emit(found.importance() if args.show == "importance" else found.to_frame(), args)
        picture.draw(args, "uncertainty", found)


def _summary(found: Uncertainty, level: float) -> pd.DataFrame:
    import pandas as pd

    row = {key: getattr(found, key) for key in ("reliability", "unreliability", "error", "draws")}
    row |= found.interval(level)._asdict()
    ends = found.percentiles([50 * (1 - level), 50 * (1 + level)])["unreliability"]
    row["unreliability_low"], row["unreliability_high"] = ends
    meets = float("nan") if found.requirement is None else found.probability_of_meeting()
    return pd.DataFrame([row | {"probability_of_meeting": meets}])


def _told(found: Uncertainty, level: float) -> str:
    from pmscore.display.decisions import spread

    lines = [f"{name:24}{value}" for name, value in spread(found, level)]
    ranked = found.importance().head(_MOST_PARAMETERS).drop(columns="rank_correlation")
    shown = table(ranked, {"share": "{:.1%}".format, "median": digits.number})
    return "\n".join([*lines, "", "Whose doubt matters most:", shown])
