"""The parts of the page that say what it rests on: the assumptions, the version and the input."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from pathlib import Path

import tomli_w

import pmscore
from pmscore.display.names import joined
from pmscore.display.redundancy import has_standby, types_by_meaning
from pmscore.errors import ModelError, located
from pmscore.formats.io.files import read_bytes
from pmscore.mission import Mission
from pmscore.model.components import ComponentType
from pmscore.model.laws import AnyLaw, Law
from pmscore.model.network import Network
from pmscore.model.schedule import phases_in
from pmscore.model.units import as_given
from pmscore.report.content import Bullets, Heading, Item, Listing, Missing, PageTable
from pmscore.report.maintenance import is_maintained

_MOST_ROWS, _MOST_LAWS, _MOST_NAMED = 100, 12, 12
_PRINTED_LINES, _PRINTED_LETTERS = 150, 6_000


def assumptions(mission: Mission) -> Iterator[Item]:
    causes = mission.common_causes or any(kind.beta_factor for kind in mission.types)
    general = [
        f"Every component works at the start{_restoring(mission)}.",
        "The mission fails as soon as the current phase's structure does.",
        "Components fail independently"
        + (", but for the common causes below." if causes else ": no common cause is modelled."),
        "The distributions and the phases' durations are taken as known exactly"
        + (", but for the uncertain parameters below." if mission.uncertain else "."),
    ]
    if has_standby(mission.redundancy()):
        general.append("A spare is switched in at once, and its failure while it waits is unseen.")
    if any(kind.repair for kind in mission.types):
        general.append("Each repair starts at once, with a crew of its own, and leaves it as new.")
    if any(isinstance(phase.structure, Network) for phase in phases_in(mission.schedule)):
        general.append("In a network, blocks fail and links do not.")
    yield Bullets([*general, *_while_idle(mission)])
    rows = [(kind.name, joined(kind.components), _laws(kind)) for kind in mission.types]
    yield _table("Type", rows)
    if mission.common_causes:
        yield Heading("Common causes")
        rows = [(c.name, joined(c.components), _law(c.lifetime)) for c in mission.common_causes]
        yield _table("Cause", rows)


def _restoring(mission: Mission) -> str:
    if not is_maintained(mission):
        return ", and nothing is repaired or replaced"
    return ". Nothing is repaired or replaced but as stated, and nothing mends a lost mission"


def _while_idle(mission: Mission) -> Iterator[str]:
    """The commonest behaviour comes last, where it needs no long list of names."""
    alike = types_by_meaning(mission.idle_assumptions())
    for n, (meaning, names) in enumerate(sorted(alike.items(), key=lambda item: len(item[1])), 1):
        which = f"a component of type {joined(names, _MOST_ROWS)}"
        if n == len(alike) and len(names) > _MOST_NAMED:
            which = "any other component" if n > 1 else "every component"
        yield f"In a phase that does not use it, {which} is {meaning}."


def _table(first: str, rows: list[tuple[str, str, str]]) -> PageTable:
    caption = f"The first {_MOST_ROWS} of {len(rows):,}; the input below has them all."
    columns = [first, "Components", "Lifetime distribution"]
    return PageTable(columns, "lll", rows[:_MOST_ROWS], caption * (len(rows) > _MOST_ROWS))


def _laws(kind: ComponentType) -> str:
    lines = [f"in {phase}: {_law(law)}" for phase, law in kind.per_phase.items()]
    lines += [f"mode {mode}: {_law(law)}" for mode, law in kind.modes.items()]
    if len(lines) > _MOST_LAWS:
        lines[_MOST_LAWS:] = [f"and {len(lines) - _MOST_LAWS:,} more"]
    lines = lines or [_law(kind.lifetime)]
    if kind.per_phase:
        ages = kind.clock == "age"
        lines.append("each read at the component's age" if ages else "each from its phase's start")
    if kind.stress:
        lines.append(f"ageing {joined(f'at {v:g} times in {p}' for p, v in kind.stress.items())}")
    if kind.beta_factor:
        lines.append(f"common cause: beta factor {kind.beta_factor:g}")
    if kind.initial_age:
        lines.append(f"initial age {as_given(kind.initial_age)}")
    if kind.repair:
        where = f", only in {joined(kind.repair_in)}" if kind.repair_in else ""
        lines.append(f"time to repair: {_law(kind.repair)}{where}")
    return "\n".join(lines)


def _law(law: AnyLaw | None) -> str:
    if law is None:
        return "none given"
    if isinstance(law, Law):
        return repr(law)
    source = law.source
    if name := getattr(getattr(source, "dist", None), "name", None):  # one of SciPy's, frozen
        given = [*map(str, getattr(source, "args", ()))]
        given += [f"{key}={value}" for key, value in getattr(source, "kwds", {}).items()]
        return f"{name}({', '.join(given)}), from Python"
    return f"a {type(source).__name__} object, from Python"


def origin(mission: Mission, source: Path | None) -> Iterator[Item]:
    facts = [("Program", f"pmscore {pmscore.__version__}")]
    if source is not None:
        with located(source):
            digest = hashlib.sha256(read_bytes(source)).hexdigest()
        facts += [("Input file", source.name), ("Its SHA-256", digest)]
    yield PageTable((), "ll", facts)
    try:
        text = tomli_w.dumps(mission.to_dict())
    except ModelError as error:
        yield Missing("The mission as a file", str(error))
        return
    long = text.count("\n") > _PRINTED_LINES or len(text) > _PRINTED_LETTERS
    yield Listing("The mission as read, with any files that it names, as one TOML file", text, long)
