"""A name of its own for each vertex and link of a graph, whose labels may repeat."""

from __future__ import annotations

import numbers
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple, cast

from pmscore.errors import ModelError, listed, located, unknown
from pmscore.model.graph_attributes import Attributes
from pmscore.model.network import ENDS
from pmscore.model.values import as_name, look_alike

Naming = dict[str, str]  # by each vertex's id


class Name(NamedTuple):
    """`own` names one vertex or link alone. `shown` is what else a user may well call it."""

    own: str
    shown: tuple[str, ...]
    by_id: bool = False


class Span(NamedTuple):
    """A link that can fail. Its two vertices are in the order that names it."""

    first: Name
    second: Name
    one_way: bool
    attributes: Attributes


def vertex_name(node: object) -> str:
    return str(node) if isinstance(node, tuple) else as_name(node, "vertex name")


def as_terminals(value: object) -> tuple[str, ...]:
    """The names of two vertices or more, or none if it says "all"."""
    one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    with located("terminals"):
        names = [vertex_name(item) for item in ([value] if one else cast(Iterable[object], value))]
        if isinstance(value, set | frozenset):
            names.sort()
        if [name.lower() for name in names] == ["all"]:
            return ()
        if len(names) < 2:
            raise ModelError('it takes a list of two vertices or more, as in ["a", "b"], or "all"')
        if twice := [name for name, times in Counter(names).items() if times > 1]:
            raise ModelError(f'"{twice[0]}" is listed twice; remove one')
    return tuple(names)


def is_numbered(ids: Collection[str]) -> bool:
    """Programs that number their vertices keep the user's names in `name` or `label`."""
    return all(re.fullmatch(r"n?\d+", name) for name in ids)


def name_vertices(
    vertices: Mapping[str, Attributes],
    labels_first: bool,
    source: object,
    target: object,
    terminals: Sequence[str] | None = None,
) -> tuple[dict[str, Name], dict[str, str]]:
    """Each vertex's name, and "s" and "t" for the two ends, both by id.

    Names, labels and ids are tried in turn, and the first to have the ends names every vertex.
    `terminals` are the ends in place of those two, under their own names; if empty, all are.
    """
    namings = [
        {node: _text(data.get(key, node)) for node, data in vertices.items()}
        for key in ("name", "label", "id")
        if any(key in data for data in vertices.values())
    ]
    labelled = len(namings) - any("id" in data for data in vertices.values())
    # Where the ends are given by number, other phases may still know the vertices by label.
    labels = namings[0] if labelled and is_numbered(vertices) else None
    namings.insert(labelled if labels_first else 0, {node: node for node in vertices})
    wanted = [end if v is None else vertex_name(v) for v, end in ((source, "s"), (target, "t"))]
    wanted = wanted if terminals is None else list(terminals)
    naming = max(namings, key=lambda names: sum(bool(_bearers(end, names)) for end in wanted))
    bearers = Counter(naming.values())
    taken = set(bearers)
    names = {}
    for node, name in naming.items():
        shared = bearers[name] > 1
        own = _unused(f"{name}#{node}", taken) if shared else name
        names[node] = Name(own, (name, (labels or naming)[node]), shared)
    if terminals is not None:
        nodes = [_end("terminals", name, naming, namings) for name in wanted] or list(vertices)
        if twice := [node for node, times in Counter(nodes).items() if times > 1]:
            raise ModelError(f'terminals: "{names[twice[0]].own}" is listed twice; remove one')
        return names, {node: names[node].own for node in nodes}
    ends: dict[str, str] = {}
    for key, name, end in zip(("source", "target"), wanted, ENDS, strict=True):
        if ends.setdefault(_end(key, name, naming, namings), end) != end:
            raise ModelError(f'source and target are both "{name}"; name two vertices')
    return names, ends


def _bearers(name: str, naming: Naming) -> list[str]:
    plain = [node for node, label in naming.items() if label == name]
    return plain or [node for node, label in naming.items() if f"{label}#{node}" == name]


def _end(key: str, name: str, naming: Naming, namings: list[Naming]) -> str:
    found = _bearers(name, naming)
    for other in () if found else namings:
        # Where one vertex's label is another's id, mixing the two is more likely a slip.
        labels = {label: node for node, label in other.items()}
        if not found and all(labels.get(label, node) == node for node, label in naming.items()):
            found = _bearers(name, other)
    if not found:
        cause = unknown("vertex", name, [label for names in namings for label in names.values()])
        if key != "terminals":
            cause += "; name the graph's two ends with source and target"
        raise ModelError(cause).at(key)
    if len(found) > 1:
        raise ModelError(
            f'{len(found)} vertices are called "{name}", so that end is ambiguous; choose one '
            f"by adding its id: {listed(f'{name}#{node}' for node in found)}"
        ).at(key)
    return found[0]


def name_links(spans: Sequence[Span], reserved: Collection[str]) -> list[Name]:
    """Only a shared `component` makes links one. `reserved` are the names of failing vertices."""
    components = _components(spans, reserved)
    labels = [_label(span.attributes) for span in spans]
    bearers = Counter(look_alike(label) for label in labels if label)
    taken = {*reserved, *ENDS, *components}
    alone = {label for label in labels if label and bearers[look_alike(label)] == 1} - taken
    taken |= alone
    repeats: Counter[str] = Counter()
    names = []
    for (first, second, one_way, data), label in zip(spans, labels, strict=True):
        if "component" in data or label in alone:
            name = label or _text(data["component"])
            names.append(Name(name, ()))
            continue
        prefix = f"{label}#" if label else ""
        stem = f"{prefix}{first.own}-{second.own}"
        repeats[stem] += 1
        number = f"-{repeats[stem]}" if repeats[stem] > 1 else ""
        shown = [label] if label else []
        for a, b in [(first, second)] if one_way else [(first, second), (second, first)]:
            shown.append(f"{prefix}{a.own}-{b.own}{number}")
            shown += [f"{prefix}{x}-{y}{number}" for x, y in zip(a.shown, b.shown, strict=True)]
        own = _unused(stem + number, taken)
        names.append(Name(own, tuple(dict.fromkeys(shown)), first.by_id or second.by_id))
    return names


def _components(spans: Sequence[Span], reserved: Collection[str]) -> Collection[str]:
    places: dict[str, set[Name]] = {}
    for first, second, _, data in spans:
        if "component" not in data:
            continue
        name = _text(data["component"])
        if name in reserved:
            raise ModelError(f'"{name}" is both a vertex and a link; rename one')
        if places.setdefault(name, {first, second}) != {first, second}:
            raise ModelError(
                f'two links between different vertices are both "{name}"; a component can be in '
                "only one place of a diagram, so rename one, or write the phase as works"
            )
    return places


def _label(data: Attributes) -> str | None:
    given = data.get("name", data.get("label"))
    return None if given is None or "component" in data else _text(given)


def _text(label: object) -> str:
    """A label may be any number, such as a link's length."""
    whole = isinstance(label, numbers.Real) and not isinstance(label, bool) and label % 1 == 0
    return as_name(label) if whole else str(label)


def _unused(name: str, taken: set[str]) -> str:
    """The name, or the first free one with a number after it, which is then taken."""
    if name in taken:
        name = next(other for n in count(2) if (other := f"{name}-{n}") not in taken)
    taken.add(name)
    return name
