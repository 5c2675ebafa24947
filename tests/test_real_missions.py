"""A satellite, a fleet and an equipment list as users state them. tests/bridge has them in R."""

import json

import pytest

import pmscore
from pmscore.cli.main import main
from tests.support import CASES, ROOT, close

FILES = [CASES / "dynamic" / name for name in ("satellite.toml", "fleet.toml", "equipment.xlsx")]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_python_and_the_command_give_the_expected_value(path, capsys):
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]["unreliability"]
    mission = pmscore.load(path)
    assert mission.unreliability() == close(expected, rel=1e-8)
    assert main(["reliability", str(path), "--at", str(mission.duration), "--format", "json"]) == 0
    printed, warned = capsys.readouterr()
    assert json.loads(printed)[0]["unreliability"] == close(expected, rel=1e-8)
    assert not warned


@pytest.mark.parametrize("path", FILES[:2], ids=lambda path: path.name)
def test_the_examples_are_those_missions(path):
    assert pmscore.load(ROOT / "examples" / path.name) == pmscore.load(path)
