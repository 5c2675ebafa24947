"""Networks on their own graph, against enumeration and closed forms."""

import math
import os
import random
import warnings

import networkx as nx
import numpy as np
import pytest

import pmscore
from pmscore.engine.budget import Budget
from pmscore.engine.diagrams.partitions import masses, numbering, transfer
from pmscore.engine.diagrams.partitions.decomposition import Subtree
from pmscore.engine.diagrams.partitions.program import program_of
from pmscore.engine.diagrams.partitions.tables import tables_of
from pmscore.engine.routes import planner
from pmscore.engine.routes.across_components import AcrossComponents
from pmscore.engine.routes.across_network import AcrossNetwork
from pmscore.engine.structure.topology import PERFECT, Topology
from tests.networks.graphs import Case, Drawn, links_of, random_case

MORE = int(os.environ.get("MORE", 1))
OWN = "across a network"


@pytest.fixture
def own_graph(monkeypatch):
    """The route takes whatever it can, however small."""
    monkeypatch.setattr(planner, "ROUTES", [AcrossNetwork, AcrossComponents])
    monkeypatch.setattr(AcrossNetwork, "quick", True)


def close(value, rel=1e-11):
    return pytest.approx(value, rel=rel, abs=0)


def routes(mission):
    return set(mission.plan().to_frame()["route"])


@pytest.mark.parametrize("seed", range(40 * MORE))
def test_one_phase_agrees_with_enumeration_before_and_after_saving(own_graph, seed):
    case = random_case(seed)
    mission = case.mission()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pmscore.PmscoreWarning)
        again = pmscore.from_dict(mission.to_dict())
    expected = [sum(case.losses(t)) for t in (0.3, 1)]
    assert mission.unreliability([0.3, 1]) == close(expected)
    assert again.unreliability() == close(expected[1])


@pytest.mark.parametrize("seed", range(30 * MORE))
@pytest.mark.parametrize("one_way", [0, 0.2])
def test_the_nets_alone_say_the_same(monkeypatch, seed, one_way):
    monkeypatch.setattr(planner, "ROUTES", [AcrossComponents])
    case = random_case(seed, one_way=one_way)
    assert case.mission().unreliability() == close(sum(case.losses()))


@pytest.mark.parametrize("seed", range(16 * MORE))
@pytest.mark.parametrize(("alike", "one_way"), [(True, 0), (False, 0), (False, 0.3)])
def test_several_phases_agree_with_enumeration(own_graph, seed, alike, one_way):
    case = random_case(seed, 2, alike, one_way, 60_000)
    expected = [sum(case.losses(t)) for t in (0.5, 1.25, 2)]
    assert case.mission().unreliability([0.5, 1.25, 2]) == close(expected)


def test_the_random_cases_reach_the_route(own_graph):
    assert sum(OWN in routes(random_case(seed).mission()) for seed in range(20)) >= 8


@pytest.mark.parametrize("seed", range(12 * MORE))
def test_importance_agrees_with_enumeration(own_graph, seed):
    case = random_case(seed, histories=3000)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pmscore.PmscoreWarning)
        if not 0 < (whole := sum(case.losses())) < 1 - 1e-12:
            pytest.skip("it always works or never does")
        frame = case.mission().importance(fussell_vesely=False).set_index("component")
    for name in frame.index:
        failed, perfect = (sum(case.losses(**{name: works})) for works in (False, True))
        assert frame.loc[name, "birnbaum"] == pytest.approx(failed - perfect, abs=1e-12 * failed)
        assert frame.loc[name, "rrw"] == close(whole / perfect if perfect else math.inf)


