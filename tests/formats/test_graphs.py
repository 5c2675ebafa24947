"""Graphs in each format, as NetworkX and igraph write them, against closed forms."""

import random
from itertools import product
from math import exp, prod

import networkx as nx
import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.files import refusal, warned, workbook, written
from tests.support import close

FORMS = ["networkx", "networkx.graphml", "networkx.gml", "igraph", "igraph.graphml", "igraph.gml"]


def in_form(graph, form):
    """The keys of a phase that has this graph."""
    library, _, suffix = form.partition(".")
    if library == "igraph":
        graph = pytest.importorskip("igraph").Graph.from_networkx(
            graph, vertex_attr_hashable="name"
        )
    if not suffix:
        return {"diagram": graph}
    if library == "igraph":
        graph.write(form, format=suffix)
    else:
        getattr(nx, f"write_{suffix}")(graph, form)
    return {"file": form}


def mission(keys, duration=1, **more):
    return pmscore.from_dict({"phases": [{"name": "p", "duration": duration, **keys}], **more})


def bridge(p):
    return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


BRIDGE = [("in", "x"), ("in", "y"), ("x", "y"), ("x", "out"), ("y", "out")]
ENDS = {"source": "in", "target": "out"}


@pytest.mark.parametrize("form", FORMS)
class TestEachForm:
    def test_vertices_fail_by_the_missions_types(self, form):
        graph = nx.Graph([("s", "1"), ("s", "Süd"), ("1", "c"), ("Süd", "c"), ("c", "t")])
        types = {"T": {"components": [1, "Süd", "c"], "lifetime": pmscore.fixed(failure=0.1)}}
        assert mission(in_form(graph, form), types=types).reliability() == close(0.99 * 0.9)

    def test_links_fail_between_named_ends(self, form):
        graph = nx.Graph(BRIDGE)
        nx.set_edge_attributes(graph, 1e-5, "failure_rate")
        loaded = mission(in_form(graph, form) | ENDS | {"failing": "links"}, 20_000)
        assert loaded.reliability() == close(bridge(exp(-0.2)))

    def test_a_vertex_carries_its_type_law_and_beta_factor(self, form):
        graph = nx.Graph([("s", "a"), ("s", "b"), ("a", "t"), ("b", "t")])
        for name in "ab":
            graph.nodes[name].update(type="pump", rate=2e-7, beta_factor=0.25)
        loaded = mission(in_form(graph, form), 1e6)
        assert loaded.reliability() == close(exp(-0.05) * (1 - (1 - exp(-0.15)) ** 2))

    def test_parallel_links_stay_two(self, form):
        graph = nx.MultiGraph([("s", "t", {"failure": 0.1}), ("s", "t", {"failure": 0.2})])
        assert mission(in_form(graph, form)).unreliability() == close(0.02)

    @pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
    @pytest.mark.parametrize("seed", range(2))
    def test_vertices_and_links_together_match_enumeration(self, form, kind, seed):
        rng = random.Random(seed)
        graph = kind([("s", "a"), ("s", "b"), ("a", "t"), ("c", "t"), ("b", "c"), ("c", "a")])
        parts = {
            part: rng.uniform(0.1, 0.5) for part in ["a", "c", *rng.sample(list(graph.edges), 4)]
        }
        parts["b"] = 0.25
        for part, value in parts.items():
            (graph.nodes if isinstance(part, str) else graph.edges)[part]["failure"] = value
        expected = 0
        for state in product([False, True], repeat=len(parts)):
            lost = [part for part, down in zip(parts, state, strict=True) if down]
            left = nx.restricted_view(
                graph, [p for p in lost if p in graph], [p for p in lost if p not in graph]
            )
            if nx.has_path(left, "s", "t"):
                expected += prod(q if part in lost else 1 - q for part, q in parts.items())
        assert mission(in_form(graph, form)).reliability() == close(expected)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("From;To;Failure\n" + "".join(f"{a};{b};0,1\n" for a, b in BRIDGE), ENDS, bridge(0.9)),
        ("source,target,failure,directed\ns,a,0.1,no\nt,a,0,yes\ns,t,0.5,\n", {}, 0.5),
        ("Source,Target,Type,failure\nt,s,Directed,0.1\ns,t,Undirected,0.5\n", {}, 0.5),
        ("u,v,link,failure\ns,t,L,0.1\ns,t,M,0.1\n", {}, 0.99),
        ("u,v,failure\ns,d,0.1\nd,t,0.1\n", {}, 0.81),
        ("u,v,failure\n1.0,2,0.1\n2.0,3,0.1\n", {"source": 1, "target": 3}, 0.81),
        ("u,v,MTBF (days)\ns,t,10\n", {"mission_time": "48 h"}, exp(-0.2)),
        ("u,v,rate\ns,t,1e-4\n", {"mission_time": "1E3"}, exp(-0.1)),
    ],
)
def test_an_edge_list_alone(content, options, expected):
    loaded = pmscore.load(written("links.csv", content), failing="links", **options)
    assert loaded.reliability() == close(expected)


def fixed(*names):
    return {"T": {"components": names, "lifetime": pmscore.fixed(failure=0.1)}}


