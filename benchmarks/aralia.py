"""The Aralia fault trees: our warm time to read and solve each, beside SCRAM's in the same run.

    python -m benchmarks.aralia [FOLDER]

FOLDER holds the trees as Open-PSA files, and unreliability.json with their answers to 6 digits.
"""

from __future__ import annotations

import json
import math
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pmscore

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "outside" / "aralia"
SCRAM = ("scram", "--bdd", "--probability", "true", "--limit-order", "1")
SIX_DIGITS = 6e-6
SAMPLES = 100_000


def main(folder: str | Path = FOLDER) -> None:
    folder = Path(folder)
    if not (folder / "unreliability.json").exists():
        print("The Aralia trees are not part of the repository; give their folder as an argument.")
        return
    answers = json.loads((folder / "unreliability.json").read_text())
    for name in answers:  # so that no kernel is compiled while the clock runs
        pmscore.load(folder / f"{name}.xml").unreliability()
    print(f"{'tree':10}{'events':>7}{'unreliability':>15}{'read s':>9}{'all s':>9}{'scram s':>9}")
    reading = ours = theirs = 0.0
    for name, answer in answers.items():
        start = time.perf_counter()
        mission = pmscore.load(folder / f"{name}.xml")
        read = time.perf_counter() - start
        value = mission.unreliability()
        took = time.perf_counter() - start
        peer_value, peer_took = scram(folder / f"{name}.xml")
        for expected in (answer, answer if peer_value is None else peer_value):
            if not math.isclose(value, expected, rel_tol=SIX_DIGITS):
                raise SystemExit(f"{name}: {value!r} is not {expected}")
        size = len(mission.phases[0].components)
        print(f"{name:10}{size:7}{value:15.6g}{read:9.3f}{took:9.3f}{peer_took:9.3f}", flush=True)
        reading, ours, theirs = reading + read, ours + took, theirs + peer_took
    print(f"{'total':32}{reading:9.3f}{ours:9.3f}{theirs:9.3f}")
    ratio = "scram is not installed" if math.isnan(theirs) else f"{ours / theirs:.2f} of its time"
    print(f"All {len(answers)} answers match. Against SCRAM: {ratio}.")
    for path in sorted(folder.glob("*.xml")):
        if path.stem not in answers:
            start = time.perf_counter()
            print(f"{path.stem}: {outcome(path)} ({time.perf_counter() - start:.1f} s)")


def scram(path: Path) -> tuple[float | None, float]:
    """SCRAM's answer and its time, from its start to its report."""
    if not shutil.which("scram"):
        return None, math.nan
    start = time.perf_counter()
    report = subprocess.run([*SCRAM, str(path)], capture_output=True, text=True, check=True).stdout
    took = time.perf_counter() - start
    (value,) = re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)
    return float(value), took


def outcome(path: Path) -> str:
    """What becomes of a tree that has no recorded answer."""
    try:
        mission = pmscore.load(path)
    except pmscore.ModelError as error:
        if "non-coherent" not in str(error):
            raise
        return "refused as non-coherent"
    try:
        return f"solved, {mission.unreliability():.6g}"
    except pmscore.LimitError:
        result = mission.simulate(SAMPLES, seed=1)
        return f"over the budget; simulated, between {result.low:.3g} and {result.high:.3g}"


if __name__ == "__main__":
    main(*sys.argv[1:2])
