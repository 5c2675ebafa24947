"""The cells of a workbook's sheets, read within limits."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, product
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, PmscoreError, listed, located
from pmscore.formats.io.files import MAX_FILE_BYTES
from pmscore.formats.tables.grids import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_ROWS,
    Grid,
    Percent,
    Unreadable,
    cleaned,
    too_large,
)
from pmscore.model.values import folded

EXCEL_ROWS = 1_048_576
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})[0-9]')
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a cell's format, text that is only shown
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# Without one of these, or a lone reference, a formula is arithmetic, and cannot give "".
_MAY_BE_TEXT = re.compile(r"""["&]|\w\(|^=\+?(?:'.*'!)?[^\W\d][\w.!$]*$|^=\$[\w$]+$""")
_UNCOMPUTED = Unreadable("holds a formula with no result yet; open the workbook and save it again")


class Workbook:
    """An xlsx file. Formulas give the results that were saved with them; nothing is run."""

    def __init__(self, data: bytes, path: Path) -> None:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ModelError(
                "this is an old .xls workbook, or one with a password; save it as a plain .xlsx"
            )
        if not data:
            raise ModelError("the file is empty; check that it was saved")
        self.path, self._data = path, data
        with _as_model_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [part for part in archive.infolist() if "/media/" not in part.filename]
            if sum(part.file_size for part in parts) > 2 * MAX_FILE_BYTES:
                raise too_large(f"{MAX_FILE_BYTES >> 19} MiB of content when unpacked")
            for part in parts:  # now, as openpyxl may go through a whole sheet just to open it
                _check_size(archive.read(part))
            # Programs that cannot calculate set this, and save 0 as each formula's result.
            books = [archive.read(p) for p in parts if p.filename.endswith("workbook.xml")]
            self._stale = any(_RECALCULATE.search(book) for book in books)
            self._book = self._opened(results=False)
        self.names: list[str] = [sheet.title for sheet in self._book.worksheets]
        # The sheets that are known to serve under another name; None if one's title misleads.
        self.roles: dict[str, str | None] = {}

    def find(self, name: str) -> str | None:
        """The sheet of that name, in any letter case, singular or plural."""
        if name in self.roles:
            return self.roles[name]
        wanted = folded(name).removesuffix("s")
        found = [title for title in self.names if folded(title).removesuffix("s") == wanted]
        if len(found) > 1:
            raise ModelError(f"the sheets {listed(found)} mean the same; rename all but one")
        return found[0] if found else None

    def _opened(self, *, results: bool) -> Any:
        import openpyxl  # slow to import, and a text file has no need of it

        source = io.BytesIO(self._data)
        return openpyxl.load_workbook(source, read_only=True, data_only=results, keep_links=False)

    @cached_property
    def _results(self) -> Any:
        return self._opened(results=True)

    def grid(self, name: str) -> Grid:
        with located(f'sheet "{name}"'), _as_model_errors():
            # In its fast mode openpyxl has no public way to a sheet's merged cells.
            with self._book[name]._get_source() as source:
                xml = source.read()
            rows: dict[int, list[Any]] = {}
            formulas: dict[tuple[int, int], str] = {}
            for number, cells in _rows(self._book[name]):
                rows[number] = [_value(cell) for cell in cells]
                for i, cell in enumerate(cells):
                    if cell.data_type == "f":
                        formulas |= _filled_by(cell.value, number, i, MAX_CELLS - len(formulas))
            if formulas:
                self._put_results(name, rows, formulas, _empty_texts(xml))
            _fill_merged(rows, _MERGED.findall(xml))
        lines = [
            (n, row) for n, row in sorted(rows.items()) if any(cell is not None for cell in row)
        ]
        return Grid(f'{self.path}: sheet "{name}"', lines)

    def top_texts(self, name: str) -> list[list[str]]:
        """The text in the rows where a header may be, without reading the rest."""
        with located(f'sheet "{name}"'), _as_model_errors():
            rows = islice(_rows(self._book[name]), HEADER_WITHIN)
            return [[c.value for c in cells if isinstance(c.value, str)] for _, cells in rows]

    def _put_results(
        self,
        name: str,
        rows: dict[int, list[Any]],
        formulas: dict[tuple[int, int], str],
        empty_texts: set[tuple[int, int]],
    ) -> None:
        """A formula reads as empty only where "" was saved as its result."""
        for number, i in formulas:
            row = rows.setdefault(number, [])
            row += [None] * (i + 1 - len(row))
            empty = (number, i) in empty_texts and _MAY_BE_TEXT.search(formulas[number, i])
            row[i] = None if empty and not self._stale else _UNCOMPUTED
        placeholders = (None, 0, "0") if self._stale else (None,)
        for number, cells in _rows(self._results[name]):
            for i, cell in enumerate(cells):
                if (number, i) in formulas and cell.value not in placeholders:
                    rows[number][i] = _value(cell)


