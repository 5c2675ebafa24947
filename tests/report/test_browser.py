"""The report in a real headless Chromium, which opens only the files made here."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import jinja2
import pytest

import pmscore
from pmscore.report import write_report
from tests.report.missions import AWKWARD, SPACE, awkward

OFFLINE = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WIDTHS = (1200, 380)


@pytest.fixture(scope="module")
def browse(tmp_path_factory):
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        stop("no Chromium is on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # it will not start so in its sandbox

    def run(path, *flags):
        profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
        command = [program, *OFFLINE, *["--no-sandbox"] * as_root, profile, *flags, path.as_uri()]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def views_of(report, browse):
    """What the browser shows, on a desk's screen and on a phone's."""
    harness = jinja2.Template(Path(__file__).with_name("measure.html").read_text(), autoescape=True)
    path = report.with_name("measure.html")
    path.write_text(harness.render(page=report.read_text("utf-8"), widths=WIDTHS), "utf-8")
    found = re.search(r'<pre id="found">(.+?)</pre>', browse(path, "--dump-dom"), re.S)
    return json.loads(html.unescape(found[1]))


@pytest.fixture(scope="module")
def report(browse, space, tmp_path_factory):
    path = tmp_path_factory.mktemp("space") / "report.html"
    write_report(space, path, source=SPACE)
    return path


@pytest.fixture(scope="module")
def views(report, browse):
    return views_of(report, browse)


def test_the_answer_is_on_the_first_screen_and_nothing_runs_off_the_side(views):
    assert len(views) == len(WIDTHS)
    for view in views:
        assert "0.98943" in view["text"] and 0 < view["answerBottom"] < 600
        assert view["overflow"] <= 0


def test_every_picture_is_drawn_with_its_labels_whole(views):
    for view in views:
        assert len(view["pictures"]) == 8  # two curves, two bar charts, four diagrams
        assert all(name and width > 300 and height > 15 for name, width, height in view["pictures"])
        assert {"launch", "comet", "3 of 4"} <= set(view["labels"])
        assert view["cutOff"] == []


def test_the_page_needs_nothing_but_itself(views):
    view = views[0]
    assert view["fetched"] == [] and "script" not in view["tags"]
    assert len(set(view["ids"])) == len(view["ids"])
    targets = {target for target in view["targets"] if not target.startswith("data:")}
    assert targets and targets <= {f"#{name}" for name in view["ids"]}


def test_it_prints_on_a_few_pages(report, browse):
    pdf = report.with_suffix(".pdf")
    browse(report, "--no-pdf-header-footer", f"--print-to-pdf={pdf}")
    assert 4 <= len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) <= 8


def test_no_number_breaks_across_lines(views, browse, tmp_path):
    rates = {f"phase{'x' * n}": pmscore.exponential(1.23456e-7) for n in range(12)}
    kind = pmscore.ComponentType("T" * 30, ["a" * 30, "b" * 30], per_phase=rates)
    phases = [pmscore.Phase(name, 1.5e-7, f"{'a' * 30} | {'b' * 30}") for name in rates]
    write_report(pmscore.Mission([kind], phases), tmp_path / "report.html")
    for view in [*views, *views_of(tmp_path / "report.html", browse)]:
        assert view["broken"] == []


def test_users_text_stays_text(browse, tmp_path):
    mission = awkward()
    write_report(mission, tmp_path / "report.html")
    view = views_of(tmp_path / "report.html", browse)[0]
    assert view["title"].startswith(mission.name)
    assert not {"script", "img", "i"} & set(view["tags"])
    assert all(name in view["text"] for name in AWKWARD)
    assert {*AWKWARD, *(phase.name for phase in mission.phases)} <= set(view["labels"])
