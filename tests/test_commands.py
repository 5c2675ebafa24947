"""The pmscore command."""

import io
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest
import tomli_w

import pmscore
from benchmarks.generators import generate
from pmscore.cli.main import main
from tests.support import MISSIONS, ROOT, close, expected_for

SPACE = ROOT / "examples" / "space.toml"
PAPER_2 = ROOT / "examples" / "paper-2.toml"


@pytest.fixture
def run(capsys):
    def run(*words, code=0):
        assert main([str(word) for word in words]) == code
        printed = capsys.readouterr()
        return printed.err if code else printed.out

    return run


def imported_by(*words):
    command = [sys.executable, "-X", "importtime", "-m", "pmscore", *map(str, words)]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_imports_no_numerical_library():
    imported = imported_by("--help")
    assert "argparse" in imported
    assert not imported & {"numpy", "pandas", "scipy"}


def test_a_small_mission_waits_for_no_compiler_and_no_r():
    imported = imported_by("reliability", SPACE)
    assert "pandas" in imported
    assert not imported & {"numba", "rpy2", "matplotlib"}


def test_the_summary_shows_the_answer_the_jumps_and_the_idle_assumptions(run):
    printed = run("reliability", SPACE)
    assert "0.98943" in printed
    assert "jump at start" in printed
    assert '"H", "L", "A", "C" is paused' in printed


def test_the_summary_tells_nearly_one_from_one(run, tmp_path):
    kind = pmscore.ComponentType("T", ["a"], pmscore.fixed(failure=1e-7))
    pmscore.Mission([kind], [pmscore.Phase("p", 1, "a")]).save(tmp_path / "m.toml")
    assert "Reliability    0.9999999" in run("reliability", tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("words", "call"),
    [
        (["reliability"], lambda m: m.summary()),
        (["reliability", "--curve", "30"], lambda m: m.curve(30)),
        (["signature", "--phase", "p2"], lambda m: m.signature("p2").to_frame()),
        (
            ["signature", "--groups", "pooled", "--no-zeros"],
            lambda m: m.signature(groups="pooled").to_frame(zeros=False),
        ),
        (["importance"], lambda m: m.importance()),
        (["importance", "--by", "phase"], lambda m: m.importance("phase")),
        (["simulate", "--seed", "3"], lambda m: m.simulate(seed=3).to_frame()),
    ],
)
def test_csv_and_json_are_the_python_frame_at_full_precision(run, words, call):
    expected = call(pmscore.load(PAPER_2))
    command = words[0], PAPER_2, *words[1:], "--format"
    from_csv = pd.read_csv(io.StringIO(run(*command, "csv")), float_precision="round_trip")
    from_json = pd.DataFrame(json.loads(run(*command, "json")))
    for frame in (from_csv, from_json):
        pd.testing.assert_frame_equal(frame, expected, check_exact=True, check_dtype=False)


@pytest.mark.parametrize("side", ["left", "right"])
def test_at_gives_either_side_of_a_jump(run, side):
    points = [p for p in expected_for("paper-2")["points"] if p["side"] == side]
    times = [point["t"] for point in points]
    printed = run("reliability", PAPER_2, "--at", *times, "--side", side, "--format", "json")
    assert [row["unreliability"] for row in json.loads(printed)] == close(
        [point["unreliability"] for point in points]
    )


def test_named_groups_and_exact_values_give_the_papers_table(run):
    printed = expected_for("paper-2")["printed_signature"]
    groups = [f"{name}={','.join(members)}" for name, members in printed["groups"].items()]
    rows = run("signature", PAPER_2, "--groups", *groups, "--exact", "--no-zeros", "--format=json")
    assert [list(row.values()) for row in json.loads(rows)] == printed["nonzero_rows_by_phase"][-1]


def test_the_example_is_the_papers_space_mission_and_replaces_nothing(run, tmp_path):
    path = tmp_path / "mine.toml"
    run("example", path)
    assert pmscore.load(path) == pmscore.load(SPACE)
    assert pmscore.load(path).summary().equals(pmscore.load(MISSIONS / "paper-3.toml").summary())
    path.write_text("edited")
    assert "--force" in run("example", path, code=2)
    assert path.read_text() == "edited"


def test_a_result_never_replaces_its_input(run, tmp_path):
    pmscore.load(SPACE).save(path := tmp_path / "space.json")
    assert "its own input" in run("reliability", path, "-o", path, code=2)
    assert pmscore.load(path) == pmscore.load(SPACE)


def test_plan_prints_the_route_and_a_limit_exits_with_2(run, tmp_path):
    (path := tmp_path / "mesh.toml").write_text(tomli_w.dumps(generate("mesh-49x3")))
    assert "route: across components" in run("plan", path)
    assert "simulate" in run("reliability", path, "--memory", "0.002", code=2)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal_and_ctrl_c_stops_it(tmp_path):
    import termios

    (path := tmp_path / "long.toml").write_text(tomli_w.dumps(generate("sorties-22x2000")))
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        [sys.executable, "-m", "pmscore", "reliability", path],
        stdout=subprocess.PIPE,
        stderr=terminal,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%|" not in shown:
            shown += os.read(screen, 1024)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[0] == b""
    os.close(screen)
    assert process.returncode == 130


@pytest.mark.parametrize("command", ["reliability", "importance"])
def test_a_time_may_state_its_unit(run, command):
    words = command, SPACE, "--format", "csv", "--at"
    assert run(*words, "2 years") == run(*words, 17520)
    assert "not a unit of time" in run(command, SPACE, "--at", "2 orbits", code=2)
    assert "in quotes" in run(command, SPACE, "--at", "launch", code=2)


@pytest.mark.parametrize("command", ["predict", "predict-bounds"])
def test_a_time_to_predict_at_may_state_its_unit(run, tmp_path, command):
    lives = tmp_path / "lives.csv"
    lives.write_text("type,time\nH,30\nH,90\nL,60\n")
    words = (command, SPACE, lives, "--phase", "launch", "--at")
    assert run(*words, "2 days") == run(*words, 48)


def test_with_no_command_it_lists_them(run):
    assert "pmscore example" in run(code=2)


def test_a_command_of_the_bridge_is_pointed_to(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["crosscheck", str(SPACE)])
    assert "pmsbridge crosscheck" in capsys.readouterr().err
