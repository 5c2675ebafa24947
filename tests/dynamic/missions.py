"""Seeded small missions with spares, repair and replacement, as dicts that the oracle can solve.

`scale` stretches every life and shrinks every probability on demand, and so makes failure rarer.
"""

import random
import re


def spares(seed, scale=1.0):
    return _Draft(f"spares {seed}", scale, standby=True).content


def repaired(seed, scale=1.0):
    """Half of them have spares too."""
    return _Draft(f"repaired {seed}", scale, standby=seed % 2 == 1, repair=True).content


def replaced(seed, scale=1.0):
    return _Draft(f"replaced {seed}", scale, replace=True).content


def mixed(seed, scale=1.0):
    return _Draft(f"mixed {seed}", scale, standby=True, repair=True, replace=True).content


KINDS = (spares, repaired, replaced, mixed)

# Types a and b may wait. x and y never do, so they may have any distribution.
_STANDBYS = (
    "standby(1, a)",
    "standby(2, a)",
    "standby(1, a) & standby(1, b)",
    "standby(2, a) & any(b)",
    "standby(1, {A}) & standby(1, {B})",
    "standby(2, {A}) | all(b)",
    "standby(1, a1, a2) | standby(1, a3, b2, b1)",
    "standby(2, a1, b1, a2, b2)",
    "standby(3, {A}, {B})",
    "standby(1, a1 & b1, a2 & b2)",
    "standby(1, a1 & b1, a2 & b2) | a3",
    "standby(1, a1 & b1, a2 & b1, a3 & b2)",
    "standby(1, a1 & b1, a1 & b2, a2 & b1, a2 & b2)",
    "standby(1, standby(1, a1, a2) & b1, a3 & b2)",
    "standby(1, b1, standby(1, {A}) & b2)",
    "standby(1, a1 | b1, atleast(2, a2, a3, b2))",
    "standby(1, standby(1, b) & a1, standby(1, b) & a2, a3)",
    "standby(1, a1, a2, b1) & (a2 | b2)",
    "standby(1, a1 & x, a2 & x, a3 & b1) & (x | b2)",
)
_ACTIVE = ("any(a)", "atleast(2, a) & any(b)", "all(b) | atleast(2, a)", "a1 & b1 | a2 & b2 | a3")
_BESIDE = ("{}", "({}) & (x | y)", "({}) & (x | y)", "({}) & x", "({}) & x | y", "({}) & (y | a3)")
_DIAGRAMS = (
    "s -- a1:a2 -- b1:b2 -- t, s -- a3 -- x -- t",
    "s -- a1 -- b1 -- t, s -- a2 -- b2 -- t, a1 -- y -- b2, a2 -- y -- b1",
    "s -+ a1:a2:a3 -+ x:b1 -+ t, x -+ b2 -+ t, s -+ y -+ b2",
)


