"""Runs the manual's examples, page by page, in a folder that holds a copy of examples/.

A python block is run, as a doctest if it has prompts. A console block's commands are run and their
output compared, with ... for anything. A block with title="NAME" is written to that file.
"""

import doctest
import re
import shlex
import shutil

import pytest

import pmscore
from pmscore.analysis.support import FEATURES, SUPPORT
from pmscore.cli.main import build_parser, main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEED_R = ("r-bridge.md", "r-users.md")  # tests/bridge runs these
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
RUNNABLE = [
    page
    for page in PAGES
    if page.name not in NEED_R and re.search("```(python|console)", page.read_text("utf-8"))
]


def run_python(code, names, page):
    if ">>>" not in code:
        exec(code, names)
        return
    test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
    report = []
    doctest.DocTestRunner(optionflags=LOOSE).run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    names.update(test.globs)


def run_console(text, capsys):
    for step in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        program, *words = shlex.split(command, comments=True)
        assert program == "pmscore"
        capsys.readouterr()
        code = main(words)
        printed = "".join(capsys.readouterr()[::-1])
        assert code == (2 if expected.startswith("error:") else 0), printed
        assert doctest.OutputChecker().check_output(expected, printed, LOOSE), printed


@pytest.mark.filterwarnings("default::pmscore.PmscoreWarning")
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_pages_examples_print_what_it_says(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "python":
            run_python(text, names, page)
        elif language == "console":
            run_console(text, capsys)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_reference_names_every_public_name_and_command():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    methods = [name for name in vars(pmscore.Mission) if not name.startswith("_")]
    commands = build_parser()._subparsers._group_actions[0].choices
    wanted = [*pmscore.__all__, *methods, *commands]
    assert [name for name in wanted if not re.search(rf"`{name}[`( ]", text)] == []


@pytest.mark.parametrize("name", ["Mission", "Phase", "ComponentType"])
def test_docstring_examples_hold(name):
    names = {public: getattr(pmscore, public) for public in pmscore.__all__}
    run_python(names[name].__doc__, names, ROOT / name)


def test_the_table_of_what_supports_what_is_the_codes():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    section = text.partition("## What supports what")[2].partition("\n## ")[0]
    header, _, *rows = (
        [cell.strip() for cell in line.replace("`", "").strip("|").split("|")]
        for line in section.splitlines()
        if line.startswith("|")
    )
    assert header[1:] == list(FEATURES)
    stated = [
        (
            analysis,
            {feature for feature, cell in zip(FEATURES, cells, strict=True) if cell == "yes"},
        )
        for analyses, *cells in rows
        for analysis in analyses.split(", ")
    ]
    assert sorted(stated) == sorted((name, row.features) for name, row in SUPPORT.items())
