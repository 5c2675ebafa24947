"""Reads a drawn diagram back as a person would: from what touches what, and nothing else."""

import itertools
import math

import networkx as nx

NEAR = 1e-6


def on_wire(point, wire):
    return any(
        math.dist(a, point) + math.dist(point, b) - math.dist(a, b) < 1e-9
        for a, b in itertools.pairwise(wire)
    )


def within(point, block, margin=NEAR):
    return (
        block.x - margin <= point[0] <= block.x + block.width + margin
        and block.y - margin <= point[1] <= block.y + block.height + margin
    )


class Wiring:
    """Rows of series, parallel and network diagrams, with their parts. Votes are not read."""

    def __init__(self, rows, same_name_is_same_block):
        self.graph, self.needs, self.parts = nx.DiGraph(), {}, {}
        self._by_name = same_name_is_same_block
        part = None
        for r, row in enumerate(rows):
            titles = [note.text for note in row.notes if note.text.startswith("part ")]
            part = titles[0] if titles else part
            self._read(r, row)
            if part:
                ends = [(x, (r, w)) for w, wire in enumerate(row.wires) for x, _ in wire]
                start = self.parts.get(part, [min(ends)[1]])[0]
                self.parts[part] = start, max(ends)[1]

    def _read(self, r, row):
        nodes = {}
        for b, block in enumerate(row.blocks):
            shared = self._by_name or block.kind in ("end", "break")
            nodes[block] = node = (block.kind, block.label) if shared else (r, "block", b)
            self.graph.add_node(node)
            if block.kind == "frame":  # "1 of n"
                inside = [o for o in row.blocks if o.label and within((o.x, o.y), block)]
                self.needs[node] = [other.label for other in inside]
            elif block.kind not in ("end", "break"):
                self.needs[node] = [block.label]
        assert all(note.text.startswith("1 of") for note in row.notes if " of " in note.text)
        tips = set(row.arrows)
        for w, wire in enumerate(row.wires):
            for behind, end in ((wire[1], wire[0]), (wire[-2], wire[-1])):
                blocks = [block for block in row.blocks if within(end, block)]
                for block in blocks:
                    self.graph.add_edge((r, w), nodes[block])
                    if (behind, end) not in tips:
                        self.graph.add_edge(nodes[block], (r, w))
                for v, other in enumerate(row.wires):
                    at_end = blocks and blocks[0].kind == "end"
                    if v != w and not at_end and on_wire(end, other):
                        self.graph.add_edges_from([((r, w), (r, v)), ((r, v), (r, w))])

    def works(self, up):
        """`up` says, for each block's label, whether it works."""
        known = dict(up)
        for part, part_ends in self.parts.items():  # a part uses only those before it
            known[part] = self._joined(known, *part_ends)
        return self._joined(known, ("end", "s"), ("end", "t"))

    def _joined(self, known, start, end):
        def passes(node):
            return node not in self.needs or any(known.get(name) for name in self.needs[node])

        return nx.has_path(nx.subgraph_view(self.graph, filter_node=passes), start, end)
