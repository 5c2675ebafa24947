"""From reading a mission's file to its exact unreliability, beside RePyability."""

from __future__ import annotations

import json
import tempfile
import tomllib
from pathlib import Path

import pmscore
from benchmarks.generators import generate, shuffled
from benchmarks.measure import apart, best_of, check, peak_mib, saved, seconds, timed, warm_up
from benchmarks.peers import repyability_mission, repyability_solver

RECORDED = Path(__file__).resolve().parents[2] / "shared" / "bench"
SIZES = {
    "bank": ("24x8", "40x5", "1000x100"),
    "sorties": ("12x20", "16x1000", "24x50"),
    "spacecraft": ("64x6", "304x8", "304x60", "3004x10"),
    "stages": ("48x3", "80x4", "140x4"),
    "mesh": ("16x1", "36x3", "64x3", "100x1", "144x1"),
}
PATIENCE = 40
_TURNS = 5
_SAMPLES, _LEVEL = 20_000, 0.9999


def generated() -> None:
    """Each mission is shuffled. Its answer must survive that, and agree with a simulation."""
    _header()
    gave_up = set()
    with tempfile.TemporaryDirectory() as folder:
        for kind, sizes in SIZES.items():
            for size in sizes:
                content = generate(f"{kind}-{size}")
                mission = pmscore.from_dict(content)
                expected = mission.unreliability()
                estimate = mission.simulate(_SAMPLES, seed=1, level=_LEVEL)
                if not estimate.low <= expected <= estimate.high:
                    raise SystemExit(f"{content['name']}: {expected!r} is outside {estimate}")
                path = saved(shuffled(content), Path(folder))
                if not _row(path, expected, ask_peer=kind not in gave_up):
                    gave_up.add(kind)


def recorded(folder: Path = RECORDED) -> None:
    """Mission files whose answers, from other programs, are in unreliability.json beside them."""
    if not (folder / "unreliability.json").exists():
        print("Missions with recorded answers are not part of the repository.")
        return
    _header()
    gave_up = set()
    for name, expected in json.loads((folder / "unreliability.json").read_text()).items():
        kind = name.partition("-")[0]
        if not _row(folder / f"{name}.toml", expected, ask_peer=kind not in gave_up):
            gave_up.add(kind)


def _header() -> None:
    print(f"{'mission':20}{'unreliability':>14}{'time':>10}{'peak MiB':>10}  RePyability")


def _row(path: Path, expected: float, ask_peer: bool) -> bool:
    """Whether to go on asking the peer. Once it has timed out, it is spared the kind's rest."""
    ours = apart(_ours, path)
    assert ours is not None
    value, took, peak = ours
    check(path.stem, value, expected)
    theirs = apart(_theirs, path, patience=PATIENCE) if ask_peer else "not asked"
    if isinstance(theirs, tuple):
        check(f"{path.stem} by RePyability", value, theirs[0])
        verdict = f"{seconds(theirs[1])}, {theirs[2]:.0f} MiB: {theirs[1] / took:,.0f} times ours"
    else:
        verdict = theirs or f"no answer in {PATIENCE} s"
    print(f"{path.stem:20}{value:14.6g}{seconds(took):>10}{peak:10.0f}  {verdict}", flush=True)
    return ask_peer and theirs is not None


def _ours(path: Path) -> tuple[float, float, float]:
    warm_up()
    return *best_of(lambda: pmscore.load(path).unreliability()), peak_mib()


def _theirs(path: Path) -> tuple[float, float, float] | str:
    """The peer's clock runs for its solve alone, and not while its objects are built."""
    repyability_mission(generate("spacecraft-10x2")).unreliability()
    content = tomllib.loads(path.read_text())
    runs: list[tuple[float, float]] = []
    while sum(took for _, took in runs) < 3:
        try:
            solve = repyability_solver(content)
            if solve is None:
                return "takes two-way links in one phase only"
            runs.append(timed(solve))
        except (NotImplementedError, RecursionError, ValueError) as error:
            return f"refused ({type(error).__name__})"
    return *min(runs, key=lambda run: run[1]), peak_mib()


def seeds() -> None:
    """A small mission, where Python's own time counts, and the peer's depends much on the seed.

    The two take turns, so that a busy spell of the machine falls on both.
    """
    warm_up()
    for seed in range(6):
        content = generate("spacecraft-64x6", seed)
        ours, builds, theirs = [], [], []
        with tempfile.TemporaryDirectory() as folder:
            path = saved(content, Path(folder))
            for _ in range(_TURNS):
                value, took = best_of(lambda: pmscore.load(path).unreliability())  # noqa: B023
                solve, building = timed(lambda: repyability_solver(content))  # noqa: B023
                expected, solving = timed(solve)
                check(f"seed {seed}", value, expected)
                ours.append(took)
                builds.append(building)
                theirs.append(solving)
        print(
            f"spacecraft-64x6, seed {seed}: {seconds(min(ours))}; RePyability takes "
            f"{min(theirs) / min(ours):.1f} times that to solve, and "
            f"{min(builds) / min(ours):.1f} to build its objects"
        )
