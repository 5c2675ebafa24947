"""What an Open-PSA basic event's expression says: a constant chance, or a law over time."""

from __future__ import annotations

import math
from dataclasses import replace

from pmscore.errors import LimitError
from pmscore.formats.basic_events import BasicEvent
from pmscore.formats.event_chances import Chance, Exponential, Weibull, glm, undrawable
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.ccf_groups import shares_of
from pmscore.formats.open_psa.curves import MISSION_TIME, Curve, Value, combined
from pmscore.formats.open_psa.definitions import (
    Definition,
    Definitions,
    check_plain,
    part,
    truth,
    unsupported,
)
from pmscore.formats.open_psa.deviates import Deviates
from pmscore.formats.open_psa.operations import MEANS, OPERATIONS, calculated

_BUILT_INS = {
    "exponential": (2, "a rate and a time"),
    "GLM": (4, "a probability on demand, a failure rate, a repair rate and a time"),
    "Weibull": (4, "a scale, a shape, a shift and a time"),
}
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time", "mission-time")
_READ = {*_LEAVES, *_BUILT_INS, *OPERATIONS, *MEANS, "ite", "switch"}
_READABLE = "an event may be a constant, <exponential>, <Weibull> or <GLM>"
_UNREAD = {
    **dict.fromkeys(
        ("test-initiating-event", "test-functional-event"),
        "its value depends on the path through an event tree; put a <bool> in its place",
    ),
    "histogram": "tools disagree on what its bins mean; put its mean in its place",
    "extern-function": "no other code is run; put its value in its place",
}
_PLAIN_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


class Laws:
    def __init__(self, definitions: Definitions, means: bool) -> None:
        """With `means`, a deviate is only its mean, as if that were known."""
        self._definitions = definitions
        self._deviates = None if means else Deviates(definitions, self._value, self._chosen)
        self.parameters: dict[Definition, Value | None] = {}  # those met so far
        self._groups: dict[str, BasicEvent] = {}

    def of(self, event: Definition) -> BasicEvent:
        element = event.element
        try:
            if event.group is not None:
                if event.group not in self._groups:
                    self._groups[event.group] = self._member(element, event.group, event.scope)
                return self._groups[event.group]
            if element.tag != "define-basic-event":
                return BasicEvent(element.place, defined=False)
            if (body := event.body()) is None:
                return BasicEvent(element.place)
            return self._event(element, body, event.name, event.scope)
        except RecursionError:
            raise LimitError(
                f'{element.place}: the expression of "{event.name}" nests hundreds deep; shorten it'
            ) from None

    def _member(self, group: Element, name: str, scope: str) -> BasicEvent:
        def value_of(factor: Element) -> float:
            if not isinstance(value := self._chance(_only(factor), scope), float):
                raise factor.error("a factor cannot depend on time; give a number")
            return value

        shares = shares_of(group, value_of)
        event = self._event(group, _only(part(group, "distribution")), name, scope)
        if self._deviates and self._deviates.reach(part(group, "factor", "factors"), scope):
            assert event.chance is not None
            reason = f'a factor of the common-cause group "{name}" is a deviate'
            event = replace(event, chance=undrawable(event.chance, reason))
        return replace(event, group=name, shares=shares)

    def _event(self, element: Element, body: Element, name: str, scope: str) -> BasicEvent:
        chance = self._chance(body, scope)
        if self._deviates is None or not self._deviates.reach(body, scope):
            return BasicEvent(element.place, chance)
        chance, used = self._deviates.carried(chance, body, name, scope)
        return BasicEvent(element.place, chance, deviates=used)

    def _chance(self, element: Element, scope: str) -> Chance:
        value = self._value(element, scope)
        if isinstance(value, Curve):
            if (chance := value.as_chance()) is None:
                raise element.error(
                    "this depends on the mission time, but not as 1 - exp(-rate * time) does; "
                    "use <exponential>, <Weibull> or <GLM>"
                )
            return chance
        if isinstance(value, float) and not 0 <= value <= 1:
            raise element.error(f"a probability must be from 0 to 1, not {value:g}")
        return value + 0.0 if isinstance(value, float) else value  # a plain float, and never -0

    def _value(self, element: Element, scope: str) -> Value:
        tag = element.tag
        _check_unit(element)
        if tag not in _READ:
            raise unsupported(element, _UNREAD.get(tag, _READABLE))
        check_plain(element)
        if tag in ("float", "int"):
            return _number(element)
        if tag == "bool":
            return float(truth(element))
        if tag in ("system-mission-time", "mission-time"):
            return MISSION_TIME
        if tag == "parameter":
            return self._parameter(self._definitions.parameter(element, scope))
        if tag in ("ite", "switch"):
            return self._value(self._chosen(element, scope), scope)
        values = [self._value(child, scope) for child in element.children]
        return _built_in(element, values) if tag in _BUILT_INS else _calculated(element, values)

    def _chosen(self, choice: Element, scope: str) -> Element:
        """Only that branch is worked out, as its condition may be what keeps another from 1 / 0."""
        items = choice.children
        cases = [items[:-1]] if choice.tag == "ite" else [case.children for case in items[:-1]]
        marked = choice.tag == "ite" or all(case.tag == "case" for case in items[:-1])
        if not (items and marked and all(len(case) == 2 for case in cases)):
            each = "a condition and a value" if choice.tag == "ite" else "<case> pairs"
            raise choice.error(f"<{choice.tag}> takes {each}, and then the value otherwise")
        for condition, value in cases:
            if not isinstance(holds := self._value(condition, scope), float):
                raise unsupported(choice, f"its condition depends on time; {_READABLE}")
            if holds:
                return value
        return items[-1]

    def _parameter(self, parameter: Definition) -> Value:
        if parameter not in self.parameters:
            self.parameters[parameter] = None
            _check_unit(parameter.element)
            if (body := parameter.body()) is None:
                raise parameter.element.error(f'parameter "{parameter.name}" has no value; add one')
            self.parameters[parameter] = self._value(body, parameter.scope)
        if (value := self.parameters[parameter]) is None:
            raise parameter.element.error(f'parameter "{parameter.name}" depends on itself')
        return value


