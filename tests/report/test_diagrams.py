"""A diagram must say what the phase says, and be legible, or else be refused."""

import itertools
import random

import numpy as np
import pytest

import pmscore
from pmscore.model.network import Network
from pmscore.report import plot_diagram
from pmscore.report.diagrams import rows_of
from pmscore.report.drawing import PAGE_HEIGHT, PAGE_WIDTH, SHRINK
from pmscore.report.formula_tree import success_tree
from tests.enumeration import phase_works
from tests.random_missions import small_mission
from tests.report.missions import AWKWARD, case, of_phases, one_phase
from tests.report.wiring import Wiring, within


def rows_for(**structure):
    mission = one_phase(**structure)
    return rows_of(mission, mission.phases[0])


def labels(rows, *kinds):
    return [block.label for row in rows for block in row.blocks if block.kind in kinds]


def states(names, rng, count=40):
    """Arrays of flags, from nearly all failed to nearly all working."""
    chances = np.linspace(0.05, 0.98, count)
    return {name: np.array([rng.random() < p for p in chances]) for name in names}


def assert_drawn_as_written(structure, seed=0):
    mission = one_phase(**structure)
    (phase,) = mission.phases
    rows = rows_of(mission, phase)
    wiring = Wiring(rows, isinstance(phase.structure, Network))
    up = states(phase.components, random.Random(seed))
    expected = phase_works(structure, up, {}).tolist()
    assert [wiring.works({n: up[n][i] for n in up}) for i in range(len(expected))] == expected
    assert_legible(rows)
    return rows


def assert_legible(rows):
    for row in rows:
        assert row.width <= PAGE_WIDTH / SHRINK and row.height <= PAGE_HEIGHT / SHRINK
        solid = [block for block in row.blocks if block.kind != "frame"]
        for a, b in itertools.combinations(solid, 2):
            across = min(a.x + a.width, b.x + b.width) - max(a.x, b.x)
            down = min(a.y + a.height, b.y + b.height) - max(a.y, b.y)
            assert min(across, down) < 0, (a, b)
        segments = [pair for wire in row.wires for pair in itertools.pairwise(wire)]
        points = [point for a, b in segments for point in np.linspace(a, b, 6).tolist()]
        assert not any(within(point, block, -0.01) for point in points for block in solid)


def and_or(rng, names, depth):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(names)
    inputs = [and_or(rng, names, depth - 1) for _ in range(rng.randint(2, 4))]
    return f"({rng.choice([' & ', ' | ']).join(inputs)})"


@pytest.mark.parametrize("seed", range(12))
def test_the_wires_of_a_formula_work_when_the_formula_does(seed):
    rng = random.Random(seed)
    text = and_or(rng, [f"component{i}" for i in range(rng.choice([4, 30]))], 2 + seed % 3)
    assert_drawn_as_written({"fails" if seed % 2 else "works": text}, seed)


@pytest.mark.parametrize("seed", range(40))
def test_the_wires_of_a_network_work_when_the_network_does(seed):
    phases = small_mission(seed)["phases"] + small_mission(seed + 1000)["phases"]
    for diagram in [phase["diagram"] for phase in phases if "diagram" in phase] or ["s -+ a -+ t"]:
        assert_drawn_as_written({"diagram": diagram}, seed)


@pytest.mark.parametrize("key", ["paths", "cuts"])
def test_the_wires_of_paths_and_cuts_work_when_they_do(key):
    rng = random.Random(1)
    sets = [rng.sample([f"c{i}" for i in range(25)], rng.randint(2, 4)) for _ in range(15)]
    assert_drawn_as_written({key: sets})


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore::pmscore.PmscoreWarning")
def test_votes_and_modes_keep_their_meaning_as_what_must_work(seed):
    content = small_mission(seed, modes=True)
    rng = random.Random(seed)
    for written, phase in zip(content["phases"], pmscore.from_dict(content).phases, strict=True):
        if "diagram" in written:
            continue
        up = states(phase.components, rng)
        shut = states(phase.components, rng)
        in_mode = {
            (n, m): ~up[n] & (shut[n] == (m == "shut")) for n in up for m in ("open", "shut")
        }
        events = phase.structure.events
        value = {~i: ~in_mode[e] if e.mode else up[e.component] for i, e in enumerate(events)}
        groups, top = success_tree(phase.structure)
        for index, (k, members, *_) in groups.items():
            value[index] = np.sum([value[member] for member in members], axis=0) >= k
        assert value[top].tolist() == phase_works(written, up, in_mode).tolist()


def test_a_fault_trees_vote_is_drawn_as_how_many_must_work():
    assert labels(rows_for(fails="atleast(2, a, b, c, d)"), "vote") == ["3 of 4"]
    (row,) = rows_for(fails="atleast(2, a, b, c, d, e, f)")
    assert [note.text for note in row.notes] == ["5 of 6"]


def test_a_long_series_breaks_into_rows_that_join_up():
    rows = assert_drawn_as_written({"works": " & ".join(f"(a{i} | b{i})" for i in range(40))})
    assert labels(rows, "break") == [str(n) for n in range(1, len(rows)) for _ in range(2)]
    assert len(rows) > 2


def test_a_long_network_breaks_into_rows_that_share_a_column():
    stages = " -- ".join(f"a{i}:b{i}" for i in range(40))
    assert len(assert_drawn_as_written({"diagram": f"s -- {stages} -- t"})) > 2


def test_a_large_shared_gate_is_drawn_once():
    gates = {"power": "p1 & p2 | p3 & p4 | p5 & p6 | p7 & p8"}
    rows = rows_for(fails="(a | power) & (b | power)", gates=gates)
    assert labels(rows, "part") == ["part 1", "part 1"]
    assert labels(rows, "repeated") == [f"p{i}" for i in range(1, 9)]
    assert labels(rows, "component") == ["a", "b"]


