"""Logs of pass-or-fail tests, from a file or a frame. An error names the row."""

from __future__ import annotations

import os
from typing import TypeAlias

import pandas as pd

from pmscore.errors import located, unknown
from pmscore.formats.tables.reader import read_table
from pmscore.model.model import Model

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

MAX_TESTED = 2**53
_TEST_COLUMNS = ("type", "phase", "tested", "survived")
_TEST_ALIASES = {
    "component_type": "type",
    **dict.fromkeys(["tests", "trials"], "tested"),
    **dict.fromkeys(["survivors", "passed", "successes"], "survived"),
}


def read_tests(source: TableSource, model: Model) -> dict[tuple[str, int], tuple[int, int]]:
    """The numbers tested and survived, by type and phase. Rows for the same pair add up."""
    table = read_table(
        source, _TEST_COLUMNS, _TEST_COLUMNS, aliases=_TEST_ALIASES, sheet="tests", allow_empty=True
    )
    types = {kind.name: None for kind in model.types}
    phases = {phase.name for phase in model.phases}
    found: dict[tuple[str, int], tuple[int, int]] = {}
    for row in table:
        name, phase = row.name("type", types), row.name("phase", phases)
        if name not in types:
            raise row.error(unknown("type", name, types))
        with located(row.place):
            key = name, model.phase_index(phase)
        tested, survived = row.count("tested"), row.count("survived")
        if survived > tested:
            raise row.error(
                f"{survived} survived, which is more than the {tested} tested; check both counts"
            )
        if tested > MAX_TESTED:
            raise row.error(f"tested must be at most {MAX_TESTED:,}; check the count")
        before = found.get(key, (0, 0))
        found[key] = before[0] + tested, before[1] + survived
    return found
