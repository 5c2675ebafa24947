"""What some Open-PSA files define, and which definition a name means where it is used."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pmscore.errors import ModelError, unknown
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.includes import MODELS, REMARKS, ModelFiles

EVENTS = ("gate", "basic-event", "house-event")
_KINDS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_LEAVES = ("event", *EVENTS, "parameter", "constant", "bool", "int", "float", "system-mission-time")
_ATTRIBUTES = {
    **dict.fromkeys(("event", *EVENTS), ("name", "type")),
    **dict.fromkeys(("constant", "bool", "int", "float"), ("value",)),
    "parameter": ("name",),
    "atleast": ("min",),
}
OTHER_PARTS = {
    "define-event-tree": "event tree",
    "define-initiating-event": "initiating event",
    "define-initiating-event-group": "initiating-event group",
    "define-consequence": "consequence",
    "define-consequence-group": "consequence group",
    "define-rule": "rule",
    "define-alignment": "alignment",
    "define-substitution": "substitution",
    "define-extern-library": "extern-library definition",
    "define-extern-function": "extern function",
}
_PARTS = (*_KINDS, *_CONTAINERS, "define-CCF-group", *OTHER_PARTS)


@dataclass(eq=False, slots=True)
class Definition:
    """`name` is the full path if it is private. A member's `element` is that of its `group`."""

    kind: str
    name: str
    scope: str
    element: Element
    group: str | None = None

    def body(self) -> Element | None:
        found = content(self.element)
        if len(found) > 1:
            raise found[1].error(f'{self.kind} "{self.name}" has a second definition; keep one')
        return found[0] if found else None


class Definitions:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.gates: list[Definition] = []
        self.other_parts: list[tuple[Element, str]] = []  # each with its scope
        self._group_names: dict[str, Element] = {}
        self._seen: set[tuple[Element, str]] = set()
        files = ModelFiles(paths)
        self._included: set[Element] = set().union(*files.taken_from.values())
        for root in files.roots:
            if root.tag not in (*MODELS, *_PARTS):
                hint = (
                    "; give a GraphML file the extension .graphml" if root.tag == "graphml" else ""
                )
                raise root.error(
                    f"<{root.tag}> does not start an Open-PSA model, as <opsa-mef> does{hint}"
                )
            self._collect(root, files.taken_from.get(root, set()))

    def _collect(self, root: Element, elsewhere: set[Element]) -> None:
        """What another file includes of this one is defined `elsewhere`, and counts once."""
        containers = [(content(root) if root.tag in MODELS else [root], "", "public")]
        for elements, scope, inherited in containers:
            for element in elements:
                if element in elsewhere or (element, scope) in self._seen:
                    continue
                if element in self._included:
                    self._seen.add((element, scope))
                role = element.attributes.get("role", inherited)
                if element.tag in _KINDS:
                    self._add(_KINDS[element.tag], element.need("name"), scope, role, element)
                elif element.tag in _CONTAINERS:
                    name = "" if element.tag == "model-data" else f"{element.need('name')}."
                    containers.append((content(element), scope + name, role))
                elif element.tag == "define-CCF-group":
                    self._add_group(element, scope, role)
                elif element.tag in OTHER_PARTS:
                    self.other_parts.append((element, scope))
                else:
                    raise unsupported(element, unknown("element", element.tag, _PARTS))

    def _add_group(self, group: Element, scope: str, role: str) -> None:
        """Two groups under one name would become one cause."""
        name = (scope if role == "private" else "") + group.need("name")
        if name in self._group_names:
            raise _twice(f'group "{name}"', group, self._group_names[name])
        self._group_names[name] = group
        for child in content(group):
            if child.tag not in ("members", "distribution", "factor", "factors"):
                raise unsupported(child, "a group has members, a distribution and a factor")
        for member in part(group, "members").children:
            self._add("basic-event", member.need("name"), scope, role, group).group = name

    def _add(self, kind: str, name: str, scope: str, role: str, element: Element) -> Definition:
        if role not in ("public", "private"):
            raise element.error(unknown("role", role, ("public", "private")))
        table = self.parameters if kind == "parameter" else self.events
        found = Definition(kind, name if role == "public" else scope + name, scope, element)
        for key in (found.name, scope + name):
            if (first := table.setdefault(key, found)) is not found:
                raise _twice(f'"{name}"', element, first.element)
        if kind == "gate":
            self.gates.append(found)
        return found

    def event(self, reference: Element, scope: str) -> Definition:
        """A basic event that nothing defines gets an empty definition: a mission may supply it."""
        name = reference.need("name")
        kind = reference.attributes.get("type", reference.tag)
        found = self.events.get(scope + name) or self.events.get(name)
        if found is None and kind in ("event", "basic-event"):
            found = self.events[name] = Definition("basic-event", name, "", reference)
        if found is None:
            names = [key for key, event in self.events.items() if event.kind == kind]
            raise reference.error(unknown(kind, name, names))
        if kind not in ("event", found.kind):
            raise reference.error(f'"{name}" is used as a {kind}, but it is a {found.kind}')
        return found

    def parameter(self, reference: Element, scope: str) -> Definition:
        name = reference.need("name")
        if found := self.parameters.get(scope + name) or self.parameters.get(name):
            return found
        raise reference.error(unknown("parameter", name, self.parameters))

    def named(self, kind: str, name: str) -> Definition:
        """What the user means by a name. A private one needs its path only if it is not unique."""
        if (found := self.events.get(name)) and found.kind == kind:
            return found
        known = {event.name: event for event in self.events.values() if event.kind == kind}
        ending = [event for key, event in known.items() if key.endswith(f".{name}")]
        if len(ending) != 1:
            raise ModelError(unknown(kind.replace("-", " "), name, known))
        return ending[0]


def _twice(what: str, element: Element, first: Element) -> ModelError:
    if first is element:
        return element.error(f"{what} is listed or included twice; keep one")
    return element.error(f"{what} is defined before, at {first.place}")


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in REMARKS]


def part(element: Element, *tags: str) -> Element:
    found = [child for child in element.children if child.tag in tags]
    if len(found) != 1:
        raise element.error(f"<{element.tag}> must have one <{tags[0]}>, not {len(found)}")
    return found[0]


def check_plain(element: Element) -> None:
    """Whatever else a formula or an expression holds might have been meant to change it."""
    for key in element.attributes:
        if key not in _ATTRIBUTES.get(element.tag, ()) and key != "unit" and "xml" not in key:
            raise element.error(f'"{key}" is not supported in <{element.tag}>; remove it')
    if element.children and element.tag in _LEAVES:
        raise unsupported(element.children[0], f"<{element.tag}> can hold nothing")


def truth(element: Element) -> bool:
    value = element.need("value").lower()
    if element.tag not in ("constant", "bool") or value not in ("true", "false", "1", "0"):
        raise element.error(f'<{element.tag}> should be <constant value="true"/> or "false"')
    return value in ("true", "1")


def house_value(house: Definition) -> bool:
    return (body := house.body()) is not None and truth(body)


def unsupported(element: Element, fix: str) -> ModelError:
    name = f' "{element.attributes["name"]}"' if "name" in element.attributes else ""
    return element.error(f"<{element.tag}>{name} is not supported; {fix}")
