import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.bridge.needs import need_r
from tests.bridge.rscript import run


@pytest.fixture(scope="session")
def r_library(tmp_path_factory):
    """A library with pmscore's R package in it, as `pmsbridge install` leaves it."""
    need_r("jsonlite")
    library = tmp_path_factory.mktemp("R") / "library"
    done = run("pmsbridge", "install", "--offline", "--no-vignette", "--library", library)
    assert (library / "pmscore").is_dir(), done.stderr
    return library


@pytest.fixture(scope="session")
def warm_python():
    """A value for PMSCORE_PYTHON. Only on Linux is it safe to fork with NumPy loaded."""
    if sys.platform != "linux":
        yield sys.executable
        return
    # Not pytest's folder, whose path can be too long for a socket.
    with tempfile.TemporaryDirectory() as folder:
        words = [str(Path(__file__).with_name("warm_python.py")), f"{folder}/socket"]
        program = Path(folder, "python")
        program.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-IS", *words])} "$@"\n')
        program.chmod(0o755)
        with subprocess.Popen(
            [sys.executable, "-P", *words],
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        ) as server:
            try:
                assert server.stdout.readline() == b"ready\n"
                yield program
            finally:
                server.kill()
