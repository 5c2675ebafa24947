"""`terminals` in graphs, text, files and commands. The bridge's five links give closed forms."""

import networkx as nx
import pytest

import pmscore
from pmscore import ComponentType, LimitError, Mission, ModelError, Phase
from pmscore.cli.main import main

PAIRS = [("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")]
P, Q = 0.9, 0.1
ALL = P**5 + 5 * P**4 * Q + 8 * P**3 * Q**2  # it has 8 spanning trees
TWO = 2 * P**2 + 2 * P**3 - 5 * P**4 + 2 * P**5
THREE = ALL + 3 * P**2 * Q**3 + P**3 * Q**2  # a, b and c may also leave d out


@pytest.fixture
def edges(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("source,target,failure\n" + "".join(f"{a},{b},0.1\n" for a, b in PAIRS))
    return path


CASES = [("all", ALL), (["a", "d"], TWO), (["a", "b", "c"], THREE)]


@pytest.mark.parametrize(("terminals", "expected"), CASES)
@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_terminals_are_saved_whole_as_format_2(edges, terminals, expected, suffix):
    mission = pmscore.load(edges, failing="links", terminals=terminals)
    mission.save(edges.with_suffix(suffix))
    again = pmscore.load(edges.with_suffix(suffix))
    assert again == mission
    assert again.to_dict()["format"] == 2
    assert again.reliability() == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("words", "expected"), [(["all"], ALL), (["a,b,c"], THREE), (["a", "b", "c"], THREE)]
)
def test_the_command_line_takes_terminals(edges, capsys, words, expected):
    assert not main(["reliability", str(edges), "--failing", "links", "--terminals", *words])
    assert f"{expected:.5f}" in capsys.readouterr().out


def test_a_phase_takes_terminals_beside_its_file(edges):
    phase = {"name": "run", "duration": 1, "file": str(edges), "failing": "links"}
    mission = pmscore.from_dict({"phases": [phase | {"terminals": "all"}]})
    assert mission.reliability() == pytest.approx(ALL, rel=1e-13)


def test_a_terminal_of_one_phase_may_fail_in_another(tmp_path):
    ring = nx.cycle_graph("abcde")
    phases = [Phase(ends, 1, diagram=ring, terminals=list(ends)) for ends in ("ace", "bde")]
    mission = Mission([ComponentType("site", list("abcd"), pmscore.fixed(failure=Q))], phases)
    mission.save(tmp_path / "ring.toml")
    again = pmscore.load(tmp_path / "ring.toml")
    assert again == mission
    assert again.reliability() == pytest.approx((1 - Q**2) ** 2, rel=1e-13)


def test_a_link_may_bear_the_name_of_a_terminal():
    graph = nx.Graph([("a", "b", {"name": "c"}), ("b", "c", {"name": "d"})])
    phase = Phase("run", 1, diagram=graph, failing="links", terminals="all")
    mission = Mission([ComponentType("link", ["c", "d"], pmscore.fixed(failure=Q))], [phase])
    assert pmscore.from_dict(mission.to_dict()).reliability() == pytest.approx(P**2)
    assert mission.redundancy() == {}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"terminals": "all", "source": "a"}, "in place of source and target"),
        ({"terminals": ["a"]}, "two vertices or more"),
        ({"terminals": []}, "two vertices or more"),
        ({"terminals": "ab"}, "two vertices or more"),
        ({"terminals": ["a", "a"]}, '"a" is listed twice'),
        ({"terminals": ["a", "z"]}, 'terminals: unknown vertex "z"'),
        ({"terminals": "all"}, "no vertex can"),
        ({"terminals": "all", "failing": "both"}, "no vertex can"),
        ({"terminals": ["a", "d"], "diagram": nx.DiGraph(PAIRS)}, "one-way links"),
        ({"terminals": ["a", "b"], "diagram": "a -+ x -- b"}, "one-way links"),
        ({"terminals": "all", "diagram": "a -- x -- b"}, "no component"),
        ({"terminals": ["a", "b"], "diagram": None, "works": "x"}, "goes with a graph"),
    ],
)
def test_unclear_terminals_are_refused(keys, words):
    with pytest.raises(ModelError, match=words):
        Phase("run", 1, **{"diagram": nx.Graph(PAIRS)} | keys)


def test_a_terminal_in_text_is_no_component():
    phase = Phase("run", 1, diagram="a -- x -- b", terminals=["a", "b"])
    with pytest.raises(ModelError, match="both a component and a terminal"):
        Mission([ComponentType("part", ["a", "x"])], [phase])


def test_terminals_that_cannot_be_joined_get_a_warning():
    with pytest.warns(pmscore.PmscoreWarning, match="no path joins all its terminals"):
        Phase("run", 1, diagram="a -- x -- b, c", terminals=["a", "b", "c"])


def test_a_block_diagram_refuses_terminals_and_the_report_goes_on(edges):
    from pmscore.report import plot_diagram

    mission = pmscore.load(edges, failing="links", terminals="all")
    with pytest.raises(LimitError, match="terminals"):
        plot_diagram(mission)
    assert not main(["report", str(edges), "--terminals", "all", "-o", str(edges) + ".html"])
