"""The commands, plots and report sections for decisions, and for bounds."""

import io

import pandas as pd
import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.cli.main import main
from pmscore.report import write_report
from tests.support import CASES, ROOT

DRONE, UNCERTAIN = ROOT / "examples" / "drone.toml", CASES / "dynamic" / "uncertain.toml"
SATELLITE = ROOT / "examples" / "satellite.toml"


@pytest.mark.parametrize(
    ("words", "call"),
    [
        (["outcomes", DRONE], lambda m: m.outcomes()),
        (["given", DRONE, "--at=3", "--failed", "gps1"], lambda m: m.given(3, ["gps1"]).outcomes()),
        (["given", DRONE, "--at=3", "--show=curve"], lambda m: m.given(3).curve()),
        (["given", DRONE, "--at=3", "--show=importance"], lambda m: m.given(3).importance()),
        (["uncertainty", UNCERTAIN, "--show=importance"], lambda m: m.uncertainty().importance()),
        (["uncertainty", UNCERTAIN, "--show=band"], lambda m: m.uncertainty().band()),
        (["bounds", DRONE, "--threads=1"], lambda m: m.bounds().to_frame()),
        (["signature", DRONE, "--alone=home"], lambda m: m.alone("home").signature().to_frame()),
    ],
)
def test_a_command_prints_the_python_frame(words, call, capsys):
    assert main([*map(str, words), "--format=csv"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = call(pmscore.load(words[1]))
    pd.testing.assert_frame_equal(printed, expected, check_dtype=False, rtol=1e-12)


@pytest.mark.parametrize(
    ("words", "label"),
    [
        (["outcomes", DRONE], "turn back"),
        (["given", DRONE, "--at=3"], "remaining reliability"),
        (["uncertainty", UNCERTAIN], "share of the draws"),
        (["allocate", SATELLITE, "--count=RW=3-5"], "chosen, at 239"),
    ],
)
def test_a_command_draws_its_result(words, label, tmp_path):
    assert main([*map(str, words), "--plot", str(path := tmp_path / "plot.svg")]) == 0
    assert label in path.read_text()


@pytest.mark.parametrize(
    ("file", "summary", "section"),
    [
        (DRONE, "turn back  2.061e-02", "<h2>Outcomes"),
        (UNCERTAIN, "uses the mean of each of 1 uncertain parameter", "<h2>How sure it is"),
    ],
)
def test_the_summary_and_the_report_show_them(file, summary, section, tmp_path, capsys):
    assert main(["reliability", str(file)]) == 0
    assert summary in capsys.readouterr().out
    write_report(pmscore.load(file), path := tmp_path / "report.html")
    page = path.read_text("utf-8")
    assert section in page
    assert "Other designs" not in page


def test_the_report_has_other_designs_where_types_have_a_mass(tmp_path):
    pumps = {"pump": {"count": 2, "mass": 5, "lifetime": {"rate": 0.01}}}
    mission = pmscore.Mission(pumps, [pmscore.Phase("run", 30, "any(pump)")], requirement=0.95)
    write_report(mission, path := tmp_path / "report.html")
    assert "has a mass of 15: 3 pump" in path.read_text("utf-8")


def test_the_report_shows_bounds_as_bounds(tmp_path):
    mission = pmscore.from_dict(generate("mesh-49x3"))
    exact = pmscore.from_dict(generate("mesh-49x3")).unreliability()
    before = pmscore.set_memory_budget(0.0005)
    try:
        with pytest.raises(pmscore.LimitError) as raised:
            mission.unreliability()
        with pytest.warns(pmscore.PmscoreWarning, match="certainly between"):
            write_report(mission, path := tmp_path / "report.html")
    finally:
        pmscore.set_memory_budget(before)
    assert raised.value.bounds.low <= exact <= raised.value.bounds.high
    assert "These are bounds" in path.read_text("utf-8")
