"""Open-PSA's deviates as uncertain parameters. Each element is one draw, however often it is used.

An expression has been worked out at its means before it comes here, and so is known to be sound.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

from pmscore.errors import ModelError
from pmscore.formats.event_chances import Chance, Exponential, Weibull, glm, undrawable
from pmscore.formats.io.xml_tree import Element
from pmscore.formats.open_psa.curves import Curve, Value
from pmscore.formats.open_psa.definitions import Definitions, content
from pmscore.formats.open_psa.operations import MEANS
from pmscore.model.laws import as_parameter
from pmscore.model.uncertain import Z_95, Uncertain, over, times
from pmscore.model.uncertain_tables import as_uncertain

_KEYS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "gamma": ("shape", "scale"),
    "beta": ("alpha", "beta"),
}


class _NotCarriedError(Exception):
    """No parameter's distribution says what this expression does."""


class Deviates:
    def __init__(
        self,
        definitions: Definitions,
        value: Callable[[Element, str], Value],
        chosen: Callable[[Element, str], Element],
    ) -> None:
        self._definitions, self._value, self._chosen = definitions, value, chosen
        self._reached: dict[tuple[Element, str], bool] = {}
        self._made: dict[tuple[Element, str], Uncertain] = {}
        self._names: set[str] = set()
        self._used: list[Uncertain] = []

    def reach(self, element: Element, scope: str) -> bool:
        """Whether an expression depends on a deviate."""
        if not element.children and element.tag != "parameter":
            return False
        if (key := (element, scope)) not in self._reached:
            self._reached[key] = self._reach(element, scope)
        return self._reached[key]

    def _reach(self, element: Element, scope: str) -> bool:
        if element.tag == "parameter":
            return self.reach(*self._followed(element, "", scope)[::2])
        if element.tag in ("ite", "switch"):
            return self._is_unsure(element, scope) or self.reach(
                self._chosen(element, scope), scope
            )
        return element.tag in MEANS or any(self.reach(item, scope) for item in content(element))

    def _is_unsure(self, choice: Element, scope: str) -> bool:
        """Whether a deviate has a say in which branch is taken."""
        cases = [choice] if choice.tag == "ite" else choice.children[:-1]
        for condition in (case.children[0] for case in cases):
            if self.reach(condition, scope):
                return True
            if self._value(condition, scope):
                break
        return False

    def carried(
        self, point: Chance, body: Element, name: str, scope: str
    ) -> tuple[Chance, tuple[Uncertain, ...]]:
        """An event's `point` chance with its uncertain parameters, and the deviates behind them."""
        self._used = []
        try:
            return self._chance(body, name, scope), tuple(self._used)
        except _NotCarriedError as error:
            return undrawable(point, str(error)), ()
        except ModelError as error:
            return undrawable(point, f'a deviate of "{name}" does not fit ({error})'), ()

    def _followed(self, element: Element, name: str, scope: str) -> tuple[Element, str, str]:
        """Through references and settled choices, with the name of the definition that it is in."""
        while True:
            if element.tag == "parameter":
                found = self._definitions.parameter(element, scope)
                element, name, scope = content(found.element)[0], found.name, found.scope
            elif element.tag in ("ite", "switch") and not self._is_unsure(element, scope):
                element = self._chosen(element, scope)
            else:
                return element, name, scope

    def _chance(self, element: Element, name: str, scope: str) -> Chance:
        element, name, scope = self._followed(element, name, scope)
        if element.tag not in ("exponential", "Weibull", "GLM"):
            return as_parameter("failure", self._number(element, name, scope))
        *arguments, last = element.children
        numbers = [self._number(item, name, scope) for item in arguments]
        time = self._value(last, scope)
        if self.reach(last, scope):
            raise _NotCarriedError(f'the time of <{element.tag}> in "{name}" is a deviate')
        if not isinstance(time, Curve):
            if element.tag != "exponential":
                raise _NotCarriedError(f'<{element.tag}> in "{name}" is at a fixed time')
            assert isinstance(time, float)
            return _within(as_parameter("rate", numbers[0]), time)
        assert time.speed
        if element.tag == "exponential":
            return Exponential(as_parameter("rate", numbers[0])).faster(time.speed)
        if element.tag == "Weibull":
            keys = ("scale", "shape", "shift")
            return Weibull(*map(as_parameter, keys, numbers)).faster(time.speed)
        demand, rate, repair = map(as_parameter, ("failure", "rate", "rate"), numbers)
        if repair:
            raise _NotCarriedError(f'the repair rate of <GLM> in "{name}" is a deviate')
        return glm(demand, times(rate, time.speed))

    def _number(self, element: Element, name: str, scope: str) -> float:
        """A constant, or a multiple of one deviate."""
        element, name, scope = self._followed(element, name, scope)
        if not self.reach(element, scope):
            if isinstance(value := self._value(element, scope), float):
                return value
            raise _NotCarriedError(f'"{name}" has arithmetic on both a deviate and the time')
        items = element.children
        unsure = [i for i, item in enumerate(items) if self.reach(item, scope)]
        if element.tag in MEANS and not unsure:
            return self._deviate(element, name, scope)
        if (element.tag, len(unsure)) == ("mul", 1) or (element.tag, unsure) == ("div", [0]):
            numbers = [self._number(item, name, scope) for item in items]
            drawn = numbers.pop(unsure[0])
            return (times if element.tag == "mul" else over)(drawn, math.prod(numbers))
        raise _NotCarriedError(f'<{element.tag}> in "{name}" takes a deviate')

    def _deviate(self, element: Element, name: str, scope: str) -> Uncertain:
        if (key := (element, scope)) not in self._made:
            numbers = [self._number(item, name, scope) for item in element.children]
            table = _table(element.tag.removesuffix("-deviate"), numbers)
            while name in self._names:
                name += "_"
            self._names.add(name)
            self._made[key] = as_uncertain(table | {"shared": name}, f"<{element.tag}>")
        self._used.append(self._made[key])
        return self._made[key]


def _table(dist: str, numbers: list[float]) -> dict[str, Any]:
    if dist != "lognormal":
        return {"dist": dist, **dict(zip(_KEYS[dist], numbers, strict=True))}
    if len(numbers) == 2:
        factor = math.exp(min(Z_95 * numbers[1], 709))
    elif not 0.5 < (level := numbers[2]) < 1 or numbers[1] < 1:
        raise ModelError("a lognormal needs a level between 0.5 and 1, and a factor of 1 or more")
    else:  # the factor is the level's percentile over the median
        power = 1 if level == 0.95 else Z_95 / NormalDist().inv_cdf(level)
        factor = numbers[1] if power == 1 else math.exp(min(power * math.log(numbers[1]), 709))
    return {"mean": MEANS["lognormal-deviate"](*numbers), "error_factor": factor}


def _within(rate: float, time: float) -> float:
    """The probability of a failure in a fixed time."""
    if not isinstance(rate, Uncertain) or not time:
        return -math.expm1(-rate * time)
    return Uncertain(rate.dist, {**rate.parameters, "exposure": time}, rate.shared)
