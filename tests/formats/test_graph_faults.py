"""Graphs as people bring them: labels that repeat, defaults, drawings and R's newer files."""

import sys
from math import exp

import networkx as nx
import pytest

import pmscore
from pmscore.cli.main import main
from tests.formats.files import refusal, warned, written
from tests.formats.test_graphs import FORMS, graphml, in_form, mission
from tests.support import CASES, close, outside_data

FAULTS = CASES / "faults"
LINKS = {"failing": "links"}


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("parallel-links-same-label.gml", LINKS, 0.01),
        ("parallel-links-same-name.csv", LINKS, 0.01),
        ("repeated-vertex-label.gml", LINKS | {"source": "Ayr", "target": "Bute"}, 0.0361),
        ("repeated-link-label.gml", LINKS, 0.19),
        ("empty-default.graphml", {}, 0.02),
        ("key-without-name.graphml", {}, 0.02),
        ("edge-default.graphml", {}, 0.271),
    ],
)
def test_a_case_has_its_answer(name, options, expected):
    assert pmscore.load(FAULTS / name, **options).unreliability() == close(expected)


@pytest.mark.parametrize(
    ("name", "words", "expected"),
    [
        ("default-for-all.graphml", "ends never fail", 1 - 0.9 * exp(-0.2)),
        ("no-arrowheads.graphml", "arrowhead", 0.0361),
    ],
)
def test_a_case_has_its_answer_and_a_warning(name, words, expected):
    with warned(words):
        assert pmscore.load(FAULTS / name, mission_time="1h").unreliability() == close(expected)


@pytest.mark.parametrize(("name", "expected"), [("edge-default", 0.271), ("empty-default", 0.02)])
def test_defaults_reach_a_networkx_graph_and_the_gml_that_it_writes(name, expected):
    graph = nx.read_graphml(FAULTS / f"{name}.graphml")
    assert mission({"diagram": graph}).unreliability() == close(expected)
    assert mission(in_form(graph, "networkx.gml")).unreliability() == close(expected)


def probabilities(name, **options):
    return list(pmscore.load(FAULTS / name, **options).signature().to_frame()["Probability"])


@pytest.mark.parametrize("name", ["igraph-2.3.1.rds", "workspace-with-function.RData"])
def test_a_newer_saved_system_has_its_signature(name):
    assert probabilities(name) == close([0, 0, 0, 0, 0, 1 / 3, 1, 1, 0, 2 / 3, 1, 1])


