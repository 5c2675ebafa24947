"""Seeded missions of six kinds and any size, as the content of a mission file."""

from __future__ import annotations

import math
import random
import re
from itertools import pairwise
from typing import Any

Content = dict[str, Any]


def generate(name: str, seed: int = 0) -> Content:
    """From a name such as "mesh-64x3": the kind, then components x phases."""
    kind, _, size = name.partition("-")
    components, phases = map(int, size.split("x"))
    kinds = {f.__name__: f for f in (bank, sorties, spacecraft, plant, trees, stages, mesh)}
    return {"name": name} | kinds[kind](components, phases, random.Random(seed))


def _running(components: list[str], **law: Any) -> Content:
    return {"components": components, "lifetime": law, "idle": "running"}


def _phases(key: str, structures: list[str], durations: list[float]) -> list[Content]:
    pairs = enumerate(zip(structures, durations, strict=True), 1)
    return [{"name": f"p{i}", "duration": duration, key: text} for i, (text, duration) in pairs]


def bank(n: int, phases: int, rng: random.Random) -> Content:
    """Like units, of which each phase needs fewer: from nine tenths down to half."""
    units = [f"u{i}" for i in range(1, n + 1)]
    needed = [round(n * (0.9 - 0.4 * p / max(phases - 1, 1))) for p in range(phases)]
    votes = [f"atleast({k}, {', '.join(units)})" for k in needed]
    kind = _running(units, dist="weibull", shape=1.3, scale=32 * phases)
    return {"types": {"unit": kind}, "phases": _phases("works", votes, [10] * phases)}


def sorties(n: int, phases: int, rng: random.Random) -> Content:
    """Unlike units, and a different mix of them in each of many phases."""
    units = [f"u{i}" for i in range(1, n + 1)]
    types = {
        f"T{i}": _running(
            [unit],
            dist="weibull",
            shape=rng.randint(9, 19) / 10,
            scale=rng.randint(20, 60) * phases,
        )
        for i, unit in enumerate(units, 1)
    }
    pattern = "atleast(2, {0}, {1}, {2}, {3}) & ({4} & {5} | {6} & {7} | {8} & {0})"
    works = [pattern.format(*rng.sample(units, 9)) for _ in range(phases)]
    return {"types": types, "phases": _phases("works", works, [2] * phases)}


