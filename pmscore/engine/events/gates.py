"""Part of the event kernel: truth flows up the gates, and power down to the units that run."""

from __future__ import annotations

from pmscore.arrays import IntArray
from pmscore.engine.events.clocks import demand, touch
from pmscore.engine.events.records import (
    NETWORK,
    STANDBY,
    Process,
    State,
)
from pmscore.engine.kernel import borrowing


@borrowing
def touch_edge(p: Process, s: State, edge: int) -> None:
    e, now = s.edges[edge], s.progress[0]
    if p.edges[edge]["live"] and not e["stale"]:
        e["stale"], e["next_stale"], now["stale_edge"] = True, now["stale_edge"], edge


@borrowing
def touch_unit(s: State, unit: int) -> None:
    n, now = s.nodes[unit], s.progress[0]
    if not n["switched"]:
        n["switched"], n["next_switched"], now["switched"] = True, now["switched"], unit


@borrowing
def _take_turns(p: Process, s: State, node: int, edge: int) -> None:
    """Keep a standby's first k true members on line, when the one on an edge has changed."""
    n, gate, true = s.nodes[node], p.nodes[node], s.edges[edge]["true"]
    if edge >= n["frontier"]:
        return
    s.edges[edge]["on"] = true
    touch_edge(p, s, edge)
    if true and n["count"] <= gate["k"]:
        return
    step, other = (-1, n["frontier"] - 1) if true else (1, n["frontier"])
    while other < gate["end"] and not s.edges[other]["true"]:
        other += step
    n["frontier"] = other
    if other < gate["end"]:
        n["frontier"] += not true
        s.edges[other]["on"] = not true
        touch_edge(p, s, other)


@borrowing
def flip(p: Process, s: State, node: int, true: bool) -> None:
    """Set a leaf, and the gates above it."""
    s.nodes[node]["true"], s.nodes[node]["next_flipped"] = true, -1
    while node >= 0:
        flipped, node = p.nodes[node], s.nodes[node]["next_flipped"]
        for i in range(flipped["first_parent"], flipped["end_parent"]):
            edge = p.lists[i]
            parent = p.edges[edge]["parent"]
            n, gate = s.nodes[parent], p.nodes[parent]
            s.edges[edge]["true"] = true
            s.progress[0]["doubtful"] |= s.edges[edge]["on_path"]
            n["count"] += 1 if true else -1
            if gate["kind"] == STANDBY:
                _take_turns(p, s, parent, edge)
            if n["true"] != (n["count"] >= gate["k"]):
                n["true"], n["next_flipped"], node = true, node, parent


@borrowing
def _connected(p: Process, s: State, network: int, queue: IntArray) -> bool:
    """Search a network, and mark the paths found: they hold until a vertex on one fails.

    `queue` is (2, edges): the vertices reached, and where each was reached from.
    """
    first, source = p.nodes[network]["first"], p.nodes[network]["end"]
    end = source + p.nodes[network]["terminals"]
    for vertex in range(first, end):
        queue[1, vertex], s.edges[vertex]["on_path"] = -1, False
    queue[0, 0], queue[1, source], done, reached = source, source, 0, 1
    missing = end - source - 1
    while done < reached and missing:
        tail = queue[0, done]
        done += 1
        for i in range(p.edges[tail]["first_link"], p.edges[tail]["end_link"]):
            head = p.lists[i]
            if queue[1, head] < 0 and s.edges[head]["true"]:
                queue[0, reached], queue[1, head] = head, tail
                reached += 1
                missing -= head > source
    if missing:
        return False
    for terminal in range(source + 1, end):
        vertex = queue[1, terminal]
        while vertex < source and not s.edges[vertex]["on_path"]:
            s.edges[vertex]["on_path"], vertex = True, queue[1, vertex]
    return True


@borrowing
def structure_works(p: Process, s: State, queue: IntArray) -> bool:
    now = s.progress[0]
    root = p.edges[p.passes[now["phase"]]["edge"]]["child"]
    if now["doubtful"] and p.nodes[root]["k"] == 1:
        now["doubtful"], clause = False, p.edges[p.nodes[root]["first"]]["child"]
        if p.nodes[clause]["kind"] == NETWORK and not _connected(p, s, clause, queue):
            s.nodes[clause]["true"] = s.nodes[root]["true"] = False
    return bool(s.nodes[root]["true"])


@borrowing
def switch(p: Process, s: State) -> None:
    """Carry power down the edges that were touched. A spare that begins to run meets a demand."""
    now = s.progress[0]
    while now["stale_edge"] >= 0:
        e, fixed = s.edges[now["stale_edge"]], p.edges[now["stale_edge"]]
        now["stale_edge"], e["stale"] = e["next_stale"], False
        above, child = s.nodes[fixed["parent"]], fixed["child"]
        way = e["on"] and above["ways"] > 0
        main = way and above["mains"] > 0 and not fixed["spare"]
        n = s.nodes[child]
        before = n["ways"] > 0, n["mains"] > 0
        n["ways"] += int(way) - int(e["way"])
        n["mains"] += int(main) - int(e["main"])
        e["way"], e["main"] = way, main
        if before != (n["ways"] > 0, n["mains"] > 0):
            if child < len(p.units):
                touch_unit(s, child)
            for edge in range(p.nodes[child]["first"], p.nodes[child]["end"]):
                if s.edges[edge]["on"]:
                    touch_edge(p, s, edge)
    while now["switched"] >= 0:
        n, unit = s.nodes[now["switched"]], p.units[now["switched"]]
        now["switched"], n["switched"] = n["next_switched"], False
        if n["runs"] != (n["true"] and n["ways"] > 0):
            n["runs"] = not n["runs"]
            if n["runs"] and n["instant"] != now["instant"] and not n["mains"] and unit["start"]:
                demand(s, unit["first"], unit["start"], True)
            n["instant"] = now["instant"]
            for clock in range(unit["first"], unit["end"]):
                touch(s, clock)
