"""However hard it prunes, each round's bounds enclose the probability that enumeration gives."""

import functools
import math
import random

import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.analysis.chances import chances_of
from pmscore.engine.budget import Budget
from pmscore.engine.pruning import beams, tightening
from pmscore.engine.pruning.compiler import Fineness
from pmscore.engine.pruning.effort import Effort
from pmscore.engine.pruning.enclosure import CERTAIN_SUCCESS, Enclosure
from pmscore.engine.pruning.runner import Runner, Task
from pmscore.engine.pruning.tightening import Tightening
from pmscore.engine.structure.splitting import split
from tests.enumeration import Enumeration
from tests.seeded import ROUNDING, SEEDS, case
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


def subsystems(content):
    mission = pmscore.from_dict(content)
    chances = chances_of(mission._model, mission._model.timeline.locate(None, "left"))
    parts = split(mission._compiled.until(len(mission.phases) - 1))
    return [part for part in parts if part.clauses], chances.ending_at_stop()


def pruned(parts, chances, fineness, width, rng=None):
    """In an order at random, or else in that of the units' numbers."""
    found = []
    for part in parts:
        order = rng.sample(part.units, len(part.units)) if rng else list(part.units)
        runner = Runner(Task(part, chances, Budget()), order)
        runner.build(fineness, Effort(), 0)
        found.append(runner.run(width))
    return functools.reduce(Enclosure.beside, found, CERTAIN_SUCCESS)


def assert_encloses(found, expected):
    assert found.fails <= expected * (1 + ROUNDING)
    assert found.high >= expected * (1 - ROUNDING)
    assert min(found) >= 0
    assert sum(found) == close(1)


def assert_sound_at_every_fineness(content, expected, rng):
    parts, chances = subsystems(content)
    gaps = []
    for _ in range(6):
        threshold = expected * rng.choice([0, 1e-3, 0.03, 0.3])
        fineness = Fineness(threshold, rng.choice([1, 2, 4, 100]), rng.random() < 0.5)
        found = pruned(parts, chances, fineness, rng.choice([0, 1, 2, 5, 1000]), rng)
        assert_encloses(found, expected)
        gaps.append(found.gap)
    return max(gaps)


def test_hard_pruning_encloses_enumeration():
    gaps = []
    for seed in SEEDS:
        content, oracle = case(seed)
        expected = oracle.unreliability()
        gaps.append(assert_sound_at_every_fineness(content, expected, random.Random(seed)))
    assert sum(gap > 0 for gap in gaps) > len(gaps) / 2


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_without_pruning_the_gap_is_nothing(seed):
    content, oracle = case(seed)
    found = pruned(*subsystems(content), Fineness(0, 10**6), 10**6, random.Random(seed))
    assert (found.fails, found.gap) == (close(oracle.unreliability()), 0)


def tangle(seed):
    """A 3 x 3 mesh in two phases. Some have one-way links, and some a common cause."""
    rng = random.Random(seed)
    content = generate("mesh-9x2")
    for phase in content["phases"]:
        first, last, *rows = phase["diagram"].split(", ")
        rows = [row.replace("--", "-+") if rng.random() < seed % 2 / 3 else row for row in rows]
        phase["diagram"] = ", ".join([first, last, *rows, "n1 -- n5", "n2 -+ n6"])
    if seed % 3 == 0:
        struck = rng.sample([f"n{i}" for i in range(1, 10)], 3)
        law = {"dist": "exponential", "rate": 5e-4}
        content["common_causes"] = [{"name": "fire", "components": struck, "lifetime": law}]
    return content


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_pruned_networks_enclose_enumeration(seed, monkeypatch):
    content = tangle(seed)
    expected = Enumeration(content).unreliability()
    assert assert_sound_at_every_fineness(content, expected, random.Random(seed)) > 0
    monkeypatch.setattr(beams, "MAX_WIDTH", 1)  # so only its cuts and paths are used
    found = pruned(*subsystems(content), Fineness(0, 100), 1000)
    assert_encloses(found, expected)
    assert 0 < found.fails < found.high < 1


def test_competing_modes_are_not_taken_for_associated():
    """A valve fails open or shut, never both, so the two phases' failures add up."""
    modes = {mode: {"dist": "fixed", "failure": 0.2} for mode in ("open", "shut")}
    content = {
        "types": {"valve": {"components": ["v"], "modes": modes}},
        "phases": [
            {"name": "fill", "duration": 1, "fails": "v[open]"},
            {"name": "hold", "duration": 1, "fails": "v[shut]"},
        ],
    }
    expected = Enumeration(content).unreliability()
    assert expected > 1 - (1 - 0.2) * (1 - 0.32)
    assert_encloses(pruned(*subsystems(content), Fineness(0, 1), 0), expected)


@pytest.mark.parametrize("name", ["mesh-36x3", "stages-48x3", "sorties-12x8", "spacecraft-28x4"])
def test_rounds_close_in_on_the_exact_answer(name):
    content = generate(name, seed=3)
    parts, chances = subsystems(content)
    rounds = [Tightening(part, chances, Budget()) for part in parts]
    expected = pmscore.from_dict(content).unreliability()
    for _ in range(20):
        for each in rounds:
            if each.best.gap > 1e-12 * each.best.fails:
                each.round(1e-12, math.inf)
        found = functools.reduce(Enclosure.beside, (each.best for each in rounds))
        assert_encloses(found, expected)
    assert found.gap <= 1e-11 * expected


def test_a_first_round_that_swells_is_tried_coarser_until_it_gives_bounds(monkeypatch):
    monkeypatch.setattr(tightening, "PLAIN_PAIRS", (0, 0))
    monkeypatch.setattr(tightening, "_FIRST_PAIRS", 0)
    content = generate("trees-40x3", seed=3)
    parts, chances = subsystems(content)
    rounds, thresholds = [Tightening(part, chances, Budget()) for part in parts], []
    for each in rounds:
        while each.best.gap >= 1 and len(thresholds) < 50:
            each.round(1e-12, math.inf)
            thresholds.append(each.fineness.threshold)
    found = functools.reduce(Enclosure.beside, (each.best for each in rounds))
    assert_encloses(found, pmscore.from_dict(content).unreliability())
    assert found.gap < 1
    assert thresholds[0] < thresholds[1] < thresholds[2]
