"""Orders of the units, derived from the structure. The order decides a diagram's size."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, combinations, pairwise

from pmscore.engine.diagrams.closing_order import closing_orders
from pmscore.engine.structure.circuit import SOURCE, TARGET, TRUE, Net, Subsystem
from pmscore.engine.structure.splitting import shared_candidates, split

_CLIQUE = 12  # the units under a gate this small all count as neighbours


def candidate_orders(whole: Subsystem) -> Iterator[list[int]]:
    """Orders to try, the likeliest first. Shared units lead, and each subsystem stays together."""
    parts = split(whole)
    shared: frozenset[int] = frozenset()
    if len(parts) == 1 and len(whole.nodes) > len(whole.by_phase):
        for candidate in shared_candidates(whole):
            if len(pieces := split(whole, candidate)) > 2 * len(candidate) + 1:
                shared, parts = candidate, pieces
                break
    streams = [_orders(part, shared) for part in parts]
    current: list[list[int]] = [[] for _ in parts]
    seen: list[list[int]] = []
    while True:
        following = [next(stream, None) for stream in streams]
        if all(order is None for order in following):
            return
        current = [new or old for new, old in zip(following, current, strict=True)]
        order = [*sorted(shared), *(unit for part in current for unit in part)]
        if order not in seen:
            seen.append(order)
            yield order


def _orders(part: Subsystem, shared: frozenset[int]) -> Iterator[list[int]]:
    circuit = part.circuit
    nodes = circuit.below(part.nodes)
    nets = [gate for node in nodes if isinstance(gate := circuit.gates.get(node), Net)]
    if nets:
        yield from _Neighbours(part, nodes, nets, shared).orders()
        return
    size: dict[int, float] = {}
    parents: Counter[int] = Counter()
    for node in nodes:
        gate = circuit.gates.get(node)
        size[node] = min(sum([size[item] for item in gate.inputs]), 1e300) if gate else 1
        parents.update(gate.inputs if gate else ())
    keys: list[Callable[[int], tuple[float, ...]]] = [
        lambda node: (-size[node], -parents[node]),
        lambda node: (size[node], -parents[node]),
        lambda node: (-parents[node], size[node]),
        lambda node: (size[node] > 1, -size[node], -parents[node]),
    ]
    orders = chain(
        (depth_first(part, part.nodes, key) for key in keys[:1]),
        closing_orders(part, nodes, parents),
        (depth_first(part, part.nodes, key) for key in keys[1:]),
    )
    for order in orders:
        yield [unit for unit in order if unit not in shared]
    yield from _Neighbours(part, nodes, nets, shared).orders()


def depth_first(
    part: Subsystem, roots: Iterable[int], key: Callable[[int], tuple[float, ...]] | None = None
) -> list[int]:
    circuit = part.circuit
    units: dict[int, None] = {}
    seen, stack = set(), sorted(roots, key=key)[::-1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if gate := circuit.gates.get(node):
                stack += sorted(gate.inputs, key=key)[::-1]
            elif node > TRUE:
                units[circuit.unit_of[node]] = None
    return list(units)


class _Neighbours:
    """The graph of units that are linked in a network, or that sit under one small gate."""

    def __init__(
        self, part: Subsystem, nodes: list[int], nets: list[Net], shared: frozenset[int]
    ) -> None:
        circuit = part.circuit
        units_at = {
            node: depth_first(part, [node]) if node in circuit.gates else [circuit.unit_of[node]]
            for node in {node for net in nets for node in net.inputs}
        }
        # A unit behind several vertices, such as a common cause, is no place in the network.
        self.leading: set[int] = set()
        for net in nets:
            held = [unit for node in net.inputs for unit in units_at[node]]
            if len(set(held)) < len(held):
                self.leading |= {unit for unit, n in Counter(held).items() if n > 1} - shared
        apart = shared | self.leading
        self.near: dict[int, set[int]] = {u: set() for u in part.units if u not in apart}
        self.links: set[tuple[int, int]] = set()
        self.ends: list[list[int]] = []
        for net in nets:
            places = [[u for u in units_at[node] if u not in apart] for node in net.inputs]
            self._add_net(net, places)
        pairs = list(self.links)
        in_nets = set(circuit.below(units_at)) if nets else set()
        small: dict[int, frozenset[int] | None] = {}
        for node in nodes if len(nets) < len(part.nodes) else ():
            gate = circuit.gates.get(node)
            if gate is None:
                small[node] = frozenset([circuit.unit_of[node]]) - apart - {-1}
            elif isinstance(gate, Net):
                small[node] = None
            else:
                below = [small[item] for item in gate.inputs]
                known = frozenset().union(*filter(None, below))
                small[node] = known if None not in below and len(known) <= _CLIQUE else None
                if node not in in_nets:
                    row = [unit for units in filter(None, below) for unit in sorted(units)]
                    pairs += combinations(known, 2) if small[node] else pairwise(row)
        for a, b in pairs:
            if a != b:
                self.near[a].add(b)
                self.near[b].add(a)

    def _add_net(self, net: Net, places: list[list[int]]) -> None:
        for place in places:
            if len(place) > 1:
                self.links.update(pairwise(place))
        self.links.update(
            [
                (places[a][-1], places[b][0])
                for a, b in net.links
                if a >= 0 and b >= 0 and places[a] and places[b]
            ]
        )
        self.ends.append([u for a, b in net.links if a == SOURCE for u in places[b]])
        self.ends.append([u for a, b in net.links if b == TARGET for u in places[a]])

    def orders(self) -> Iterator[list[int]]:
        for rank in self._rankings():
            yield [*sorted(self.leading), *self._narrow_order(rank)]

    def _rankings(self) -> Iterator[Mapping[int, float]]:
        if self.links and (stage := self._stages()):
            yield stage
        if not self.near:
            yield {}
            return
        far = self._distances([next(iter(self.near))])
        corner = max(far, key=far.__getitem__)
        starts = [*dict.fromkeys(tuple(sorted(end)) for end in self.ends if end)][:6]
        for start in (*starts, (corner,)):
            yield self._distances(start)
        yield dict.fromkeys(self.near, 1) | {corner: 0}

    def _stages(self) -> dict[int, int] | None:
        """Each unit's longest distance from a start, if the links never lead in a circle."""
        heads: dict[int, list[int]] = {unit: [] for unit in self.near}
        waiting = dict.fromkeys(self.near, 0)
        for tail, head in self.links:
            heads[tail].append(head)
            waiting[head] += 1
        queue = [unit for unit, n in waiting.items() if not n]
        stage = dict.fromkeys(queue, 0)
        for tail in queue:
            for head in heads[tail]:
                waiting[head] -= 1
                if not waiting[head]:
                    stage[head] = stage[tail] + 1
                    queue.append(head)
        return stage if len(stage) == len(heads) else None

    def _distances(self, start: Iterable[int]) -> dict[int, int]:
        distance = dict.fromkeys(start, 0)
        queue = list(distance)
        unseen = iter(self.near)
        for position in range(len(self.near)):
            if position == len(queue):
                island = next(unit for unit in unseen if unit not in distance)
                distance[island] = distance[queue[-1]] + 1
                queue.append(island)
            unit = queue[position]
            for other in self.near[unit]:
                if other not in distance:
                    distance[other] = distance[unit] + 1
                    queue.append(other)
        return distance

    def _narrow_order(self, rank: Mapping[int, float]) -> list[int]:
        """By rank; then whichever widens the frontier least; then whichever has waited longest."""
        near = self.near
        widens = {unit: len(others) + 1 for unit, others in near.items()}
        touched: dict[int, int] = {}
        never = len(near)
        heap = [(rank[unit], widens[unit], never, unit) for unit in near]
        heapq.heapify(heap)
        order: dict[int, None] = {}
        while len(order) < never:
            unit = heapq.heappop(heap)[3]
            if unit in order:
                continue
            order[unit] = None
            for entering in (unit, *near[unit]):
                if entering not in touched:
                    touched[entering] = len(order) - 1
                    for other in (entering, *near[entering]):
                        if other not in order:
                            widens[other] -= 1
                            entry = rank[other], widens[other], touched.get(other, never), other
                            heapq.heappush(heap, entry)
        return list(order)
