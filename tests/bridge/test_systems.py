"""Systems and igraph objects, to missions and back."""

import warnings

import pmsbridge
import pytest

import pmscore
from tests.bridge.needs import holds, need_r, need_reliability_theory, r
from tests.bridge.recorded import (
    BRIDGE,
    SAVED,
    SIGNATURES,
    assert_recorded,
    by_counts,
    mission_of,
    one_phase,
    types_of,
)
from tests.bridge.systems import enumerated, random_system
from tests.seeded import SEEDS
from tests.support import MISSIONS, ROOT, close, expected_for, outside_data

ODD = ["NA", 'a `b` \\ "c"', "'); stop('run'); ('", "é水😀", "1e+05", "-- t"]


@pytest.fixture(autouse=True)
def _r():
    need_r("rpy2")


def literal(diagram):
    return r(f"igraph::graph_from_literal({diagram})")


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*drawn as copies")
        return pmsbridge.to_r(*arguments, **options)


def exact(mission):
    return by_counts(mission.signature().to_frame(exact=True))


@pytest.mark.parametrize("record", SIGNATURES, ids=range(len(SIGNATURES)))
def test_igraphs_own_reading_of_a_diagram_gives_the_recorded_signature(record):
    vertices, edges = pmsbridge.graph_frames(literal(record["diagram"]))
    kinds = {name: kind for kind, names in record["types"].items() for name in names}
    system = pmsbridge.graph_from_frames(
        vertices.assign(compType=vertices["name"].map(kinds)), edges
    )
    assert_recorded(pmsbridge.from_r(system).signature().to_frame(), record)


def test_a_system_that_the_package_made_keeps_its_types_both_ways():
    theirs = r("readRDS")(str(SAVED / "bridge.rds"))
    mission = pmsbridge.from_r(theirs, "run", 8)
    assert types_of(mission) == {kind: set(names) for kind, names in BRIDGE["types"].items()}
    assert [(phase.name, phase.duration) for phase in mission.phases] == [("run", 8)]
    assert holds(
        """{
          parts <- function(g) list(class(g), igraph::is_directed(g), igraph::vertex_attr(g),
                                    igraph::as_adjacency_matrix(g, sparse = FALSE))
          identical(parts(ours), parts(theirs))
        }""",
        ours=pmsbridge.to_r(mission),
        theirs=theirs,
    )


def test_a_plain_graph_has_the_type_t1():
    assert types_of(pmsbridge.from_r(literal("s -- a:b -- t"))) == {"T1": {"a", "b"}}


@pytest.mark.parametrize("seed", SEEDS)
def test_any_structure_comes_back_from_r_as_it_went(seed):
    types, structure = random_system(seed)
    back = pmsbridge.from_r(quietly(one_phase(types, **structure)))
    assert types_of(back) == {kind: set(names) for kind, names in types.items()}
    assert exact(back) == enumerated(types, structure)


def test_names_are_only_ever_data():
    types = {ODD[2]: ODD[:3], "NA": [*ODD[3:], "s"]}
    mission = one_phase(types, paths=[[*ODD[:2], "s"], ODD[2:]])
    back = pmsbridge.from_r(pmsbridge.to_r(mission))
    assert types_of(back) == types_of(mission)
    assert exact(back) == exact(mission)


def test_copies_are_announced_and_have_types_of_their_own():
    space = pmscore.load(ROOT / "examples" / "space.toml")
    with pytest.warns(UserWarning, match='phase "launch": .* had to be drawn as copies'):
        vertices, _ = pmsbridge.graph_frames(pmsbridge.to_r(space, "launch"))
    copies = vertices[vertices["copyOf"].notna() & vertices["copyOf"].duplicated(keep=False)]
    assert set(copies["copyType"]) == {"H"}
    assert list(copies["compType"]) == [f"{name}.copies" for name in copies["copyOf"]]
    with pytest.raises(pmscore.ModelError, match="must be drawn as copies"):
        pmsbridge.to_r(space, "launch", numbered=True)


def test_one_way_links_keep_their_direction_and_are_warned_of():
    mission = pmscore.load(MISSIONS / "one-way.toml")
    with pytest.warns(UserWarning, match="answers wrongly"):
        system = pmsbridge.to_r(mission)
    _, edges = pmsbridge.graph_frames(system)
    assert set(edges["from"] + edges["to"]) == {"sa", "at", "sb", "tb"}
    back = pmsbridge.from_r(system, duration=10).with_lifetimes({"unit": pmscore.exponential(0.01)})
    assert back.unreliability() == close(expected_for("one-way")["unreliability"])


def test_a_link_from_s_to_t_is_kept_and_warned_of():
    with pytest.warns(UserWarning, match="a link from s to t"):
        system = pmsbridge.to_r(pmscore.load(MISSIONS / "direct-link.toml"), "p1")
    assert set(exact(pmsbridge.from_r(system)).values()) == {1}


