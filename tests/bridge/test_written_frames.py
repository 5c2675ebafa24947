"""Results written as .rds, as R reads them back."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pmscore
from pmscore.cli.main import main
from tests.bridge.needs import holds, r
from tests.bridge.recorded import SAVED
from tests.support import ROOT

PAPER_1 = ROOT / "examples" / "paper-1.toml"


def written(tmp_path, *words):
    assert main([*map(str, words), "-o", str(tmp_path / "table.rds")]) == 0
    return r("readRDS")(str(tmp_path / "table.rds"))


@pytest.mark.parametrize(
    ("flags", "name"), [([], "bridge-signature.rds"), (["--exact"], "bridge-signature-frac.rds")]
)
def test_a_signature_is_identical_to_the_one_that_the_package_saved(flags, name, tmp_path):
    ours = written(tmp_path, "signature", SAVED / "bridge.rds", *flags)
    assert holds("identical(ours, readRDS(path))", ours=ours, path=str(SAVED / name))


def test_a_phased_signature_has_its_class_in_the_file(tmp_path):
    table = written(tmp_path, "signature", PAPER_1, "--no-zeros")
    assert list(table.rclass) == ["phased_signature", "data.frame"]
    assert holds("identical(x$Probability, c(2 / 3, 2 / 3, 1))", x=table)
    back = pmscore.read_signature(tmp_path / "table.rds")
    assert_frame_equal(back, pmscore.load(PAPER_1).signature().to_frame(zeros=False))
    assert back.attrs["phased"]


def test_a_summary_keeps_every_digit(tmp_path):
    table, summary = written(tmp_path, "reliability", PAPER_1), pmscore.load(PAPER_1).summary()
    assert dict(zip(table.names, map(list, table), strict=True)) == summary.to_dict("list")


def test_missing_values_large_integers_and_text_survive(tmp_path):
    frame = {
        "number": [np.nan, np.inf, 5e-324],
        "count": pd.array([2**31, None, -(2**53)], "Int64"),
        "huge": [2**53 + 1, 1, 10**30],
        "flag": pd.array([True, None, False], "boolean"),
        "é `x`": ["NA", None, "stop('水')"],
        "exact": [Fraction(1, 3), Fraction(0), None],
        "names": [["a", "b"], [], ["c"]],
        "pairs": [[("a", "p1")], [], None],
    }
    pmscore.write_frame(pd.DataFrame(frame), tmp_path / "table.rds")
    assert holds(
        r"""{
          expected <- data.frame(
            number = c(NA, Inf, 2^-1074), count = c(2^31, NA, -2^53),
            huge = c("9007199254740993", "1", paste0("1", strrep("0", 30))),
            flag = c(TRUE, NA, FALSE),
            text = c("NA", NA, "stop('\u6c34')"), exact = c("1/3", "0", NA))
          names(expected)[5] <- "\u00e9 `x`"
          expected$names <- list(c("a", "b"), character(), "c")
          expected$pairs <- list(list(c("a", "p1")), character(), NA_character_)
          found <- readRDS(path)
          if (identical(found, expected)) TRUE else capture.output(dput(found))
        }""",
        path=str(tmp_path / "table.rds"),
    )


def test_a_frame_with_no_rows_keeps_its_columns(tmp_path):
    pmscore.write_frame(pd.DataFrame({"t": [0.5], "phase": ["p"]})[:0], tmp_path / "table.rds")
    expected = "data.frame(t = numeric(), phase = character())"
    assert holds(f"identical(readRDS(path), {expected})", path=str(tmp_path / "table.rds"))


def test_text_that_r_cannot_hold_leaves_no_file(tmp_path):
    with pytest.raises(pmscore.ModelError, match="NUL"):
        pmscore.write_frame(pd.DataFrame({"name": ["a\0b"]}), tmp_path / "table.rds")
    assert list(tmp_path.iterdir()) == []
