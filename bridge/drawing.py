"""A formula drawn as a small graph. Where one vertex cannot serve, a component has copies."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pmsbridge.logic import (
    MAX_NAMES,
    AtLeast,
    Sets,
    Tree,
    all_of,
    at_least,
    dual,
    independent_groups,
    names_in,
    path_sets,
)

from pmscore.errors import LimitError
from pmscore.model.network import Network

MAX_LINKS = 200_000
# Beyond these sizes, a graph without copies is not searched for, nor are sets factored.
_MAX_SEARCHED, _MAX_TRIES, _MAX_FACTORED = 12, 3000, 40


@dataclass(frozen=True)
class CopyGraph:
    """Vertex i is a copy of `shows[i]`. A path runs from an entry, along links, to an exit."""

    shows: tuple[str, ...]
    links: tuple[tuple[int, int], ...]
    entries: tuple[int, ...]
    exits: tuple[int, ...]

    def edges(self) -> list[tuple[int, int]]:
        """With s as vertex -1, and t as the one after the last."""
        last = len(self.shows)
        return [*((-1, v) for v in self.entries), *self.links, *((v, last) for v in self.exits)]


def draw(tree: Tree) -> CopyGraph:
    """Every component that the tree names is drawn: one that cannot matter hangs off s."""
    drawing = _draw(tree)
    idle = tuple(name for name in names_in(tree) if name not in drawing.shows)
    entries = (*drawing.entries, *range(len(drawing.shows), len(drawing.shows) + len(idle)))
    return CopyGraph(drawing.shows + idle, drawing.links, entries, drawing.exits)


def draw_network(network: Network) -> list[tuple[int, int]]:
    """The user's own diagram as `CopyGraph.edges`, with one edge for a two-way link."""
    index = {name: i for i, name in enumerate(("s", *network.components, "t"), -1)}
    edges = [(index[tail], index[head]) for tail, head in network.links]
    return edges if network.one_way else [edge for edge in edges if edge[0] < edge[1]]


def _draw(tree: Tree) -> CopyGraph:
    """The smallest of several equivalent drawings."""
    if isinstance(tree, str):
        return CopyGraph((tree,), (), (0,), (0,))
    if tree.k in (1, len(tree.inputs)) and len(groups := independent_groups(tree.inputs)) > 1:
        parts = [at_least(1 if tree.k == 1 else len(group), group) for group in groups]
        return _joined(map(_draw, parts), series=tree.k > 1)
    names = names_in(tree)
    paths, cuts = path_sets(tree), path_sets(dual(tree))
    if paths and cuts and len(names) <= _MAX_SEARCHED and (found := _without_copies(paths, cuts)):
        return found
    forms = [_factored(paths)] if paths and len(names) <= _MAX_FACTORED else []
    forms += [dual(_factored(cuts))] if cuts and len(names) <= _MAX_FACTORED else []
    if _halved_size(tree) <= MAX_NAMES:
        forms.insert(0, _halved(tree))
    if not forms:
        raise LimitError(f"it has too many components: a drawing needs over {MAX_NAMES:,} vertices")
    return _series_parallel(min(forms, key=lambda form: names_in(form).total()))


def _series_parallel(tree: Tree) -> CopyGraph:
    if isinstance(tree, str):
        return _draw(tree)
    return _joined(map(_series_parallel, tree.inputs), series=tree.k > 1)


def _joined(parts: Iterable[CopyGraph], *, series: bool) -> CopyGraph:
    shows: list[str] = []
    links: list[tuple[int, int]] = []
    entries: list[int] = []
    exits: list[int] = []
    for part in parts:
        first = len(shows)
        ins, outs = [first + v for v in part.entries], [first + v for v in part.exits]
        if len(links) + len(part.links) + series * len(exits) * len(ins) > MAX_LINKS:
            raise LimitError(
                f"it has too many components: a drawing needs over {MAX_LINKS:,} links"
            )
        shows += part.shows
        links += [(first + a, first + b) for a, b in part.links]
        if series and first:
            links += itertools.product(exits, ins)
            exits = outs
        else:
            entries, exits = entries + ins, exits + outs
    return CopyGraph(tuple(shows), tuple(links), tuple(entries), tuple(exits))


