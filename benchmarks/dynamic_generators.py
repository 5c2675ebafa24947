"""Seeded missions with spares, repair and replacement, of any size."""

from __future__ import annotations

import random

from benchmarks.generators import Content


def _phases(structures: list[str], duration: float) -> list[Content]:
    return [
        {"name": f"p{i}", "duration": duration, "works": text} for i, text in enumerate(structures)
    ]


def spares(subsystems: int, phases: int = 8, seed: int = 0) -> Content:
    """Subsystems of six warm units on two of four worn buses, in another duty in each phase."""
    rng = random.Random(seed)
    duties = [
        "standby(4, {u}) & ({x} | {y})",
        "standby(1, {u}1 & {u}2, {u}3 & {u}4, {u}5 & {u}6) & ({x} | {y})",
        "({x} & standby(1, {u}1, {u}3, {u}5) | {y} & standby(1, {u}2, {u}4, {u}6))",
        "atleast(3, {u})",
    ]
    law = {"dist": "weibull", "shape": 1.4, "scale": 80_000}
    types: Content = {"bus": {"count": 4, "lifetime": law, "idle": "running"}}
    clauses: list[list[str]] = [[] for _ in range(phases)]
    for name in (f"s{i}_" for i in range(subsystems)):
        types[name] = {"count": 6, "lifetime": {"rate": rng.randint(4, 20) / 1e6}}
        types[name] |= {"dormant": 0.1, "start_failure": 0.003}
        x, y = (f"bus{i}" for i in rng.sample(range(1, 5), 2))
        for own in clauses:
            own.append(rng.choice(duties).format(u=name, x=x, y=y))
    return {"types": types, "phases": _phases([" & ".join(own) for own in clauses], 700)}


def plant(units: int, phases: int, seed: int = 0) -> Content:
    """Unlike repaired units. A phase can spare two of one half, and three pairs of the rest."""
    rng = random.Random(seed)
    types = {
        f"u{i}": {
            "count": 1,
            "lifetime": {"rate": rng.randint(3, 20) / 1e4},
            "repair": {"mean": rng.randint(12, 48)},
            "idle": "running",
        }
        for i in range(units)
    }
    structures = []
    for _ in range(phases):
        names = rng.sample(list(types), units)
        bank, rest = names[: units // 2], names[units // 2 :]
        pairs = [" & ".join(rest[i : i + 2]) for i in range(0, len(rest), 2)]
        structures.append(
            f"atleast({len(bank) - 2}, {', '.join(bank)})"
            f" & atleast({len(pairs) - 3}, {', '.join(pairs)})"
        )
    return {"types": types, "phases": _phases(structures, 48)}


def vote(units: int, spare: int) -> Content:
    """One phase of the plant's units, in a single vote that no split can simplify."""
    content = plant(units, 1)
    works = f"atleast({units - spare}, {', '.join(content['types'])})"
    return content | {"phases": _phases([works], 480)}


def farm(count: int, phases: int = 120, seed: int = 0) -> Content:
    """Like repaired units, of which each month needs some nine tenths."""
    rng = random.Random(seed)
    kind = {"count": count, "lifetime": {"rate": 0.001}, "repair": {"mean": 24}}
    needs = [f"atleast({round(count * rng.uniform(0.88, 0.94))}, unit)" for _ in range(phases)]
    return {"types": {"unit": kind}, "phases": _phases(needs, 730)}


def cycles(repeat: int, renewed: bool = False, standby: bool = False) -> Content:
    """Sorties of twelve unlike worn units, perhaps renewed after every 25, or with a standby."""
    types: Content = {
        f"u{i}": {"count": 1, "lifetime": {"dist": "weibull", "shape": 1.2, "scale": 900 * i}}
        for i in range(1, 13)
    }
    units = ", ".join(types)
    types["gen"] = {"count": 3, "lifetime": {"rate": 1e-4}, "dormant": 0.1 if standby else None}
    power = "standby(2, gen)" if standby else "atleast(2, gen)"
    phases = _phases([f"atleast({k}, {units}) & {power}" for k in (10, 7)], 1)
    block: Content = {"name": "block", "repeat": repeat // 25}
    block["phases"] = [{"name": "sortie", "repeat": 25, "phases": phases}]
    return {"types": types, "phases": [block | ({"replace": list(types)} if renewed else {})]}


def worn(members: int) -> Content:
    """Warm Weibull spares, one on line, through two levels of stress."""
    law = {"dist": "weibull", "shape": 1.5, "scale": 2000 / members}
    kind = {"count": members, "lifetime": law, "dormant": 0.2, "start_failure": 0.03}
    phases = _phases(["standby(1, u)"] * 2, 250)
    return {"types": {"u": kind | {"stress": {"p1": 3}}}, "phases": phases}
