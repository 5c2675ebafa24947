"""MGL, alpha- and phi-factor groups, against the format's formulas and SCRAM."""

import random
from math import expm1

import pytest

import pmscore
from tests.formats.files import refusal
from tests.formats.trees import (
    SIX_DIGITS,
    TIME,
    event,
    gate,
    levelled,
    saves_whole,
    scram,
    tag,
    tree,
)
from tests.support import close

pytestmark = pytest.mark.filterwarnings("ignore:.*(splits a probability|is met again)")
ALL = gate("top", tag("and", *"abc"))


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("MGL", [0.2, 0.3], (0.8, 0.07, 0.06)),
        ("MGL", [0.2], (0.8, 0.1, 0)),
        ("alpha-factor", [0.7, 0.2, 0.1], (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi-factor", [0.7, 0.2, 0.1], (0.7, 0.2, 0.1)),
    ],
)
@pytest.mark.parametrize("total", [0.1, 1e-12])
def test_three_members_all_fail(model, factors, shares, total):
    one, two, three = (share * total for share in shares)
    by_pairs = two**3 + 3 * two**2 * (1 - two) + 3 * two * (1 - two) ** 2 * one
    expected = three + (1 - three) * (by_pairs + (1 - two) ** 3 * one**3)
    mission = pmscore.load(tree(ALL, levelled("G", "abc", total, model, factors)))
    assert mission.unreliability() == close(expected)


def test_causes_are_named_for_their_members_and_levels_come_in_any_order():
    mission = pmscore.load(tree(ALL, levelled("G", "abc", 0.1, "MGL", [0.3, 0.2], [3, 2])))
    found = {cause.name: cause.lifetime.parameters["failure"] for cause in mission.common_causes}
    pairs = dict.fromkeys(["G_ccf_a+b", "G_ccf_a+c", "G_ccf_b+c"], close(0.007))
    assert found == pairs | {"G_ccf": close(0.006)}


def random_group(rng, name):
    members = [f"{name}{i}" for i in range(rng.randint(2, 5))]
    model = rng.choice(["MGL", "alpha-factor", "phi-factor", "beta-factor"])
    weights = [rng.uniform(0.05, 0.9) for _ in range(rng.randint(2, len(members)))]
    factors = {"MGL": weights[1:], "beta-factor": weights[:1]}.get(model)
    distributions = [
        rng.uniform(0.01, 0.5),
        tag("exponential", rng.uniform(1e-6, 1e-4), TIME),
        tag("Weibull", 20_000, rng.uniform(0.5, 3), rng.choice([0, 2000]), TIME),
        tag("GLM", rng.uniform(0.01, 0.2), rng.uniform(1e-6, 1e-4), 0, TIME),
    ]
    factors = factors or [weight / sum(weights) for weight in weights]
    return members, levelled(name, members, rng.choice(distributions), model, factors)


@pytest.mark.parametrize("seed", range(30))
def test_generated_groups_agree_with_scram_and_save_whole(seed):
    """The tree leaves some members out, whose common causes still strike the others."""
    rng = random.Random(seed)
    (pumps, first), (valves, second) = random_group(rng, "pump"), random_group(rng, "valve")
    names = [*pumps, *valves, "pipe"]
    trains = [tag(rng.choice(["and", "or"]), *rng.sample(names, rng.randint(2, 3))) for _ in "xyz"]
    top = gate("top", tag("atleast", *trains, min=2))
    mission = pmscore.load(tree(top, first, second, event("pipe", 0.05)))
    assert mission.unreliability() == close(scram("tree.xml"), SIX_DIGITS)
    saves_whole(mission)


def test_members_in_different_phases_share_their_causes():
    chance = tag("exponential", 1e-9, TIME)
    name = tree(gate("x", "a"), gate("y", "b"), levelled("G", "abc", chance, "MGL", [0.2, 0.5]))
    phases = [{"name": top, "duration": 50, "file": name, "top": top} for top in "xy"]
    mission = pmscore.from_dict({"phases": phases, "fault_trees": {"idle": "running"}})
    # a's own 0.8 and the 0.05 of a with c act for 50 hours; all that strikes b acts for 100.
    assert mission.unreliability() == close(-expm1(-1e-9 * (0.85 * 50 + 100)), 1e-6)


def test_two_files_may_not_give_one_group_two_sets_of_factors():
    files = [
        tree(gate("top", top), levelled("G", members, 0.1, "MGL", [rho]), name=f"{top}.xml")
        for top, members, rho in [("a", "ab", 0.1), ("b", "ab", 0.2)]
    ]
    phases = [{"name": name, "duration": 1, "file": name} for name in files]
    assert 'disagree on group "G"' in refusal(pmscore.from_dict, {"phases": phases})


def test_a_group_cannot_need_too_many_causes():
    members = [f"m{i}" for i in range(30)]
    name = tree(gate("top", tag("and", *members)), levelled("G", members, 0.1, "MGL", [0.5] * 29))
    with pytest.raises(pmscore.LimitError, match="over 4,095 common causes"):
        pmscore.load(name)


@pytest.mark.parametrize(
    ("model", "factors", "levels", "words"),
    [
        ("MGL", [0.1, 0.1], [1, 2], "run from 2 to 3"),
        ("MGL", [0.1, 0.1, 0.1], None, "at level 4"),
        ("MGL", [0.1], [3], "no factor for level 2"),
        ("MGL", [0.1, 0.2], [2, 2], "level 2 has a factor already"),
        ("MGL", [0.1], ["two"], "not a count"),
        ("MGL", [1.1], None, "from 0 to 1"),
        ("MGL", [], None, "<factors> is empty"),
        ("MGL", [tag("exponential", 0.1, TIME)], None, "cannot depend on time"),
        ("alpha-factor", [0.1, 0.1], [2, 3], "no factor for level 1"),
        ("alpha-factor", [0, 0], None, "are all 0"),
        ("phi-factor", [0.5, 0.1], None, "add up to 0.6"),
        ("beta-factor", [0.5, 0.1], None, "has one factor"),
    ],
)
def test_faulty_factors_are_refused_by_line(model, factors, levels, words):
    message = refusal(pmscore.load, tree(ALL, levelled("G", "abc", 0.1, model, factors, levels)))
    assert message.startswith("tree.xml: line 3: ")
    assert words in message
