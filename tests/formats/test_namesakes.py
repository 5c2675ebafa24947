"""What types, common causes and other phases mean by a name that a graph repeats."""

from math import exp, expm1

import networkx as nx
import pytest

import pmscore
from tests.formats.files import refusal, warned, written
from tests.formats.test_graph_faults import DIAMOND, LINKS, labelled, typed
from tests.formats.test_graphs import in_form, mission
from tests.support import close

FIBRES = nx.MultiGraph([("s", "t", {"label": "fibre"})] * 2)


def phases(*structures, **more):
    listing = [{"name": f"p{i}", "duration": 1, **keys} for i, keys in enumerate(structures, 1)]
    return pmscore.from_dict({"phases": listing, **more})


def test_in_a_type_a_shared_name_means_all_that_bear_it():
    links = mission({"diagram": FIBRES} | LINKS, types=typed(fibre=0.1))
    vertices = mission({"diagram": DIAMOND}, types=typed(hub=0.1))
    assert [links.unreliability(), vertices.unreliability()] == close([0.01, 0.01])


def test_a_type_overrides_what_the_bearers_carry_and_may_single_one_out():
    name = written("g.csv", "u,v,name,failure\n" + "s,t,fibre,0.5\n" * 3)
    loaded = mission({"file": name}, types=typed(**{"fibre": 0.1, "fibre#s-t-2": 0.3}))
    assert loaded.unreliability() == close(0.003)


def test_a_common_cause_strikes_all_that_bear_the_name():
    dig = {"name": "dig", "components": ["fibre"], "lifetime": {"dist": "exponential", "rate": 0.1}}
    loaded = mission({"diagram": FIBRES} | LINKS, types=typed(fibre=0.1), common_causes=[dig])
    assert loaded.reliability() == close(0.99 * exp(-0.1))


@pytest.mark.parametrize("other", [{"works": "hub"}, {"diagram": nx.path_graph(["s", "hub", "t"])}])
def test_another_phase_must_say_which_it_means(other):
    message = refusal(phases, {"diagram": DIAMOND}, other, types=typed(hub=0.1))
    assert 'phase "p2": "hub" is ambiguous' in message
    assert '"hub#1", "hub#2"' in message


def test_another_phase_may_name_one_and_the_mission_is_saved_whole():
    types = {"T": {"components": ["hub"], "lifetime": pmscore.exponential(rate=0.1)}}
    loaded = phases({"diagram": DIAMOND}, {"works": "`hub#1`"}, types=types)
    loaded.save("m.toml")
    assert [loaded.reliability(), pmscore.load("m.toml").reliability()] == close([exp(-0.2)] * 2)


def test_links_that_share_a_label_are_known_across_phases_by_their_ends():
    rows = ["s,a,fibre,0.1", "a,t,fibre,0.1", "s,t,fibre,0.1"]
    files = [written(f"{n}.csv", "\n".join(["u,v,name,rate", *rows[:n]])) for n in (3, 2)]
    assert phases(*({"file": name} | LINKS for name in files)).reliability() == close(exp(-0.4))


def test_vertices_that_share_a_name_are_matched_across_graphs_only_with_care():
    joined = labelled(["s", "hub", "hub", "t"], [(0, 1), (1, 2), (2, 3)])
    with warned("matched between them by the ids"):
        phases({"diagram": DIAMOND}, {"diagram": joined}, types=typed(hub=0.1))
    renumbered = labelled(["s", "t", "hub", "hub"], [(0, 2), (2, 3), (3, 1)])
    message = refusal(phases, {"diagram": DIAMOND}, {"diagram": renumbered}, types=typed(hub=0.1))
    assert "which is which is not known" in message


@pytest.mark.parametrize("form", ["networkx", "networkx.gml"])
@pytest.mark.parametrize("label", [{}, {"label": "fibre"}])
def test_a_link_is_the_same_link_whichever_ends_a_phase_has(form, label):
    graph = nx.MultiGraph([("a", "b", {"rate": 0.1} | label)] * 2)
    there, back = (in_form(graph, form) | {"source": a, "target": b} for a, b in ("ab", "ba"))
    loaded = phases(there, back, there)
    assert loaded.unreliability() == close(expm1(-0.3) ** 2)
    assert pmscore.Mission(loaded.types, loaded.phases).unreliability() == close(expm1(-0.3) ** 2)


def test_ends_given_by_id_in_one_phase_and_by_label_in_another_are_refused():
    graph = labelled(["in", "x", "out"], [(0, 1, {"rate": 0.1}), (1, 2, {"rate": 0.1})])
    keys = in_form(graph, "networkx.graphml") | LINKS
    ends = [{"source": "in", "target": "out"}, {"source": 0, "target": 2}]
    assert "is ambiguous" in refusal(phases, *(keys | pair for pair in ends))
