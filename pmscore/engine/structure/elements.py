"""A subsystem as one graph, whose vertices and edges are small formulas of its units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from pmscore.arrays import FloatArray
from pmscore.engine.chances import both
from pmscore.engine.structure.circuit import Circuit, Subsystem, Vote
from pmscore.engine.structure.topology import PERFECT, Topology
from pmscore.engine.structure.wiring import wiring_of

_MOST_REPEATS = 20  # terms for each unit; gates that are shared could make far more


class Term(NamedTuple):
    """A unit; or all, or any, of some earlier terms."""

    unit: int | None
    every: bool = True
    inputs: tuple[int, ...] = ()


class Elements(NamedTuple):
    """Its elements are independent, given the states of the `shared` units."""

    topology: Topology
    terminals: frozenset[int]
    terms: list[Term]
    roots: list[int]  # the term of each element
    shared: list[int]

    def outcomes(self, units: Mapping[int, FloatArray]) -> list[FloatArray]:
        """Each term's chances (3, lanes) from the units' own: failed, lost since, and working."""
        values: list[FloatArray] = []
        for unit, every, inputs in self.terms:
            way = 1 if every else -1  # "any" is "all", with failing and working exchanged
            own = [units[unit]] if unit is not None else [values[i] for i in inputs]
            values.append(reduce(both, [value[::way] for value in own])[::way])
        return values

    def leverage(self, values: list[FloatArray]) -> dict[int, tuple[int, FloatArray, FloatArray]]:
        """For each unit: its element, how likely it is to decide that, and to be failed without."""
        lanes = values[0].shape[1]
        down = {root: (i, np.ones(lanes), np.zeros(lanes)) for i, root in enumerate(self.roots)}
        found = {}
        for index in range(len(self.terms) - 1, -1, -1):
            unit, every, inputs = self.terms[index]
            element, decisive, anyway = down.pop(index)
            if unit is not None:
                found[unit] = element, decisive, anyway
                continue
            failed, _, works = np.stack([values[i] for i in inputs], 1)
            passes = works if every else failed
            before, after = _reaching(passes), _reaching(passes[::-1])[::-1]
            others = np.zeros_like(failed)
            if every:
                others[1:] = np.cumsum(failed * before, axis=0)[:-1]
                later = np.cumsum((failed * after)[::-1], axis=0)[::-1]
                others[:-1] += before[:-1] * later[1:]
            for i, item in enumerate(inputs):
                down[item] = element, decisive * before[i] * after[i], anyway + decisive * others[i]
        return found


def _reaching(passes: FloatArray) -> FloatArray:
    return np.insert(passes[:-1], 0, 1, axis=0).cumprod(axis=0)


def elements_of(part: Subsystem) -> Elements | None:
    """None unless it has a network with its own graph, and asks the same in all its phases."""
    circuit = part.circuit
    blocks: dict[tuple[int, int, int], tuple[Topology, tuple[int, ...], list[int]]] = {}
    others = []
    for node in part.nodes:
        if wiring := wiring_of(gate := circuit.gates.get(node)):
            assert gate
            key = id(wiring.topology), hash(gate.inputs), wiring.ends[0]
            block = blocks.setdefault(key, (wiring.topology, gate.inputs, [wiring.ends[0]]))
            if block[1] != gate.inputs:
                return None
            block[2].append(wiring.ends[1])
        else:
            others.append(node)
    if not blocks or any(len(set(nodes)) < len(part.nodes) for nodes in part.by_phase.values()):
        return None
    # Every other clause is one more edge, to a terminal of its own.
    bridge = Topology((PERFECT, PERFECT), ((0, 1, 0),))
    pieces = [*blocks.values(), *((bridge, (node,), [0, 1]) for node in others)]
    topology, terminals = _chained(pieces)
    nodes = [node for _, inputs, _ in pieces for node in inputs]
    if not (found := _terms(circuit, nodes, len(nodes) + _MOST_REPEATS * len(part.units))):
        return None
    uses = Counter(term.unit for term in found[0])
    shared = [unit for unit in part.units if uses[unit] > 1]
    return Elements(topology, terminals, *found, shared)


def _chained(
    pieces: Iterable[tuple[Topology, tuple[int, ...], list[int]]],
) -> tuple[Topology, frozenset[int]]:
    """One graph in which each piece's first terminal is the last of the piece before."""
    vertices: list[int] = []
    edges: list[tuple[int, int, int]] = []
    terminals: list[int] = []
    first = 0
    for piece, inputs, ends in pieces:
        number = {ends[0]: terminals[-1]} if terminals else {}
        for vertex, own in enumerate(piece.vertices):
            if vertex not in number:
                number[vertex] = len(vertices)
                vertices.append(own if own == PERFECT else first + own)
        for a, b, own in piece.edges:
            edges.append((number[a], number[b], own if own == PERFECT else first + own))
        terminals += [number[end] for end in ends]
        first += len(inputs)
    return Topology(tuple(vertices), tuple(edges)), frozenset(terminals)


def _terms(circuit: Circuit, nodes: list[int], most: int) -> tuple[list[Term], list[int]] | None:
    """The nodes written out as trees. None if they are more than "and" and "or" of whole units."""
    terms: list[Term] = []
    done: list[int] = []
    work = [(node, False) for node in nodes[::-1]]
    while work and len(terms) <= most:
        node, ready = work.pop()
        gate = circuit.gates.get(node)
        if (unit := _whole_unit(circuit, node)) is not None:
            terms.append(Term(unit))
        elif not isinstance(gate, Vote) or 1 < gate.k < len(gate.inputs):
            return None
        elif not ready:
            work += [(node, True), *((item, False) for item in gate.inputs)]
            continue
        else:
            terms.append(Term(None, gate.k > 1, tuple(done[-len(gate.inputs) :])))
            del done[-len(gate.inputs) :]
        done.append(len(terms) - 1)
    return None if work else (terms, done)


def _whole_unit(circuit: Circuit, node: int) -> int | None:
    """The unit for which the node says "has not failed in any mode"."""
    gate = circuit.gates.get(node)
    variables = gate.inputs if isinstance(gate, Vote) and gate.k == len(gate.inputs) else (node,)
    unit = circuit.unit_at(variables[0])
    if unit is None or variables != tuple(range(circuit.first[unit], circuit.first[unit + 1])):
        return None
    return unit
