"""The wheel, built from a copy of the source and used outside it."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT

SOURCE = ("pmscore", "bridge", "r_scripts")


def test_the_wheel_holds_every_file_and_solves_a_mission_without_r(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in SOURCE:
        ignored = shutil.ignore_patterns("__pycache__", "tests")
        shutil.copytree(ROOT / folder, source / folder, ignore=ignored)
    homes = {"pmscore": "pmscore", "bridge": "pmsbridge", "r_scripts": "pmsbridge/r_scripts"}
    wanted = {
        f"{home}/{path.relative_to(source / folder).as_posix()}"
        for folder, home in homes.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert wanted - set(wheel.namelist()) == set()
        wheel.extractall(site)

    job = (
        "import sys; sys.modules['rpy2'] = None;"
        "from pmscore.cli import main; print(main.__file__);"
        "main.main(['example', 'space.toml']); main.main(['reliability', 'space.toml'])"
    )
    env = os.environ | {"PYTHONPATH": str(site), "PATH": ""}
    done = subprocess.run(
        [sys.executable, "-c", job], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.stdout.startswith(str(site)), done.stderr
    assert "0.98943" in done.stdout
