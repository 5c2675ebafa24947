"""The exact solver on spares, repair and replacement, against recorded answers and the oracle."""

import functools
import json
import os

import numpy as np
import pytest

import pmscore
from pmscore.engine.routes import planner
from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.across_phases import AcrossPhases
from pmscore.engine.routes.across_states import AcrossStates
from pmscore.engine.routes.lives import Lives
from pmscore.engine.routes.modules import Modules
from pmscore.engine.routes.subsystems import Subsystems
from tests.dynamic import chain, missions
from tests.routes import prefer
from tests.support import CASES, close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")

DYNAMIC = CASES / "dynamic"
EXPECTED = json.loads((DYNAMIC / "expected.json").read_text())
RANDOM = [json.loads(line) for line in (DYNAMIC / "random.jsonl").read_text().splitlines()]
SEEDS = range(int(os.environ.get("PMSCORE_SEEDS", "6")))


@pytest.mark.parametrize(
    "name", ["warm-pair", "pumps", "generators", "stiff", "satellite", "fleet"]
)
def test_the_recorded_missions(name):
    mission = pmscore.load(DYNAMIC / f"{name}.toml")
    assert mission.unreliability() == close(EXPECTED[name]["unreliability"], 1e-8)


@pytest.mark.parametrize("recorded", RANDOM, ids=lambda recorded: recorded["mission"]["name"])
def test_the_recorded_random_missions(recorded):
    mission = pmscore.from_dict(recorded["mission"])
    assert mission.unreliability() == close(recorded["unreliability"], 1e-8)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", missions.KINDS)
def test_it_agrees_with_the_oracle_throughout(kind, seed):
    """In every third mission failure is rare, and must keep its digits."""
    mission = pmscore.from_dict(kind(seed, 1e5 if seed % 3 == 2 else 1))
    changes = mission.phase_changes
    change, inside = changes[seed % (len(changes) - 1)], 0.37 * mission.duration
    for t, side in ((None, "left"), (inside, "left"), (change, "left"), (change, "right")):
        assert mission.unreliability(t, side) == close(chain.unreliability(mission, t, side), 1e-8)


def test_many_times_at_once_are_each_as_if_alone():
    mission = pmscore.from_dict(missions.mixed(3))
    times = np.array([0.9, 0.1, 0.5, 0.52, 0.1, 1.0]) * mission.duration
    assert mission.unreliability(times) == close([mission.unreliability(t) for t in times], 1e-9)


def _on_buses():
    """Standbys that share two worn buses, and an active bank that is renewed."""
    life = {"lifetime": {"rate": 0.01}, "dormant": 0.2, "start_failure": 0.05}
    types = {
        "a": {"count": 2} | life,
        "b": {"count": 2} | life,
        "c": {"count": 1, "lifetime": {"rate": 0.02}},
        "bus": {
            "count": 2,
            "lifetime": {"dist": "weibull", "shape": 1.5, "scale": 90},
            "idle": "running",
        },
    }
    works = "(bus1 & standby(1, a) | bus2) & (bus2 & standby(1, b) | bus1) & (c | bus1)"
    phases = [
        {"name": "first", "duration": 20, "works": works},
        {"name": "rest", "duration": 5, "works": "any(bus)"},
        {"name": "last", "duration": 30, "works": "standby(1, a) & bus1 | bus2"},
    ]
    return {"types": types, "phases": phases}


def _renewed():
    types = {
        "a": {
            "count": 3,
            "lifetime": {"dist": "weibull", "shape": 2, "scale": 60},
            "idle": "running",
        },
        "b": {"count": 2, "lifetime": {"rate": 0.01}},
    }
    phases = [
        {"name": "out", "duration": 9, "works": "atleast(2, a) | all(b)", "replace": ["a1", "b"]},
        {"name": "back", "duration": 6, "works": "a1 & b1 | a2 & b2 | a3", "replace": ["a2"]},
    ]
    return {"types": types, "phases": [{"name": "trip", "repeat": 2, "phases": phases}]}


@functools.cache
def _oracle(make):
    return [chain.unreliability(make(), t) for t in (7, 22, 30)]


@pytest.mark.parametrize(
    ("make", "kinds"),
    [
        (_on_buses, [AcrossStates]),
        (_on_buses, [Modules, AcrossPhases, AcrossStates]),
        (_on_buses, [Modules, AcrossComponents, AcrossStates]),
        (_on_buses, [Subsystems, AcrossPhases, AcrossStates]),
        (_renewed, [AcrossStates]),
        (_renewed, [AcrossPhases]),
        (_renewed, [Lives, AcrossPhases]),
        (_renewed, [Lives, AcrossComponents]),
    ],
    ids=lambda value: "+".join(k.name for k in value) if isinstance(value, list) else None,
)
def test_each_route_agrees_with_the_oracle(make, kinds, monkeypatch):
    monkeypatch.setattr(planner.Planner, "choose", prefer(kinds))
    mission = pmscore.from_dict(make())
    assert mission.unreliability([7, 22, 30]) == close(_oracle(make), 1e-8)
    assert kinds[0].name in mission.plan().to_frame()["route"].tolist()
