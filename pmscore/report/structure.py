"""The parts of the page that need no lifetimes: the diagrams and the signature."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from pmscore.analysis.signature.table import PROBABILITY
from pmscore.display.names import Names, counted, joined
from pmscore.display.redundancy import has_standby, types_by_meaning
from pmscore.errors import LimitError
from pmscore.mission import Mission
from pmscore.model.schedule import phases_in
from pmscore.report import heat_map
from pmscore.report.content import (
    Heading,
    Item,
    Missing,
    PageTable,
    Paragraph,
    Picture,
    within_reach,
)
from pmscore.report.diagrams import by_structure, names_of, rows_of
from pmscore.report.drawing import PAGE_HEIGHT, PAGE_WIDTH, ROW_GAP, SHRINK, Drawing, stacked
from pmscore.report.figures import diagram_axes, inline_svg, new_axes

MOST_DIAGRAMS, MOST_BLOCKS = 20, 4_000
SMALL_ROWS, SMALL_COMPONENTS = 20_000, 40
_PICTURED_COUNTS = 4
_ASPECT = PAGE_WIDTH / PAGE_HEIGHT
_LISTED_ROWS, _LISTED_COLUMNS = 40, 14
_KEYS = {
    "repeated": "An orange block is a component that the phase relies on in more than one place.",
    "spare": "A dashed block is a spare, which waits on standby. All other redundancy is active.",
    "frame": 'A frame headed "k of n" works while at least k of the n things in it do.',
    "vote": 'An oval "k of n" passes while at least k of the n branches before it work.',
    "part": "A grey block stands for the part drawn below under that number.",
    "break": "A row that ends at a numbered circle goes on from the circle with that number.",
}


def diagrams(mission: Mission, lost: Mapping[str, float] | None) -> Iterator[Item]:
    """Where a page cannot hold them all, it has those of the phases in which most is `lost`."""
    groups = by_structure(phases_in(mission.schedule))
    order = list(range(len(groups)))
    if lost is not None:
        order.sort(key=lambda number: -sum(lost[phase.name] for phase in groups[number]))
    shown: dict[int, list[Item]] = {}
    kinds: list[str] = []
    for number in order[:MOST_DIAGRAMS]:
        if len(kinds) > MOST_BLOCKS:
            break
        alike = groups[number]
        shown[number] = [Heading(names_of(alike))]
        try:
            rows = rows_of(mission, alike[0])
        except LimitError as error:
            shown[number].append(Missing("", str(error)))
            continue
        kinds += [block.kind for row in rows for block in row.blocks]
        for i, sheet in enumerate(_sheets(rows)):
            ax = diagram_axes(sheet, min(1, PAGE_WIDTH / sheet.width))
            svg = inline_svg(ax, f"diagram{number}-{i}", f"Block diagram of {names_of(alike)}")
            shown[number].append(Picture(svg))
    key = ["A phase works while working blocks lead from s to t."]
    key += [text for kind, text in _KEYS.items() if any(kind in drawn for drawn in set(kinds))]
    if any(kind.modes for kind in mission.types):
        key.append('A block "not X[m]" works unless component X has failed in mode m.')
    yield Paragraph(" ".join(key))
    if left := [phase for n, alike in enumerate(groups) if n not in shown for phase in alike]:
        which = "first" if lost is None else "phases that lose most"
        yield Missing(
            f"The diagrams of {counted(len(left), 'phase')} ({names_of(left, 4)})",
            f"the page has room for the {which} alone; "
            '"pmscore plot --kind diagram --phase" draws any one',
        )
    for number in sorted(shown):
        yield from shown[number]


def _sheets(rows: list[Drawing]) -> list[Drawing]:
    """One picture, which print keeps whole, unless no page could hold it at a legible size."""
    whole = stacked(rows).height <= PAGE_HEIGHT / SHRINK
    sheets: list[list[Drawing]] = [[]]
    used = 0.0
    for row in rows:
        if sheets[-1] and not whole and used + row.height > PAGE_HEIGHT:
            sheets.append([])
            used = 0
        sheets[-1].append(row)
        used += row.height + ROW_GAP
    drawn = [stacked(sheet) for sheet in sheets]
    width = max(PAGE_WIDTH, *(max(sheet.width, sheet.height * _ASPECT) for sheet in drawn))
    for sheet in drawn:  # at one width, all have one scale on any screen
        sheet.width = width
    return drawn


def redundancy(mission: Mission) -> Iterator[Item]:
    """Where any of it is standby. The answer says so where all is active."""
    if not has_standby(meanings := mission.redundancy()):
        return
    rows = [(joined(names, len(names)), how) for how, names in types_by_meaning(meanings).items()]
    caption = (
        "Active components all run. On standby, a spare waits until it is switched in: it ages at "
        "its dormant factor times the usual speed (0 is cold, and 1 is hot), and may fail to start."
    )
    yield PageTable(["Type", "Redundancy"], "ll", rows, caption)


def signature(mission: Mission) -> Iterator[Item]:
    metas = mission.meta_types()
    modes = {kind.name: len(kind.modes) for kind in mission.types}
    components = sum(map(len, metas["components"]))
    rows = math.prod(  # a row says how many of each group meet each fate
        math.comb(len(own) + len(used) * (modes.get(kind) or 1), len(own))
        for kind, own, used in zip(metas["type"], metas["components"], metas["phases"], strict=True)
        if components <= SMALL_COMPONENTS
    )
    if rows > SMALL_ROWS or components > SMALL_COMPONENTS:
        yield Paragraph(
            f"It is too large to show here: a page takes up to {SMALL_ROWS:,} rows and "
            f"{SMALL_COMPONENTS} components. No result above needs it."
        )
        return
    table, names = mission.signature(), Names(mission)
    frame = table.to_frame(exact=True, zeros=False)
    meaning = (
        "For each number of components working in each group at the end of each phase, the share "
        "of those histories in which every phase works. It depends on the structure alone. "
        f"It has {counted(len(table), 'row')}, and is above 0 in {len(frame):,}."
    )
    if any(modes.values()):
        meaning += " A count marked [m] is of those that have failed in mode m."
    yield Paragraph(meaning)
    groups = table.groups().itertuples()
    yield PageTable(
        ["Group", "Type", "Components", "Used in"],
        "llll",
        [(g.group, g.type, joined(g.components), names.phases(g.phases)) for g in groups],
    )

    def picture() -> Iterator[Item]:
        grid = heat_map.grid_of(table)
        ax = heat_map.draw_grid(grid, new_axes(grid.size))
        blank = "A blank cell stands for counts that cannot occur together."
        yield Picture(inline_svg(ax, "signature", "The signature"), blank * grid.has_blanks)

    # With one count it is the table again, with many no one can read its sides, and with only 0
    # and 1 it repeats the diagrams.
    if 1 < len(frame.columns) - 1 <= _PICTURED_COUNTS and (frame[PROBABILITY] < 1).any():
        yield from within_reach("The heat map", picture)
    if 0 < len(frame) <= _LISTED_ROWS and len(frame.columns) <= _LISTED_COLUMNS:
        cells = [list(map(str, row)) for row in frame.itertuples(index=False)]
        columns = [*frame.columns.drop(PROBABILITY), "Φ"]
        yield PageTable(columns, "r" * len(columns), cells, "The rows above 0, exactly.")
