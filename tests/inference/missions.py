"""Missions that these tests share."""

import pmscore
from tests.support import MISSIONS

PAPER = pmscore.load(MISSIONS / "paper-2.toml")
PAPER_TESTS = MISSIONS / "paper-2.tests.csv"


def bank(n, *works, **keys):
    """Components of one type "T", and phases of length 1: each a formula, or how many it needs."""
    names = [f"c{i}" for i in range(n)]
    phases = [
        pmscore.Phase(f"p{i}", 1, w if isinstance(w, str) else f"atleast({w}, {', '.join(names)})")
        for i, w in enumerate(works)
    ]
    return pmscore.Mission([pmscore.ComponentType("T", names, **keys)], phases)


def system(diagram, types):
    kinds = [pmscore.ComponentType(name, members) for name, members in types.items()]
    return pmscore.Mission(kinds, [pmscore.Phase("run", 1, diagram=diagram)])
