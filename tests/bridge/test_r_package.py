"""The R package, as R itself judges it."""

import json
import math

import pytest
from pmsbridge.survey import SCRIPTS
from scipy.stats import binom

import pmscore
from tests.bridge.needs import need_r
from tests.bridge.rscript import in_r, libraries, local_repository, run
from tests.support import CASES, close, expected_for


def test_r_cmd_check_finds_nothing(warm_python, tmp_path):
    need_r("jsonlite", "testthat", "knitr", "markdown")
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
    # The build has run the vignette.
    checked = run(
        "R", "CMD", "check", "--no-manual", "--no-vignettes", archive, cwd=tmp_path, **settings
    )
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


def test_install_brings_the_vignette_with_its_results(warm_python, tmp_path):
    need_r("jsonlite", "knitr", "markdown")
    run("pmsbridge", "install", "--offline", "--library", tmp_path, PMSCORE_PYTHON=warm_python)
    page = (tmp_path / "pmscore" / "doc" / "pmscore.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 3
    assert page.count(f"[1] {binom.cdf(2, 40, -math.expm1(-0.01)):.7f}") == 2


BUILT_IN_R = {
    "satellite": """
        fit <- function(x) lifetime(FIT = x)
        createMission(
          createPhase("launch", 1, ~ any(OBC) & any(TTC) & atleast(2, BAT)),
          createPhase("deployment", 0, ~ any(OBC) & any(pyro)),
          createCycle("season", repeats = 30,
            createPhase("sun", as.difftime(137.5, units = "days"), ~ service),
            createPhase("eclipse", "45 days", ~ service & atleast(2, BAT))),
          createPhase("disposal", "7 days", ~ core & standby(1, GYRO)),
          counts = c(OBC = 2, TTC = 2, GYRO = 2, RW = 4, BAT = 3, SA = 40, TWTA = 16, pyro = 2),
          lifetimes = c(
            lapply(c(OBC = 1500, TTC = 900, GYRO = 1200, RW = 600, BAT = 250, SA = 60), fit),
            list(TWTA = fit(700), pyro = lifetime("fixed", failure = 0.002))),
          idle = list(OBC = 0.1, TTC = 0.1, GYRO = 0.1, RW = 0.1, TWTA = 0.1,
                      BAT = "running", SA = "running"),
          stress = list(OBC = c(launch = 10), TTC = c(launch = 10)),
          startFailure = c(OBC = 0.002),
          mass = c(OBC = 6, TTC = 4, GYRO = 4.5, RW = 8, BAT = 30, SA = 1.2, TWTA = 2.5),
          gates = list(
            core = ~ standby(1, OBC) & any(TTC),
            service = ~ core & standby(1, GYRO) & standby(3, RW) & atleast(38, SA) &
              standby(12, TWTA)),
          name = "Comsat", timeUnit = "h", requirement = 0.9)
    """,
    "fleet": """
        sortie <- createCycle("sortie", repeats = 50,
          createPhase("takeoff", 0.05, ~ all(engine) & standby(1, generator)),
          createPhase("cruise", 3, ~ any(engine) & standby(1, generator), replaceFailed = "engine"))
        inspection <- createPhase("inspection", 8, TRUE, replaceFailed = "generator")
        createMission(
          createCycle("life", repeats = 2,
            createCycle("interval", sortie, inspection, repeats = 5),
            createPhase("overhaul", 100, TRUE, replace = "engine")),
          counts = c(engine = 2, generator = 2),
          lifetimes = list(engine = lifetime("weibull", shape = 1.8, scale = 9000),
                           generator = lifetime("exponential", rate = 2e-4)),
          stress = list(engine = c(takeoff = 20)),
          dormant = c(generator = 0.1), startFailure = c(generator = 0.01),
          name = "500 sorties", timeUnit = "h")
    """,
}


@pytest.mark.parametrize("name", BUILT_IN_R)
def test_a_mission_built_in_r_is_the_one_in_its_file(name, r_library, warm_python, tmp_path):
    code = f'library(pmscore)\nwriteMission({{{BUILT_IN_R[name]}}}, "built.toml")'
    in_r(code, tmp_path, R_LIBS=libraries(r_library), PMSCORE_PYTHON=warm_python)
    stated = pmscore.load(CASES / "dynamic" / f"{name}.toml")
    assert pmscore.load(tmp_path / "built.toml").to_dict() == stated.to_dict()


@pytest.mark.parametrize("file", ["satellite.toml", "fleet.toml", "equipment.xlsx"])
def test_a_real_mission_gives_its_value_from_r(file, r_library, warm_python, tmp_path):
    path = CASES / "dynamic" / file
    missions = [f'readMission("{path.as_posix()}")', BUILT_IN_R.get(path.stem)]
    lines = [
        f'cat(sprintf("%.17g\\n", missionReliability({{{mission}}})$unreliability))'
        for mission in filter(None, missions)
    ]
    code = "\n".join(["library(pmscore)", *lines])
    printed = in_r(code, tmp_path, R_LIBS=libraries(r_library), PMSCORE_PYTHON=warm_python)
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]["unreliability"]
    assert list(map(float, printed.split())) == close([expected] * len(lines), rel=1e-8)
