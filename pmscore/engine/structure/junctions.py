"""Finds the junctions that a block diagram has lost, where its blocks are a graph's links.

In such a line graph, the links at one junction are all adjacent, and each link is at two at most.
Junctions are read from the diagram alone, so it may have come from a graph or from a saved file.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Junctions(NamedTuple):
    parallel: dict[int, list[int]]  # for one link of each bundle, the whole bundle
    meetings: list[set[int]]  # for each junction but the terminals, the bundles that meet there


def junctions_of(near: Mapping[int, set[int]], links: int) -> Junctions | None:
    """None if it is no line graph. The vertices from `links` on are terminals."""
    parallel = _bundles(near, links)
    kept = {*parallel, *range(links, len(near))}
    closed = {link: near[link] & kept | {link} for link in parallel}
    ends = {link: {end for end in closed[link] if end >= links} for link in parallel}
    # Links at one terminal meet there, and need no other junction.
    apart = {
        link: {other for other in closed[link] if other < links and not ends[link] & ends[other]}
        - {link}
        for link in parallel
    }
    places = {link: len(ends[link]) for link in parallel}
    meetings = []
    for link, others in apart.items():
        while others:
            meeting = _meeting(link, min(others), apart, closed)
            for member in meeting:
                apart[member] -= meeting
                places[member] += 1
                if places[member] > 2:
                    return None
            meetings.append(meeting)
    return Junctions(parallel, meetings) if max(places.values(), default=0) <= 2 else None


def _bundles(near: Mapping[int, set[int]], links: int) -> dict[int, list[int]]:
    """Blocks with the same neighbours, but for each other, are in parallel."""
    firsts: dict[frozenset[int], int] = {}
    bundles: dict[int, list[int]] = {}
    for link in range(links):
        without, including = frozenset(near[link]), frozenset(near[link] | {link})
        first = firsts.get(without, firsts.get(including, link))
        if first == link:
            firsts[without] = firsts[including] = link
        bundles.setdefault(first, []).append(link)
    return bundles


def _meeting(
    a: int, b: int, apart: Mapping[int, set[int]], closed: Mapping[int, set[int]]
) -> set[int]:
    """The links at the junction of two. They are all adjacent, whatever the diagram is."""
    meeting, beside_one = {a, b}, closed[a] ^ closed[b]
    for other in apart[a] & apart[b]:
        # Three links of a triangle are adjacent too, but any fourth meets two of them or none.
        if meeting <= apart[other] and len(beside_one ^ closed[other]) > 3:
            meeting.add(other)
    return meeting
