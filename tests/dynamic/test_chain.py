"""The oracle itself, against recorded answers, enumeration and closed forms."""

import json
import math

import pytest

import pmscore
from tests.dynamic import chain
from tests.seeded import case
from tests.support import CASES, close

DYNAMIC = CASES / "dynamic"
RANDOM = [json.loads(line) for line in (DYNAMIC / "random.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("recorded", RANDOM, ids=lambda recorded: recorded["mission"]["name"])
def test_it_gives_the_recorded_answers(recorded):
    assert chain.unreliability(recorded["mission"]) == close(recorded["unreliability"], 1e-8)


@pytest.mark.parametrize("name", ["warm-pair", "pumps", "generators", "stiff"])
def test_it_gives_the_answers_of_the_small_files(name):
    expected = json.loads((DYNAMIC / "expected.json").read_text())[name]["unreliability"]
    assert chain.unreliability(pmscore.load(DYNAMIC / f"{name}.toml")) == close(expected, 1e-8)


def test_it_refuses_a_spare_that_wears():
    with pytest.raises(chain.NotMarkov, match="pump2"):
        chain.unreliability(pmscore.load(DYNAMIC / "worn-spare.toml"))


@pytest.mark.parametrize("seed", [2, 6, 7, 14, 22])
def test_it_agrees_with_enumeration_where_nothing_waits_or_comes_back(seed):
    content, enumeration = case(seed)
    assert chain.unreliability(content) == close(enumeration.unreliability(), 1e-8)


def test_its_other_questions_have_their_closed_forms():
    kind = {"count": 2, "lifetime": {"rate": 0.02}, "repair": {"rate": 0.1}}
    phase = {"name": "run", "duration": 30, "works": "any(g)"}
    content = {"types": {"g": kind}, "phases": [phase]}
    down = 0.02 / 0.12 * -math.expm1(-0.12 * 30)
    assert chain.all_failed(content, ["g1", "g2"]) == close(down**2)
    assert chain.unreliability(content, 10, failed=["g1"]) == close(-math.expm1(-0.2))
    assert chain.unreliability(content, perfect=["g1"]) == 0
    kind["idle"], phase["works"], phase["replace_failed"] = "running", True, ["g"]
    repairs, replacements = chain.upkeep(content)
    assert repairs["g"] == close(2 * 0.1 * (0.02 * 30 - down) / 0.12)
    assert replacements["g"] == close(2 * down)
