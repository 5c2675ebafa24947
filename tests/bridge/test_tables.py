"""Signature tables between pandas and R."""

from fractions import Fraction

import pandas as pd
import pmsbridge
import pytest
from pandas.testing import assert_frame_equal

import pmscore
from tests.bridge.needs import holds, need_r, need_reliability_theory, r
from tests.bridge.recorded import (
    BRIDGE,
    INFERENCE,
    SAVED,
    assert_recorded,
    by_counts,
    mission_of,
    one_phase,
)
from tests.support import MISSIONS, close

# The saved tables have their columns in the order of the locale that they were made in.
IN_THIS_LOCALE = """{
  types <- sort(setdiff(names(theirs), "Probability"))
  theirs <- theirs[do.call(order, unname(theirs[types])), c(types, "Probability")]
  row.names(theirs) <- NULL
  identical(ours, theirs)
}"""


@pytest.fixture(autouse=True)
def _r():
    need_r("rpy2")


def saved(name):
    return r("readRDS")(str(SAVED / name))


def is_phased(table):
    return list(table.rclass) == ["phased_signature", "data.frame"]


@pytest.mark.parametrize(
    ("name", "kind"), [("bridge-signature.rds", float), ("bridge-signature-frac.rds", Fraction)]
)
def test_a_recorded_table_arrives_with_whole_counts_and_goes_back(name, kind):
    frame = pmsbridge.signature_from_r(saved(name))
    assert_recorded(frame, BRIDGE)
    assert list(frame) == BRIDGE["columns"]
    assert set(frame.dtypes[:-1].astype(str)) == {"int64"}
    assert {type(share) for share in frame["Probability"].tolist()} == {kind}
    assert holds(IN_THIS_LOCALE, ours=pmsbridge.signature_to_r(frame), theirs=saved(name))


def test_our_table_is_identical_to_the_recorded_one():
    signature = mission_of(BRIDGE).signature()
    for ours, name in [
        (signature, "bridge-signature.rds"),
        (signature.to_frame().iloc[::-1], "bridge-signature.rds"),
        (signature.to_frame(exact=True), "bridge-signature-frac.rds"),
    ]:
        assert holds(IN_THIS_LOCALE, ours=pmsbridge.signature_to_r(ours), theirs=saved(name))


@pytest.mark.parametrize("frac", [False, True])
def test_our_table_is_all_equal_to_the_packages_own(frac):
    need_reliability_theory()
    mission = one_phase({"b": "uv", "B": "wx", "a": "yz"}, works="u & (w | y) | v & x & z")
    assert holds(
        "all.equal(ours, ReliabilityTheory::computeSystemSurvivalSignature(system, frac = frac))",
        ours=pmsbridge.signature_to_r(mission.signature().to_frame(exact=frac)),
        system=pmsbridge.to_r(mission),
        frac=frac,
    )


def test_failure_times_follow_the_tables_columns():
    times = {"Valve": [3], "pump": [], "filter": [1.5, 2]}
    data = pmsbridge.failure_times_to_r(times, saved("bridge-signature.rds"))
    assert holds("identical(x, list(filter = c(1.5, 2), pump = numeric(), Valve = 3))", x=data)
    for given, message in [
        (times | {"pumps": [1]}, 'unknown type "pumps"'),
        ({"pump": [1]}, 'no failure times for type "filter", "Valve"'),
        (times | {"pump": [-1]}, 'type "pump"'),
    ]:
        with pytest.raises(pmscore.ModelError, match=message):
            pmsbridge.failure_times_to_r(given, saved("bridge-signature.rds"))


def test_our_table_gives_the_recorded_inference_in_the_package():
    need_reliability_theory()
    table = pmsbridge.signature_to_r(mission_of(INFERENCE).signature())
    data = pmsbridge.failure_times_to_r(INFERENCE["test_data"], table)
    times = r("c")(*map(float, INFERENCE["times"]))
    predicted = r("ReliabilityTheory::nonParBayesSystemInference")(times, table, data)
    assert list(predicted) == close(INFERENCE["uniform_prior"], 1e-13)


@pytest.mark.parametrize("name", ["paper-1", "paper-2", "failure-modes"])
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("zeros", [False, True])
def test_a_phased_table_has_a_class_of_its_own_and_comes_back(name, exact, zeros):
    frame = pmscore.load(MISSIONS / f"{name}.toml").signature().to_frame(exact, zeros)
    table = pmsbridge.signature_to_r(frame)
    assert is_phased(table)
    back = pmsbridge.signature_from_r(table)
    assert_frame_equal(back, frame, check_exact=True)
    renamed = back.rename(columns=lambda name: name.replace(".", "_"))
    assert is_phased(pmsbridge.signature_to_r(renamed))


def test_a_signature_knows_whether_it_is_phased_whatever_its_names():
    assert is_phased(pmsbridge.signature_to_r(pmscore.load(MISSIONS / "paper-1.toml").signature()))
    dotted = one_phase({"main.pump": "a", "spare.pump": "b"}, works="a | b").signature()
    assert not is_phased(pmsbridge.signature_to_r(dotted))
    assert is_phased(pmsbridge.signature_to_r(dotted.to_frame()))
    assert not is_phased(pmsbridge.signature_to_r(dotted.to_frame(), phased=False))


@pytest.mark.parametrize(
    "call",
    [
        "nonParBayesSystemInference(1, x, d)",
        "nonParBayesSystemInferencePriorSets(1, x, d, cores = 1)",
    ],
)
def test_the_packages_inference_stops_on_a_phased_table(call):
    need_reliability_theory()
    table = pmsbridge.signature_to_r(pmscore.load(MISSIONS / "paper-1.toml").signature())
    data = pmsbridge.failure_times_to_r({f"p{i}.unit": [1, 2] for i in (1, 2, 3)}, table)
    attempt = r(f"function(x, d) tryCatch(ReliabilityTheory::{call}, error = conditionMessage)")
    assert "this signature is of a phased mission" in attempt(table, data)[0]


def test_fractions_keep_digits_that_a_double_would_lose():
    frame = pd.DataFrame({"T": [0, 1], "Probability": [Fraction(1, 3**50), Fraction(1)]})
    assert by_counts(pmsbridge.signature_from_r(pmsbridge.signature_to_r(frame))) == by_counts(
        frame
    )
    theirs = r('data.frame(T = 0, Probability = paste(3, 100000, sep = "/"))')
    assert list(pmsbridge.signature_from_r(theirs)["Probability"]) == [Fraction(3, 100000)]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("data.frame(T = c(0L, NA), Probability = 0:1)", 'column "T", row 2: NA is not a count'),
        ("data.frame(T = 0.5, Probability = 1)", "0.5 is not a count"),
        ("data.frame(T = 0, Probability = NA_real_)", "NA is not a number from 0 to 1"),
        ("data.frame(T = 0, Probability = '1/0')", "1/0 is not a number"),
        ("data.frame(T = 0, Probability = 1.5)", "1.5 is not a number"),
        ("data.frame(T = 0)", 'with a column "Probability"'),
        ("data.frame(T = 0, T = 1, Probability = 1, check.names = FALSE)", '"T"'),
        ("matrix(1)", "not an R matrix"),
    ],
)
def test_what_is_no_signature_is_refused(code, message):
    with pytest.raises(pmscore.ModelError, match=message):
        pmsbridge.signature_from_r(r(code))
