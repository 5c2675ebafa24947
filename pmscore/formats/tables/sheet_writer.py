"""Writing an xlsx file in which text stays text and a number keeps all its digits."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from pmscore.errors import LimitError
from pmscore.formats.tables.sheets import EXCEL_ROWS

LONGEST_TEXT = 32_767
_EXCEL_COLUMNS = 16_384
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    """Cells are text, numbers or None. In `texts` columns, what is typed later stays text too."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    texts: Collection[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


def write_sheets(sheets: Mapping[str, Sheet], path: Path) -> None:
    for sheet in sheets.values():
        check_size(len(sheet.rows), len(sheet.columns))
        texts = (cell for row in (sheet.columns, *sheet.rows) for cell in row)
        if any(isinstance(cell, str) and len(cell) > LONGEST_TEXT for cell in texts):
            raise LimitError(
                f"a cell would hold over {LONGEST_TEXT:,} characters, which is a spreadsheet's "
                "limit; write another format"
            )
    book = openpyxl.Workbook(write_only=True)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        _lay_out(page, sheet)
        header = [_cell(page, title) for title in sheet.columns]
        for cell in header:
            cell.font = Font(bold=True)
        page.append(header)
        for row in sheet.rows:
            page.append([_cell(page, value) for value in row])
    book.save(path)


def check_size(rows: int, columns: int) -> None:
    if rows >= EXCEL_ROWS or columns > _EXCEL_COLUMNS:
        raise LimitError(
            f"a sheet holds {EXCEL_ROWS - 1:,} rows of {_EXCEL_COLUMNS:,} columns, and this table "
            f"has {rows:,} of {columns:,}; write it as .csv or .parquet"
        )


def _lay_out(page: Any, sheet: Sheet) -> None:
    page.freeze_panes = "A2"
    for i, title in enumerate(sheet.columns):
        letter = get_column_letter(i + 1)
        widths = [len(row[i]) for row in sheet.rows[:200] if isinstance(row[i], str)]
        page.column_dimensions[letter].width = min(max(len(title), 9, *widths) + 3, 110)
        if title in sheet.texts:
            page.column_dimensions[letter].number_format = "@"
        if title in sheet.choices:
            menu = DataValidation(type="list", formula1=f'"{",".join(sheet.choices[title])}"')
            menu.add(f"{letter}2:{letter}{len(sheet.rows) + 1000}")
            page.data_validations.append(menu)


def _cell(page: Any, value: Any) -> Any:
    if isinstance(value, float) and math.isfinite(value):
        cell = WriteOnlyCell(page, repr(value))  # openpyxl itself would keep only 16 digits
        cell.data_type = "n"
        return cell
    if value is None or (isinstance(value, int) and abs(value) < 10**15):
        return value
    if isinstance(value, Mapping):  # an uncertain parameter, as a mission file has it
        pairs = (f"{key} = {json.dumps(item, ensure_ascii=False)}" for key, item in value.items())
        value = f"{{ {', '.join(pairs)} }}"
    text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
    cell = WriteOnlyCell(page, text)
    cell.data_type = "s"  # or openpyxl would take "=1+1" as a formula and "#N/A" as an error
    if text.startswith(("=", "+", "-", "@")) or text[:1].isdigit():
        cell.quotePrefix = True  # and so it stays, even after it is edited
    return cell
