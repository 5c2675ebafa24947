"""The crosscheck, in Python and as a command."""

import io
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest
from pmsbridge import comparison, crosscheck, routes
from pmsbridge.cli import main

import pmscore
from tests.bridge.needs import need_r, need_reliability_theory
from tests.bridge.recorded import one_phase
from tests.bridge.rscript import run, without_reliability_theory
from tests.bridge.systems import random_mission
from tests.seeded import SEEDS
from tests.support import CASES, MISSIONS, ROOT

EXAMPLES = ROOT / "examples"
# A third of the usual number, as each takes the package up to seconds.
LIVE_SEEDS = SEEDS if "PMSCORE_SEEDS" in os.environ else SEEDS[::3]


def chain(size):
    names = [f"c{i}" for i in range(size)]
    return one_phase({"T": names}, diagram=" -- ".join(["s", *names, "t"]))


@pytest.fixture
def no_r(monkeypatch):
    """For what must be said at once."""
    monkeypatch.setattr(comparison, "call", lambda *_, **__: pytest.fail("R was asked"))


@pytest.fixture
def wrong_table(monkeypatch):
    """Halves the last row of each of pmscore's own tables."""
    need_reliability_theory()
    right = pmscore.Signature.to_frame

    def wrong(signature):
        frame = right(signature)
        frame.loc[len(frame) - 1, "Probability"] /= 2
        return frame

    monkeypatch.setattr(pmscore.Signature, "to_frame", wrong)


@pytest.mark.parametrize(
    ("name", "rows"),
    [("paper-1", [4, 4, 4]), ("paper-2", [4, 4, 4]), ("space", [15, 3, 15, 3, 15])],
)
def test_the_papers_examples_agree_in_every_phase(name, rows, capsys):
    need_reliability_theory()
    path = EXAMPLES / f"{name}.toml"
    # Five phases that are each forecast to take under 12 s take under a minute.
    assert main(["crosscheck", str(path), "--max-seconds", "12", "--format", "json"]) == 0
    report = pd.DataFrame(json.loads(capsys.readouterr().out))
    assert list(report)[:4] == ["phase", "rows", "max_difference", "status"]
    assert list(report["phase"]) == [phase.name for phase in pmscore.load(path).phases]
    assert list(report["rows"]) == rows
    assert set(report["status"]) == {"agrees"}
    assert set(report["max_difference"]) == {0}
    assert list(report["route"]) == ["copies" if n == 15 else "direct" for n in rows]


@pytest.mark.parametrize("seed", LIVE_SEEDS)
def test_random_systems_agree(seed):
    need_reliability_theory()
    (row,) = crosscheck(random_mission(seed)).to_dict("records")
    assert (row["status"], row["reason"]) == ("agrees", "")


@pytest.mark.parametrize("seed", LIVE_SEEDS)
def test_random_systems_agree_by_modules_and_cut_sets(seed, monkeypatch):
    need_reliability_theory()
    monkeypatch.setattr(routes, "_QUICK_PHASE", 0)
    monkeypatch.setattr(routes, "_QUICK_MODULE", 0)
    (row,) = crosscheck(random_mission(seed)).to_dict("records")
    assert (row["status"], row["reason"]) == ("agrees", "")


def test_modules_reach_past_the_packages_size():
    need_reliability_theory()
    types = {kind: [f"{kind}{i}" for i in range(20)] for kind in "ab"}
    works = " & ".join(f"(a{i} | b{i})" for i in range(20))
    (row,) = crosscheck(one_phase(types, works=works)).to_dict("records")
    assert (row["status"], row["rows"]) == ("agrees", 21 * 21)
    assert "modules" in row["route"]


@pytest.mark.parametrize(
    ("types", "structure"),
    [
        ({"b": "x", "B": "yz", "a": "w"}, {"works": "w & (x | y & z)"}),
        ({"T": "stu"}, {"works": "s & (t | u)"}),
        ({"a.copies": "ab", "b.copies": "cd"}, {"works": "atleast(3, a, b, c, d)"}),
        ({"NA": "a", "1": "bc"}, {"works": "a & (b | c)"}),
        ({"é 水": "a", 'q("no")': ["NA", "b c"]}, {"works": "a & (NA | `b c`)"}),
        ({"T": "abc"}, {"works": "a | a & b & c"}),
        ({"T": "abcd"}, {"diagram": "s -- a -- t, b -- c, d"}),
        ({"T": "a"}, {"works": "a"}),
    ],
)
def test_odd_names_and_idle_components_give_no_false_difference(types, structure):
    need_reliability_theory()
    (row,) = crosscheck(one_phase(types, **structure)).to_dict("records")
    assert (row["status"], row["reason"]) == ("agrees", "")


@pytest.mark.parametrize(
    "diagram", ["s -- a, b -- t", "s -- a -- b, t", "s, a -- b -- t", "s, a, b, t"]
)
def test_a_phase_that_always_fails_agrees(diagram):
    need_reliability_theory()
    with pytest.warns(pmscore.PmscoreWarning, match="always fails"):
        mission = one_phase({"T": "ab"}, diagram=diagram)
    assert list(crosscheck(mission)["status"]) == ["agrees"]


