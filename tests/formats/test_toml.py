"""The quick reader gives what tomllib gives, in the same order."""

import tomllib
from pathlib import Path

import pytest

from pmscore.formats.io.toml import read_toml

ROOT = Path(__file__).parents[2]
ODD = [
    "[t.a.l]\nx = 1\n[t.b]\ny = 1\n[t.a]\nz = 1",
    "[t.a.l.m]\nx = 1\n[t.b]\ny = 1\n[t.a]\nz = 1",
    "[t.a.l]\nx = 1\n[t.b]\ny = 1\n[ t . 'a' ]\nz = 1",
    '[t."a]".l]\nx = 1\n[t.b]\ny = 1\n[t."a]"]\nz = 1',
    "[[t.a.l]]\nx = 1\n[t.b]\ny = 1\n[t.a]\nz = 1",
    "[t.b]\ny = 1\n[t.a]\nz = 1\n[t.b.l]\nx = 1\n[t.c.l]\nx = 1",
    "t.b.x = 1\nt.a.x = 1\nt.b.y = 2",
    "a = 1e999\nb = 99999999999999999999\nc = 0.1e-320\nd = 'null'",
]


def test_content_and_order_are_tomllibs():
    files = [*ROOT.glob("examples/**/*.toml"), *ROOT.glob("tests/cases/missions/*.toml")]
    assert files
    for text in ODD + [file.read_text(encoding="utf-8") for file in files]:
        assert repr(read_toml(text)) == repr(tomllib.loads(text))


def test_errors_are_tomllibs():
    with pytest.raises(tomllib.TOMLDecodeError, match="line 2"):
        read_toml("a = 1\na = 2\n")
