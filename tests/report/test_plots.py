"""What the curves, the bars and the heat map hold is checked against recorded answers."""

import itertools
import math

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import pmscore
from pmscore import report
from tests.report.missions import AWKWARD, awkward, case, of_phases, one_phase
from tests.support import close, expected_for


def drawn(ax, mark):
    return [artist for artist in ax.get_children() if artist.get_gid() == mark]


def jumps_on(ax):
    """(t, before, after) for each."""
    points = [line.get_xydata().reshape(-1, 3, 2) for line in drawn(ax, "jumps")]
    return [(a[0], a[1], b[1]) for line in points for a, b, _ in line.tolist()]


def assert_apart(texts):
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    assert len(boxes) > 1
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def names_on(ax):
    ax.figure.draw_without_rendering()
    return ax.get_xticklabels(minor=True)


@pytest.mark.parametrize("name", ["paper-1", "paper-2", "paper-3", "demand", "flight"])
@pytest.mark.parametrize("log", [False, True])
def test_the_curve_passes_through_both_sides_of_each_phase_change(name, log, ax):
    plot = report.plot_unreliability if log else report.plot_reliability
    assert plot(case(name), ax) is ax
    t, values = drawn(ax, "curve")[0].get_data()
    assert (np.diff(t) >= 0).all()
    for point in expected_for(name)["points"]:
        value = values[t == point["t"]][0 if point["side"] == "left" else -1]
        assert value == close(point["unreliability"] if log else 1 - point["unreliability"])
    assert ax.get_yscale() == ("log" if log else "linear")


def test_only_true_jumps_are_marked(ax):
    phases = [
        pmscore.Phase(n, 100, w) for n, w in zip("xyz", ["a | b", "a & b", "a | b"], strict=True)
    ]
    report.plot_reliability(of_phases(*phases), ax)
    p = math.exp(-0.1)
    assert jumps_on(ax) == [(100, close(1 - (1 - p) ** 2), close(p * p))]


def test_a_demand_is_a_named_jump_at_either_end(ax):
    report.plot_reliability(case("demand"), ax)
    assert jumps_on(ax)[0] == (0, 1, close(1 - 0.01**2))
    assert [jump[0] for jump in jumps_on(ax)] == [0, 50]
    assert ax.get_xlim()[0] < 0 and ax.get_xlim()[1] > 50
    assert [name.get_text() for name in names_on(ax)] == ["ignite", "coast", "separate"]


def test_a_mission_of_demands_alone_is_drawn(ax):
    squib = pmscore.ComponentType("squib", ["a"], pmscore.fixed(failure=0.1))
    report.plot_reliability(pmscore.Mission([squib], [pmscore.Phase(n, 0, "a") for n in "xy"]), ax)
    assert jumps_on(ax) == [(0, 1, close(0.9)), (0, close(0.9), close(0.81))]
    assert_apart(names_on(ax))


@pytest.mark.parametrize("to_scale", [False, True])
def test_the_space_missions_phase_names_do_not_touch(space, to_scale, ax):
    report.plot_reliability(space, ax, to_scale=to_scale)
    title = ax.set_title("A title")
    names = names_on(ax)
    assert [name.get_text() for name in names] == [phase.name for phase in space.phases]
    assert_apart([*names, title])
    assert_apart(ax.get_xticklabels())
    x = ax.transData.transform([(0, 1), (48, 1), (45864, 1)])[:, 0]
    launch = (x[1] - x[0]) / (x[2] - x[0])
    assert launch == close(48 / 45864, 1e-6) if to_scale else launch > 0.08
    assert ("not to scale" in ax.get_xlabel()) != to_scale


@pytest.mark.parametrize("count", [25, 1000])
def test_of_many_phases_the_first_and_last_are_named_and_none_touch(count, ax):
    phases = [
        pmscore.Phase(f"leg {i}", 1 + i % 3, "a | b" if i % 2 else "a & b") for i in range(count)
    ]
    names = names_on(report.plot_reliability(of_phases(*phases, rate=1e-4), ax))
    assert (names[0].get_text(), names[-1].get_text()) == ("leg 0", f"leg {count - 1}")
    assert_apart(names)


