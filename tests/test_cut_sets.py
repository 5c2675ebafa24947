"""Minimal cut sets, and the explanation of jumps."""

import functools
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import pmscore
from benchmarks.generators import generate
from pmscore import ComponentType, Mission, Phase, exponential
from tests.cut_enumeration import labels, mission_cuts, occurred, own_cuts
from tests.seeded import SEEDS, case
from tests.support import MISSIONS, close

pytestmark = pytest.mark.filterwarnings("ignore:(no phase uses|type .*(stress|paused|waits))")


@pytest.mark.parametrize("seed", SEEDS)
def test_cut_sets_agree_with_enumeration(seed):
    content, oracle = case(seed)
    last = len(content["phases"]) - 1
    chances = oracle.chances(last, content["phases"][last]["duration"])
    expected = {
        frozenset((label, f"p{index}") for label in labels(oracle, cut)): chances[
            occurred(oracle, cut, index)
        ].sum()
        for cut, index in mission_cuts(oracle, last)
    }
    mission = pmscore.from_dict(content)
    frame = mission.cut_sets(None)
    assert dict(zip(map(frozenset, frame["cut_set"]), frame["probability"], strict=True)) == close(
        expected
    )
    assert len(frame) == mission.count_cut_sets() == len(expected)
    assert mission.cut_sets(3)["probability"].tolist() == close(sorted(expected.values())[::-1][:3])


@functools.cache
def expected_jumps(seed):
    content, oracle = case(seed)
    expected = {}
    for index in range(len(content["phases"])):
        chances = oracle.chances(index, 0) * (oracle.works[index - 1] if index else 1)
        for cut in own_cuts(oracle, index):
            if chance := chances[occurred(oracle, cut, index)].sum():
                expected[f"p{index}", labels(oracle, cut)] = chance
    return expected


@pytest.mark.parametrize("seed", SEEDS)
def test_jumps_agree_with_enumeration_on_every_route(route, seed):
    mission, expected = pmscore.from_dict(case(seed)[0]), expected_jumps(seed)
    frame = mission.jumps(top=1000)
    keys = zip(frame["phase"], map(frozenset, frame["failed"]), strict=True)
    assert dict(zip(keys, frame["probability"], strict=True)) == close(expected)
    for phase in mission.phases:
        best = sorted(chance for key, chance in expected.items() if key[0] == phase.name)[::-1]
        assert mission.jumps(phase.name, top=2)["probability"].tolist() == close(best[:2])


def test_the_jump_of_example_1_is_that_a_fails_in_phase_2():
    frame = pmscore.load(MISSIONS / "paper-1.toml").jumps()
    r = math.exp(-1e-3)
    assert frame[["phase", "t", "failed"]].to_numpy().tolist() == [
        ["p3", 20, ["A"]],
        ["p3", 20, ["B", "C"]],
    ]
    assert frame["probability"][0] == close(r**3 * (1 - r) * (1 - (1 - r) ** 2))


def test_the_jump_of_example_2_is_that_e_fails_in_phase_1():
    frame = pmscore.load(MISSIONS / "paper-2.toml").jumps()
    failed = -math.expm1(-((10 / 250) ** 2.6))
    assert frame[["phase", "t", "failed"]].to_numpy().tolist() == [["p2", 10, ["E"]]]
    assert frame["probability"][0] == close(failed * (1 - failed) ** 2)
    assert f"{frame['probability'][0]:.1e}" == "2.3e-04"
    assert frame["share"][0] == close(1)


def vote(n, *needed):
    names = [f"c{i}" for i in range(n)]
    phases = [Phase(f"p{i}", 10, f"atleast({k}, {', '.join(names)})") for i, k in enumerate(needed)]
    return Mission([ComponentType("T", names, exponential(0.01))], phases)


@pytest.mark.parametrize(("n", "k"), [(40, 20), (100, 50)])
def test_the_top_of_a_huge_family_comes_with_its_exact_size(n, k):
    frame = vote(n, k).cut_sets(20)
    assert frame["total"].tolist() == [math.comb(n, n - k + 1)] * 20
    assert len(set(map(frozenset, frame["cut_set"]))) == 20
    assert frame["probability"].tolist() == close([(-math.expm1(-0.1)) ** (n - k + 1)] * 20)
    with pytest.raises(pmscore.LimitError, match="ask for the top few"):
        vote(n, k).cut_sets(None)


def test_a_jump_with_too_many_cut_sets_to_rank_says_so():
    with pytest.warns(pmscore.PmscoreWarning, match='"p1" has too many cut sets'):
        frame = vote(40, 28, 30).jumps(top=3)
    q = -math.expm1(-0.1)
    at_most_one_more = (1 - q) ** 29 + 29 * q * (1 - q) ** 28
    assert frame["probability"].tolist() == close([q**11 * at_most_one_more] * 3)


def test_a_phase_that_cannot_work_has_the_empty_cut_set():
    with pytest.warns(pmscore.PmscoreWarning, match="no path"):
        phases = [Phase("one", 10, "a"), Phase("two", 1, diagram="s -- a, t")]
    mission = Mission([ComponentType("T", ["a"], exponential(0.01))], phases)
    assert mission.cut_sets().to_numpy().tolist() == [[[], 0, 1, 1]]
    assert mission.jumps()["probability"].tolist() == close([math.exp(-0.1)])
    assert mission.importance().iloc[0].tolist() == ["a", "T", 0, 0, close(1), close(1), 0]


def test_a_mission_that_no_failure_can_end_has_no_cut_sets():
    phase = Phase("one", 1, diagram="s -- a -- t, s -- t")
    mission = Mission([ComponentType("T", ["a"], exponential(0.01))], [phase])
    assert mission.cut_sets().empty
    assert mission.jumps().empty
    assert mission.count_cut_sets() == 0


def test_threads_that_share_a_mission_get_the_answers_of_one_thread():
    content = generate("mesh-16x3")
    questions = [
        lambda mission: mission.jumps(top=2).to_dict(),
        lambda mission: mission.cut_sets(3).to_dict(),
    ]
    expected = [ask(pmscore.from_dict(content)) for ask in questions]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for _ in range(5):
            mission = pmscore.from_dict(content)
            mission.jumps(mission.phases[-1].name, top=1)
            with ThreadPoolExecutor(6) as pool:
                answers = [pool.submit(ask, mission) for ask in questions * 3]
            assert [answer.result() for answer in answers] == expected * 3
    finally:
        sys.setswitchinterval(interval)


def test_a_signature_pickles_with_the_structure_that_it_shares():
    mission = pmscore.load(MISSIONS / "paper-1.toml")
    mission.cut_sets()
    assert pickle.loads(pickle.dumps(mission.signature())).reliability() == close(0.99501, 1e-5)
