"""The report: one self-contained page, with the answer first."""

from __future__ import annotations

import os
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import Markup

import pmscore
from pmscore import digits
from pmscore.errors import LimitError, ModelError, located, warn
from pmscore.formats.io.files import write_text
from pmscore.mission import Mission
from pmscore.report import basis, destination, structure
from pmscore.report.content import Item, Missing, counted, within_reach
from pmscore.report.figures import house_style
from pmscore.report.lettering import visible
from pmscore.report.results import Results

SUFFIXES = (".html", ".htm")


def write_report(
    mission: Mission,
    path: str | os.PathLike[str],
    *,
    source: str | os.PathLike[str] | None = None,
) -> None:
    """Write the page for a design review. `source` is the mission's file, to name and checksum.

    A part that is out of reach is replaced by its reason. If that is the answer, it also warns.
    """
    path, source = Path(path), None if source is None else Path(source)
    destination.check(path, "a report", SUFFIXES)
    origin = list(basis.origin(mission, source))
    with house_style():
        sections = _sections(mission) | {"Version and input": origin}
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: files(__package__).joinpath(name).read_text("utf-8")
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    page = templates.get_template("page.html").render(
        title=mission.name or (source.name if source else "Mission"),
        subtitle=_size(mission),
        version=pmscore.__version__,
        sections=sections,
    )
    with located(path):
        write_text(path, page + "\n")


def _sections(mission: Mission) -> dict[str, list[Item]]:
    sections: dict[str, list[Item]] = {}
    results = None
    try:
        results = Results(mission)
    except (LimitError, ModelError) as error:
        warn(f"the report gives no reliability: {error}")
        what = "The reliability, its curve, the losses and what to improve"
        sections["The answer"] = [Missing(what, str(error))]
    if results:
        sections["The answer"] = list(results.answer())
        sections["Reliability over time"] = within_reach("The curve", results.curves)
        sections["Where the mission is lost"] = list(results.where_lost())
    sections["Block diagrams"] = list(
        structure.diagrams(mission, results.lost if results else None)
    )
    if results:
        sections["What to improve"] = list(results.what_to_improve())
    sections["Survival signature"] = within_reach(
        "The signature", lambda: structure.signature(mission)
    )
    sections["Assumptions"] = within_reach("The assumptions", lambda: basis.assumptions(mission))
    return sections


def _size(mission: Mission) -> str:
    components = sum(len(kind.components) for kind in mission.types)
    return (
        f"{counted(components, 'component')} of {counted(len(mission.types), 'type')}, "
        f"{counted(len(mission.phases), 'phase')}, "
        f"duration {digits.time(mission.duration)} {mission.time_unit or ''}"
    ).rstrip()


def _printable(value: object) -> object:
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return "\n".join(map(visible, value.split("\n")))
