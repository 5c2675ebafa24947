"""Evaluates a circuit in many cases at once, with one bit of a Python integer for each case."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_, or_

import numpy as np

from pmscore.arrays import BoolArray
from pmscore.engine.structure.circuit import FALSE, SOURCE, TARGET, TRUE, Circuit, Net


def all_hold(circuit: Circuit, roots: list[int], variables: Mapping[int, int], cases: int) -> int:
    """The cases in which every root is true, given the cases in which each variable is."""
    everywhere = (1 << cases) - 1
    values = {FALSE: 0, TRUE: everywhere}
    for node in circuit.below(roots):
        gate = circuit.gates.get(node)
        if gate is None:
            if node > TRUE:
                values[node] = variables[node]
            continue
        inputs = [values[item] for item in gate.inputs]
        if isinstance(gate, Net):
            values[node] = _connected(gate, inputs, everywhere)
        elif gate.k in (1, len(inputs)):
            values[node] = reduce(or_ if gate.k == 1 else and_, inputs)
        else:
            values[node] = at_least(gate.k, inputs, everywhere)
    return reduce(and_, [values[root] for root in roots], everywhere)


def at_least(k: int, column: list[int], everywhere: int) -> int:
    """Add up the inputs and 2**width - k in binary: the sum overflows where k or more are true."""
    width = len(column).bit_length()
    offset = (1 << width) - k
    for place in range(width):
        total = everywhere if offset >> place & 1 else 0
        carries = []
        for a, b in zip(column[::2], [*column[1::2], 0], strict=False):
            odd = a ^ b
            carries.append(a & b | odd & total)
            total ^= odd
        column = carries
    return reduce(or_, column)


def _connected(net: Net, inputs: list[int], everywhere: int) -> int:
    heads: dict[int, list[int]] = {}
    for tail, head in net.links:
        heads.setdefault(tail, []).append(head)
    works = [*inputs, everywhere, everywhere]  # TARGET and SOURCE index from the end
    reached = [0] * len(works)
    reached[SOURCE] = everywhere
    queue, waiting = deque([SOURCE]), {SOURCE}
    while queue:
        tail = queue.popleft()
        waiting.remove(tail)
        open_cases = reached[tail] & ~reached[TARGET]
        for head in heads.get(tail, ()) if open_cases else ():
            more = reached[head] | open_cases & works[head]
            if more != reached[head]:
                reached[head] = more
                if head not in waiting:
                    waiting.add(head)
                    queue.append(head)
    return reached[TARGET]


def repeated(pattern: int, period: int, cases: int) -> int:
    """A pattern of `period` bits, repeated to fill the cases."""
    while period < cases:
        pattern |= pattern << period
        period *= 2
    return pattern & (1 << cases) - 1


def pack(rows: BoolArray) -> list[int]:
    """Each row of flags as a bitset."""
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def unpack(bitsets: Iterable[tuple[int, int]]) -> BoolArray:
    """Bitsets, each with its number of cases, as flags end to end, each padded to whole bytes."""
    data = b"".join(bits.to_bytes((cases + 7) // 8, "little") for bits, cases in bitsets)
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").view(np.bool_)
