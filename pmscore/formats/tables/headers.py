"""Finding a table's header among titles and notes, and what each of its columns is."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pmscore.errors import ModelError, listed, warn
from pmscore.formats.tables.choices import current_choices
from pmscore.formats.tables.doubts import Doubt, refuse_doubtful
from pmscore.formats.tables.grids import BLANK, HEADER_WITHIN, Line, Unreadable
from pmscore.model.numerals import read_quantity
from pmscore.model.trade import ALL_PARAMETERS
from pmscore.model.units import LONGEST_HEADING, hours_in, is_unit, split_heading
from pmscore.model.values import folded

_WIDE_BRACKETS = str.maketrans(
    "\uff08\uff09\uff3b\uff3d", "()[]"
)  # as East Asian keyboards type them
_STEM = re.compile(r"^[\s_.:*-]*([a-z0-9]*)")
_ROW_NAMES = re.compile(r"Unnamed: \d+|\.\.\.\d+|X|#")
# Columns that describe a row, and that nobody expects to change a number.
_DESCRIPTIVE = re.compile(
    r"(.*_)?(description|desc|note|comment|remark|supplier|vendor|manufacturer|maker|make|model|"
    r"serial|reference|ref|source|location|function|system|subsystem|cost|price|mass|weight|date|"
    r"owner|operator|label|name|id|no|part_number|pn|item|index|row|rev|revision|rig|lot|"
    r"value|footprint|package|datasheet|mpn|country|mount|account|tolerance|stock|url)s?"
)
# Beside these columns, such a word may be a Weibull's third parameter, or a count of lives.
_DOUBTFUL = {"location": {"shape", "beta", "β", "sdlog", "sigma"}, "weight": {"time"}}
_PARAMETER = Doubt("a parameter or a count", "|".join(_DOUBTFUL))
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


@dataclass
class Header:
    """The columns that a reader knows, under any of their names or those that the user gives."""

    columns: Collection[str]
    required: Collection[str]
    aliases: Mapping[str, str]
    fallbacks: Mapping[str, str]
    names: Container[str]
    doubts: Collection[Doubt]
    keep_others: bool

    def __post_init__(self) -> None:
        self._own = {folded(name): name for name in (*self.columns, *self.required)}
        self._known = {folded(alias): name for alias, name in self.aliases.items()} | self._own
        self._fallbacks = {folded(word): name for word, name in self.fallbacks.items()}
        self._choices = current_choices()
        self._stems = {_stem(word) for word in (*self._known, *self._fallbacks)}

    def fit(self, lines: list[Line]) -> tuple[int, ...]:
        """How well the best of the first lines serves as the header; its index comes last."""
        best = (0, 0, 0, 0, 0)
        for index, (_, cells) in enumerate(lines[:HEADER_WITHIN]):
            chosen = self._chosen(cells) if self._choices else {}
            likely = {i: cell for i, cell in enumerate(cells) if self._may_be_known(cell)}
            if best[0] and not likely and not chosen:
                continue
            meant = {i: self._meaning(cell) for i, cell in likely.items()} | chosen
            found = {name for name, _ in meant.values()} - {None}
            spare = {self._fallbacks.get(heading_word(cell)) for cell in likely.values()}
            needed = len((found | spare).intersection(self.required))
            if needed >= best[0]:
                # With no known name to go by, the header is the widest line of words.
                words = 0 if found else sum(not is_number(cell) for cell in cells if cell)
                below = lines[index + 1][1] if index + 1 < len(lines) and not found else ()
                best = max(best, (needed, len(found), words, any(map(is_number, below)), -index))
        return best

    def layout(self, cells: list[Any], lines: list[Line], place: str) -> dict[str, Column]:
        """Where each column is. One that is not known is kept, passed over or questioned."""
        self._note_choices(cells)
        chosen = self._chosen(cells)
        left = {i: cell for i, cell in enumerate(cells) if cell is not None and i not in chosen}
        claims: dict[str, list[Column]] = {}
        others: dict[int, str] = {}
        for i, cell in left.items():
            if isinstance(cell, Unreadable):
                if _filled(lines, i):
                    raise ModelError(f"the heading of column {i + 1} {cell.cause}")
                continue
            name, unit = self._meaning(cell)
            if name:
                claims.setdefault(name, []).append(Column(i, unit))
            elif not _ROW_NAMES.fullmatch(str(cell)) or (cell == "#" and _counts(lines, i)):
                others[i] = str(cell)
                if self.keep_others:
                    claims.setdefault(str(cell), []).append(Column(i))
            if spare := self._fallbacks.get(heading_word(cell)):
                unit = self._unit(_split(str(cell))[1], spare)
                claims.setdefault(spare, []).append(Column(i, unit))
        for name in {name for name, _ in chosen.values() if name}:
            claims[name] = [Column(i, unit) for i, (n, unit) in chosen.items() if n == name]
        found = {name: self._pick(name, rivals, cells, lines) for name, rivals in claims.items()}
        taken = {column.position for column in found.values() if not self.keep_others}
        for name, rivals in claims.items() if not self.keep_others else ():
            if name not in self._fallbacks.values():
                others |= {i: str(cells[i]) for i, *_ in rivals}
        others = {i: heading for i, heading in sorted(others.items()) if i not in taken}
        ordered = sorted(found.items(), key=lambda item: item[1])
        found = {name: Column(i, unit, str(cells[i])) for name, (i, unit, _) in ordered}
        self._check(found, others, lines, place)
        return found

    def _pick(self, name: str, rivals: list[Column], cells: list[Any], lines: list[Line]) -> Column:
        """Of the headings that may be one column, its own name comes first."""
        own = [
            column
            for column in rivals
            if self._own.get(heading_word(cells[column.position])) == name
        ]
        if len(rivals := own or rivals) == 1:
            return rivals[0]
        if name not in self._fallbacks.values() or (own and name in self.required):
            raise ModelError(
                f'the column "{name}" is there twice, as {listed(cells[i] for i, *_ in rivals)}; '
                "remove, rename or ignore one"
            )
        order = {word: rank for rank, word in enumerate(self._fallbacks)}
        # A name that stands in a known column, such as a type's, tells nothing of this one.
        known = (i for i, cell in enumerate(cells) if self._meaning(cell)[0] not in (None, name))
        elsewhere = {str(cell) for i in known for cell in _filled(lines, i)}

        def merit(column: Column) -> tuple[int, bool, int]:
            texts = set(map(str, _filled(lines, column.position)))
            texts |= {word for text in texts for word in re.findall(r"\w+\d", text)}  # "C1, C2"
            rank = order.get(heading_word(cells[column.position]), -1)
            return sum(text in self.names for text in texts - elsewhere), bool(texts), -rank

        return max(rivals, key=merit)

    def _check(
        self, found: dict[str, Column], others: dict[int, str], lines: list[Line], place: str
    ) -> None:
        doubtful = [word for word, beside in _DOUBTFUL.items() if beside & found.keys()]
        strange = {
            i: name
            for i, name in others.items()
            if folded(name) in doubtful
            or not (
                _DESCRIPTIVE.fullmatch(heading_word(name)) or heading_word(name) in self._fallbacks
            )
        }
        missing = [name for name in self.required if name not in found]
        for choice in self._choices if missing else ():
            if choice.column:  # a slip in it is the likely cause
                choice.check()
        doubts = [doubt for doubt in self.doubts if not found.keys() & doubt.unless]
        for i, name in () if self.keep_others else strange.items():
            if not missing and "_" in heading_word(name):
                # "Switch reliability" is no slip for "reliability".
                refuse_doubtful([(name, _filled(lines, i))], doubts)
            self._check_spelling(name, found)
        if missing:
            shown = listed(name[:40] for name in dict.fromkeys([*found, *others.values()]))
            raise ModelError(
                f"the column {listed(missing)} is missing; the header must name "
                f"{', '.join(self.required)}"
                + (f", and it has {shown}" if shown else "")
                + (f"; pick one by --column {missing[0]}=HEADING, or columns" if others else "")
            )
        for i, name in others.items() if doubts else ():
            cells = _filled(lines, i)
            figures = folded(name) in doubtful and all(map(is_number, cells))
            refuse_doubtful([(name, cells)], [_PARAMETER] if figures else doubts)
        if strange and not self.keep_others:
            warn(f"{place}: the column {listed(strange.values())} is not known, and has no effect")

    def _check_spelling(self, heading: str, found: Container[str]) -> None:
        if (word := heading_word(heading)) in _OF_REPAIR:
            return
        for known, cutoff in ((self._own, 0.75), (self._known, 0.85)):
            absent = [known_word for known_word, name in known.items() if name not in found]
            if near := difflib.get_close_matches(word, absent, 1, cutoff):
                meant = self._own.get(near[0], near[0])
                raise ModelError(f'unknown column "{heading}" (did you mean "{meant}"?)')

    def _may_be_known(self, cell: object) -> bool:
        """A glance at its first word, which spares most cells the search for a unit."""
        return not (text := str(cell)).isascii() or _stem(text) in self._stems

    def _meaning(self, cell: object) -> tuple[str | None, str]:
        """The known column that a cell names, if any, and the unit that it adds."""
        if not isinstance(cell, str) or len(cell) > LONGEST_HEADING:
            return None, ""
        if name := self._known.get(folded(cell)):
            return name, ""
        word, unit = _split(cell)
        name = self._known.get(folded(word))
        return name, self._unit(unit, name)

    def _unit(self, text: str, name: str | None) -> str:
        """In "shape (beta)", the brackets only say the name again. In "FIT (idle)" they do not."""
        also = self._known.get(folded(text))
        again = also is not None and (also == name or {also, name} <= set(ALL_PARAMETERS))
        return text if is_unit(text) or (folded(text) and not again) else ""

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
                own = heading if hours_in(heading) else self._unit(_split(heading)[1], name)
                chosen[position] = name, unit or own
        return chosen

    def _note_choices(self, cells: list[Any]) -> None:
        for choice in self._choices:
            choice.headings += [str(cell) for cell in cells if cell is not None]
            if _headed(cells, choice.heading):
                choice.columns += self._own.values()
                known = self.keep_others or self._meaning(choice.column)[0] is not None
                choice.met |= known or choice.column is None


def synonyms(**headings: str) -> dict[str, str]:
    """Aliases, from each column's other headings with commas between them."""
    return {word: name for name, words in headings.items() for word in words.split(", ")}


