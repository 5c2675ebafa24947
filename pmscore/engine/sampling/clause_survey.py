"""Finds how each clause of a mission with events can fail, as if nothing waited or came back."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pmscore.arrays import FloatArray, IntArray
from pmscore.engine.events.follower import Follower
from pmscore.engine.events.records import NETWORK, STANDBY, Process
from pmscore.engine.events.wiring import Wiring
from pmscore.engine.sampling.aims import Aim, Forcing, Goal, Hastening, Tilting
from pmscore.engine.sampling.cut_search import FEW_VARIABLES, Cut, Target, log_chances, log_sum
from pmscore.engine.sampling.envelope import Envelope
from pmscore.engine.sampling.proposal import Tilt, search_cases
from pmscore.engine.sampling.sampler import Sampler
from pmscore.engine.structure.circuit import SOURCE, TARGET, TRUE, Circuit, Clause, Subsystem
from pmscore.engine.structure.network_reduction import add_network, add_terminals
from pmscore.progress import Progress

_MOST_CUTS = 1500  # of one clause: each loss is compared with them all
_WINDOW, _BRIEF = 6, 0.3
_FIRST = TRUE + 1  # the circuit's variable for clock 0


class Finding(NamedTuple):
    """One clause's aims, cut sets first. The logs are of about the most that it can add to the
    unreliability: in all, and by cut sets that no aim forces."""

    aims: list[Aim]
    log_bound: float
    log_unseen: float


def survey(follower: Follower, wiring: Wiring, rng: np.random.Generator) -> Iterator[Finding]:
    """In the order of the clauses' nodes, leaving out those that cannot fail."""
    p, envelope = follower.process, Envelope(follower, wiring)
    circuit, node_of = _circuit(p, wiring, len(envelope.kind))
    roots_of: dict[int, list[int]] = {}
    for position, root in enumerate(wiring.roots):
        for clause in wiring.gates[root].inputs:
            roots_of.setdefault(clause, []).append(position)
    # The search takes each distinct set of roots for a phase.
    columns = {roots: n for n, roots in enumerate(dict.fromkeys(map(tuple, roots_of.values())))}
    hazards = np.zeros((_FIRST + len(envelope.kind), len(columns)))
    for roots, column in columns.items():
        hazards[_FIRST:, column] = envelope.peaks[:, roots].max(axis=1)[envelope.kind]
    hazards[hazards < 1e-280] = 0
    sampler = Sampler(Subsystem(circuit, tuple[Clause, ...]()), -np.expm1(-hazards))
    targets = {
        clause: Target(sampler, node_of[clause], columns[tuple(roots)])
        for clause, roots in sorted(roots_of.items())
    }
    large = sum(len(t.variables) for t in targets.values() if len(t.variables) > FEW_VARIABLES)
    last_pass = np.zeros(len(wiring.roots), np.int64)
    np.maximum.at(last_pass, p.passes["edge"] - p.nodes["first"][-1], np.arange(len(p.passes)))
    bonds = _bonds(p, wiring, len(envelope.kind))
    spells, windows = _spells(envelope, bonds), _windows(envelope, p)
    with Progress("finding the likely failures", len(targets)) as progress:
        for clause, target in targets.items():
            if target.fails((target.chances > 0)[:, None])[0]:
                last, hazard = last_pass[roots_of[clause]].max(), hazards[_FIRST:, target.phase]
                by_clock = hazard, spells, envelope.kind, envelope.restored, windows
                goal = Goal(clause, int(last), *by_clock, len(p.passes))
                yield _study(goal, target, bonds, large, rng)
            progress.advance()


def _spells(envelope: Envelope, bonds: IntArray) -> FloatArray:
    """By failure clock, about how many times over it could meet its peak hazard."""
    totals, peaks = envelope.totals[envelope.kind], envelope.peaks.max(axis=1)[envelope.kind]
    # A spare starts as often as those bound to it fail, which its own hazard does not show.
    failures = np.bincount(bonds + 1, totals)[bonds + 1]
    starts = np.minimum(envelope.restarts[envelope.kind], 1 + failures)
    return np.asarray(np.maximum(totals / np.where(peaks > 0, peaks, 1), np.maximum(starts, 1)))


def _windows(envelope: Envelope, p: Process) -> FloatArray:
    """By failure clock, some repair times; or inf, where those would fill much of the mission."""
    durations = np.diff(p.passes["until"], prepend=0)
    windows = _WINDOW * envelope.repair_times
    filled = np.array([np.minimum(window, durations).sum() for window in windows])
    return np.where(filled < _BRIEF * durations.sum(), windows, np.inf)[envelope.kind]


