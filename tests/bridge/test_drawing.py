"""What is put to the package means what the user wrote, in every state. None of this needs R."""

import numpy as np
import pytest
from pmsbridge import routes
from pmsbridge.drawing import draw
from pmsbridge.logic import tree_of
from pmsbridge.routes import question_for

import pmscore
from tests.bridge.recorded import one_phase
from tests.bridge.systems import every_state, random_system
from tests.enumeration import phase_works
from tests.seeded import SEEDS
from tests.support import ROOT


def connected(shows, edges, up):
    names = ["s", *(f"v{i}" for i in range(len(shows))), "t"]
    diagram = ", ".join(f"{names[a + 1]} -- {names[b + 1]}" for a, b in edges)
    vertices = {vertex: up[name] for vertex, name in zip(names[1:-1], shows, strict=True)}
    return phase_works({"diagram": diagram}, vertices, {})


def meaning(question, up):
    up = up | {name: meaning(module, up) for name, module in question.modules.items()}
    shows = question.layout.shows
    if question.cuts is None:
        return connected(shows, question.layout.edges, up)
    return phase_works({"cuts": [[shows[i] for i in cut] for cut in question.cuts]}, up, {})


def asked(types, structure):
    (phase,) = one_phase(types, **structure).phases
    kinds = {name: kind for kind, names in types.items() for name in names}
    return question_for(phase.structure, kinds), list(kinds)


@pytest.mark.parametrize(
    "seed", [seed for seed in SEEDS if "diagram" not in random_system(seed)[1]]
)
def test_a_drawing_works_exactly_when_its_formula_does(seed):
    types, structure = random_system(seed)
    (phase,) = one_phase(types, **structure).phases
    drawing, up = draw(tree_of(phase.structure)), every_state(phase.components)
    assert set(drawing.shows) == set(up)
    assert np.array_equal(
        connected(drawing.shows, drawing.edges(), up), phase_works(structure, up, {})
    )


@pytest.mark.parametrize("quick", [3, 0], ids=["whole", "split"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_question_means_its_phase_and_counts_each_component_once(seed, quick, monkeypatch):
    monkeypatch.setattr(routes, "_QUICK_PHASE", quick)
    monkeypatch.setattr(routes, "_QUICK_MODULE", quick)
    types, structure = random_system(seed)
    question, names = asked(types, structure)
    up = every_state(names)
    assert np.array_equal(meaning(question, up), phase_works(structure, up, {}))
    shown = [name for part in question for name in set(part.layout.shows) - set(part.modules)]
    assert sorted(shown) == sorted(names)


@pytest.mark.parametrize(
    ("works", "route"),
    [
        ("a & (b | c) & d", "direct"),
        ("a & c | b & d | a & e & d | b & e & c", "direct"),
        ("atleast(3, a, b, c, d)", "copies"),
        ("atleast(4, a, b, c, d, e, f, g)", "cut sets"),
        ("atleast(3, a, b, c, d) & atleast(3, e, f, g, h)", "3 modules: direct, copies"),
    ],
)
def test_the_route_is_the_plainest_that_is_quick(works, route):
    names = [name for name in "abcdefgh" if name in works.replace("atleast", "")]
    assert asked({"T": names}, {"works": works})[0].route == route


def test_the_space_missions_launch_is_drawn_no_larger_than_by_hand():
    # a & b & (c | d) | c & d & (a | b), and the L pair.
    launch = pmscore.load(ROOT / "examples" / "space.toml").phases[0]
    assert len(draw(tree_of(launch.structure)).shows) <= 10