def test_a_tiny_unreliability_keeps_its_digits_and_is_in_view(ax):
    report.plot_unreliability(case("very-reliable"), ax)
    last = drawn(ax, "curve")[0].get_ydata()[-1]
    assert last == close(expected_for("very-reliable")["unreliability"])
    assert last * 1e-13 < ax.get_ylim()[0] < last < ax.get_ylim()[1] < last * 100


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("plot", "rate", "remark"),
    [
        (report.plot_reliability, 0, "R is 1 throughout"),
        (report.plot_reliability, 1e-20, "R is too near 1: plot the unreliability"),
        (report.plot_unreliability, 0, "the unreliability is 0 throughout"),
    ],
)
def test_a_curve_with_nothing_to_see_says_why_until_another_joins_it(plot, rate, remark, ax):
    plot(of_phases(pmscore.Phase("p", 10, "a"), rate=rate), ax).figure.draw_without_rendering()
    assert [text.get_text() for text in drawn(ax, "remark")] == [remark]
    plot(of_phases(pmscore.Phase("p", 10, "a"), rate=1e-8), ax).figure.draw_without_rendering()
    assert not drawn(ax, "remark")
    low, high = ax.get_ylim()
    assert low < drawn(ax, "curve")[1].get_ydata()[-1] < high and high - low < 1e-6


BAND = pd.DataFrame(
    {"t": [10, 0, 5], "reliability": [0.8, 1, 0.9], "low": [0.6, 1, 0.85], "high": [0.95, 1, 0.99]}
)


@pytest.mark.parametrize(
    ("plot", "middle", "bounds"),
    [(report.plot_reliability, 0.8, [0.6, 0.95]), (report.plot_unreliability, 0.2, [0.05, 0.4])],
)
def test_a_band_is_drawn_round_its_own_curve_and_needs_no_lifetimes(plot, middle, bounds, ax):
    plot(of_phases(pmscore.Phase("p", 10, "a"), rate=None), ax, band=BAND)
    assert drawn(ax, "curve")[0].get_xydata()[-1].tolist() == close([10, middle])
    corners = drawn(ax, "band")[0].get_paths()[0].vertices
    assert np.unique(corners[corners[:, 0] == 10, 1]).tolist() == close(bounds)


def test_a_band_is_drawn_where_its_reliabilities_round_to_one(ax):
    band = pd.DataFrame({"t": [5, 10], "reliability": 1, "low": 1, "high": 1})
    band = band.assign(unreliability=2e-20, unreliability_low=1e-20, unreliability_high=7e-20)
    report.plot_unreliability(one_phase(works="a"), ax, band=band)
    assert set(drawn(ax, "band")[0].get_paths()[0].vertices[:, 1]) == {1e-20, 7e-20}


@pytest.mark.parametrize(
    ("band", "words"),
    [
        (BAND.drop(columns="low"), 'no column "low"'),
        (BAND.iloc[:0], "no rows"),
        (BAND.assign(t=[0, 5, 11]), "row 3: t must be a time from 0 to 10"),
        (BAND.assign(low=[0.5, "x", 0.5]), "row 2: each probability"),
        (BAND.assign(low=1), "row 1: low must not be above high"),
        ([1, 2], "give a frame"),
    ],
)
def test_a_faulty_band_is_refused(band, words, ax):
    with pytest.raises(pmscore.ModelError, match=words):
        report.plot_reliability(one_phase(works="a"), ax, band=band)


def test_two_curves_share_an_axes_and_their_labels_show_as_typed(space, ax):
    report.plot_reliability(space, ax, label="_before")
    report.plot_reliability(space.with_lifetimes({"C": pmscore.exponential(0)}), ax, label="$x^$")
    assert len(names_on(ax)) == 5
    assert [text.get_text() for text in ax.get_legend().get_texts()][:2] == ["_before", "$x^$"]
    assert len({line.get_color() for line in drawn(ax, "curve")}) == 2


def test_the_bars_of_the_losses_are_the_recorded_steps(ax):
    report.plot_losses(case("paper-2"), ax)
    expected = expected_for("paper-2")
    steps = np.diff(
        [0, *(p["unreliability"] for p in expected["points"] if p["t"] or p["side"] == "right")]
    )
    at_start, during = ([bar.get_width() for bar in bars] for bars in ax.containers)
    assert at_start == pytest.approx(steps[0:6:2].tolist(), rel=1e-9, abs=1e-15)
    assert during == close(steps[1:6:2].tolist(), 1e-9)


