"""Seeded small missions, as dicts, that between them use every key of the mission file."""

import random

from tests.enumeration import names_in

MOST_HISTORIES = 20_000


def small_mission(seed, *, modes=False, causes=False, scale=1.0):
    """`scale` stretches every life, and so makes failure rarer."""
    rng = random.Random(seed)
    phase_names = [f"p{i}" for i in range(rng.choice([1, 2, 2, 3, 3, 4]))]
    types, left = {}, MOST_HISTORIES / (len(phase_names) + 1) ** (2 * causes)
    names, mode_of = [], {}
    while len(names) < 2 or (len(names) < 8 and rng.random() < 0.8):
        kind = _type(rng, phase_names, modes and rng.random() < 0.6, scale)
        fates = len(phase_names) * len(kind.get("modes", "x")) + 1
        size = rng.randint(1, 4)
        while size > 1 and fates**size > left:
            size -= 1
        if fates > left and len(names) > 1:
            break
        left /= fates**size
        kind["components"] = [f"c{len(names) + i}" for i in range(size)]
        names += kind["components"]
        mode_of |= dict.fromkeys(kind["components"], tuple(kind.get("modes", ())))
        types[f"T{len(types)}"] = kind
    phases = [
        {"name": name, "duration": rng.choice([0, 3, 10, 12.5, 40])}
        | _structure(rng, names, mode_of)
        for name in phase_names
    ]
    content = {"types": types, "phases": phases}
    if causes:
        _add_causes(rng, content, [name for name in names if not mode_of[name]], scale)
    return content


def mission_of_subsystems(rng, units, phases, scale):
    """Subsystems of a few components, on up to three buses, and perhaps under a common cause."""
    phase_names = [f"p{i}" for i in range(phases)]
    struck = rng.random() < 0.3
    names = [f"c{i}" for i in range(units - struck)]
    buses = names[: rng.randint(0, min(3, units // 3))]
    rest, groups = names[len(buses) :], []
    while rest:
        groups.append(rest[: rng.randint(1, 2 if units < 10 else 4)])
        del rest[: len(groups[-1])]
    types = {
        f"T{i}": _type(rng, phase_names, False, scale) | {"components": group}
        for i, group in enumerate(filter(None, [buses, *groups]))
    }
    content = {"types": types, "phases": []}
    for name in phase_names:
        asked = [group for group in groups if rng.random() < 0.8] or groups
        scopes = [group + rng.sample(buses, rng.randint(0, len(buses))) for group in asked]
        scopes += [buses] * bool(buses and rng.random() < 0.5)
        key = rng.choice(["works", "fails"])
        clauses = [_formula(rng, scope, rng.randint(1, 2)) for scope in scopes]
        text = (" & " if key == "works" else " | ").join(clauses)
        content["phases"].append({"name": name, "duration": rng.choice([4, 10, 40]), key: text})
    if struck:
        cause = {"name": "fire", "components": rng.sample(names, 3), "lifetime": _law(rng, scale)}
        content["common_causes"] = [cause]
    return content


def _law(rng, scale):
    life = scale * rng.uniform(40, 400)
    return rng.choice(
        [
            {"dist": "exponential", "rate": 1 / life},
            {"dist": "exponential", "mean": life},
            {"dist": "weibull", "shape": rng.choice([0.7, 1.5, 2.6]), "scale": life},
            {"dist": "gamma", "shape": rng.choice([0.8, 2]), "scale": life},
            {"dist": "lognormal", "meanlog": rng.uniform(4, 6), "sdlog": rng.uniform(1, 2)}
            if scale == 1
            else {"dist": "exponential", "mean": life},
            {"dist": "fixed", "failure": rng.uniform(0.01, 0.2) / scale},
        ]
    )


def _type(rng, phases, with_modes, scale):
    idle = rng.choice(["paused", "running", "running", "shielded", 0.3])
    if with_modes:
        return {"modes": {mode: _law(rng, scale) for mode in ("open", "shut")}, "idle": idle}
    if rng.random() < 0.25:
        laws = {phase: _law(rng, scale) for phase in phases}
        clock, idle = rng.choice(["phase", "age"]), rng.choice(["paused", "running"])
        return {"per_phase": laws, "clock": clock, "idle": idle}
    stress = {phase: rng.choice([0, 0.5, 3]) for phase in phases if rng.random() < 0.3}
    return {"lifetime": _law(rng, scale), "idle": idle, "stress": stress}


def _structure(rng, names, mode_of):
    names = rng.sample(names, rng.randint(min(2, len(names)), len(names)))
    key = rng.choice(["works", "works", "fails", "diagram", "diagram", "paths", "cuts"])
    if any(mode_of[name] for name in names) and rng.random() < 0.8:
        events = [f"{name}[{mode}]" for name in names for mode in mode_of[name]]
        return {"fails": _formula(rng, names + events, 2)}
    if key == "diagram":
        return {key: _diagram(rng, names)}
    if key in ("paths", "cuts"):
        sets = range(rng.randint(1, 4))
        return {key: [rng.sample(names, rng.randint(1, min(3, len(names)))) for _ in sets]}
    parts = [_formula(rng, names, rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
    return {key: (" & " if key == "works" else " | ").join(parts)}


def _formula(rng, events, depth):
    if depth == 1 or rng.random() < 0.2:
        inputs = rng.sample(events, rng.randint(min(2, len(events)), min(4, len(events))))
    else:
        inputs = [_formula(rng, events, depth - 1) for _ in range(rng.randint(2, 3))]
    if rng.random() < 0.4:
        return f"atleast({rng.randint(1, len(inputs))}, {', '.join(inputs)})"
    return f"({rng.choice([' & ', ' | ']).join(inputs)})"


def _diagram(rng, names):
    links = ["--"] if rng.random() < 0.5 else ["--", "-+", "+-"]
    chains = [" -- ".join(["s", *rng.sample(names, rng.randint(1, min(3, len(names)))), "t"])]
    for _ in range(rng.randint(1, 2 * len(names))):
        a, b = rng.sample([*names, *names, rng.choice("st")], 2)
        chains.append(f"{a} {rng.choice(links)} {b}")
    chains += [f"s -- {rng.choice(names)}", f"{rng.choice(names)} -- t"]
    return ", ".join(chains)


def _add_causes(rng, content, names, scale):
    if names:
        members = rng.sample(names, rng.randint(1, min(4, len(names))))
        cause = {"name": "fire", "components": members, "lifetime": _law(rng, 3 * scale)}
        content["common_causes"] = [cause]
    named = [names_in(phase) for phase in content["phases"]]
    for kind in content["types"].values():
        uses = {tuple(name in names for names in named) for name in kind["components"]}
        if len(uses) == 1 and "modes" not in kind:
            kind["beta_factor"] = rng.choice([0.1, 0.5])
            break
