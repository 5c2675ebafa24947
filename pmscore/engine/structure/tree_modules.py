"""The modules of fault trees: gates that share nothing below them with the rest."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit, Clause, Subsystem, Vote
from pmscore.engine.structure.forest import Forest, is_and, is_or, joined

_SMALL = 12  # variables, for which any order will do


class Modular(NamedTuple):
    """A `skeleton` whose unit i stands for `leaves[i]`: a module, or a unit's first variable.

    Those are nodes of `circuit`. The `simple` ones are small, or use no node twice.
    """

    skeleton: Subsystem
    circuit: Circuit
    leaves: list[int]
    simple: set[int]


def modular(forest: Forest, phases: Sequence[int]) -> Modular:
    """The largest modules become variables, bar any that is most of the whole, and not a tree."""
    forest = _with_modules_joined(forest)
    circuit, gates = forest.circuit, forest.gates
    modules = _modules(forest)
    weight = {node: 1 for node in forest.parents if node not in gates}
    trees = set(weight)
    half = len(weight) / 2
    for node, gate in gates.items():
        # Each node is counted at its dominator, so a module's weight is its number of variables.
        weight.setdefault(node, 0)
        if node in modules and all(i in trees and len(forest.parents[i]) == 1 for i in gate.inputs):
            trees.add(node)
    for node in sorted(forest.parents):
        if (above := forest.dominators[node]) in gates:
            weight[above] += weight[node]
    seen, leaves = set(forest.roots), {}
    for node in sorted(forest.parents, reverse=True):
        if node not in seen or node <= TRUE:
            continue
        if node not in gates:
            leaves[circuit.first[circuit.unit_of[node]]] = circuit.modes[circuit.unit_of[node]]
        elif node in trees or (node in modules and weight[node] <= half):
            leaves[node] = 1
        else:
            seen.update(gates[node].inputs)
    leaves = dict(reversed(leaves.items()))
    upper = Circuit(list(leaves.values()), range(len(leaves)))
    variables = (node + mode for node, modes in leaves.items() for mode in range(modes))
    image = {node: new for new, node in enumerate([FALSE, TRUE, *variables])}
    for node, gate in gates.items():
        if node in seen and node not in image:
            image[node] = upper.at_least(gate.k, [image[item] for item in gate.inputs])
    clauses = [
        Clause(phase, node)
        for phase, root in zip(phases, forest.roots, strict=True)
        for node in upper.conjuncts(image[root]) or [TRUE]
    ]
    simple = {leaf for leaf in leaves if leaf in trees or weight.get(leaf, 1) <= _SMALL}
    return Modular(Subsystem(upper, tuple(clauses)), circuit, list(leaves), simple)


def _modules(forest: Forest) -> set[int]:
    """The nodes that dominate all below them. A unit's modes must stay together, so are in none."""
    circuit, above = forest.circuit, forest.dominators
    reach = {  # the highest dominator of any node below
        node: 0 if node > TRUE and circuit.modes[circuit.unit_of[node]] == 1 else 2**63
        for node in forest.parents
        if node not in forest.gates
    }
    for node, gate in forest.gates.items():
        reach[node] = max([max(reach[item], above[item]) for item in gate.inputs])
    return {node for node, highest in reach.items() if highest <= node}


def _with_modules_joined(forest: Forest) -> Forest:
    """The modules that an "and" or an "or" has to itself make one module together."""
    private = {node for node in _modules(forest) if len(forest.parents[node]) == 1}
    groups: dict[int, Collection[int]] = {}
    for node, gate in forest.gates.items():
        own = private.intersection(gate.inputs)
        if 1 < len(own) < len(gate.inputs) and (is_and(gate) or is_or(gate)):
            groups[node] = own

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        module = joined(circuit, gate, [image[item] for item in groups[node]])
        others = [image[item] for item in gate.inputs if item not in groups[node]]
        return joined(circuit, gate, [module, *others])

    return forest.rebuilt(groups, build)
