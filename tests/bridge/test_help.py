"""What help() says of the bridge's public names."""

import doctest
import inspect
import re

import pmsbridge
import pytest

from tests.bridge.needs import need_r, need_reliability_theory

OWN = [
    found
    for name in pmsbridge.__all__
    if inspect.isfunction(found := getattr(pmsbridge, name))
    and found.__module__.startswith("pmsbridge")
]
each_function = pytest.mark.parametrize("function", OWN, ids=lambda function: function.__name__)


@each_function
def test_every_argument_is_explained(function):
    explained = re.findall(r"^    (\w+): \S", inspect.getdoc(function), re.MULTILINE)
    assert explained == list(inspect.signature(function).parameters)


@each_function
def test_the_example_prints_what_it_shows(function):
    need_reliability_theory() if function is pmsbridge.crosscheck else need_r("rpy2")
    (example,) = doctest.DocTestFinder().find(function, globs={function.__name__: function})
    report = []
    failed, tried = doctest.DocTestRunner().run(example, out=report.append)
    assert tried and not failed, "".join(report)
