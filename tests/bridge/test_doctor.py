"""`pmsbridge doctor` and `pmsbridge install`. Every repository here is a folder."""

import re
import sys
from contextlib import nullcontext
from importlib import metadata
from types import SimpleNamespace

import pytest
from pmsbridge import survey
from pmsbridge.cli import main

import pmscore
from tests.bridge.needs import need_r, need_reliability_theory, r
from tests.bridge.rscript import libraries, local_repository, without_reliability_theory


@pytest.fixture
def no_r(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)


@pytest.fixture
def no_package(monkeypatch, tmp_path):
    need_r("jsonlite", "rpy2")  # the embedded R must start before the package is hidden
    monkeypatch.delenv("PMSCORE_OFFLINE", raising=False)
    for name, value in without_reliability_theory(tmp_path).items():
        monkeypatch.setenv(name, str(value))


def doctor(capsys):
    """Its exit code, what it says of each part, and its cures."""
    code = main(["doctor"])
    parts, _, cures = capsys.readouterr().out.partition("\nTo mend this, run:\n")
    found = dict(re.split(r"\s{2,}", line, maxsplit=1) for line in parts.splitlines())
    return code, found, [line.strip() for line in cures.splitlines()]


@pytest.mark.parametrize(
    ("version", "wanted"),
    [
        ("4.2.2", "rpy2==3.5.17"),
        ("4.4.3", "rpy2==3.5.17"),
        ("4.6.0", "rpy2>=3.6.7"),
        ("4.10.0", "rpy2>=3.6.7"),
        ("5.0.0", "rpy2>=3.6.7"),
    ],
)
def test_each_r_gets_an_rpy2_that_fits(version, wanted, monkeypatch, capsys):
    monkeypatch.setattr(survey, "_r_version", lambda: version)
    assert main(["doctor", "--rpy2"]) == 0
    assert capsys.readouterr().out == f"{wanted}\n"


def test_doctor_gives_the_versions_and_the_cure_for_a_missing_package(no_package, capsys):
    need_r("rpy2")
    code, found, cures = doctor(capsys)
    assert found["R"] == r("format(getRversion())")[0]
    assert found["igraph"] == r("format(packageVersion('igraph'))")[0]
    assert found["rpy2"] == metadata.version("rpy2")
    assert found["ReliabilityTheory"] == "is not installed"
    assert (code, cures) == (2, [survey.package_cure("ReliabilityTheory")])
    assert sys.executable in cures[0]
    assert cures[0].endswith(" -m pmsbridge install")


def test_doctor_is_content_once_everything_is_installed(r_library, monkeypatch, capsys):
    need_reliability_theory()
    monkeypatch.setenv("R_LIBS", libraries(r_library))
    code, found, cures = doctor(capsys)
    assert (code, found["pmscore, in R"], cures) == (0, pmscore.__version__, [])


