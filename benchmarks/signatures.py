"""Exact survival signatures of meshes, beside ReliabilityTheory."""

from __future__ import annotations

import tempfile
from pathlib import Path

import pandas as pd

import pmscore
from benchmarks.generators import generate, shuffled
from benchmarks.measure import apart, best_of, check, peak_mib, saved, seconds, timed, warm_up
from benchmarks.peers import reliability_theory_signature

SMALL, LARGE = "mesh-16x1", "mesh-100x1"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in (SMALL, LARGE):
            path = saved(shuffled(generate(name)), Path(folder))
            ours = apart(_ours, path)
            assert ours is not None
            table, took, peak = ours
            print(f"{name}: {len(table):,} rows in {seconds(took)}, {peak:.0f} MiB", flush=True)
            if name == SMALL:
                _compare(path, table, took)
    found = pmscore.from_dict(generate(LARGE)).estimate_signature()
    gaps = abs(found["Probability"] - table["Probability"].astype(float))
    if (worst := (gaps / found["standard_error"]).max()) > 5:
        raise SystemExit(f"{LARGE}: an estimated row is {worst:.1f} standard errors out")
    print(f"{LARGE}, estimated: within {gaps.max():.4f}, and {worst:.1f} standard errors")
    found, took = timed(pmscore.from_dict(generate("mesh-225x1")).estimate_signature)
    print(f"mesh-225x1, estimated: {len(found):,} rows in {seconds(took)}")


def _ours(path: Path) -> tuple[pd.DataFrame, float, float]:
    warm_up()
    table, took = best_of(lambda: pmscore.load(path).signature().to_frame(exact=True))
    mission = pmscore.load(path)
    check(f"{path.stem} by its table", mission.signature().reliability(), mission.reliability())
    return table, took, peak_mib()


def _compare(path: Path, table: pd.DataFrame, took: float) -> None:
    answer = apart(reliability_theory_signature, pmscore.load(path))
    if answer is None:
        print("  ReliabilityTheory is not installed")
        return
    theirs, peer_took = answer
    both = table.merge(theirs, how="outer", on=list(table.columns[:-1]))
    for ours, expected in zip(both["Probability_x"], both["Probability_y"], strict=True):
        check(f"{path.stem} by ReliabilityTheory", float(ours), expected)
    print(f"  ReliabilityTheory: {seconds(peer_took)}, {peer_took / took:,.0f} times ours")
