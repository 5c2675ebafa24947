"""Each command prints the frame that Python gives."""

import argparse
import json
from pathlib import Path

import pandas as pd
import pytest

import pmscore
from pmscore.cli.main import main
from pmscore.cli.workers import executor_for
from tests.inference.missions import PAPER, PAPER_TESTS

LIVES = {"unit": [120.0, 200.0, 260.0, 410.0]}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PAPER.save("m.toml")
    Path("tests.csv").write_text(PAPER_TESTS.read_text())
    pd.DataFrame({"type": "unit", "time": LIVES["unit"]}).to_csv("lives.csv", index=False)
    Path("v.csv").write_text("unit.p1.scale,p3.duration\n200,50\n300,0\n")


def predicted():
    values = pmscore.predict(PAPER, [0, 250], LIVES, {"unit": [2, 3]}, [1, 4], phase="p1")
    return pd.DataFrame({"t": [0, 250], "reliability": values})


COMMANDS = {
    "infer m.toml tests.csv --level 0.8 --draws 3e3 --seed 4 --alpha unit=2": lambda: pmscore.infer(
        PAPER, PAPER_TESTS, 2, draws=3000, seed=4
    ).summary(0.8),
    'infer m.toml tests.csv --evidence --beta {"unit":3}': lambda: pmscore.infer(
        PAPER, PAPER_TESTS, 1, 3
    ).evidence(),
    "predict m.toml lives.csv --phase p1 --at 0 250 --alpha unit=2,3 --beta 1 4": predicted,
    "predict-bounds m.toml lives.csv --phase p1 --at 250 --n-upper 5 --y-lower 0.2": lambda: (
        pmscore.predict_bounds(PAPER, [250], LIVES, 2, 5, 0.2, phase="p1")
    ),
    "system-signature m.toml --phase p1 --exact": lambda: pd.DataFrame(
        {"failure": [1, 2, 3], "probability": ["1/3", "2/3", "0"]}
    ),
    "mttf m.toml --phase p3": lambda: pd.DataFrame(
        {"phase": ["p3"], "mean_time_to_failure": pmscore.mean_time_to_failure(PAPER, "p3")}
    ),
    "fit lives.csv --dist unit=gamma --level 0.5": lambda: pmscore.fit(LIVES, "gamma").summary(0.5),
    "band m.toml lives.csv --dist lognormal --points 9 --draws 200 --seed 1": lambda: pmscore.fit(
        LIVES, "lognormal"
    ).band(PAPER, points=9, draws=200, seed=1),
    "fit lives.csv --shape 2 --ignore type --type pump": lambda: pmscore.fit(
        {"pump": LIVES["unit"]}, shape=2
    ).summary(),
    "predict m.toml lives.csv --phase p1 --at 0 250 --alpha 2 3 --beta 1 4 --ignore type": (
        predicted
    ),
    "study m.toml v.csv --workers 2": lambda: pmscore.study(PAPER, pd.read_csv("v.csv")),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_json_is_the_python_frame(command, capsys):
    assert main([*command.split(), "--format", "json"]) == 0
    expected = COMMANDS[command]().to_dict("records")
    assert json.loads(capsys.readouterr().out) == expected


def test_worker_processes_give_the_same_draws():
    mission = PAPER.with_lifetimes(fits := pmscore.fit(LIVES))

    def results(**options):
        posterior = pmscore.infer(mission, PAPER_TESTS, draws=2100, **options)
        return posterior.summary(), fits.band(mission, points=2, draws=100, **options)

    with executor_for(argparse.Namespace(scheduler=None, workers=2)) as pool:
        spread = results(executor=pool)
    assert all(map(pd.DataFrame.equals, spread, results()))


def test_a_printed_band_never_rounds_to_certainty(capsys):
    Path("lives.csv").write_text("type,time\nunit,2e22\nunit,3e22\n")
    assert main(["band", "m.toml", "lives.csv", "--dist", "exponential", "--points", "2"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].count("1 - ") == 3


def test_a_bad_row_exits_with_2_and_its_line(capsys):
    Path("tests.csv").write_text("type,phase,tested,survived\nunit,p1,4,5\n")
    assert main(["infer", "m.toml", "tests.csv"]) == 2
    assert "tests.csv: line 2: 5 survived" in capsys.readouterr().err
