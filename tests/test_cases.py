"""Missions whose answers were recorded from the paper, from enumeration and from peers."""

import json
from fractions import Fraction

import pytest

import pmscore
from tests.support import CASES, MISSIONS, close, expected_for, outside_data

NAMED = sorted(path.stem for path in MISSIONS.glob("*.toml"))
RANDOM = [json.loads(line) for line in (CASES / "random.jsonl").read_text().splitlines()]
FROM_R = json.loads((CASES / "r" / "signatures.json").read_text())
PAPER = ["paper-1", "paper-2", "paper-3"]

pytestmark = pytest.mark.filterwarnings("ignore:no phase uses")


@pytest.fixture(params=[*NAMED, *range(len(RANDOM))])
def case(request):
    if isinstance(request.param, int):
        return pmscore.from_dict(RANDOM[request.param]["mission"]), RANDOM[request.param]
    return pmscore.load(MISSIONS / f"{request.param}.toml"), expected_for(request.param)


def nonzero_rows(signature):
    rows = signature.to_frame(exact=True, zeros=False).itertuples(index=False)
    return [[*row[:-1], str(row[-1])] for row in rows]


def test_unreliability_matches_on_each_side_of_each_phase_change(case):
    mission, expected = case
    assert mission.unreliability() == close(expected["unreliability"])
    for point in expected.get("points", ()):
        assert mission.unreliability(point["t"], point["side"]) == close(point["unreliability"])
        assert mission.reliability(point["t"], point["side"]) == close(1 - point["unreliability"])


def test_signature_has_the_recorded_rows_and_its_sum_gives_the_reliability(case):
    mission, expected = case
    signature = mission.signature()
    assert signature.unreliability() == close(expected["unreliability"])
    for point in expected.get("points", ()):
        assert signature.unreliability(point["t"], point["side"]) == close(point["unreliability"])
    if "nonzero_rows" in expected:
        assert mission.meta_types()["components"].tolist() == list(expected["groups"].values())
        assert nonzero_rows(signature) == expected["nonzero_rows"]


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_saved_mission_loads_equal(case, suffix, tmp_path):
    mission, _ = case
    mission.save(tmp_path / f"saved{suffix}")
    loaded = pmscore.load(tmp_path / f"saved{suffix}")
    assert loaded == mission
    assert loaded.to_dict() == mission.to_dict()
    assert loaded.to_dict()["format"] == 1


@pytest.mark.parametrize("name", PAPER)
def test_summary_gives_the_reliabilities_that_the_paper_prints(name):
    summary = pmscore.load(MISSIONS / f"{name}.toml").summary()
    values = summary[["reliability_start", "reliability_end"]].to_numpy().ravel()
    assert values.tolist() == pytest.approx(expected_for(name)["printed_reliability"], abs=1e-5)


@pytest.mark.parametrize("name", PAPER[:2])
@pytest.mark.parametrize("named", [True, False])
def test_pooled_signatures_are_the_tables_that_the_paper_prints(name, named):
    mission = pmscore.load(MISSIONS / f"{name}.toml")
    printed = expected_for(name)["printed_signature"]
    for phase, rows in zip(mission.phases, printed["nonzero_rows_by_phase"], strict=True):
        signature = mission.signature(phase.name, printed["groups"] if named else "pooled")
        assert nonzero_rows(signature) == rows
    assert signature.reliability() == close(1 - expected_for(name)["unreliability"])


@pytest.mark.parametrize("recorded", FROM_R)
def test_one_phase_signatures_are_those_of_reliability_theory(recorded):
    types = {name: {"components": recorded["types"][name]} for name in recorded["columns"][:-1]}
    mission = pmscore.Mission(types, [pmscore.Phase("only", 1, diagram=recorded["diagram"])])
    frame = mission.signature().to_frame()
    assert list(frame.columns) == recorded["columns"]
    assert frame.to_numpy().tolist() == [close(row, 1e-14) for row in recorded["rows"]]


@pytest.mark.parametrize("name", ["mesh-5x5", "mesh-6x6"])
def test_mesh_signatures_are_those_of_survival_signature_jl(name):
    folder = outside_data("outside", "meshes")
    frame = pmscore.load(folder / f"{name}.toml").signature().to_frame()
    header, *rows = (folder / f"{name}.signature.csv").read_text().split()
    assert list(frame.columns) == header.split(",")
    assert frame.to_numpy().tolist() == [close([*map(float, r.split(","))], 1e-14) for r in rows]


def test_exact_values_are_fractions():
    frame = pmscore.load(MISSIONS / "paper-1.toml").signature().to_frame(exact=True, zeros=False)
    assert list(frame.columns) == ["p1.unit", "p2.unit", "p3.unit", "Probability"]
    assert frame["Probability"].tolist() == [Fraction(2, 3), Fraction(2, 3), Fraction(1)]
