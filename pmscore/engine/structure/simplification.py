"""Rewrites fault trees so that fewer nodes are shared. No root's function changes.

Trees drawn system by system name a support system wherever it matters. Each rule here leaves a
shared node in fewer places, which frees its neighbours to form modules.
"""

from __future__ import annotations

from functools import reduce
from operator import and_, or_

from pmscore.engine.structure.bitsets import at_least
from pmscore.engine.structure.circuit import FALSE, TRUE, Circuit, Vote
from pmscore.engine.structure.forest import OUTSIDE, Forest, alike, as_it_is, is_and, is_or, joined

_MOST_ROUNDS = 12
_WORTH_A_ROUND = 0.97  # of the size before the last one
_MOST_BITS = 5e8  # of all the nodes' sets of shared nodes


def simplified(forest: Forest) -> Forest:
    forest = flattened(forest)
    for _ in range(_MOST_ROUNDS):
        before = forest.size
        for rule in (hoisted, in_context, gathered, factored):
            if (changed := rule(forest)) is not forest:
                forest = flattened(changed)
        if forest.size >= _WORTH_A_ROUND * before:
            break
    return forest


def flattened(forest: Forest) -> Forest:
    """a & (b & c) is a & b & c, where nothing else uses the inner gate."""
    gates = forest.gates
    melting = {
        node: parents[0]
        for node, gate in gates.items()
        if len(parents := forest.parents[node]) == 1 and alike(gate, gates.get(parents[0]))
    }

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        inputs = list(gate.inputs)
        for item in inputs:
            if item in melting:
                inputs += gates[item].inputs
        return joined(circuit, gate, [image[item] for item in inputs if item not in melting])

    return forest.rebuilt(set(melting.values()), build, skip=melting)


class _Implications:
    """As bitsets, for each node: the shared nodes that it `needs`, and those that `suffice`."""

    def __init__(self, forest: Forest) -> None:
        shared = [node for node, parents in forest.parents.items() if len(parents) > 1]
        if len(shared) * len(forest.parents) > _MOST_BITS:
            shared = []
        self.bits = {node: 1 << place for place, node in enumerate(shared)}
        own = dict.fromkeys(forest.parents, 0) | self.bits
        self.needs, self.suffice = own, own.copy()
        everything = (1 << len(shared)) - 1
        for node, (k, inputs) in forest.gates.items():
            for sets, least in ((self.suffice, k), (self.needs, len(inputs) - k + 1)):
                column = [sets[item] for item in inputs]
                if least in (1, len(inputs)):
                    sets[node] |= reduce(or_ if least == 1 else and_, column)
                else:
                    sets[node] |= at_least(least, column, everything)


def hoisted(forest: Forest) -> Forest:
    """A shared node that settles the gate above all its uses is named beside that gate.

    `in_context` then takes it out of all that is below.
    """
    implied = _Implications(forest)
    moves: dict[int, tuple[list[int], list[int]]] = {}
    for node, bit in implied.bits.items():
        above = forest.dominators[node]
        if above != OUTSIDE and bit & (implied.needs[above] | implied.suffice[above]):
            needed, enough = moves.setdefault(above, ([], []))
            (needed if bit & implied.needs[above] else enough).append(node)

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        needed, enough = ([image[item] for item in items] for items in moves[node])
        inner = circuit.at_least(1, [*enough, as_it_is(circuit, node, gate, image)])
        return circuit.all_of([*needed, inner])

    return forest.rebuilt(moves, build)


def in_context(forest: Forest) -> Forest:
    """An input of an "and" matters only if those before it are true, and of an "or", false.

    So each gate has a context: the shared nodes that are true, and those that are false, on every
    path that makes it matter. An input that this settles becomes a constant.
    """
    implied, gates = _Implications(forest), forest.gates
    needs, suffice = implied.needs, implied.suffice
    context = dict.fromkeys(forest.roots, (0, 0))
    settled: dict[int, list[int]] = {}
    for node, gate in reversed(gates.items()):
        if node not in context:
            continue
        true, false = context[node]
        conjunction, disjunction = is_and(gate), is_or(gate)
        # A like gate that is used elsewhere cannot change, so it leads, and its inputs go here.
        like = [item for item in gate.inputs if item in gates and alike(gate, gates[item])]
        inputs = [*like[::-1], *(i for i in gate.inputs if i not in like)] if like else gate.inputs
        left = []
        for item in inputs:
            if suffice[item] & true or needs[item] & false:
                left.append(TRUE if suffice[item] & true else FALSE)
                settled[node] = left
                continue
            left.append(item)
            if item in gates:
                known = context.get(item)
                context[item] = (true & known[0], false & known[1]) if known else (true, false)
            if conjunction:
                true |= needs[item]
            elif disjunction:
                false |= suffice[item]

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        return circuit.at_least(gate.k, [image[item] for item in settled[node]])

    return forest.rebuilt(settled, build)


def gathered(forest: Forest) -> Forest:
    """Nodes that always stand together, in gates of one kind, become one node."""
    gates = forest.gates
    together: dict[tuple[int, ...], list[int]] = {}
    for node, parents in forest.parents.items():
        if len(parents) > 1 and parents[0] != OUTSIDE:
            together.setdefault(tuple(parents), []).append(node)
    groups: dict[int, list[list[int]]] = {}
    for key, members in together.items():
        if len(members) > 1 and all(alike(gates[key[0]], gates[parent]) for parent in key):
            for parent in key:
                groups.setdefault(parent, []).append(members)

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        apart = set(gate.inputs).difference(*groups[node])
        inner = [joined(circuit, gate, [image[item] for item in own]) for own in groups[node]]
        return joined(circuit, gate, [*inner, *(image[item] for item in apart)])

    return forest.rebuilt(groups, build)


def factored(forest: Forest) -> Forest:
    """a & b | a & c is a & (b | c), and likewise its dual, where nothing else uses the terms."""
    gates = forest.gates
    groups: dict[int, list[list[int]]] = {}
    for node, gate in gates.items():
        if is_and(gate) or is_or(gate):
            opposite = is_and if is_or(gate) else is_or
            terms = [
                item
                for item in gate.inputs
                if item in gates and len(forest.parents[item]) == 1 and opposite(gates[item])
            ]
            if len(terms) > 1 and (found := _with_common_inputs(terms, gates)):
                groups[node] = found

    def build(circuit: Circuit, node: int, gate: Vote, image: dict[int, int]) -> int:
        inputs = [image[item] for item in set(gate.inputs).difference(*groups[node])]
        for terms in groups[node]:
            term, sets = gates[terms[0]], [{image[i] for i in gates[t].inputs} for t in terms]
            common = set.intersection(*sets)
            rest = joined(circuit, gate, [joined(circuit, term, own - common) for own in sets])
            inputs.append(joined(circuit, term, [*common, rest]))
        return joined(circuit, gate, inputs)

    return forest.rebuilt(groups, build)


def _with_common_inputs(terms: list[int], gates: dict[int, Vote]) -> list[list[int]]:
    """Disjoint groups of gates, each with an input in common. The commonest chooses first."""
    holders: dict[int, list[int]] = {}
    for term in terms:
        for item in gates[term].inputs:
            holders.setdefault(item, []).append(term)
    groups, free = [], set(terms)
    for holding in sorted(holders.values(), key=len, reverse=True):
        if len(group := [term for term in holding if term in free]) > 1:
            groups.append(group)
            free.difference_update(group)
    return groups