def test_gates_that_would_expand_to_2_to_the_60_blocks_are_drawn_in_parts():
    gates = {f"g{i}": f"(g{i + 1} & a{i}) | (g{i + 1} & b{i})" for i in range(60)} | {"g60": "z"}
    rows = rows_for(fails="g0", gates=gates)
    assert sum(len(row.blocks) for row in rows) < 600
    assert_legible(rows)


@pytest.mark.parametrize(
    "structure",
    [
        {
            "works": " | ".join(
                f"({' | '.join(f'a{i}x{j}' for j in range(7))}) & b{i}" for i in range(20)
            )
        },
        {"paths": [[f"valve{i}x{j}" for j in range(7)] for i in range(60)]},
        {"works": f"`{'a very long name ' * 30}` & b"},
    ],
)
def test_tall_groups_and_long_names_still_fit_a_page(structure):
    rows = rows_for(**structure)
    assert_legible(rows)
    assert len(labels(rows, "component")) == len(one_phase(**structure).phases[0].components)


def test_a_vote_among_a_thousand_says_how_many_it_leaves_out():
    (row,) = rows_for(works=f"atleast(900, {', '.join(f'u{i}' for i in range(1000))})")
    shown = len(labels([row], "component"))
    assert row.notes[0].text == f"900 of 1,000 ({1000 - shown} not shown)"


@pytest.mark.parametrize(
    "structure",
    [
        {"works": " & ".join(f"c{i}" for i in range(801))},
        {"works": "".join(f"a{i} & (b{i} | (" for i in range(3000)) + "z" + "))" * 3000},
        {"diagram": f"s -- {':'.join(f'c{i}' for i in range(300))} -- t"},
        {"diagram": f"s -- {' -- '.join(f'c{i}' for i in range(401))} -- t"},
        {"diagram": "s -- {0} -- {0} -- t".format(":".join(f"c{i}" for i in range(20)))},
    ],
)
def test_a_diagram_too_large_to_read_is_refused_by_phase(structure, ax):
    with pytest.raises(pmscore.LimitError, match='phase "only": its diagram is too large to read'):
        plot_diagram(one_phase(**structure), ax)
    assert not ax.collections


def test_every_phase_is_drawn_and_equal_ones_once(space, ax):
    assert plot_diagram(space, ax) is ax
    texts = [text.get_text() for text in ax.texts]
    assert {"launch", "hibernation1, hibernation2", "asteroid", "comet"} <= set(texts)
    assert texts.count("Ha") == 4


def test_an_unknown_phase_gets_a_suggestion(space, ax):
    with pytest.raises(pmscore.ModelError, match='did you mean "comet"'):
        plot_diagram(space, ax, phase="commet")


def test_modes_and_common_causes_are_named(ax):
    plot_diagram(case("failure-modes"), ax, phase="seal")
    plot_diagram(case("common-cause"), ax, phase="cruise")
    texts = {text.get_text() for text in ax.texts}
    assert {"V1", "not V2[open]", 'Common cause "fuel" fails "e1", "e2" at once.'} <= texts


@pytest.mark.parametrize("size", [(2, 1), (12, 9)])
def test_names_stay_inside_their_blocks_at_any_size_of_figure(size, ax):
    names = [*AWKWARD[:-1], "WWWWWWWWWWWW"]
    plot_diagram(of_phases(pmscore.Phase("p", 1, cuts=[names[:4], names[4:]])), ax)
    ax.figure.set_size_inches(size)
    ax.figure.set_dpi(300)
    ax.figure.draw_without_rendering()
    boxes = [path.transformed(ax.transData).get_extents() for path in ax.collections[0].get_paths()]
    inside = {
        text.get_text()
        for text in ax.texts
        if any(box.count_contains(text.get_window_extent().corners()) == 4 for box in boxes)
    }
    assert set(names) <= inside


def counted(works, count):
    kind = pmscore.ComponentType("P", count=count)
    return pmscore.Mission([kind], [pmscore.Phase("p", 1, works)])


@pytest.mark.parametrize(
    ("works", "count", "on_line", "spares", "vote"),
    [
        ("standby(1, P2, P1) | P3", 3, ["P2", "P3"], ["P1"], "1 of 2, standby"),
        ("standby(1, P1 & P2, P3 & P4)", 4, ["P1", "P2"], ["P3", "P4"], "1 of 2, standby"),
        ("standby(12, P)", 16, ["P1 to P12"], ["P13 to P16"], "12 of 16, standby"),
        ("atleast(900, P)", 1000, ["P1 to P1000"], [], "900 of 1,000"),
        ("any(P)", 9, ["P1 to P9"], [], "1 of 9"),
        ("all(P)", 5000, ["all of P1 to P5000"], [], None),
    ],
)
def test_spares_are_marked_and_a_long_run_is_one_block(works, count, on_line, spares, vote):
    mission = counted(works, count)
    rows = rows_of(mission, mission.phases[0])
    assert (labels(rows, "component"), labels(rows, "spare")) == (on_line, spares)
    titles = labels(rows, "vote") + [note.text for row in rows for note in row.notes]
    assert titles == ([vote] if vote else [])
    assert_legible(rows)


def test_a_phase_that_needs_nothing_is_a_plain_wire():
    kind = pmscore.ComponentType("P", count=1)
    mission = pmscore.Mission([kind], [pmscore.Phase("rest", 1, True), pmscore.Phase("p", 1, "P")])
    rows = rows_of(mission, mission.phases[0])
    assert labels(rows, "component") == [] and Wiring(rows, False).works({})
