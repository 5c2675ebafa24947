"""What there is of R on this machine, and the command that mends what there is not."""

from __future__ import annotations

import functools
import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from importlib.resources import files
from pathlib import Path
from typing import Any

from pmsbridge.errors import RUnavailableError

SCRIPTS = Path(str(files("pmsbridge.r_scripts")))
OPTIONAL = ("knitr", "markdown", "testthat")  # for the vignette, and the package's tests
R_PACKAGES = ("igraph", "jsonlite", *OPTIONAL, "ReliabilityTheory", "pmscore")
_PATIENCE = 120


@dataclass(frozen=True)
class Part:
    """A part works if it has no `problem`."""

    version: str | None = None
    problem: str | None = None
    cure: str | None = None


def survey() -> dict[str, Part]:
    """R and rpy2 are tried in other processes, as a broken one can take its process down."""
    versions = _r_versions()
    version = versions.get("R")
    parts = {"R": Part(version) if version else Part(None, _r_problem(), r_cure())}
    parts["rpy2"] = _rpy2(version)
    for name in R_PACKAGES:
        found = versions.get(name)
        parts[name] = Part(found) if found else Part(None, "is not installed", package_cure(name))
    return parts


def rscript() -> str | None:
    """That of the R which rpy2 would embed: by R_HOME, else the PATH, else Windows' registry."""
    home = os.environ.get("R_HOME") or _home_from_path() or _home_from_registry()
    if not home:
        return shutil.which("Rscript")
    folders = [os.path.join(home, "bin"), os.path.join(home, "bin", "x64")]
    return shutil.which("Rscript", path=os.pathsep.join(folders))


def _home_from_path() -> str | None:
    program = shutil.which("R")
    return _home_of(program) if program else None


@functools.cache
def _home_of(program: str) -> str | None:
    done = _run(program, "RHOME")
    # A warning may come first.
    return None if done.returncode else done.stdout.strip().rpartition("\n")[2]


def _home_from_registry() -> str | None:
    """R's installer for Windows leaves the PATH alone, and records each version here."""
    try:
        registry: Any = importlib.import_module("winreg")
    except ImportError:
        return None
    for hive in (registry.HKEY_CURRENT_USER, registry.HKEY_LOCAL_MACHINE):
        with suppress(OSError), registry.OpenKey(hive, r"Software\R-core\R") as key:
            names = [registry.EnumKey(key, i) for i in range(registry.QueryInfoKey(key)[0])]
            versions = [name for name in names if re.fullmatch(r"\d+(\.\d+)*", name)]
            newest = max(versions, key=lambda name: [*map(int, name.split("."))], default="")
            with registry.OpenKey(key, newest) as entry:
                return str(registry.QueryValueEx(entry, "InstallPath")[0])
    return None


def _r_version() -> str | None:
    if (program := rscript()) is None:
        return None
    done = _run(program, "--version")
    found = re.search(r"\d+\.\d+\.\d+", done.stdout + done.stderr)
    return found[0] if found else None


def require_r() -> str:
    """R's version."""
    if (version := _r_version()) is None:
        raise RUnavailableError(f"R {_r_problem()}; mend that with: {r_cure()}")
    return version


def fitting_rpy2(version: str) -> str:
    """From 3.6.7 rpy2 calls R_getVar, which came with R 4.5; and R 4.6 needs 3.6.7."""
    major, minor = map(int, version.split(".")[:2])
    return "rpy2>=3.6.7" if (major, minor) >= (4, 5) else "rpy2==3.5.17"


def rpy2_cure(version: str | None) -> str:
    if version is None:
        return "pmsbridge doctor  # again, once R is there: the right rpy2 depends on it"
    pip = f"{_quoted(sys.executable)} -m pip"
    # From 3.6 rpy2 is three distributions that share a folder, and pip would leave two behind.
    stale = [name for name in ("rpy2", "rpy2-rinterface", "rpy2-robjects") if _installed(name)]
    clear = f"{pip} uninstall --yes {' '.join(stale)} && " if stale else ""
    # A cached wheel may have been built against another R.
    return f'{clear}{pip} install --no-cache-dir "{fitting_rpy2(version)}"'


def r_cure() -> str:
    if os.environ.get("R_HOME"):
        return "set R_HOME=" if sys.platform == "win32" else "unset R_HOME"
    if sys.platform == "win32":
        return "winget install RProject.R"
    if sys.platform == "darwin":
        return "brew install r"
    sudo = "" if os.geteuid() == 0 else "sudo "
    for manager, words in (
        ("apt-get", "install r-base r-base-dev r-cran-igraph r-cran-jsonlite"),
        ("dnf", "install R"),
        ("pacman", "-S r"),
        ("zypper", "install R-base-devel"),
    ):
        if shutil.which(manager):
            return f"{sudo}{manager} {words}"
    return "conda install -c conda-forge r-base r-igraph r-jsonlite"


def package_cure(name: str) -> str:
    if name in OPTIONAL:
        return f"{_quoted(rscript() or 'Rscript')} -e \"install.packages('{name}')\""
    return f"{_quoted(sys.executable)} -m pmsbridge install"


def _r_problem() -> str:
    if home := os.environ.get("R_HOME"):
        return f'is not in R_HOME, which is "{home}"'
    return "does not start" if rscript() else "is not installed, or is not on the PATH"


def _r_versions() -> dict[str, str]:
    if (program := rscript()) is None:
        return {}
    output = _run(program, str(SCRIPTS / "inst" / "bridge" / "versions.R"), *R_PACKAGES).stdout
    return dict(re.findall(r"^version of (\S+): (\S+)$", output, re.MULTILINE))


def _rpy2(r: str | None) -> Part:
    version = _installed("rpy2")
    if version is None:
        return Part(None, "is not installed", rpy2_cure(r))
    if r is None:
        return Part(version, "cannot start without R", rpy2_cure(r))
    done = _run(sys.executable, "-P", "-c", "import rpy2.robjects")
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        return Part(version, f"does not work with R {r} ({cause})", rpy2_cure(r))
    return Part(version)


def _installed(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _quoted(word: str) -> str:
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)


def _run(*words: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            words,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(words, 1, "", str(error))
