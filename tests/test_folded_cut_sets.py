"""Cut sets with like ones together."""

import itertools
import math
import random

import pytest
from scipy import stats

import pmscore
from pmscore import ComponentType, Mission, Phase
from tests.seeded import SEEDS, case
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")


def spelt_out(frame):
    return [
        frozenset((name, phase) for chosen in choice for name in chosen)
        for failed, phase in zip(frame["failed"], frame["phase"], strict=True)
        for choice in itertools.product(*(itertools.combinations(own, k) for k, own in failed))
    ]


def votes(seed):
    rng = random.Random(seed)
    types = [ComponentType(t, None, {"rate": rng.uniform(0.01, 0.3)}, count=4) for t in "ABCD"]

    def vote():
        chosen = ", ".join(rng.sample("ABCD", rng.randint(1, 2)))
        return f"atleast({rng.randint(1, 4)}, {chosen})"

    return Mission(types, [Phase(p, 1, f"({vote()} | {vote()}) & {vote()}") for p in "xyz"])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [votes, lambda seed: pmscore.from_dict(case(seed)[0])])
def test_the_rows_spell_out_to_each_cut_set_once(make, seed):
    mission = make(seed)
    frame, plain = mission.folded_cut_sets(None), mission.cut_sets(None)
    sets = spelt_out(frame)
    assert len(sets) == len(plain) == frame["sets"].sum()
    assert set(sets) == set(map(frozenset, plain["cut_set"]))
    likeliest = sorted(frame["probability"], reverse=True)[:3]
    assert mission.folded_cut_sets(3)["probability"].tolist() == close(likeliest)


def test_many_unlikely_sets_outrank_one_likelier_set():
    strings = ComponentType("SA", None, pmscore.fixed(failure=0.01), count=40)
    pair = ComponentType("OBC", None, pmscore.fixed(failure=0.05), count=2)
    mission = Mission([pair, strings], [Phase("run", 1, "any(OBC) & atleast(38, SA)")])
    assert mission.cut_sets(1)["order"].tolist() == [2]
    (row,) = mission.folded_cut_sets(1).itertuples()
    assert row.failed == [(3, list(strings.components))]
    assert (row.sets, row.total) == (math.comb(40, 3), math.comb(40, 3) + 1)
    assert row.probability == close(stats.binom.sf(2, 40, 0.01))


def test_more_sets_than_could_ever_be_listed_are_one_row():
    cells = ComponentType("cell", None, pmscore.fixed(failure=0.05), count=200)
    (row,) = Mission([cells], [Phase("p", 1, "atleast(170, cell)")]).folded_cut_sets().itertuples()
    assert row.sets == math.comb(200, 31)
    assert row.probability == close(stats.binom.sf(30, 200, 0.05))
