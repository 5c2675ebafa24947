"""What a test needs of R. Each is a fixture's or a test's first call, and skips with the reason.

In CI only ReliabilityTheory may be absent, as it is on CRAN alone.
"""

import functools
import os

import pytest
from pmsbridge.session import running
from pmsbridge.survey import survey

_survey = functools.cache(survey)


def need_r(*more):
    """R with igraph, and whatever else is named: "rpy2", or an R package."""
    for name in ("R", "igraph", *more):
        if problem := _survey()[name].problem:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"{name} {problem}; mend that with: {_survey()[name].cure}")
    if "rpy2" in more:
        # The tests call R's functions too, which rpy2 allows only in the thread that imported it.
        with running():
            pass


def need_reliability_theory():
    need_r("rpy2")
    if _survey()["ReliabilityTheory"].problem:
        pytest.skip("ReliabilityTheory is not installed, and only CRAN has it")


def r(code):
    """The value of some R code, in the embedded R."""
    need_r("rpy2")
    with running() as robjects:
        return robjects.r(code)


def holds(code, **values):
    """Whether R finds the code TRUE of the values. all.equal's complaints fail the test."""
    found = r(f"function({', '.join(values)}) {code}")(*values.values())
    assert found.typeof.name == "LGLSXP", list(found)
    return r("isTRUE")(found)[0]
