"""A phase's formula as a tree that says when it works, and its minimal path and cut sets.

All of it starts from what the user wrote. It shares nothing with the engine that it helps check.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from pmscore.errors import LimitError
from pmscore.model.formula import Formula

MAX_NAMES = 20_000
MAX_DEPTH = 100
MAX_SETS = 300


class AtLeast(NamedTuple):
    """Works when k of its inputs do."""

    k: int
    inputs: tuple[Tree, ...]


Tree: TypeAlias = str | AtLeast
Sets: TypeAlias = list[frozenset[str]]


def at_least(k: int, inputs: Iterable[Tree]) -> Tree:
    """A gate, with a series within a series, or a parallel within a parallel, opened out."""
    inputs = tuple(inputs)
    if 1 < k < len(inputs):
        return AtLeast(k, inputs)
    flat: dict[Tree, None] = {}
    for item in inputs:
        alike = isinstance(item, AtLeast) and item.k == (1 if k == 1 else len(item.inputs))
        flat |= dict.fromkeys(item.inputs if isinstance(item, AtLeast) and alike else [item])
    return AtLeast(1 if k == 1 else len(flat), tuple(flat)) if len(flat) > 1 else next(iter(flat))


def all_of(inputs: Iterable[Tree]) -> Tree:
    inputs = tuple(inputs)
    return at_least(len(inputs), inputs)


def tree_of(formula: Formula) -> Tree:
    """A fault tree's gate fails when k of n fail, and so works when n - k + 1 work."""
    trees: dict[int, Tree] = {~i: event.component for i, event in enumerate(formula.events)}
    sizes, depths = dict.fromkeys(trees, 1), dict.fromkeys(trees, 0)
    for index, (k, inputs) in enumerate(formula.gates):
        sizes[index] = sum(sizes[i] for i in inputs)
        depths[index] = 1 + max(depths[i] for i in inputs)
        if sizes[index] > MAX_NAMES or depths[index] > MAX_DEPTH:
            raise LimitError(
                f"written out, it has over {MAX_NAMES:,} names or {MAX_DEPTH} levels of gates, "
                "which is too large to draw"
            )
        needed = len(inputs) - k + 1 if formula.fails else k
        trees[index] = at_least(needed, [trees[i] for i in inputs])
    return trees[formula.top]


def names_in(tree: Tree) -> Counter[str]:
    """How often each component is named."""
    counts: Counter[str] = Counter()
    stack = [tree]
    while stack:
        if isinstance(item := stack.pop(), str):
            counts[item] += 1
        else:
            stack += reversed(item.inputs)
    return counts


def dual(tree: Tree) -> Tree:
    """The tree whose path sets are this one's cut sets."""
    if isinstance(tree, str):
        return tree
    return AtLeast(len(tree.inputs) - tree.k + 1, tuple(map(dual, tree.inputs)))


def path_sets(tree: Tree) -> Sets | None:
    """The minimal ones, or None where there are too many to be of use."""
    if isinstance(tree, str):
        return [frozenset([tree])]
    ways: list[Sets] = [[frozenset()], *([] for _ in range(tree.k))]  # to have j inputs working
    for done, item in enumerate(tree.inputs, 1):
        if (own := path_sets(item)) is None:
            return None
        for j in range(min(done, tree.k), max(0, tree.k - len(tree.inputs) + done - 1), -1):
            if len(ways[j - 1]) * len(own) > 10 * MAX_SETS:
                return None
            ways[j] = _minimal(ways[j] + [a | b for a in ways[j - 1] for b in own])
            if len(ways[j]) > MAX_SETS:
                return None
    return ways[-1]


def independent_groups(inputs: Iterable[Tree]) -> list[list[Tree]]:
    """The inputs, gathered so that no two groups share a component."""
    groups: list[tuple[set[str], list[Tree]]] = []
    for item in inputs:
        names = set(names_in(item))
        met = [group for group in groups if not names.isdisjoint(group[0])]
        groups = [group for group in groups if names.isdisjoint(group[0])]
        groups.append((names.union(*(g[0] for g in met)), [*(x for g in met for x in g[1]), item]))
    return [members for _, members in groups]


def _minimal(sets: Sets) -> Sets:
    kept: Sets = []
    for candidate in sorted(set(sets), key=lambda names: (len(names), sorted(names))):
        if not any(smaller <= candidate for smaller in kept):
            kept.append(candidate)
    return kept
