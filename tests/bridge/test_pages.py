"""The two manual pages. Their code runs, and prints what its `#>` or `# ->` lines say.

Without ReliabilityTheory, the blocks that call it are left out, and the systems that it once made
for the first block are loaded from their file.
"""

import re

import pytest

from tests.bridge.needs import need_r, need_reliability_theory
from tests.bridge.recorded import SAVED
from tests.bridge.rscript import in_r, libraries, run
from tests.support import ROOT

LIVE = re.compile(r"createSystem|computeSystemSurvivalSignature|crosscheck|maskedInference")
RECORDED = {
    "r": 'load(Sys.getenv("PHASES"))\n',
    "python": """
import os, pmsbridge, pmscore
from rpy2.robjects import r
p1, p2, p3 = (r[name] for name in r["load"](os.environ["PHASES"], envir=r["globalenv"]()))
""",
}
PHASES = SAVED / "paper-2-phases.RData"
each_way = pytest.mark.parametrize("live", [False, True], ids=["recorded", "live"])


def code_of(page, language, live):
    if live:
        need_reliability_theory()
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert {kind for kind, _ in blocks} == {language}
    kept = "".join(code for _, code in blocks if live or not LIVE.search(code))
    return kept if live else RECORDED[language] + kept


def assert_prints(printed, code):
    shown = re.findall(r"^#(?: -)?> (.*)$", code, re.MULTILINE)
    assert len(shown) > 1
    assert [line.rstrip() for line in printed.splitlines() if line] == shown


@each_way
def test_the_page_for_python_users(live, tmp_path):
    need_r("rpy2")
    code = code_of("r-bridge.md", "python", live)
    done = run("python", "-c", code, cwd=tmp_path, PHASES=PHASES, MPLBACKEND="agg")
    assert done.returncode == 0, done.stderr
    assert_prints(done.stdout, code)
    assert (tmp_path / "reliability.png").read_bytes().startswith(b"\x89PNG")


@each_way
def test_the_page_for_r_users(live, r_library, warm_python, tmp_path):
    code = code_of("r-users.md", "r", live)
    variables = {"R_LIBS": libraries(r_library), "PMSCORE_PYTHON": warm_python, "PHASES": PHASES}
    assert_prints(in_r(code, tmp_path, **variables), code)
    assert (tmp_path / "Rplots.pdf").read_bytes().startswith(b"%PDF")
