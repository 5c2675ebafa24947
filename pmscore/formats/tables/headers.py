"""Finding a table's header among titles and notes, and what each of its columns is."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from pmscore.errors import ModelError, listed, warn
from pmscore.formats.tables.grids import HEADER_WITHIN, Line
from pmscore.model.numerals import read_quantity
from pmscore.model.units import LONGEST_HEADING, is_unit, split_heading
from pmscore.model.values import folded

_ROW_NAMES = re.compile(r"Unnamed: \d+|\.\.\.\d+|X|#")
# Columns that describe a row, and that nobody expects to change a number.
_DESCRIPTIVE = re.compile(
    r"(.*_)?(description|desc|note|comment|remark|supplier|vendor|manufacturer|maker|make|model|"
    r"serial|reference|ref|source|location|function|system|subsystem|cost|price|mass|weight|date|"
    r"owner|operator|label|name|id|no|part_number|pn|item|index|row|rev|revision|rig|lot)s?"
)
# Beside these columns, such a word may be a Weibull's third parameter, or a count of lives.
_DOUBTFUL = {"location": {"shape", "beta", "β", "sdlog", "sigma"}, "weight": {"time"}}
# These are a letter from MTTF or MTBF, and no misspelling of them.
_OF_REPAIR = ("mttr", "mtbr", "mtbm")
# What is in these is a name, even where it looks like a number or a unit.
NAME_COLUMNS = frozenset(
    ["component", "components", "type", "phase", "mode", "name", "source", "target", "top"]
) | {"variant", "label", "case", "scenario", "id", "works", "fails", "paths", "cuts"}


class Column(NamedTuple):
    position: int
    unit: str = ""


class Header:
    """The columns that a reader knows, under any of their names."""

    def __init__(
        self,
        columns: Collection[str],
        required: Collection[str],
        aliases: Mapping[str, str],
        keep_others: bool,
    ) -> None:
        self.required, self.keep_others = required, keep_others
        self._own = {folded(name): name for name in (*columns, *required)}
        self._known = {folded(alias): name for alias, name in aliases.items()} | self._own

    def fit(self, lines: list[Line]) -> tuple[int, ...]:
        """How well the best of the first lines serves as the header; its index comes last."""
        best = (0, 0, 0, 0, 0)
        for index, (_, cells) in enumerate(lines[:HEADER_WITHIN]):
            found = {self._meaning(cell)[0] for cell in cells} - {None}
            needed = len(found.intersection(self.required))
            if needed >= best[0]:
                # With no known name to go by, the header is the widest line of words.
                words = 0 if found else sum(not is_number(cell) for cell in cells if cell)
                below = lines[index + 1][1] if index + 1 < len(lines) and not found else ()
                best = max(best, (needed, len(found), words, any(map(is_number, below)), -index))
        return best

    def columns(self, cells: list[Any], place: str) -> dict[str, Column]:
        """Where each column is. One that is not known is kept, passed over or questioned."""
        found: dict[str, Column] = {}
        others = []
        exact = {self._own.get(folded(split_heading(str(cell))[0])) for cell in cells}
        for position, cell in enumerate(cells):
            name, unit = self._meaning(cell)
            if name in exact and folded(split_heading(str(cell))[0]) not in self._own:
                name = None  # another name for a column that is there under its own
            if name is None:
                if cell is None or _ROW_NAMES.fullmatch(str(cell)):
                    continue
                others.append(str(cell))
                if not self.keep_others:
                    continue
                name, unit = str(cell), ""
            if found.setdefault(name, Column(position, unit)).position != position:
                raise ModelError(f'the column "{name}" is there twice; remove or rename one')
        self._check(found, others, place)
        return found

    def _check(self, found: dict[str, Column], others: list[str], place: str) -> None:
        doubtful = [word for word, beside in _DOUBTFUL.items() if beside & found.keys()]
        strange = [
            n for n in others if folded(n) in doubtful or not _DESCRIPTIVE.fullmatch(folded(n))
        ]
        absent = [word for word, name in self._own.items() if name not in found]
        for name in () if self.keep_others else strange:
            word = folded(split_heading(name)[0])
            if word not in _OF_REPAIR and (
                near := difflib.get_close_matches(word, absent, 1, 0.75)
            ):
                raise ModelError(f'unknown column "{name}" (did you mean "{self._own[near[0]]}"?)')
        if missing := [name for name in self.required if name not in found]:
            shown = listed(name[:40] for name in dict.fromkeys([*found, *others]))
            raise ModelError(
                f"the column {listed(missing)} is missing; the header must name "
                f"{', '.join(self.required)}" + (f", and it has {shown}" if shown else "")
            )
        if strange and not self.keep_others:
            warn(f"{place}: the column {listed(strange)} is not known, and has no effect")

    def _meaning(self, cell: object) -> tuple[str | None, str]:
        """The known column that a cell names, if any, and the unit that it adds."""
        if not isinstance(cell, str) or len(cell) > LONGEST_HEADING:
            return None, ""
        if name := self._known.get(folded(cell)):
            return name, ""
        word, unit = split_heading(cell)
        # "shape (beta)" only says the name again.
        name = self._known.get(folded(word))
        return name, unit if is_unit(unit) or folded(unit) not in {"", *self._known} else ""


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        found = read_quantity(cell, lambda numeral: ".")
        return found is not None and (not found[1] or is_unit(found[1]))
    return isinstance(cell, int | float)


def units_in(cells: Mapping[str, Any]) -> list[str] | None:
    """The units, if that is all that this row under the header holds."""
    units = []
    for column, cell in cells.items():
        text = "" if cell is None else str(cell)
        unit = text.strip("()[] ")
        if unit.lower() in ("-", "unit", "units"):
            unit = ""
        # A row such as "s, d" or "(0, 0), (0, 1)" holds names.
        if unit and (column in NAME_COLUMNS or (unit == text and not is_unit(unit))):
            return None
        units.append(unit)
    return units
