"""A phase's structure as a block diagram, and igraph's literal notation for it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from pmscore.errors import LimitError, ModelError, unknown
from pmscore.model.notation import BARE, QUOTED, Text, name_in, quote

MAX_LINKS = 2_000_000
TOKEN = re.compile(rf"{BARE}|{QUOTED}|[-+](?:\s*[-+])*|\S")
ENDS = ("s", "t")
ONE_WAY_TERMINALS = (
    "it has one-way links, so terminals does not say which must reach which; use source and "
    "target, or make the links two-way"
)


class Namesakes(NamedTuple):
    """The components that a name may mean, such as a label that they share."""

    components: tuple[str, ...]
    by_id: bool  # only a vertex's id tells them apart, and another graph may number them anew


@dataclass(frozen=True)
class Network:
    """Works while working components lead from s to t. A two-way link is a link each way.

    With `terminals` it has no s or t, and works while all of those are joined. They never fail.
    """

    components: tuple[str, ...]
    links: tuple[tuple[str, str], ...]
    namesakes: Mapping[str, Namesakes] = field(default_factory=dict, compare=False, repr=False)
    terminals: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        vertices: Iterable[str],
        links: Iterable[tuple[str, str]],
        terminals: Sequence[str] = (),
    ) -> Network:
        """A network from its vertices, its ends among them, and its links, which may repeat."""
        names = dict.fromkeys(vertices)
        ends = dict.fromkeys(terminals or ENDS)
        for end in ends:
            if terminals and end not in names:
                raise ModelError(unknown("vertex", end, names)).at("terminals")
            if end not in names:
                raise ModelError(
                    f'the diagram has no vertex "{end}"; it must run from s to t, '
                    'as in "s -- a:b -- c -- t"'
                )
        network = cls(
            tuple(name for name in names if name not in ends),
            tuple(link for link in dict.fromkeys(links) if link[0] != link[1]),
            terminals=tuple(terminals),
        )
        if terminals and network.one_way:
            raise ModelError(ONE_WAY_TERMINALS)
        return network

    @property
    def ends(self) -> tuple[str, ...]:
        """The first must reach all the others."""
        return self.terminals or ENDS

    @cached_property
    def one_way(self) -> bool:
        """Whether any link goes one way only."""
        links = set(self.links)
        return any((head, tail) not in links for tail, head in links)

    def renamed(self, names: Mapping[str, str]) -> Network:
        """With some components under new names. Their old names still mean them."""

        def new(old: Iterable[str]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in old)

        namesakes = {
            shown: Namesakes(new(group.components), group.by_id)
            for shown, group in self.namesakes.items()
        }
        for old in names.keys() & self.components:
            namesakes[old] = namesakes.pop(names[old], Namesakes((names[old],), False))
        components = new(self.components)
        clear = self._clear_of(components)
        moved = {old: names[old] for old in names.keys() & self.components}
        links = tuple((moved.get(a, a), moved.get(b, b)) for a, b in clear.links)
        return Network(components, links, namesakes, clear.terminals)

    def _clear_of(self, taken: Collection[str]) -> Network:
        """With no terminal under a name that is taken. Their names are only labels."""
        if not any(name in taken for name in self.terminals):
            return self
        names = labels_for(self.terminals, {*taken, *self.components})
        links = tuple((names.get(a, a), names.get(b, b)) for a, b in self.links)
        return replace(self, links=links, terminals=tuple(names.values()))

    def canonical(self) -> object:
        """What it is, whatever the order of its links and the labels of its terminals."""
        place: dict[str, object] = {name: i for i, name in enumerate(self.terminals)}
        links = {(place.get(a, a), place.get(b, b)) for a, b in self.links}
        return set(self.components), links, len(place)

    def can_work(self) -> bool:
        heads: dict[str, list[str]] = {}
        for tail, head in self.links:
            heads.setdefault(tail, []).append(head)
        reached = [self.ends[0]]
        for vertex in reached:
            reached += heads.pop(vertex, ())
        return set(reached).issuperset(self.ends)

    def parting_terminals(self) -> set[str]:
        """The components whose failure alone leaves some terminals apart."""
        import networkx as nx

        if not self.can_work():
            return set(self.components)
        # In the tree of blocks and cut vertices, they lie between the first terminal and another.
        tree = nx.Graph()
        for block, members in enumerate(nx.biconnected_components(nx.Graph(self.links))):
            tree.add_edges_from((block, name) for name in members)
        before = dict(nx.bfs_predecessors(tree, self.terminals[0]))
        between = list(self.terminals)
        for vertex in between:
            between += [before.pop(vertex)] if vertex in before else []
        return set(between) & set(self.components)

    def to_dict(self, taken: Collection[str] = ()) -> dict[str, Any]:
        """The network as a phase's keys. No terminal gets a name that is `taken`."""
        if (clear := self._clear_of(taken)) is not self:
            return clear.to_dict()
        left = set(self.links)
        chains = []
        for tail, head in self.links:
            if (tail, head) in left:
                chains.append(
                    f"{quote(tail)} {'--' if (head, tail) in left else '-+'} {quote(head)}"
                )
                left.discard((head, tail))
        linked = {name for link in self.links for name in link}
        chains += [quote(name) for name in (*self.ends, *self.components) if name not in linked]
        terminals = {"terminals": list(self.terminals)} if self.terminals else {}
        return {"diagram": ", ".join(chains), **terminals}


def labels_for(terminals: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """Each terminal's own name, or where that is taken, one that is not."""
    labels, used = {}, set(terminals)
    for name in terminals:
        label = name
        while label in taken or (label != name and label in used):
            label += "_terminal"
        labels[name] = label
        used.add(label)
    return labels


def parse_diagram(diagram: object, terminals: Sequence[str] = ()) -> Network:
    """Read chains such as "s -- 1:2 -- 3 -+ t", separated by commas."""
    text = Text("diagram", diagram, TOKEN)
    tokens = text.tokens
    vertices: dict[str, str] = {}
    links: list[tuple[str, str]] = []
    left: list[str] = []
    right: list[str] = []
    forward = backward = False
    for i in range(0, len(tokens), 2):
        name = vertices.get(tokens[i]) or name_in(tokens[i])
        if name is None:
            found = f'not "{tokens[i]}"' if tokens[i] else "but the diagram ends"
            raise text.error(i, f"expected a component, s or t, {found}")
        vertices[tokens[i]] = name
        right.append(name)
        joint = tokens[i + 1]
        if joint == ":":
            continue
        if left:
            if len(links) + len(left) * len(right) * (forward + backward) > MAX_LINKS:
                raise LimitError(f"the diagram has over {MAX_LINKS:,} links; write it as a formula")
            if forward:
                links += [(a, b) for a in left for b in right]
            if backward:
                links += [(b, a) for a in left for b in right]
        if joint in (",", ""):
            left, right = [], []
        elif joint[0] in "-+":
            _check_link(text, i + 1)
            left, right = right, []
            forward = joint[-1] == "+" or joint[0] == "-"
            backward = joint[0] == "+" or joint[-1] == "-"
        else:
            raise text.error(
                i + 1,
                f'expected a link (-- or -+), ":" or ",", not "{joint}" (put a name that has '
                "spaces or symbols in `backticks`)",
            )
    return Network.of(vertices.values(), links, terminals)


def _check_link(text: Text, i: int) -> None:
    link = text.tokens[i]
    if link == "+" or "+" in link[1:-1] or text.tokens[i + 1] == ">":
        raise text.error(i, "write a link as -- (both ways), or as -+ or +- (one way, towards +)")