def test_a_standby_is_checked_as_its_vote_and_repair_plays_no_part():
    need_reliability_theory()
    pumps = pmscore.ComponentType("pump", count=3, lifetime={"rate": 1}, repair={"mean": 1})
    phases = [
        pmscore.Phase("spare", 1, "standby(2, pump)", repeat=2, replace=["pump"]),
        pmscore.Phase("nested", 1, "standby(1, pump1 & pump2, pump3)"),
    ]
    report = crosscheck(pmscore.Mission([pumps], phases))
    assert list(report["phase"]) == ["spare[1]", "spare[2]", "nested"]
    assert list(report["status"]) == ["agrees"] * 3
    assert list(report["rows"]) == [4] * 3


def test_a_cycle_is_printed_once_and_a_phase_that_needs_nothing_is_skipped(capsys):
    need_reliability_theory()
    assert main(["crosscheck", str(CASES / "dynamic" / "fleet.toml")]) == 0
    printed = capsys.readouterr().out
    assert printed.count("takeoff") == 1
    assert "confirms 2 of 2 phases.\ninspection, overhaul: it needs nothing" in printed


def test_an_error_in_the_package_is_a_reason_and_not_a_difference():
    need_reliability_theory()
    (row,) = crosscheck(one_phase({"T": "a", "NaN": "b"}, works="a & b")).to_dict("records")
    assert row["status"] == "not checked"
    assert row["reason"].startswith("R stopped: ")


def test_a_wrong_table_differs_shows_its_rows_and_exits_with_1(wrong_table, capsys):
    assert main(["crosscheck", str(EXAMPLES / "paper-1.toml")]) == 1
    printed = capsys.readouterr().out
    assert "confirms 0 of 3 phases" in printed
    assert "p2: it differs in 1 of 4 rows\n  unit=3: pmscore 0.5, ReliabilityTheory 1\n" in printed


def test_a_difference_outranks_a_phase_that_was_not_checked(wrong_table, capsys):
    assert main(["crosscheck", str(MISSIONS / "direct-link.toml"), "--format", "csv"]) == 1
    report = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(report["status"]) == ["not checked", "differs"]
    assert report["max_difference"][1] == 0.5


def test_one_phase_that_was_not_checked_is_exit_2(capsys):
    need_reliability_theory()
    assert main(["crosscheck", str(MISSIONS / "direct-link.toml")]) == 2
    assert "confirms 1 of 2 phases.\np1: it has a link from s to t" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("one-way", "one-way links"),
        ("twenty-of-forty", "too many components (40)"),
        ("failure-modes", "no failure modes"),
        ("common-cause", "no common causes"),
    ],
)
def test_what_the_package_cannot_do_is_said_without_asking_it(name, reason, no_r, capsys):
    assert main(["crosscheck", str(MISSIONS / f"{name}.toml"), "--format", "json"]) == 2
    row = json.loads(capsys.readouterr().out)[0]
    assert (row["status"], row["rows"], row["max_difference"]) == ("not checked", 0, None)
    assert reason in row["reason"]


@pytest.mark.parametrize(
    ("mission", "options", "reason"),
    [
        (one_phase({"T": "a"}, diagram="s -- a -- t, t -- s"), {}, "a link from s to t"),
        (chain(20), {}, "the limit is 120 s"),
        (chain(12), {"max_seconds": 0.1}, "the limit is 0.1 s"),
        (chain(2000), {}, "too many components (2,000)"),
    ],
)
def test_a_diagram_beyond_the_package_is_not_checked(mission, options, reason, no_r):
    (row,) = crosscheck(mission, **options).to_dict("records")
    assert row["status"] == "not checked"
    assert reason in row["reason"]


def test_bad_input_is_refused(no_r, capsys):
    assert main(["crosscheck", "absent.toml"]) == 2
    assert "absent.toml" in capsys.readouterr().err
    with pytest.raises(pmscore.ModelError, match="expected a Mission"):
        crosscheck("space.toml")
    with pytest.raises(pmscore.ModelError, match="max_seconds"):
        crosscheck(chain(2), max_seconds=0)


def test_without_the_package_nothing_is_confirmed(tmp_path):
    need_r("rpy2")
    hidden = without_reliability_theory(tmp_path)
    done = run("pmsbridge", "crosscheck", EXAMPLES / "paper-1.toml", **hidden)
    assert done.returncode == 2
    assert "confirms 0 of 3" in done.stdout
    assert "ReliabilityTheory is not installed; install it with" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_long_check_shows_progress_and_stops_on_ctrl_c(tmp_path):
    need_reliability_theory()
    import pty
    import termios

    chain(26).save(tmp_path / "hours.toml")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = ["-m", "pmsbridge", "crosscheck", tmp_path / "hours.toml", "--max-seconds", "1e9"]
    with subprocess.Popen(
        [sys.executable, *words],
        stderr=terminal,
        # A shell starts its background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as check:
        os.close(terminal)
        try:
            shown = b""
            while shown.count(b"%|") < 3:
                shown += os.read(screen, 1024)
            check.send_signal(signal.SIGINT)
            assert check.wait(120) == 130
        finally:
            check.kill()
            os.close(screen)
    assert b"ReliabilityTheory" in shown
