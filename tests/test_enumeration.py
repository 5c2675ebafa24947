"""Seeded random missions, held to the oracle on every route."""

import functools
import itertools

import numpy as np
import pytest

import pmscore
from pmscore.engine import kernel
from tests.enumeration import Enumeration
from tests.random_missions import small_mission
from tests.seeded import SEEDS, case
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


@functools.cache
def losses(seed):
    """The unreliability just after each phase starts, 30% into it, and at its end."""
    content, oracle = case(seed)
    return np.array(
        [
            [oracle.unreliability(index, share * phase["duration"]) for share in (0, 0.3, 1)]
            for index, phase in enumerate(content["phases"])
        ]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_route_agrees_with_enumeration(route, seed):
    mission, expected = pmscore.from_dict(case(seed)[0]), losses(seed)
    assert mission.unreliability() == close(expected[-1, 2])
    summary = mission.summary()
    lost = summary[["lost_at_start", "lost_during"]].to_numpy().cumsum()
    assert lost == close(expected[:, ::2].ravel())
    assert summary["reliability_start"].to_numpy() == close(1 - expected[:, 0])
    assert summary["reliability_end"].to_numpy() == close(1 - expected[:, 2])
    timed = (summary["end"] > summary["start"]).to_numpy()
    times = (0.7 * summary["start"] + 0.3 * summary["end"]).to_numpy()[timed]
    assert mission.unreliability(times[::-1]) == close(expected[timed, 1][::-1])


@pytest.mark.parametrize("groups", ["meta", "pooled"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_table_of_the_family_agrees_with_enumeration(seed, groups):
    content, oracle = case(seed)
    mission = pmscore.from_dict(content)
    for last, phase in enumerate(mission.phases):
        signature = mission.signature(phase.name, groups)
        rows = list(signature.to_frame(exact=True).itertuples(index=False, name=None))
        assert rows == oracle.signature(signature.groups()["components"], last)
        assert np.prod([group.vectors(last) for group in signature._groups]) == len(rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sum_over_the_table_agrees_with_enumeration(seed):
    mission, expected = pmscore.from_dict(case(seed)[0]), losses(seed)
    start = 0
    for last, phase in enumerate(mission.phases):
        assert mission.signature(phase.name).unreliability() == close(expected[last, 2])
        if phase.duration:
            t = start + 0.3 * phase.duration
            assert mission.signature().unreliability(t) == close(expected[last, 1])
        start += phase.duration


@pytest.mark.parametrize("seed", SEEDS)
def test_a_pooled_table_gives_the_right_reliability_or_says_why_not(seed):
    signature = pmscore.from_dict(case(seed)[0]).signature(groups="pooled")
    try:
        assert signature.unreliability() == close(losses(seed)[-1, 2])
    except pmscore.ModelError as error:
        assert "different conditional reliabilities" in str(error)
        # Only a type whose components are used in different phases can be at fault.
        assert pmscore.from_dict(case(seed)[0]).meta_types()["type"].duplicated().any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_pooled_table_gives_the_reliability_where_components_have_no_memory(seed):
    plain = small_mission(seed)
    types = {
        name: {"components": kind["components"], "lifetime": {"dist": "exponential", "mean": mean}}
        for mean, (name, kind) in zip(itertools.count(50, 70), plain["types"].items())
    }
    content = plain | {"types": types}
    signature = pmscore.from_dict(content).signature(groups="pooled")
    assert signature.unreliability() == close(Enumeration(content).unreliability())


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("seed", SEEDS[:12])
def test_kernels_agree_interpreted_and_compiled(route, seed, compiled, monkeypatch):
    monkeypatch.setattr(kernel._Tier, "compiled", compiled)
    monkeypatch.setattr(kernel, "PATIENCE", np.inf)
    mission = pmscore.from_dict(case(seed)[0])
    assert mission.unreliability() == close(losses(seed)[-1, 2])
    assert mission.signature().unreliability() == close(losses(seed)[-1, 2])