@pytest.mark.parametrize("causes", [{}, {"cause": ["e0", "e4"]}])
def test_a_brief_phase_after_a_long_one_keeps_the_digits_of_its_loss(own_graph, causes):
    links = [(f"e{i}", a, b, False) for i, (a, b) in enumerate(nx.complete_graph("abcd").edges)]
    drawn = Drawn(list("abcd"), links, list("abc"), "links")
    case = Case([drawn] * 2, dict.fromkeys([*drawn.components, *causes], 0.4), causes)
    mission, t = case.mission(), 1 + 2**-40
    from pmscore.analysis.chances import chances_of

    chances = chances_of(mission._model, mission._model.timeline.locate(t, "left"))
    assert mission._compiled.solver(1).outcomes(chances)[:2, 0, 0] == close(case.losses(t))
    assert OWN in routes(mission)


@pytest.mark.parametrize("seed", range(120 * MORE))
def test_any_tree_of_joins_gives_the_same_answer_and_slopes(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(6, 9, seed)
    graph.add_edges_from(nx.path_graph(6).edges)
    ends = rng.sample(range(6), rng.choice([2, 2, 3, 5, 6]))
    inner = [v for v in range(6) if v not in ends and rng.random() < 0.7 * (seed % 2)]
    edges = [edge for edge in graph.edges if rng.random() < 0.7] or [(0, 1)]
    place = {element: i for i, element in enumerate([*inner, *edges])}
    topology = Topology(
        tuple(place.get(v, PERFECT) for v in range(6)),
        tuple((a, b, place.get((a, b), PERFECT)) for a, b in graph.edges),
    )
    parts = [Subtree(frozenset(), edge=i) for i in range(len(topology.edges))]
    run = rng.choice([3, 6, len(parts)])
    while len(parts) > 1:
        rng.shuffle(parts)
        parts[:run] = [Subtree(frozenset(), tuple(parts[:run]))]
    tables = list(tables_of(program_of(parts[0], topology, ends), Budget()))
    q = np.array([rng.random() for _ in place])
    failure, slopes = masses.slopes_of(tables, np.stack([q, 1 - q], 1)[:, :, None])

    up = np.indices([2] * len(q)).reshape(len(q), -1) > 0
    flags = dict.fromkeys([*graph, *graph.edges], up[0] | True) | dict(zip(place, up, strict=True))
    drawn = Drawn(list(graph), [(edge, *edge, False) for edge in graph.edges], ends, "both")
    lost = np.where(up, 1 - q[:, None], q[:, None]).prod(axis=0) * ~drawn.works(flags)
    perfect, failed = up @ lost / (1 - q), ~up @ lost / q
    assert failure[0] == close(lost.sum())
    assert slopes[0, :, 0] == close(perfect)
    assert slopes[1, :, 0] == pytest.approx(failed - perfect, abs=1e-13)


def test_a_complete_graph_follows_gilberts_recursion():
    q, joined = 0.4, {1: 1.0}
    for n in range(2, 9):
        parted = (math.comb(n - 1, k - 1) * joined[k] * q ** (k * (n - k)) for k in range(1, n))
        joined[n] = 1 - sum(parted)
    mission = links_of(nx.complete_graph(8), pmscore.fixed(failure=q), terminals="all")
    assert mission.reliability() == close(joined[8])


def test_a_nearly_dead_grid_counts_its_spanning_trees():
    grid, p = nx.grid_2d_graph(6, 6), 1e-7
    trees = np.linalg.det(nx.laplacian_matrix(grid).toarray()[1:, 1:])
    mission = links_of(grid, pmscore.fixed(reliability=p), terminals="all")
    assert mission.reliability() == close(trees * p**35, 1e-5)


def test_a_nearly_perfect_grid_fails_at_its_corners():
    mission = links_of(nx.grid_2d_graph(7, 7), {"failure": 1e-30}, source=(0, 0), target=(6, 6))
    assert mission.unreliability() == close(2e-60)


def test_three_hubs_with_hundreds_of_sites_take_a_tree():
    n, p = 300, 0.05
    mission = links_of(nx.complete_bipartite_graph(3, n), {"reliability": p}, source=0, target=1)
    # No site joins the two hubs, and they are not both joined to the third.
    none, one = 1 - 3 * p**2 * (1 - p) - p**3, p**2 * (1 - p)
    assert mission.unreliability() == close(2 * (none + one) ** n - none**n)


def test_a_long_prism_repeats_its_steps_and_counts_its_spanning_trees(monkeypatch):
    prism, p, repeated = nx.grid_2d_graph(10, 4, periodic=(False, True)), 1e-7, []
    knows = transfer.Transfer.knows
    monkeypatch.setattr(
        transfer.Transfer, "knows", lambda *given: repeated.append(knows(*given)) or repeated[-1]
    )
    mission = links_of(prism, pmscore.fixed(reliability=p), terminals="all")
    trees = np.linalg.det(nx.laplacian_matrix(prism).toarray()[1:, 1:])
    assert mission.reliability() == close(trees * p**39, 1e-5)
    assert any(repeated)


@pytest.mark.parametrize("seed", range(10 * MORE))
def test_a_strip_with_gaps_and_any_terminals_agrees_with_diagrams(own_graph, monkeypatch, seed):
    rng = random.Random(seed)
    graph = nx.grid_2d_graph(rng.randint(6, 12), rng.randint(3, 4), periodic=(False, seed % 2))
    spare = sorted(nx.difference(graph, nx.minimum_spanning_tree(graph)).edges)
    graph.remove_edges_from(rng.sample(spare, rng.randint(0, 3)))
    graph = nx.convert_node_labels_to_integers(graph)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.01, 0.5) for edge in graph.edges}, "failure")
    ends = rng.sample(sorted(graph), rng.choice([2, 3, 7, len(graph) - 1, len(graph)]))
    phase = pmscore.Phase("only", 1, diagram=graph, failing="links", terminals=ends)
    ours = (mission := pmscore.Mission([], [phase])).unreliability()
    assert OWN in routes(mission)
    monkeypatch.setattr(planner, "ROUTES", [AcrossComponents])
    assert ours == close(pmscore.Mission([], [phase]).unreliability())