def test_a_first_link_in_brackets_is_no_row_of_units():
    name = written("links.csv", "source,target\n(a),(b)\ns,(a)\n(b),t\n")
    assert mission({"file": name}, types=fixed("(a)", "(b)")).reliability() == close(0.81)


def test_a_link_fails_only_if_it_names_a_component_or_a_law():
    rows = [["source", "target", "component"], ["s", "a", "cable"], ["a", "t"]]
    loaded = mission({"file": workbook("links.xlsx", Links=rows)}, types=fixed("a", "cable"))
    assert loaded.reliability() == close(0.81)


def test_an_edge_list_with_no_header_keeps_its_first_link():
    with warned("no header"):
        loaded = mission({"file": written("links.csv", "s,a\na,t\n")}, types=fixed("a"))
    assert loaded.reliability() == close(0.9)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("u,v\ns,hub\nHub,t\ns,t\n", '"hub" and "Hub" are taken as two different vertices'),
        ("u,v,name\ns,t,cable\n", "taken never to fail"),
        ("u,v,colour\ns,t,red\n", '"colour" is not known'),
        ("u,v,type\ns,a,L\na,s,L\na,t,L\nt,a,L\n", "listed both ways"),
        ("u,v\ns,a\nb,t\n", "no path leads from s to t"),
    ],
)
def test_a_doubtful_edge_list_is_questioned(content, words):
    with warned(words):
        pmscore.load(written("links.csv", content))


def test_a_graph_objects_links_are_read_as_a_files_are():
    phase = pmscore.Phase("p", 48, diagram=nx.Graph([("s", "t", {"MTBF (days)": 20})]))
    assert pmscore.Mission([], [phase], time_unit="h").reliability() == close(exp(-0.1))


def test_a_key_may_state_its_unit():
    nx.write_graphml(nx.Graph([("s", "t", {"MTBF (days)": 10})]), "g.graphml")
    assert pmscore.load("g.graphml", mission_time="48 h").reliability() == close(exp(-0.2))


def test_gml_as_r_writes_it_with_nan_for_a_missing_value():
    nodes = 'node [ id 0 name "s" rate NaN ] node [ id 1 name "t" rate NaN type "NA" ]'
    inner = 'node [ id 2 name "1e3" rate 1e-05 ]'
    edges = "edge [ source 0 target 2 ] edge [ source 2 target 1 ]"
    loaded = pmscore.load(written("g.gml", f"graph [ {nodes} {inner} {edges} ]"), mission_time=1e4)
    assert (loaded.phases[0].components, loaded.reliability()) == (("1e3",), close(exp(-0.1)))


def graphml(body, keys=""):
    graph = f'<graph edgedefault="undirected"><node id="s"/><node id="t"/>\n{body}</graph>'
    return written("g.graphml", f"<graphml>{keys}{graph}</graphml>")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<edge source="s" target="x"/>', 'line 2: the edge leads to "x"'),
        ('<edge source="s" target="t" directed="up"/>', "line 2: directed must be"),
        ("<hyperedge/>", "line 2: a second graph"),
        ('<node id="s"/>', 'node "s" is given more than once'),
        ("<y:shape/>", "line 2: it cannot be read as a graph"),
        ("<edge>", "line 2: this is not valid XML"),
        ('<node id="a"><data key="x">1</data></node>', "line 2: it cannot be read as a graph"),
    ],
)
def test_graphml_that_would_be_misread_is_refused(body, words):
    assert refusal(pmscore.load, graphml(body)).startswith(f"g.graphml: {words}")


@pytest.mark.parametrize(
    ("name", "content", "options", "words"),
    [
        ("g.gml", "graph [ node [ id 0 ", {}, "cannot be read as a graph"),
        ("g.gml", "graph [ node [ id 0 rate 1 rate 2 ] ]", {}, '"rate" twice'),
        ("g.csv", "u,v\nin,out\n", {}, "name the graph's two ends with source and target"),
        ("g.csv", "u,v\ns,t\n", {"source": "t"}, 'both "t"'),
        ("g.csv", "u,v\nin,s\ns,out\n", ENDS, '"s" is kept for an end'),
        ("g.csv", "u,v,component\ns,a,L\na,t,L\n", {}, 'both "L"'),
        ("g.csv", "u,v,component\ns,a,a\na,t,\n", {}, "both a vertex and a link"),
        ("g.csv", "u,v\ns,t\n", {"top": "x"}, "top does not apply to a .csv file"),
        ("g.xml", "<graphml/>", {}, "extension .graphml"),
    ],
)
def test_a_faulty_graph_is_refused(name, content, options, words):
    message = refusal(pmscore.load, written(name, content), **options)
    assert message.startswith(f"{name}: ")
    assert words in message


@pytest.mark.parametrize("name", ["m.toml", "m.xlsx"])
def test_the_command_converts_a_graph_with_its_options(name):
    written("links.csv", "u,v,rate\n" + "".join(f"{a},{b},0.1\n" for a, b in BRIDGE))
    flags = ["--source", "in", "--target", "out", "--failing", "links", "--mission-time", "2"]
    assert main(["convert", "links.csv", name, *flags]) == 0
    assert pmscore.load(name).reliability() == close(bridge(exp(-0.2)))
