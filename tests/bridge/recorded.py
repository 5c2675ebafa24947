"""What ReliabilityTheory 0.3.1 returned, and one-phase missions to hold against it."""

import json

import pandas as pd

import pmscore
from tests.support import CASES, close

SAVED = CASES / "r"
SIGNATURES = json.loads((SAVED / "signatures.json").read_text())
(INFERENCE,) = json.loads((SAVED / "inference.json").read_text())
# The five-component bridge, with one type and with three. The second is the one in bridge.rds.
PLAIN_BRIDGE, BRIDGE = SIGNATURES[:2]


def one_phase(types, **structure):
    return pmscore.from_dict(
        {
            "types": {kind: {"components": list(names)} for kind, names in types.items()},
            "phases": [{"name": "p", "duration": 1, **structure}],
        }
    )


def mission_of(record):
    return one_phase(record["types"], diagram=record["diagram"])


def frame_of(record):
    frame = pd.DataFrame(record["rows"], columns=record["columns"])
    return frame.astype({"Probability": float})


def by_counts(frame):
    """A table that does not depend on the order of its rows or columns."""
    rows = frame.to_dict("records")
    shares = [row.pop("Probability") for row in rows]
    keyed = dict(zip((frozenset(row.items()) for row in rows), shares, strict=True))
    assert len(keyed) == len(frame)
    return keyed


def assert_recorded(frame, record):
    """The records have 15 digits."""
    found = by_counts(frame.astype({"Probability": float}))
    assert found == close(by_counts(frame_of(record)), 1e-14)


def types_of(mission):
    return {kind.name: set(kind.components) for kind in mission.types}
