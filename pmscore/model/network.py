"""A phase's structure as a block diagram, and igraph's literal notation for it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from pmscore.errors import LimitError, ModelError
from pmscore.model.notation import BARE, QUOTED, Text, name_in, quote

MAX_LINKS = 2_000_000
TOKEN = re.compile(rf"{BARE}|{QUOTED}|[-+](?:\s*[-+])*|\S")
ENDS = ("s", "t")


class Namesakes(NamedTuple):
    """The components that a name may mean, such as a label that they share."""

    components: tuple[str, ...]
    by_id: bool  # only a vertex's id tells them apart, and another graph may number them anew


@dataclass(frozen=True)
class Network:
    """Works while working components lead from s to t. A two-way link is a link each way."""

    components: tuple[str, ...]
    links: tuple[tuple[str, str], ...]
    namesakes: Mapping[str, Namesakes] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, vertices: Iterable[str], links: Iterable[tuple[str, str]]) -> Network:
        """A network from its vertices, s and t among them, and its links, which may repeat."""
        names = dict.fromkeys(vertices)
        for end in ENDS:
            if end not in names:
                raise ModelError(
                    f'the diagram has no vertex "{end}"; it must run from s to t, '
                    'as in "s -- a:b -- c -- t"'
                )
        return cls(
            tuple(name for name in names if name not in ENDS),
            tuple(link for link in dict.fromkeys(links) if link[0] != link[1]),
        )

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
        links = tuple((names.get(a, a), names.get(b, b)) for a, b in self.links)
        return Network(new(self.components), links, namesakes)

    def can_work(self) -> bool:
        heads: dict[str, list[str]] = {}
        for tail, head in self.links:
            heads.setdefault(tail, []).append(head)
        reached = ["s"]
        for vertex in reached:
            reached += heads.pop(vertex, ())
        return "t" in reached

    def to_dict(self) -> dict[str, Any]:
        """The network as a phase's keys."""
        left = set(self.links)
        chains = []
        for tail, head in self.links:
            if (tail, head) in left:
                chains.append(
                    f"{quote(tail)} {'--' if (head, tail) in left else '-+'} {quote(head)}"
                )
                left.discard((head, tail))
        linked = {name for link in self.links for name in link}
        chains += [quote(name) for name in (*ENDS, *self.components) if name not in linked]
        return {"diagram": ", ".join(chains)}


def parse_diagram(diagram: object) -> Network:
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
    return Network.of(vertices.values(), links)


def _check_link(text: Text, i: int) -> None:
    link = text.tokens[i]
    if link == "+" or "+" in link[1:-1] or text.tokens[i + 1] == ">":
        raise text.error(i, "write a link as -- (both ways), or as -+ or +- (one way, towards +)")