def heading_word(heading: object) -> str:
    """A heading less its unit, its letter case and its punctuation."""
    return folded(_split(str(heading))[0])


def _stem(heading: str) -> str:
    return str(_STEM.findall(heading.lower())[0])


def _split(heading: str) -> tuple[str, str]:
    return split_heading(heading.translate(_WIDE_BRACKETS))


def _headed(cells: list[Any], heading: str) -> list[int]:
    """Where a heading is: as typed, or else in any letter case, or else less its unit."""
    texts = {i: str(cell) for i, cell in enumerate(cells) if cell is not None}
    word = folded(heading)
    return (
        [i for i, text in texts.items() if text == heading]
        or [i for i, text in texts.items() if folded(text) == word]
        or [i for i, text in texts.items() if heading_word(text) == word]
    )


def _counts(lines: list[Line], position: int) -> bool:
    """Whether a column headed "#" may hold quantities: it is not the first, nor 1, 2, 3."""
    cells = [str(cell) for cell in _filled(lines, position)]
    return position > 0 and cells != [str(n) for n in range(1, len(cells) + 1)]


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
        known = is_unit(unit) or (column in ("mass", "cost") and not is_number(cell))
        if unit and (column in NAME_COLUMNS or (unit == text and not known)):
            return None
        units.append(unit)
    return units
