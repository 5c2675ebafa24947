"""A block diagram as plain geometry, in points, with y running down the page."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from pmscore.errors import LimitError
from pmscore.report import lettering

FONT = 8.0
PAGE_WIDTH, PAGE_HEIGHT = 496.0, 600.0
SHRINK = 0.7  # the least scale at which a row is still legible
LINE = 1.25 * FONT
ROW_GAP = 10.0
END = 14.0  # the diameter of s, of t, and of a mark where a row breaks
_LONGEST_LINE = 110.0
_MOST_LINES = 4

Point: TypeAlias = tuple[float, float]
Kind: TypeAlias = Literal[
    "component", "repeated", "spare", "repeated spare", "part", "frame", "vote", "end", "break"
]


class Block(NamedTuple):
    """A shape with a label. x and y are its top left corner."""

    x: float
    y: float
    width: float
    height: float
    label: str
    kind: Kind


class Note(NamedTuple):
    """A line of text. x is its left end, and y its middle."""

    x: float
    y: float
    text: str
    bold: bool = False


@dataclass
class Drawing:
    """It is entered from the left, and left to the right, at the height `level`."""

    width: float = 0
    height: float = 0
    level: float = 0
    blocks: list[Block] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)
    arrows: list[tuple[Point, Point]] = field(default_factory=list)  # a point behind, and the tip
    notes: list[Note] = field(default_factory=list)

    def put(self, other: Drawing, x: float, y: float) -> None:
        """Add another drawing with its top left corner here, and grow to hold it."""
        self.blocks += [item._replace(x=item.x + x, y=item.y + y) for item in other.blocks]
        self.notes += [item._replace(x=item.x + x, y=item.y + y) for item in other.notes]
        self.wires += [[(a + x, b + y) for a, b in wire] for wire in other.wires]
        self.arrows += [((a + x, b + y), (c + x, d + y)) for (a, b), (c, d) in other.arrows]
        self.width = max(self.width, x + other.width)
        self.height = max(self.height, y + other.height)


def too_large(size: str) -> LimitError:
    return LimitError(
        f"its diagram is too large to read, with {size}; draw one subsystem as a mission of its own"
    )


def block(name: str, kind: Kind = "component") -> Drawing:
    if kind in ("end", "break"):
        return Drawing(END, END, END / 2, [Block(0, 0, END, END, name, kind)])
    lines = wrapped(lettering.visible(name), _LONGEST_LINE)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = ["…"]
    label = "\n".join(lines)
    width, height = max(lettering.width(label, FONT) + 7, 20), LINE * len(lines) + 4
    return Drawing(width, height, height / 2, [Block(0, 0, width, height, label, kind)])


def note(text: str, bold: bool = False) -> Drawing:
    """Text over as many lines as it needs."""
    weight = 1.15 if bold else 1.0
    lines = wrapped(lettering.visible(text), PAGE_WIDTH / weight)
    notes = [Note(0, LINE * (i + 0.5), line, bold) for i, line in enumerate(lines)]
    return Drawing(weight * lettering.width("\n".join(lines), FONT), LINE * len(lines), notes=notes)


def wrapped(text: str, most: float) -> list[str]:
    """Lines of at most so many points, broken at a space or a hyphen where there is one."""
    lines = []
    start, joint, used = 0, 0, 0.0
    for i, character in enumerate(text):
        used += lettering.width(character, FONT)
        if used > most:
            cut = joint if joint > start else i
            lines.append(text[start:cut].rstrip())
            start, used = cut, lettering.width(text[cut : i + 1], FONT)
        if character in " _-":
            joint = i + 1
    return [*lines, text[start:]]


def stacked(drawings: list[Drawing], gap: float = ROW_GAP) -> Drawing:
    whole = Drawing()
    for i, drawing in enumerate(drawings):
        whole.put(drawing, 0, whole.height + gap * (i > 0))
    return whole
