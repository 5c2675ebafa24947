"""The sampled table of one phase, against the exact one."""

import io

import numpy as np
import pandas as pd
import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.cli.main import main
from tests.support import MISSIONS


@pytest.mark.filterwarnings("ignore:no phase uses")
@pytest.mark.parametrize("name", ["mesh-36x1", "stages-27x1", "bank-20x1", "spacecraft-16x1"])
def test_each_row_is_within_its_error_of_the_exact_table(name):
    mission = pmscore.from_dict(generate(name))
    exact, found = mission.signature().to_frame(), mission.estimate_signature(samples=2000)
    assert found.iloc[:, :-2].equals(exact.iloc[:, :-1])
    assert (abs(found["Probability"] - exact["Probability"]) <= 5 * found["standard_error"]).all()


def test_the_standard_error_is_the_spread_over_seeds():
    mission = pmscore.from_dict(generate("mesh-16x1"))
    tables = [mission.estimate_signature(samples=300, seed=seed) for seed in range(150)]
    shares = np.array([table["Probability"] for table in tables])
    middle = (shares.mean(axis=0) > 0.2) & (shares.mean(axis=0) < 0.8)
    stated = np.mean([table["standard_error"] for table in tables], axis=0)
    assert middle.any()
    assert shares.std(axis=0)[middle] == pytest.approx(stated[middle], rel=0.25)


def test_a_structure_that_never_works_and_one_that_needs_nothing():
    with pytest.warns(pmscore.PmscoreWarning):
        broken = pmscore.Phase("p", 1, diagram="s -- a -- b, c -- t")
    types = [pmscore.ComponentType("T", ["a", "b", "c"])]
    mission = pmscore.Mission(types, [broken, pmscore.Phase("rest", 1, True)])
    assert mission.estimate_signature("p")["Probability"].tolist() == [0] * 4
    assert mission.estimate_signature("rest").to_numpy().tolist() == [[1, 0]]


def test_the_command_and_predict_take_it(capsys):
    path = MISSIONS / "paper-1.toml"
    mission = pmscore.load(path)
    name = mission.phases[-1].name
    assert main(["signature", str(path), "--estimate", "--alone", name, "--format=csv"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(printed, mission.estimate_signature(name))
    data = {printed.columns[0]: [1, 2, 3]}
    exact = pmscore.predict(mission.alone(name).signature(), [1.5], data)
    assert pmscore.predict(printed, [1.5], data).tolist() == pytest.approx(exact.tolist(), abs=0.01)
    with pytest.raises(pmscore.ModelError, match="this is for one phase"):
        mission.estimate_signature()
