"""Where the tests' data is, and how closely results must match it."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
MISSIONS = CASES / "missions"
SHARED = ROOT.parent / "shared"


def close(expected, rel=1e-10):
    """A relative tolerance alone, so that a tiny value must keep its digits."""
    return pytest.approx(expected, rel=rel, abs=0)


def expected_for(name):
    return json.loads((MISSIONS / f"{name}.expected.json").read_text())


def outside_data(*parts):
    """Other people's data, which a clone does not hold."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"{'/'.join(parts)} is not part of the repository, and is not beside it")
    return path
