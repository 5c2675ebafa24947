"""What each release promised: programs written against it run, and files that it saved open whole.

Each folder here is one release, and is never edited. `interface.py` says what it holds.
"""

import inspect
import re
from pathlib import Path

import pytest

import pmscore
from tests.bridge.needs import need_r
from tests.release.interface import (
    actions,
    find,
    frames,
    parameters,
    python_names,
    r_arguments,
    read,
)
from tests.support import ROOT, close

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
SAVED = [release / name for release in RELEASES for name in read(release, "unreliability.json")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
each_file = pytest.mark.parametrize("path", SAVED, ids=lambda p: f"{p.parent.name}/{p.name}")


def entries(release, prefix):
    listed = read(release, "interface.json").items()
    return {key.removeprefix(prefix): value for key, value in listed if key.startswith(prefix)}


def starts_with(now, then):
    return list(now)[: len(then)] == list(then)


def test_there_is_a_release_to_hold():
    assert RELEASES
    assert SAVED


@each_release
def test_every_name_is_there_and_takes_its_arguments(release):
    for name, arguments in python_names(release).items():
        found = find(name)
        if arguments:
            assert set(arguments) <= set(inspect.signature(found).parameters), name
        package, *path = name.split(".")
        if len(path) == 1:
            assert path[0] in find(package).__all__


@each_release
def test_every_call_binds_as_it_did(release):
    for name, then in read(release, "details.json")["parameters"].items():
        now = parameters(name)
        assert starts_with(now["positional"], then["positional"]), name
        assert set(now["required"]) <= set(then["required"]), name
        # None stands for "not given": what it then means is held by the results.
        changed = {
            key: (default, now["defaults"].get(key))
            for key, default in then["defaults"].items()
            if now["defaults"].get(key) not in (default, "None")
        }
        assert changed == {}, name


@each_release
def test_every_table_keeps_its_columns_in_their_places(release):
    now = frames(pmscore.load(release / "paper-3.toml"))
    then = read(release, "details.json")["columns"] | entries(release, "columns of ")
    for name, columns in then.items():
        assert starts_with(now[name].columns, columns), name


@each_release
def test_every_command_keeps_its_flags_and_their_choices(release):
    choices = read(release, "details.json")["choices"]
    for command, flags in entries(release, "flags of ").items():
        now = {flag: action for action in actions(command) for flag in action.option_strings}
        assert set(flags) <= set(now), command
        for flag, action in now.items():
            assert flag in flags or not action.required or flag[1] != "-", (command, flag)
            if action.choices:
                assert set(choices.get(f"{command} {flag}", ())) <= set(action.choices)


@each_release
def test_the_r_package_keeps_its_exports(release):
    exports = re.findall(r"^export\((.*)\)", (ROOT / "r_scripts/NAMESPACE").read_text(), re.M)
    assert set(read(release, "interface.json")["R exports"]) <= set(", ".join(exports).split(", "))


@each_release
def test_every_r_call_binds_as_it_did(release):
    need_r("jsonlite")
    now = r_arguments(ROOT / "r_scripts")
    for name, then in read(release, "details.json")["R arguments"].items():
        positional = then[: then.index("...") + 1] if "..." in then else then
        assert starts_with(now[name], positional), name
        assert set(then) <= set(now[name]), name


@each_file
def test_a_saved_mission_gives_the_answer_that_it_gave(path):
    expected = read(path.parent, "unreliability.json")[path.name]
    assert pmscore.load(path).unreliability() == close(expected)


@each_file
def test_a_saved_mission_opens_whole_and_is_saved_again_in_the_same_format(path):
    assert pmscore.load(path).to_dict() == read(path.parent, f"{path.stem}.json")


@each_release
def test_a_saved_table_opens_whole(release):
    tables = read(release, "details.json")["tables"]
    assert tables
    for name, columns in tables.items():
        assert pmscore.read_signature(release / name).to_dict("list") == columns
