import copy
import math
import random

import numpy as np
import pandas as pd
import pytest

import pmscore
from pmscore import ModelError, exponential, fixed
from tests.inference.missions import bank
from tests.seeded import SEEDS, case
from tests.support import ROOT, close

SPACE = pmscore.load(ROOT / "examples" / "space.toml")


def numbers_in(content):
    """Each column that can vary, with the table and the key that hold its number."""
    for phase in content["phases"]:
        yield f"{phase['name']}.duration", phase, "duration"
    causes = {cause["name"]: cause for cause in content.get("common_causes", ())}
    for name, kind in (content["types"] | causes).items():
        tables = kind.get("per_phase") or kind.get("modes") or {}
        laws = {f"{name}.{key}": law for key, law in tables.items()} or {name: kind["lifetime"]}
        for prefix, law in laws.items():
            yield from ((f"{prefix}.{key}", law, key) for key in law if key != "dist")
        if kind.get("lifetime", {}).get("dist") != "fixed":
            yield from ((f"{name}.stress.{p}", kind["stress"], p) for p in kind.get("stress", ()))
        if "beta_factor" in kind:
            yield f"{name}.beta_factor", kind, "beta_factor"


def agrees_with_one_at_a_time(seed):
    content, rng = case(seed)[0], random.Random(seed)
    rows, expected = [], []
    for _ in range(4):
        variant, row = copy.deepcopy(content), {}
        for column, table, key in numbers_in(variant):
            if key in ("duration", "beta_factor"):
                table[key] = rng.choice([0, 0.3, 25 if key == "duration" else 1])
            elif ".stress." not in column or seed % 2:
                table[key] *= rng.uniform(0.6, 1.5)
            row[column] = table[key]
        rows.append(row)
        expected.append(pmscore.from_dict(variant).unreliability())
    found = pmscore.study(pmscore.from_dict(content), pd.DataFrame(rows))
    assert found["unreliability"].tolist() == close(expected)


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_variants_solved_together_agree_with_one_at_a_time(seed):
    agrees_with_one_at_a_time(seed)


@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
@pytest.mark.parametrize("seed", [2, 4, 6, 8])
def test_they_do_on_every_route(seed, route):
    agrees_with_one_at_a_time(seed)


def test_many_batches_keep_their_order_labels_and_index():
    rates = np.linspace(0, 1, 5000)
    frame = pd.DataFrame({"variant": "x", "T.rate": rates}, index=rates + 7)
    found = pmscore.study(bank(2, 1, lifetime=exponential(mean=9)), frame)
    assert found.columns.tolist() == ["variant", "T.rate", "reliability", "unreliability"]
    assert found.index.equals(frame.index)
    assert found["unreliability"].to_numpy() == close(np.expm1(-rates) ** 2)
    assert "reliability" not in frame


def test_idle_and_a_new_beta_factor_can_vary():
    waits = pmscore.study(bank(2, "c0", "c1", lifetime=exponential(1)), {"T.idle": [0.5, 0, 0.5]})
    assert waits["reliability"].tolist() == close(np.exp([-2.5, -2, -2.5]).tolist())
    pair = pmscore.study(bank(2, 1, lifetime=exponential(1)), {"T.beta_factor": [1, 0]})
    assert pair["reliability"].tolist() == close([math.exp(-1), 2 / math.e - math.exp(-2)])


def test_a_file_may_state_units(tmp_path):
    (tmp_path / "v.csv").write_text("Variant;comet.duration (days);L.rate\nas built;28;50000 FIT\n")
    row = pmscore.study(SPACE, tmp_path / "v.csv").iloc[0]
    assert row.tolist()[:4] == ["as built", 672, 5e-5, close(SPACE.reliability())]


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        ({"comet.duration": [1, -1]}, "row 2.*duration must be 0 or more"),
        ({"comet.duration": [1, math.inf]}, "row 2.*finite"),
        ({"L.rate": [1, None]}, "row 2.*L.rate is empty"),
        ({"L.rate": [1, "often"]}, "row 2.*must be a number"),
        ({"L.mean": [1, 0]}, "row 2.*mean must be above 0"),
        ({"H.rate": [1]}, 'which distribution it means, as in "H.launch.rate"'),
        ({"L.shape": [1]}, 'expected one of "L.rate"'),
        ({"comte.duration": [1]}, 'did you mean "comet.duration"'),
        ({"L.rate": [1], "L.mean": [1]}, "set one value"),
        ({"variant": ["a"]}, "no column varies"),
        ({"L.rate": []}, "no rows"),
    ],
)
def test_a_bad_variant_is_named(variants, words):
    with pytest.raises(ModelError, match=words):
        pmscore.study(SPACE, variants)


def test_fixed_modes_may_not_add_up_to_more_than_one():
    mission = bank(1, 1, modes={"a": fixed(failure=0.5), "b": fixed(failure=0.1)})
    with pytest.raises(ModelError, match=r"row 2.*add up to 1 or less"):
        pmscore.study(mission, {"T.b.failure": [0.5, 0.6]})
