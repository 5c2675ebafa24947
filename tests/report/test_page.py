"""The report's content. test_browser.py looks at it as a reader would."""

import hashlib
import html
import math
import tomllib
from html.parser import HTMLParser

import matplotlib as mpl
import pytest
from scipy import stats

import pmscore
from pmscore.analysis import support
from pmscore.engine.budget import TooCostly
from pmscore.report import basis, diagrams, structure, write_report
from pmscore.report.content import Picture
from tests.report.missions import SPACE, case, of_phases, one_phase
from tests.support import expected_for

SECTIONS = [
    "the-answer",
    "reliability-over-time",
    "what-to-improve",
    "where-the-mission-is-lost",
    "block-diagrams",
    "survival-signature",
    "assumptions",
    "version-and-input",
]


class Page(HTMLParser):
    """`text` has each section's text, with a | between elements."""

    def __init__(self, path):
        super().__init__()
        self.text, self.listing, self._section, self._tag = {}, "", None, None
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self._tag = tag
        if tag in ("section", "nav"):
            self._section = dict(attributes).get("id")

    def handle_data(self, data):
        if self._section and data.strip():
            self.text[self._section] = f"{self.text.get(self._section, '')}{data.strip()}|"
            self.listing += data if self._tag == "pre" else ""


def labels_only(ax, *_):
    return "".join(f"<text>{html.escape(text.get_text())}</text>" for text in ax.texts)


@pytest.fixture
def page_of(tmp_path, monkeypatch):
    """Rendering takes most of the time, so plots give just their labels unless `rendered`."""

    def write(mission, rendered=False):
        for module in () if rendered else ("results", "structure", "improvements"):
            monkeypatch.setattr(f"pmscore.report.{module}.inline_svg", labels_only)
        write_report(mission, tmp_path / "report.html")
        return Page(tmp_path / "report.html").text

    return write


