"""Systems and igraph graphs that R has saved, alone, in lists or in a catalogue."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pmscore.errors import ModelError, listed, located, unknown
from pmscore.formats.graphs.carried_types import lone_duration
from pmscore.formats.imported import Imported, one_phase
from pmscore.formats.r.objects import Saved, read_objects
from pmscore.formats.r.saved_graphs import Reading, imported_from
from pmscore.model.model import Model
from pmscore.model.values import as_name

_MAX_DEPTH = 4


def read_model(
    path: Path,
    object: str | int | None = None,
    source: Any = None,
    target: Any = None,
    failing: str | None = None,
    mission_time: float | str = 1,
    terminals: Any = None,
) -> Model:
    duration, unit = lone_duration(mission_time)
    name, system = _read(
        path, object, Reading(source, target, failing, terminals, unit, alone=True)
    )
    return one_phase(system, name or "system", duration, unit)


def read_structure(
    path: Path,
    object: str | int | None = None,
    source: Any = None,
    target: Any = None,
    failing: str | None = None,
    terminals: Any = None,
    *,
    time_unit: str | None = None,
) -> Imported:
    return _read(path, object, Reading(source, target, failing, terminals, time_unit, alone=False))[
        1
    ]


def pick(
    objects: dict[str, Saved], wanted: object, fits: Callable[[Saved], bool], noun: str
) -> tuple[str, Saved]:
    """The object that fits, or the one named as R would: p1, phases$p1 or sccsO4[[3]]."""
    found: list[tuple[str, list[tuple[str, ...]], Saved]] = []
    for name, saved in objects.items():
        found += _search(name, [(name,), ()] if name else [()], saved, fits, _MAX_DEPTH)
    labels = [label or "(the file's one object)" for label, _, _ in found]
    if not found:
        raise ModelError(f"it holds no {noun}; check that it is the right file")
    if wanted is not None:
        name = as_name(wanted, "name in object")
        steps = tuple(re.findall(r"""[^\[\]$"'`]+""", name))
        keys = {steps, steps[:-1]} if steps[-1:] == ("graph",) else {steps}
        exact = [item for item in found if item[0] == name]
        found = exact or [item for item in found if any(key in item[1] for key in keys if key)]
        if not found:
            raise ModelError(unknown(noun, name, labels))
    if len(found) > 1:
        raise ModelError(
            f"it holds {len(found)} {noun}s: {listed(label for label, _, _ in found)}; pick one, "
            f'as in object = "{found[0][0]}" or --object'
        )
    return found[0][0], found[0][2]


def _search(
    label: str, keys: list[tuple[str, ...]], saved: Saved, fits: Callable[[Saved], bool], depth: int
) -> Iterator[tuple[str, list[tuple[str, ...]], Saved]]:
    """Each object that fits, with its label and every series of names or numbers that means it."""
    if fits(saved):
        yield label, keys, saved
    elif depth and saved.kind == "VEC" and not saved.attribute("class"):
        names = saved.attribute("names")
        for i, item in enumerate(saved.items()):
            name = names[i] if i < len(names) else None
            inner = f"{label}${name}".removeprefix("$") if name else f"{label}[[{i + 1}]]"
            longer = [(*key, step) for key in keys for step in (str(i + 1), name) if step]
            yield from _search(inner, longer, item, fits, depth - 1)


def _read(path: Path, wanted: object, reading: Reading) -> tuple[str, Imported]:
    objects = read_objects(path)
    if objects and all("Probability" in saved.named() for saved in objects.values()):
        raise ModelError(
            "it holds a signature table, and no system can be recovered from one; read it with "
            "pmscore.read_signature()"
        )
    name, saved = pick(objects, wanted, _is_system, "system")
    entry = {} if _is_graph(saved) else saved.named()
    with located(f'object "{name}"' if name else "its system"):
        # Only Samaniego's signature, which is a vector, tells what fails. A table does not.
        vector = "signature" in entry and entry["signature"].kind != "VEC"
        length = len(entry["signature"].values()) if vector else None
        return name, imported_from(entry.get("graph", saved), length, reading)


def _is_graph(saved: Saved) -> bool:
    return "igraph" in saved.attribute("class")


def _is_system(saved: Saved) -> bool:
    """A graph, or a catalogue's entry: a list of a graph and its signature."""
    entry = saved.named()
    return _is_graph(saved) or (
        "graph" in entry and "signature" in entry and _is_graph(entry["graph"])
    )
