"""The parts of the page that need no lifetimes: the diagrams and the signature."""

from __future__ import annotations

import math
from collections.abc import Iterator

from pmscore.analysis.signature.groups import groups_of
from pmscore.analysis.signature.table import PROBABILITY
from pmscore.arrays import FloatArray
from pmscore.errors import LimitError
from pmscore.mission import Mission
from pmscore.report import heat_map
from pmscore.report.content import (
    Heading,
    Item,
    Missing,
    PageTable,
    Paragraph,
    Picture,
    counted,
    joined,
    within_reach,
)
from pmscore.report.diagrams import by_structure, names_of, rows_of
from pmscore.report.drawing import PAGE_HEIGHT, PAGE_WIDTH, Drawing, stacked
from pmscore.report.figures import diagram_axes, inline_svg, new_axes

MOST_DIAGRAMS, MOST_BLOCKS = 20, 4_000
SMALL_ROWS, SMALL_COMPONENTS = 20_000, 40
_SHEET = PAGE_HEIGHT / 4  # rows are grouped to about this height, and print breaks between groups
_ASPECT = PAGE_WIDTH / PAGE_HEIGHT
_LISTED_ROWS, _LISTED_COLUMNS = 40, 14
_KEYS = {
    "repeated": "An orange block is a component that the phase relies on in more than one place.",
    "frame": 'A frame headed "k of n" works while at least k of the n things in it do.',
    "vote": 'An oval "k of n" passes while at least k of the n branches before it work.',
    "part": "A grey block stands for the part drawn below under that number.",
    "break": "A row that ends at a numbered circle goes on from the circle with that number.",
}


def diagrams(mission: Mission, lost: FloatArray | None) -> Iterator[Item]:
    """Where a page cannot hold them all, it has those of the phases in which most is `lost`."""
    groups = by_structure(mission.phases)
    order = list(range(len(groups)))
    if lost is not None:
        index = mission._model.phase_index
        order.sort(key=lambda number: -sum(lost[index(phase.name)] for phase in groups[number]))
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
    key += [text for kind, text in _KEYS.items() if kind in kinds]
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
    sheets: list[list[Drawing]] = [[]]
    for row in rows:
        if sheets[-1] and sum(other.height for other in sheets[-1]) + row.height > _SHEET:
            sheets.append([])
        sheets[-1].append(row)
    drawn = [stacked(sheet) for sheet in sheets]
    for sheet in drawn:  # at one width, all have one scale on any screen
        sheet.width = max(PAGE_WIDTH, *(max(r.width, r.height * _ASPECT) for r in rows))
    return drawn


def signature(mission: Mission) -> Iterator[Item]:
    model = mission._model
    rows = math.prod(group.vectors(len(model.phases) - 1) for group in groups_of(model, "meta"))
    components = sum(len(meta.components) for meta in model.meta_types)
    if rows > SMALL_ROWS or components > SMALL_COMPONENTS:
        size = f"{rows:,.0f}" if rows < 1e15 else "over 10^15"
        yield Paragraph(
            f"It is too large to show here, with {size} rows over {components:,} components "
            f"(a page takes up to {SMALL_ROWS:,} rows and {SMALL_COMPONENTS} components). "
            "No result above needs it."
        )
        return
    table = mission.signature()
    frame = table.to_frame(exact=True, zeros=False)
    yield Paragraph(
        "For each number of components working in each group at the end of each phase, the share "
        "of those histories in which every phase works. It depends on the structure alone. "
        f"It has {counted(len(table), 'row')}, and is above 0 in {len(frame):,}."
        + " A count marked [m] is of those that have failed in mode m."
        * any(kind.modes for kind in mission.types)
    )
    groups = table.groups().itertuples()
    yield PageTable(
        ["Group", "Type", "Components", "Used in"],
        "llll",
        [(g.group, g.type, joined(g.components), joined(g.phases)) for g in groups],
    )

    def picture() -> Iterator[Item]:
        grid = heat_map.grid_of(table)
        ax = heat_map.draw_grid(grid, new_axes(grid.size))
        blank = "A blank cell stands for counts that cannot occur together."
        yield Picture(inline_svg(ax, "signature", "The signature"), blank * grid.has_blanks)

    yield from within_reach("The heat map", picture)
    if 0 < len(frame) <= _LISTED_ROWS and len(frame.columns) <= _LISTED_COLUMNS:
        cells = [list(map(str, row)) for row in frame.itertuples(index=False)]
        columns = [*frame.columns.drop(PROBABILITY), "Φ"]
        yield PageTable(columns, "r" * len(columns), cells, "The rows above 0, exactly.")
