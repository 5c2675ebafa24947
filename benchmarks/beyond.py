"""Missions at and past the edge of the exact routes: answers, refusals, bounds and simulation."""

from __future__ import annotations

import json
from pathlib import Path

import pmscore
from benchmarks.generators import generate, with_rarer_failures
from benchmarks.measure import apart, peak_mib, seconds, timed, warm_up

SHARED = Path(__file__).resolve().parents[2] / "shared"
HARD, NUS = SHARED / "bench" / "hard", SHARED / "outside" / "aralia" / "nus9601.xml"
GENERATED = (
    *("trees-200x8", "trees-300x6", "mesh-100x3", "mesh-256x1", "mesh-900x3"),
    *("sorties-32x50", "stages-300x6"),
)
SAMPLES, SECONDS = 100_000, 30


def main() -> None:
    for name in GENERATED:
        print(f"{name}: {apart(_attempt, name, 1e-6)}", flush=True)
    if HARD.exists():
        for name, case in json.loads((HARD / "expected.json").read_text()).items():
            if "between" in case:
                rel = 1e-4 if name.startswith("mesh") else 1e-5
                print(f"{name}: {apart(_attempt, HARD / name, rel, case['between'])}", flush=True)
        print(f"{NUS.name}: {apart(_attempt, NUS, 1e-6)}", flush=True)
    rare = pmscore.from_dict(with_rarer_failures(generate("stages-80x4"), 25))
    exact = rare.unreliability()
    estimate, took = timed(lambda: rare.simulate(SAMPLES, seed=1))
    error = estimate.unreliability / exact - 1
    print(f"stages-80x4, made rare: exactly {exact:.4g}; {_shown(estimate, took)}; {error:+.1%}")


def _attempt(source: str | Path, rel: float, known: list[float] | None = None) -> str:
    """Bounds must overlap any that are `known`, and a simulation's interval of 99.99%."""
    warm_up()
    pmscore.from_dict(generate("trees-120x6", seed=99)).bounds(seconds=60)

    def fresh() -> pmscore.Mission:
        return (
            pmscore.load(source)
            if isinstance(source, Path)
            else pmscore.from_dict(generate(source))
        )

    def solve() -> float | None:
        try:
            return fresh().unreliability()
        except pmscore.LimitError:
            return None

    exact, took = timed(solve)
    if exact is None:
        found, narrowing = timed(lambda: fresh().bounds(rel, SECONDS))
        low, high = found.low, found.high
        told = f"refused in {seconds(took)}; {found}, a gap of {found.relative_gap:.1e}"
        told += f" in {seconds(narrowing)}"
    else:
        low, high = exact * (1 - 1e-10), exact * (1 + 1e-10)
        told = f"exactly {exact:.10g} in {seconds(took)}"
    told += f", {peak_mib():.0f} MiB"
    estimate, took = timed(lambda: fresh().simulate(SAMPLES, seed=1, level=0.9999))
    for least, most in filter(None, [known, (estimate.low, estimate.high)]):
        if high < least or most < low:
            raise SystemExit(f"{source}: {told}, and so not between {least} and {most}")
    return f"{told}; {_shown(estimate, took)}"


def _shown(estimate: pmscore.Simulation, took: float) -> str:
    return f"simulated {estimate.low:.4g} to {estimate.high:.4g} in {seconds(took)}"
