"""Other people's fault trees, where they are at hand, against SCRAM."""

import json
import re
from pathlib import Path

import pytest

import pmscore
from tests.formats.files import refusal, warned
from tests.formats.trees import SIX_DIGITS, scram
from tests.support import close, outside_data

ARALIA = """
    baobab1 baobab2 chinese das9201 das9202 das9203 das9205 das9206 das9208 das9209 edf9201 edf9203
    edf9205 edfpa14b edfpa14p edfpa14q edfpa15o edfpa15q edfpa15r elf9601 isp9601 isp9603 isp9605
    isp9606 jbd9601
"""


def test_a_fault_tree_of_the_generic_pwr_beside_its_event_tree():
    path = outside_data("outside", "generic-pwr", "ISL-RHR-HL.xml")
    with warned("not analysed: 1 initiating event, 1 event tree"):
        assert pmscore.load(path, top="FT71.TOP").unreliability() == close(0.19)


def shipped(name):
    """A model that comes with SCRAM, and the file of its basic events if it has one."""
    path = Path("/usr/share/scram/input", f"{name}.xml")
    if not path.exists():
        pytest.skip("SCRAM's models are not installed")
    return path, list(path.parent.glob(f"{path.stem}-basic-events.xml"))


def assert_refused_at(element, path, **options):
    message = refusal(pmscore.load, path, **options)
    found = re.search(r"line (\d+): <([\w-]+)>", message)
    assert re.fullmatch(element, found[2])
    assert f"<{found[2]}" in path.read_text().splitlines()[int(found[1]) - 1]
    return message


@pytest.mark.parametrize("name", ARALIA.split())
def test_aralia(name):
    folder = outside_data("outside", "aralia")
    expected = json.loads((folder / "unreliability.json").read_text())[name]
    assert pmscore.load(folder / f"{name}.xml").unreliability() == close(expected, SIX_DIGITS)


def test_das9601_is_not_coherent():
    path = outside_data("outside", "aralia", "das9601.xml")
    assert "non-coherent" in assert_refused_at("not|xor", path)


@pytest.mark.parametrize(
    "name",
    [
        *("BSCU/BSCU", "Baobab/baobab1", "Baobab/baobab2", "Chinese/chinese", "Lift/lift"),
        *("SmallTree/SmallTree", "Theatre/theatre", "ThreeMotor/three_motor", "ne574/ne574"),
        *("TwoTrain/two_train", "TwoTrain/common_cause"),
    ],
)
def test_scrams_own_models(name):
    path, more = shipped(name)
    found = pmscore.load(path, include=more, deviates="mean").unreliability()
    assert found == close(scram(path, *more), SIX_DIGITS)


@pytest.mark.parametrize(
    ("name", "element"),
    [
        ("CEA9601/CEA9601", "not"),
        ("HIPPS/HIPPS", "periodic-test"),
        ("TwoTrain/substitutions", "define-substitution"),
        ("TwoTrain/two_train_alignment", "define-alignment"),
        ("TwoTrain/config", "scram"),
    ],
)
def test_scrams_other_models_are_refused_by_name_and_line(name, element):
    path, more = shipped(name)
    assert_refused_at(element, path, include=more, deviates="mean")
