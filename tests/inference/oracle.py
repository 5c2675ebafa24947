"""The posterior predictive value by listing every history, in exact fractions."""

import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd

from tests.enumeration import Enumeration, names_in


def rising(x, n):
    return math.prod((x + i for i in range(n)), start=Fraction(1))


def random_tests(content, seed, size=30):
    """A row for each type and phase that uses it."""
    rng = random.Random(seed)
    rows = [
        (name, phase["name"], (tested := rng.randint(1, size)), max(0, tested - rng.randint(0, 3)))
        for name, kind in content["types"].items()
        for phase in content["phases"]
        if names_in(phase) & set(kind["components"])
    ]
    return pd.DataFrame(rows, columns=["type", "phase", "tested", "survived"])


def predictive_unreliability(content, tests, alpha=1, beta=1):
    """At the end of each phase. Common causes follow their laws."""
    listing = Enumeration(content)
    phases = [phase["name"] for phase in content["phases"]]
    weight = np.ones(listing.works.shape[1])
    for unit in listing.units:
        if unit in listing.strikes:
            end = content["phases"][-1]["duration"]
            weight *= listing.fates(unit, len(phases) - 1, end)[listing.fate[unit]]
        else:  # it cannot fail while idle
            weight *= np.append(listing.used[unit], True)[listing.fate[unit]]
    for name, phase, tested, survived in tests.itertuples(index=False):
        index = phases.index(phase)
        members = content["types"][name]["components"]
        fates = [listing.fate[u] for u in members if u in listing.fate and listing.used[u][index]]
        counts = list(
            zip(
                sum(f > index for f in fates).tolist(),
                sum(f == index for f in fates).tolist(),
                strict=True,
            )
        )
        a, b = Fraction(alpha) + survived, Fraction(beta) + tested - survived
        mean = {
            (s, f): float(rising(a, s) * rising(b, f) / rising(a + b, s + f))
            for s, f in Counter(counts)
        }
        weight *= [mean[pair] for pair in counts]
    assert math.isclose(weight.sum(), 1)
    return [weight[~works].sum() for works in listing.works]