def test_of_many_losses_the_largest_are_kept_in_order(space, ax):
    report.plot_losses(space, ax, top=2)
    assert [name.get_text() for name in ax.get_yticklabels()] == ["hibernation2", "comet"]
    assert "the 2 largest of 5" in ax.get_xlabel()


@pytest.mark.parametrize("measure", ["criticality", "birnbaum", "raw", "rrw", "fussell_vesely"])
def test_importance_is_ranked_with_the_closed_forms_values(measure, ax):
    report.plot_importance(one_phase(works="(b | c) & a"), ax, measure=measure, top=2)
    q = -math.expm1(-0.01)
    lost = q + (1 - q) * q * q
    of_a = {"criticality": 1 - q * q / lost, "birnbaum": 1 - q * q, "raw": 1 / lost}
    of_a |= {"rrw": lost / (q * q), "fussell_vesely": q / lost}
    assert [name.get_text() for name in ax.get_yticklabels()] == ["a", "b, c"]
    assert ax.containers[0][0].get_width() == close(of_a[measure])


def test_a_share_is_labelled_as_a_percentage(ax):
    report.plot_importance(one_phase(works="a & b"), ax)
    # With p = exp(-0.01), a perfect `a` takes away p / (1 + p) of the unreliability.
    assert ax.texts[0].get_text() == "49.8% each"
    assert ax.xaxis.get_major_formatter()(0.2, 0) == "20%"


def test_an_infinite_worth_is_a_hatched_bar_that_says_so(ax):
    report.plot_importance(one_phase(works="a | b & c"), ax, measure="rrw")
    first, second = ax.containers[0]
    assert first.get_hatch() and first.get_width() > second.get_width()
    assert ax.texts[0].get_text() == "infinite"


@pytest.mark.parametrize(("by", "name"), [("type", "H"), ("phase", "Ca, Cb in comet")])
def test_importance_by_type_or_phase_is_drawn_from_its_frame(space, by, name, ax):
    report.plot_importance(space.importance(by), ax, top=1)
    assert [label.get_text() for label in ax.get_yticklabels()] == [name]


@pytest.mark.parametrize("name", ["paper-1", "paper-2", "paper-3", "flight", "failure-modes"])
def test_each_cell_of_a_heat_map_is_the_row_that_its_labels_name(name, ax):
    signature = case(name).signature()
    report.plot_signature(signature, ax)
    cells = ax.collections[0].get_array()
    down, across = (
        [tuple(map(int, label.get_text().split())) for label in labels]
        for labels in (ax.get_yticklabels(), ax.get_xticklabels())
    )
    shown = {down[i] + across[j]: value for (i, j), value in np.ma.ndenumerate(cells)}
    table = {row[:-1]: row[-1] for row in signature.to_frame().itertuples(index=False, name=None)}
    assert shown.items() <= table.items()
    assert {row for row, value in table.items() if value} <= shown.keys()
    assert (len(shown) < len(table)) == ("not shown" in ax.get_title("left"))


def test_a_signature_too_large_to_read_is_refused(ax):
    types = [pmscore.ComponentType(f"T{i}", [f"c{i}"]) for i in range(14)]
    mission = pmscore.Mission(types, [pmscore.Phase("p", 1, cuts=[[f"c{i}" for i in range(14)]])])
    with pytest.raises(pmscore.LimitError, match="16,384 rows are too many"):
        report.plot_signature(mission.signature(), ax)


PLOTS = [getattr(report, name) for name in report.__all__ if name.startswith("plot_")]