def _shares(k: int, left: int, right: int) -> range:
    """How many of k can come from the left half."""
    return range(max(0, k - right), min(k, left) + 1)


def _halved(tree: Tree) -> Tree:
    """Series and parallel gates only: k of n is j of one half and k - j of the other."""
    if isinstance(tree, str):
        return tree
    k, inputs = tree
    if k in (1, len(inputs)):
        return at_least(k, map(_halved, inputs))
    left, right = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
    terms = [
        all_of(_halved(at_least(n, half)) for n, half in ((j, left), (k - j, right)) if n)
        for j in _shares(k, len(left), len(right))
    ]
    return at_least(1, terms)


def _halved_size(tree: Tree) -> int:
    """How many names `_halved` would write at most, or just that they are too many."""
    if isinstance(tree, str):
        return 1
    k, inputs = tree
    if k in (1, len(inputs)):
        return sum(map(_halved_size, inputs))
    left, right = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
    size = 0
    for j in _shares(k, len(left), len(right)):
        size += sum(_halved_size(AtLeast(n, half)) for n, half in ((j, left), (k - j, right)) if n)
        if size > MAX_NAMES:
            break
    return size


def _factored(sets: Sets) -> Tree:
    """Take out the commonest component, with all that multiplies the same sets as it does."""
    terms = []
    while sets:
        counts = Counter(name for names in sets for name in sorted(names))
        ((first, _),) = counts.most_common(1)
        rests = [names - {first} for names in sets if first in names]
        inside, known = frozenset[str]().union(*rests), set(sets)
        factors = [
            factor
            for factor in (names - rests[0] for names in sets if rests[0] <= names)
            if inside.isdisjoint(factor) and all(factor | rest in known for rest in rests)
        ]
        head = first if len(factors) == 1 or not inside else _factored(factors)
        terms.append(all_of([head, _factored(rests)]) if inside else head)
        used = (
            {factor | rest for factor in factors for rest in rests}
            if inside
            else {frozenset([first])}
        )
        sets = [names for names in sets if names not in used]
    return at_least(1, terms)


def _without_copies(paths: Sets, cuts: Sets) -> CopyGraph | None:
    """Lay each path set out in some order, as long as every cut set still cuts. It may give up."""
    shows = tuple(sorted(frozenset[str]().union(*paths)))
    index = {name: i for i, name in enumerate(shows)}
    s, t = len(shows), len(shows) + 1
    blocked = [sum(1 << index[name] for name in cut) for cut in cuts]
    tries = itertools.count()

    def orders(near: list[int], last: int, left: frozenset[int]) -> Iterator[list[int]]:
        """Each sound graph in which a chain leads on from `last`, through `left`, to t."""
        for head in sorted(left, key=lambda v: (not near[last] >> v & 1, v)) or [t]:
            grown = near
            if not near[last] >> head & 1:
                grown = near.copy()
                grown[last] |= 1 << head
                grown[head] |= 1 << last
                if next(tries) > _MAX_TRIES or any(_leads(grown, s, t, cut) for cut in blocked):
                    continue
            yield from orders(grown, head, left - {head}) if left else [grown]

    stack = [iter([[0] * (t + 1)])]
    while stack and next(tries) <= _MAX_TRIES:
        if (near := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) <= len(paths):
            stack.append(orders(near, s, frozenset(index[x] for x in paths[len(stack) - 1])))
        else:
            pairs = itertools.combinations(range(s), 2)
            entries, exits = (tuple(v for v in range(s) if near[end] >> v & 1) for end in (s, t))
            return CopyGraph(
                shows, tuple((a, b) for a, b in pairs if near[a] >> b & 1), entries, exits
            )
    return None


def _leads(near: list[int], s: int, t: int, blocked: int) -> bool:
    """Sets of vertices are bits."""
    seen, front = blocked | 1 << s, 1 << s
    while front:
        vertex = front.bit_length() - 1
        new = near[vertex] & ~seen
        seen, front = seen | new, front ^ 1 << vertex | new
    return bool(seen >> t & 1)
