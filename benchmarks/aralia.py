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
from benchmarks.measure import best_of, check

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "outside" / "aralia"
SCRAM = ("scram", "--bdd", "--probability", "true", "--limit-order", "1")
SIX_DIGITS = 6e-6
PLANTS = (
    FOLDER.parent / "generic-pwr" / "FT134.xml",
    FOLDER.parents[1] / "cases" / "faults" / "shared-hazard-tree.xml",
)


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
    for path in (path for path in PLANTS if path.exists()):
        value, took = best_of(lambda: pmscore.load(path).unreliability())  # noqa: B023
        peer_value, peer_took = min((scram(path) for _ in range(3)), key=lambda run: run[1])
        check(path.stem, value, peer_value or value, SIX_DIGITS)
        print(f"{path.stem}: {took:.3f} s, {took / peer_took:.2f} of SCRAM's time")


def scram(path: Path) -> tuple[float | None, float]:
    """SCRAM's answer and its time, from its start to its report."""
    if not shutil.which("scram"):
        return None, math.nan
    start = time.perf_counter()
    report = subprocess.run([*SCRAM, str(path)], capture_output=True, text=True, check=True).stdout
    took = time.perf_counter() - start
    (value,) = re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)
    return float(value), took


if __name__ == "__main__":
    main(*sys.argv[1:2])