def _study(
    goal: Goal, target: Target, bonds: IntArray, large: int, rng: np.random.Generator
) -> Finding:
    own = target.variables[target.chances > 0] - _FIRST
    log_spells = math.log(goal.spells[own].max(initial=1))
    searched = len(target.variables) > FEW_VARIABLES
    bound = np.isin(bonds, bonds[own]) & (bonds >= 0)
    tilt = target.even_tilt(rng, target.chances) if len(own) and (searched or bound.any()) else 0.0
    if searched:
        found = target.search(rng, tilt, search_cases(target, large))
        cuts, log_unseen = list(found), target.log_missed(found)
    else:
        cuts, log_unseen = target.every_cut(), -math.inf
    logs = log_chances(target.sampler, cuts, np.full(len(cuts), target.phase))
    ranks = np.argsort(-logs, kind="stable")
    log_unseen = float(np.logaddexp(log_unseen, log_sum(logs[ranks[_MOST_CUTS:]])))
    if searched and (whole := Tilt(target, tilt).log_estimate(rng)) > log_sum(logs) + 1:
        log_unseen = max(log_unseen, whole)  # such as cut sets too long to list
    kept: list[Cut] = [tuple(v - _FIRST for v in cuts[rank]) for rank in ranks[:_MOST_CUTS]]
    aims: list[Aim] = [Forcing(goal, kept)] if kept else []
    if kept and (bound.any() or goal.restored[own].any()):
        aims.append(Hastening(goal, kept))
    if late := [cut for cut in kept if np.isfinite(goal.window[list(cut)]).any()]:
        aims.append(Forcing(goal, late).closing(goal))
    if len(own) and (searched or bound.any()):
        probability = -np.expm1(-goal.hazard[own])
        failing = target.tilted(target.chances, np.array([tilt])).sum() / len(own)
        factor = math.log1p(-min(failing, 0.9)) / math.log1p(-min(probability.mean(), 0.9))
        aims.append(Tilting(goal, own, np.full(len(own), factor), together=True))
        # Equal probabilities meet the most reliable units' cut sets, and the failures that a spare
        # waits for, though the clause may not name them.
        bound[own] = True
        wider = np.flatnonzero(bound & (goal.hazard > 0))
        equal = np.where(target.chances > 0, 1e-6, 0)
        even = target.tilted(equal, np.array([target.even_tilt(rng, equal)])).max()
        factors = -math.log1p(-min(even, 0.5)) / goal.hazard[wider]
        if np.isfinite(goal.window[wider]).any():
            aims.append(Tilting(goal, wider, factors).closing(goal))
        aims.append(Tilting(goal, wider, factors))
    log_bound = float(np.logaddexp(log_sum(logs), log_unseen))
    return Finding(aims, min(log_bound + log_spells, 0), min(log_unseen + log_spells, 0))


def _circuit(p: Process, wiring: Wiring, clocks: int) -> tuple[Circuit, dict[int, int]]:
    """The same structure over a variable for each failure clock, and the node for each of ours."""
    modes = (p.units["end"] - p.units["first"]).tolist()
    causes = range(sum(modes), clocks)
    circuit = Circuit(modes + [1] * len(causes), range(len(modes) + len(causes)))
    needs = [[circuit.intact(unit)] for unit in range(len(modes))]
    for cause in causes:
        for unit in p.lists[p.clocks["first"][cause] : p.clocks["end"][cause]]:
            needs[unit].append(_FIRST + cause)
    node_of = {unit: circuit.all_of(nodes) for unit, nodes in enumerate(needs)}
    node_of |= {int(node): _FIRST + c for c, node in enumerate(p.clocks["mode"]) if node >= 0}
    for node, (kind, k, inputs, links, terminals) in wiring.gates.items():
        below = [node_of[item] for item in inputs]
        if kind != NETWORK:
            node_of[node] = circuit.at_least(k, below)
        elif terminals == 2:  # its links may go one way
            ends = {len(below): SOURCE, len(below) + 1: TARGET}
            pairs = [(ends.get(tail, tail), ends.get(head, head)) for tail, head in links]
            node_of[node] = add_network(circuit, below, pairs)
        else:
            node_of[node] = add_terminals(circuit, below, terminals, links)
    return circuit, node_of


def _bonds(p: Process, wiring: Wiring, clocks: int) -> IntArray:
    """By failure clock, a number for all that standbys bind to it, or -1."""
    pairs = [
        (unit, node)
        for node, gate in wiring.gates.items()
        if gate.kind == STANDBY
        for unit in wiring.below([node])
        if unit < len(p.units)
    ]
    units, gates = np.array(pairs, np.int64).reshape(-1, 2).T
    graph = sparse.coo_array((np.ones(len(pairs)), (units, gates)), (len(p.nodes),) * 2)
    label = np.where(np.isin(np.arange(len(p.nodes)), units), connected_components(graph)[1], -1)
    bounds = zip(p.clocks["first"][:clocks], p.clocks["end"][:clocks], strict=True)
    return np.array([label[p.lists[first:end]].max() for first, end in bounds], np.int64)
