"""Standbys against Storm's spare gates, on dynamic fault trees with seeded rates."""

import random
import re

import pytest

import pmscore
from tests.support import close

stormpy = pytest.importorskip("stormpy", reason="Storm (stormpy) is not installed")
dft = pytest.importorskip("stormpy.dft", reason="this Storm has no dynamic fault trees")

pytestmark = pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")

# What works, and the same failure as gates in Galileo's format.
TREES = {
    "unlike spares": ("standby(1, a, b, c, d)", "top wsp a b c d"),
    "a pool of spares": ("standby(2, a, b, c, d)", "top or l r; l wsp a c d; r wsp b c d"),
    "strings": ("standby(1, a & b, c & d, e)", "top wsp l r e; l or a b; r or c d"),
    "a vote as a spare": ("standby(1, a, atleast(2, b, c, d))", "top wsp a r; r 2of3 b c d"),
    "nested": (
        "standby(1, standby(1, a, b), standby(1, c, d))",
        "top wsp l r; l wsp a b; r wsp c d",
    ),
    "in a vote, on a bus": (
        "atleast(2, standby(1, a, b), standby(1, c, d), e) & f",
        "top or v f; v 2of3 l r e; l wsp a b; r wsp c d",
    ),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", TREES)
def test_storm_agrees(name, seed, tmp_path):
    (works, gates), rng = TREES[name], random.Random(f"{name} {seed}")
    events = {
        event: (round(rng.uniform(0.2, 1), 3), rng.choice([0, 0.1, 0.5, 1]))
        for event in re.findall(r"\b[a-f]\b", works)
    }
    lines = ["toplevel top", *gates.split("; ")]
    lines += [f"{event} lambda={rate} dorm={share}" for event, (rate, share) in events.items()]
    path = tmp_path / "tree.dft"
    # Storm's reader deletes an event's name from the rest of its line, so "a" will not do.
    path.write_text(re.sub(r"\b([a-f])\b", r"unit_\1", ";\n".join(lines)) + ";\n")
    (question,) = stormpy.parse_properties('P=? [F<=1.5 "failed"]')
    (expected,) = dft.analyze_dft(dft.load_dft_galileo_file(str(path)), [question])
    types = {
        event: {"count": 1, "lifetime": {"rate": rate}, "dormant": share}
        for event, (rate, share) in events.items()
    }
    phase = {"name": "run", "duration": 1.5, "works": works}
    mission = pmscore.from_dict({"types": types, "phases": [phase]})
    assert mission.unreliability() == close(expected, 1e-6)  # Storm's own precision
