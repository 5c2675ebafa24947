"""A phase's structure as a formula of k-out-of-n gates, stored flat so that nothing recurses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import count
from operator import itemgetter
from typing import Any, NamedTuple

from pmscore.errors import ModelError
from pmscore.model.cached import cached_property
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


# A named tuple's own constructor runs in Python, and takes three times as long as these.
_as_event: Callable[[tuple[str, str | None]], Event] = partial(tuple.__new__, Event)
_as_gate: Callable[[tuple[int, tuple[int, ...]]], Gate] = partial(tuple.__new__, Gate)


@dataclass(frozen=True)
class Formula:
    """With `fails`, an event means "has failed" and `top` "the phase fails"; else both "works".

    `standbys` holds the gates that are standbys: their inputs are the members in the order
    written, and k are on line. A formula that has any is in the sense of "works".
    """

    events: tuple[Event, ...]
    gates: tuple[Gate, ...]
    top: int
    fails: bool
    standbys: frozenset[int] = frozenset()

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(itemgetter(0), self.events)))

    @cached_property
    def is_settled(self) -> bool:
        """False if a vote is out of range, which can be judged once its types are known."""
        return not [g for g in self.gates if not 1 <= g.k <= len(g.inputs) and g.inputs]

    def under(self, items: Iterable[int], stop: Collection[int] = ()) -> set[str]:
        """The components that these gates or events name, but not through the gates in `stop`."""
        order = list(items)
        seen = set(order)
        for item in order:
            if item >= 0 and item not in stop:
                fresh = set(self.gates[item].inputs) - seen
                seen |= fresh
                order += fresh
        return {self.events[~item].component for item in seen if item < 0}

    @cached_property
    def waiting(self) -> frozenset[str]:
        """The components that may wait: those that are named only inside standbys.

        A standby of k single components out of k is left aside, as each runs while it works.
        """
        if not self.standbys:
            return frozenset()
        live = {
            index
            for index in self.standbys
            if (gate := self.gates[index]).k < len(gate.inputs) or max(gate.inputs) >= 0
        }
        return frozenset(self.under(live) - self.under([self.top], live) if live else ())

    @cached_property
    def spares(self) -> frozenset[str]:
        """Those of `waiting` that are in a member past the first k of some standby."""
        gates = [self.gates[index] for index in self.standbys]
        return self.waiting & self.under(item for k, inputs in gates for item in inputs[k:])

    def canonical(self) -> tuple[object, ...]:
        """The same for two formulas that differ only in how their gates and events are numbered."""
        numbers = {self.top: 0}
        order, shape = [self.top], list[object]([self.fails])
        for item in order:
            inputs = () if item < 0 else self.gates[item].inputs
            order += [i for i in dict.fromkeys(inputs) if i not in numbers]
            renumbered = [numbers.setdefault(i, len(numbers)) for i in inputs]
            shape.append(self.events[~item] if item < 0 else (self.gates[item].k, renumbered))
            if item in self.standbys:
                shape.append("standby")
        return tuple(shape)

    def to_dict(self, taken: Collection[str] = ()) -> dict[str, Any]:
        """The formula as a phase's keys. Its gates get names that are not `taken`.

        A shared gate is named, or the text could explode, and so is a long one, to stay readable.
        """
        if self == ALWAYS:
            return {"works": True}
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
            if index in self.standbys:
                text = f"standby({k}, {', '.join(parts)})"
            elif 1 < k < len(parts):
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


ALWAYS = Formula((), (Gate(0, ()),), 0, False)  # works = true


class FormulaBuilder:
    """Builds a formula from its events upward. Everything built must lead to the top.

    While `dual` is set, each gate is stored as its dual: "a & b" is built as "a | b".
    """

    def __init__(self) -> None:
        self._events: dict[str | tuple[str, str], int] = {}  # a whole component by its name
        self._gates: list[tuple[int, tuple[int, ...]]] = []
        self._standbys: set[int] = set()
        self.dual = False

    def event(self, component: str, mode: str | None = None) -> int:
        events = self._events
        return events.setdefault(component if mode is None else (component, mode), ~len(events))

    def components(self, names: Iterable[str]) -> list[int]:
        """The `event` of each."""
        events = self._events
        return [events.setdefault(name, ~len(events)) for name in names]

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        """A gate, for k from 1 to the number of inputs."""
        inputs = tuple(inputs)
        if len(inputs) == 1:
            return inputs[0]
        self._gates.append((len(inputs) - k + 1 if self.dual else k, inputs))
        return len(self._gates) - 1

    def standby(self, k: int, members: Iterable[int]) -> int:
        gate = self._add(k, tuple(members))
        self._standbys.add(gate)
        return gate

    def unsettled(self, k: int, inputs: Iterable[int]) -> int:
        """A vote that is out of range, but some of whose inputs may turn out to be types."""
        return self._add(k, tuple(inputs))

    @property
    def events(self) -> list[Event]:
        return [_as_event(key if isinstance(key, tuple) else (key, None)) for key in self._events]

    def _add(self, k: int, inputs: tuple[int, ...]) -> int:
        self._gates.append((len(inputs) - k + 1 if self.dual else k, inputs))
        return len(self._gates) - 1

    def all_of(self, inputs: list[int]) -> int:
        return self.at_least(len(inputs), inputs)

    def finish(self, top: int, *, fails: bool) -> Formula:
        if not self._standbys:
            return Formula(tuple(self.events), tuple(map(_as_gate, self._gates)), top, fails)
        # Like gates are merged, so that the same standby, named twice, is one.
        gates: list[Gate] = []
        index: dict[tuple[bool, int, tuple[int, ...]], int] = {}
        moved: list[int] = []
        for old, (k, given) in enumerate(self._gates):
            inputs = tuple(item if item < 0 else moved[item] for item in given)
            standby = old in self._standbys
            key = standby, k, inputs if standby else tuple(sorted(inputs))
            moved.append(index.setdefault(key, len(gates)))
            if moved[-1] == len(gates):
                gates.append(Gate(len(inputs) - k + 1 if fails else k, inputs))
        standbys = frozenset(moved[old] for old in self._standbys)
        top = top if top < 0 else moved[top]
        return Formula(tuple(self.events), tuple(gates), top, False, standbys)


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
    terms = [builder.all_of(builder.components(names)) for names in sets]
    return builder.finish(builder.at_least(1, terms), fails=fails)
