"""From the model's named structures to the engine's circuit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain

from pmscore.analysis.kinds import kinds_of
from pmscore.engine.structure.circuit import SOURCE, TARGET, TRUE, Circuit, Vote
from pmscore.engine.structure.network_reduction import add_network, add_terminals
from pmscore.model.formula import Formula, Gate
from pmscore.model.model import Model
from pmscore.model.network import Network


class Lowering:
    """Units are numbered by kind, and `roots` holds the node for "works" of each phase."""

    def __init__(self, model: Model) -> None:
        self.kinds = metas = kinds_of(model)
        self.names = [name for meta in metas for name in meta.components]
        self.unit = {name: unit for unit, name in enumerate(self.names)}
        kinds = [kind for kind, meta in enumerate(metas) for _ in meta.components]
        modes = [tuple(meta.type.modes) for meta in metas]
        self.modes = [modes[kind] for kind in kinds]
        self.circuit = circuit = Circuit([len(own) or 1 for own in self.modes], kinds)
        self._working = dict(zip(self.names, circuit.first, strict=False))
        self._working |= {n: circuit.intact(u) for n, u in self.unit.items() if self.modes[u]}
        causes: dict[str, list[int]] = {}
        for meta in metas:
            for name in filter(self.unit.__contains__, meta.strikes):
                causes.setdefault(name, []).append(self._working[meta.components[0]])
        for name, nodes in causes.items():
            self._working[name] = circuit.all_of([self._working[name], *nodes])
        self._struck = bool(causes)
        self.roots = [
            self._formula(structure) if isinstance(structure, Formula) else self._network(structure)
            for structure in (phase.structure for phase in model.phases)
        ]

    def _formula(self, formula: Formula) -> int:
        if not formula.events:
            return TRUE
        circuit, working, gates = self.circuit, self._working, formula.gates
        # An event's number is negative, so the events are at the end, last first.
        node = [TRUE] * len(gates) + [
            working[event.component]
            if event.mode is None
            else self.not_in_mode(event.component, event.mode)
            for event in reversed(formula.events)
        ]
        melting, made = _melting(gates), circuit.gates
        node_of, fails = node.__getitem__, formula.fails
        melted: dict[int, list[int]] = {}
        for index, gate in enumerate(gates):
            inputs = gate.inputs
            if melted and not melted.keys().isdisjoint(inputs):
                lists = [melted.pop(item) if item in melted else [node[item]] for item in inputs]
                nodes, *others = sorted(lists, key=len, reverse=True)
                nodes += chain.from_iterable(others)
            else:
                nodes = [*map(node_of, inputs)]
            k = len(inputs) - gate.k + 1 if fails else gate.k
            if index in melting:
                melted[index] = nodes
            elif k == len(inputs):
                node[index] = circuit.at_least(len(nodes), nodes)
            elif nodes and nodes[0] in made and nodes[-1] in made:
                node[index] = self._vote(k, nodes)
            else:
                node[index] = circuit.at_least(k, nodes)
        return node[formula.top]

    def not_in_mode(self, name: str, mode: str) -> int:
        unit = self.unit[name]
        return self.circuit.first[unit] + self.modes[unit].index(mode)

    def _vote(self, k: int, inputs: list[int]) -> int:
        common, rest = self._hoisted(inputs)
        vote = self.circuit.at_least(k, rest)
        return self.circuit.all_of([*common, vote]) if common else vote

    def _hoisted(self, inputs: Sequence[int]) -> tuple[set[int], Sequence[int]]:
        """What every input needs, such as a common cause, and the inputs without it."""
        common: set[int] = set()
        factors: list[tuple[int, ...]] = []
        for node in inputs:
            gate = self.circuit.gates.get(node)
            if not isinstance(gate, Vote) or gate.k < len(gate.inputs):
                return set(), inputs
            common = common.intersection(gate.inputs) if factors else set(gate.inputs)
            if not common:
                return common, inputs
            factors.append(gate.inputs)
        return common, [self.circuit.all_of(set(nodes) - common) for nodes in factors]

    def _network(self, network: Network) -> int:
        if network.terminals:
            vertex = {name: i for i, name in enumerate((*network.components, *network.terminals))}
        elif ("s", "t") in network.links:
            return TRUE
        else:
            vertex = {name: i for i, name in enumerate(network.components)}
            vertex |= {"s": SOURCE, "t": TARGET}
        inputs: Sequence[int] = [self._working[name] for name in network.components]
        common: set[int] = set()
        if self._struck and len(inputs) > 1:
            common, inputs = self._hoisted(inputs)
        links = [(vertex[tail], vertex[head]) for tail, head in network.links]
        if not network.terminals:
            return self.circuit.all_of([*common, add_network(self.circuit, inputs, links)])
        joined = add_terminals(self.circuit, inputs, len(network.terminals), links)
        # Terminals that are linked directly need no component, and so fear no common cause.
        return joined if joined == TRUE else self.circuit.all_of([*common, joined])


def _melting(gates: Sequence[Gate]) -> set[int]:
    """Each "and" that only another "and" uses, and so can be a part of it; likewise each "or"."""
    ands = {i: gate.inputs for i, gate in enumerate(gates) if gate.k == len(gate.inputs) > 1}
    ors = {i: gate.inputs for i, gate in enumerate(gates) if gate.k == 1 < len(gate.inputs)}
    found = [*(ands.keys() & chain(*ands.values())), *(ors.keys() & chain(*ors.values()))]
    uses = Counter(chain.from_iterable(gate.inputs for gate in gates)) if found else {}
    return {item for item in found if uses[item] == 1}
