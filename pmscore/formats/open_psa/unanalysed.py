"""The parts of an Open-PSA model beside its fault trees, and whether they would change a gate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from pmscore.errors import warn
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.definitions import (
    OTHER_PARTS,
    Definition,
    Definitions,
    content,
    house_value,
    truth,
    unsupported,
)

_INSTRUCTIONS = ("set-gate", "set-house-event", "set-basic-event", "set-parameter")
_POSITIVE = ("hypothesis", "and", "or", "atleast")  # false while all that they hold is


def check_unanalysed(
    definitions: Definitions,
    top: Definition,
    reached: Collection[Definition],
    houses: Mapping[Definition, bool],
) -> None:
    """Refuse a part that bears on what the top gate has `reached`, and name those left out."""
    used = _Used(definitions, reached)
    for part, scope in definitions.other_parts:
        if part.tag == "define-substitution":
            _check_substitution(part, scope, top, used)
            continue
        for element in _inside(part):
            if element.tag in _INSTRUCTIONS:
                for target in used.meant(element, scope):
                    _check_instruction(element, part, target, top, houses)
    counts = Counter(OTHER_PARTS[part.tag] for part, _ in definitions.other_parts)
    if counts:
        parts = ", ".join(f"{n} {kind}{'' if n == 1 else 's'}" for kind, n in counts.items())
        warn(
            f'{top.element.file}: only the fault tree under gate "{top.name}" is read; the rest '
            f"was not analysed: {parts}"
        )


class _Used:
    """The definitions that a gate depends on. The rest of a member's group counts among them."""

    def __init__(self, definitions: Definitions, reached: Collection[Definition]) -> None:
        self._definitions = definitions
        self._reached = set(reached)
        self._groups = {found.group for found in reached} - {None}
        self._by_last_name: dict[str, list[Definition]] = {}
        for found in reached:
            self._by_last_name.setdefault(found.name.rpartition(".")[2], []).append(found)

    def meant(self, reference: Element, scope: str) -> list[Definition]:
        """A name that means nothing where it stands may still be meant for a private one."""
        name, parameter = reference.need("name"), reference.tag == "set-parameter"
        table = self._definitions.parameters if parameter else self._definitions.events
        if found := table.get(scope + name) or table.get(name):
            return [found] if found in self._reached or found.group in self._groups else []
        alike = self._by_last_name.get(name.rpartition(".")[2], [])
        return [found for found in alike if (found.kind == "parameter") == parameter]

    def is_basic(self, reference: Element, scope: str) -> bool:
        return (
            reference.tag in ("event", "basic-event")
            and self._definitions.event(reference, scope).kind == "basic-event"
        )


def _inside(part: Element) -> Iterator[Element]:
    elements = content(part)
    for element in elements:
        yield element
        elements += content(element)


def _check_instruction(
    instruction: Element,
    part: Element,
    target: Definition,
    top: Definition,
    houses: Mapping[Definition, bool],
) -> None:
    fix = "remove the instruction from a copy of the file"
    if target.kind == "house-event":
        if target in houses or [truth(v) for v in content(instruction)] == [house_value(target)]:
            return
        fix = f"choose its value with house_events or --house-event {target.name}=true"
        if part.tag == "define-alignment":
            fix += ", or write the alignment as [[phases]], each with its house_events"
    raise unsupported(
        part,
        f'its <{instruction.tag}> (line {instruction.line}) changes "{target.name}", on which '
        f'gate "{top.name}" depends; {fix}',
    )


def _check_substitution(part: Element, scope: str, top: Definition, used: _Used) -> None:
    """It rewrites the cut sets that satisfy its hypothesis, and no cut set of other events can."""
    fix = "remove it from a copy of the file"
    if not {"hypothesis", "target"} <= {child.tag for child in part.children}:
        raise unsupported(part, f"it must have a <hypothesis> and a <target>; mend it, or {fix}")
    for section in content(part):
        for element in (section, *_inside(section)):
            if used.is_basic(element, scope):
                if found := used.meant(element, scope):
                    cause = f'it names "{found[0].name}", on which gate "{top.name}" depends'
                    raise unsupported(part, f"{cause}; {fix}")
            elif section.tag == "hypothesis" and not _needs_an_event(element):
                cause = f'with this <{element.tag}> it could apply to a cut set of "{top.name}"'
                raise unsupported(part, f"{cause}; {fix}")


def _needs_an_event(element: Element) -> bool:
    least = element.attributes.get("min", "1")
    positive = least.isdecimal() and bool(least.strip("0"))
    return element.tag in _POSITIVE and bool(content(element)) and positive
