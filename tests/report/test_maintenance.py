"""What a maintainer sees: the commands, the plot of each trip's risk, and the report's section."""

import json
import math
import re

import pytest

from pmscore import ComponentType, Cycle, Mission, ModelError, Phase
from pmscore.cli.main import main
from pmscore.report import plot_risk, write_report
from tests.support import close

PUMPS = ComponentType("pump", count=2, lifetime={"rate": 0.1})
TRIP = Phase("trip", 1, "any(pump)", repeat=2)
FERRY = Mission([PUMPS], [Cycle("month", [TRIP], 2, replace_failed=["pump"])])
ONE, TWO = (-math.expm1(-0.1 * trips) for trips in (1, 2))  # a pump has failed
RISKS = [ONE**2, (TWO**2 - ONE**2) / (1 - ONE**2)] * 2
REPLACED = 2 * TWO * (1 - TWO) * (2 - TWO**2)


@pytest.fixture
def run(tmp_path, capsys):
    FERRY.save(tmp_path / "ferry.toml")

    def printed(command, *flags):
        assert main([command, str(tmp_path / "ferry.toml"), *flags]) == 0
        return capsys.readouterr().out

    return printed


def test_the_risk_plot_saws_over_the_cycle_that_runs_most_often(ax):
    (line,) = FERRY.plot("risk", ax).get_lines()
    assert list(line.get_xdata()) == [1, 2, 3, 4] and list(line.get_ydata()) == close(RISKS)
    assert ax.get_xlabel().startswith("trip") and ax.get_ylim()[0] == 0


def test_the_risk_plot_takes_another_cycle_and_refuses_an_unknown_one(ax):
    assert list(plot_risk(FERRY, ax, cycle="month").get_lines()[0].get_ydata()) == close(
        [TWO**2] * 2
    )
    with pytest.raises(ModelError, match="months"):
        plot_risk(FERRY, ax, cycle="months")


def test_with_no_cycle_the_risk_plot_names_the_phases(ax):
    plot_risk(Mission([PUMPS], [Phase("out", 1, "any(pump)"), Phase("back", 1, "any(pump)")]), ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["out", "back"]
    assert list(ax.get_lines()[0].get_ydata()) == close(RISKS[:2])


def test_printed_risks_fold_and_the_frame_keeps_every_pass(run):
    assert [row["risk"] for row in json.loads(run("risks", "--format", "json"))] == close(RISKS)
    (row,) = re.findall(r"^trip +4 .*", run("risks"), re.MULTILINE)
    *_, least, mean, greatest, worst = row.split()
    assert [*map(float, (least, mean, greatest))] == close(
        [RISKS[0], sum(RISKS) / 4, RISKS[1]], 1e-3
    )
    assert worst == "trip[1,2]"


def test_the_maintenance_command_counts_replacements(run):
    (row,) = json.loads(run("maintenance", "--format", "json"))
    assert (row["type"], row["replacements"], row["repairs"]) == ("pump", close(REPLACED), 0)
    assert f"{REPLACED:.5g}" in run("maintenance")


def test_the_report_gives_the_plan_its_cost_and_the_worst_trip(tmp_path):
    write_report(FERRY, tmp_path / "ferry.html")
    page = (tmp_path / "ferry.html").read_text("utf-8")
    section = re.sub("<[^>]+>", "", page.partition(">Maintenance</h2>")[2].partition("<h2")[0])
    for text in ("replaced if failed", "as month ends", f"{REPLACED:.5g}", f"{RISKS[1]:.3e}"):
        assert text in section
