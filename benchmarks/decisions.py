"""The front of designs, draws of uncertain rates, and the rest of a mission from evidence."""

from __future__ import annotations

import math
import tempfile
import tomllib
from pathlib import Path

import pmscore
from benchmarks.generators import generate
from benchmarks.measure import best_of, saved, seconds, timed, warm_up

EXAMPLES = Path(__file__).parent.parent / "examples"
RANGES = {"OBC": (1, 4), "TTC": (1, 4), "GYRO": (1, 4), "RW": (3, 7), "BAT": (2, 5)}
RANGES |= {"SA": (38, 46), "TWTA": (12, 20)}


def main() -> None:
    warm_up()
    satellite = pmscore.load(EXAMPLES / "satellite.toml")
    _front("the satellite", satellite, {k: range(a, b + 1) for k, (a, b) in RANGES.items()})
    types = {
        f"t{i}_": {"count": 2, "mass": 1 + i * 7 % 5 + i / 16, "lifetime": {"rate": (i + 1) / 500}}
        for i in range(12)
    }
    phase = pmscore.Phase("run", 20, " & ".join(f"standby(1, {name})" for name in types))
    _front("12 standbys", pmscore.Mission(types, [phase]), dict.fromkeys(types, range(1, 11)))
    _draws()
    for name in ("mesh-64x3", "stages-140x4", "spacecraft-304x8"):
        _given(name)


def _front(name: str, mission: pmscore.Mission, counts: dict[str, range]) -> None:
    front, took = best_of(lambda: pmscore.allocate(mission, counts))
    designs = math.prod(map(len, counts.values()))
    print(f"{name}: {len(front)} of {designs:,} designs on the front, in {seconds(took)}")


def _draws() -> None:
    content = tomllib.loads((EXAMPLES / "space.toml").read_text()) | {"name": "space"}
    for kind in content["types"].values():
        for law in kind["per_phase"].values() if "per_phase" in kind else [kind["lifetime"]]:
            if law["rate"]:
                law["rate"] = {"median": law["rate"], "error_factor": 3}
    with tempfile.TemporaryDirectory() as folder:
        path = saved(content, Path(folder))
        once = best_of(lambda: pmscore.load(path).unreliability())[1]
        took = best_of(lambda: pmscore.load(path).uncertainty(10_000))[1]
    print(f"10,000 draws of the space mission: {seconds(took)}, {took / once:.1f} loads and solves")


def _given(name: str) -> None:
    mission = pmscore.from_dict(generate(name))
    first = timed(mission.reliability)[1]
    again = best_of(mission.reliability)[1]
    failed = mission.importance(fussell_vesely=False).nsmallest(1, "raw")["component"].tolist()
    took = best_of(lambda: mission.given(mission.duration / 2, failed).reliability())[1]
    print(f"given, on {name}: {took / again:.1f} passes, {took / first:.2f} of the first solve")
