"""Finding a table's header among titles and notes, and what each of its columns is."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from pmscore.errors import ModelError, listed, warn
from pmscore.formats.tables.choices import current_choices
from pmscore.formats.tables.doubts import Doubt, refuse_doubtful
from pmscore.formats.tables.grids import BLANK, HEADER_WITHIN, Line, Unreadable
from pmscore.model.numerals import read_quantity
from pmscore.model.units import LONGEST_HEADING, hours_in, is_unit, split_heading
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
    heading: str = ""


class Header:
    """The columns that a reader knows, under any of their names or those that the user gives."""

    def __init__(
        self,
        columns: Collection[str],
        required: Collection[str],
        aliases: Mapping[str, str],
        keep_others: bool,
        doubts: Collection[Doubt] = (),
    ) -> None:
        self.required, self.keep_others, self._doubts = required, keep_others, doubts
        self._own = {folded(name): name for name in (*columns, *required)}
        self._known = {folded(alias): name for alias, name in aliases.items()} | self._own
        self._choices = current_choices()

    def fit(self, lines: list[Line]) -> tuple[int, ...]:
        """How well the best of the first lines serves as the header; its index comes last."""
        best = (0, 0, 0, 0, 0)
        for index, (_, cells) in enumerate(lines[:HEADER_WITHIN]):
            chosen = self._chosen(cells)
            found = {chosen.get(i, self._meaning(c))[0] for i, c in enumerate(cells)} - {None}
            needed = len(found.intersection(self.required))
            if needed >= best[0]:
                # With no known name to go by, the header is the widest line of words.
                words = 0 if found else sum(not is_number(cell) for cell in cells if cell)
                below = lines[index + 1][1] if index + 1 < len(lines) and not found else ()
                best = max(best, (needed, len(found), words, any(map(is_number, below)), -index))
        return best

    def columns(self, cells: list[Any], lines: list[Line], place: str) -> dict[str, Column]:
        """Where each column is. One that is not known is kept, passed over or questioned."""
        chosen = self._chosen(cells)
        self._note_choices(cells)
        named = {name for name, _ in chosen.values()} - {None}
        left = {i: cell for i, cell in enumerate(cells) if i not in chosen}
        exact = {self._own.get(folded(split_heading(str(cell))[0])) for cell in left.values()}
        found: dict[str, Column] = {}
        others: dict[int, str] = {}
        for position, cell in enumerate(cells):
            name, unit = chosen.get(position) or self._meaning(cell)
            if position in chosen:
                if name is None:
                    continue
            elif isinstance(cell, Unreadable):
                if _filled(lines, position):
                    raise ModelError(f"the heading of column {position + 1} {cell.cause}")
                continue
            elif name in named:
                continue  # the user has picked another column for it
            elif name in exact and folded(split_heading(str(cell))[0]) not in self._own:
                name = None  # another name for a column that is there under its own
            if name is None:
                if cell is None or _ROW_NAMES.fullmatch(str(cell)):
                    continue
                others[position] = str(cell)
                if not self.keep_others:
                    continue
                name, unit = str(cell), ""
            first = found.setdefault(name, Column(position, unit, str(cell))).position
            if first != position:
                raise ModelError(
                    f'the column "{name}" is there twice, as {listed([cells[first], cell])}; '
                    "remove, rename or ignore one"
                )
        self._check(found, others, lines, place)
        return found

    def _check(
        self, found: dict[str, Column], others: dict[int, str], lines: list[Line], place: str
    ) -> None:
        doubtful = [word for word, beside in _DOUBTFUL.items() if beside & found.keys()]
        strange = [
            name
            for name in others.values()
            if folded(name) in doubtful or not _DESCRIPTIVE.fullmatch(folded(name))
        ]
        absent = [word for word, name in self._own.items() if name not in found]
        missing = [name for name in self.required if name not in found]
        for choice in self._choices if missing else ():
            if choice.column:  # a slip in it is the likely cause
                choice.check()
        for name in () if self.keep_others else strange:
            word = folded(split_heading(name)[0])
            if word not in _OF_REPAIR and (
                near := difflib.get_close_matches(word, absent, 1, 0.75)
            ):
                raise ModelError(f'unknown column "{name}" (did you mean "{self._own[near[0]]}"?)')
        if missing:
            shown = listed(name[:40] for name in dict.fromkeys([*found, *others.values()]))
            raise ModelError(
                f"the column {listed(missing)} is missing; the header must name "
                f"{', '.join(self.required)}"
                + (f", and it has {shown}" if shown else "")
                + (f"; pick one by --column {missing[0]}=HEADING, or columns" if others else "")
            )
        if doubts := [doubt for doubt in self._doubts if not found.keys() & doubt.unless]:
            refuse_doubtful(((name, _filled(lines, i)) for i, name in others.items()), doubts)
        if strange and not self.keep_others:
            warn(f"{place}: the column {listed(strange)} is not known, and has no effect")

    def _meaning(self, cell: object) -> tuple[str | None, str]:
        """The known column that a cell names, if any, and the unit that it adds."""
        if not isinstance(cell, str) or len(cell) > LONGEST_HEADING:
            return None, ""
        if name := self._known.get(folded(cell)):
            return name, ""
        word, unit = split_heading(cell)
        return self._known.get(folded(word)), self._unit(unit)

    def _unit(self, text: str) -> str:
        """In "shape (beta)", the brackets only say the name again."""
        return text if is_unit(text) or folded(text) not in {"", *self._known} else ""

    def _chosen(self, cells: list[Any]) -> dict[int, tuple[str | None, str]]:
        """By position, the meaning that the user gives. An ignored column has none."""
        chosen: dict[int, tuple[str | None, str]] = {}
        for choice in self._choices:
            name, unit = self._meaning(choice.column)
            if choice.column and not name:
                if not self.keep_others:
                    continue
                name = choice.column
            for position in _headed(cells, choice.heading):
                heading = str(cells[position])
                own = heading if hours_in(heading) else self._unit(split_heading(heading)[1])
                chosen[position] = name, unit or own
        return chosen

    def _note_choices(self, cells: list[Any]) -> None:
        for choice in self._choices:
            choice.headings += [str(cell) for cell in cells if cell is not None]
            if _headed(cells, choice.heading):
                choice.columns += self._own.values()
                known = self.keep_others or self._meaning(choice.column)[0] is not None
                choice.met |= known or choice.column is None


def _headed(cells: list[Any], heading: str) -> list[int]:
    """Where a heading is: as typed, or else in any letter case, or else less its unit."""
    texts = {i: str(cell) for i, cell in enumerate(cells) if cell is not None}
    word = folded(heading)
    return (
        [i for i, text in texts.items() if text == heading]
        or [i for i, text in texts.items() if folded(text) == word]
        or [i for i, text in texts.items() if folded(split_heading(text)[0]) == word]
    )


def _filled(lines: list[Line], position: int) -> list[Any]:
    cells = (row[position] for _, row in lines if position < len(row))
    return [cell for cell in cells if cell is not None and str(cell).lower() not in BLANK]


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        found = read_quantity(cell, lambda numeral: ".")
        return found is not None and (not found[1] or is_unit(found[1]))
    return isinstance(cell, int | float)


def units_in(cells: Mapping[str, Any]) -> list[str] | None:
    """The units, if that is all that this row under the header holds."""
    units = []
    for column, cell in cells.items():
        if isinstance(cell, Unreadable):
            return None
        text = "" if cell is None else str(cell)
        unit = text.strip("()[] ")
        if unit.lower() in ("-", "unit", "units"):
            unit = ""
        # A row such as "s, d" or "(0, 0), (0, 1)" holds names.
        if unit and (column in NAME_COLUMNS or (unit == text and not is_unit(unit))):
            return None
        units.append(unit)
    return units