@pytest.mark.parametrize(
    ("name", "lost"), [("failure-modes", "failure modes"), ("common-cause", "common causes")]
)
def test_what_a_system_cannot_carry_is_refused_by_name(name, lost):
    with pytest.raises(pmscore.ModelError, match=f"has no {lost}"):
        pmsbridge.to_r(pmscore.load(MISSIONS / f"{name}.toml"))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1:3", "not an R integer"),
        ("NULL", "expected a system"),
        ("igraph::make_ring(3)", 'no vertex named "s", "t"'),
        ("igraph::set_vertex_attr(g, 'compType', 2, 'pump')", '"b" has no compType'),
        ("igraph::set_vertex_attr(g, 'name', 2, 'b')", '"b"'),
        ("igraph::set_edge_attr(g, 'compType', value = 'pipe')", "network whose edges fail"),
        ("list(graph = g, signature = rep(0.2, 5))", "fits neither"),
    ],
)
def test_what_is_no_system_is_refused(code, message):
    given = r(f"local({{g <- igraph::graph_from_literal(s -- a -- b -- t); {code}}})")
    with pytest.raises(pmscore.ModelError, match=message):
        pmsbridge.from_r(given)


def test_a_table_beside_a_graph_does_not_make_its_edges_fail():
    # It has as many columns as the graph has edges.
    entry = r("""list(graph = igraph::graph_from_literal(s -- a -- b -- t),
                      signature = data.frame(A = 1, B = 1, Probability = 1))""")
    assert types_of(pmsbridge.from_r(entry)) == {"T1": {"a", "b"}}


@pytest.mark.parametrize("name", ["sccsO4", "cnO2"])
def test_a_catalogue_from_another_igraph_gives_its_signatures(name):
    path = outside_data("outside", "reliability-theory", f"{name}.RData")
    entries = r("function(path) get(load(path))")(str(path))
    assert len(entries) == {"sccsO4": 11, "cnO2": 4}[name]
    for entry in entries:
        ours = pmscore.system_signature(pmsbridge.from_r(entry))
        assert list(ours) == close(list(entry.rx2("signature")), 1e-14)


def test_numbered_components_suit_the_packages_system_signature():
    need_reliability_theory()
    mission = one_phase({"T": ["pump", "left", "right"]}, works="pump & (left | right)")
    system = pmsbridge.to_r(mission, numbered=True)
    assert list(r("ReliabilityTheory::computeSystemSignature")(system)) == close([1 / 3, 2 / 3, 0])
    vertices, _ = pmsbridge.graph_frames(system)
    assert list(vertices["name"]) == list("s123t")
    assert sorted(vertices["component"][1:-1]) == ["left", "pump", "right"]


@pytest.mark.parametrize("record", SIGNATURES[:6], ids=range(6))
def test_the_package_gives_for_our_system_what_it_gave_for_its_own(record):
    need_reliability_theory()
    table = r("ReliabilityTheory::computeSystemSurvivalSignature")(
        pmsbridge.to_r(mission_of(record))
    )
    assert_recorded(pmsbridge.signature_from_r(table), record)


def test_the_package_still_has_the_faults_that_the_crosscheck_avoids():
    need_reliability_theory()
    from pmsbridge.session import call

    one_way = pmscore.load(MISSIONS / "one-way.toml")
    with pytest.warns(UserWarning, match="answers wrongly"):
        table = call("survivalSignature", pmsbridge.to_r(one_way), r("NULL"))
    assert list(pmsbridge.signature_from_r(table)["Probability"]) != [0, 0.5, 1]
    with pytest.warns(UserWarning, match="from s to t"):
        system = pmsbridge.to_r(one_phase({"T": "a"}, diagram="s -- a -- t, s -- t"))
    with pytest.raises(pmsbridge.RError, match="subscript out of bounds"):
        call("survivalSignature", system, r("NULL"))


def test_what_a_system_cannot_show_is_warned_of_or_refused_by_name():
    need_r("rpy2")
    pumps = pmscore.ComponentType("pump", count=2, lifetime={"rate": 1}, repair={"mean": 1})
    inner = [pmscore.Phase("run", 1, "standby(1, pump)"), pmscore.Phase("rest", 1, True)]
    mission = pmscore.Mission([pumps], [pmscore.Cycle("day", inner, repeat=2)])
    for name in ("run", "run[2]"):
        with pytest.warns(UserWarning) as said:
            system = pmsbridge.to_r(mission, name)
        assert ["standby" in str(said[0].message), "repair" in str(said[1].message)] == [True, True]
        assert pmsbridge.from_r(system).signature().to_frame()["Probability"].tolist() == [0, 1, 1]
    with pytest.raises(pmscore.ModelError, match=r'"day" is a cycle.*"run"'):
        pmsbridge.to_r(mission, "day")
    with pytest.raises(pmscore.ModelError, match="needs nothing"):
        pmsbridge.to_r(mission)
