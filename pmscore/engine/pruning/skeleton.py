"""Some cuts and paths of a network that is too wide to sweep. They bound it from either side."""

from __future__ import annotations

from collections.abc import Collection

from pmscore.engine.structure.circuit import SOURCE, TARGET, Net


def disjoint_cuts(net: Net) -> list[list[int]]:
    """The vertices at each distance from the source. A working network has one of each working."""
    heads = _heads(net)
    cuts, seen, layer = [], {SOURCE}, [SOURCE]
    while layer:
        layer = sorted({head for tail in layer for head in heads.get(tail, ())} - seen)
        if TARGET in layer:
            break
        seen.update(layer)
        cuts.append(layer)
    return cuts


def disjoint_paths(net: Net) -> list[list[int]]:
    """Shortest paths, each through vertices that none before it took."""
    heads = _heads(net)
    paths: list[list[int]] = []
    taken: set[int] = set()
    while (path := _shortest(heads, taken)) is not None:
        paths.append(path)
        taken.update(path)
        if not path:
            break
    return paths


def _heads(net: Net) -> dict[int, list[int]]:
    heads: dict[int, list[int]] = {}
    for tail, head in net.links:
        heads.setdefault(tail, []).append(head)
    return heads


def _shortest(heads: dict[int, list[int]], taken: Collection[int]) -> list[int] | None:
    before, queue = {SOURCE: SOURCE}, [SOURCE]
    for tail in queue:
        for head in heads.get(tail, ()):
            if head == TARGET:
                path = [tail]
                while path[-1] != SOURCE:
                    path.append(before[path[-1]])
                return path[:-1]
            if head not in before and head not in taken:
                before[head] = tail
                queue.append(head)
    return None
