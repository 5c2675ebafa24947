"""The report: one self-contained page, with the answer first."""

from __future__ import annotations

import os
from importlib.resources import files
from pathlib import Path

import jinja2

import pmscore
from pmscore import digits
from pmscore.display.names import counted
from pmscore.display.stages import phase_stages
from pmscore.errors import LimitError, ModelError, located, warn
from pmscore.formats.io.files import write_text
from pmscore.mission import Mission
from pmscore.report import basis, choices, destination, numerals, structure
from pmscore.report.content import Caution, Item, Missing, within_reach
from pmscore.report.figures import house_style
from pmscore.report.maintenance import is_maintained, maintenance
from pmscore.report.results import Results, only_bounds

SUFFIXES = (".html", ".htm")


def write_report(
    mission: Mission,
    path: str | os.PathLike[str],
    *,
    source: str | os.PathLike[str] | None = None,
) -> None:
    """Write one self-contained page for a design review.

    A part that is out of reach, or that does not support a feature of the mission, is replaced by
    the reason. If that part is the answer, it also warns.

    Args:
        mission: The mission to report on.
        path: The .html file to write.
        source: The mission's file, which the page then names, with its checksum.

    >>> from pmscore import ComponentType, Mission, Phase
    >>> pumps = ComponentType("pump", count=2, lifetime={"rate": 0.001})
    >>> mission = Mission([pumps], [Phase("fill", 9, "all(pump)"), Phase("hold", 90, "any(pump)")])
    >>> write_report(mission, "report.html")  # doctest: +SKIP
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
        finalize=numerals.printable,
    )
    templates.filters.update(prose=numerals.prose, cell=numerals.cell, listing=numerals.listing)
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
        if isinstance(error, LimitError) and error.bounds:
            sections["The answer"] = list(only_bounds(mission, error.bounds))
    if results:
        sections["The answer"] = list(results.answer())
    if mission.warnings:
        sections["Warnings about the input"] = [Caution(text) for text in mission.warnings]
    if results and mission.branches:
        sections["Outcomes"] = within_reach("The outcomes", lambda: choices.outcomes(mission))
    if results:
        sections["Reliability over time"] = within_reach("The curve", results.curves)
        sections["What to improve"] = results.what_to_improve()
        sections["Where the mission is lost"] = list(results.where_lost())
    if results and mission.uncertain:
        sections["How sure it is"] = within_reach(
            "The spread", lambda: choices.uncertainty(mission)
        )
    if results and (measure := choices.measure_for(mission)):
        sections["Other designs"] = within_reach(
            "Designs", lambda: choices.designs(mission, measure)
        )
    if is_maintained(mission):
        sections["Maintenance"] = list(maintenance(mission, solved=results is not None))
    if votes := list(structure.redundancy(mission)):
        sections["Redundancy"] = votes
    sections["Block diagrams"] = list(
        structure.diagrams(mission, results.lost if results else None)
    )
    sections["Survival signature"] = within_reach(
        "The signature", lambda: structure.signature(mission)
    )
    sections["Assumptions"] = within_reach("The assumptions", lambda: basis.assumptions(mission))
    return sections


def _size(mission: Mission) -> str:
    components = sum(len(kind.components) for kind in mission.types)
    stated = len(phase_stages(mission))
    passes = f" ({len(mission.phases):,} with repeats)" if len(mission.phases) > stated else ""
    return (
        f"{counted(components, 'component')} of {counted(len(mission.types), 'type')}, "
        f"{counted(stated, 'phase')}{passes}, "
        f"duration {digits.time(mission.duration)} {mission.time_unit or ''}"
    ).rstrip()
