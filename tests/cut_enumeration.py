"""Cut sets by listing, for the oracle's missions."""

import itertools

import numpy as np

from tests.enumeration import phase_works


def own_cuts(oracle, index):
    """One phase's minimal cut sets, as sets of (unit, number of the mode)."""
    units = oracle.units
    states = np.array([*itertools.product(*(range(-1, len(oracle.modes[u])) for u in units))])
    up = {u: states[:, i] < 0 for i, u in enumerate(units)}
    in_mode = {
        (u, mode): states[:, i] == m
        for i, u in enumerate(units)
        for m, mode in enumerate(oracle.modes[u])
    }
    for cause, members in oracle.strikes.items():
        up |= {u: up[u] & up[cause] for u in members if u in up}
    failing = states[~phase_works(oracle.phases[index], up, in_mode)].tolist()
    cuts = {frozenset((u, m) for u, m in zip(units, s, strict=True) if m >= 0) for s in failing}
    return {cut for cut in cuts if not any(cut - {event} in cuts for event in cut)}


def occurred(oracle, cut, index):
    """The histories in which all of a cut set has failed by the end of a phase."""
    flags = np.ones(oracle.works.shape[1], bool)
    for unit, mode in cut:
        when, how = np.divmod(oracle.fate[unit], len(oracle.modes[unit]))
        flags &= (when <= index) & (how == mode)
    return flags


def mission_cuts(oracle, last):
    """The (cut set, phase) that imply no other."""
    every = [(cut, index) for index in range(last + 1) for cut in own_cuts(oracle, index)]
    return [
        (cut, index)
        for cut, index in every
        if not any(other <= cut and i >= index and (other, i) != (cut, index) for other, i in every)
    ]


def labels(oracle, cut):
    return frozenset(f"{u}[{oracle.modes[u][m]}]" if oracle.modes[u][m] else u for u, m in cut)
