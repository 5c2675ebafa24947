"""The front of designs, against trying every one."""

import copy
import itertools
import json
import math
import random
import warnings

import pytest

import pmscore
from pmscore.cli.main import main
from tests.support import CASES, ROOT, close

SATELLITE = ROOT / "examples" / "satellite.toml"
STRUCTURES = [
    {"works": "any(a) & atleast(2, b) & any(c)"},
    {"works": "(any(a) & x | atleast(2, b)) & standby(1, c)"},
    {"works": "atleast(2, any(a), any(b), any(c))"},
    {"works": "atleast(5, a, b) & (any(c) | x)"},
    {"works": "all(a) | any(b) & standby(1, c)"},
    {"works": "standby(1, any(a) & x, any(b)) | all(c)"},
    {"works": "standby(2, a, c) & (x | any(b))"},
    {"fails": "all(a) & x | atleast(2, b) & all(c)"},
]


def built(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pmscore.from_dict(content)


def drawn(seed):
    rng = random.Random(seed)
    types = {
        name: {"count": 3, "lifetime": {"mean": rng.uniform(30, 300)}, "idle": rng.choice([0, 0.2])}
        | {"mass": rng.choice([0.1, 0.2, 0.3, 1, 2.5, rng.uniform(0, 3)])}
        for name in "abc"
    }
    types["x"] = {"count": 1, "lifetime": {"mean": 200}, "mass": 4}
    structures = [STRUCTURES[seed % len(STRUCTURES)], *rng.sample(STRUCTURES, seed % 3 // 2)]
    phases = [{"name": f"p{i}", "duration": 15} | own for i, own in enumerate(structures)]
    content = {"types": types, "phases": phases}
    if seed % 5 == 1:
        types["b"]["repair"] = {"mean": 5}
    elif seed % 5 == 2:
        phases[0] |= {"repeat": 2, "replace_failed": ["a"]}
    elif seed % 5 == 3:
        struck = rng.sample("abc", 2)
        content["common_causes"] = [{"name": "f", "components": struck, "lifetime": {"mean": 900}}]
    return content


def every_design(content, counts):
    for design in itertools.product(*counts.values()):
        own = copy.deepcopy(content)
        for name, count in zip(counts, design, strict=True):
            own["types"][name]["count"] = count
        try:
            mission = built(own)
        except pmscore.ModelError:
            continue
        mass = round(sum(kind["count"] * kind["mass"] for kind in own["types"].values()), 9)
        yield mass, mission.unreliability(), design


@pytest.mark.parametrize("seed", range(16))
def test_the_front_is_that_of_every_design(seed):
    content, counts = drawn(seed), {"c": [1, 2, 3], "a": [2, 1, 3], "b": range(2, 5)}
    designs, expected = sorted(every_design(content, counts)), []
    for mass, q, _ in designs:
        if not expected or q < expected[-1][1] * (1 - 1e-11):
            expected.append((mass, q))
    front = pmscore.allocate(built(content), counts)
    assert list(front)[:5] == ["c", "a", "b", "mass", "reliability"]
    assert front["mass"].tolist() == close([mass for mass, _ in expected], 1e-9)
    assert front["unreliability"].tolist() == close([q for _, q in expected], 1e-9)
    known = {design: q for _, q, design in designs}
    listed = [known[design] for design in front[list(counts)].itertuples(index=False)]
    assert front["unreliability"].tolist() == close(listed, 1e-9)
    assert front["proven"].all()


def test_the_satellite_has_its_known_front():
    case = json.loads((CASES / "dynamic" / "expected.json").read_text())["satellite"]["allocate"]
    counts = {name: range(low, high + 1) for name, (low, high) in case["counts"].items()}
    front = pmscore.allocate(pmscore.load(SATELLITE), counts)
    assert len(front) == case["on_the_front"]
    [chosen] = front[front["chosen"]][list(case["lightest"])].to_dict("records")
    assert chosen == close(case["lightest"], 1e-8)


def stages(n, **keys):
    types = {
        f"t{i}u": {"count": 2, "lifetime": {"rate": 0.01 * (i + 1)}, "cost": i % 5 + 1}
        for i in range(n)
    }
    phase = {"name": "run", "duration": 5, "works": " & ".join(f"any({name})" for name in types)}
    return pmscore.from_dict({"types": types, "phases": [phase | keys]})


def test_a_trillion_independent_designs_agree_with_dynamic_programming():
    best = {0: 1.0}
    for i in range(12):
        before, best = best, {}
        for (cost, r), n in itertools.product(before.items(), range(1, 11)):
            total = cost + n * (i % 5 + 1)
            best[total] = max(best.get(total, 0), r * (1 - (-math.expm1(-0.05 * (i + 1))) ** n))
    front = pmscore.allocate(stages(12), {f"t{i}u": range(1, 11) for i in range(12)}, "cost")
    assert front["reliability"].tolist() == close([best[cost] for cost in front["cost"]], 1e-12)
    for cost, r in best.items():
        assert front[front["cost"] <= cost]["reliability"].max() >= r * (1 - 1e-12)


def test_a_search_that_is_cut_short_says_so():
    mission = stages(4, works="atleast(3, any(t0u), any(t1u), any(t2u), any(t3u))")
    with pytest.warns(pmscore.PmscoreWarning, match='"t0u".*short of proof'):
        front = pmscore.allocate(mission, None, "cost", seconds=0)
    assert not front["proven"].any()


def test_a_requirement_that_no_design_meets_gives_the_best():
    best = (1 - math.expm1(-0.05) ** 2) * (1 - math.expm1(-0.1) ** 2)
    with pytest.warns(
        pmscore.PmscoreWarning, match=rf"no design.*0\.999.*{best:.5f}.*2 t0u, 2 t1u"
    ):
        front = pmscore.allocate(stages(2), {"t0u": [1, 2], "t1u": 2}, "cost", requirement=0.999)
    assert not front["chosen"].any()


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ({"pyro": [1, 2]}, 'type "pyro": it has no mass'),
        ({"RW": range(2, 5), "OBC": [1, 2]}, 'a count of 2 for type "RW".*3'),
        ({"WR": [3]}, 'unknown type "WR"'),
        ({"RW": range(4, 4)}, "no counts to try"),
        ({"RW": "3-7"}, "range"),
        ({"RW": [3.5]}, "whole"),
        ({"RW": [0, 4]}, "count"),
        ({}, "empty"),
    ],
)
def test_bad_counts_are_refused_with_their_cause(counts, words):
    with pytest.raises(pmscore.ModelError, match=words):
        pmscore.allocate(pmscore.load(SATELLITE), counts)


def test_a_type_whose_components_are_named_one_by_one_cannot_grow():
    types = {"p": {"count": 2, "mass": 1, "lifetime": {"rate": 0.1}}}
    mission = built({"types": types, "phases": [{"name": "a", "duration": 1, "works": "p1 | p2"}]})
    with pytest.raises(pmscore.ModelError, match='leave out "p3"'):
        pmscore.allocate(mission, {"p": [2, 3]})
    with pytest.raises(pmscore.ModelError, match="no type has both"):
        pmscore.allocate(mission)


def test_the_command_names_the_chosen_design_and_checks_the_requirement(capsys):
    command = ["allocate", str(SATELLITE), "--count", "RW=3-5", "--count", "OBC=2,3", "--check"]
    assert main(command) == 0
    assert "reaches 0.9 has a mass of 239: 4 RW, 2 OBC" in capsys.readouterr().out
    with pytest.warns(pmscore.PmscoreWarning, match="no design"):
        pmscore.allocate(pmscore.load(SATELLITE), {"RW": [3]})
    assert main([*command, "--requirement", "0.99"]) == 1
    assert main(["allocate", str(SATELLITE), "--count", "RW"]) == 2
