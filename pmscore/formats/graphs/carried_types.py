"""The types and laws that a graph's vertices and links carry as attributes."""

from __future__ import annotations

from pmscore.errors import listed, warn
from pmscore.formats.imported import Imported
from pmscore.formats.tables.grids import Grid
from pmscore.formats.tables.headers import Column
from pmscore.formats.tables.law_cells import LAW_COLUMNS
from pmscore.formats.tables.part_types import types_of
from pmscore.formats.tables.rows import Table
from pmscore.model.graph import Diagram
from pmscore.model.graph_attributes import states_law
from pmscore.model.numerals import read_quantity
from pmscore.model.units import as_time
from pmscore.model.values import as_number

DEFAULT_TYPE = "T1"  # as in ReliabilityTheory
_SETTINGS = (*LAW_COLUMNS, "idle", "beta_factor")


def lone_duration(mission_time: float | str) -> tuple[float, str | None]:
    """The one phase's length. Its unit, as in "36 h", becomes that of the graph's laws."""
    unit = (read_quantity(str(mission_time)) or (0, ""))[1] or None
    return as_number(as_time(mission_time, "mission_time", unit), "mission_time"), unit


def carried_by(diagram: Diagram, time_unit: str | None, *, alone: bool = False) -> Imported:
    """They are read as rows of a parts list. A component with none is left to the mission."""
    rows, untyped = [], []
    for name, data in diagram.attributes.items():
        row = {"component": name, "type": data.get("comptype", data.get("type"))}
        if states_law(data):
            row |= {key: data[key] for key in _SETTINGS if key in data}
            if str(row.get("shape", "")).isalpha():
                del row["shape"]  # how it is drawn
        elif row["type"] is None:
            if not alone:
                continue
            row["type"] = DEFAULT_TYPE
            untyped.append(name)
        rows.append(row)
    if untyped and any(map(states_law, diagram.attributes.values())):
        warn(f'{listed(untyped)} has no law; if only the links can fail, set failing to "links"')
    keys = list({key: None for row in rows for key in row})
    lines = [(i, [row.get(key) for key in keys]) for i, row in enumerate(rows)]
    labels = [f'component "{row["component"]}"' for row in rows]
    table = Table(Grid("", lines), {key: Column(i) for i, key in enumerate(keys)}, lines, labels)
    return Imported(diagram.network, tuple(types_of([table], time_unit, diagram.attributes, ())))
