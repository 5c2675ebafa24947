"""What people read: a cycle as one thing, like components as one row, and the requirement."""

import math
import re

import pytest

import pmscore
from pmscore import ComponentType, Cycle, Mission, Phase
from pmscore.cli.main import main
from pmscore.display.names import joined
from pmscore.display.requirement import standing
from pmscore.display.stages import folded_summary
from tests.support import ROOT, close

WHEELS = ComponentType("RW", None, {"rate": 1e-3}, count=4)


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, mission, *words, code=0):
        mission.save(tmp_path / "m.toml")
        assert main([name, str(tmp_path / "m.toml"), *words]) == code
        return "".join(capsys.readouterr())

    return command


def nested(**more):
    day = Cycle(
        "day", [Phase("work", "90 min", "all(RW)", repeat=2), Phase("rest", "3 min", True)], 3
    )
    phases = [Phase("start", 1, "all(RW)"), Cycle("week", [day, Phase("test", 2, "all(RW)")], 2)]
    return Mission([WHEELS], phases, time_unit="h", **more)


def against(requirement, *phases, kind=WHEELS):
    mission = Mission([kind], phases, requirement=requirement)
    return standing(mission, mission.summary())


@pytest.mark.parametrize(
    ("names", "text"),
    [
        ("a1 a2 a3 a4 a6 b", "a1 to a4, a6, b"),
        ("a8 a9 a10 a11", "a8 to a11"),
        ("a1 a2 b3 b4", "a1, a2, b3, b4"),
        ("a4 a3 a2 a1", "a4, a3, a2, a1"),
        ("v w x y z1 z2 z3 z4 z5", "v, w, x, y and 5 more"),
    ],
)
def test_only_an_unbroken_run_of_names_is_a_range(names, text):
    assert joined(names.split(), 4) == text


def test_each_row_of_a_nested_cycle_has_the_losses_of_all_its_passes():
    mission = nested()
    every = mission.summary()
    rows = folded_summary(mission, every).set_index("phase")
    assert list(rows.index) == [
        "start",
        "week, 2 times",
        "day, 3 times",
        "work, 2 times",
        "rest",
        "test",
    ]
    assert rows["duration"].tolist() == ["1 h", "11.15 h", "183 min", "90 min", "3 min", "2 h"]
    work = every[every["phase"].str.startswith("work[")]
    assert len(work) == 12
    assert rows.loc["work, 2 times", "lost_during"] == close(work["lost_during"].sum())
    assert rows.loc["work, 2 times", "end"] == work["end"].max()
    assert rows.loc["week, 2 times", "lost_during"] == close(math.exp(-4e-3) - math.exp(-4e-3 * 23))


def test_the_summary_folds_and_its_frame_does_not(run):
    assert "[" not in run("reliability", nested())
    assert len(run("reliability", nested(), "--format", "csv").splitlines()) == 1 + 21


@pytest.mark.parametrize("requirement", [0.01, 0.5, 0.9, 0.999999999999])
def test_the_time_at_which_the_requirement_is_lost_is_the_closed_forms(requirement):
    found = against(requirement, Phase("leg", 700, "all(RW)", repeat=3))
    t = -math.log1p(-round(1 - requirement, 14)) / 4e-3
    assert found.missed == (close(t, 1e-6), f"leg[{math.ceil(t / 700)}]", False)
    assert found.margin == close(math.exp(-8.4) - requirement)


def test_a_requirement_can_be_lost_in_a_jump():
    found = against(0.9, Phase("wait", 100, "any(RW)"), Phase("slew", 1, "all(RW)"))
    assert found.missed == (100, "slew", True)


@pytest.mark.parametrize("value", [0.3, 0.7, 0.9, 0.999, 0.9999999])
def test_a_requirement_that_is_just_reached_is_met(value):
    kind = ComponentType("a", None, pmscore.fixed(reliability=value), count=1)
    assert against(value, Phase("p", 0, "a"), kind=kind).missed is None
    assert against(value + 1e-11, Phase("p", 0, "a"), kind=kind).missed


def test_check_exits_with_1_only_where_the_requirement_is_missed(run):
    margin = math.exp(-4e-3 * 23) - 0.9
    assert f"met, with a margin of {margin:.4g}" in run(
        "reliability", nested(requirement=0.9), "--check"
    )
    missed = nested(requirement=0.95)
    assert "0.95 is missed" in run("reliability", missed)
    for more in ([], ["--format", "json"], ["--at", "1"]):
        # 12.823 h of work, and three rests of 3 min
        assert "below it at 12.973 h" in run("reliability", missed, "--check", *more, code=1)
    assert "needs a requirement" in run("reliability", nested(), "--check", code=2)


def test_a_time_is_shown_as_it_was_given_with_or_without_quotes(run):
    shown = run("reliability", nested(), "--at", "30", "min", "0.5 days", "2")
    assert re.findall(r"^(.+?) +left", shown, re.M) == ["0.5 (30 min)", "12 (0.5 days)", "2"]


def test_like_components_are_one_row(run):
    leg = [Phase("coast", 5, "any(RW)"), Phase("slew", 1, "atleast(3, RW)")]
    mission = Mission([WHEELS], [Cycle("leg", leg, 20)])
    for command, words in [("cut-sets", "any 2 of the 4 RW"), ("jumps", "any 2 of the 4 RW")]:
        assert run(command, mission).count(words) == 1
    assert "largest of 20 such jumps" in run("jumps", mission, "--top", "1")
    assert "any 2 of the 4 RW" in run("jumps", mission, "--top", "1")
    assert run("importance", mission).count("RW1 to RW4") == 1
    assert run("importance", mission, "--by", "phase").count("RW1 to RW4") == 2
    assert re.search("RW1 to RW4 +coast, slew$", run("meta-types", mission), re.M)


def test_components_that_only_share_a_type_keep_their_own_rows(run):
    mission = Mission(
        [WHEELS], [Phase("coast", 5, "any(RW)"), Phase("p", 1, "(RW1 | RW2) & (RW3 | RW4)")]
    )
    for command in ("cut-sets", "jumps"):
        shown = run(command, mission)
        assert "RW1, RW2" in shown and "RW3, RW4" in shown and "any" not in shown
    uneven = Mission([WHEELS], [Phase("p", 1, "RW1 & (RW2 | RW3 & RW4)")])
    assert re.findall(r"^(RW.*?)  ", run("importance", uneven), re.M) == ["RW1", "RW2", "RW3, RW4"]


@pytest.mark.parametrize(("name", "lost"), [("satellite", "7.865e-02"), ("fleet", "2.663e-02")])
def test_an_examples_summary_fits_a_screen_and_says_what_waits(name, lost, capsys):
    assert main(["reliability", str(ROOT / "examples" / f"{name}.toml")]) == 0
    shown, warned = capsys.readouterr()
    lines = shown.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 100 and not warned
    assert f"Unreliability  {lost}" in lines
    assert " is warm standby (dormant factor 0.1" in shown and lines[-1].endswith('" is active')