def plot_of(plot, mission, ax):
    """The plots for a decision take a result, which comes from a mission with the same names."""
    name = AWKWARD[0]
    run = pmscore.Phase("run", 1, f"any(`{name}`)", go=f"all(`{name}`)", otherwise=name)
    parts = {name: {"count": 2, "mass": 1, "lifetime": {"rate": {"low": 1, "high": 2}}}}
    deciding = pmscore.Mission(parts, [run], branches=[pmscore.Branch(name)])
    drawn = {
        report.plot_signature: lambda: mission.signature(mission.phases[0].name),
        report.plot_front: lambda: pmscore.allocate(deciding),
        report.plot_given: lambda: deciding.given(0.5, [f"{name}1"]),
        report.plot_outcomes: deciding.outcomes,
        report.plot_uncertainty: lambda: deciding.uncertainty(200),
    }
    return plot(drawn.get(plot, lambda: mission)(), ax)


NAMELESS = (report.plot_front, report.plot_uncertainty)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("plot", [plot for plot in PLOTS if plot not in NAMELESS])
def test_names_are_never_read_as_mathematics(plot, ax):
    # Drawing "$x^$" as mathematics raises.
    plot_of(plot, awkward(), ax).figure.draw_without_rendering()
    texts = [text for text in ax.figure.findobj(mpl.text.Text) if AWKWARD[0] in text.get_text()]
    assert texts and not any(text.get_parse_math() for text in texts)


@pytest.mark.parametrize("plot", PLOTS)
def test_with_no_axes_a_pyplot_figure_is_made_and_no_setting_changes(plot):
    from matplotlib import pyplot

    pyplot.switch_backend("svg")
    before = dict(mpl.rcParams)
    ax = plot_of(plot, case("flight"), None)
    assert ax.figure is pyplot.gcf() and ax.has_data()
    pyplot.close(ax.figure)
    assert dict(mpl.rcParams) == before


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m, ax: report.plot_reliability(m, [ax, ax]), "one Matplotlib Axes"),
        (lambda m, ax: report.plot_losses(m, ax, top=0), "top must be a whole number"),
        (lambda m, ax: report.plot_importance(m, ax, measure="birnbam"), 'mean "birnbaum"'),
        (lambda m, ax: report.plot_importance(m.summary(), ax), "a frame from its importance"),
        (lambda m, ax: report.plot_signature(m, ax), r"mission.signature\(\)"),
    ],
)
def test_a_wrong_argument_gets_a_clear_error(call, words, space, ax):
    with pytest.raises(pmscore.ModelError, match=words):
        call(space, ax)


def sorties(**more):
    sortie = [pmscore.Phase("up", 1, "a & b"), pmscore.Phase("on", 9, "a & b")]
    kind = pmscore.ComponentType("unit", ["a", "b"], pmscore.exponential(1e-4))
    phases = [pmscore.Phase("test", 50, "a & b"), pmscore.Cycle("sortie", sortie, 100)]
    return pmscore.Mission([kind], phases, **more)


def test_a_cycle_has_one_name_on_the_curve_and_each_of_its_phases_one_bar(ax):
    names = names_on(report.plot_reliability(sorties(), ax))
    assert [name.get_text() for name in names] == ["test", "sortie, 100 times"]
    ax.clear()
    report.plot_losses(sorties(), ax)
    labels = [name.get_text() for name in ax.get_yticklabels()]
    assert labels == ["test", "up, 100 times", "on, 100 times"]
    up = sum(math.exp(-2e-4 * (50 + 10 * i)) * -math.expm1(-2e-4) for i in range(100))
    assert ax.containers[1][1].get_width() == close(up, 1e-9)


@pytest.mark.parametrize(("kind", "level"), [("reliability", 0.6), ("unreliability", 0.4)])
def test_the_requirement_is_one_line_in_view(kind, level, ax):
    for _ in range(2):
        assert sorties(requirement=0.6).plot(kind, ax) is ax
    (line,) = drawn(ax, "requirement")
    assert list(line.get_ydata()) == [level, level]
    assert ax.get_ylim()[0] < level < ax.get_ylim()[1]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["requirement, R = 0.6"]


def test_a_mission_plots_itself_by_kind_and_refuses_what_the_kind_does_not_take(space, ax):
    space.plot("importance", ax, by="type", top=1)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["H"]
    with pytest.raises(pmscore.ModelError, match='mean "losses"'):
        space.plot("loses", ax)
    with pytest.raises(pmscore.ModelError, match='kind "losses": unknown option "phase"'):
        space.plot("losses", ax, phase="comet")
