"""pmscore plot and pmscore report."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import pmscore
from pmscore.cli.main import main
from tests.report.missions import AWKWARD, SPACE, awkward, of_phases
from tests.support import MISSIONS

SMALL = str(MISSIONS / "direct-link.toml")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def labels_in(path):
    return {"".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")}


@pytest.mark.parametrize(
    ("name", "magic"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_extension_picks_the_format(name, magic, tmp_path):
    assert main(["plot", SMALL, "-o", name]) == 0
    assert (tmp_path / name).read_bytes().startswith(magic)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("options", "there", "absent"),
    [
        ("", "time (h), not to scale: short phases are widened", "time (h)"),
        ("--kind unreliability --to-scale", "unreliability, 1 - R(t)", "17568"),
        ("--kind losses --top 1", "comet", "launch"),
        ("--kind diagram --phase launch", "La", "Ca"),
        ("--kind importance --by type --measure raw", "risk achievement worth", "Ha"),
        ("--kind signature --phase launch", "number working: launch.H_1", "5"),
    ],
)
def test_each_kind_takes_its_options(options, there, absent):
    assert main(["plot", str(SPACE), "-o", "a.svg", *options.split()]) == 0
    assert there in labels_in("a.svg") and absent not in labels_in("a.svg")


def test_a_heat_map_can_pool_its_groups():
    paper = MISSIONS / "paper-2.toml"
    assert (
        main(["plot", str(paper), "--kind", "signature", "--groups", "pooled", "-o", "a.svg"]) == 0
    )
    columns = pmscore.load(paper).signature(groups="pooled").to_frame().columns[:-1]
    assert set(re.findall(r"p\d\.\w+", " ".join(labels_in("a.svg")))) == set(columns)


def test_a_band_is_read_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "band.csv").write_text("T;Reliability;Low;High\n0;1;1;1\n20;0,5;0,2;0,6\n")
    assert main(["plot", SMALL, "--band", "band.csv", "-o", "a.svg"]) == 0
    assert {"uncertainty band", "0.2"} <= labels_in("a.svg")


def test_names_stay_text_in_an_svg():
    awkward().save("m.json")
    assert main(["plot", "m.json", "--kind", "diagram", "-o", "a.svg"]) == 0
    assert set(AWKWARD) <= labels_in("a.svg")


def test_a_control_character_is_spelt_out_and_leaves_the_svg_valid():
    of_phases(pmscore.Phase("a\x01b", 1, "c")).save("m.json")
    assert main(["plot", "m.json", "-o", "a.svg"]) == 0
    assert r"a\x01b" in labels_in("a.svg")


def test_letters_that_no_font_has_get_one_warning(capsys):
    of_phases(pmscore.Phase("\U00018b00\U00018b01", 1, "c")).save("m.json")  # Khitan
    assert main(["plot", "m.json", "-o", "a.png"]) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "show as boxes" in warning


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plot -o a.jpg", "a plot is written as .png, .svg, .pdf"),
        ("plot -o none/a.png", 'there is no folder "none"'),
        ("plot -o a.png --phase p1", "--phase goes with --kind diagram or signature"),
        ("plot -o a.png --kind diagram --phase p9", 'unknown phase "p9"'),
        ("plot -o a.png --kind losses --top -3", "top must be a whole number"),
        ("plot -o a.png --band none.csv", "none.csv: there is no such file"),
        ("report -o a.pdf", "a report is written as .html"),
    ],
)
def test_a_refusal_says_why_and_leaves_an_old_file_alone(arguments, words, tmp_path, capsys):
    (tmp_path / "a.png").write_text("old")
    assert main([*arguments.split(), SMALL]) == 2
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.png": "old"}


def test_neither_command_needs_pyplot_or_a_screen(tmp_path):
    script = (
        "import sys; from pmscore.cli.main import main, build_parser; build_parser();"
        "assert 'matplotlib' not in sys.modules;"
        f"assert main(['plot', {SMALL!r}, '-o', 'a.png']) == 0;"
        f"assert main(['report', {SMALL!r}, '-o', 'a.html']) == 0;"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert "direct-link.toml" in (tmp_path / "a.html").read_text("utf-8")
