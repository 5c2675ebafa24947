"""The help of what states a mission explains every argument, and its examples hold."""

import doctest
import inspect
import re

import pytest

import pmscore

NAMES = (
    *("Mission", "Phase", "Cycle", "ComponentType", "CommonCause", "load", "from_dict"),
    *("exponential", "weibull", "lognormal", "gamma", "fixed", "set_memory_budget"),
)
METHODS = [
    method
    for name, method in vars(pmscore.Mission).items()
    if inspect.isfunction(method) and not name.startswith("_")
]
PUBLIC = [*(getattr(pmscore, name) for name in NAMES), *METHODS]


def examples_hold(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "help", None, 0)
    report = []
    doctest.DocTestRunner().run(test, out=report.append, clear_globs=False)
    assert test.examples and not report, "".join(report)
    return test.globs


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_help_explains_every_argument(public):
    explained = re.findall(r"^\s*\**(\w+): ", inspect.getdoc(public), re.MULTILINE)
    assert set(inspect.signature(public).parameters) - {"self"} <= set(explained)


@pytest.mark.parametrize("public", [pmscore, *PUBLIC], ids=lambda public: public.__name__)
def test_help_shows_an_example_that_holds(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: getattr(pmscore, name) for name in pmscore.__all__}
    examples_hold(public.__doc__, examples_hold(pmscore.Mission.__doc__, names))
