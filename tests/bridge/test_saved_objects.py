"""What R saved, read without R."""

import gzip
import shutil
from fractions import Fraction

import pytest
import rdata

import pmscore
from pmscore.formats.r import objects as r_objects
from tests.bridge.recorded import BRIDGE, SAVED, assert_recorded, types_of
from tests.bridge.rscript import run
from tests.support import ROOT, close, expected_for, outside_data

PHASES = SAVED / "paper-2-phases.RData"


def catalogue(name):
    """The file, and each entry's signature, by rdata's own conversion and not by ours."""
    path = outside_data("outside", "reliability-theory", f"{name}.RData")
    entries = rdata.read_rda(path, constructor_dict={"igraph": lambda *_: None})[name]
    return path, [list(entry["signature"]) for entry in entries]


def test_a_saved_system_has_its_types_and_its_recorded_signature():
    mission = pmscore.load(SAVED / "bridge.rds")
    assert types_of(mission) == {kind: set(names) for kind, names in BRIDGE["types"].items()}
    assert list(mission.signature().to_frame()) == BRIDGE["columns"]
    assert_recorded(mission.signature().to_frame(), BRIDGE)


def test_saved_tables_have_the_recorded_values():
    assert_recorded(pmscore.read_signature(SAVED / "bridge-signature.rds"), BRIDGE)
    exact = pmscore.read_signature(SAVED / "bridge-signature-frac.rds")
    assert_recorded(exact, BRIDGE)
    assert {type(share) for share in exact["Probability"]} == {Fraction}


def test_a_workspace_gives_the_phases_of_example_2(tmp_path):
    shutil.copy(PHASES, tmp_path / "phases.RData")
    content = pmscore.load(ROOT / "examples" / "paper-2.toml").to_dict()
    text = ['[types.unit]\ncomponents = ["A", "B", "C", "D", "E"]']
    for name, law in content["types"]["unit"]["per_phase"].items():
        text += [f"per_phase.{name}.{key} = {value!r}" for key, value in law.items()]
    for phase in content["phases"]:
        text += ["[[phases]]", 'name = "{name}"\nduration = {duration}'.format(**phase)]
        text += ['file = "phases.RData"', f'object = "{phase["name"]}"']
    (tmp_path / "mission.toml").write_text("\n".join(text))
    mission = pmscore.load(tmp_path / "mission.toml")
    assert mission.unreliability() == close(expected_for("paper-2")["unreliability"])


def test_reading_and_writing_need_neither_r_nor_rpy2(tmp_path):
    (tmp_path / "rpy2.py").write_text("raise SystemExit('rpy2 was imported')")
    words = ["-m", "pmscore", "signature", SAVED / "bridge.rds", "-o", tmp_path / "table.rds"]
    done = run("python", *words, PATH=tmp_path, PYTHONPATH=tmp_path, R_HOME=None)
    assert (done.returncode, done.stderr) == (0, "")
    assert_recorded(pmscore.read_signature(tmp_path / "table.rds"), BRIDGE)


@pytest.mark.filterwarnings("ignore:::rdata")
@pytest.mark.parametrize(("name", "size"), [("sccsO4", 11), ("cnO2", 4)])
def test_every_entry_of_a_catalogue_gives_its_catalogued_signature(name, size):
    path, signatures = catalogue(name)
    assert len(signatures) == size
    for number, signature in enumerate(signatures, 1):
        for label in (f"{name}[[{number}]]", f"{name}[[{number}]]$graph", number):
            ours = pmscore.system_signature(pmscore.load(path, object=label))
            assert list(ours) == close(signature, 1e-14)


@pytest.mark.parametrize(
    ("read", "path", "options", "message"),
    [
        (pmscore.load, PHASES, {}, '3 systems: "p1", "p2", "p3"; pick one'),
        (pmscore.load, PHASES, {"object": "P2"}, 'unknown system "P2" .did you mean "p2"'),
        (pmscore.load, SAVED / "bridge.rds", {"object": "p1"}, 'unknown system "p1"'),
        (pmscore.load, SAVED / "bridge-signature.rds", {}, "it holds a signature table"),
        (pmscore.read_signature, SAVED / "bridge.rds", {}, "it holds no signature table"),
    ],
)
def test_the_wrong_object_is_refused(read, path, options, message):
    with pytest.raises(pmscore.ModelError, match=f"{path.name}: .*{message}"):
        read(path, **options)


@pytest.mark.parametrize("packed", [False, True])
def test_a_file_cut_short_anywhere_is_refused(packed, tmp_path):
    data = (SAVED / "bridge.rds").read_bytes()
    data = data if packed else gzip.decompress(data)
    for length in range(0, len(data), 13):
        (tmp_path / "cut.rds").write_bytes(data[:length])
        with pytest.raises(pmscore.ModelError, match=r"^\S*cut\.rds: "):
            pmscore.load(tmp_path / "cut.rds")


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_a_changed_byte_gives_a_mission_or_a_clear_error(tmp_path):
    data, outcomes = gzip.decompress((SAVED / "bridge.rds").read_bytes()), set()
    for at in range(0, len(data), 5):
        (tmp_path / "bad.rds").write_bytes(data[:at] + bytes([data[at] ^ 3]) + data[at + 1 :])
        try:
            outcomes.add(type(pmscore.load(tmp_path / "bad.rds")))
        except pmscore.PmscoreError:
            outcomes.add(pmscore.PmscoreError)
    assert outcomes == {pmscore.Mission, pmscore.PmscoreError}


def test_a_file_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(r_objects, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(pmscore.LimitError, match="it unpacks to over"):
        pmscore.load(SAVED / "bridge.rds")
