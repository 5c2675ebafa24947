"""The first command after an install, beside importing pandas and SciPy."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.generators import generate
from benchmarks.measure import saved, seconds, timed

SPACE = Path(__file__).parent.parent / "examples" / "space.toml"
REPEATS = 5


def main() -> None:
    imports = min(_run("-c", "import pandas, scipy.stats") for _ in range(REPEATS))
    print(f"import pandas, scipy.stats: {seconds(imports)}")
    for command in (["reliability", str(SPACE)], ["--help"]):
        took = min(_run("-m", "pmscore", *command) for _ in range(REPEATS))
        print(f"pmscore {command[0]}: {seconds(took)}, {took / imports:.2f} times that")
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "pmscore", "reliability", str(saved(generate("bank-24x8"), Path(folder)))]
        first = min(_run(*command) for _ in range(2))
        later = min(_run(*command, cache=folder) for _ in range(REPEATS))
    print(f"bank-24x8: {seconds(first)} at first, {first / later:.2f} times a later command")


def _run(*arguments: str, cache: str | None = None) -> float:
    """Unless one is given, Numba's cache is empty each time, as after an install."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"NUMBA_CACHE_DIR": cache or empty}
        command = [sys.executable, *arguments]
        return timed(lambda: subprocess.run(command, env=env, capture_output=True, check=True))[1]
