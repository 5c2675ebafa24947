"""igraph objects as frames of vertices and edges, and back."""

import pandas as pd
import pmsbridge
import pytest
from pandas.testing import assert_frame_equal

import pmscore
from tests.bridge.needs import holds, need_r, r

SAME = """{
  parts <- function(g) list(class(g), igraph::is_directed(g), igraph::as_edgelist(g),
                            c(igraph::vertex_attr(g), igraph::edge_attr(g)))
  identical(parts(a), parts(b))
}"""
VERTICES = pd.DataFrame({"name": ["s", "a", "t"]})
EDGES = pd.DataFrame({"from": ["s", "a"], "to": ["a", "t"]})


@pytest.fixture(autouse=True)
def _r():
    need_r("rpy2")


@pytest.mark.parametrize("directed", [False, True])
def test_attributes_keep_their_types_and_their_na(directed):
    graph = r("""function(directed) {
      g <- igraph::make_graph(c("s", "NA", "NA", "t", "s", "NA"), directed = directed)
      igraph::vertex_attr(g) <- list(
        name = c("s", "NA", "t"), count = c(1L, NA, -2147483647L), rate = c(0.1 + 0.2, NA, Inf),
        spare = c(TRUE, NA, FALSE), note = c(NA, "NA", iconv("\\u00e9", "UTF-8", "latin1")),
        grade = factor(c("high", NA, "low"), c("low", "high"), ordered = TRUE))
      igraph::E(g)$length <- c(2^31, NA, 1)
      g
    }""")(directed)
    vertices, edges = pmsbridge.graph_frames(graph)
    expected = {
        "name": pd.Series(["s", "NA", "t"], dtype=object),
        "count": pd.array([1, None, 1 - 2**31], "Int64"),
        "rate": [0.1 + 0.2, None, float("inf")],
        "spare": pd.array([True, None, False], "boolean"),
        "note": pd.Series([None, "NA", "é"], dtype=object),
        "grade": pd.Categorical(["high", None, "low"], ["low", "high"], ordered=True),
    }
    assert_frame_equal(vertices, pd.DataFrame(expected), check_exact=True)
    assert list(edges) == ["from", "to", *["directed"] * directed, "length"]
    assert list(edges["from"] + edges["to"]) == ["sNA", "NAt", "sNA"]
    assert holds(SAME, a=pmsbridge.graph_from_frames(vertices, edges), b=graph)


def test_direction_survives_a_csv_file(tmp_path):
    graph = r("igraph::graph_from_literal(s -+ a +- t)")
    vertices, edges = pmsbridge.graph_frames(graph)
    edges.to_csv(tmp_path / "edges.csv", index=False)
    back = pmsbridge.graph_from_frames(vertices, pd.read_csv(tmp_path / "edges.csv"))
    assert holds(SAME, a=back, b=graph)


def test_frames_need_no_tidy_index_and_whole_numbers_are_names():
    vertices = pd.DataFrame({"name": [7, 100000], "big": [2**31, 1]}, index=[5, 5])
    edges = pd.DataFrame({"from": [100000], "to": ["7"], "directed": [True]}, index=[9])
    graph = pmsbridge.graph_from_frames(vertices, edges)
    assert holds('identical(igraph::as_edgelist(g), cbind("100000", "7"))', g=graph)
    assert holds("identical(igraph::V(g)$big, c(2^31, 1))", g=graph)


def test_a_graph_without_names_or_edges_has_frames():
    vertices, edges = pmsbridge.graph_frames(r("igraph::make_empty_graph(2, directed = FALSE)"))
    assert (list(vertices["name"]), list(edges), len(edges)) == (["1", "2"], ["from", "to"], 0)
    graph = pmsbridge.graph_from_frames(vertices, edges)
    assert holds("igraph::vcount(g) == 2 && !igraph::is_directed(g)", g=graph)


@pytest.mark.parametrize(
    ("vertices", "edges", "message"),
    [
        (VERTICES, EDGES.replace("t", "T"), 'edge 2: unknown vertex "T" .did you mean "t"'),
        (VERTICES.replace("a", "s"), EDGES, '"s"'),
        (VERTICES.rename(columns={"name": "id"}), EDGES, 'with the column "name"'),
        (VERTICES, EDGES.assign(directed=[True, False]), "for every edge"),
        (VERTICES, EDGES.assign(directed="False"), "for every edge"),
        (VERTICES.assign(serial=2**53 + 1), EDGES, 'no exact vector .* "serial"'),
        (VERTICES.assign(note=["a", 1, None]), EDGES, 'no exact vector .* "note"'),
        (VERTICES.assign(note="a\0b"), EDGES, "NUL"),
    ],
)
def test_frames_that_r_cannot_hold_are_refused(vertices, edges, message):
    with pytest.raises(pmscore.ModelError, match=message):
        pmsbridge.graph_from_frames(vertices, edges)