def test_a_zstd_file_is_read():
    pytest.importorskip("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    assert probabilities("newer-compression.rds") == probabilities("igraph-2.3.1.rds")


def test_without_its_library_a_zstd_file_is_called_that(monkeypatch):
    for module in ("compression.zstd", "backports.zstd"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "compressed with zstd" in refusal(pmscore.load, FAULTS / "newer-compression.rds")


def test_the_ends_of_a_saved_graph_can_be_chosen(capsys):
    path = FAULTS / "igraph-other-ends.rds"
    assert probabilities(path.name, source="a", target="d") == [0, 1, 1]
    assert main(["signature", str(path), "--source", "a", "--target", "d"]) == 0
    assert "b, c" in capsys.readouterr().out
    assert "with source and target" in refusal(pmscore.load, path)


def labelled(labels, links):
    graph = nx.MultiGraph()
    graph.add_nodes_from((i, {"name": label}) for i, label in enumerate(labels))
    graph.add_edges_from(links)
    return graph


def formed(graph, form):
    """As `in_form`, but the vertices keep the names that they have as attributes."""
    library, _, suffix = form.partition(".")
    if library != "igraph":
        return in_form(graph, form)
    graph = pytest.importorskip("igraph").Graph.from_networkx(graph, vertex_attr_hashable="number")
    if suffix:
        graph.write(form, format=suffix)
    return {"file": form} if suffix else {"diagram": graph}


def typed(**failures):
    return {
        f"T{i}": {"components": [name], "lifetime": pmscore.fixed(failure=failure)}
        for i, (name, failure) in enumerate(failures.items())
    }


DIAMOND = labelled(["s", "hub", "hub", "t"], [(0, 1), (0, 2), (1, 3), (2, 3)])


@pytest.mark.parametrize("form", FORMS)
class TestEachForm:
    @pytest.mark.parametrize("key", ["label", "name", "id", "component"])
    def test_only_a_shared_component_makes_links_one(self, form, key):
        graph = nx.MultiGraph([("s", "t", {key: "fibre", "failure": 0.1})] * 2)
        assert mission(in_form(graph, form)).unreliability() == close(
            0.1 if key == "component" else 0.01
        )

    @pytest.mark.parametrize("label", ["s-t", "a", "s", "s-t-2", 2.5])
    def test_a_label_is_not_taken_for_another_components_name(self, form, label):
        graph = nx.MultiGraph([("s", "a"), ("a", "t")])
        graph.nodes["a"]["failure"] = 0.5
        graph.add_edges_from([("s", "t", {"label": label}), ("s", "t"), ("s", "t")], failure=0.1)
        assert mission(in_form(graph, form)).unreliability() == close(0.0005)

    def test_vertices_that_share_a_name_fail_apart(self, form):
        graph = DIAMOND.copy()
        nx.set_node_attributes(graph, {1: 0.1, 2: 0.2}, "failure")
        assert mission(formed(graph, form)).unreliability() == close(0.02)

    def test_an_ambiguous_end_is_refused_with_choices_that_work(self, form):
        graph = labelled(["s", "hub", "hub"], [(0, 1, {"pfd": 0.1}), (1, 2, {"pfd": 0.1})])
        keys = formed(graph, form) | LINKS
        choices = refusal(mission, keys | {"target": "hub"}).split("its id: ")[1].split(", ")
        found = [mission(keys | {"target": end.strip('"')}).unreliability() for end in choices]
        assert found == close([0.1, 0.19])

    def test_loops_and_lone_vertices_change_nothing(self, form):
        graph = nx.MultiGraph([("s", "a"), ("a", "a"), ("a", "t"), ("s", "s")])
        nx.set_edge_attributes(graph, 0.1, "failure")
        graph.add_node("lone")
        assert mission(in_form(graph, form) | LINKS).unreliability() == close(0.19)

    @pytest.mark.parametrize(
        ("key", "value"),
        [
            *[("probability", 0.9), ("availability", 0.9), ("faliure", 0.1), ("mttr", 4)],
            *[("count", 2), ("bidirectional", 0), ("enabled", 0)],
        ],
    )
    def test_an_attribute_that_would_change_the_answer_is_refused(self, form, key, value):
        keys = in_form(nx.Graph([("s", "t", {key: value, "rate": 0.1})]), form)
        assert f'the attribute "{key}" is not understood' in refusal(mission, keys)
        if "file" in keys:
            assert mission(keys | {"ignore": [key]}).reliability() == close(exp(-0.1))

    def test_attributes_that_only_describe_are_passed_over(self, form):
        data = {"bitrate": 1e9, "weight": 2, "count": 1, "enabled": 1, "failuremode": "cut"}
        graph = nx.Graph([("s", "t", data | {"dist": 12.5, "failure": 0.1})])
        assert mission(in_form(graph, form)).unreliability() == close(0.1)

    def test_a_link_of_a_directed_graph_may_go_both_ways(self, form):
        graph = nx.DiGraph([("t", "s", {"directed": "no", "failure": 0.1})])
        assert mission(in_form(graph, form)).unreliability() == close(0.1)


@pytest.mark.parametrize("form", ["networkx.graphml", "networkx.gml"])
def test_the_user_may_say_which_attribute_is_which(form):
    keys = in_form(nx.Graph([("s", "t", {"life_days": 10})]), form)
    loaded = mission(keys | {"columns": {"mtbf": "life_days"}}, 48, time_unit="h")
    assert loaded.reliability() == close(exp(-0.2))
    assert 'did you mean "life_days"' in refusal(mission, keys | {"ignore": ["life_day"]})


@pytest.mark.parametrize("heading", ["link", "edge", "name", "label", "id"])
def test_rows_that_share_a_name_are_two_links(heading):
    name = written("g.csv", f"from,to,{heading},failure\ns,t,L,0.1\nt,s,L,0.1\n")
    assert pmscore.load(name).unreliability() == close(0.01)


@pytest.mark.parametrize(
    "heading", ["probability", "p", "Availability", "Qty", "MTTR", "bidirectional", "in service"]
)
def test_a_column_that_would_change_the_answer_is_refused_unless_ignored(heading):
    name = written("g.csv", f"from,to,failure,{heading}\ns,t,0.1,0\n")
    assert f'"{heading}"' in refusal(pmscore.load, name)
    assert pmscore.load(name, ignore=[heading]).unreliability() == close(0.1)


def test_an_edge_list_takes_columns_and_an_encoding():
    name = written("g.csv", "Nuo;Iki;p\nŠiauliai;Panevėžys;0,1\n".encode("cp1257"))
    columns = {"source": "Nuo", "target": "Iki", "failure": "p"}
    ends = {"source": "Šiauliai", "target": "Panevėžys"}
    loaded = pmscore.load(name, columns=columns, encoding="cp1257", **ends)
    assert loaded.unreliability() == close(0.1)


def keyed(domain, **defaults):
    return "".join(
        f'<key id="{key}" for="{domain}"><default>{value}</default></key>'
        for key, value in defaults.items()
    )


def link(**data):
    items = "".join(f'<data key="{key}">{value}</data>' for key, value in data.items())
    return f'<edge id="e" source="s" target="t">{items}</edge>'


@pytest.mark.parametrize(
    ("defaults", "own", "expected"),
    [
        ({"failure": 0.5}, {"failure": 0.1}, 0.9),
        ({"failure": 0.5}, {"reliability": 0.9}, 0.9),
        ({"mtbf": 5}, {"rate": 0.1}, exp(-0.1)),
        ({"dist": "exponential", "rate": 5}, {"failure": 0.1}, 0.9),
        ({"dist": "weibull", "shape": 2, "scale": 5}, {"rate": 0.1}, exp(-0.1)),
        ({"dist": "weibull", "shape": 2, "scale": 5}, {"scale": 10}, exp(-0.01)),
        ({"dist": "weibull", "shape": 2}, {"shape": 3, "scale": 10}, exp(-0.001)),
        ({"dist": "gamma", "shape": 2}, {"rate": 1}, 2 * exp(-1)),
        ({"beta": 2}, {"eta": 10}, exp(-0.01)),
        ({"rate": 5}, {"dist": "weibull", "shape": 2, "scale": 10}, exp(-0.01)),
        ({"rate": ""}, {"failure": 0.1}, 0.9),
    ],
)
def test_a_default_completes_a_distribution_or_gives_way_to_it(defaults, own, expected):
    keys = keyed("edge", **dict.fromkeys(own, "") | defaults)
    assert pmscore.load(graphml(link(**own), keys)).reliability() == close(expected)


def test_parallel_edges_may_share_an_id_or_a_key():
    name = graphml(link(key=0) * 2, keyed("edge", failure=0.1, key=""))
    assert pmscore.load(name).unreliability() == close(0.01)
    edge = "edge [ source 0 target 1 key 0 failure 0.1 ]"
    text = f'graph [ multigraph 0 node [ id 0 label "s" ] node [ id 1 label "t" ] {edge * 2} ]'
    assert pmscore.load(written("g.gml", text)).unreliability() == close(0.01)


def test_one_way_and_two_way_edges_may_be_mixed():
    edges = link() + '<edge source="t" target="s" directed="true"/>'
    assert pmscore.load(graphml(edges, keyed("edge", failure=0.1))).unreliability() == close(0.1)


@pytest.mark.parametrize(
    ("directed", "arrows", "questioned"),
    [
        (1, 'targetArrow "standard"', False),
        (1, 'arrow "last"', False),
        (0, 'fill "#000000"', False),
        (1, 'fill "#000000"', True),
        (1, 'sourceArrow "standard"', True),
        (1, 'arrow "both"', True),
        (0, 'targetArrow "standard"', True),
    ],
)
def test_arrowheads_that_belie_a_links_direction_are_pointed_out(
    directed, arrows, questioned, recwarn
):
    nodes = 'node [ id 0 label "s" ] node [ id 1 label "t" ]'
    edge = f"edge [ source 0 target 1 failure 0.1 graphics [ {arrows} ] ]"
    loaded = pmscore.load(written("g.gml", f"graph [ directed {directed} {nodes} {edge} ]"))
    assert loaded.unreliability() == close(0.1)
    assert any("arrowhead" in str(warning.message) for warning in recwarn) == questioned


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (nx.Graph([("s", "t")], failure=0.1), 'as a whole has the attribute "failure"'),
        (nx.Graph([("s", "t", {"directed": True})]), "keeps no directions"),
        (nx.Graph([("s", "t", {"component": "a", "beta_factor": 0.1})]), "but no distribution"),
        (nx.Graph([("s", "t", {"failure": (0.1, 0.2)})]), "must be a number or text"),
    ],
)
def test_what_a_graph_says_is_not_dropped(graph, words):
    assert words in refusal(mission, {"diagram": graph})