def _filled_by(formula: Any, number: int, i: int, most: int) -> dict[tuple[int, int], str]:
    """An array's formula stands in its first cell, and gives the results of a whole range."""
    from openpyxl.utils import range_boundaries

    if isinstance(formula, str):
        return {(number, i): formula}
    left, top, right, bottom = range_boundaries(formula.ref)
    if bottom > MAX_ROWS + HEADER_WITHIN or right * (bottom - top + 1) > most:
        raise too_large(f"{MAX_CELLS:,} cells")
    cells = product(range(top, bottom + 1), range(left - 1, right))
    return dict.fromkeys(cells, getattr(formula, "text", ""))


def _empty_texts(xml: bytes) -> set[tuple[int, int]]:
    """The cells whose saved result is "". To openpyxl, that is the same as having none."""
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.functions import iterparse

    found = set()
    for _, element in iterparse(io.BytesIO(xml)) if b"str" in xml else ():
        if element.tag.endswith("}row"):
            for cell in element:
                if cell.get("t") == "str" and cell.get("r") and cell.findtext("{*}v") == "":
                    number, column = coordinate_to_tuple(cell.get("r"))
                    found.add((number, column - 1))
            element.clear()
    return found


def _check_size(xml: bytes) -> None:
    from openpyxl.utils import column_index_from_string

    if xml.count(b"row>") > MAX_ROWS + HEADER_WITHIN:
        raise too_large(f"{MAX_ROWS:,} rows")
    if xml.count(b"<") - xml.count(b"</") > MAX_CELLS:
        raise too_large(f"{MAX_CELLS:,} XML elements")
    # A row is as wide as its last cell is far to the right.
    ends = (_COLUMN.match(row, row.rfind(b'<c r="')) for row in xml.split(b"</row>"))
    if sum(column_index_from_string(end[1].decode()) for end in ends if end) > MAX_CELLS:
        raise too_large(f"{MAX_CELLS:,} cells")


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size, and rows would be lost
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        seen += len(cells)
        if seen > MAX_CELLS or number > EXCEL_ROWS:
            raise too_large(f"{MAX_CELLS:,} cells")
        if cells:
            yield number, cells


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"holds the spreadsheet error {cell.value}; mend it there")
    value = cell.value
    if type(value) in (int, float) and "%" in _LITERAL.sub("", cell.number_format or ""):
        return Percent(value)
    return cleaned(value.replace("_x000D_", "")) if isinstance(value, str) else value


def _fill_merged(rows: dict[int, list[Any]], ranges: list[bytes]) -> None:
    """A cell merged down several rows belongs to each of them."""
    from openpyxl.utils import range_boundaries

    filled = 0
    for cells in ranges:
        column, first, _, last = range_boundaries(cells.decode())
        if (filled := filled + (last - first) * column) > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        value = rows.get(first, [])[column - 1 : column]
        for number in range(first + 1, last + 1) if value else ():
            if row := rows.get(number):
                row += [None] * (column - len(row))
                row[column - 1] = value[0]


@contextmanager
def _as_model_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not keep
            yield
    except (PmscoreError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part happens to raise
        if "Forbidden" in repr(error) + repr(error.__cause__):
            raise ModelError("it declares XML entities, which no spreadsheet does") from None
        raise ModelError(
            "this is not an .xlsx workbook, or it is damaged; open it and save it again as .xlsx"
        ) from None
