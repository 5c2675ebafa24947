"""The installed interface, as data. `python -m tests.release.interface FOLDER` records a release.

A release's folder holds the missions that it saved, with `unreliability.json`; its names, columns
and flags in `interface.json`; and in `details.json` what this module records.
"""

import argparse
import functools
import importlib
import inspect
import json
import sys
from pathlib import Path

import pmsbridge.cli

import pmscore.cli.main
from tests.bridge.rscript import run

PARSERS = {"pmscore": pmscore.cli.main.build_parser, "pmsbridge": pmsbridge.cli.build_parser}


def read(folder, name):
    return json.loads((folder / name).read_text("utf-8"))


def python_names(folder):
    return {name: value for name, value in read(folder, "interface.json").items() if "." in name}


def find(name):
    package, *path = name.split(".")
    return functools.reduce(getattr, path, importlib.import_module(package))


def parameters(name):
    """Those that a call may give by position, in order; and each one's default, as text."""
    given = [p for p in inspect.signature(find(name)).parameters.values() if p.name != "self"]
    named = [p for p in given if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind is not p.KEYWORD_ONLY],
        "defaults": {p.name: repr(p.default) for p in named if p.default is not p.empty},
        "required": [p.name for p in named if p.default is p.empty],
    }


def actions(command):
    """The arguments of a command such as "pmscore plot"."""
    program, name = command.split()
    (commands,) = (a for a in _parser(program)._actions if a.nargs == argparse.PARSER)
    return commands.choices[name]._actions


@functools.cache
def _parser(program):
    return PARSERS[program]()


def frames(mission):
    """Each kind of table that a mission of the first release gives."""
    return {
        "summary": mission.summary(),
        "curve": mission.curve(10),
        "meta_types": mission.meta_types(),
        "importance": mission.importance(),
        "importance by type": mission.importance("type"),
        "importance by phase": mission.importance("phase"),
        "cut_sets": mission.cut_sets(),
        "jumps": mission.jumps(),
        "plan": mission.plan().to_frame(),
        "signature": mission.signature().to_frame(),
        "groups": mission.signature().groups(),
        "simulation": mission.simulate(100, seed=0).to_frame(),
    }


def r_arguments(source):
    """The formal arguments of each function in an R package's folder."""
    code = """
        found <- new.env()
        for (file in list.files("R", full.names = TRUE)) sys.source(file, found)
        formal <- function(name) as.character(names(formals(found[[name]])))
        exports <- parseNamespaceFile(basename(getwd()), "..")$exports
        cat(jsonlite::toJSON(sapply(sort(exports), formal, simplify = FALSE)))
    """
    done = run("Rscript", "-e", code.strip(), cwd=source)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def record(folder):
    commands = [key for key in read(folder, "interface.json") if key.startswith("flags of ")]
    names = [name for name, arguments in python_names(folder).items() if arguments]
    tables = frames(pmscore.load(folder / "paper-3.toml"))
    details = {
        "parameters": {name: parameters(name) for name in names},
        "choices": {
            f"{command} {action.option_strings[-1]}": list(action.choices)
            for command in (key.removeprefix("flags of ") for key in commands)
            for action in actions(command)
            if action.choices and action.option_strings
        },
        "columns": {name: list(frame.columns) for name, frame in tables.items()},
        "R arguments": r_arguments(pmsbridge.survey.SCRIPTS),
        "tables": {
            path.name: pmscore.read_signature(path).to_dict("list") for path in folder.glob("*.rds")
        },
    }
    lines = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for part, entries in details.items()
    ]
    (folder / "details.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
