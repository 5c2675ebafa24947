"""The one reader of tables: parts lists, workbooks' sheets, edge lists and test data."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Collection, Container, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pmscore.errors import ModelError, listed, located, warn
from pmscore.formats.io.files import read_bytes
from pmscore.formats.io.text import read_text
from pmscore.formats.tables.choices import reading
from pmscore.formats.tables.doubts import Doubt
from pmscore.formats.tables.grids import (
    MAX_CELLS,
    Grid,
    Line,
    Unreadable,
    cleaned,
    split_text,
    too_large,
)
from pmscore.formats.tables.headers import Header, is_number, units_in
from pmscore.formats.tables.rows import Row, Table
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.values import folded

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Row", "Table", "open_workbook", "read_table", "reading"]

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_TOTALS = ("total", "totals", "sum", "grand_total")


def read_table(
    source: str | os.PathLike[str] | pd.DataFrame | Workbook,
    columns: Collection[str],
    required: Collection[str] = (),
    *,
    aliases: Mapping[str, str] = {},
    fallbacks: Mapping[str, str] = {},
    names: Container[str] = (),
    doubts: Collection[Doubt] = (),
    keep_others: bool = False,
    sheet: str | None = None,
    allow_empty: bool = False,
    headless: bool = False,
) -> Table:
    """The rows of a CSV, TSV or xlsx file as people save it, or of a pandas frame.

    `columns` are the names that the caller knows, and `required` those that must be there. They
    match in any letter case, and `aliases` gives other names for them: {"hours": "time"}. With
    `keep_others`, any other column is kept under its heading as typed. Without it, a likely
    misspelling is an error, and any other column is passed over, with a warning unless it plainly
    only describes the row. In a workbook, the sheet called `sheet` is read if there is one, and
    otherwise the one that has the header. A table with no rows is an error, unless `allow_empty`.
    With `headless`, a file of just the required columns may have no header at all. An unknown
    column that fits one of the `doubts` is an error. Inside `reading`, the user's own names for
    the columns come first.

    `fallbacks` are headings that may be a column, or may only describe the row: "Item". Of several,
    the one that holds the most of the `names` is taken, then an alias, then the first listed.

    The result has `.columns` and `.place`, a length, and rows to iterate over. A `Row` reads a
    cell by its column: `name`, `number`, `count`, `time` (which converts units) or `flag`. `has`
    says if a cell is filled, and `row.error(cause)` and `located(row.place)` name the row.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"Type": ["pump", 1.0], "Time (days)": [2, "36 h"]})
    >>> [(r.name("type"), r.time("time", "h")) for r in read_table(log, ["type", "time"])]
    [('pump', 48.0), ('1', 36.0)]
    """
    header = Header(columns, required, aliases, fallbacks, names, doubts, keep_others)
    if isinstance(source, str | os.PathLike | Workbook):
        with located(source.path if isinstance(source, Workbook) else Path(source)):
            grid = _grid_of(source, header, sheet)
        table = _under_header(_with_header(grid, header) if headless else grid, header)
    else:
        table = _of_frame(source, header)
    if not table and not allow_empty:
        raise ModelError(f"{table.place or 'the frame'}: there are no rows under the header")
    return table


def open_workbook(path: Path) -> Workbook | None:
    """The file as a workbook, if its extension says that it is one."""
    return Workbook(read_bytes(path), path) if path.suffix.lower() in _WORKBOOKS else None


def _grid_of(source: str | os.PathLike[str] | Workbook, header: Header, sheet: str | None) -> Grid:
    if isinstance(source, Workbook):
        return _best_sheet(source, header, sheet)
    if book := open_workbook(path := Path(source)):
        return _best_sheet(book, header, sheet)
    return split_text(read_text(path), str(path), header.fit)


def _best_sheet(book: Workbook, header: Header, sheet: str | None) -> Grid:
    named = book.find(sheet) if sheet else None
    grids = {name: book.grid(name) for name in ([named] if named else book.names)}
    if not grids:
        raise ModelError("the workbook has no sheet of cells")
    fits = {name: header.fit(grid.lines) for name, grid in grids.items()}
    best = max(fits, key=lambda name: fits[name][:-1])
    rivals = [name for name, fit in fits.items() if name != best and fit[:2] == fits[best][:2]]
    if rivals and fits[best][1]:
        warn(f'{book.path}: {listed(rivals)} has such a table too; only "{best}" is read')
    return grids[best]


def _of_frame(frame: Any, header: Header) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise ModelError(f"a table must be a file's path or a frame, not {reprlib.repr(frame)}")
    labels = [f"row {n} (index {label!r})" for n, label in enumerate(frame.index.tolist(), 1)]
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    lines = [(n, [cleaned(cell) for cell in row]) for n, row in enumerate(rows)]
    lines = [line for line in lines if any(cell is not None for cell in line[1])]
    layout = header.layout([cleaned(name) for name in frame.columns], lines, "the frame")
    return Table(Grid("", lines), layout, lines, labels)


def _with_header(grid: Grid, header: Header) -> Grid:
    names = list(header.required)
    if header.fit(grid.lines)[0] == len(names) or any(len(c) != len(names) for _, c in grid.lines):
        return grid
    warn(f"{grid.place}: it has no header {','.join(names)}, so its first line is read as a row")
    return replace(grid, lines=[(0, names), *grid.lines])


def _under_header(grid: Grid, header: Header) -> Table:
    at = -header.fit(grid.lines)[-1]
    names = grid.lines[at][1] if grid.lines else []
    lines = grid.lines[at + 1 :]
    if grid.separator and lines and _has_row_names(grid, names, lines):
        names = [None, *names]
    _warn_of_table_above(grid, header, at)
    with located(grid.place):
        if len(names) * len(lines) > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        layout = header.layout(names, lines, grid.place)
        if grid.separator:
            _check_widths(grid.separator, names, lines)
    lines = [(number, cells + [None] * (len(names) - len(cells))) for number, cells in lines]
    used = [column.position for column in layout.values()]
    # A note beside the table is no row of it, nor is the header again on a new page.
    lines = [line for line in lines if any(line[1][i] not in (None, names[i]) for i in used)]
    first = {name: lines[0][1][column.position] for name, column in layout.items() if lines}
    if first and (units := units_in(first)) is not None:
        pairs = zip(layout.items(), units, strict=True)
        layout = {name: column._replace(unit=unit or column.unit) for (name, column), unit in pairs}
        del lines[0]
    if len(lines) > 1 and _is_total(lines):
        del lines[-1]
    return Table(grid, layout, lines)


def _warn_of_table_above(grid: Grid, header: Header, at: int) -> None:
    """The header with the most known columns is taken, and all above it passes for a title."""
    needed, found, *_, index = header.fit(grid.lines[:at])
    figures = any(is_number(cell) for _, cells in grid.lines[1 - index : at] for cell in cells)
    if needed == len(header.required) and found > 1 and figures:
        word = "line" if grid.separator else "row"
        warn(
            f"{grid.place}: {word}s {grid.lines[-index][0]} and {grid.lines[at][0]} both look like "
            "a header, and nothing above the second is read; join the tables under one header"
        )


def _has_row_names(grid: Grid, names: list[Any], lines: list[Line]) -> bool:
    """R's write.table gives the column of row names no heading at all."""
    if any(len(cells) != len(names) + 1 for _, cells in lines):
        return False
    counted = all(cells[0] == str(n) for n, (_, cells) in enumerate(lines, 1))
    filled = any(cells[-1] is not None for _, cells in lines)
    if grid.separator == ",":  # where decimal commas would add a cell too
        return grid.quoted and counted
    return grid.quoted + counted + filled >= 2


def _check_widths(separator: str, names: list[Any], lines: list[Line]) -> None:
    """A separator inside a value would shift the cells after it into the wrong columns."""
    named = max((i + 1 for i, name in enumerate(names) if name is not None), default=0)
    usual = max(len(names), min((len(cells) for _, cells in lines), default=0))
    for number, cells in lines:
        spilt = any(cell is not None for cell in cells[len(names) :])
        if spilt or (separator == "," and len(cells) > usual):
            raise ModelError(
                f"line {number} has {len(cells)} cells, and the header has {named}; put quotes "
                f"around a value that holds {separator!r}, such as a number with a decimal comma"
            )


def _is_total(lines: list[Line]) -> bool:
    first, *rest = [cell for cell in lines[-1][1] if cell is not None]
    if not isinstance(first, str) or folded(first) not in _TOTALS:
        return False
    sums = all(is_number(cell) or isinstance(cell, Unreadable) for cell in rest)
    return sums and not any(first in cells for _, cells in lines[:-1])
