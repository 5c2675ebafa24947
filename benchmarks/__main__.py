"""Runs the benchmarks: python -m benchmarks [SECTION ...]. A wrong answer stops the run."""

from __future__ import annotations

import argparse
import os
import platform

from benchmarks import (
    aralia,
    beyond,
    decisions,
    diagrams,
    dynamic,
    missions,
    networks,
    scaling,
    signatures,
    start_up,
    studies,
    threads,
)

SECTIONS = {
    "missions": missions.generated,
    "recorded": missions.recorded,
    "seeds": missions.seeds,
    "networks": networks.main,
    "dynamic": dynamic.main,
    "decisions": decisions.main,
    "threads": threads.main,
    "signatures": signatures.main,
    "scaling": scaling.main,
    "studies": studies.main,
    "start-up": start_up.main,
    "aralia": aralia.main,
    "beyond": beyond.main,
    "diagrams": diagrams.main,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in chosen:
        print(f"\n== {name}", flush=True)
        SECTIONS[name]()


if __name__ == "__main__":
    main()
