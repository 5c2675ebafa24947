"""Seeded one-phase systems in every form, and their signatures by listing every state."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np

from tests.bridge.recorded import one_phase
from tests.enumeration import names_in, phase_works

FORMS = ("works", "diagram", "fails", "paths", "cuts")
# Their order in Python, in R's C locale and in R's other locales is not the same.
TYPES = ("pump", "Valve", "T10", "T2", "b", "B")


def random_system(seed):
    """Its types, and its structure as the key of a phase."""
    rng = random.Random(seed)
    form = FORMS[seed % len(FORMS)]
    names = [f"c{i}" for i in range(rng.randint(3, 9))]
    if form == "diagram":
        structure = {form: _diagram(rng, names)}
    elif form in ("paths", "cuts"):
        sets = range(rng.randint(2, 6))
        structure = {form: [rng.sample(names, rng.randint(2, min(4, len(names)))) for _ in sets]}
    else:
        structure = {form: _formula(rng, names, 3)}
    kinds, types = rng.sample(TYPES, rng.randint(1, 3)), {}
    for name in sorted(names_in(structure)):
        types.setdefault(rng.choice(kinds), []).append(name)
    return types, structure


def random_mission(seed):
    types, structure = random_system(seed)
    return one_phase(types, **structure)


def every_state(names):
    """For each component, whether it works in each of the states."""
    states = np.array(list(itertools.product([False, True], repeat=len(names))))
    return dict(zip(names, states.T, strict=True))


def enumerated(types, structure):
    """The signature, as `recorded.by_counts` gives it."""
    up = every_state([name for names in types.values() for name in names])
    counts = [np.sum([up[name] for name in names], axis=0).tolist() for names in types.values()]
    rows = [frozenset(zip(types, row, strict=True)) for row in zip(*counts, strict=True)]
    working = Counter(itertools.compress(rows, phase_works(structure, up, {})))
    return {row: Fraction(working[row], n) for row, n in Counter(rows).items()}


def _formula(rng, names, depth):
    """Inputs share out the names, as in a real system, and now and then one is named again."""
    if len(names) == 1:
        return names[0]
    names = rng.sample(names, len(names))
    ways = len(names) if depth == 1 else rng.randint(2, min(4, len(names)))
    lots = [names[i::ways] for i in range(ways)]
    if rng.random() < 0.4:
        lots[0] = list(dict.fromkeys([*lots[0], rng.choice(lots[-1])]))
    inputs = [_formula(rng, lot, depth - 1) if depth > 1 else lot[-1] for lot in lots]
    if ways > 2 and rng.random() < 0.6:
        return f"atleast({rng.randint(2, ways - 1)}, {', '.join(inputs)})"
    return f"({rng.choice([' & ', ' | ']).join(inputs)})"


def _diagram(rng, names):
    """Two-way links, with dead ends and islands among them."""
    chains = [" -- ".join(["s", *rng.sample(names, rng.randint(1, 3)), "t"])]
    chains += [" -- ".join(rng.sample(names, 2)) for _ in range(rng.randint(1, 2 * len(names)))]
    return ", ".join([*chains, f"s -- {rng.choice(names)}", f"{rng.choice(names)} -- t"])
