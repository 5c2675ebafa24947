"""Figures made without pyplot, so with no window and no backend: as files, or for a page."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from pmscore.errors import listed, located, warn
from pmscore.formats.io.files import replacing
from pmscore.report.diagrams import draw, size_of
from pmscore.report.drawing import Drawing
from pmscore.report.lettering import without_font

_DPI = 200
_STYLE = {
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "svg.hashsalt": "pmscore",  # with no date, the same input gives the same bytes
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
}


@contextmanager
def house_style() -> Iterator[None]:
    """The same look whatever the user's settings are. They are put back afterwards."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib gives one of these for each letter; `save` gives one for all.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def new_axes(size: tuple[float, float]) -> Axes:
    return Figure(figsize=size, layout="constrained").add_subplot()


def diagram_axes(drawing: Drawing, scale: float) -> Axes:
    return draw(drawing, Figure(figsize=size_of(drawing, scale)).add_axes((0, 0, 1, 1)))


def save(ax: Axes, path: Path) -> None:
    kind = path.suffix.lower()[1:]
    with located(path), replacing(path) as draft:
        draft.write_bytes(_rendered(ax, kind))
    missing = without_font(text.get_text() for text in ax.figure.findobj(Text))
    if missing and kind != "svg":
        warn(
            f"no font that Matplotlib knows has {listed(missing)}, so they show as boxes; "
            "write an .svg, which takes its reader's fonts"
        )


def inline_svg(ax: Axes, name: str, description: str) -> str:
    """An <svg> element for a page. Its ids start with `name`, as a page's figures share theirs."""
    root = ElementTree.fromstring(_rendered(ax, "svg"))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # HTML has no namespaces
        element[:] = [child for child in element if not child.tag.endswith(("style", "metadata"))]
        given, element.attrib = element.attrib, {}
        for key, value in given.items():
            key = key.rpartition("}")[2]
            if key in ("id", "href", "clip-path", "style"):
                value = re.sub(r"^(?=.)" if key == "id" else r"^#|url\(#", rf"\g<0>{name}-", value)
            if key != "id" or element.tag != "g":
                element.set(key, value)
    root.attrib |= {"role": "img", "aria-label": description}
    return re.sub(r">\n *<", "><", ElementTree.tostring(root, "unicode"))


def _rendered(ax: Axes, kind: str) -> bytes:
    buffer = io.BytesIO()
    assert isinstance(ax.figure, Figure)
    ax.figure.savefig(buffer, format=kind, dpi=_DPI, metadata=_UNDATED[kind])
    return buffer.getvalue()
