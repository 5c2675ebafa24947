"""A phase's structure as a formula of k-out-of-n gates, stored flat so that nothing recurses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from pmscore.errors import ModelError
from pmscore.model.notation import quote
from pmscore.model.values import as_list, as_name

_LONGEST_INLINE = 200


class Event(NamedTuple):
    """A component, or one of its failure modes."""

    component: str
    mode: str | None = None


class Gate(NamedTuple):
    """True when at least k inputs are. An input is an earlier gate's index, or ~i for event i."""

    k: int
    inputs: tuple[int, ...]


@dataclass(frozen=True)
class Formula:
    """With `fails`, an event means "has failed" and `top` "the phase fails"; else both "works"."""

    events: tuple[Event, ...]
    gates: tuple[Gate, ...]
    top: int
    fails: bool

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(event.component for event in self.events))

    def canonical(self) -> tuple[object, ...]:
        """The same for two formulas that differ only in how their gates and events are numbered."""
        numbers = {self.top: 0}
        order, shape = [self.top], list[object]([self.fails])
        for item in order:
            inputs = () if item < 0 else self.gates[item].inputs
            order += [i for i in dict.fromkeys(inputs) if i not in numbers]
            renumbered = [numbers.setdefault(i, len(numbers)) for i in inputs]
            shape.append(self.events[~item] if item < 0 else (self.gates[item].k, renumbered))
        return tuple(shape)

    def to_dict(self, taken: Collection[str] = ()) -> dict[str, Any]:
        """The formula as a phase's keys. Its gates get names that are not `taken`.

        A shared gate is named, or the text could explode, and so is a long one, to stay readable.
        """
        texts = {
            ~i: quote(component) + (f"[{quote(mode)}]" if mode else "")
            for i, (component, mode) in enumerate(self.events)
        }
        uses = Counter(item for gate in self.gates for item in gate.inputs)
        own = set(self.components)
        free = (name for n in count(1) if (name := f"g{n}") not in own and name not in taken)
        named: dict[str, str] = {}
        for index, (k, inputs) in enumerate(self.gates):
            parts = [texts[i] if i < 0 or uses[i] > 1 else texts.pop(i) for i in inputs]
            long = index != self.top and sum(map(len, parts)) > _LONGEST_INLINE
            apart = long or uses[index] > 1
            if 1 < k < len(parts):
                text = f"atleast({k}, {', '.join(parts)})"
            else:
                text = (" | " if k == 1 else " & ").join(parts)
                text = text if index == self.top or apart else f"({text})"
            if apart:
                name = next(free)
                named[name], text = text, name
            texts[index] = text
        key = "fails" if self.fails else "works"
        return {key: texts[self.top]} | ({"gates": named} if named else {})


class FormulaBuilder:
    """Builds a formula from its events upward. Everything built must lead to the top."""

    def __init__(self) -> None:
        self._events: dict[Event, int] = {}
        self._gates: list[Gate] = []

    def event(self, component: str, mode: str | None = None) -> int:
        return self._events.setdefault(Event(component, mode), ~len(self._events))

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        """A gate, for k from 1 to the number of inputs."""
        inputs = tuple(inputs)
        if len(inputs) == 1:
            return inputs[0]
        self._gates.append(Gate(k, inputs))
        return len(self._gates) - 1

    def all_of(self, inputs: list[int]) -> int:
        return self.at_least(len(inputs), inputs)

    def finish(self, top: int, *, fails: bool) -> Formula:
        return Formula(tuple(self._events), tuple(self._gates), top, fails)


def as_sets(key: str, value: object) -> list[list[str]]:
    """The value of `paths` or `cuts`: lists of names, none empty."""
    example = '[["a", "b"], ["c"]]'
    sets = [
        [as_name(item, "component name") for item in as_list(row, f"each of {key}", '["a", "b"]')]
        for row in as_list(value, key, example)
    ]
    if not sets or not all(sets):
        raise ModelError(f"{key} holds an empty list; write it like {example}")
    return sets


def from_sets(sets: list[list[str]], *, fails: bool) -> Formula:
    """The formula that is true when all of some set are: path sets, or with `fails` cut sets."""
    builder = FormulaBuilder()
    terms = [builder.all_of([builder.event(name) for name in names]) for names in sets]
    return builder.finish(builder.at_least(1, terms), fails=fails)
