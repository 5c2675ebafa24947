"""Uncertain parameters: against closed forms, one solve for each draw, and SCRAM."""

import copy
import json
import math
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmscore
from tests.dynamic.decisions import KINDS, load
from tests.support import CASES, close

DOUBT = {"median": 1e-5, "error_factor": 3}
SIGMA = math.log(3) / stats.norm.ppf(0.95)


def pumps(lifetime, works="any(pump)", requirement=None, **more):
    phases = [{"name": "run", "duration": 1000, "works": works}]
    types = {"pump": {"count": 2, "lifetime": lifetime, **more}}
    return {"types": types, "phases": phases, "time_unit": "h", "requirement": requirement}


def test_the_recorded_case():
    expected = json.loads((CASES / "dynamic" / "expected.json").read_text())["uncertain"]
    mission = pmscore.load(CASES / "dynamic" / "uncertain.toml")
    assert mission.unreliability() == close(expected["unreliability"])
    found = mission.uncertainty(draws=10_000, seed=0)
    assert abs(found.unreliability - expected["mean_unreliability"]) < 3 * found.error
    assert [1 - end for end in found.interval(0.9)[::-1]] == close(
        expected["unreliability_5_and_95"], 0.01
    )
    end = found.band().iloc[-1]
    limits = [end["unreliability_low"], end["unreliability_high"]]
    assert limits == close(expected["unreliability_5_and_95"], 0.03)


@pytest.mark.parametrize(
    ("table", "law"),
    [
        (DOUBT, stats.lognorm(SIGMA, scale=1e-5)),
        ({"median": "10 FPMH", "EF": 3}, stats.lognorm(SIGMA, scale=1e-5)),
        ({"dist": "uniform", "low": 1e-5, "high": 3e-5}, stats.uniform(1e-5, 2e-5)),
        ({"dist": "gamma", "shape": 2, "rate": 1e5}, stats.gamma(2, scale=1e-5)),
        ({"dist": "beta", "alpha": 2, "beta": 1e5}, stats.beta(2, 1e5)),
    ],
)
def test_each_distribution_has_its_mean_and_percentiles(table, law):
    needed = math.exp(-2000 * law.ppf(0.8))
    mission = load(pumps({"rate": table}, "all(pump)", needed))
    assert mission.reliability() == close(math.exp(-2000 * law.mean()))
    found = mission.uncertainty()
    expected = -np.expm1(-2000 * law.ppf([0.05, 0.5, 0.95]))
    assert found.percentiles()["unreliability"].tolist() == close(expected.tolist(), 0.01)
    assert found.probability_of_meeting() == pytest.approx(0.8, abs=1e-3)


def _numbers(content):
    """Each table that has a number which may be uncertain, with its key."""
    for kind in content["types"].values():
        laws = [kind.get("lifetime", {}), kind.get("repair", {})]
        laws += [*kind.get("per_phase", {}).values(), *kind.get("modes", {}).values()]
        for table in (kind, *laws):
            keys = ("rate", "mean", "scale", "failure", "dormant", "start_failure", "beta_factor")
            yield from ((table, key) for key in keys if 0 < table.get(key, 0) != 1)


@pytest.mark.filterwarnings("ignore:a few draws dominate")
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize("seed", range(5))
def test_each_draw_is_the_mission_with_those_numbers(kind, seed):
    """All share one percentile, so each draw is a mission with every number scaled alike."""
    content = kind(seed)
    doubtful = copy.deepcopy(content)
    for table, key in _numbers(doubtful):
        table[key] = {"low": table[key], "high": 2 * table[key], "shared": "all"}
    found = load(doubtful).uncertainty(3, seed)
    ((rng, n),) = found._job.generators()
    for share, drawn in zip(
        found._job.shares(rng, n)[0], found.to_frame()["unreliability"], strict=True
    ):
        scaled = copy.deepcopy(content)
        for table, key in _numbers(scaled):
            table[key] *= 1 + float(share)
        assert drawn == close(load(scaled).unreliability(), 1e-8)


def test_draws_of_a_worn_spare():
    life = {"dist": "weibull", "shape": 2, "scale": 900}
    mission = load(pumps(life, "standby(1, pump)", start_failure={"low": 0.0, "high": 0.2}))
    assert mission.uncertainty(40).unreliability == close(mission.unreliability(), 1e-3)  # linear


