"""The many ways in which R can save a system. R writes the files, and has no part in reading."""

import math

import pytest

import pmscore
from tests.bridge.recorded import BRIDGE, SAVED, assert_recorded, by_counts, types_of
from tests.bridge.rscript import in_r
from tests.bridge.systems import enumerated
from tests.support import close

SAVING = """
library(igraph)
bridge <- readRDS(Sys.getenv("BRIDGE"))
saveRDS(bridge, "plain.rds", compress = FALSE)
saveRDS(bridge, "bzip2.rds", compress = "bzip2")
saveRDS(bridge, "xz.rds", compress = "xz")
saveRDS(bridge, "version2.rds", version = 2)
saveRDS(bridge, "ascii.rds", ascii = TRUE)
writeBin(charToRaw(gsub("\\n", "\\r\\n", rawToChar(serialize(bridge, NULL, TRUE)))), "crlf.rds")
save(bridge, file = "ascii.RData", ascii = TRUE)
save(bridge, file = "version2.rda", version = 2)
file.copy("version2.rda", "workspace.rds")
helper <- compiler::cmpfun(function(x) x + 1)
fit <- lm(dist ~ speed, cars)
today <- Sys.time(); z <- 1i; steps <- 1:1e9; where <- new.env()
save.image("crowded.RData")
saveRDS(list(bridge, as.raw(1)), "with-bytes.rds")
saveRDS(list(bridge, mean), "ascii-with-function.rds", ascii = TRUE)
odd <- list(mean, stats::lm, as.environment("package:stats"), structure(as.raw(1:3), a = where),
            compiler::cmpfun(eval(bquote(function() .(mean)(.(as.raw(1)))))),
            (function(x) environment())(1))
suppressWarnings(save(odd, where, bridge, file = "odd.RData"))
factors <- bridge
vertex_attr(factors)$compType <- factor(V(bridge)$compType)
saveRDS(factors, "factors.rds")
ends <- bridge
V(ends)$compType[is.na(V(ends)$compType)] <- "end"
saveRDS(ends, "typed-ends.rds")

pair <- graph_from_literal(s -- a:b -- t)
saveRDS(list(old = list(pair, pair), new = bridge), "nested.rds")
saveRDS(graph_from_literal(s -+ a -+ t, s -+ b, t -+ b), "one-way.rds")
saveRDS(set_vertex_attr(pair, "compType", 2:3, c(iconv("\\u00e9", "UTF-8", "latin1"), "\\u6c34")),
        "encodings.rds")
saveRDS(set_vertex_attr(pair, "compType", 2:3, c(1, 2)), "numbers.rds")
saveRDS(set_vertex_attr(pair, "compType", 2, "pump"), "untyped.rds")
saveRDS(set_edge_attr(pair, "compType", value = "pipe"), "typed-edges.rds")
ring <- set_edge_attr(make_ring(4), "failure", value = 0.1)
saveRDS(ring, "ring.rds")
saveRDS(set_vertex_attr(ring, "name", value = c("in", "hub", "out", "hub")), "hubs.rds")
saveRDS(set_edge_attr(pair + edge("s", "a"), "label", value = "fibre"), "fibres.rds")
saveRDS(set_vertex_attr(pair, "MTBF (h)", 2:3, list(10, 20)), "lives.rds")
saveRDS(set_edge_attr(pair, "availability", value = 0.9), "availability.rds")
saveRDS(list(graph = pair, signature = c(0, 2, 1, 0) / 3), "edges-fail.rds")
saveRDS(list(graph = pair, signature = data.frame(a = 0, b = 0, c = 0, d = 0)), "with-table.rds")
saveRDS(data.frame(T1 = 0:2, Probability = factor(c("0", "1/2", "1"))), "short-forms.rds")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    in_r(SAVING, folder, BRIDGE=SAVED / "bridge.rds")
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *("plain.rds", "bzip2.rds", "xz.rds", "version2.rds", "ascii.rds", "crlf.rds"),
        *("ascii.RData", "version2.rda", "workspace.rds", "crowded.RData"),
        *("factors.rds", "typed-ends.rds", "with-bytes.rds", "odd.RData"),
    ],
)
def test_every_form_of_the_bridge_gives_its_recorded_signature(name, folder):
    assert_recorded(pmscore.load(folder / name).signature().to_frame(), BRIDGE)


def test_a_system_in_a_list_is_named_as_in_r(folder):
    path = folder / "nested.rds"
    for label in ("new", "[[2]]", 2, '[["new"]]'):
        assert_recorded(pmscore.load(path, object=label).signature().to_frame(), BRIDGE)
    assert types_of(pmscore.load(path, object="old[[2]]")) == {"T1": {"a", "b"}}
    with pytest.raises(pmscore.ModelError, match=r'"old\[\[1]]", "old\[\[2]]", "new"'):
        pmscore.load(path)


@pytest.mark.parametrize(
    ("name", "types", "works"),
    [
        ("one-way", {"T1": "ab"}, "a"),
        ("encodings", {"é": "a", "水": "b"}, "a | b"),
        ("numbers", {"1": "a", "2": "b"}, "a | b"),
        ("with-table", {"T1": "ab"}, "a | b"),
        ("edges-fail", {"T1": "abcd"}, "a & b | c & d"),
    ],
)
def test_direction_types_and_what_fails_are_read(name, types, works, folder):
    table = pmscore.load(folder / f"{name}.rds").signature().to_frame(exact=True)
    assert by_counts(table) == enumerated(types, {"works": works})


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("untyped", '"b" has no compType'),
        ("typed-edges", "a network whose edges fail"),
        ("availability", '"availability" is not understood'),
        ("ascii-with-function", "only R can read .* save just what is needed"),
    ],
)
def test_what_could_be_misread_is_refused(name, message, folder):
    with pytest.raises(pmscore.ModelError, match=message):
        pmscore.load(folder / f"{name}.rds")


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("ring", {"source": 1, "target": 3, "failing": "links"}, 0.19**2),
        ("hubs", {"source": "in", "target": "out", "failing": "links"}, 0.19**2),
        ("hubs", {"source": "in", "target": "hub#2", "failing": "links"}, 0.1 * 0.271),
        ("lives", {"mission_time": "1 d"}, math.expm1(-2.4) * math.expm1(-1.2)),
        ("availability", {"failing": "links", "columns": {"reliability": "availability"}}, 0.19**2),
    ],
)
def test_a_saved_graph_is_read_as_any_other_graph_is(name, options, expected, folder):
    assert pmscore.load(folder / f"{name}.rds", **options).unreliability() == close(expected)


def test_saved_links_that_share_a_label_stay_apart(folder):
    assert len(pmscore.load(folder / "fibres.rds", failing="links").phases[0].components) == 5


def test_a_table_in_rs_short_forms_is_read(folder):
    table = pmscore.read_signature(folder / "short-forms.rds")
    assert table.astype(float).to_dict("list") == {"T1": [0, 1, 2], "Probability": [0, 0.5, 1]}
