"""What an Open-PSA basic event's expression says: a constant chance, or a law over time."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple, TypeAlias

from pmscore.errors import LimitError
from pmscore.formats.basic_events import BasicEvent, Chance, Exponential, Weibull
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.definitions import (
    Definition,
    Definitions,
    check_plain,
    part,
    truth,
    unsupported,
)


class _Clock(NamedTuple):
    """The mission time, multiplied by a constant."""

    speed: float


_Value: TypeAlias = float | _Clock | Exponential | Weibull


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """With a level it is given by its mean and error factor; without, by its logarithm's."""
    return math.exp(first + second * second / 2) if level is None else first


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "neg": operator.neg,
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "mul": lambda *terms: math.prod(terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "pow": math.pow,
    "exp": math.exp,
    "log": lambda x: math.log(x),
    "sqrt": math.sqrt,
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
}
_FUNCTIONS = _ARITHMETIC | _MEANS
_ARGUMENTS = {"exponential": "a rate and a time", "Weibull": "a scale, a shape, a shift and a time"}
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time", "mission-time")
_PLAIN_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


class Laws:
    def __init__(self, definitions: Definitions, means: bool) -> None:
        self._definitions, self._means = definitions, means
        self._parameters: dict[Definition, _Value | None] = {}

    def of(self, event: Definition) -> BasicEvent:
        element = event.element
        try:
            if element.tag == "define-CCF-group":
                return self._member(element, event.scope)
            if element.tag != "define-basic-event":
                return BasicEvent(element.place, defined=False)
            body = event.body()
            return BasicEvent(element.place, self._chance(body, event.scope) if body else None)
        except RecursionError:
            raise LimitError(
                f'{element.place}: the expression of "{event.name}" nests hundreds deep; shorten it'
            ) from None

    def _member(self, group: Element, scope: str) -> BasicEvent:
        if (model := group.need("model")) != "beta-factor":
            raise unsupported(group, f'its model is "{model}", and only "beta-factor" is read')
        factor = part(group, "factor", "factors")
        factor = part(factor, "factor") if factor.tag == "factors" else factor
        size = len(part(group, "members").children)
        if factor.attributes.get("level", str(size)).strip() != str(size):
            raise factor.error(f"a beta factor strikes all {size} members, so set level to {size}")
        beta = self._chance(_only(factor), scope)
        if not isinstance(beta, float):
            raise factor.error("a beta factor cannot depend on time; give a number")
        chance = self._chance(_only(part(group, "distribution")), scope)
        return BasicEvent(group.place, chance, group=self._definitions.groups[group], beta=beta)

    def _chance(self, element: Element, scope: str) -> Chance:
        value = self._value(element, scope)
        if isinstance(value, _Clock):
            raise element.error("a multiple of the mission time is no law; use <exponential>")
        if isinstance(value, float) and not 0 <= value <= 1:
            raise element.error(f"a probability must be from 0 to 1, not {value:g}")
        return value

    def _value(self, element: Element, scope: str) -> _Value:
        tag = element.tag
        _check_unit(element)
        if tag in _LEAVES or tag in _FUNCTIONS or tag in _ARGUMENTS:
            check_plain(element)
        if tag in ("float", "int"):
            return _number(element)
        if tag == "bool":
            return float(truth(element))
        if tag in ("system-mission-time", "mission-time"):
            return _Clock(1.0)
        if tag == "parameter":
            return self._parameter(self._definitions.parameter(element, scope))
        if tag in _MEANS and not self._means:
            fix = 'to take its mean, set deviates = "mean" or add --deviates mean'
            raise unsupported(element, f"it makes a parameter uncertain; {fix}")
        if tag not in _FUNCTIONS and tag not in _ARGUMENTS:
            raise unsupported(element, "an event may be a constant, <exponential> or <Weibull>")
        values = [self._value(child, scope) for child in element.children]
        return _law(element, values) if tag in _ARGUMENTS else _calculated(element, values)

    def _parameter(self, parameter: Definition) -> _Value:
        if parameter not in self._parameters:
            self._parameters[parameter] = None
            _check_unit(parameter.element)
            if (body := parameter.body()) is None:
                raise parameter.element.error(f'parameter "{parameter.name}" has no value; add one')
            self._parameters[parameter] = self._value(body, parameter.scope)
        if (value := self._parameters[parameter]) is None:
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


def _calculated(element: Element, values: list[_Value]) -> _Value:
    clocks = [i for i, value in enumerate(values) if isinstance(value, _Clock)]
    scales = (element.tag == "mul" and len(clocks) == 1) or (element.tag == "div" and clocks == [0])
    numbers = [v.speed if scales and isinstance(v, _Clock) else v for v in values]
    if not all(isinstance(number, float) for number in numbers):
        raise unsupported(
            element, "here it depends on time, as only <exponential> or <Weibull> may"
        )
    try:
        result = float(_FUNCTIONS[element.tag](*numbers))
    except (TypeError, ValueError, ArithmeticError):
        result = math.nan
    if not values or not math.isfinite(result):
        raise element.error(f"<{element.tag}> has no value for these arguments; check them")
    return _Clock(result) if scales else result


def _law(element: Element, values: list[_Value]) -> Chance:
    numbers = [value for value in values[:-1] if isinstance(value, float)]
    time = values[-1] if values else None
    wanted = 1 if element.tag == "exponential" else 3
    if not (len(numbers) == len(values) - 1 == wanted and isinstance(time, float | _Clock)):
        raise element.error(f"<{element.tag}> takes {_ARGUMENTS[element.tag]}")
    span = time.speed if isinstance(time, _Clock) else time
    if min(*numbers, span) < 0 or (wanted == 3 and 0 in numbers[:2]):
        raise element.error(f"<{element.tag}> has a negative argument, or a scale or shape of 0")
    law = Exponential(*numbers) if wanted == 1 else Weibull(*numbers)
    # At a fixed time of its own, a law is only a constant chance.
    return law.faster(span) if isinstance(time, _Clock) and span else -math.expm1(-law.hazard(span))
