"""What a table's marks say became of each unit. A code whose sense is in doubt is refused."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum

from pmscore.errors import warn
from pmscore.formats.tables.life_columns import MARKS, name_of
from pmscore.formats.tables.rows import Row, Table
from pmscore.model.values import folded


class Mark(Enum):
    FAILED = "failed"
    RIGHT = "censored"
    LEFT = "left-censored"
    INTERVAL = "interval-censored"


_SPELLINGS = {
    Mark.FAILED: "failed failure fail exact uncensored complete event observed dead death died",
    Mark.RIGHT: "censored censor suspended suspension susp survived survivor running working alive "
    "unfailed not_failed runout run_out right right_censored r_censored rc s c",
    Mark.LEFT: "left left_censored l_censored lc",
    Mark.INTERVAL: "interval interval_censored ic",
}
WORDS = {word: mark for mark, words in _SPELLINGS.items() for word in words.split()}
_YES, _NO = ("1", "true", "t", "yes", "y"), ("0", "false", "f", "no", "n")
_R_STATUS = {"1": Mark.RIGHT, "2": Mark.FAILED}
_R_INTERVALS = {"0": Mark.RIGHT, "1": Mark.FAILED, "2": Mark.LEFT, "3": Mark.INTERVAL}
_SURPYVAL = {"0": Mark.FAILED, "1": Mark.RIGHT, "-1": Mark.LEFT, "2": Mark.INTERVAL}


def read_marks(table: Table) -> list[Mark] | None:
    """A mark for each row, or None if no column gives them."""
    columns = [column for column in MARKS if column in table.columns]
    filled = [column for column in columns if any(row.has(column) for row in table)]
    if len(filled) > 1 and "censoring" in filled and _is_other_category(table):
        filled.remove("censoring")
    found = [_marks_in(table, column) for column in filled or columns]
    for row, *marks in zip(table, *found, strict=True):
        if len({mark is Mark.RIGHT for mark in marks}) > 1 or len({*marks} - {Mark.FAILED}) > 1:
            names = " and ".join(table.heading(column) for column in filled)
            raise row.error(f"{names} contradict each other; a unit is one or the other")
    return [_most_exact(marks) for marks in zip(*found, strict=True)] if found else None


def _is_other_category(table: Table) -> bool:
    """Beside a plain mark of censoring, a "category" may be of anything."""
    cells = {folded(str(row.cell("censoring"))) for row in table}
    return name_of(table, "censoring") == "category" and not cells <= {*WORDS, "f"}


def _most_exact(marks: tuple[Mark, ...]) -> Mark:
    return next((mark for mark in marks if mark is not Mark.FAILED), Mark.FAILED)


def _marks_in(table: Table, column: str) -> list[Mark]:
    codes = [_code(row, column) for row in table]
    first: dict[str, Row] = {}
    for code, row in zip(codes, table, strict=True):
        first.setdefault(code, row)
    key = WORDS | _key(table, column, first)
    for code, row in first.items():
        if code not in key:
            raise row.error(_not_understood(table.heading(column), column, code, row.cell(column)))
    return [key[code] for code in codes]


def _code(row: Row, column: str) -> str:
    name = row.name(column)
    return folded(name) if name[0].isalpha() else name  # -1 and .1 are not 1


def _key(table: Table, column: str, first: Mapping[str, Row]) -> dict[str, Mark]:
    """The meaning of the codes that are not plain words. It takes the whole column to tell."""
    codes, heading = set(first), table.heading(column)
    if column == "censoring":
        if name_of(table, column) == "c" and name_of(table, "time") in ("x", "xr"):
            return _SURPYVAL | {"f": Mark.FAILED}
        return {} if codes & {"t", "true"} or codes == {"f"} else {"f": Mark.FAILED}
    yes, no = (Mark.RIGHT, Mark.FAILED) if column == "censored" else (Mark.FAILED, Mark.RIGHT)
    key = dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    if column == "censored":
        return key
    if "3" in codes and "interval_start" in table.columns and ("0" in codes or "2" not in codes):
        return _R_INTERVALS
    if column == "status" and codes == {"1", "2"}:
        return _R_STATUS
    if column == "status" and codes == {"1"}:
        doubt = (
            f'"{heading}" is 1 in every row, which means failed beside 0, but censored beside 2; '
            'head the column "failed" or "censored"'
        )
        if "type" not in table.columns:
            raise first["1"].error(doubt)
        # Released programs rely on this form of table.
        warn(f"{first['1'].place}: every unit is taken to have failed: {doubt}")
    if "f" in codes:  # "failed" beside S or C, and "false" beside T
        worded = any(WORDS.get(code, Mark.FAILED) is not Mark.FAILED for code in codes)
        if worded == bool(codes & {"t", "true"}):
            raise first["f"].error(
                '"F" may mean failed or false here; write "failed" or "censored"'
            )
        if worded:
            key["f"] = Mark.FAILED
    return key


def _not_understood(heading: str, column: str, code: str, cell: object) -> str:
    naming = f'--column failed="{heading}" or censored="{heading}" (columns, in Python and R)'
    if column == "censoring" and code in _YES + _NO:
        return (
            f'in the column "{heading}", "{cell}" may mean failed or censored, as programs differ; '
            f"say which a 1 or a yes marks, by {naming}"
        )
    cause = (
        f"{heading} must be yes, no, 1, 0, or a word such as failed, censored, suspended, left or "
        f'interval, not "{cell}"'
    )
    if code == "2" and column != "censored":
        return (
            f"{cause}; R's 1 (censored) and 2 (failed) are read where a column holds just those "
            f'two, and is called "status" (--column status="{heading}", or columns)'
        )
    if code.isdigit():
        return f'{cause}; for numbers of units, give each kind a row, with a column "count"'
    return cause