def spacecraft(n: int, phases: int, rng: random.Random) -> Content:
    """Subsystems of six on two of four power buses, each needed in one of four ways, or not."""
    ways = [
        "atleast(4, {a}, {b}, {c}, {d}, {e}, {f}) & ({x} | {y})",
        "({a} | {b} | {c}) & ({d} | {e} | {f})",
        "atleast(2, {a} & {d}, {b} & {e}, {c} & {f}) & ({x} | {y})",
        "({x} & {a} & ({b} | {c}) | {y} & {d} & ({e} | {f}))",
    ]
    buses = [f"bus{i}" for i in range(1, 5)]
    types = {"bus": _running(buses, dist="exponential", rate=2e-6)}
    subsystems = []
    for i in range(1, (n - len(buses)) // 6 + 1):
        parts = {letter: f"s{i}{letter}" for letter in "abcdef"}
        law = {"shape": rng.randint(9, 19) / 10, "scale": rng.randint(5, 35) * 10_000}
        types[f"sub{i}"] = _running(list(parts.values()), dist="weibull", **law)
        subsystems.append(parts | dict(zip("xy", rng.sample(buses, 2), strict=True)))
    works = [" & ".join(ways[0].format(**names) for names in subsystems)]
    for _ in range(phases - 1):
        needed = [names for names in subsystems if rng.random() < 0.6] or subsystems
        works.append(" & ".join(rng.choice(ways).format(**names) for names in needed))
    durations = [rng.randint(1, 30) * 240 / phases for _ in works]
    return {"types": types, "phases": _phases("works", works, durations)}


def plant(n: int, phases: int, rng: random.Random) -> Content:
    """Trains of equipment on layers of support systems, all open to the bins of outside hazards.

    A system fails by its own events, by a hazard's bin together with its fragility in that bin, or
    by its supports. This is the shape of a seismic fault tree in a nuclear plant's risk model.
    """
    events: list[str] = []

    def fresh(count: int) -> list[str]:
        events.extend(f"e{len(events)}" for _ in range(count))
        return events[-count:]

    hazards = [fresh(rng.randint(3, 7)) for _ in range(rng.randint(2, 3))]
    gates: dict[str, str] = {}
    systems: list[str] = []
    while len(events) < 0.85 * n or len(systems) < 4:
        causes = fresh(rng.randint(1, 3))
        if rng.random() < 0.8:
            bins = rng.choice(hazards)
            causes += [f"{a} & {b}" for a, b in zip(bins, fresh(len(bins)), strict=True)]
        if len(systems) > 2:
            causes += rng.sample(systems, rng.choice([0, 0, 1, 1, 2]))
            if rng.random() < 0.4:
                causes.append(" & ".join(rng.sample(systems, 2)))
        systems.append(f"system{len(systems)}")
        gates[systems[-1]] = " | ".join(causes)
    trains = max(3, (n - len(events)) // 4)
    needs = [rng.sample(systems, 1) for _ in range(2 * trains)]
    for system in systems:  # so that every system is used
        rng.choice(needs).append(system)
    lines = [f"({' | '.join([*fresh(1), *dict.fromkeys(own)])})" for own in needs]
    loops = [
        f"{' | '.join(fresh(2))} | {a} & {b}" for a, b in zip(lines[::2], lines[1::2], strict=True)
    ]
    tops = [f"atleast({rng.randint(2, trains - 1)}, {', '.join(loops)})" for _ in range(phases)]
    types = {
        name: _running([name], dist="exponential", rate=10 ** rng.uniform(-5, -3) / phases)
        for name in events
    }
    stated = _phases("fails", tops, [10] * phases)
    return {"types": types, "phases": [phase | {"gates": gates} for phase in stated]}


def trees(n: int, phases: int, rng: random.Random) -> Content:
    """Each phase fails by a tree of its own over the same subsystems, which share some events."""
    events = [f"e{i}" for i in range(n)]

    def tree(leaves: list[str], depth: int = 0) -> str:
        if len(leaves) == 1:
            shared = rng.choice(events[: n // 10])
            return f"({leaves[0]} & {shared})" if rng.random() < 0.2 else leaves[0]
        cuts = sorted(rng.sample(range(1, len(leaves)), min(len(leaves) - 1, rng.randint(1, 3))))
        inputs = [tree(leaves[a:b], depth + 1) for a, b in pairwise([0, *cuts, len(leaves)])]
        return f"({(' & ' if depth and rng.random() < 0.45 else ' | ').join(inputs)})"

    systems = [tree(events[first : first + 10]) for first in range(0, n, 10)]
    tops = []
    for _ in range(phases):
        order = rng.sample(systems, len(systems))
        pairs = (" & ".join(order[i : i + 2]) for i in range(0, len(order) - 1, 2))
        tops.append(" | ".join(pairs))
    types = {
        name: _running([name], dist="exponential", rate=10 ** rng.uniform(-4.7, -3))
        for name in events
    }
    return {"types": types, "phases": _phases("fails", tops, [10] * phases)}


def _two_types(n: int) -> Content:
    names = [f"n{i}" for i in range(1, n + 1)]
    return {
        "odd": _running(names[::2], dist="exponential", rate=0.001),
        "even": _running(names[1::2], dist="weibull", shape=2, scale=500),
    }


def stages(n: int, phases: int, rng: random.Random) -> Content:
    """Stages in a row, each unit feeding its three nearest in the next. Later phases use a part."""
    width = min((w for w in range(2, n + 1) if n % w == 0), key=lambda w: abs(n / w / w - 3))
    count = n // width
    diagrams = []
    for phase in range(phases):
        length = rng.randint(count // 2 + 1, count * 3 // 4 + 1) if phase else count
        first = rng.randint(0, count - length)
        rows = [
            [f"n{s * width + i + 1}" for i in range(width)] for s in range(first, first + length)
        ]
        links = [f"s -+ {':'.join(rows[0])}", f"{':'.join(rows[-1])} -+ t"]
        for row, following in pairwise(rows):
            links += [
                f"{u} -+ {':'.join(following[max(i - 1, 0) : i + 2])}" for i, u in enumerate(row)
            ]
        diagrams.append(", ".join(links))
    return {"types": _two_types(n), "phases": _phases("diagram", diagrams, [40] * phases)}


def mesh(n: int, phases: int, rng: random.Random) -> Content:
    """A square grid, crossed corner to corner, then top to bottom, then by the other corners."""
    side = math.isqrt(n)
    rows = [[f"n{r * side + c + 1}" for c in range(side)] for r in range(side)]
    grid = ", ".join(" -- ".join(line) for line in (*rows, *zip(*rows, strict=True)))
    ends = [(rows[0][:1], rows[-1][-1:]), (rows[0], rows[-1]), (rows[0][-1:], rows[-1][:1])]
    diagrams = [
        f"s -- {':'.join(start)}, {':'.join(end)} -- t, {grid}"
        for start, end in (ends[phase % 3] for phase in range(phases))
    ]
    durations = [300 / phases] * phases
    return {"types": _two_types(side * side), "phases": _phases("diagram", diagrams, durations)}


def shuffled(content: Content, seed: int = 0) -> Content:
    """The same mission with other names, and everything listed in no helpful order."""
    rng = random.Random(seed)
    names = [name for kind in content["types"].values() for name in kind["components"]]
    new = dict(
        zip(rng.sample(names, len(names)), (f"x{i}" for i in range(len(names))), strict=True)
    )
    types = {
        name: kind | {"components": sorted(new[c] for c in kind["components"])}
        for name, kind in rng.sample(list(content["types"].items()), len(content["types"]))
    }
    phases = []
    for phase in content["phases"]:
        key = "works" if "works" in phase else "diagram"
        text = re.sub(r"\w+", lambda word: new.get(word[0], word[0]), phase[key])
        if key == "diagram":
            links = [f"{a} {link} {b}" for a, link, b in links_in(text)]
            text = ", ".join(rng.sample(links, len(links)))
        phases.append(phase | {key: text})
    return content | {"types": types, "phases": phases}


def links_in(diagram: str) -> list[tuple[str, str, str]]:
    """A generated diagram's links, one by one."""
    return [
        (a, link, b)
        for words in map(str.split, diagram.split(","))
        for left, link, right in zip(words[::2], words[1::2], words[2::2], strict=False)
        for a in left.split(":")
        for b in right.split(":")
    ]


def with_rarer_failures(content: Content, factor: float) -> Content:
    """The same mission with every hazard divided by a factor."""
    types = {}
    for name, kind in content["types"].items():
        law = dict(kind["lifetime"])
        if "rate" in law:
            law["rate"] /= factor
        else:
            law["scale"] *= factor ** (1 / law["shape"])
        types[name] = kind | {"lifetime": law}
    return content | {"types": types}
