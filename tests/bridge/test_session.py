"""The embedded R: converters, threads, errors, and starting without it."""

import gc
from concurrent.futures import ThreadPoolExecutor

import pmsbridge
import pytest
from pmsbridge.session import call, running

import pmscore
from tests.bridge.needs import need_r, r
from tests.bridge.recorded import BRIDGE, SIGNATURES, assert_recorded, mission_of
from tests.bridge.rscript import run
from tests.support import ROOT

PAPER_1 = ROOT / "examples" / "paper-1.toml"


def there_and_back(record):
    mission = pmsbridge.from_r(pmsbridge.to_r(mission_of(record)))
    frame = pmsbridge.signature_from_r(pmsbridge.signature_to_r(mission.signature()))
    gc.collect(0)  # frees R's objects while other threads are inside R
    return frame


def test_calls_work_from_many_threads_at_once():
    need_r("rpy2")
    records = SIGNATURES[:6] * 8
    with ThreadPoolExecutor(6) as pool:
        frames = list(pool.map(there_and_back, records))
    for frame, record in zip(frames, records, strict=True):
        assert_recorded(frame, record)


def test_r_can_start_in_workers_and_leaves_nothing_behind():
    need_r("rpy2")
    code = """if True:
        import sys
        from concurrent.futures import ThreadPoolExecutor
        import pmsbridge, pmscore
        mission = pmscore.load(sys.argv[1])
        assert "rpy2" not in sys.modules
        with ThreadPoolExecutor(3) as pool:
            systems = list(pool.map(pmsbridge.to_r, [mission] * 3, ["p1", "p2", "p3"]))
        print([len(pmsbridge.graph_frames(system)[1]) for system in systems])
        from rpy2 import robjects
        with robjects.default_converter.context():
            print(list(robjects.r('c(ls(all.names = TRUE), grep("igraph", search()))')))
    """
    done = run("python", "-c", code, PAPER_1)
    assert (done.stdout, done.stderr) == ("[4, 6, 5]\n[]\n", "")


@pytest.mark.parametrize("path", [None, "/the/users"])
def test_programs_started_after_r_get_the_users_library_path(path):
    need_r("rpy2")
    code = """if True:
        import subprocess, sys
        from pmsbridge.session import call
        call("needs", "igraph")
        child = "import os, ssl; print(os.environ.get('LD_LIBRARY_PATH'))"
        subprocess.run([sys.executable, "-c", child])
    """
    done = run("python", "-c", code, LD_LIBRARY_PATH=path)
    assert (done.stdout, done.stderr) == (f"{path}\n", "")


def test_the_users_converter_is_neither_used_nor_changed():
    need_r("rpy2")
    with running() as robjects:
        from rpy2.robjects import conversion, pandas2ri

        with (robjects.default_converter + pandas2ri.converter).context():
            theirs = conversion.get_conversion()
            assert_recorded(there_and_back(BRIDGE), BRIDGE)
            assert conversion.get_conversion() is theirs
            converted = robjects.r("data.frame(T1 = 0:1, Probability = 0:1)")
    for function in (pmsbridge.from_r, pmsbridge.graph_frames, pmsbridge.signature_from_r):
        with pytest.raises(pmscore.ModelError, match=r"under robjects\.default_converter"):
            function(converted)


def test_the_users_own_names_in_r_do_not_reach_the_bridge():
    r('lapply <- order <- graphOf <- function(...) stop("the user\'s")')
    try:
        assert_recorded(there_and_back(BRIDGE), BRIDGE)
    finally:
        r("rm(lapply, order, graphOf)")


def test_an_r_error_is_one_python_error_and_r_goes_on(capfd):
    with pytest.raises(pmsbridge.RError, match=r"^R stopped: \w") as caught:
        call("graphOf", r("list(name = 'a')"), r("list()"), r("c(1L, 9L)"), False)
    assert isinstance(caught.value, pmscore.PmscoreError)
    assert caught.value.__context__ is None
    assert capfd.readouterr() == ("", "")
    assert_recorded(there_and_back(BRIDGE), BRIDGE)


def test_a_missing_r_package_is_named_with_its_cure():
    need_r("rpy2")
    with pytest.raises(pmsbridge.RUnavailableError, match=r"absent is not .* pmsbridge install"):
        call("needs", "absent")


def test_without_r_the_core_works_and_the_bridge_says_why_it_cannot(tmp_path):
    done = run("pmsbridge", "crosscheck", PAPER_1, PATH=tmp_path, R_HOME=None)
    assert (done.returncode, done.stderr) == (2, "")
    assert "p1, p2, p3: R is not installed, or is not on the PATH; mend that with" in done.stdout


@pytest.mark.parametrize(
    ("error", "fault"),
    [
        ('ModuleNotFoundError("No module", name="rpy2")', "rpy2 is not installed"),
        ('ImportError("undefined symbol: R_getVar")', "(undefined symbol: R_getVar)"),
        ('ValueError("r_home is None")', "(r_home is None)"),
    ],
)
def test_an_rpy2_that_does_not_import_is_one_clear_error(error, fault, tmp_path):
    need_r()
    (tmp_path / "rpy2.py").write_text(f"raise {error}")
    code = """if True:
        import pmsbridge.session
        try:
            pmsbridge.session.call("needs", "igraph")
        except pmsbridge.RUnavailableError as error:
            print(error)
    """
    done = run("python", "-c", code, PYTHONPATH=tmp_path)
    assert fault in done.stdout
    assert '-m pip install --no-cache-dir "rpy2' in done.stdout
