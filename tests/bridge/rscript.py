"""R and the commands, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

from pmsbridge.survey import rscript

from tests.bridge.needs import need_r


def run(program, *words, cwd=None, **variables):
    """`program` is "pmsbridge", "python", "Rscript" or "R". A variable set to None is unset."""
    first = {
        "pmsbridge": [sys.executable, "-P", "-m", "pmsbridge"],
        "python": [sys.executable, "-P"],
    }.get(program) or [os.path.join(os.path.dirname(rscript()), program)]
    environment = {k: str(v) for k, v in (os.environ | variables).items() if v is not None}
    return subprocess.run(
        [*first, *map(str, words)],
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )


def in_r(code, folder, **variables):
    """Run R code in a folder, and give what it prints."""
    need_r()
    (folder / "script.R").write_text(code, encoding="utf-8")
    done = run("Rscript", "--encoding=UTF-8", "script.R", cwd=folder, **variables)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def libraries(first):
    """A value for R_LIBS."""
    return os.pathsep.join(filter(None, [str(first), os.environ.get("R_LIBS")]))


def local_repository(folder):
    """The address of a repository that is a folder, and empty until something is put in it."""
    (folder / "src" / "contrib").mkdir(parents=True, exist_ok=True)
    (folder / "src" / "contrib" / "PACKAGES").touch()
    return folder.as_uri()


def without_reliability_theory(folder):
    """Variables under which R sees every installed package but that one."""
    code = "writeLines(list.files(setdiff(.libPaths(), .Library), full.names = TRUE))"
    library = folder / "visible"
    library.mkdir()
    for package in map(Path, run("Rscript", "-e", code).stdout.splitlines()):
        if package.name != "ReliabilityTheory" and not (library / package.name).exists():
            (library / package.name).symlink_to(package)
    (folder / "Renviron").touch()  # Debian's own would put its libraries back
    paths = dict.fromkeys(["R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"], library)
    return paths | dict.fromkeys(["R_ENVIRON", "R_ENVIRON_USER"], folder / "Renviron")
