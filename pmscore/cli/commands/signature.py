"""The survival signature: a row for each vector of counts. It needs no lifetimes."""

from __future__ import annotations

import argparse

from pmscore.cli.loading import add_mission, opened
from pmscore.cli.output import add_output, emit
from pmscore.cli.tables import groups_table, table
from pmscore.errors import ModelError, located


def configure(parser: argparse.ArgumentParser) -> None:
    add_mission(parser)
    parser.add_argument("--phase", metavar="NAME", help="stop after this phase (default: the last)")
    parser.add_argument(
        "--alone", metavar="NAME", help="take this phase on its own, with every component working"
    )
    parser.add_argument(
        "--groups",
        nargs="+",
        action="extend",
        help="meta (the default), pooled, or your own: NAME=a,b NAME=c,d, or the same as JSON",
    )
    parser.add_argument("--exact", action="store_true", help="fractions, not decimals")
    parser.add_argument(
        "--zeros",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="keep (the default) or drop the rows whose value is 0",
    )
    parser.add_argument(
        "--estimate",
        metavar="SAMPLES",
        type=float,
        nargs="?",
        const=20_000,
        help="sample one phase's table (default 20,000 times), with each row's standard error",
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="of that (default 0)")
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    with located("--groups"):
        groups = _groups(args.groups or ["meta"])
    with opened(args) as whole:
        if args.estimate is not None:
            if args.phase or args.groups or args.exact:
                raise ModelError("--estimate takes no --phase, --groups or --exact; use --alone")
            frame = whole.estimate_signature(args.alone, args.estimate, args.seed)
            emit(frame if args.zeros else frame[frame["Probability"] > 0], args)
            return
        mission = whole if args.alone is None else whole.alone(args.alone)
        signature = mission.signature(args.phase, groups)
        counted = groups_table(mission, signature.groups())
        emit(
            signature.to_frame(args.exact, args.zeros),
            args,
            lambda frame: f"{counted}\n\n{table(frame, {'Probability': _share})}",
        )


def _share(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _groups(words: list[str]) -> str | dict[str, list[str]]:
    from pmscore.formats.mission.mission_file import parse_json
    from pmscore.model.values import require_distinct

    if len(words) == 1 and words[0].lstrip().startswith("{"):
        return dict(parse_json(words[0]))
    if len(words) == 1 and "=" not in words[0]:
        return words[0]
    pairs = [word.partition("=") for word in words]
    if not all(joint for _, joint, _ in pairs):
        raise ModelError("write meta, pooled, or NAME=a,b for each group")
    require_distinct([name for name, _, _ in pairs], "group")
    return {name: members.split(",") for name, _, members in pairs}