def test_a_tree_of_hubs_agrees_with_decision_diagrams(monkeypatch):
    rng, graph, faces = random.Random(3), nx.complete_graph(3), [(0, 1, 2)]
    for vertex in range(3, 16):
        a, b, c = faces.pop(rng.randrange(len(faces)))
        graph.add_edges_from((vertex, other) for other in (a, b, c))
        faces += [(a, b, vertex), (a, c, vertex), (b, c, vertex)]
    ours, theirs = (links_of(graph, {"failure": 0.3}, terminals=[4, 9, 15]) for _ in range(2))
    assert routes(ours) == {OWN}
    monkeypatch.setattr(planner, "ROUTES", [AcrossComponents])
    assert ours.unreliability() == close(theirs.unreliability())


def grid(side):
    ends = {"source": (0, 0), "target": (side - 1, side - 1)}
    return links_of(nx.grid_2d_graph(side, side), {"failure": 0.2}, **ends)


def test_shards_and_threads_change_no_answer(monkeypatch):
    whole = grid(7).unreliability()
    monkeypatch.setattr(numbering, "_PIECE", 256)
    monkeypatch.setattr(transfer, "_PIECE", 64)
    monkeypatch.setattr(masses, "_LARGE", 0)
    answers = set()
    for threads in "13":
        monkeypatch.setenv("PMSCORE_THREADS", threads)
        answers.add(grid(7).unreliability())
    assert list(answers) == close([whole], 1e-14)


def test_tables_that_do_not_fit_are_not_kept_and_less_memory_is_refused():
    whole, before = grid(9).unreliability(), pmscore.set_memory_budget(0.005)
    try:
        mission = grid(9)
        assert mission.unreliability() == whole
        assert mission._compiled.budget.charged == 0
        with pytest.raises(pmscore.LimitError, match="memory budget"):
            mission.importance()
    finally:
        pmscore.set_memory_budget(before)


def test_steps_that_are_kept_for_reuse_give_way_to_a_small_budget():
    whole, before = grid(9).unreliability(), pmscore.set_memory_budget(1.5 / 1024)
    try:
        assert grid(9).unreliability() == whole
    finally:
        pmscore.set_memory_budget(before)
