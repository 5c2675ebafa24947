"""An Open-PSA gate as a coherent formula, once its house events are set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pmscore.errors import ModelError, listed
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.definitions import (
    EVENTS,
    Definition,
    Definitions,
    check_plain,
    content,
    house_value,
    truth,
    unsupported,
)
from pmscore.model.formula import Formula, FormulaBuilder, Gate

_REFERENCES = ("event", *EVENTS)
_CONNECTIVES = ("and", "or", "atleast", "not", "nand", "nor", "xor", "imply", "iff")


class _Term(NamedTuple):
    """A coherent gate or event, or with `negated_by` its opposite.

    With no `node` it mixes both, which is a fault unless a house event cuts it off further up.
    """

    node: int | None
    negated_by: Element | None = None


_Value: TypeAlias = bool | _Term


def only_top(definitions: Definitions) -> Definition:
    """The one gate that no other gate uses."""
    used = set()
    for gate in definitions.gates:
        elements = content(gate.element)
        for element in elements:
            if element.tag in _REFERENCES:
                used.add(definitions.event(element, gate.scope))
            elements += element.children
    tops = [gate for gate in definitions.gates if gate not in used]
    if len(tops) > 1:
        raise ModelError(
            f"it has {len(tops)} top gates: {listed(gate.name for gate in tops)}; pick one, as in "
            f'top = "{tops[0].name}" or --top-gate'
        )
    if not definitions.gates:
        raise ModelError("it defines no gate; load the file with the tree, and include this one")
    return (tops or definitions.gates)[0]  # with no top there is a loop, which is named later


class Logic:
    def __init__(self, definitions: Definitions, houses: Mapping[Definition, bool]) -> None:
        self._definitions = definitions
        self._values: dict[Definition, _Value] = dict(houses)
        self._gates: list[Gate] = []
        self._events: list[Definition] = []

    @property
    def switches(self) -> list[Definition]:
        """The gates and house events met so far."""
        return [found for found in self._values if found.kind != "basic-event"]

    def formula(self, top: Definition) -> tuple[Formula, list[Definition]]:
        """The formula, and the basic events that are left in it."""
        value = self._evaluate(top)
        if isinstance(value, bool):
            raise top.element.error(
                f'gate "{top.name}" is always {str(value).lower()} with these house events, so no '
                "component matters; set them otherwise with house_events, or pick another top"
            )
        if value.negated_by is not None:
            raise value.negated_by.error(
                f"<{value.negated_by.tag}> makes the tree non-coherent (a failure could help it), "
                "and only a coherent one can be a phase; remove it, or set a house event that does"
            )
        assert value.node is not None
        needed = {value.node}
        for index in range(value.node, -1, -1):
            if index in needed:
                needed.update(self._gates[index].inputs)
        builder = FormulaBuilder()
        events = {~i: event for i, event in enumerate(self._events) if ~i in needed}
        built = {index: builder.event(event.name) for index, event in events.items()}
        for index, (k, inputs) in enumerate(self._gates):
            if index in needed:
                built[index] = builder.at_least(k, [built[i] for i in inputs])
        return builder.finish(built[value.node], fails=True), list(events.values())

    def _evaluate(self, top: Definition) -> _Value:
        """Depth first, on a stack of its own, as a chain of gates can be of any length."""
        stack: list[tuple[Element, Definition, list[_Value]]] = [(self._opened(top), top, [])]
        started = {top}
        while True:
            element, gate, values = stack[-1]
            if not values:
                _check(element)
            if len(values) == len(element.children):
                stack.pop()
                value = self._connect(element, values) if element.tag else values[0]
                if not element.tag:
                    self._values[gate] = value
                if not stack:
                    return value
                stack[-1][2].append(value)
            elif (child := element.children[len(values)]).tag not in _REFERENCES:
                stack.append((child, gate, []))
            elif (event := self._definitions.event(child, gate.scope)) in self._values:
                values.append(self._values[event])
            elif event.kind != "gate":
                values.append(self._values.setdefault(event, self._leaf(event)))
            elif event in started:
                raise child.error(f'gate "{event.name}" depends on itself; break the loop')
            else:
                started.add(event)
                stack.append((self._opened(event), event, []))

    @staticmethod
    def _opened(gate: Definition) -> Element:
        """A nameless element around the gate's formula."""
        if (body := gate.body()) is None:
            raise gate.element.error(f'gate "{gate.name}" has no formula; add one')
        holder = Element("", {}, body.line, body.file)
        holder.children.append(body)
        return holder

    def _leaf(self, event: Definition) -> _Value:
        if event.kind == "house-event":
            return house_value(event)
        self._events.append(event)
        return _Term(-len(self._events))

    def _connect(self, element: Element, values: list[_Value]) -> _Value:
        tag, n = element.tag, len(values)
        if tag == "constant":
            return truth(element)
        if not n or n != {"not": 1, "imply": 2, "iff": 2}.get(tag, n):
            raise element.error(f"<{tag}> cannot take {n} arguments; check its content")
        if tag == "atleast":
            k = element.need("min")
            if not (k.isdecimal() and len(k) < 10 and 1 <= int(k) <= n):
                raise element.error(f"<atleast> asks for {k} of {n}; min must be from 1 to {n}")
            return self._at_least(int(k), values)
        if tag == "imply":
            return self._at_least(1, [_negated(values[0], element), values[1]])
        if tag in ("xor", "iff"):
            open_ = [value for value in values if not isinstance(value, bool)]
            if len(open_) > 1:
                return _Term(None, element)
            flips = sum(value is True for value in values) + (tag == "iff")
            value = open_[0] if open_ else False
            return _negated(value, element) if flips % 2 else value
        value = self._at_least(n if tag in ("and", "nand") else 1, values)
        return value if tag in ("and", "or") else _negated(value, element)

    def _at_least(self, k: int, values: Sequence[_Value]) -> _Value:
        terms = [value for value in values if not isinstance(value, bool)]
        k -= sum(value is True for value in values)
        if not 0 < k <= len(terms):
            return k <= 0
        negations = [term.negated_by for term in terms if term.negated_by is not None]
        inputs = tuple(term.node for term in terms if term.node is not None)
        if len(inputs) < len(terms) or 0 < len(negations) < len(terms):
            return _Term(None, negations[0])
        # De Morgan: k of n opposites are the opposite of n - k + 1 of the n.
        self._gates.append(Gate(len(terms) - k + 1 if negations else k, inputs))
        return _Term(len(self._gates) - 1, negations[0] if negations else None)


def _check(element: Element) -> None:
    """An unknown formula is named before anything inside it."""
    for child in element.children:
        if child.tag not in (*_REFERENCES, *_CONNECTIVES, "constant"):
            raise unsupported(child, "a formula may use <and>, <or> and <atleast>")
        check_plain(child)


def _negated(value: _Value, element: Element) -> _Value:
    if isinstance(value, bool):
        return not value
    if value.node is None:
        return value
    return _Term(value.node, element if value.negated_by is None else None)