def test_the_doubt_that_matters_most_comes_first():
    content = pumps({"rate": DOUBT}, "all(pump) & valve & seal")
    content["types"]["valve"] = {"count": 1, "lifetime": {"rate": {"median": 3e-4, "EF": 3}}}
    content["types"]["seal"] = {"count": 1, "lifetime": {"rate": {"median": 1e-3, "EF": 1.001}}}
    found = load(content).uncertainty().importance()
    assert found["parameter"].tolist() == ["valve.rate", "pump.rate", "seal.rate"]
    assert found["share"][0] > 0.95


def test_a_seed_gives_the_same_draws_on_any_executor():
    mission = load(pumps({"rate": DOUBT}))
    with ThreadPoolExecutor(2) as pool:
        assert (
            mission.uncertainty(5000, 1, pool)
            .to_frame()
            .equals(mission.uncertainty(5000, 1).to_frame())
        )


@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_they_survive_a_file(suffix, tmp_path):
    more = {
        "beta_factor": {"dist": "beta", "alpha": 1, "beta": 9},
        "repair": {"mean": {"low": 1, "high": 3}},
    }
    mission = load(pumps({"FIT": {"median": 300, "EF": 3}}, **more))
    mission.save(path := tmp_path / f"saved{suffix}")
    assert pmscore.load(path) == mission
    assert pmscore.load(path).uncertain == ("pump.beta_factor", "pump.rate", "pump.repair.mean")


def test_a_parts_list_has_a_column_of_error_factors():
    parts = pd.DataFrame({"component": ["a", "b"], "type": "pump", "rate": 1e-5, "EF": 3})
    mission = pmscore.Mission(parts, [pmscore.Phase("run", 1000, "a | b")])
    assert (
        mission.uncertainty().unreliability
        == load(pumps({"rate": DOUBT})).uncertainty().unreliability
    )


@pytest.mark.parametrize(
    ("lifetime", "message"),
    [
        ({"rate": 1e-5}, "no parameter is uncertain"),
        ({"rate": {"median": 1e-5}}, 'type "pump".*rate.*needs error_factor'),
        ({"rate": {"median": 1e-5, "error_factor": 0.5}}, "must be 1 or more"),
        ({"rate": {"low": 2, "high": 1}}, "must be below high"),
        ({"dist": "fixed", "failure": {"low": 0.5, "high": 1.2}}, "high"),
    ],
)
def test_bad_input(lifetime, message):
    with pytest.raises(pmscore.ModelError, match=message):
        load(pumps(lifetime)).uncertainty()


def test_draws_out_of_range_are_warned_of():
    with pytest.warns(pmscore.PmscoreWarning, match="pump.failure are out of its range"):
        load(pumps({"dist": "fixed", "failure": {"median": 0.2, "EF": 5}})).uncertainty()


TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="a"/><gate name="g"/></or></define-gate>
<define-gate name="g"><and><basic-event name="b"/><basic-event name="c"/>
<basic-event name="d"/></and></define-gate></define-fault-tree><model-data>
<define-parameter name="l"><lognormal-deviate><float value="2e-4"/><float value="3"/>
<float value="0.95"/></lognormal-deviate></define-parameter>
<define-basic-event name="a"><beta-deviate><float value="2"/><float value="400"/></beta-deviate>
</define-basic-event>
<define-basic-event name="b"><exponential><parameter name="l"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="c"><exponential><parameter name="l"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="d"><uniform-deviate><float value="0.2"/><float value="0.6"/>
</uniform-deviate></define-basic-event></model-data></opsa-mef>"""


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_a_fault_trees_deviates_give_what_scram_does(tmp_path):
    (path := tmp_path / "tree.xml").write_text(TREE)
    flags = "--bdd --uncertainty true --num-trials 100000 --seed 1 --mission-time 1000"
    printed = subprocess.run(["scram", *flags.split(), path], capture_output=True, check=True)
    report = ElementTree.fromstring(printed.stdout)
    mission = pmscore.load(path, mission_time=1000)
    point = float(report.find(".//sum-of-products").get("probability"))
    assert mission.unreliability() == close(point, 1e-5)
    found = mission.uncertainty(100_000)
    mean, spread = (
        float(report.find(f".//{tag}").get("value")) for tag in ("mean", "standard-deviation")
    )
    assert abs(found.unreliability - mean) < 5 * found.error
    assert found.error * math.sqrt(found.draws) == close(spread, 0.05)
