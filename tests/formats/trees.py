"""Open-PSA text for the tests, and SCRAM's answer for a file."""

import re
import shutil
import subprocess

import pytest

import pmscore
from tests.formats.files import written

TIME = "<system-mission-time/>"
SIX_DIGITS = 6e-6  # as SCRAM prints them


def tag(kind, *content, **attributes):
    """A bare word inside is a reference to an event, and a number is a float."""
    inner = "".join(map(_item, content))
    pairs = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{kind}{pairs}>{inner}</{kind}>"


def _item(item):
    if not isinstance(item, str):
        return f'<float value="{item}"/>'
    return item if item.startswith("<") else f'<event name="{item}"/>'


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def event(name, *expression, **attributes):
    return tag("define-basic-event", *expression, name=name, **attributes)


def house(name, value):
    return tag("define-house-event", tag("constant", value=value), name=name)


def group(name, members, chance, beta, model="beta-factor"):
    listed = tag("members", *(tag("basic-event", name=member) for member in members))
    parts = (listed, tag("distribution", chance), tag("factor", beta))
    return tag("define-CCF-group", *parts, name=name, model=model)


def levelled(name, members, chance, model, factors, levels=None):
    """With no levels, the factors state none."""
    listed = tag("members", *(tag("basic-event", name=member) for member in members))
    keys = [{"level": level} for level in levels] if levels else [{}] * len(factors)
    each = [tag("factor", factor, **key) for factor, key in zip(factors, keys, strict=True)]
    parts = (listed, tag("distribution", chance), tag("factors", *each))
    return tag("define-CCF-group", *parts, name=name, model=model)


def saves_whole(mission):
    for name in ("saved.toml", "saved.json", "saved.xlsx"):
        mission.save(name)
        assert pmscore.load(name) == mission, name


def tree(*definitions, name="tree.xml"):
    """Definition number n, from 1, is on line n + 1."""
    lines = ['<opsa-mef><define-fault-tree name="FT">', *definitions, "</define-fault-tree>"]
    return written(name, "\n".join(lines) + "</opsa-mef>")


def scram(*arguments):
    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1"]
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (found,) = re.findall(r'<sum-of-products[^>]* probability="(.*?)"', done.stdout)
    return float(found)
