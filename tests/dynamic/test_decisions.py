"""Go conditions, outcomes and given, against the oracle's chain."""

import random

import pytest

import pmscore
from tests.dynamic.decisions import KINDS, Oracle, load, with_branches

SEEDS = (0, 2, 22, 59)
by_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def agrees(frame, expected):
    found = dict(frame.itertuples(index=False))
    assert list(found) == list(expected)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-13)


@by_kind
@pytest.mark.filterwarnings("ignore:failure is too rare")
@pytest.mark.parametrize("seed", SEEDS)
def test_outcomes_are_the_oracles(kind, seed):
    content = with_branches(kind(seed))
    mission, expected = load(content), Oracle(content).outcomes()
    agrees(mission.outcomes(), expected)
    assert mission.reliability() == pytest.approx(expected["success"], rel=1e-8)
    estimate = mission.simulate(20_000, seed=seed, method="plain", level=1 - 1e-6)
    assert estimate.low <= 1 - expected["success"] + 1e-12
    assert estimate.high >= 1 - expected["success"] - 1e-12


@by_kind
@pytest.mark.parametrize("branching", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_given_is_the_oracles(kind, seed, branching):
    content = with_branches(kind(seed)) if branching else kind(seed)
    mission, oracle, rng = load(content), Oracle(content), random.Random(seed)
    passes = [oracle.model.phases[index] for index in oracle.lines["success"]]
    index = rng.choice([i for i, phase in enumerate(passes) if phase.duration])
    time = passes[index].duration * rng.choice([0.4, 0.8, 1])
    used = sorted({name for phase in mission.phases for name in phase.components})
    works = {name: rng.random() < 0.5 for name in rng.sample(used, min(len(used), seed % 3 + 1))}
    states = [[name for name in works if works[name] == up] for up in (False, True)]
    t = oracle.model.timeline.changes[index] + time
    expected = oracle.outcomes((index, time, works))
    if expected is None:
        with pytest.raises(pmscore.ModelError, match="cannot have happened"):
            mission.given(t, *states)
        return
    rest = mission.given(t, *states)
    agrees(rest.outcomes(), expected)
    assert rest.reliability() == pytest.approx(expected["success"], rel=1e-8, abs=1e-13)
