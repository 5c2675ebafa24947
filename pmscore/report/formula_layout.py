"""A formula's block diagram, as rows that fit a page.

A group that is too large for its place, or large and used twice, becomes a numbered part: one
block there, and a diagram of its own below.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping

from pmscore.model.formula import Formula
from pmscore.report import lettering
from pmscore.report.drawing import (
    END,
    FONT,
    LINE,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SHRINK,
    Block,
    Drawing,
    Kind,
    Note,
    block,
    note,
    stacked,
    too_large,
)
from pmscore.report.formula_tree import Arrangement, success_tree

MOST_BLOCKS = 800
_MOST_GATES, _MOST_INPUTS = 2_000, 50_000  # past these, it is not worth simplifying
_MOST_LISTED = 100  # components in one frame
_MOST_SPELT_OUT = 8  # like components in one group, each with a block of its own
_MOST_REPEATED = 6  # blocks in a group that is drawn again wherever it is used
_GAP, _RAIL, _SPACING = 8.0, 5.0, 4.0
_BLOCK = LINE + 4  # the height of a block with a short name
_WIDEST, _TALLEST = PAGE_WIDTH - 2 * (END + _GAP), 420.0


def formula_rows(formula: Formula, counted: Mapping[str, tuple[str, int]]) -> list[Drawing]:
    """A long run of `counted` components, each a type and a number, is drawn as one block."""
    inputs = sum(len(gate.inputs) for gate in formula.gates)
    if len(formula.gates) > _MOST_GATES or inputs > _MOST_INPUTS:
        raise too_large(f"{len(formula.gates):,} gates with {inputs:,} inputs")
    rows = _FormulaLayout(formula, counted).rows()
    if max(row.height for row in rows) > PAGE_HEIGHT / SHRINK:
        raise too_large("a vote among more than a page can hold")
    return rows


class _FormulaLayout:
    def __init__(self, formula: Formula, counted: Mapping[str, tuple[str, int]]) -> None:
        self.groups, self.top = success_tree(formula)
        self.uses = Counter(item for group in self.groups.values() for item in group.members)
        self.names = [f"not {name}[{mode}]" if mode else name for name, mode in formula.events]
        self.kinds = self._kinds(formula)
        for index, group in self.groups.items():
            self.groups[index] = self._with_runs(group, counted)
        if (blocks := self._blocks()) > MOST_BLOCKS:
            raise too_large(f"{blocks:,} blocks (the limit is {MOST_BLOCKS})")
        self.drawn: dict[int, Drawing] = {}
        self.parts: list[int] = []
        self.breaks = itertools.count(1)
        for index, group in list(self.groups.items()):
            if index != self.top or not group.in_series:
                self.drawn[index] = self._group(group)

    def _blocks(self) -> int:
        return sum(
            min(len(group.members), _MOST_LISTED)
            if _is_list(group)
            else sum(m < 0 or self.uses[m] > 1 for m in group.members)
            for group in self.groups.values()
        )

    def _kinds(self, formula: Formula) -> list[Kind]:
        repeated = self._repeated(formula)
        looks: tuple[Kind, ...] = ("component", "repeated", "spare", "repeated spare")
        return [
            looks[(~i in repeated) + 2 * (event.component in formula.spares)]
            for i, event in enumerate(formula.events)
        ]

    def _with_runs(self, group: Arrangement, counted: Mapping[str, tuple[str, int]]) -> Arrangement:
        """The group, with a new event for each run of like components that look alike."""

        def run_of(place: int) -> object:
            member = group.members[place]
            if member >= 0 or self.names[~member] not in counted:
                return place
            kind, number = counted[self.names[~member]]
            return kind, number - place, self.kinds[~member]

        if len(group.members) <= _MOST_SPELT_OUT:
            return group
        members: list[int] = []
        for _, places in itertools.groupby(range(len(group.members)), run_of):
            run = [group.members[place] for place in places]
            if len(run) > 3:
                text = f"{self.names[~run[0]]} to {self.names[~run[-1]]}"
                self.names.append(f"all of {text}" if group.in_series else text)
                self.kinds.append(self.kinds[~run[0]])
                run = [~(len(self.names) - 1)]
            members += run
        return group._replace(members=tuple(members), folded=len(group.members) - len(members))

    def _repeated(self, formula: Formula) -> set[int]:
        """The events whose component the phase depends on by more than one way."""
        ways = Counter({self.top: 1})
        for index, group in reversed(self.groups.items()):
            for member in group.members:
                ways[member] = min(ways[member] + ways[index], 2)
        total = Counter[str]()
        for i, event in enumerate(formula.events):
            total[event.component] += ways[~i]
        return {~i for i, event in enumerate(formula.events) if total[event.component] > 1}

    def rows(self) -> list[Drawing]:
        rows = self._rows(self.top, ends=True)
        for number, index in enumerate(self.parts, 1):
            first, *rest = self._rows(index, ends=False)
            rows += [stacked([note(f"part {number}", bold=True), first], gap=3), *rest]
        return rows

    def _rows(self, index: int, ends: bool) -> list[Drawing]:
        """A long series breaks into rows, joined by marks with the same number."""
        if index >= 0 and self.groups[index].in_series:
            items = [self._member(member) for member in self.groups[index].members]
        else:
            items = [self.drawn[index] if index >= 0 else self._member(index)]
        first, last = (block(end, "end") if ends else Drawing() for end in "st")
        rows, used = [[first]], 0.0
        for item in items:
            if used and used + item.width > _WIDEST:
                mark = block(str(next(self.breaks)), "break")
                rows[-1].append(mark)
                rows.append([mark])
                used = 0.0
            rows[-1].append(item)
            used += item.width + _GAP
        rows[-1].append(last)
        return [_series(row) for row in rows]

    def _member(self, index: int, width: float = _WIDEST, height: float = math.inf) -> Drawing:
        if index < 0:
            return block(self.names[~index], self.kinds[~index])
        drawing = self.drawn[index]
        shared = self.uses[index] > 1 and len(drawing.blocks) > _MOST_REPEATED
        if index not in self.parts:
            if not shared and drawing.width <= width and drawing.height <= height:
                return drawing
            self.parts.append(index)
        return block(f"part {self.parts.index(index) + 1}", "part")

    def _group(self, group: Arrangement) -> Drawing:
        if group.in_series:
            return _series([self._member(member) for member in group.members] or [Drawing()])
        count = len(group.members)
        if group.folded or _is_list(group) or count * (_BLOCK + _SPACING) > _TALLEST:
            frame = self._frame(group)
            pages = math.ceil(frame.height / _TALLEST)
            plain = group.k == 1 and not group.standby and not group.folded
            return self._in_lots(group, pages) if plain and pages > 1 else frame
        vote = None if group.k == 1 and not group.standby else block(_title(group), "vote")
        width = _WIDEST - 2 * _RAIL - (vote.width + _RAIL if vote else 0)
        heights = [self.drawn[m].height if m >= 0 else _BLOCK for m in group.members]
        # Where the branches are too tall together, the tallest become parts.
        fitting = [
            most
            for most in heights
            if sum((h if h <= most else _BLOCK) + _SPACING for h in heights) <= _TALLEST
        ]
        branches = _parallel(
            [self._member(m, width, max(fitting, default=0)) for m in group.members]
        )
        return _series([branches, vote], _RAIL) if vote else branches

    def _in_lots(self, group: Arrangement, lots: int) -> Drawing:
        """Any of many is any of some lots of them."""
        size, blocks = math.ceil(len(group.members) / lots), []
        for first in range(0, len(group.members), size):
            index = max(self.groups) + 1
            self.groups[index] = Arrangement(1, group.members[first : first + size])
            self.drawn[index] = self._frame(self.groups[index])
            blocks.append(self._member(index, height=0))
        return _parallel(blocks)

    def _frame(self, group: Arrangement) -> Drawing:
        """The members in a grid, under the number of them that must work."""
        members, left_out = group.members, 0
        if _is_list(group) and len(members) > _MOST_LISTED:
            members, left_out = (*members[:22], members[-1]), len(members) - 23
        items = [self._member(member, _WIDEST - 2 * _SPACING, 60) for member in members]
        if left_out:
            items.insert(-1, Drawing(10, _BLOCK, notes=[Note(1, LINE / 2 + 2, "…")]))
        title = _title(group)
        title += f" ({left_out:,} not shown)" if left_out else ""
        across, down = (max(getattr(i, side) for i in items) + 3 for side in ("width", "height"))
        square = round(math.sqrt(len(items) * down / across * (1 if len(items) < 13 else 3)))
        columns = max(min(max(square, 2), int((_WIDEST - 2 * _SPACING) / across)), 1)
        frame = Drawing(notes=[Note(_SPACING, 2 + LINE / 2, title, bold=True)])
        for i, item in enumerate(items):
            frame.put(item, _SPACING + i % columns * across, _BLOCK + i // columns * down)
        frame.width = max(frame.width, _SPACING + 1.15 * lettering.width(title, FONT)) + _SPACING
        frame.height += _SPACING
        frame.level = frame.height / 2
        frame.blocks.insert(0, Block(0, 0, frame.width, frame.height, "", "frame"))
        return frame


def _title(group: Arrangement) -> str:
    return f"{group.k:,} of {group.size:,}{', standby' if group.standby else ''}"


def _is_list(group: Arrangement) -> bool:
    """Whether it is a vote among many plain components, which wires would add nothing to."""
    many = len(group.members) > (8 if group.k == 1 else 4)
    return many and not group.in_series and max(group.members) < 0


def _series(items: list[Drawing], gap: float = _GAP) -> Drawing:
    whole = Drawing(level=max(item.level for item in items))
    for i, item in enumerate(items):
        x = whole.width + gap * (i > 0)
        if i:
            whole.wires.append([(whole.width, whole.level), (x, whole.level)])
        whole.put(item, x, whole.level - item.level)
    return whole


def _parallel(items: list[Drawing]) -> Drawing:
    whole = Drawing(width=max(item.width for item in items) + 2 * _RAIL)
    levels = []
    for i, item in enumerate(items):
        x, y = (whole.width - item.width) / 2, whole.height + _SPACING * (i > 0)
        whole.put(item, x, y)
        levels.append(level := y + item.level)
        whole.wires += [[(0, level), (x, level)], [(x + item.width, level), (whole.width, level)]]
    whole.level = (levels[0] + levels[-1]) / 2
    whole.wires += [[(x, levels[0]), (x, levels[-1])] for x in (0, whole.width)]
    return whole
