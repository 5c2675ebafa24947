"""Missions that are too large to solve: how soon they are refused, and what simulation gives."""

from __future__ import annotations

import pmscore
from benchmarks.generators import generate, with_rarer_failures
from benchmarks.measure import apart, peak_mib, seconds, timed, warm_up

TOO_LARGE = ("mesh-900x3", "mesh-100x3", "mesh-256x1", "sorties-32x50", "stages-300x6")
SAMPLES = 100_000


def main() -> None:
    for name in TOO_LARGE:
        print(f"{name}: {apart(_attempt, name)}", flush=True)
    rare = pmscore.from_dict(with_rarer_failures(generate("stages-80x4"), 25))
    exact = rare.unreliability()
    estimate, took = timed(lambda: rare.simulate(SAMPLES, seed=1))
    error = estimate.unreliability / exact - 1
    print(f"stages-80x4, made rare: exactly {exact:.4g}; {_shown(estimate, took)}; {error:+.1%}")


def _attempt(name: str) -> str:
    warm_up()
    mission = pmscore.from_dict(generate(name))

    def solve() -> float | None:
        try:
            return mission.unreliability()
        except pmscore.LimitError:
            return None

    exact, took = timed(solve)
    outcome = "refused" if exact is None else f"exactly {exact:.4g}"
    spent = f"{outcome} in {seconds(took)}, {peak_mib():.0f} MiB"
    return f"{spent}; {_shown(*timed(lambda: mission.simulate(SAMPLES, seed=1)))}"


def _shown(estimate: pmscore.Simulation, took: float) -> str:
    return f"simulated {estimate.low:.4g} to {estimate.high:.4g} in {seconds(took)}"