def test_doctor_gives_the_cause_and_the_cure_for_a_broken_rpy2(monkeypatch, tmp_path, capsys):
    need_r("rpy2")
    (tmp_path / "rpy2.py").write_text("raise ImportError('undefined symbol: R_getVar')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(survey, "_r_versions", lambda: {"R": "4.2.2"})
    code, found, cures = doctor(capsys)
    assert code == 2
    assert "does not work with R 4.2.2 (ImportError: undefined symbol: R_getVar)" in found["rpy2"]
    assert re.search(r'uninstall --yes rpy2.* && .* install .*"rpy2==3\.5\.17"$', cures[0])


@pytest.mark.skipif(sys.platform != "linux", reason="the cure is that for Linux")
def test_without_r_doctor_names_this_machines_package_manager(no_r, tmp_path, capsys):
    (tmp_path / "dnf").touch(0o755)
    code, found, cures = doctor(capsys)
    assert (code, found["R"]) == (2, "is not installed, or is not on the PATH")
    assert cures[0].removeprefix("sudo ") == "dnf install R"


def test_a_wrong_r_home_is_named(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    _, found, cures = doctor(capsys)
    assert found["R"] == f'is not in R_HOME, which is "{tmp_path}"'
    assert "R_HOME" in cures[0]


def r_in(home, folder="bin"):
    (home / folder).mkdir(parents=True)
    (home / folder / "Rscript").touch(0o755)
    return str(home / folder / "Rscript")


def registry_of(user, machine):
    """A stand-in for winreg. A key is a dict of its subkeys, and holds its values under None."""

    def find(table, name):
        if name not in table:
            raise FileNotFoundError(name)
        return table[name]

    def hive(homes):
        versions = {name: {None: {"InstallPath": str(home)}} for name, home in homes.items()}
        return {r"Software\R-core\R": versions} if homes else {}

    return SimpleNamespace(
        HKEY_CURRENT_USER=hive(user),
        HKEY_LOCAL_MACHINE=hive(machine),
        OpenKey=lambda key, name: nullcontext(find(key, name) if name else key),
        QueryInfoKey=lambda key: (len(key), 0, 0),
        EnumKey=lambda key, i: list(key)[i],
        QueryValueEx=lambda key, name: (find(key.get(None, {}), name), 1),
    )


@pytest.mark.skipif(sys.platform == "win32", reason="its stand-ins for R are not .exe files")
def test_r_is_found_by_r_home_then_the_path_then_the_registry(no_r, monkeypatch, tmp_path):
    old, new, own, listed, chosen = (tmp_path / name for name in "abcde")
    machine = {"4.9.1": old, "4.10.0": new, "4.11.0 Pre-release": old}
    monkeypatch.setitem(sys.modules, "winreg", registry_of({}, {}))
    assert survey.rscript() is None

    monkeypatch.setitem(sys.modules, "winreg", registry_of({}, machine))
    assert r_in(new, "bin/x64") == survey.rscript()

    monkeypatch.setitem(sys.modules, "winreg", registry_of({"4.2.2": own}, machine))
    assert r_in(own) == survey.rscript()

    (tmp_path / "R").write_text(f"#!/bin/sh\necho WARNING: ignoring\necho '{listed}'\n")
    (tmp_path / "R").chmod(0o755)
    assert r_in(listed) == survey.rscript()

    monkeypatch.setenv("R_HOME", str(chosen))
    assert r_in(chosen) == survey.rscript()


@pytest.mark.parametrize("words", [["install"], ["doctor", "--rpy2"]])
def test_without_r_nothing_is_installed(words, no_r, capsys):
    assert main(words) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err[:25]) == ("", "error: R is not installed")


def test_install_asks_the_users_own_mirror_and_says_what_failed(
    no_package, monkeypatch, tmp_path, capfd
):
    mirror = local_repository(tmp_path / "mirror")
    (tmp_path / "profile.R").write_text(f'options(repos = c(CRAN = "{mirror}"))\n')
    monkeypatch.setenv("R_PROFILE_USER", str(tmp_path / "profile.R"))
    assert main(["install", "--cran-only", "--library", str(tmp_path / "library")]) == 2
    said = capfd.readouterr().err
    assert f"No answer from {mirror};" in said
    assert "Not installed: ReliabilityTheory." in said


def test_install_asks_a_repository_for_what_is_absent_and_no_more(no_package, tmp_path, capfd):
    mirror = local_repository(tmp_path / "mirror")
    (tmp_path / "mirror/src/contrib/PACKAGES").write_text("Package: other\nVersion: 1.0\n")
    words = ["install", "--cran-only", "--repos", mirror, "--library", str(tmp_path / "library")]
    assert main(words) == 2
    said = capfd.readouterr().err
    assert re.search(r"package .ReliabilityTheory. is not available", said)
    assert "Ready in R: igraph, jsonlite." in said


def test_the_offline_switch_keeps_install_from_any_repository(
    no_package, monkeypatch, tmp_path, capfd
):
    monkeypatch.setenv("PMSCORE_OFFLINE", "1")
    mirror = local_repository(tmp_path / "mirror")
    words = ["install", "--cran-only", "--repos", mirror, "--library", str(tmp_path / "library")]
    assert main(words) == 2
    said = capfd.readouterr().err
    assert "Offline, so CRAN is not asked for ReliabilityTheory." in said
    assert mirror not in said


def test_the_installed_package_knows_its_python_and_holds_none_of_its_files(r_library):
    assert (r_library / "pmscore" / "python").read_text().strip() == sys.executable
    assert list(r_library.rglob("*.py")) == []