@pytest.fixture(scope="module")
def space_page(space, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "space.html"
    write_report(space, path, source=SPACE)
    return Page(path)


def test_the_answer_comes_first_and_is_the_papers(space_page):
    assert list(space_page.text) == SECTIONS
    assert "Reliability|0.98943|Unreliability|1.057e-02|" in space_page.text["the-answer"]
    assert 'Phase "comet" loses most' in space_page.text["the-answer"]


def test_each_part_of_the_space_mission_is_there(space_page):
    text = space_page.text
    assert "comet|any 1 of (Ha, Hb) and any 1 of (Hc, Hd)|" in text["where-the-mission-is-lost"]
    # Both comet instruments failing in its 672 h: (1 - exp(-0.0672)) ** 2.
    assert "Ca, Cb|comet|4.224e-03|" in text["what-to-improve"]
    assert "3 of 4" in text["block-diagrams"]
    assert (
        f"above 0 in {len(expected_for('paper-3')['nonzero_rows'])}." in text["survival-signature"]
    )
    assert "type H, L, A, C is paused" in text["assumptions"]
    assert "in hibernation1: exponential(rate=1e-06)" in text["assumptions"]
    assert not any("Not shown" in part for part in text.values())


def test_the_page_holds_the_input_that_made_it(space, space_page):
    text = space_page.text["version-and-input"]
    assert f"pmscore {pmscore.__version__}|Input file|space.toml|" in text
    assert hashlib.sha256(SPACE.read_bytes()).hexdigest() in text
    assert str(SPACE.parent) not in text
    assert pmscore.from_dict(tomllib.loads(space_page.listing)) == space


def test_the_same_mission_gives_the_same_bytes_whatever_the_users_settings(tmp_path):
    mission = case("direct-link")
    write_report(mission, tmp_path / "a.html")
    with mpl.rc_context({"font.size": 30, "text.usetex": True, "svg.fonttype": "path"}):
        before = dict(mpl.rcParams)
        write_report(mission, tmp_path / "b.html")
        assert dict(mpl.rcParams) == before
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


def test_without_lifetimes_the_structure_is_still_reported(page_of):
    with pytest.warns(pmscore.PmscoreWarning, match="gives no reliability"):
        text = page_of(of_phases(pmscore.Phase("p", 1, "a & (b | c)"), rate=None))
    assert 'type "unit": it has no lifetime' in text["the-answer"]
    assert "|a|b|c|" in text["block-diagrams"]
    assert "|2|2/3|3|1|" in text["survival-signature"]


def test_an_answer_past_the_memory_budget_is_said_to_be_so(page_of):
    before = pmscore.set_memory_budget(1e-9)
    try:
        with pytest.warns(pmscore.PmscoreWarning, match="gives no reliability"):
            text = page_of(case("paper-2"))
    finally:
        pmscore.set_memory_budget(before)
    assert "memory budget" in text["the-answer"] and "memory budget" in text["survival-signature"]
    assert "|B|" in text["block-diagrams"]


@pytest.mark.parametrize(
    ("method", "section"),
    [
        ("curve", "reliability-over-time"),
        ("jumps", "where-the-mission-is-lost"),
        ("importance", "what-to-improve"),
        ("folded_cut_sets", "what-to-improve"),
    ],
)
def test_a_part_out_of_reach_gives_its_reason_and_spares_the_rest(
    method, section, page_of, monkeypatch
):
    def refuse(*_, **__):
        raise pmscore.LimitError("it is past a limit")

    monkeypatch.setattr(pmscore.Mission, method, refuse)
    text = page_of(case("direct-link"))
    assert list(text) == SECTIONS
    assert [name for name in text if "Not shown" in text[name]] == [section]
    assert "it is past a limit" in text[section]


def test_cut_sets_that_would_take_too_long_are_given_up(page_of, monkeypatch):
    monkeypatch.setattr("pmscore.analysis.importance.folded_cut_sets._MOST_NODES", 50)
    votes = [f"atleast({k}, {', '.join(f'u{i}' for i in range(50))})" for k in (40, 45)]
    text = page_of(of_phases(*(pmscore.Phase(f"p{i}", 9, vote) for i, vote in enumerate(votes))))
    assert '"pmscore jumps" keeps on' in text["where-the-mission-is-lost"]
    assert '"pmscore cut-sets" keeps on' in text["what-to-improve"]
    assert "Criticality" in text["what-to-improve"]


def test_cut_sets_whose_diagrams_outgrow_the_trial_are_given_up(page_of, monkeypatch):
    def outgrow(_, last, max_nodes=math.inf):
        assert max_nodes < math.inf
        raise TooCostly

    monkeypatch.setattr("pmscore.analysis.compiled.Compiled.cuts", outgrow)
    assert '"pmscore cut-sets" keeps on' in page_of(one_phase(works="a | b"))["what-to-improve"]


def test_of_many_idle_types_only_the_exceptions_are_named():
    law = pmscore.exponential(0.1)
    types = [pmscore.ComponentType(f"T{i}", [f"c{i}"], law, idle="running") for i in range(20)]
    types[3] = pmscore.ComponentType("T3", ["c3"], law)
    mission = pmscore.Mission(types, [pmscore.Phase(f"p{i}", 1, f"c{i}") for i in range(20)])
    exception, rule = next(basis.assumptions(mission)).items[-2:]
    assert "of type T3 is paused" in exception and "any other component is running" in rule


def test_a_mission_that_cannot_fail_says_so(page_of):
    text = page_of(of_phases(pmscore.Phase("p", 1, "a"), rate=0), rendered=True)
    assert "Reliability|1|Unreliability|0|" in text["the-answer"]
    assert "cannot fail" in text["the-answer"] and "cannot fail" in text["what-to-improve"]


@pytest.mark.filterwarnings("ignore:.*always fails")
def test_a_mission_that_always_fails_says_so(page_of):
    text = page_of(one_phase(diagram="s -- a, b -- t"), rendered=True)
    assert "Reliability|0|Unreliability|1.000e+00|" in text["the-answer"]
    assert "the phase always fails" in text["what-to-improve"]


def test_a_tiny_unreliability_is_not_rounded_to_certainty(page_of):
    text = page_of(case("very-reliable"), rendered=True)
    assert "Reliability|1 - 1.600e-23|" in text["the-answer"]
    assert "log scale" in text["reliability-over-time"]


def test_modes_and_common_causes_are_among_the_assumptions(page_of):
    assert "mode shut: weibull(shape=2, scale=600)" in page_of(case("failure-modes"))["assumptions"]
    text = page_of(case("common-cause"))["assumptions"]
    assert "but for the common causes" in text and "fuel|e1, e2|exponential(rate=0.0001)" in text


def test_a_warning_reaches_the_pages_reader(page_of):
    unit = pmscore.ComponentType("unit", ["a", "spare"], pmscore.exponential(0.1))
    with pytest.warns(pmscore.PmscoreWarning):
        mission = pmscore.Mission([unit], [pmscore.Phase("p", 1, "a")])
    assert (
        'Warning:|no phase uses component "spare"' in page_of(mission)["warnings-about-the-input"]
    )


def test_a_law_from_python_is_named_though_no_file_can_hold_it(page_of):
    text = page_of(one_phase(works="a").with_lifetimes({"unit": stats.fisk(3, scale=50)}))
    assert "fisk(3, scale=50)" in text["assumptions"]
    assert "cannot be written to a mission file" in text["version-and-input"]


def test_what_a_large_mission_leaves_out_is_counted(page_of):
    # Each phase is longer than the last, and so loses more.
    phases = [pmscore.Phase(f"p{i}", 1 + i / 10, f"a{i} | a{i + 1}") for i in range(45)]
    phases[0] = pmscore.Phase("wide", 0.1, " & ".join(f"c{i}" for i in range(801)))
    text = page_of(of_phases(*phases))
    assert "too large to read, with 801 blocks" in text["block-diagrams"]
    assert "The diagrams of 25 phases" in text["block-diagrams"]
    assert "|p44|" in text["block-diagrams"] and "|a1|" not in text["block-diagrams"]
    assert "The 30 phases that lose most, of 45." in text["where-the-mission-is-lost"]
    assert "too large to show" in text["survival-signature"]


def test_a_warning_from_reading_the_file_reaches_the_pages_reader(page_of, tmp_path):
    (tmp_path / "parts.csv").write_bytes("component,type,rate\na,größe,0.1\n".encode("cp1252"))
    text = 'components = "parts.csv"\n[[phases]]\nname = "p"\nduration = 1\nworks = "a"\n'
    (tmp_path / "m.toml").write_text(text)
    with pytest.warns(pmscore.PmscoreWarning) as raised:
        mission = pmscore.load(tmp_path / "m.toml")
    shown = page_of(mission)["warnings-about-the-input"]
    assert all(str(warning.message) in shown for warning in raised)


def test_many_like_parts_that_carry_most_risk_together_are_named_first(page_of):
    strings = pmscore.ComponentType("SA", None, pmscore.fixed(failure=0.01), count=40)
    pair = pmscore.ComponentType("OBC", None, pmscore.fixed(failure=0.05), count=2)
    phase = pmscore.Phase("run", 1, "any(OBC) & atleast(38, SA)")
    text = page_of(pmscore.Mission([pair, strings], [phase]))
    lost = 1 - stats.binom.cdf(2, 40, 0.01) * (1 - 0.05**2)
    share = f"{1 - 0.05**2 / lost:.1%}"
    assert "Improve type SA first" in text["the-answer"] and share in text["the-answer"]
    assert f"RRW|SA|40|{share}|" in text["what-to-improve"]
    assert "|SA1 to SA40|SA|" in text["what-to-improve"]
    assert "Sets|any 3 of the 40 SA|run|" in text["what-to-improve"]


def test_an_analysis_that_does_not_support_a_feature_says_so_by_name(page_of, monkeypatch):
    without_cycles = support.SUPPORT["importance"]._replace(features=frozenset())
    monkeypatch.setitem(support.SUPPORT, "importance", without_cycles)
    text = page_of(of_phases(pmscore.Phase("leg", 1, "a | b", repeat=3)))
    assert "uses repeat, which importance does not support" in text["what-to-improve"]
    assert "|leg, 3 times|" in text["where-the-mission-is-lost"]


@pytest.mark.parametrize(
    ("works", "phases", "pictured"),
    [
        ("a & b | c", 2, True),
        ("a | b | c", 2, False),
        ("a & b | c", 1, False),
        ("a & b | c", 6, False),
    ],
)
def test_the_signature_is_pictured_only_where_that_can_be_read(works, phases, pictured, page_of):
    text = page_of(of_phases(pmscore.Phase("p", 1, works, repeat=phases)))["survival-signature"]
    assert ("A blank cell" in text) == pictured and "It has" in text


def test_a_diagram_that_fits_a_page_is_one_picture():
    long = one_phase(works=" & ".join(f"(a{i} | b{i} | c{i})" for i in range(100)))
    assert len(diagrams.rows_of(long, long.phases[0])) > 5
    assert sum(isinstance(item, Picture) for item in structure.diagrams(long, None)) == 1


def test_where_types_would_take_too_long_the_components_are_still_ranked(
    space, page_of, monkeypatch
):
    monkeypatch.setattr("pmscore.report.improvements._FEW_TYPES", 0)
    monkeypatch.setattr("pmscore.report.improvements._MOST_WORK", 0)
    text = page_of(space)
    assert (
        '--by type" keeps on' in text["what-to-improve"] and "|Ha, Hb|H|" in text["what-to-improve"]
    )
    assert "Improve Ha, Hb first" in text["the-answer"]
