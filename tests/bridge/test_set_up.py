"""The set-up scripts, on a PATH of mocks that only write down how they were called."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they are shell scripts")
NO_R = 'echo "error: R is not installed; mend that with: dnf install R" >&2; exit 2'
FITTING = 'if [ "$1" = doctor ]; then echo rpy2==3.5.17; fi'
NO_RPY2 = '[ "$1" != -c ]'


@pytest.fixture
def machine(tmp_path):
    """Runs a script among the given programs, and gives its exit code, its output and the calls."""
    folder, log = tmp_path / "bin", tmp_path / "calls"
    folder.mkdir()
    for name in ("bash", "dirname", "sed", "touch"):
        (folder / name).symlink_to(shutil.which(name))

    def run(script, programs, **variables):
        log.write_text("")
        for name, body in programs.items():
            (folder / name).write_text(f'#!/bin/sh\necho "{name} $*" >>"{log}"\n{body}\n')
            (folder / name).chmod(0o755)
        done = subprocess.run(
            [ROOT / script, tmp_path],
            env={"PATH": str(folder), **variables},
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout + done.stderr, log.read_text()

    return run


def debian(user, status="not-installed"):
    return {"id": f"echo {user}", "dpkg-query": f"echo {status}", "apt-get": ""}


def test_root_on_debian_gets_r_the_fitting_rpy2_and_one_try_at_cran(machine):
    programs = debian(0) | {"pmsbridge": FITTING, "python": NO_RPY2}
    code, _, calls = machine("scripts/set-up-r", programs)
    (install,) = [call.split() for call in calls.splitlines() if call.startswith("apt-get install")]
    assert code == 0
    assert {"r-base", "r-cran-igraph", "r-cran-jsonlite", "r-cran-testthat"} <= set(install)
    assert "install --no-cache-dir rpy2==3.5.17\npmsbridge install --cran-only\n" in calls
    _, _, again = machine("scripts/set-up-r", debian(0, "installed") | {"python": ""})
    assert "install" not in again


def test_the_offline_switch_leaves_cran_alone(machine):
    programs = {"pmsbridge": FITTING, "python": NO_RPY2}
    code, _, calls = machine("scripts/set-up-r", programs, PMSCORE_OFFLINE="1")
    assert code == 0
    assert calls.endswith("install --no-cache-dir rpy2==3.5.17\n")


@pytest.mark.parametrize(
    ("programs", "command"), [(debian(1000), "sudo apt-get install r-base "), ({}, "dnf install R")]
)
def test_anyone_else_is_given_one_command_and_goes_on_without_r(programs, command, machine):
    code, printed, calls = machine("scripts/set-up-r", programs | {"pmsbridge": NO_R})
    advice, last = printed.splitlines()
    assert (code, last) == (0, "Going on without R.")
    assert command in advice
    assert "install" not in calls


def test_a_failure_to_install_is_said_and_does_not_stop_make(machine):
    programs = {"pmsbridge": f"{FITTING}; [ $1 = doctor ]", "python": "exit 1"}
    code, printed, _ = machine("scripts/set-up-r", programs)
    assert code == 0
    assert "Going on without rpy2.\nTo try again, run:" in printed


@pytest.mark.parametrize("failing", ["lint", "test", "neither"])
def test_ci_is_offline_and_strict_and_fails_with_either_target(failing, machine):
    make = f'echo "$2 $CI $PMSCORE_OFFLINE"; [ "$2" != {failing} ]'
    code, printed, _ = machine(".ci/run", debian(0, "installed") | {"make": make})
    assert (code, printed) == (int(failing != "neither"), "lint true 1\ntest true 1\n")
