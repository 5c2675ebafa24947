"""Which of a workbook's sheets is which, by its title or else by its header."""

from __future__ import annotations

import difflib
import re

from pmscore.errors import ModelError, listed, warn
from pmscore.formats.mission import workbook_phases
from pmscore.formats.tables import parts
from pmscore.formats.tables.choices import current_choices
from pmscore.formats.tables.headers import heading_word
from pmscore.formats.tables.law_cells import LAW_COLUMNS
from pmscore.formats.tables.sheets import Workbook
from pmscore.model.phase import STRUCTURE_KEYS
from pmscore.model.values import folded

SHEETS = ("components", "phases", "mission", "laws", "gates", "common_causes")
_TITLES = {
    "components": r"(equipment|parts?|components?|units?|items?)(_list)?|hardware|bom|mel|"
    r"bill_of_materials?|master_equipment_list",
    "phases": r"(mission_|flight_|operating_)?(phases?|profile|timeline|schedule)|phase_list",
    "mission": r"(mission_)?(settings?|setup|options)|general",
    "laws": r"distributions?|stress(es)?|stress_factors?|(failure_)?modes",
    "gates": r"logic|formulas?|functions?",
    "common_causes": r"ccfs?|ccf_groups?|common_cause_(failures?|groups?)|causes",
}


def _headings(*columns: str) -> set[str]:
    aliases = (parts.ALIASES, parts.FALLBACKS, workbook_phases.ALIASES)
    others = (word for table in aliases for word, name in table.items() if name in columns)
    return set(map(folded, (*columns, *others)))


_LAW = _headings(*LAW_COLUMNS)
# A header with one word of each set marks a table that belongs on that sheet.
_MARKS = {
    "phases": (_headings("duration") | {"length"}, _headings(*STRUCTURE_KEYS, "file")),
    "common_causes": ({"components", "members", "cause", "common_cause"}, _LAW),
    "laws": ({"type"}, {"phase", "mode"}, _LAW | {"stress"}),
    "mission": ({"setting", "key"}, {"value"}),
    "gates": ({"gate"}, {"formula"}),
    "components": (_headings("component"), _LAW | _headings("count")),
}


def assign_sheets(book: Workbook) -> None:
    """Let `book.find` give each sheet that has another title, and warn of any that looks lost."""
    own = {book.find(role) for role in SHEETS}
    spare = [title for title in book.names if title not in own]
    if not book.find("phases") and (title := book.find("mission")):
        spare.append(title)
    kinds = {title: _kinds(book, title) for title in spare}
    for role in _MARKS:
        if not book.find(role) and (title := _serving(book, role, kinds)):
            if title == book.find("mission"):
                book.roles["mission"] = None
            book.roles[role] = title
            del kinds[title]
    absent = [role for role in SHEETS if not book.find(role)]
    for title in sorted(kinds.keys() - own):
        near = difflib.get_close_matches(folded(title), absent, 1, 0.8)
        if near := near or [role for role in kinds[title] if role in absent]:
            warn(f'{book.path}: the sheet "{title}" is not read; did you mean "{near[0]}"?')
    if "phases" in absent:
        raise ModelError(
            'it has no sheet "phases", which a mission needs beside "components" ("pmscore example '
            'mission.xlsx" writes one); a parts list is named in a mission file, as components = '
            f'"{book.path.name}"'
        )


def _serving(book: Workbook, role: str, kinds: dict[str, list[str]]) -> str | None:
    """A sheet needs a usual title and the header. One that no mission can lack needs only one."""
    titled = [title for title in kinds if re.fullmatch(_TITLES[role], folded(title))]
    headed = [title for title in kinds if role in kinds[title]]
    found = [title for title in titled if title in headed]
    if role == "phases" or (role == "components" and not _names_files(book)):
        found = found or headed or titled
    if len(found) > 1:
        raise ModelError(f'the sheets {listed(found)} could each be "{role}"; give one that name')
    return found[0] if found else None


def _names_files(book: Workbook) -> bool:
    """Whether the phases may bring their own components."""
    title = book.find("phases")
    return title is None or any("file" in row for row in _top_words(book, title))


def _kinds(book: Workbook, title: str) -> list[str]:
    """The sheets whose header this one has."""
    rows = _top_words(book, title)
    return [
        role
        for role, marks in _MARKS.items()
        if any(all(row & words for words in marks) for row in rows)
    ]


def _top_words(book: Workbook, title: str) -> list[set[str]]:
    named = {heading_word(c.heading): heading_word(c.column) for c in current_choices() if c.column}
    rows = (map(heading_word, row) for row in book.top_texts(title))
    return [{named.get(word, word) for word in row} for row in rows]