class _Draft:
    def __init__(self, name, scale, standby=False, repair=False, replace=False):
        self.rng = rng = random.Random(name)
        self.scale, self.standby = scale, standby
        self.names = names = [f"p{i}" for i in range(1, rng.choice([1, 2, 3, 3, 4]) + 1 + replace)]
        mended = rng.sample("abxy", rng.randint(1, 4)) if repair else []
        self.types = types = {}
        for kind, count in (("a", 3), ("b", 2), ("x", 1), ("y", 1)):
            waits = standby and kind in "ab"
            wears = not waits and kind not in mended and (kind != "a" or not replace)
            types[kind] = {"count": count} | self._ageing(kind, waits, wears)
            if kind in mended:
                types[kind]["repair"] = {"dist": "exponential", "mean": rng.choice([2, 10, 30])}
                if rng.random() < 0.35:
                    types[kind]["repair_in"] = rng.sample(names, rng.randint(1, len(names)))
        phases = [
            {"name": name, "duration": rng.choice([0, 1, 5, 12.5, 20, 35])}
            | self._structure(standby and (name == lucky or rng.random() < 0.6))
            for lucky in [rng.choice(names)]
            for name in names
        ]
        rng.choice(phases)["duration"] = 25
        steps = list(phases)
        if len(phases) > 1 and rng.random() < 0.5:
            first = rng.randrange(len(phases) - 1)
            cycle = {"name": "cycle", "repeat": 2, "phases": phases[first : first + 2]}
            phases[first : first + 2] = [cycle]
            steps.insert(0, cycle)
        if replace:
            for step in rng.sample(steps[:-1], rng.randint(1, min(2, len(steps) - 1))):
                for key in rng.sample(["replace", "replace_failed"], rng.randint(1, 2)):
                    step[key] = rng.sample(["a", "b", "x", "y", "a1", "b2"], rng.randint(1, 3))
        self.content = {"name": name, "types": types, "phases": phases}
        self._add_causes(steps, restored=repair or replace)

    def _law(self, wears=False, fixed=False):
        rng = self.rng
        life = self.scale * rng.uniform(60, 500)
        laws = [{"dist": "exponential", "rate": 1 / life}, {"dist": "exponential", "mean": life}]
        if wears:
            laws += [
                {"dist": "weibull", "shape": rng.choice([0.7, 1.5]), "scale": life},
                {"dist": "weibull", "shape": rng.choice([1.2, 2.6]), "scale": life},
                rng.choice(
                    [
                        {"dist": "gamma", "shape": rng.choice([0.8, 2]), "scale": life},
                        {"dist": "lognormal", "meanlog": 5 + self.scale**0.15, "sdlog": 1.5},
                    ]
                ),
            ]
        if fixed and rng.random() < 0.3:
            return {"dist": "fixed", "failure": rng.uniform(0.01, 0.1) / self.scale}
        return rng.choice(laws)

    def _ageing(self, name, waits, wears):
        rng = self.rng
        free = name == "y" or not self.standby  # of every standby
        kind = {"idle": rng.choice(["paused", "running", 0.2, "shielded" if free else 0.5])}
        style = rng.random()
        if style < 0.2 and name != "a" and not waits:
            kind["modes"] = {mode: self._law(wears, free) for mode in ("open", "shut")}
        elif style > 0.85:
            kind["per_phase"] = {phase: self._law(wears, free) for phase in self.names}
            kind |= {"idle": rng.choice(["paused", "running"])}
            kind |= {"clock": rng.choice(["phase", "age"])}
        else:
            kind["lifetime"] = self._law(wears, free)
        if "per_phase" not in kind and rng.random() < 0.5:
            kind["stress"] = {rng.choice(self.names): rng.choice([0, 0.5, 2.5, 2.5])}
        if wears and rng.random() < 0.3:
            kind["initial_age"] = 40
        if waits and rng.random() < 0.6:
            kind["dormant"] = rng.choice([0, 0.1, 0.4, 1])
        if waits and rng.random() < 0.6:
            kind["start_failure"] = rng.choice([0.02, 0.15]) / self.scale
        return kind

    def _structure(self, standby):
        rng = self.rng
        style = rng.random()
        if not standby:
            events = [
                f"{name}[{mode}]"
                for kind, names in (("b", ["b1", "b2"]), ("x", ["x"]), ("y", ["y"]))
                for name in names
                for mode in self.types[kind].get("modes", ())
            ]
            if events and style < 0.7:
                one, other = rng.sample(events, 2)
                return {"fails": f"{one} & (a1 | b2) | atleast(2, {other}, a2, a3)"}
            if style < 0.25:
                return {"diagram": rng.choice(_DIAGRAMS)}
            if style > 0.92:
                return {"works": True}
        orders = {
            "A": ", ".join(rng.sample(["a1", "a2", "a3"], 3)),
            "B": ", ".join(rng.sample(["b1", "b2"], 2)),
        }
        core = rng.choice(_STANDBYS if standby else _ACTIVE).format(**orders)
        return {"works": rng.choice(_BESIDE).format(core)}

    def _add_causes(self, steps, restored):
        rng, types = self.rng, self.types
        if rng.random() < 0.3:
            names = ["a1", "a2", "a3"] + [
                n for n in ("b1", "b2", "x") if "modes" not in types[n[0]]
            ]
            cause = {"name": "fire", "components": rng.sample(names, rng.randint(1, 3))}
            cause["lifetime"] = self._law(not restored, not restored)
            self.content["common_causes"] = [cause]
        name = rng.choice("ab")
        kind = types[name]
        laws = [kind["lifetime"]] if "lifetime" in kind else kind.get("per_phase", {}).values()
        dists = {law["dist"] for law in laws}
        texts = [str(step.get(key)) for step in steps for key in ("works", "fails", "diagram")]
        named = [set(re.findall(rf"\b{name}\d\b", text)) for text in texts]
        together = all(len(names) in (0, kind["count"]) for names in named)
        alike = together or (kind["idle"] == "running" and "fixed" not in dists)
        if rng.random() < 0.5 and alike and dists and (dists == {"exponential"} or not restored):
            kind["beta_factor"] = rng.choice([0.1, 0.4])
