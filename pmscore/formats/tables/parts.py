"""A parts list, an equipment list or a bill of materials: where it is, and its usual headings."""

from __future__ import annotations

import numbers
import os
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, located, warn
from pmscore.formats.io.files import beside
from pmscore.formats.tables import doubts
from pmscore.formats.tables.choices import TABLE_OPTIONS, reading
from pmscore.formats.tables.headers import synonyms
from pmscore.formats.tables.law_cells import LAW_COLUMNS, REPAIR_COLUMNS
from pmscore.formats.tables.reader import Table, open_workbook, read_table
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.values import as_record, folded

_OF_A_TYPE = (
    *("type", *LAW_COLUMNS, "idle", "beta_factor", "clock", "phase", "mode", "stress"),
    *("dormant", "start_failure", "initial_age", *REPAIR_COLUMNS, "repair_in"),
)
COLUMNS = ("component", *_OF_A_TYPE, "count", "needed", "redundancy", "mass", "cost")
ALIASES = synonyms(
    component="components, name, part, tag",
    type="component type, part type, compType",
    dist="distribution, law, life distribution, lifetime distribution, failure distribution",
    mode="failure mode",
    fit="FIT rate, unit FIT, FIT each, FIT per unit",
    rate="unit failure rate, hazard rate",
    ef=(
        "error factor, ErrorFactor, err factor, EF95, EF 95, range factor, uncertainty factor, "
        "lognormal EF, lognormal error factor, rate EF, rate error factor, failure rate EF, FIT EF"
    ),
    repair_ef="repair error factor, MTTR EF, MTTR error factor",
    shape="Weibull shape, Weibull beta",
    scale="Weibull scale, Weibull eta, characteristic life",
    weibull_shift="Weibull location, Weibull gamma",
    count=(
        "quantity, qty, qnty, no off, number off, no of units, number of units, installed, fitted, "
        "qty installed, quantity installed, number installed, no installed, units installed, "
        "installed qty, qty fitted, number fitted, no fitted, qty per board, quantity per board, "
        "qty per PCB, quantity per PCB, qty per assembly, qty per system, Anzahl, Menge"
    ),
    needed=(
        "number needed, no needed, qty needed, quantity needed, units needed, min needed, "
        "required, number required, no required, qty required, quantity required, units required, "
        "min required, minimum required, required qty, reqd, req'd, qty reqd, voting, k of n, "
        "k out of n, KooN, MooN"
    ),
    redundancy="redundancy type, redundancy scheme, redundancy mode, type of redundancy",
    idle="dormant factor, dormancy factor, dormancy, dormant ratio, idle factor",
    dormant="standby factor",
    start_failure=(
        "start failure probability, failure to start, fail to start, fails to start, "
        "probability of failure to start, FTS"
    ),
    initial_age="age, starting age, start age, age at start, current age",
    repair_mean="MTTR, mean time to repair, repair time, mean repair time",
    repair_dist="repair distribution",
    repair_in="repair phases, repaired in",
    beta_factor="CCF beta, CCF beta factor, common cause factor",
)
# These may also only describe a part, beside another heading for the same column.
FALLBACKS = synonyms(
    component=(
        "designator, designators, reference designator, reference designators, ref des, refdes, "
        "part reference, tag no, tag number, component name, equipment, equipment name, unit name, "
        "item name, part name, parts, reference, references, ref, refs, LRU, unit, item, device, "
        "assembly, component id, equipment id, id, part number, part no, type, description"
    ),
    mass="unit mass, mass each, mass per unit, unit weight, weight",
    cost="unit cost, cost each, cost per unit, unit price, price",
)
_DOUBTS = (
    *(doubts.REDUNDANCY, doubts.QUANTITY, doubts.REPAIR),
    *(doubts.DUTY, doubts.FAILURE_DATA, doubts.UNIT),
)


def parts_named(source: object, folder: Path, used: Container[str] = ()) -> list[Table]:
    """A mission's `components`: a path, a frame, or a table of `file` and how to read it."""
    if isinstance(source, Mapping) and "file" in map(folded, map(str, source)):
        with located("components"):
            given = as_record(source, "it", ("file", *TABLE_OPTIONS), ["file"])
        with reading(*map(given.get, TABLE_OPTIONS)):
            return parts_named(given["file"], folder, used)
    if isinstance(source, Mapping | list | numbers.Number):
        raise ModelError(
            'components is the path of a parts list, such as "parts.csv"; to list components '
            "here, put them under [types.NAME]"
        )
    is_path = isinstance(source, str | os.PathLike)
    return parts_tables(beside(folder, source) if is_path else source, used)


def parts_tables(source: Any, used: Container[str] = ()) -> list[Table]:
    """A parts list from a path or a frame, and with it a workbook's sheet of further laws."""
    book = source if isinstance(source, Workbook) else None
    if isinstance(source, os.PathLike):
        with located(source):
            book = open_workbook(Path(source))
    shared: dict[str, Any] = {"aliases": ALIASES, "doubts": _DOUBTS}
    parts = source if book is None else book
    tables = [
        read_table(
            parts,
            COLUMNS,
            ["component"],
            fallbacks=FALLBACKS,
            names=used,
            sheet="components",
            **shared,
        )
    ]
    if book and book.find("components") and book.find("laws"):
        shared["aliases"] = {word: name for word, name in ALIASES.items() if name in _OF_A_TYPE}
        tables.append(
            read_table(book, _OF_A_TYPE, ["type"], sheet="laws", allow_empty=True, **shared)
        )
    causes = book.find("common_causes") if book and book is not source else None
    if book and causes and len(book.grid(causes).lines) > 1:
        warn(f'{source}: the sheet "{causes}" is no part of a parts list, and is not read')
    return tables
