"""What some Open-PSA files define, and which definition a name means where it is used."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pmscore.errors import ModelError, located, unknown
from pmscore.formats.io.text import read_text
from pmscore.formats.io.xml_tree import Element, parse_xml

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
_REMARKS = ("label", "attributes")
_INSTEAD = {
    "define-alignment": "write its phases as [[phases]], each with its house_events",
    "include": "name the other file with the option include",
}


@dataclass(eq=False, slots=True)
class Definition:
    """`name` is the full path if it is private. A common-cause group is its members' `element`."""

    kind: str
    name: str
    scope: str
    element: Element

    def body(self) -> Element | None:
        found = content(self.element)
        if len(found) > 1:
            raise found[1].error(f'{self.kind} "{self.name}" has a second definition; keep one')
        return found[0] if found else None


class Definitions:
    def __init__(self, paths: Iterable[Path]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.gates: list[Definition] = []
        self.groups: dict[Element, str] = {}
        self._group_names: dict[str, Element] = {}
        for path in paths:
            with located(path):
                root = parse_xml(read_text(path), path)
            if root.tag not in ("opsa-mef", "open-psa"):
                raise root.error(
                    f"<{root.tag}> does not start an Open-PSA model, as <opsa-mef> does"
                    + "; give a GraphML file the extension .graphml" * (root.tag == "graphml")
                )
            self._collect(root)

    def _collect(self, root: Element) -> None:
        containers = [(root, "", "public")]
        for container, scope, inherited in containers:
            for element in content(container):
                role = element.attributes.get("role", inherited)
                if element.tag in _KINDS:
                    self._add(_KINDS[element.tag], element.need("name"), scope, role, element)
                elif element.tag in _CONTAINERS:
                    name = "" if element.tag == "model-data" else f"{element.need('name')}."
                    containers.append((element, scope + name, role))
                elif element.tag == "define-CCF-group":
                    self._add_group(element, scope, role)
                else:
                    fix = "only fault trees are read, so remove it from a copy of the file"
                    raise unsupported(element, _INSTEAD.get(element.tag, fix))

    def _add_group(self, group: Element, scope: str, role: str) -> None:
        """Two groups under one name would become one cause."""
        self.groups[group] = name = scope * (role == "private") + group.need("name")
        if (first := self._group_names.setdefault(name, group)) is not group:
            raise group.error(f'group "{name}" is defined before, at {first.place}')
        for child in content(group):
            if child.tag not in ("members", "distribution", "factor", "factors"):
                raise unsupported(child, "a group has members, a distribution and a factor")
        for member in part(group, "members").children:
            self._add("basic-event", member.need("name"), scope, role, group)

    def _add(self, kind: str, name: str, scope: str, role: str, element: Element) -> None:
        if role not in ("public", "private"):
            raise element.error(unknown("role", role, ("public", "private")))
        table = self.parameters if kind == "parameter" else self.events
        found = Definition(kind, name if role == "public" else scope + name, scope, element)
        for key in (found.name, scope + name):
            if (first := table.setdefault(key, found)) is not found:
                raise element.error(f'"{name}" is defined before, at {first.element.place}')
        if kind == "gate":
            self.gates.append(found)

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


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _REMARKS]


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


def unsupported(element: Element, fix: str) -> ModelError:
    name = f' "{element.attributes["name"]}"' if "name" in element.attributes else ""
    return element.error(f"<{element.tag}>{name} is not supported; {fix}")
