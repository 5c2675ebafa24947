"""Bad input gets an error that names the place and the cause, and nothing is lost."""

import json
import math

import pytest

import pmscore
from pmscore import ComponentType, Mission, Phase, exponential
from pmscore.cli.main import main
from pmscore.formats.io import files
from tests.support import CASES, MISSIONS, ROOT

INVALID = json.loads((CASES / "invalid.json").read_text())
LAW = exponential(rate=0.01)


def pair(**structure):
    return Mission([ComponentType("T", ["a", "b"], LAW)], [Phase("p", 10, **structure)])


@pytest.mark.parametrize("case", INVALID, ids=[case["fault"] for case in INVALID])
def test_a_faulty_file_is_refused_in_the_recorded_words(case, tmp_path, capsys):
    path = tmp_path / "faulty.toml"
    path.write_text(case["toml"])
    with pytest.raises(pmscore.ModelError) as caught:
        pmscore.load(path).reliability()
    assert main(["reliability", str(path)]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("faulty.toml") == 1
    for word in case["message_has"]:
        assert word in str(caught.value)
        assert word in printed.err


def test_the_errors_share_a_base():
    assert issubclass(pmscore.ModelError, pmscore.PmscoreError)
    assert issubclass(pmscore.LimitError, pmscore.PmscoreError)


def test_an_unknown_name_is_pointed_at():
    with pytest.raises(pmscore.ModelError) as caught:
        pair(works="a & (b | bb)")
    text, marks = str(caught.value).split("\n")[-2:]
    assert text[marks.index("^") :].startswith("bb)")


@pytest.mark.parametrize(
    "works",
    ["", "a &", "a b", "(a | b", "a | b)", "!a", "a ^ b", "atleast(3, a, b)", "atleast(a, b)"],
)
def test_a_malformed_formula_is_refused(works):
    with pytest.raises(pmscore.ModelError, match='phase "p"'):
        pair(works=works)


def test_a_formula_is_never_run_as_code(tmp_path):
    with pytest.raises(pmscore.ModelError):
        pair(works=f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("diagram", ["a -- b -- t", "s -- a -- b", "s -- a: -- t", "s a t"])
def test_a_malformed_diagram_is_refused(diagram):
    with pytest.raises(pmscore.ModelError, match='phase "p"'):
        pair(diagram=diagram)


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, "long", True, None, [1]])
def test_a_duration_must_be_a_number_from_zero(value):
    with pytest.raises(pmscore.ModelError, match=r'phase "p".*duration'):
        Phase("p", value, "a")


@pytest.mark.parametrize(
    ("law", "word"),
    [
        ({"dist": "exponential", "rate": -1}, "rate"),
        ({"dist": "exponential", "rate": math.nan}, "rate"),
        ({"dist": "exponential", "rate": 1, "mean": 2}, "mean"),
        ({"dist": "weibull", "shape": 0, "scale": 1}, "shape"),
        ({"dist": "weibull", "shape": 1}, "scale"),
        ({"dist": "fixed", "failure": 1.5}, "failure"),
        (0.01, "not a distribution"),
    ],
)
def test_a_faulty_law_names_its_type_and_parameter(law, word):
    with pytest.raises(pmscore.ModelError, match=f'type "T".*{word}'):
        ComponentType("T", ["a"], law)


@pytest.mark.parametrize("t", [-1, 10.001, math.nan, math.inf, [1, 11], "noon"])
def test_a_time_outside_the_mission_is_refused(t):
    with pytest.raises(pmscore.ModelError):
        pair(works="a | b").reliability(t)


def test_a_signature_needs_no_law_but_a_probability_does():
    mission = Mission([ComponentType("T", ["a", "b"])], [Phase("p", 1, "a | b")])
    assert mission.signature().to_frame()["Probability"].tolist() == [0, 1, 1]
    with pytest.raises(pmscore.ModelError, match='"T"'):
        mission.reliability()


def test_an_unknown_mode_or_a_causes_unknown_component_is_named():
    valve = ComponentType("V", ["v"], modes={"open": LAW, "shut": LAW})
    with pytest.raises(pmscore.ModelError, match=r'"opne".*"open"'):
        Mission([valve], [Phase("p", 1, fails="v[opne]")])
    with pytest.raises(pmscore.ModelError, match=r'"fire".*"w"'):
        Mission(
            [valve], [Phase("p", 1, "v")], common_causes=[pmscore.CommonCause("fire", ["w"], LAW)]
        )


def test_a_beta_factor_of_components_that_age_apart_must_be_written_out():
    kind = ComponentType("T", ["a", "b"], pmscore.weibull(2, 100), beta_factor=0.1)
    with pytest.raises(pmscore.ModelError, match="common_causes"):
        Mission([kind], [Phase("p", 10, "a"), Phase("q", 10, "a | b")]).reliability()


@pytest.mark.parametrize(
    ("groups", "word"),
    [
        ({"all": ["Ha", "Hb", "Hc", "Hd"]}, "Hc"),
        ({"mixed": ["La", "Aa"]}, "type"),
        ({"one": ["La"], "two": ["La", "Lb"]}, "La"),
        ({"x": ["Lc"]}, "Lc"),
        ("pool", "pooled"),
    ],
)
def test_groups_that_cannot_be_pooled_are_refused(groups, word):
    with pytest.raises(pmscore.ModelError, match=word):
        pmscore.load(MISSIONS / "paper-3.toml").signature(groups=groups)


def test_a_later_format_is_refused():
    with pytest.raises(pmscore.ModelError, match="format"):
        pmscore.from_dict(pair(works="a | b").to_dict() | {"format": 3})


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "mission.toml"
    path.write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(pmscore.ModelError, match="no space left"):
        pair(works="a | b").save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, "old")]


def test_a_missing_file_suggests_its_neighbour():
    with pytest.raises(pmscore.ModelError, match=r'did you mean "space\.toml"'):
        pmscore.load(ROOT / "examples" / "spcae.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[phases]]\nduration = 10 h\n", "newline or end of document after a statement"),
        ('name = "a"\nphases = [', "at line 2, the last"),
        ('[phases]\nname = "a"\n[phases]\nname = "b"\n', "double brackets"),
        ('[[phases]]\nname = "a"\nidle = "running"\n', "idle is a key of a type"),
    ],
)
def test_a_slip_in_a_file_is_explained(tmp_path, text, message):
    (tmp_path / "m.toml").write_text(text)
    with pytest.raises(pmscore.ModelError, match=message):
        pmscore.load(tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tag,Type,MTBF\nV1,valve,100\nV2,valve,100\n", 'components = "table.csv"'),
        ("component,dist,rate\npump,exponential,0.1\n", 'components = "table.csv"'),
        ("component,source,rate\npipe,s,0.1\n", '"target" is missing'),
    ],
)
def test_a_parts_list_is_told_from_a_faulty_list_of_links(tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(pmscore.ModelError, match=message):
        pmscore.load(tmp_path / "table.csv")


def test_a_unit_that_cannot_be_used_is_not_to_be_just_dropped():
    with pytest.raises(pmscore.ModelError, match="set time_unit"):
        pmscore.Mission({"T": {"count": 1, "lifetime": {"rate": 1}}}, [Phase("p", "3 days", "T")])


def test_a_signature_does_not_answer_for_a_jump_that_it_does_not_cover():
    with pytest.raises(pmscore.ModelError, match="next phase"):
        pmscore.load(MISSIONS / "paper-2.toml").signature("p1").reliability(10, "right")