def _only(element: Element) -> Element:
    if len(element.children) != 1:
        raise element.error(f"<{element.tag}> must hold one expression")
    return element.children[0]


def _number(element: Element) -> float:
    text = element.need("value")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise element.error(f'"{text[:60]}" is not a finite number; write it like 1.5e-3')
    return number


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit", "float")) not in _PLAIN_UNITS:
        raise element.error(
            f'the unit "{unit}" is not supported, as the file does not say if it is to be '
            "converted; give the value in hours or per hour"
        )


def _calculated(element: Element, values: list[Value]) -> Value:
    numbers = [value for value in values if isinstance(value, float)]
    if len(numbers) < len(values):
        if (curve := combined(element.tag, values)) is None:
            raise unsupported(element, f"here it depends on time; {_READABLE}")
        return curve
    if element.tag == "mod" and not all(number.is_integer() for number in numbers):
        raise unsupported(element, "tools disagree on it for fractions; give it whole numbers")
    if (result := calculated(element.tag, numbers)) is None:
        raise element.error(f"<{element.tag}> has no value for these arguments; check them")
    return result


def _built_in(element: Element, values: list[Value]) -> Chance:
    """At a fixed time of its own, a distribution is only a constant probability."""
    tag, (wanted, arguments) = element.tag, _BUILT_INS[element.tag]
    timed = bool(values) and isinstance(values[-1], Curve)
    given = [*values[:-1], *(v.speed if isinstance(v, Curve) else v for v in values[-1:])]
    numbers = [value for value in given if isinstance(value, float)]
    if not len(numbers) == len(values) == wanted:
        raise element.error(
            f"<{tag}> takes {arguments}, all constant but the time, which may be a multiple of "
            "the mission time"
        )
    if min(numbers) < 0 or (tag == "Weibull" and 0 in numbers[:2]):
        raise element.error(f"<{tag}> has a negative argument, or a scale or shape of 0")
    if tag == "GLM":
        return _glm(element, timed, *numbers)
    *parameters, span = numbers
    law = Exponential(*parameters) if tag == "exponential" else Weibull(*parameters)
    return law.faster(span) if timed else -math.expm1(-law.hazard(span))


def _glm(element: Element, timed: bool, *numbers: float) -> Chance:
    demand, rate, repair, span = numbers
    if demand > 1:
        raise element.error(f"a probability on demand must be from 0 to 1, not {demand:g}")
    if timed and repair:
        raise unsupported(
            element,
            "with a repair rate it is an unavailability, which says nothing of having failed "
            "earlier in the mission; set the repair rate to 0, or give it a fixed time",
        )
    if timed:
        return glm(demand, rate * span)
    if not (total := rate + repair):
        return demand
    return min(demand * math.exp(-total * span) - rate / total * math.expm1(-total * span), 1.0)
