"""The R package, as R itself judges it."""

import pytest
from pmsbridge.survey import SCRIPTS

import pmscore
from tests.bridge.needs import need_r
from tests.bridge.rscript import in_r, libraries, local_repository, run
from tests.support import CASES, close, expected_for


def test_r_cmd_check_finds_nothing(warm_python, tmp_path):
    need_r("jsonlite", "testthat")
    # The check reads a repository's index, and must not reach for CRAN's.
    profile = tmp_path / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "{local_repository(tmp_path / "empty")}"))\n')
    settings = {
        "R_PROFILE_USER": profile,
        "PMSCORE_PYTHON": warm_python,
        "_R_CHECK_FORCE_SUGGESTS_": "false",
        "_R_CHECK_TESTS_NLINES_": 0,
        "LANGUAGE": "en",
    }
    built = run("R", "CMD", "build", SCRIPTS, cwd=tmp_path, **settings)
    assert built.returncode == 0, built.stderr
    archive = f"pmscore_{pmscore.__version__}.tar.gz"
    checked = run("R", "CMD", "check", "--no-manual", archive, cwd=tmp_path, **settings)
    remarks = [line for line in checked.stdout.split("\n") if line.endswith(("NOTE", "WARNING"))]
    if "suggested but not available for checking" in checked.stdout:
        remarks = [x for x in remarks if "package dependencies" not in x and x != "Status: 1 NOTE"]
    assert (checked.returncode, remarks) == (0, []), checked.stdout + checked.stderr
    report = (tmp_path / "pmscore.Rcheck" / "tests" / "testthat.Rout").read_text(encoding="utf-8")
    assert "FAIL 0" in report
    assert "program is not installed" not in report


def test_the_installed_package_finds_its_python_and_takes_recorded_systems(r_library, tmp_path):
    printed = in_r(
        f"""
        library(pmscore)
        load("{(CASES / "r" / "paper-2-phases.RData").as_posix()}")
        weibull <- function(shape, scale) lifetime("weibull", shape = shape, scale = scale)
        mission <- createMission(
          createPhase("p1", 10, p1), createPhase("p2", 90, p2), createPhase("p3", 100, p3),
          perPhase = list(T1 = list(
            p1 = weibull(2.6, 250), p2 = weibull(3.2, 1000), p3 = weibull(2.6, 300))))
        Sys.setenv(PATH = "/usr/bin:/bin")
        recorded <- function(name) readRDS(file.path("{(CASES / "r").as_posix()}", name))
        ours <- computeMissionSurvivalSignature(recorded("bridge.rds"), frac = TRUE)
        theirs <- recorded("bridge-signature-frac.rds")
        stopifnot(nrow(merge(ours, theirs)) == 18, nrow(ours) == 18)
        cat(sprintf("%.17g", missionReliability(mission)$unreliability))
        """,
        tmp_path,
        R_LIBS=libraries(r_library),
        PMSCORE_PYTHON=None,
    )
    assert float(printed) == close(expected_for("paper-2")["unreliability"])


@pytest.mark.parametrize("spelling", ["real/", "real//./", "link"])
def test_a_message_names_no_temporary_file(spelling, r_library, warm_python, tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "real")
    printed = in_r(
        """
        library(pmscore)
        said <- function(code) writeLines(tryCatch(code, error = conditionMessage))
        tests <- data.frame(type = "T1", phase = "p", tested = c(5, -1), survived = c(5, 0))
        said(inferMission(createMission(createPhase("p", 1, ~ a | b)), tests))
        said(metaTypes(createMission(createPhase("p", -1, ~ a | b))))
        """,
        tmp_path,
        R_LIBS=libraries(r_library),
        PMSCORE_PYTHON=warm_python,
        TMPDIR=f"{tmp_path}/{spelling}",
    )
    first, second = printed.splitlines()
    assert first.startswith("tests: row 2: ")
    assert second.startswith('phase "p": ')
