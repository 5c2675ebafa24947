"""How a phase is put to ReliabilityTheory: whole if that is quick, or else module by module."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pmsbridge.drawing import draw, draw_network
from pmsbridge.logic import (
    AtLeast,
    Tree,
    at_least,
    dual,
    independent_groups,
    names_in,
    path_sets,
    tree_of,
)
from pmsbridge.systems import Layout

from pmscore.errors import LimitError
from pmscore.model.network import Network
from pmscore.model.phase import Structure

MAX_COMPONENTS = 200
_MAX_VERTICES = 24
_QUICK_PHASE, _QUICK_MODULE = 3.0, 0.3  # seconds
_MODULES_PER_GATE = 4
# The package visits every state, tries each cut set on it, and if it works scans the table twice.
_PER_STATE, _PER_CUT, _PER_ROW = 7e-5, 4e-6, 3.5e-6


@dataclass(frozen=True)
class Question:
    """One call of the package. Some vertices may stand for `modules`, which are asked in turn.

    With `cuts`, which hold positions among the vertices, the package ignores the edges.
    """

    layout: Layout
    cuts: tuple[tuple[int, ...], ...] | None = None
    modules: Mapping[str, Question] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Question]:
        yield self
        for module in self.modules.values():
            yield from module

    @property
    def seconds(self) -> float:
        """A rough forecast, for this call alone."""
        size = len(self.layout.shows)
        rows = math.prod(n + 1 for n in Counter(self.layout.vertex_types).values())
        cuts = 2 ** (size / 2) if self.cuts is None else len(self.cuts)
        return float(2**size * (_PER_STATE + _PER_CUT * cuts + _PER_ROW * rows))

    @property
    def route(self) -> str:
        ways = dict.fromkeys(question.way for question in self)
        calls = len(list(self))
        return f"{calls} modules: {', '.join(ways)}" if self.modules else self.way

    @property
    def way(self) -> str:
        if self.cuts is not None:
            return "cut sets"
        return "copies" if len(set(self.layout.shows)) < len(self.layout.shows) else "direct"


def question_for(structure: Structure, types: Mapping[str, str]) -> Question:
    if len(types) > MAX_COMPONENTS:
        raise _too_many(len(types))
    if isinstance(structure, Network):
        return Question(Layout(structure.components, draw_network(structure), types))
    labels = (name for n in itertools.count(1) if (name := f"module{n}") not in types)
    try:
        return _question(tree_of(structure), types, labels, _QUICK_PHASE)
    except _TooLargeError:
        raise _too_many(len(types)) from None


class _TooLargeError(Exception):
    """A part that does not split is beyond every route."""


def _too_many(size: int) -> LimitError:
    return LimitError(
        f"too many components ({size:,}): ReliabilityTheory visits every state, and handles "
        "about 16 components at once"
    )


def _question(
    tree: Tree, types: Mapping[str, str], labels: Iterator[str], quick: float
) -> Question:
    whole = _whole(tree, types, quick)
    if isinstance(tree, str) or (whole and whole.cuts is None and whole.seconds <= quick):
        assert whole
        return whole
    modules: dict[Tree, str] = {}
    outline = _outline(tree, modules, labels)
    best = _whole(outline, types, quick) if modules else whole
    if best is None:
        raise _TooLargeError
    inner = {name: _question(part, types, labels, _QUICK_MODULE) for part, name in modules.items()}
    return replace(best, modules=inner)


def _whole(tree: Tree, types: Mapping[str, str], quick: float) -> Question | None:
    """A drawing where that is quick, as the package then finds the cut sets itself."""
    names = list(names_in(tree))
    if len(names) > _MAX_VERTICES:
        return None
    choices = []
    try:
        if len((drawing := draw(tree)).shows) <= _MAX_VERTICES:
            choices.append(Question(Layout(drawing.shows, drawing.edges(), types)))
    except LimitError:
        pass  # its cut sets may still be few
    if choices and choices[0].seconds <= quick:
        return choices[0]
    if cuts := path_sets(dual(tree)):
        positions = tuple(tuple(sorted(map(names.index, cut))) for cut in cuts)
        choices.append(Question(Layout(names, (), types), positions))
    return min(choices, key=lambda question: question.seconds, default=None)


def _outline(tree: AtLeast, modules: dict[Tree, str], labels: Iterator[str]) -> Tree:
    """The tree with a label for each part whose components are named nowhere else."""

    def labelled(k: int, inputs: list[Tree]) -> Tree:
        part = at_least(k, inputs)
        if isinstance(part, AtLeast) and part not in modules:
            modules[part] = next(labels)
        return modules.get(part, part)

    groups = independent_groups(tree.inputs)
    if tree.k in (1, len(tree.inputs)) and len(groups) > 1:
        size = math.ceil(len(groups) / _MODULES_PER_GATE)
        lots = [list(itertools.chain(*groups[i : i + size])) for i in range(0, len(groups), size)]
        parts = [labelled(1 if tree.k == 1 else len(lot), lot) for lot in lots]
        return at_least(1 if tree.k == 1 else len(parts), parts)

    totals, repeats = names_in(tree), Counter(_gates(tree))

    def alone(part: Tree, times: int) -> bool:
        return all(totals[name] == n * times for name, n in names_in(part).items())

    def outlined(part: Tree) -> Tree:
        if isinstance(part, str):
            return part
        if part is not tree and alone(part, repeats[part]):
            return labelled(part.k, list(part.inputs))
        own = [item for item in part.inputs if alone(item, repeats[part])]
        if part.k not in (1, len(part.inputs)) or not 1 < len(own) < len(part.inputs):
            return at_least(part.k, map(outlined, part.inputs))
        inputs = [outlined(item) for item in part.inputs if item not in own]
        inputs.append(labelled(1 if part.k == 1 else len(own), own))
        return at_least(1 if part.k == 1 else len(inputs), inputs)

    return outlined(tree)


def _gates(tree: Tree) -> Iterator[AtLeast]:
    if isinstance(tree, AtLeast):
        yield tree
        for item in tree.inputs:
            yield from _gates(item)
