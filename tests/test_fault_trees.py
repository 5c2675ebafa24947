"""Simplifying a fault tree, finding its modules and sifting never change its truth table."""

import math
import random

import numpy as np
import pytest

import pmscore
from benchmarks.generators import generate
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams import compiler, race
from pmscore.engine.diagrams.attempt import Attempt
from pmscore.engine.structure import simplification, tree_modules
from pmscore.engine.structure.circuit import Circuit, Clause, Subsystem
from pmscore.engine.structure.forest import Forest
from tests.support import close

RULES = ["flattened", "hoisted", "in_context", "gathered", "factored", "simplified"]


def random_trees(seed):
    """Up to 13 variables, under gates that mostly take nodes which nothing else has taken."""
    rng = random.Random(seed)
    modes = [1] * rng.randint(4, 11)
    if seed % 5 == 0:
        modes[rng.randrange(len(modes))] = rng.randint(2, 3)
    circuit = Circuit(modes, range(len(modes)))
    nodes = list(range(2, 2 + sum(modes)))
    unused, sharing = rng.sample(nodes, len(nodes)), rng.choice([0.15, 0.4, 0.6])
    while len(unused) > 1:
        inputs = [
            unused.pop(0) if unused and rng.random() > sharing else rng.choice(nodes)
            for _ in range(rng.randint(2, 4))
        ]
        k = rng.choice([1, 1, len(inputs), len(inputs), rng.randint(1, len(inputs))])
        nodes.append(circuit.at_least(k, inputs))
        unused.insert(rng.randint(0, len(unused)), nodes[-1])
    roots = [unused[0], *rng.sample(nodes, rng.choice([0, 0, 1, 2]))]
    return Subsystem(circuit, tuple(Clause(*pair) for pair in enumerate(roots)))


def columns(count):
    return [np.arange(2**count) >> bit & 1 == 1 for bit in range(count)]


def truth(circuit, roots, variables):
    values = dict(zip(variables, columns(len(variables)), strict=True))
    values |= {0: np.zeros(2 ** len(variables), bool), 1: np.ones(2 ** len(variables), bool)}
    for node in circuit.below(roots):
        if gate := circuit.gates.get(node):
            values[node] = np.sum([values[item] for item in gate.inputs], axis=0) >= gate.k
    return np.array([values[root] for root in roots])


def variables_of(circuit, units):
    return [n for unit in units for n in range(circuit.first[unit], circuit.first[unit + 1])]


def assert_diagrams_match(diagrams, part):
    assert sorted(diagrams.order) == list(part.units)
    variables = variables_of(part.circuit, diagrams.order)
    levels = columns(len(variables))
    assert diagrams.nodes[0, 0] == diagrams.nodes[1, 0] == diagrams.starts[-1] == len(levels)
    values = [levels[0] & False, levels[0] | True]
    for level, low, high in diagrams.nodes[2:]:
        assert level < min(diagrams.nodes[low, 0], diagrams.nodes[high, 0])
        values.append(np.where(levels[level], values[high], values[low]))
    assert len({value.tobytes() for value in values}) == len(values), "it is not reduced"
    expected = truth(part.circuit, [node for _, node in part.clauses], variables)
    assert np.array_equal([values[root] for root in diagrams.roots.values()], expected)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_keeps_the_truth_table(rule):
    changed = 0
    for seed in range(300):
        part = random_trees(seed)
        before = Forest.of(part)
        after = getattr(simplification, rule)(before)
        changed += after is not before
        own = variables_of(after.circuit, range(len(part.units)))
        roots, variables = [n for _, n in part.clauses], variables_of(part.circuit, part.units)
        expected = truth(part.circuit, roots, variables)
        assert np.array_equal(truth(after.circuit, after.roots, own), expected), seed
    assert changed >= 5


def test_a_support_that_every_train_needs_leaves_a_tree():
    circuit = Circuit([1] * 7, range(7))
    power, *own = range(2, 9)
    pumps = [circuit.all_of([power, pump]) for pump in own[:3]]
    trains = [circuit.all_of(pair) for pair in zip(pumps, own[3:], strict=True)]
    part = Subsystem(circuit, (Clause(0, circuit.at_least(2, trains)),))
    forest = simplification.simplified(Forest.of(part))
    assert all(len(parents) == 1 for parents in forest.parents.values())
    assert len(tree_modules.modular(forest, [0]).leaves) == 1


@pytest.fixture
def the_hard_way(monkeypatch):
    """Even the smallest tree is simplified, split into modules, raced and sifted."""
    monkeypatch.setattr(compiler, "_QUICK_NODES", 1)
    monkeypatch.setattr(compiler, "_WORK_PER_ROW", 0)
    monkeypatch.setattr(tree_modules, "_SMALL", 2)
    monkeypatch.setattr(race, "_FIRST_LAP", 1)
    monkeypatch.setattr(race, "_FIRST_SIFT", 3)
    monkeypatch.setattr(race, "_SWELLING", 0)
    monkeypatch.setattr(race, "_SIFTERS_LEAD", 1e9)


def test_diagrams_made_from_modules_have_the_truth_table(the_hard_way):
    for seed in range(200):
        part = random_trees(seed)
        assert_diagrams_match(compiler.compile_phases(part, Budget()), part)


def test_sifting_part_way_keeps_the_truth_table():
    moved = 0
    for seed in (seed for seed in range(150) if seed % 5):
        part = random_trees(seed)
        attempt, pause = Attempt(part, list(part.units), Budget()), 4
        while not attempt.fits(math.inf, pause):
            attempt.reorder(math.inf)
            pause *= 2
        moved += attempt.order != list(part.units)
        assert_diagrams_match(attempt.finish(), part)
    assert moved > 30


def test_sifting_finds_the_linear_order_of_a_sum_of_pairs():
    circuit = Circuit([1] * 16, range(16))
    root = circuit.at_least(1, [circuit.all_of([2 + i, 10 + i]) for i in range(8)])
    attempt = Attempt(Subsystem(circuit, (Clause(0, root),)), list(range(16)), Budget())
    attempt.advance(math.inf)
    assert len(attempt.finish().nodes) == 2**9  # Bryant (1986), with the two constants
    attempt.reorder(math.inf)
    assert len(attempt.finish().nodes) == 16 + 2


def test_every_analysis_gives_the_same_the_hard_way(request):
    def answers():
        mission = pmscore.from_dict(generate("plant-40x2", seed=1))
        cuts = mission.cut_sets()
        ranked = mission.importance().sort_values("component").select_dtypes("number")
        return [mission.unreliability(), len(cuts), *ranked.to_numpy().ravel()]

    plainly = answers()
    request.getfixturevalue("the_hard_way")
    assert answers() == close(plainly)