@pytest.mark.parametrize(
    ("name", "target", "expected"),
    [("Ntt", 28, 0.052375), ("Garr201104", 8, 0.14496804833), ("Arpanet19719", 13, 0.03690234297)],
)
def test_a_network_of_the_topology_zoo_has_its_answer(name, target, expected):
    text = outside_data("outside", "zoo", f"{name}.graphml").read_text("utf-8")
    key = '<key id="q" for="edge" attr.name="failure" attr.type="double"><default>0.05</default>'
    path = written("g.graphml", text.replace("<graph ", f"{key}</key><graph "))
    for keys in ({"file": path}, {"diagram": nx.read_graphml(path)}):
        loaded = mission(keys | LINKS | {"source": 0, "target": target})
        assert loaded.unreliability() == close(expected, 1e-9)


@pytest.mark.parametrize(("name", "target"), [("Ntt", 28), ("Garr201104", 8), ("Arpanet19719", 13)])
def test_a_network_of_the_topology_zoo_loads_whole(name, target):
    path = outside_data("outside", "zoo", f"{name}.graphml")
    text = path.read_text("utf-8")
    loaded = pmscore.load(path, source=0, target=target, failing="both")
    assert len(loaded.phases[0].components) == text.count("<node ") - 2 + text.count("<edge ")
