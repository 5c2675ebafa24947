"""Open-PSA files of the kinds that people bring, through the command line."""

import json
import shutil

import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.trees import saves_whole
from tests.support import CASES, close

pytestmark = pytest.mark.filterwarnings("ignore:.*(not analysed|no event depends)")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("tree-beside-event-tree.xml --top-gate dry", 0.02),
        ("xinclude.xml --include xinclude-data.xml", 0.02),
        ("xinclude.xml", 0.02),
        ("glm-no-repair.xml --mission-time 1000", 0.0190325),
        ("ccf-mgl.xml --mission-time 1000", 0.026272),
        ("spaces-in-attribute.xml", 0.19),
        ("mean-of-values.xml", 0.235),
        ("written-out-exponential.xml", 0.693593),
    ],
)
def test_a_case_is_read_right_and_saves_whole(command, expected, capsys):
    for path in (CASES / "faults").glob("*.xml"):
        shutil.copy(path, ".")
    name, *flags = command.split()
    assert main(["reliability", name, *flags, "--format", "json"]) == 0
    assert 1 - json.loads(capsys.readouterr().out)[-1]["reliability_end"] == close(expected, 1e-5)
    saves_whole(pmscore.load(name))
