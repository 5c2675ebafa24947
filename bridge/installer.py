"""Installing the R side. R does the work, in a process of its own, so rpy2 is not needed."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from pmsbridge import survey
from pmsbridge.errors import RUnavailableError

OFFLINE = "PMSCORE_OFFLINE"


def install(
    repos: str | None, library: Path | None, *, offline: bool, own_package: bool, vignette: bool
) -> None:
    survey.require_r()
    with tempfile.TemporaryDirectory() as folder:
        source = package_source(Path(folder)) if own_package else ""
        options = {
            "source": source,
            "library": library.resolve() if library else "",
            "repos": repos or "",
            "offline": offline or "",
            "vignette": vignette or "",
        }
        script = survey.SCRIPTS / "inst" / "bridge" / "install.R"
        words = [str(survey.rscript()), str(script), *(f"{k}={v}" for k, v in options.items())]
        sys.stdout.flush()
        failed = subprocess.run(words, stdin=subprocess.DEVNULL).returncode
    if failed:
        raise RUnavailableError("the R side is not complete, for the reason above")


def package_source(folder: Path) -> Path:
    """A copy of the R package that knows this Python, since RStudio's PATH seldom has it."""
    source = folder / "pmscore"
    python_files = shutil.ignore_patterns("*.py", "__pycache__")
    shutil.copytree(survey.SCRIPTS, source, ignore=python_files, copy_function=shutil.copyfile)
    (source / "inst" / "python").write_text(sys.executable + "\n", encoding="utf-8")
    return source
