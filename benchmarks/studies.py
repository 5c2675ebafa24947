"""The cost of 1,000 variants of the space mission, as a ratio to one load and solve."""

from __future__ import annotations

import timeit
from pathlib import Path

import numpy as np
import pandas as pd

import pmscore

SPACE = Path(__file__).parent.parent / "examples" / "space.toml"
VARIANTS = 1000
REPEATS = 20


def variants_of(mission: pmscore.Mission) -> pd.DataFrame:
    """Every rate and every duration, each from half to twice its value."""
    values = {f"{phase.name}.duration": phase.duration for phase in mission.phases}
    for name, kind in mission.to_dict()["types"].items():
        laws = {f"{name}.{phase}": law for phase, law in kind.get("per_phase", {}).items()}
        for prefix, law in (laws or {name: kind["lifetime"]}).items():
            values[f"{prefix}.rate"] = law["rate"]
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (VARIANTS, len(values)))
    return pd.DataFrame(factors * list(values.values()), columns=list(values))


def main() -> None:
    variants = variants_of(pmscore.load(SPACE))
    jobs = [
        lambda: pmscore.load(SPACE).reliability(),
        lambda: pmscore.study(pmscore.load(SPACE), variants),
    ]
    # In turns, and the best of each, so that neither pays for imports or for loading kernels.
    one, many = np.min([[timeit.timeit(job, number=1) for job in jobs] for _ in range(REPEATS)], 0)
    print(f"Space mission, one load and solve: {1000 * one:.1f} ms")
    print(f"Load and {VARIANTS:,} variants of {variants.shape[1]} values: {1000 * many:.1f} ms")
    print(f"Ratio: {many / one:.1f} (the target is at most 20)")


if __name__ == "__main__":
    main()
